import assert from "node:assert/strict";
import { compileStylesheet } from "../../core/xslt/mod.ts";
import { evaluate, parseXml, parseXmlStream, records } from "../../mod.ts";

const XI = 'xmlns:xi="http://www.w3.org/2001/XInclude"';
const FILES = {
  "a.xml": `<?p?><a xml:id="top"><b xml:id="k">1</b><p:b xmlns:p="urn:p">2</p:b></a>`,
  "sub/c.xml": `<c ${XI}><xi:include href="../a.xml" xpointer="k"/><xi:include href="t.txt" parse="text"/></c>`,
  "sub/t.txt": "<&>",
  "latin.txt": new Uint8Array([0xe9]),
  "nul.txt": "\0",
  "loop.xml": `<l ${XI}><xi:include href="loop.xml"/></l>`,
  "bad.xml": "<a>",
};
const options = (files = FILES) => ({
  xinclude: true,
  baseUri: "file:///d/main.xml",
  resolve: (uri) => files[uri.slice(10)],
});
const read = (content, more = {}) => parseXml(`<r ${XI}>${content}</r>`, { ...options(), ...more });
const inside = (content) => read(content).toString().replaceAll(` ${XI}`, "").slice(3, -4);

Deno.test("XInclude takes documents, text and parts, with their base URIs", () => {
  assert.equal(inside('<xi:include href="a.xml"/>'), FILES["a.xml"]);
  assert.equal(
    inside('<xi:include href="sub/c.xml"/>'),
    '<c xml:base="sub/c.xml"><b xml:id="k" xml:base="../a.xml">1</b>&lt;&amp;&gt;</c>',
  );
  const bases = evaluate("//b/base-uri(), id('k')", read('<xi:include href="sub/c.xml"/><xi:include href="a.xml"/>'));
  assert.deepEqual(bases.strings(), ["file:///d/a.xml", "file:///d/a.xml", "1"]);
  assert.equal(inside('x<xi:include href="latin.txt" parse="text" encoding="ISO-8859-1"/>y'), "xéy");
  assert.equal(
    inside('<s xmlns="urn:s"><xi:include href="a.xml" xpointer="k"/></s>'),
    '<s xmlns="urn:s"><b xmlns="" xml:id="k">1</b></s>',
  );
  assert.equal(inside('<e xml:id="e"/><xi:include xpointer="e"/>'), '<e xml:id="e"/><e xml:id="e"/>');
  assert.equal(parseXml(`<xi:include ${XI} href="a.xml"/>`, options()).toString(), FILES["a.xml"]);
  assert.match(read('<xi:include href="a.xml"/>', { xinclude: false }).toString(), /xi:include/);
});

Deno.test("XInclude knows the schemes of XPointer", () => {
  for (
    const [pointer, text] of [
      ["element(/1/2)", "2"],
      ["element(top/1)", "1"],
      ["other(^)) element(none) element(k)", "1"],
      ["xpointer(id('top')/*/text())", "12"],
      ["xmlns(q=urn:p)xpointer(//q:b)", "2"],
    ]
  ) assert.equal(read(`<xi:include href="a.xml" xpointer="${pointer}"/>`).stringValue, text, pointer);
});

Deno.test("XInclude falls back only for what is missing, and names the cause otherwise", () => {
  const fallback = '<xi:fallback>no <xi:include href="sub/t.txt" parse="text"/></xi:fallback>';
  assert.equal(read(`<xi:include href="none.xml">${fallback}</xi:include>`).stringValue, "no <&>");
  assert.equal(read(`<xi:include href="a.xml" xpointer="none">${fallback}</xi:include>`).stringValue, "no <&>");
  for (
    const [content, message] of [
      ['<xi:include href="none.xml"/>', /FODC0002.*file:\/\/\/d\/none.xml.*resolve/s],
      [`<xi:include href="bad.xml">${fallback}</xi:include>`, /FODC0006.*bad.xml/s],
      ['<xi:include href="loop.xml"/>', /includes itself/],
      ['<xi:include xpointer="element(/1)"/>', /includes itself/],
      ['<xi:include href="nul.txt" parse="text"/>', /nul.txt/],
      ['<xi:include href="a.xml" parse="html"/>', /parse must be/],
      ['<xi:include href="a.xml#k"/>', /xpointer/],
      ['<xi:include href="a.xml" xpointer="element(k"/>', /is not an XPointer/],
      ['<xi:include href="a.xml" xpointer="xpointer(//@*)"/>', /attribute/],
      ["<xi:fallback/>", /must be a child/],
    ]
  ) assert.throws(() => read(content), message);
  assert.throws(() => read('<xi:include href="a.xml"/>', { resolve: undefined }), { code: "FODC0002" });
  assert.throws(() => parseXml(`<xi:include ${XI} href="sub/t.txt" parse="text"/>`, options()), /one root element/);
  assert.throws(() => records(new Response("<a/>").body, "a", { xinclude: true }), /xinclude/);
});

Deno.test("inclusions that multiply meet the limit on expansion", () => {
  const files = { "0.xml": "<a>text</a>" };
  for (let i = 1; i < 12; i++) files[`${i}.xml`] = `<a ${XI}>${`<xi:include href="${i - 1}.xml"/>`.repeat(10)}</a>`;
  const limited = { ...options(files), limits: { entityExpansion: 50_000 } };
  assert.equal(parseXml(files["3.xml"], limited).stringValue.length, 4000);
  assert.throws(() => parseXml(files["11.xml"], limited), { code: "XPDY0130", message: /entityExpansion/ });
});

Deno.test("an included node is at the place of its xi:include, in a stream too", async () => {
  const xml = `<r ${XI}>\n<xi:include href="a.xml"/>\n\n<z/></r>`;
  const document = await parseXmlStream(new Response(xml).body, { ...options(), locations: true });
  assert.deepEqual(evaluate("//b, //z", document).nodes().map(({ line }) => line), [2, 4]);
});

Deno.test("stripIgnorableWhitespace drops the white space of element content", () => {
  const xml =
    `<!DOCTYPE r [<!ELEMENT r (m)*><!ELEMENT m (#PCDATA|i)*><!ATTLIST m n ID #IMPLIED>]><r>\n <m n="k"> <i/></m> </r>`;
  const document = parseXml(xml, { stripIgnorableWhitespace: true, locations: true });
  assert.equal(document.toString(), '<r><m n="k"> <i/></m></r>');
  assert.equal(evaluate("id('k')", document).nodes()[0].line, 2);
  assert.equal(parseXml(xml).stringValue, "\n   ");
});

Deno.test("a copy keeps unparsed entities, and the base URIs of external ones", () => {
  const files = {
    "p.xml":
      '<!DOCTYPE p [<!ENTITY pic SYSTEM "pic.png" NDATA png><!ENTITY e SYSTEM "sub/e"><!ELEMENT p (q)*>]><p> &e;</p>',
    "sub/e": "<?i?><q/>",
  };
  const document = read('<xi:include href="p.xml"/>', { ...options(files), stripIgnorableWhitespace: true });
  const sheet = compileStylesheet(`<r xsl:version="3.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform">
    <xsl:value-of select="unparsed-entity-uri('pic'), //p/node()/base-uri()"/></r>`);
  assert.equal(sheet.transform(document).string(), "file:///d/pic.png file:///d/sub/e file:///d/sub/e");
});
