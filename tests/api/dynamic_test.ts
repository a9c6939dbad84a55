import assert from "node:assert/strict";
import { compile, evaluate, evaluator, library, parseXml } from "../../mod.ts";
import { measure } from "../support/child.ts";
import { examples } from "../support/examples.ts";

const shop = parseXml(
  `<shop xmlns:s="urn:shop"><s:item price="12">Fern</s:item><box xmlns="urn:box"><lid/></box></shop>`,
);
const CASE_BLIND = "http://www.w3.org/2005/xpath-functions/collation/html-ascii-case-insensitive";

examples(
  "xylem:evaluate has the semantics of xsl:evaluate",
  { language: "xquery", baseUri: "https://example.org/a/" },
  shop,
)`
  xylem:evaluate("1 + 1")                                                                     → 2
  xylem:evaluate("name(*), position(), last()", map { "context-item": . })                    → "shop", 1, 1
  xylem:evaluate(".")                                                                         → XPDY0002
  xylem:evaluate(".", map { "context-item": (1, 2) })                                         → XPTY0004
  xylem:evaluate("$a + count($b)", map { "with-params": map { "a": 1, xs:QName("b"): (5, 6) } }) → 3
  ("x", "y") ! xylem:evaluate("$" || ., map { "with-params": map { .: . } })                  → "x", "y"
  xylem:evaluate("$Q{u}a", map { "with-params": map { "Q{u}a": 1 } })                         → 1
  xylem:evaluate("1", map { "with-params": map { 1: 1 } })                                    → XPTY0004
  let $a := 1 return xylem:evaluate("$a")                                                     → XPST0008
  declare variable $a := 1; xylem:evaluate("$a")                                              → XPST0008
  xylem:evaluate("string(//s:item)", map { "context-item": ., "namespace-context": shop })    → "Fern"
  xylem:evaluate("count(//lid)", map { "context-item": ., "namespace-context": //*:box })     → 1
  xylem:evaluate("//s:item", map { "context-item": . })                                       → XPST0081
  declare namespace t = "urn:shop"; xylem:evaluate("count(//t:item)", map { "context-item": . }) → 1
  xylem:evaluate("string(static-base-uri())")                                                 → "https://example.org/a/"
  xylem:evaluate("string(static-base-uri())", map { "base-uri": "b/" })                       → "https://example.org/a/b/"
  declare default collation "${CASE_BLIND}"; xylem:evaluate("'a' = 'A'")                      → true()
  xylem:evaluate("//@price", map { "context-item": ., "as": "xs:integer" }) + 1               → 13
  xylem:evaluate("'a'", map { "as": "xs:integer" })                                           → XPTY0004
  xylem:evaluate("1", map { "contextitem": 1 })                                               → XPTY0004
  xylem:evaluate("<a/>")                                                                      → XPST0003
  declare function local:f($n as xs:integer) { $n + 1 }; xylem:evaluate("local:f(1)")         → 2
  declare function local:f($n as xs:integer) { $n + 1 };
    xylem:evaluate("local:f($n)", map { "with-params": map { "n": "1" } })                    → XPTY0004
  declare %private function local:f() { 1 }; xylem:evaluate("local:f()")                      → XPST0017
  declare %private function local:f() { 1 };
    xylem:evaluate("function-lookup(xs:QName('local:f'), 0)")                                 → ()
  xylem:evaluate("function($a) { $a * $b }", map { "with-params": map { "b": 2 } })(4)        → 8
  try { xylem:evaluate("1 +") } catch err:XPST0003 { "caught" }                               → "caught"
  try { xylem:evaluate("1 idiv 0") } catch err:FOAR0001 { "caught" }                          → "caught"
  xylem:evaluate("xylem:evaluate('current-dateTime()')") eq current-dateTime()                → true()
`;

Deno.test("an error points into the target, and says where it was called from", () => {
  assert.throws(() => evaluate("1,\n  xylem:evaluate('2 + nothing()')"), {
    code: "XPST0017",
    line: 1,
    column: 5,
    message: /2 \+ nothing\(\)\n.*\^[^]*Called from line 2, column 3/,
  });
});

Deno.test("dynamicEvaluation: false closes every way to it", () => {
  const module = `module namespace m = "urn:m"; declare function m:f() { xylem:evaluate("1") };`;
  const options = { language: "xquery", dynamicEvaluation: false, resolveModule: () => module };
  for (const source of ["xylem:evaluate('1')", "xylem:evaluate#1", "import module namespace m = 'urn:m'; m:f()"]) {
    evaluate(source, null, { ...options, dynamicEvaluation: true });
    assert.throws(() => evaluate(source, null, options), { code: "XPST0017" }, source);
  }
  assert.equal(evaluate("function-lookup(xs:QName('xylem:evaluate'), 1)", null, options).length, 0);
  assert.throws(() => evaluate("load-xquery-module('urn:m')?functions?*?0()", null, options), /xylem:evaluate/);
});

