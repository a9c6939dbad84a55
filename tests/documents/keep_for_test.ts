import assert from "node:assert/strict";
import * as fc from "fast-check";
import { chunksIn, feed } from "../../bench/support/feed.ts";
import { kernel } from "../../core/tree/kernel/kernel.ts";
import {
  compile,
  type CompileOptions,
  evaluate,
  type Expression,
  library,
  parseXml,
  parseXmlStream,
  restore,
  snapshot,
  XmlNode,
  XylemError,
} from "../../mod.ts";
import { chunkSizes, documents, PREFIXES, streamOf } from "../support/streams.ts";

const SHOP =
  '<shop><item id="1" price="4"><name>Moss</name><note>soft</note></item><staff><name>A</name></staff></shop>';

function kept(source: string, options?: CompileOptions, xml: string = SHOP): string {
  return parseXml(xml, { keepFor: [compile(source, { language: "xquery", ...options })] }).toString();
}

Deno.test("keepFor keeps the nodes that are reached, and the content of those that are read", () => {
  const cases = {
    "count(//item)": "<shop><item/></shop>",
    "sum(//@price)": '<shop><item price="4"/></shop>',
    "/shop/item[@id = 1]/name": '<shop><item id="1"><name>Moss</name></item></shop>',
    "//note/../@id": '<shop><item id="1"><note/></item></shop>',
    "//note/preceding-sibling::name/text()":
      "<shop><item><name>Moss</name><note/></item><staff><name>A</name></staff></shop>",
    "//note/ancestor::item": SHOP.replace(/<staff>.*<\/staff>/, ""),
    "exists(/shop/nothing)": "<shop/>",
    "for $i in //item order by $i/@id return <a>{ $i/note }</a>": '<shop><item id="1"><note>soft</note></item></shop>',
    "declare function local:f($i) { $i/@id }; map { 1: //item }?1 ! local:f(.)": '<shop><item id="1"/></shop>',
    "1 + 1": "<shop/>",
  };
  for (const [source, expected] of Object.entries(cases)) assert.equal(kept(source), expected, source);
});

Deno.test("keepFor keeps everything where it cannot know", () => {
  const host = library("urn:h").define("f($node as node()) as xs:string", () => "");
  for (
    const source of [
      "count(id('1'))",
      "//note/path()",
      "Q{urn:h}f((//note)[1])",
      "xylem:evaluate('1')",
      "function-lookup(xs:QName('fn:string'), 0)()",
      "for-each(//note, function($n) { count($n/../*) })",
      "declare variable $d external; string($d)",
      "copy $c := /shop/staff modify delete node $c/name return $c",
    ]
  ) assert.equal(kept(source, { functions: [host] }), SHOP, source);
});

Deno.test("a kept document may be given as a variable, through doc(), or by one of its nodes", () => {
  const expressions = ["declare variable $d external; $d/item/@id", "doc('urn:d')/shop/staff/name", "item/note"]
    .map((source) => compile(source, { language: "xquery" }));
  const document = parseXml(SHOP, { keepFor: expressions });
  const [root] = document.children;
  const options = { variables: { d: root }, resolve: () => document };
  assert.deepEqual(expressions.map((each) => each.string(root, options)), ["1", "A", "soft"]);
  assert.equal(evaluate("count(//@price)", document).number(), 0);
});

Deno.test("what is dropped is still checked", async () => {
  const keepFor = [compile("1")];
  for (
    const xml of ["<a><b><c></b></a>", "<a><b x='1' x='2'/></a>", "<a><p:b/></a>", "<!--c--><?xml version='1.0'?><a/>"]
  ) {
    await assert.rejects(parseXmlStream(streamOf(xml, [1]), { keepFor }), { code: "FODC0006" });
  }
  assert.throws(() => parseXml("<a/>", { keepFor: ["//a" as never] }), { code: "XYLM0001" });
  assert.throws(() => parseXml(SHOP, { keepFor, limits: { bytes: 20 } }), { code: "XPDY0130" });
});

Deno.test("nodes from an external entity keep their base URI", async () => {
  const xml = '<!DOCTYPE r [<!ENTITY e SYSTEM "sub/e.xml">]><r><x/><x/>&e;<x/><a/></r>';
  const bases = compile("//a/base-uri()");
  const options = { baseUri: "http://example.org/r.xml", resolve: () => "<x/><a/>", keepFor: [bases] };
  const document = await parseXmlStream(streamOf(xml, [3]), options);
  assert.equal(bases.string(document), "http://example.org/sub/e.xml http://example.org/r.xml");
});

Deno.test("with a stream, memory follows what is kept", async () => {
  const before = kernel.memory.buffer.byteLength;
  const updated = compile("/*/*:updated");
  assert.equal(updated.string(await parseXmlStream(feed(chunksIn(100e6)), { keepFor: [updated] })), "today");
  assert.ok(kernel.memory.buffer.byteLength - before < 4e6);
});

const test = fc.constantFrom("a", "a", "b", "b", "c", "*", "p:*", "*:a", "text()", "node()", "comment()", "r");
const axis = fc.constantFrom(
  ...["", "", "", "", "descendant::", "descendant-or-self::", "self::", "parent::", "ancestor::", "ancestor-or-self::"],
  ...["following-sibling::", "preceding-sibling::", "following::", "preceding::"],
);
const otherStep = fc.constantFrom("@k", "@*", "@p:k", "@node()", "..", ".", "(a|@j)", "root()");

