import assert from "node:assert/strict";
import { inspect } from "node:util";
import {
  type AtomicValue,
  compile,
  type CompileOptions,
  evaluate,
  type EvaluateOptions,
  evaluator,
  type Input,
  type Output,
  parseXml,
  parseXmlStream,
  records,
  type Resolver,
  type XmlNode,
  XylemError,
} from "../../mod.ts";

const SHOP =
  '<shop xmlns:x="urn:x">\n <item id="1" x:tag="é"><price>12</price></item><item id="2"><price>4.50</price></item></shop>';
const shop = parseXml(SHOP, { baseUri: "mem:/data/shop.xml", locations: true });
const string = (source: string, options?: CompileOptions & EvaluateOptions): string =>
  evaluate(source, shop, options).string();
const withValue = (source: string, v: Input, type?: string): string =>
  string(source, { variables: { v }, variableTypes: type === undefined ? {} : { v: type } });

Deno.test("a node tells its name, its place and its relatives", () => {
  const [space, item] = shop.children[0].children;
  const tag = item.attributes[1];
  assert.deepEqual([shop.kind, space.kind, item.kind, tag.kind], ["document", "text", "element", "attribute"]);
  assert.deepEqual([tag.name, tag.localName, tag.namespaceUri, tag.stringValue], ["x:tag", "tag", "urn:x", "é"]);
  assert.deepEqual(["id", "x:tag", "Q{urn:x}tag", "tag"].map((name) => item.getAttribute(name)), [
    "1",
    "é",
    "é",
    undefined,
  ]);
  assert.deepEqual([item.line, item.column, parseXml("<a/>").children[0].line], [2, 2, undefined]);
  assert.deepEqual([tag.parent!.isSameNode(item), item.isSameNode(space), shop.parent], [true, false, undefined]);
  assert.deepEqual([`${shop}`, `${tag}`, `${item.children[0]}`], [
    SHOP,
    'x:tag="é"',
    '<price xmlns:x="urn:x">12</price>',
  ]);
  assert.deepEqual([tag.children, space.attributes, space.getAttribute("a"), space.name], [[], [], undefined, ""]);
  assert.throws(() => Object.assign(item, { name: "other" }), TypeError);
  assert.equal(string("document-uri(.), base-uri(/*)"), "mem:/data/shop.xml mem:/data/shop.xml");
});

Deno.test("parseXml takes bytes, forgives slips unless strict, and reads entities only through resolve", () => {
  assert.equal(parseXml(new TextEncoder().encode("<a>é</a>")).stringValue, "é");
  assert.equal(`${parseXml('\n<?xml version="1.0"?><a/>')}`, "<a/>");
  assert.throws(() => parseXml('\n<?xml version="1.0"?><a/>', { strict: true }), { code: "FODC0006" });
  assert.throws(() => parseXml("<a>\n <b></a>"), { name: "XylemError", code: "FODC0006", line: 2 });
  const source = '<!DOCTYPE a [<!ENTITY e SYSTEM "e.txt">]><a>&e;</a>';
  assert.equal(
    parseXml(source, { baseUri: "mem:/a.xml", resolve: (uri, kind) => `${kind} ${uri}` }).stringValue,
    "entity mem:/e.txt",
  );
  assert.throws(() => parseXml("<a><b><c/></b></a>", { limits: { depth: 2 } }), { code: "XPDY0130", message: /depth/ });
});

Deno.test("any use of a disposed document is a clear error", () => {
  let kept: XmlNode;
  {
    using document = parseXml("<a b='1'>c</a>");
    kept = document.children[0];
  }
  const uses = [
    () => kept.name,
    () => kept.children,
    () => `${kept}`,
    () => kept.getAttribute("b"),
    () => evaluate("@b", kept),
  ];
  for (const use of uses) assert.throws(use, { name: "XylemError", message: /disposed/ });
  kept.dispose();
  assert.match(inspect(kept), /disposed/);
});

Deno.test("disposing a constructed node leaves the other results alone", () => {
  const [a, b] = evaluate("<a/>, <b/>", null, { language: "xquery" }).nodes();
  a.dispose();
  assert.equal(`${b}`, "<b/>");
});