Deno.test("the limits on syntax bound a target too", () => {
  const options = { variables: { target: "1".padEnd(51) }, limits: { length: 50 } };
  assert.equal(evaluate("xylem:evaluate($target)", null, { variables: options.variables }).number(), 1);
  assert.throws(() => evaluate("xylem:evaluate($target)", null, options), /the limit "length" is 50/);
});

Deno.test("recursion through targets goes deeper than the stack, however few of them the cache holds", () => {
  const source = `declare function local:f($n) {
    if ($n = 0) then 0 else 1 + xylem:evaluate("local:f(" || $n - 1 || ")") }; local:f(1200)`;
  assert.equal(evaluator({ cacheSize: 2 }).evaluate(source, null, { language: "xquery" }).number(), 1200);
});

Deno.test("the cache tells apart all of the static context", () => {
  const answering = (n) => [library("urn:t").define("f()", () => n)];
  const importing = (n) => () => `module namespace m = "m"; declare variable $m:v := ${n};`;
  const binding = (uri) => parseXml(`<a xmlns:p="${uri}"/>`).children[0];
  const uriOfPrefix = "namespace-uri-from-QName(xs:QName('p:a'))";
  const cases = [
    ["'&amp;'", { language: "xpath" }, { language: "xquery" }],
    [uriOfPrefix, { namespaces: { p: "a" } }, { namespaces: { p: "b" } }],
    [uriOfPrefix, { namespaceContext: binding("a") }, { namespaceContext: binding("b") }],
    ["$a instance of xs:string", { variables: { a: "1" } }, { variables: { a: "1" }, variableTypes: { a: "xs:int" } }],
    ["Q{urn:t}f()", { functions: answering(1) }, { functions: answering(2) }],
    ["xs:untypedAtomic('01')", { as: "xs:string" }, { as: "xs:integer" }],
    ["static-base-uri()", { baseUri: "urn:a" }, { baseUri: "urn:b" }],
    ["'a' = 'A'", {}, { defaultCollation: CASE_BLIND }],
    ["compare('a', 'b', 'urn:c')", { collations: { "urn:c": () => 1 } }, { collations: { "urn:c": () => -1 } }],
    ["format-number(-1, '0')", {}, { decimalFormats: { "": { "minus-sign": "~" } } }],
    ["1 div 3", {}, { xpath1: true }],
    ["xylem:function-available('xylem:evaluate')", {}, { dynamicEvaluation: false }],
    [
      "import module namespace m = 'm'; $m:v",
      ...[1, 2].map((n) => ({ language: "xquery", resolveModule: importing(n) })),
    ],
  ];
  for (const [source, ...contexts] of cases) {
    const cached = evaluator();
    const expected = contexts.map((options) => evaluator().evaluate(source, null, options).string());
    assert.notEqual(expected[0], expected[1], source);
    for (const i of [0, 1, 0, 1]) {
      assert.equal(cached.evaluate(source, null, contexts[i]).string(), expected[i], source);
    }
    assert.deepEqual(cached.cacheStats(), { size: 2, hits: 2, misses: 2 }, source);
  }
});

Deno.test("the cache goes by the contents of the options, and by a node's namespaces", () => {
  const cached = evaluator();
  const source = "namespace-uri-from-QName(xs:QName('p:a'))";
  const namespaces = { p: "a" };
  assert.equal(cached.evaluate(source, null, { namespaces }).string(), "a");
  namespaces.p = "b";
  assert.equal(cached.evaluate(source, null, { namespaces }).string(), "b");
  for (let i = 0; i < 3; i++) cached.evaluate(source, null, { namespaceContext: parseXml("<a xmlns:p='c'/>") });
  assert.deepEqual(cached.cacheStats(), { size: 3, hits: 2, misses: 3 });
});

Deno.test("targets share the cache, also where their namespaces come from nodes", () => {
  const cached = evaluator();
  const rules = parseXml(`<r>${"<a xmlns:p='a'/><a xmlns:p='b'/>".repeat(3)}</r>`);
  const source = `//a ! xylem:evaluate("namespace-uri-from-QName(xs:QName('p:a'))", map { 'namespace-context': . })`;
  assert.equal(cached.evaluate(source, rules).string(), "a b a b a b");
  assert.deepEqual(cached.cacheStats(), { size: 3, hits: 4, misses: 3 });
});

Deno.test("each node gives the namespaces of its own scope", () => {
  const scoped = parseXml(`<a xmlns:p="1"><b c=""><d xmlns:p="2"><e/>t</d><f xmlns:q="3"/><g/></b></a>`);
  const source =
    `(/, //node(), //@*) ! xylem:evaluate("namespace-uri-from-QName(xs:QName('p:a'))", map { 'namespace-context': . })`;
  assert.equal(evaluate(source, scoped).string(), "1 1 1 2 2 2 1 1 1");
});