/** Fills the `%` of a template with paths. */
function filled(templates: string[], path: fc.Arbitrary<string>): fc.Arbitrary<string> {
  return fc.tuple(fc.constantFrom(...templates), path, path, path)
    .map(([template, ...paths]) => template.replace(/%/g, () => paths.pop()!));
}

function relativePath(depth: number): fc.Arbitrary<string> {
  const simple = fc.constantFrom("", "", "", "", "[1]", "[2]", "[last()]", "[lang('de')]", "[has-children()]");
  const predicate = depth === 0 ? simple : fc.oneof(
    { arbitrary: simple, weight: 3 },
    filled(["[%]", "[not(%)]", "[% = '1']", "[count(%) > 1]", "[% = %]"], relativePath(depth - 1)),
  );
  const step = fc.oneof(
    { arbitrary: fc.tuple(axis, test, predicate).map((parts) => parts.join("")), weight: 3 },
    otherStep,
  );
  return fc.tuple(step, fc.array(fc.tuple(fc.constantFrom("/", "/", "//"), step), { maxLength: 1 }))
    .map(([first, rest]) => first + rest.flat().join(""));
}

const xpath = filled([
  "//%",
  "/r/%",
  "count(//%)",
  "count(/r/%//%)",
  "//%/name()",
  "//%/position()",
  "//% ! base-uri()",
  "(//%)[2]/% ! string()",
  "count(//% | //%), count(//a except //%)",
  "//a/%/namespace::*/(name(), name(..))",
  "for $x in //% return count($x/%)",
  "let $x := //% return (some $y in $x satisfies $y/%, $x[1] << $x[last()])",
  "reverse(//%)[1]/%",
  "if (//%) then count(//%) else //%/local-name()",
  "[//%]?*/% ! node-name()",
  "array:get([1, //%], 2) ! count(%)",
  "let $f := function() { //% } return 1",
  "let $d := /, $f := function() { $d//% } return count($f()/%)",
  "deep-equal(//%, //%)",
  "outermost(//%) ! count(ancestor::*)",
  "(//%) instance of element()+",
], relativePath(1));
const xquery = filled([
  "<x>{ //%[not(. instance of attribute())] }</x>//%",
  "for $x in //%, $y in $x/% order by name($y), count($x/%) return name($x)",
  "for $x in //% group by $n := name($x) order by $n return count($x/%)",
  "for tumbling window $w in //% start $s when $s/% return count($w/%)",
  "try { xs:integer(//%) } catch * { count(//%) }",
  "typeswitch (//%) case $e as element()+ return count($e/%) default return 0",
  "declare variable $g := //%; declare function local:f($n) { $n/% }; count(local:f($g)), local:f(/r) ! name()",
  "declare function local:f($n) as xs:string* { $n/% }; local:f(//%)",
  "declare function local:f($n, $i) { if ($i = 0) then count($n/%) else local:f($n/%, $i - 1) }; local:f(//%, 2)",
], relativePath(1));
const expressions = fc.oneof(
  { arbitrary: xpath.map((source) => ({ source, language: "xpath" as const })), weight: 2 },
  xquery.map((source) => ({ source, language: "xquery" as const })),
);

/** The result with the place of each node, or the error's code. */
function outcome(expression: Expression, document: XmlNode): unknown {
  try {
    return expression.evaluate(document).toArray()
      .map((item) => item instanceof XmlNode ? `${item.line}:${item.column} ${item}` : String(item));
  } catch (error) {
    assert.ok(error instanceof XylemError, String(error));
    return error.code;
  }
}

Deno.test("keepFor and chunking never change an answer", async () => {
  const options = { locations: true, baseUri: "http://example.org/r.xml" };
  const numRuns = Number(Deno.env.get("RUNS") ?? 600);
  let telling = 0;
  const property = fc.asyncProperty(documents, expressions, chunkSizes, async (xml, { source, language }, sizes) => {
    let expression: Expression;
    try {
      expression = compile(source, { language, namespaces: PREFIXES });
    } catch (error) {
      // Some random paths are sure to fail.
      return assert.match((error as XylemError).code, /XPTY|XPDY|XPST0005/);
    }
    const whole = parseXml(xml, options);
    const expected = outcome(expression, whole);
    const part = await parseXmlStream(streamOf(xml, sizes), { ...options, keepFor: [expression] });
    assert.deepEqual(outcome(expression, part), expected);
    // Equal snapshots are equal tables, and restoring one checks its rows.
    assert.deepEqual(snapshot(part), snapshot(parseXml(xml, { ...options, keepFor: [expression] })));
    assert.deepEqual(outcome(expression, restore(snapshot(part))), expected);
    assert.deepEqual(snapshot(await parseXmlStream(streamOf(xml, sizes), options)), snapshot(whole));
    if (part.toString() !== whole.toString() && /[1-9a-z]/.test(String(expected))) telling++;
  });
  await fc.assert(property, { seed: 7, numRuns });
  assert.ok(telling > numRuns / 5, `only ${telling} runs dropped something and found something`);
});
