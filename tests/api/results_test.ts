import assert from "node:assert/strict";
import { inspect } from "node:util";
import { parseXmlDocument } from "slimdom";
import { compile, evaluate, parseXml } from "../../mod.ts";
import { compileStylesheet } from "../../core/xslt/mod.ts";

const FEED =
  `<feed xmlns="urn:atom" xmlns:x="urn:x"><entry id="1" x:href="h"><title>Fern</title><x:note/></entry></feed>`;
const feed = parseXml(FEED);

Deno.test("at and map do what an array's do", () => {
  const [sequence, array] = [evaluate("10 to 13"), [10, 11, 12, 13]];
  for (const index of [0, 3, 4, -1, -4, -5, 1.9, -0.5, NaN, Infinity, -Infinity]) {
    assert.equal(sequence.at(index), array.at(index), `at ${index}`);
  }
  assert.deepEqual(sequence.map((n, i) => n * i), [0, 11, 24, 39]);
  assert.equal(evaluate("//*", feed).at(-1).name, "x:note");
  assert.throws(() => sequence.map(() => assert.fail("mine")), { name: "AssertionError", message: "mine" });
  assert.throws(() => sequence.map("name"), { code: "XYLM0001" });
});

Deno.test("a result that a namespace has emptied says so", async () => {
  for (const source of ["//entry", "count(/feed/entry)", "exists(//title)", "string(//title)", "number(//entry/@id)"]) {
    assert.match(evaluate(source, feed).hint, /in no namespace, but .* Pass namespaces: \{ "": "urn:atom" \}/, source);
  }
  const namespaces = { "": "urn:atom", w: "urn:wrong" };
  assert.match(evaluate("//w:note", feed, { namespaces }).hint, /"urn:wrong", but .* \{ p: "urn:x" \}/);
  assert.match(evaluate("//entry/@href", feed, { namespaces }).hint, /attribute "href".* write p:href/);
  assert.match(evaluate("/a", parseXml("<a/>"), { namespaces }).hint, /has it in no namespace/);
  assert.match(evaluate("$d//entry", null, { variables: { d: feed } }).hint, /urn:atom/);
  assert.match(evaluate("doc('f.xml')//entry", null, { resolve: () => FEED }).hint, /urn:atom/);
  assert.match(evaluate("//entry", parseXmlDocument(FEED)).hint, /urn:atom/);
  const query = compile("declare function local:f($d) { $d//title }; local:f(.)", { language: "xquery" });
  assert.match((await query.evaluateAsync(feed)).hint, /"title"/);
  assert.match(inspect(evaluate("//entry", feed)), /^Sequence\(0\) \[\]\n.*\*:entry/);
});

Deno.test("no other result has a hint, and reading one runs nothing again", () => {
  for (const source of ["//nothing", "//*:entry[@id = 2]", "//@title", "empty(//entry)", "//entry, 0, 0", "1 - 1"]) {
    assert.equal(evaluate(source, feed).hint, undefined, source);
  }
  assert.equal(inspect(evaluate("//entry[@id = 2]", feed, { namespaces: { "": "urn:atom" } })), "Sequence(0) []");
  let calls = 0;
  const document = parseXml(FEED);
  const result = evaluate("trace(., 'd')//entry", document, { trace: () => void calls++ });
  assert.match(result.hint, /urn:atom/);
  assert.equal(calls, 1);
  document.dispose();
  assert.equal(result.hint, undefined);
});

Deno.test("toObject gives plain data", () => {
  const data = (xml, options) => parseXml(xml).toObject(options);
  assert.deepEqual(data("<a id='k'>\n <b>1</b>\n <c/><!--x-->\n <b n=''>02</b>\n</a>"), {
    a: { "@id": "k", b: ["1", { "@n": "", "#text": "02" }], c: "" },
  });
  assert.deepEqual(data("<p>a <i> </i><![CDATA[<b]]></p>"), { p: { i: " ", "#text": "a <b" } });
  assert.deepEqual(data("<a><b/><b/><b/></a>"), { a: { b: ["", "", ""] } });
  assert.deepEqual(feed.toObject({ arrays: ["entry", "Q{urn:x}note"] }), {
    feed: { entry: [{ "@id": "1", "@x:href": "h", title: "Fern", "x:note": [""] }] },
  });
  assert.deepEqual(evaluate("//*:title, //@id, //text()", feed).nodes().map((node) => node.toObject()), [
    { title: "Fern" },
    { "@id": "1" },
    { "#text": "Fern" },
  ]);
  const hostile = data("<__proto__><constructor>1</constructor></__proto__>");
  assert.equal(JSON.stringify(hostile), '{"__proto__":{"constructor":"1"}}');
  let depth = 0;
  for (let level = data("<a>".repeat(50_000) + "</a>".repeat(50_000)); level !== ""; level = level.a) depth++;
  assert.equal(depth, 50_000);
  assert.throws(() => feed.toObject({ arrays: "entry" }), { code: "XYLM0001" });
});

