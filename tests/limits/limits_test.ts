import assert from "node:assert/strict";
import { compileStylesheet } from "../../core/xslt/mod.ts";
import { compile, evaluate, library, parseXml, XylemError } from "../../mod.ts";
import { measure } from "../support/child.ts";
import { hostileQueries, refusalOf } from "../support/hostile.ts";

const run = (source, limits, options = {}) => evaluate(source, null, { language: "xquery", limits, ...options });
const refusedBy = (limit) => ({ code: "XPDY0130", message: new RegExp(`the limit "${limit}"`) });

/** A limit, a query, and the least value of the limit that admits it. Those of documents are in xml_reader_test.ts. */
const EDGES = [
  ["length", "1 + 2", 5],
  ["nesting", "[[[[1]]]]", 4],
  ["depth", "declare function local:f($n) { if ($n = 1) then 1 else 1 + local:f($n - 1) }; local:f(40)", 40],
  ["items", "1 to 7000", 7000],
  ["items", "count(reverse((1 to 7000) ! string()))", 7000],
  ["items", "array:size(array { (1 to 7000) ! string() })", 7000],
  ["items", "map:size(map:merge((1 to 7000) ! map { .: 1 }))", 7000],
  ["items", "map:size(fold-left(1 to 7000, map {}, map:put(?, ?, 1)))", 7000],
  ["items", "count(tokenize(string-join((1 to 100) ! 'a b c', ' ')))", 300],
  ["bytes", "string-length(string-join((1 to 3000) ! 'ab'))", 6000],
  ["bytes", "string-length(serialize(text { string-join((1 to 2000) ! '&lt;') }))", 8000],
] as const;

Deno.test("each limit admits a query at it and refuses one past it", () => {
  for (const [limit, source, least] of EDGES) {
    for (const optimize of [true, false]) {
      assert.doesNotThrow(() => run(source, { [limit]: least }, { optimize }), source);
      assert.throws(() => run(source, { [limit]: least - 1 }, { optimize }), refusedBy(limit), source);
    }
  }
});

/** The least value of a limit that admits some work, which every smaller value that is tried must refuse by name. */
function leastLimit(limit, work) {
  let [refused, admitted] = [0, 2 ** 24];
  while (admitted - refused > 1) {
    const middle = (refused + admitted) >> 1;
    try {
      work({ [limit]: middle });
      admitted = middle;
    } catch (error) {
      assert.match(error.message, refusedBy(limit).message);
      refused = middle;
    }
  }
  return admitted;
}

Deno.test("the limits that are estimates follow the size of the work", () => {
  const cases = [
    ["steps", "sum((1 to $n) ! (. * .))", 1, 10],
    ["bytes", "count(<a>{ (1 to $n) ! <b/> }</a>/b)", 20, 21],
    ["bytes", "xs:integer(string-join((1 to $n) ! '9')) * 2 > 0", 0.4, 20],
    ["memory", "count(reverse((1 to $n) ! map { 'a': . }))", 100, 600],
  ] as const;
  for (const [limit, source, least, most] of cases) {
    const n = 5000;
    const each = leastLimit(limit, (limits) => run(source, limits, { variables: { n } })) / n;
    assert.ok(each >= least && each <= most, `${source} takes ${each} ${limit} for each item`);
  }
});

Deno.test("the defaults are those of the manual", () => {
  const recursion = "declare function local:f($n) { if ($n = 1) then 1 else 1 + local:f($n - 1) }; local:f";
  const sources = {
    length: [4_000_000, (n) => "1".padEnd(n)],
    nesting: [500, (n) => `${"[".repeat(n)}1${"]".repeat(n)}`],
    depth: [3000, (n) => `${recursion}(${n})`],
    items: [5_000_000, (n) => `1 to ${n}`],
    bytes: [
      32_000_000,
      (n) =>
        `let $s := string-join((1 to 1000) ! 'x') return string-join(((1 to 32000) ! $s, (32000001 to ${n}) ! 'x'))`,
    ],
  };
  for (const [limit, [value, source]] of Object.entries(sources)) {
    run(source(value), undefined);
    assert.throws(() => run(source(value + 1), undefined), refusedBy(limit), limit);
  }
});

Deno.test("each hostile query is refused by its limit", () => {
  const halvings = 6;
  const wrong = Object.entries(hostileQueries(halvings)).flatMap(([title, hostile]) => {
    const refusal = refusalOf(hostile, halvings);
    return refusal === hostile[0] ? [] : `${title}: ${refusal}`;
  });
  assert.deepEqual(wrong, []);
});