Deno.test("the console shows nodes, sequences and values readably", () => {
  assert.match(
    inspect(evaluate("(//price)[1], 1, xs:date('2030-01-01')", shop)),
    /<price.*12<\/price>,\s+1,\s+xs:date\("2030-01-01"\)/,
  );
  assert.ok(Deno.inspect(parseXml(`<a>${"<b/>".repeat(1000)}</a>`)).length < 300);
});

Deno.test("the options of the static context", () => {
  const inDefault = parseXml("<a xmlns='u' xmlns:p='v'><p:b/></a>");
  assert.equal(evaluate("count(/a/q:b)", inDefault, { namespaces: { "": "u", q: "v" } }).number(), 1);
  const namespaceContext = inDefault.children[0];
  assert.equal(evaluate("count(/a/p:b), math:pi() > 3", inDefault, { namespaceContext }).string(), "1 true");
  assert.equal(evaluate("count(/a/p:b)", inDefault, { namespaceContext, namespaces: { p: "w" } }).number(), 0);
  assert.equal(string("count((xml:a, xs:a, xsi:a, fn:a, math:a, map:a, array:a, err:a, xylem:a))"), "0");
  assert.equal(string("resolve-uri('b')", { baseUri: "mem:/a/" }), "mem:/a/b");
  const collations = { "urn:length": (a: string, b: string): number => a.length - b.length };
  assert.equal(string("sort(('ccc', 'z'), 'urn:length'), 'a' = 'b'", { collations }), "z ccc false");
  assert.equal(
    string("'a' = 'b', count(distinct-values(('a', 'b')))", { collations, defaultCollation: "urn:length" }),
    "true 1",
  );
  const decimalFormats = { "": { "decimal-separator": ",", "grouping-separator": "." }, "Q{u}f": { NaN: "?" } };
  assert.equal(
    string("format-number(1234.5, '#.##0,0'), format-number(number('x'), '0', 'Q{u}f')", { decimalFormats }),
    "1.234,5 ?",
  );
  assert.equal(string("'1' + //price", { xpath1: true }), "13");
  assert.throws(() => compile("xylem:evaluate('1')", { dynamicEvaluation: false }), { code: "XPST0017" });
  assert.throws(() => compile("<a/>"), { code: "XPST0003", message: /xquery/i });
  assert.doesNotMatch(compile("count(//a) > 0", { optimize: false }).explain(), /rewrites/);
});

Deno.test("`as` converts the result", () => {
  assert.deepEqual(evaluate("//price", shop, { as: "xs:double*" }).toArray(), [12, 4.5]);
  assert.throws(() => evaluate("//price", shop, { as: "xs:double" }), { code: "XPTY0004" });
  assert.throws(() => compile("'a'", { as: "xs:integer" }), { code: "XPTY0004" });
});

Deno.test("variables are declared by their types, their values or the prolog", () => {
  const overdue = compile("xs:date(@due) lt $today", { variableTypes: { today: "xs:date" } });
  const [invoice] = parseXml("<i due='2030-01-01'/>").children;
  assert.equal(overdue.test(invoice, { variables: { today: "2030-01-31" } }), true);
  assert.throws(() => overdue.test(invoice), { code: "XPDY0002", message: /\$today/ });
  assert.throws(() => overdue.test(invoice, { variables: { today: "soon" } }), {
    code: "FORG0001",
    message: /\$today/,
  });
  assert.throws(() => overdue.test(invoice, { variables: { today: 1 } }), { code: "XPTY0004", message: /\$today/ });
  assert.equal(string("$p:v", { namespaces: { p: "u" }, variables: { "Q{u}v": 1 } }), "1");
  const prolog = "declare variable $a as xs:double external; declare variable $b external := 2; $a + $b + $c";
  assert.equal(string(prolog, { language: "xquery", variables: { a: "1", c: 4 } }), "7");
  assert.throws(() => compile("$constructor"), { code: "XPST0008" });
});