Deno.test("textContent and documentElement are the DOM's", () => {
  const xml = "<!--c--><?p d?><a b='1'>x<!--y--><c>z</c></a>";
  const [ours, theirs] = [parseXml(xml), parseXmlDocument(xml)];
  const texts = (document) => evaluate("/ | //node() | //@*", document).map((node) => node.textContent);
  assert.deepEqual(texts(ours), texts(theirs));
  assert.equal(ours.documentElement.name, "a");
  assert.equal(ours.documentElement.documentElement, undefined);
  assert.equal(evaluate("parse-xml-fragment('x')").first().documentElement, null);
});

Deno.test("JSON.stringify gives values, and loses no map", () => {
  const xml = "<a b='1 &amp; 2'>x &lt; y<c/></a>";
  for (const document of [parseXml(xml), parseXmlDocument(xml)]) {
    assert.equal(JSON.stringify(evaluate("//@b, //text(), //c", document)), '["1 & 2","x < y","<c/>"]');
  }
  const nested = evaluate("map { 1: map { 2.5: //@b, xs:date('2001-02-03'): true() } }", parseXml(xml));
  assert.deepEqual(JSON.parse(JSON.stringify(nested.first())), { 1: { 2.5: "1 & 2", "2001-02-03": true } });
  assert.deepEqual(evaluate("map { 1: 'a' }").first(), new Map([[1, "a"]]));
  assert.equal(JSON.stringify(evaluate("map { 1: 'a', '1': 'b' }")), '[[[1,"a"],["1","b"]]]');
});

const stylesheet = (body) =>
  `<xsl:stylesheet version="3.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform" expand-text="yes">${body}</xsl:stylesheet>`;

Deno.test("XML that transform would only echo is an error that says what to write", async () => {
  const sheet = compileStylesheet(
    stylesheet(`<xsl:template match="/">tree</xsl:template>
    <xsl:template match=".[. instance of xs:string][contains(., 'mine')]" xmlns:xs="http://www.w3.org/2001/XMLSchema">text</xsl:template>
    <xsl:template name="main">{name(parse-xml(.)/*)}</xsl:template>`),
  );
  const expected = { code: "XYLM0001", message: /transform\(parseXml\(xml\)\)/ };
  for (const source of ["<a/>", "\ufeff\n<?xml version='1.0'?><a/>", new TextEncoder().encode("<a/>")]) {
    assert.throws(() => sheet.transform(source), expected);
    await assert.rejects(sheet.transformAsync(source), expected);
    await assert.rejects(new Response(sheet.stream(source)).text(), expected);
  }
  assert.equal(sheet.transform("<mine/>").string(), "text");
  assert.equal(sheet.transform("<a/>", { initialTemplate: "main" }).string(), "a");
  assert.equal(sheet.transform("plain").string(), "plain");
});

Deno.test("parameters under another engine's name are an error that says what to write", async () => {
  const xsl = stylesheet(`<xsl:param name="n" select="0"/><xsl:template match="/">{$n}</xsl:template>`);
  const sheet = compileStylesheet(xsl);
  for (const name of ["params", "stylesheetParams", "parameters"]) {
    const expected = { code: "XYLM0001", message: new RegExp(`no option ${name}\n.*variables`) };
    assert.throws(() => sheet.transform(feed, { [name]: { n: 1 } }), expected);
    await assert.rejects(sheet.transformAsync(feed, { [name]: { n: 1 } }), expected);
    assert.throws(() => compileStylesheet(xsl, { [name]: { n: 1 } }), expected);
  }
  assert.equal(sheet.transform(feed, { variables: { n: 1 } }).string(), "1");
});