Deno.test("past each default, the refusal comes in under 256 MB", async () => {
  const titles = [
    "a string joined with itself",
    "a string split by a pattern",
    "an integer that is squared",
    "a sequence that doubles",
    "a tree of many elements",
    "shared arrays, serialized as JSON",
    "endless recursion",
    "many long strings",
  ];
  await Promise.all(titles.map(async (title) => {
    const hostile = hostileQueries(0)[title];
    const { result, megabytes } = await measure("return hostile.refusalOf(input, 0)", hostile);
    assert.ok(result === hostile[0] && megabytes < 256, `${title}: ${result} in ${megabytes} MB`);
  }));
  const { result, megabytes } = await measure(`
    const laughs = Array.from({ length: 20 }, (_, i) => '<!ENTITY e' + (i + 1) + ' "' + ("&e" + i + ";").repeat(10) + '">');
    return [
      () => xylem.compile("1+".repeat(5e6) + "1"),
      () => xylem.compile("(".repeat(1e6)),
      () => xylem.evaluate("parse-json(.)", "[".repeat(1e6)),
      () => xylem.parseXml("<a>".repeat(1e6)),
      () => xylem.parseXml("<a" + Array.from({ length: 2e5 }, (_, i) => " a" + i + "=''").join("") + "/>"),
      () => xylem.parseXml('<!DOCTYPE a [<!ENTITY e0 "x">' + laughs.join("") + "]><a>&e20;</a>"),
      () => xylem.parseXml(new Uint8Array(2 ** 29 + 1), { limits: { bytes: 2 ** 29 } }),
    ].map((work) => { try { work(); } catch (error) { return /the limit "(\\w+)"/.exec(error.message)?.[1]; } });`);
  assert.deepEqual(result, ["length", "nesting", "depth", "depth", "attributes", "entityExpansion", "bytes"]);
  assert.ok(megabytes < 256, `${megabytes} MB`);
});

Deno.test("steps count in the kernel, in built-in functions, in constants and in nested evaluations", () => {
  const document = parseXml(`<a>${"<b>x</b>".repeat(50_000)}</a>`);
  const inner = library("urn:t").define("inner()", () => evaluate("count((1 to 1000)[. mod 2 = 0])").number());
  const options = { language: "xquery", namespaces: { t: "urn:t" }, functions: [inner], limits: { steps: 20_000 } };
  const sources = [
    "count(//b[. = 'y'])",
    "count(//b[following-sibling::c[1] = ../b])",
    "count(distinct-values(reverse(1 to 1000000)))",
    "count(sort(reverse(1 to 100000), (), string#1))",
    "matches(string-join((1 to 40) ! 'a'), '^(a+)+\\1b$')",
    "let $a := string-join((1 to 1000) ! 'aaaaaaaaaa') return contains($a || $a, $a || 'b')",
    "(1 to 3000) ! (xs:dayTimeDuration('PT1S') * .)",
    "(1 to 500) ! xylem:function-available('f' || .)",
    "count((1 to 10000000000)[. mod 2 = 2])",
    "(1 to 100) ! xylem:evaluate('count((1 to 1000)[. mod 2 = 0])')",
    "(1 to 100) ! t:inner()",
    "declare function local:f() { local:f() }; local:f()",
    "declare function local:f() { try { error() } catch * { local:f() } }; local:f()",
    "try { count((1 to 10000000000)[. = 0]) } catch * { 'swallowed' }",
  ];
  for (const source of sources) assert.throws(() => evaluate(source, document, options), refusedBy("steps"), source);
});

Deno.test("the search for a long part, which counts its steps, passes false starts", () => {
  const variables = { part: `${"ab".repeat(20)}c`, text: `x${"ab".repeat(23)}cy` };
  const source = "substring-before($text, $part), substring-after($text, $part), contains($text, $part || 'z')";
  assert.deepEqual(run(source, undefined, { variables }).toArray(), ["xababab", "y", false]);
});

Deno.test("no limit can be caught, by a query or by its host function", () => {
  assert.throws(() => run("try { reverse((1 to 200) ! string()) } catch * { 0 }", { items: 100 }), refusedBy("items"));
  const swallow = (work) => {
    try {
      return work();
    } catch (error) {
      return error instanceof XylemError;
    }
  };
  const source = "$swallow(function() { count((1 to 10000000000)[. = 0]) })";
  assert.throws(() => run(source, { steps: 5000 }, { variables: { swallow } }), refusedBy("steps"));
});