Deno.test("resolve is the only way to the outside", () => {
  assert.throws(() => string("doc('shop.xml')", { baseUri: import.meta.url }), {
    code: "FODC0002",
    message: /resolve/,
  });
  const answers: Record<string, ReturnType<Resolver>> = {
    "document mem:/a": "<a>1</a>",
    "document mem:/b": new TextEncoder().encode("<a>2</a>"),
    "document mem:/c": shop,
    "text mem:/t": { bytes: Uint8Array.of(0xe9), encoding: "iso-8859-1" },
    "collection ": [shop, 1],
    "uri-collection mem:/u": evaluate("'x', 'y'"),
  };
  const options: EvaluateOptions & CompileOptions = {
    baseUri: "mem:/",
    resolve: (uri, kind) => answers[`${kind} ${uri}`],
  };
  const source =
    "doc('a'), doc('b'), doc('c') is /, unparsed-text('t'), count(collection()), uri-collection('u'), doc-available('z')";
  assert.equal(string(source, options), "1 2 true é 2 x y false");
});

Deno.test("the clock, the environment and trace", () => {
  const now = new Date("2030-01-01T23:30:00Z");
  assert.equal(
    string("current-dateTime(), implicit-timezone()", { now, timezone: "+01:00" }),
    "2030-01-02T00:30:00+01:00 PT1H",
  );
  assert.equal(string("environment-variable('A'), environment-variable('PATH')", { environment: { A: "1" } }), "1");
  const traced: unknown[] = [];
  assert.equal(string("trace((1, 2), 'here')", { trace: (value, label) => traced.push([...value], label) }), "1 2");
  assert.deepEqual(traced, [[1, 2], "here"]);
});

Deno.test("a limit names itself", () => {
  const sources = {
    steps: "sum((1 to 100000) ! (. * .))",
    items: "(1 to 100000) ! string()",
    bytes: "string-join((1 to 100000) ! 'ab')",
  };
  for (const [name, source] of Object.entries(sources)) {
    assert.throws(() => string(source, { limits: { [name]: 1000 } }), {
      code: "XPDY0130",
      message: new RegExp(`"${name}"`),
    });
  }
});

Deno.test("first, test and string do only the work that they need", () => {
  const limits = { steps: 1000 };
  assert.equal(compile("(1 to 1000000000) ! (. * 2)").first(null, { limits }), 2);
  assert.equal(compile("(1 to 1000000000)[. mod 7 = 0]").first(null, { limits }), 7);
  assert.equal(compile("some $i in 1 to 1000000000 satisfies $i = 3").test(null, { limits }), true);
  assert.deepEqual([compile("()").first(), compile("//price").string(shop), compile("()").string()], [
    undefined,
    "12 4.50",
    "",
  ]);
  assert.deepEqual([compile("1, error()").first(), compile("//price, error()").test(shop)], [1, true]);
  for (const source of ["1, error()", "count((1, error()))", "(1, error()) + 1", "(//none, error())[1]"]) {
    assert.throws(() => compile(source).evaluate(shop), { code: "FOER0000" }, source);
  }
});

Deno.test("an expression tells its type, its dependencies and its plan", () => {
  const expression = compile("count(//item[price > $min])", { variableTypes: { min: "xs:decimal", unused: "item()" } });
  assert.equal(expression.type, "xs:integer");
  assert.deepEqual(expression.dependencies, { focus: true, variables: ["min"], functions: ["fn:count#1"] });
  assert.deepEqual(compile("1").dependencies, { focus: false, variables: [], functions: [] });
  assert.match(expression.explain(), /item/);
});

Deno.test("a sequence gives its items in every form", () => {
  const prices = evaluate("//price", shop);
  assert.deepEqual([prices.length, prices.strings(), prices.numbers()], [2, ["12", "4.50"], [12, 4.5]]);
  assert.deepEqual([prices.string(), prices.number(), prices.boolean()], ["12 4.50", 12, true]);
  assert.ok(prices.nodes()[0].isSameNode(prices.first() as XmlNode));
  assert.deepEqual([...evaluate("1, 'a'")], [1, "a"]);
  const none = evaluate("()");
  assert.deepEqual([none.first(), none.string(), none.number(), none.boolean(), none.serialize()], [
    undefined,
    "",
    NaN,
    false,
    "",
  ]);
  assert.throws(() => evaluate("1").nodes(), { code: "XPTY0004" });
  assert.throws(() => evaluate("1, 2").boolean(), { code: "FORG0006" });
  assert.deepEqual(evaluate("0.1 + 0.2, 12345678901234567890.5").strings(), ["0.3", "12345678901234567890.5"]);
  assert.equal(`${prices}`, "12 4.50");
  assert.equal(
    JSON.stringify(evaluate("1, map { 'a': xs:date('2030-01-01') }, parse-xml('<a/>')")),
    '[1,{"a":"2030-01-01"},"<a/>"]',
  );
});

