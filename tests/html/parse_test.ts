import assert from "node:assert/strict";
import * as fc from "fast-check";
import { parse } from "parse5";
import { evaluate, parseXml, restore, snapshot } from "../../mod.ts";
import { htmlLibrary, parseHtml } from "../../core/html/mod.ts";
import { compileStylesheet } from "../../core/xslt/mod.ts";
import { module } from "../support/stylesheets.ts";

const bytesOf = (text) => Uint8Array.from(text, (character) => character.charCodeAt(0));
const strings = (path, page, options?) => evaluate(path, parseHtml(page, options)).strings();
const withLibrary = (source, options?) => evaluate(source, null, { functions: [htmlLibrary], ...options });

Deno.test("tag soup gives the tree that parse5 gives alone, with locations or without", async () => {
  const pieces =
    `<p> </p> <b> </b> <i> </i> <a </a> <div> </div> <table> </table> <tr> <td> <caption> <colgroup> <select>
    <option> <pre> <textarea> <title> </title> <script> </script> <style> </style> <svg> </svg> <math> <mi> <template>
    </template> <noscript> <frameset> </body> </html> <head> <body <!-- --> <![CDATA[ ]]> < > = " ' c=" &amp; &not &
    &#32; word é 😀`.split(/\s+/);
  const soup = fc.array(fc.constantFrom(...pieces, " ", " ", "\n", "\r\n", "\r", "\0", "\f", "two words"), {
    maxLength: 40,
    size: "max",
  });
  const expected = (node) =>
    node.value ?? (node.data !== undefined ? { comment: node.data } : [
      node.tagName ? `${node.namespaceURI} ${node.tagName}` : " ",
      (node.attrs ?? []).map(({ name, value }) => [name, value]),
      (node.content ?? node).childNodes.map(expected),
    ]);
  const found = ({ kind, stringValue, namespaceUri, name, attributes, children }) =>
    kind === "text" ? stringValue : kind === "comment" ? { comment: stringValue } : [
      `${namespaceUri} ${name}`,
      attributes.map((attribute) => [attribute.name, attribute.stringValue]),
      children.map(found),
    ];
  const agrees = (page) => {
    const tree = expected(parse(page, { scriptingEnabled: false }));
    for (const locations of [false, true]) {
      assert.deepEqual(found(parseHtml(page, { locations, includeTemplateContent: true })), tree);
    }
  };
  await fc.assert(fc.property(soup, (all) => agrees(all.join(""))), { seed: 19, numRuns: 1500 });
  // parse5 lets go of the text that it has read, every 64 K.
  agrees(`<p title="a b">${"Some words &amp; 😀 more\r\n".repeat(40)}</p>`.repeat(200));
});

Deno.test("the encoding is found in a browser's order", () => {
  const late = `<!--${" ".repeat(2000)}-->`;
  for (
    const [page, encoding, expected] of [
      ["<p>\xc3\xa9", undefined, "é"],
      ["<p>\xe9\x80", undefined, "é€"],
      ["<meta charset=koi8-r><p>\xc1", undefined, "а"],
      ["<meta charset=latin1><p>\xc3\xa9\x80", undefined, "Ã©€"],
      ["<meta charset=utf-8><p>\xe9", undefined, "\ufffd"],
      [`${late}<META CHARSET=" Shift_JIS "><p>\x82\xa0`, undefined, "あ"],
      [`<meta http-equiv=Content-Type content="text/html; charset='gbk'"><p>\xd6\xd0`, undefined, "中"],
      ['<meta content="text/html; charset=koi8-r"><p>\xc1', undefined, "Á"],
      ["<!--<meta charset=koi8-r>--><script>'<meta charset=gbk>'</script><p>\xc1", undefined, "Á"],
      ["<meta charset=none><meta charset=koi8-r><meta charset=gbk><p>\xc1", undefined, "а"],
      ["<meta charset=utf-8><meta charset=koi8-r><p>\xc3\xa9", undefined, "é"],
      ["<meta charset=utf-16><p>\xc3\xa9", undefined, "é"],
      ["<meta charset=x-user-defined><p>\x80", undefined, "€"],
      ['<?xml version="1.0" encoding="koi8-r"?><p>\xc1', undefined, "а"],
      ['<?xml version="1.0" encoding="koi8-r"?><meta charset=latin1><p>\xc1', undefined, "Á"],
      ["<meta charset=utf-8><p>\xc1", "koi8-r", "а"],
      ["<meta charset=koi8-r><p>\xc1", "nonsense", "а"],
      ["\xef\xbb\xbf<meta charset=gbk><p>\xc3\xa9", "koi8-r", "é"],
      ["\xff\xfe<\0p\0>\0\xe9\0", undefined, "é"],
      ["\xfe\xff\0<\0p\0>\0\xe9", "utf-8", "é"],
    ]
  ) assert.deepEqual(strings("//p", bytesOf(page), { encoding }), [expected], page.trim());
  assert.deepEqual(strings("//body", "\ufeff<meta charset=koi8-r><p>é"), ["é"]);
});