Deno.test("limits given to compile are the defaults of each evaluation, in every way to evaluate", async () => {
  const endless = compile("(1 to 10000000000)[. = 0]", { limits: { steps: 1000 } });
  for (const method of ["evaluate", "first", "test", "string"]) {
    assert.throws(() => endless[method](), refusedBy("steps"));
  }
  for (const method of ["iterate", "events"]) assert.throws(() => [...endless[method]()], refusedBy("steps"));
  assert.throws(() => endless.write({}), refusedBy("steps"));
  assert.throws(() => endless.evaluate(null, { limits: { items: 5 } }), refusedBy("steps"));
  await assert.rejects(endless.evaluateAsync(), refusedBy("steps"));
  await assert.rejects(new Response(endless.stream()).text(), refusedBy("steps"));
});

Deno.test("a limit that is misspelt, or not a number, is not ignored", () => {
  for (const limits of [{ step: 10 }, { steps: "10" }, { steps: NaN }, { items: -1 }]) {
    for (const use of [() => compile("1", { limits }), () => run("1", limits), () => parseXml("<a/>", { limits })]) {
      assert.throws(use, { code: "XYLM0001" });
    }
  }
});

Deno.test("the defaults grow with the input, and a limit that is set does not", () => {
  const xml = `<a>${"x".repeat(2_000_000)}</a>`;
  const document = parseXml(xml);
  const resolve = () => xml;
  const echo = (text) => text;
  const ways = [
    [".", document, {}],
    ["$d", null, { variables: { d: document } }],
    ["$d[1]", null, { variables: { d: [document, document] } }],
    ["$d", null, { variables: { d: xml } }],
    ["doc('a')", null, { resolve }],
    ["unparsed-text('a')", null, { resolve }],
  ];
  for (const [text, context, options] of ways) {
    const source = `1 to 3250000 + string-length(${text}) - 7`;
    assert.ok(evaluate(source, context, options).length > 5_000_000, text);
    assert.throws(() => evaluate(`${source} + 8`, context, options), /the limit "items" is 5250000/, text);
    assert.throws(() => evaluate(source, context, { ...options, limits: { items: 5e6 } }), refusedBy("items"), text);
  }
  const sheet = compileStylesheet(`<n xsl:version="3.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform">
    <xsl:value-of select="count(reverse((0, 2 to 3250000 + string-length(.))))"/></n>`);
  assert.equal(sheet.transform(document).number(), 5_250_000);
  const made = "1 to 3250000 + string-length($echo(string-join((1 to 200000) ! '0123456789')))";
  assert.throws(() => evaluate(made, null, { variables: { echo } }), /the limit "items" is 5000000/);
});

Deno.test("a document that is larger than the default of bytes can be read, copied and printed", () => {
  const xml = `<a>${`<b>${"x".repeat(1_000_000)}</b>`.repeat(52)}</a>`;
  const copy = run("<c>{ doc('a') }</c>", undefined, { resolve: () => xml });
  assert.equal(copy.serialize().length, xml.length + "<c></c>".length);
  assert.equal(copy.nodes()[0].toString().length, xml.length + "<c></c>".length);
});

Deno.test("what is only counted is not held", () => {
  assert.equal(run("count((1, (), 1 to 10000000, (1 to 3000) ! string()))", { items: 100 }).number(), 10_003_001);
  assert.equal(run("function-arity(concat#60000)", undefined).number(), 60_000);
});

Deno.test("steps count the values of a stylesheet's keys, and the errors of its patterns", () => {
  const document = parseXml(`<r>${"<a>x</a>".repeat(200)}</r>`);
  const transform = (body, steps) =>
    compileStylesheet(
      `<xsl:stylesheet version="3.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform">${body}</xsl:stylesheet>`,
    ).transform(document, { limits: { steps } }).string();
  const keyed = (use) =>
    `<xsl:key name="k" match="a" use="${use}"/>
    <xsl:template match="/"><xsl:value-of select="count(key('k', 1))"/></xsl:template>`;
  assert.equal(transform(keyed("1 to 1000"), 1e6), "200");
  assert.throws(() => transform(keyed("1 to 1000"), 50_000), refusedBy("steps"));
  assert.throws(() => transform(keyed("1 to 100000000000"), undefined), refusedBy("items"));
  assert.equal(transform(`<xsl:template match="a[. = 'y']"/>`, 50_000).length, 200);
  assert.throws(() => transform('<xsl:template match="a[. > 0]"/>', 50_000), refusedBy("steps"));
});