Deno.test("serialize takes parameters over those that the query declares", () => {
  assert.equal(evaluate("map { 'a': [1] }").serialize({ method: "json" }), '{"a":[1]}');
  const source = "declare option Q{http://www.w3.org/2010/xslt-xquery-serialization}indent 'yes'; <a><b/></a>";
  const result = evaluate(source, null, { language: "xquery" });
  assert.deepEqual([result.serialize().trim(), result.serialize({ indent: false })], [
    "<a>\n  <b/>\n</a>",
    "<a><b/></a>",
  ]);
  assert.throws(() => result.serialize({ method: "yaml" as "xml" }), XylemError);
});

Deno.test("values come out as JavaScript's", () => {
  const outputs: [string, Output][] = [
    ["xs:untypedAtomic('a')", "a"],
    ["xs:anyURI('a')", "a"],
    ["xs:byte(1)", 1],
    ["1.5", 1.5],
    ["9007199254740991", 9007199254740991],
    ["9007199254740993", 9007199254740993n],
    ["map { 'a': (), 'b': (1, 2), 'c': [[], true()] }", { a: null, b: [1, 2], c: [[], true] }],
    ["map { 1: 'a' }", new Map([[1, "a"]])],
    ["map { '__proto__': 1 }", JSON.parse('{ "__proto__": 1 }')],
  ];
  for (const [source, output] of outputs) assert.deepEqual(evaluate(source).first(), output, source);
  const date = evaluate("xs:date('2030-01-01')").first() as AtomicValue;
  assert.deepEqual([date.type, `${date}`, withValue("$v instance of xs:date", date)], [
    "xs:date",
    "2030-01-01",
    "true",
  ]);
  const twice = evaluate("function($n as xs:integer) { $n * 2 }").first() as (n: Input) => Output;
  assert.equal(twice(21), 42);
  assert.throws(() => twice(true), { code: "XPTY0004" });
});

Deno.test("values go in as XPath's", () => {
  const inputs: [Input, string][] = [
    [1, "xs:integer"],
    [2n ** 70n, "xs:integer"],
    [1.5, "xs:double"],
    [NaN, "xs:double"],
    ["1", "xs:string"],
    [new Date(0), "xs:dateTime"],
    [Uint8Array.of(1), "xs:base64Binary"],
    [null, "empty-sequence()"],
    [undefined, "empty-sequence()"],
    [[1, 2], "xs:integer+"],
    [[[1], [2]], "array(xs:integer)+"],
    [{ a: [1] }, "map(xs:string, array(*))"],
    [new Map([[1, "a"]]), "map(xs:integer, xs:string)"],
    [(a: number) => a, "function(*)"],
    [evaluate("xs:byte(1), xs:byte(2)"), "xs:byte+"],
  ];
  for (const [input, type] of inputs) assert.equal(withValue(`$v instance of ${type}`, input), "true", type);
  assert.equal(withValue("array:size($v)", [1, 2], "array(*)"), "2");
  assert.equal(withValue("$v ! array:size(.)", [[1, 2], [3]], "array(*)*"), "2 1");
  assert.equal(withValue("$v eq QName('urn:x', 'tag')", "Q{urn:x}tag", "xs:QName"), "true");
  assert.equal(withValue("$v eq xs:QName('xs:date')", "xs:date", "xs:QName"), "true");
  assert.equal(withValue("$v + 0.2", 0.1, "xs:decimal"), "0.3");
  assert.equal(withValue("for-each((1, 2), $v)", (n: number) => n + 1), "2 3");
  assert.equal(evaluate(". instance of xs:float", evaluate("xs:float(1)")).boolean(), true);
  assert.deepEqual([evaluate("?a?2", { a: [1, 2] }).first(), evaluate(".", 0).first(), evaluate(".", "").first()], [
    2,
    0,
    "",
  ]);
  const cycle: Record<string, unknown> = {};
  cycle.self = cycle;
  for (const bad of [cycle, new Date(NaN), Promise.resolve(), Symbol() as unknown as Input]) {
    assert.throws(() => withValue("$v", bad), XylemError);
  }
});