Deno.test("noscript holds elements, and a template's content is left out unless it is asked for", () => {
  const page = "<body><noscript><img src=a></noscript><template><img src=b></template>";
  assert.deepEqual(strings("//img/@src", page), ["a"]);
  assert.deepEqual(strings("//img/@src", page, { includeTemplateContent: true }), ["a", "b"]);
});

Deno.test("the base URI is that of the first base element, or else the page's", () => {
  const baseUri = "https://example.com/a/b.html";
  const uris = (page) => strings("document-uri(/), base-uri(//p)", page, { baseUri });
  assert.deepEqual(uris("<p>"), [baseUri, baseUri]);
  assert.deepEqual(uris("<base target=x><base href=../c/><base href=/d/><p>"), [baseUri, "https://example.com/c/"]);
  assert.deepEqual(uris("<base href='http://['><p>"), [baseUri, baseUri]);
});

Deno.test("locations count characters as for XML, and a snapshot keeps them", () => {
  const page = parseHtml("<!doctype html>\r\n<p>😀<b\n  ID=x>c</b><!--d-->\n<table><tr>", { locations: true });
  for (const document of [page, restore(snapshot(page))]) {
    const nodes = evaluate("//p, //b, //@id, //b/text(), //comment(), //tbody, //tr", document);
    assert.deepEqual(nodes.map(({ line, column }) => `${line}:${column}`), [
      "2:1",
      "2:5",
      "3:3",
      "3:8",
      "3:13",
      "4:1",
      "4:8",
    ]);
  }
  assert.equal(parseHtml("<p>").children[0].line, undefined);
});

Deno.test("each limit holds up to its value and throws past it", () => {
  for (
    const [page, name, least] of [["<p>é", "bytes", 5], ["<p><b><i>", "depth", 5], [
      "<p a b><html c d e>",
      "attributes",
      3,
    ]]
  ) {
    assert.equal(parseHtml(page, { limits: { [name]: least } }).kind, "document");
    assert.throws(() => parseHtml(page, { limits: { [name]: least - 1 } }), {
      code: "XPDY0130",
      message: RegExp(name),
    });
  }
  assert.throws(() => parseHtml("<div>".repeat(100_000)), /"depth" is 2048/);
  assert.deepEqual(strings("count(//p)", "<p><b>x</b>".repeat(5000), { limits: { depth: 4, entityExpansion: 0 } }), [
    "5000",
  ]);
});

Deno.test("formatting elements that are reopened without end are stopped", () => {
  const unclosed = Array.from({ length: 100 }, (_, i) => `<font id=${i} title="${"x".repeat(1000)}">`).join("");
  assert.throws(() => parseHtml(`<p>${unclosed}${"<p>x".repeat(5000)}`), /repeated too often.*entityExpansion/);
});

Deno.test("what is no page or no option is refused by name", () => {
  assert.throws(() => parseHtml(new Response("")), /The HTML to parse must be a string or a Uint8Array/);
  assert.throws(() => parseHtml("", { encoding: 8 }), /encoding must be a string/);
  assert.throws(() => parseHtml("", { limits: { dept: 1 } }), /name of a limit/);
  assert.deepEqual(strings("//* ! name()", new ArrayBuffer(0)), ["html", "head", "body"]);
});

Deno.test("parse-html() takes text, nodes and binary values, in queries and stylesheets", () => {
  assert.deepEqual(
    withLibrary(
      `parse-html("<li>a<li>b")//li, parse-html(()), parse-html(xs:hexBinary("C1"), map { "encoding": "koi8-r" }),
      fn:parse-html(xs:base64Binary("w6k=")), count(parse-html("a") | parse-html("a")),
      parse-html("<template>t", map { "include-template-content": true() })`,
    ).strings(),
    ["a", "b", "а", "é", "2", "t"],
  );
  const sheet = module(`<xsl:template match="/"><xsl:value-of select="parse-html(item)//b"/></xsl:template>`);
  const result = compileStylesheet(sheet, { functions: [htmlLibrary] }).transform(parseXml("<item>a&lt;b>c</item>"));
  assert.equal(result.serialize({ method: "text" }), "c");
  assert.throws(() => withLibrary("parse-html(1)"), { code: "XPTY0004" });
  assert.throws(() => evaluate("parse-html('')"), { code: "XPST0017" });
});

Deno.test("parse-html() is charged to the evaluation", () => {
  const source = "parse-html(string-join((1 to 1000) ! '<p>'))";
  assert.throws(() => withLibrary(`(1 to 1000) ! ${source}`, { limits: { steps: 100_000 } }), /"steps"/);
  assert.throws(() => withLibrary(source, { limits: { bytes: 10_000 } }), /"bytes"/);
});