Deno.test("the cache holds 100 expressions, and fewer long ones", () => {
  const cached = evaluator();
  for (let i = 0; i < 150; i++) cached.evaluate(String(i));
  assert.equal(cached.cacheStats().size, 100);
  for (let i = 0; i < 20; i++) cached.evaluate(String(i).padEnd(30_000));
  assert.equal(cached.cacheStats().size, 3);
});

Deno.test("endless distinct expressions take bounded memory", async () => {
  const { result: [before, after] } = await measure(`
    const document = xylem.parseXml("<a/>");
    let i = 0;
    return [600, 2600].map((end) => {
      for (; i < end; i++) xylem.evaluate("//n" + i + "[matches(., 'p" + i + "')], matches('a', 'q" + i + "')", document);
      gc();
      return Deno.memoryUsage().heapUsed;
    });`);
  // Each expression that is kept takes over 5 KB.
  assert.ok(after - before < 3e6, `${before} bytes, then ${after}`);
});

Deno.test("nothing outside is reachable by default", () => {
  const file = import.meta.url;
  const entity = `<!DOCTYPE a [<!ENTITY e SYSTEM "${file}">]><a>&e;</a>`;
  const refusals = {
    "doc($file)": "FODC0002",
    "collection($file)": "FODC0002",
    "uri-collection()": "FODC0002",
    "unparsed-text($file)": "FOUT1170",
    "json-doc($file)": "FOUT1170",
    "parse-xml($entity)": "FODC0006",
    "load-xquery-module('urn:m', map { 'location-hints': $file })": "FOQM0002",
    "xylem:evaluate('unparsed-text(.)', map { 'context-item': $file })": "FOUT1170",
  };
  for (const [source, code] of Object.entries(refusals)) {
    assert.throws(() => evaluate(source, null, { variables: { file, entity } }), { code }, source);
  }
  assert.throws(() => compile(`import module namespace m = "m" at "${file}"; 1`, { language: "xquery" }), {
    code: "XQST0059",
  });
  assert.equal(
    evaluate("available-environment-variables(), environment-variable('PATH'), static-base-uri()").length,
    0,
  );
});

Deno.test("the names of Object.prototype are plain keys", () => {
  const before = Object.getOwnPropertyNames(Object.prototype);
  for (const name of ["__proto__", "constructor", "toString", "hasOwnProperty"]) {
    const own = (value) => ({ [name]: value });
    const json = `{"${name}":{"polluted":1}}`;
    assert.equal(evaluate(`$${name}`, null, { variables: own(1) }).number(), 1);
    assert.equal(evaluator({ variables: own(1) }).evaluate(`$${name} + $b`, null, { variables: { b: 1 } }).number(), 2);
    assert.throws(() => evaluate(`$${name}`, null, { variables: {} }), { code: "XPST0008" });
    assert.throws(() => compile(`$${name}`, { variableTypes: own("item()") }).evaluate(null, { variables: {} }), {
      code: "XPDY0002",
    });
    assert.equal(evaluate(`?${name}?polluted`, JSON.parse(json)).number(), 1);
    assert.equal(evaluate(`?${name}`, {}).length, 0);
    for (const source of ["parse-json(.)", `map { '${name}': map { 'polluted': 1 } }`]) {
      const object = evaluate(source, json).first();
      assert.equal(JSON.stringify(object), json);
      assert.equal(Object.getPrototypeOf(object), Object.prototype);
    }
    assert.equal(evaluate("xml-to-json(json-to-xml(.))", json).string(), json);
    assert.equal(evaluate(`count(${name}:a)`, parseXml("<a xmlns='u'/>"), { namespaces: own("u") }).number(), 1);
    assert.equal(evaluate(`environment-variable('${name}')`, null, { environment: {} }).length, 0);
    const [start] = compile(".").events(parseXml(`<a xmlns:${name}="u"/>`));
    assert.deepEqual(Object.entries(start.namespaces), [[name, "u"]]);
    const unknown = [
      `${name}()`,
      `${name}:a`,
      `${name}::a`,
      `1 cast as xs:${name}`,
      `compare('a', 'b', '${name}')`,
      `format-number(1, '0', '${name}')`,
      `normalize-unicode('a', '${name}')`,
      `matches('a', '\\p{Is${name}}')`,
      `serialize(1, map { 'method': '${name}' })`,
      `serialize(1, map { 'encoding': '${name}' })`,
      `parse-json('1', map { 'duplicates': '${name}' })`,
      `declare option Q{http://www.w3.org/2010/xslt-xquery-serialization}${name} "a"; 1`,
      `declare default decimal-format ${name} = "a"; 1`,
    ];
    for (const source of unknown) {
      assert.throws(() => evaluate(source, shop, { language: "xquery" }), { name: "XylemError" }, source);
    }
    assert.equal(
      evaluate(
        `serialize(parse-xml('<${name}>&lt;b/></${name}>'), map { 'method': 'html', '${name}': 1, 'indent': false() })`,
      ).string(),
      `<${name}>&lt;b/&gt;</${name}>`,
    );
  }
  assert.deepEqual(Object.getOwnPropertyNames(Object.prototype), before);
});