Deno.test("an evaluator has a least-recently-used cache and defaults of its own", () => {
  const { evaluate, cacheStats } = evaluator({ cacheSize: 2, variables: { a: 1 }, namespaces: { p: "u" } });
  for (const source of ["1", "2", "1", "3", "1", "2"]) evaluate(source);
  assert.deepEqual(cacheStats(), { size: 2, hits: 2, misses: 4 });
  assert.equal(evaluate("$a + $b, count(p:a)", shop, { variables: { b: 2 } }).string(), "3 0");
  const uri = (p: string): string =>
    evaluate("namespace-uri-from-QName(xs:QName('p:a'))", null, { namespaces: { p } }).string();
  assert.deepEqual([uri("v"), uri("w")], ["v", "w"]);
});

Deno.test("an error has a code, a place, a caret and a likely mend", () => {
  assert.throws(() => compile("1,\n//book/uper-case(title)"), {
    code: "XPST0017",
    namespace: "http://www.w3.org/2005/xqt-errors",
    line: 2,
    column: 8,
    message: /2 \| \/\/book\/uper-case\(title\)\n.* \| {8}\^{9}\nDid you mean upper-case\(\)\?/,
  });
  const raise = "error(QName('urn:app', 'a:E1'), 'No', map { 'id': 7 })";
  const raised = { name: "XylemError", code: "E1", namespace: "urn:app", value: { id: 7 } };
  assert.throws(() => evaluate(raise), raised);
  assert.throws(evaluate(`function() { ${raise} }`).first() as () => Output, raised);
  assert.throws(() => evaluate("//a"), { code: "XPDY0002" });
  assert.throws(() => evaluate("//a", "<a/>"), { code: "XPTY0020", message: /parseXml/ });
});

Deno.test("a misuse of the interface is a XylemError too", () => {
  const wrong = <T>(value: unknown): T => value as T;
  const misuses = [
    () => compile(wrong(1)),
    () => evaluate(wrong(undefined)),
    () => parseXml(wrong(null)),
    () => compile("1", { language: wrong("xslt") }),
    () => compile("1", { functions: wrong([{}]) }),
    () => evaluate("$a", null, { variables: { $a: 1 } }),
    () => evaluate("1", null, { limits: { steps: wrong("9") } }),
    () => evaluate("1", null, { now: wrong("today") }),
    () => evaluate("doc('a')", null, { resolve: () => wrong(1) }),
    () => compile("$a", { variableTypes: { a: "item()" } }).evaluate(null, { variables: wrong(null) }),
    () => compile("1", { decimalFormats: { "": wrong({ decimalSeparator: "," }) } }),
    () => compile("1", { decimalFormats: { "": { "zero-digit": "x" } } }),
    () => compile("1", { defaultCollation: wrong(5) }),
    () => compile("1").write(wrong(undefined)),
    () => compile("1").call("count", wrong(1)),
  ];
  for (const misuse of misuses) assert.throws(misuse, XylemError, `${misuse}`);
  assert.equal(
    evaluate("1", null, wrong(null)).number() + compile("1", wrong(null)).evaluate(null, wrong(null)).number(),
    2,
  );
});

Deno.test("null stands for no options", async () => {
  const none = null as unknown as undefined;
  const stream = (): ReadableStream<Uint8Array> => new Response("<a/>").body!;
  const documents = [parseXml("<a/>", none), await parseXmlStream(stream(), none)];
  for await (const record of records(stream(), "/a", none)) documents.push(record);
  const serialized = documents.map((document) => evaluator(none).evaluate("/", document, none).serialize(none));
  assert.deepEqual(serialized, ["<a/>", "<a/>", "<a/>"]);
  assert.equal(compile("1", { namespaces: none, collations: none, decimalFormats: none }).first(), 1);
});
