/** The dialect "1.0" and the option `lenient`. The values are those of the Recommendations, or else of libxslt. */
import assert from "node:assert/strict";
import { compileStylesheet } from "../../core/xslt/mod.ts";
import { parseXml } from "../../mod.ts";

const XSL = 'xmlns:xsl="http://www.w3.org/1999/XSL/Transform"';
const XHTML = 'xmlns="http://www.w3.org/1999/xhtml"';
const ORDER = parseXml(`<order phone="+44" due="0"><line n="b" cost="2400000"/><line n="B" cost="0.5"/>
  <line n="a" cost=""/></order>`);

const stylesheet = (body, declarations = "") =>
  `<xsl:stylesheet version="1.0" ${XSL}>${declarations}<xsl:template match="/*">${body}</xsl:template></xsl:stylesheet>`;

/** The serialized result, and the codes of the warnings. */
function transform(body, declarations, options, source = ORDER) {
  const warnings = [];
  const sheet = compileStylesheet(stylesheet(body, declarations), options);
  return [sheet.transform(source, { onWarning: ({ code }) => warnings.push(code) }).serialize(), ...warnings];
}

const escaped = (text) => text.replaceAll("<", "&lt;").replaceAll('"', "&quot;");
const valueOf = (select) => `<xsl:value-of select="${escaped(select)}"/>`;

function assertValues(rows) {
  for (const [select, expected] of rows) {
    for (const optimize of [true, false]) {
      assert.equal(transform(valueOf(select), "", { optimize })[0], expected, select);
    }
  }
}

Deno.test("the principal module decides the dialect, unless the option does", () => {
  const body = valueOf("line/@cost + 1");
  assert.equal(compileStylesheet(stylesheet(body)).dialect, "1.0");
  assert.deepEqual(transform(body), ["2400001"]);
  assert.deepEqual(transform(body, "", { dialect: "3.0" }), ["2.400001E6"]);
  const importing = `<xsl:stylesheet version="3.0" ${XSL}><xsl:import href="old.xsl"/></xsl:stylesheet>`;
  const run = (dialect) =>
    compileStylesheet(importing, { dialect, resolve: () => stylesheet(body) }).transform(ORDER).serialize();
  assert.deepEqual([run(undefined), run("1.0")], ["2.400001E6", "2400001"]);
  assert.throws(() => transform(body, "", { dialect: "2.0" }), /dialect/);
});

Deno.test("a number is written as XPath 1.0 says, with every digit that tells it apart and no exponent", () => {
  assertValues([
    ["1 div 0", "Infinity"],
    ["-1 div 0", "-Infinity"],
    ["0 div 0", "NaN"],
    ["-@due", "0"],
    ["1 div -@due", "-Infinity"],
    ["-1 div 80000000", "-0.0000000125"],
    ["1500000000000 * 1000000000000", "1500000000000000000000000"],
    ["0.1 + 0.2", "0.30000000000000004"],
    ["concat(line/@cost * 2, '|', string(1 div 0), '|', string-length(1000 * 1000))", "4800000|Infinity|7"],
    ["5 mod 0", "NaN"],
  ]);
});

Deno.test("every instruction that makes a string of a number does so in the same way", () => {
  const show = `<xsl:template name="show"><xsl:param name="n"/>
    <a b="{$n}"><xsl:attribute name="c"><xsl:copy-of select="$n"/></xsl:attribute>
      <xsl:copy-of select="$n"/><xsl:copy-of select="$n"/>|${valueOf("key('cost', $n)/@n")}</a></xsl:template>`;
  const call = `<xsl:call-template name="show"><xsl:with-param name="n" select="line/@cost * 1"/></xsl:call-template>`;
  for (const use of ["@cost", "@cost + 0"]) {
    assert.deepEqual(transform(call, `<xsl:key name="cost" match="line" use="${use}"/>${show}`), [
      '<a b="2400000" c="2400000">24000002400000|b</a>',
    ]);
  }
});

Deno.test("text that is no number is NaN, in sums too", () => {
  assertValues([
    ["number(@phone)", "NaN"],
    ["number('INF')", "NaN"],
    ["number(' -.5 ')", "-0.5"],
    ["number('1e3')", "1000"],
    ["sum(line/@cost)", "NaN"],
    ["sum(line/@cost[. != ''])", "2400000.5"],
    ["sum(none)", "0"],
    ["round(@phone)", "NaN"],
  ]);
});

Deno.test("XPath 1.0's grammar holds, and later features stay available", () => {
  assertValues([
    ["3 > 2 > 1", "false"],
    ["0 = 2 < 1", "true"],
    ["1 = 2 = 0", "true"],
    ["9div 2", "4.5"],
    ["true() < 2", "true"],
    ["system-property('xsl:version')", "1.0"],
    ["string-join(for $i in 1 to count(line) - 1 return $i, '+')", "1+2"],
    ["xs:date('2020-03-01') - xs:date('2020-02-01')".replaceAll("xs:", "Q{http://www.w3.org/2001/XMLSchema}"), "P29D"],
  ]);
});

Deno.test("format-number reads pictures as libxslt does", () => {
  const rows = [
    [0.5, "#.##", "0.5"],
    [0.5, "#.00", ".50"],
    [1, ".##", "1.0"],
    [0, "#", "0"],
    [2.5, "0.", "3."],
    [0.125, "0.00", "0.13"],
    [1.005, "0.00", "1.00"],
    [1234567.125, "#,#,##", "1,23,45,67"],
    [-1234.5, "$#,##0.00 net", "-$1,234.50 net"],
    [-2.5, "0.00;(0)", "(2.50)"],
    [0.256, "#.#%", "25.6%"],
    [7, "no 000", "no 007"],
    ["1 div 0", "#%", "Infinity"],
    ["'x'", "#", "NaN"],
  ];
  assertValues(rows.map(([value, picture, expected]) => [`format-number(${value}, '${picture}')`, expected]));
  assert.deepEqual(transform(valueOf("format-number(2.125, '#.#0')")), ["2.125", "FODF1310"]);
  const german = '<xsl:decimal-format name="de" decimal-separator="," grouping-separator="."/>';
  assert.deepEqual(transform(valueOf("format-number(1234.5, '#.##0,00', 'de')"), german), ["1.234,50"]);
});

Deno.test("xsl:number counts below the node that from matches, and recovers from odd values", () => {
  const number = (attributes) => transform(`<xsl:for-each select="line[2]"><xsl:number ${attributes}/></xsl:for-each>`);
  assert.deepEqual(number('level="multiple" from="order" count="order|line"'), ["2"]);
  assert.deepEqual(number('level="multiple" count="order|line"'), ["1.2"]);
  assert.deepEqual(number('level="any" count="none" format="1."'), ["0."]);
  assert.deepEqual(number('count="none" format="(1)"'), [""]);
  assert.deepEqual(number('value="1 div 0"'), ["Infinity"]);
  assert.deepEqual(number('value="-3" format="01"'), ["00", "XTDE0980"]);
  assert.deepEqual(number('value="1234" grouping-separator="," grouping-size="many"'), ["1234"]);
});

Deno.test("a sort key is text unless data-type says otherwise", () => {
  const sorted = (attributes) =>
    transform(
      `<xsl:for-each select="line"><xsl:sort select="position() * 4" ${attributes}/>${valueOf("@n")}</xsl:for-each>`,
    );
  assert.deepEqual([sorted(""), sorted('data-type="number"')], [["abB"], ["bBa"]]);
});

Deno.test("white space beside a comment of the stylesheet is stripped", () => {
  assert.deepEqual(transform("<a>x<!-- note -->\n  <xsl:text> <!-- kept --> </xsl:text></a>"), ["<a>x  </a>"]);
});

Deno.test("what XSLT 1.0 lets a processor recover from is a warning, and an error in the other dialect", () => {
  const attribute = '<xsl:attribute name="b">1</xsl:attribute>';
  const space = '<xsl:preserve-space elements="order"/><xsl:strip-space elements="order"/>';
  for (
    const [body, declarations, expected, code] of [
      [valueOf("count(document('none.xml') | document(''))"), "", "1", "FODC0002"],
      [`<a>x${attribute}</a>`, "", "<a>x</a>", "XTDE0410"],
      [`${attribute}<a/>`, "", "<a/>", "XTDE0420"],
      ["<a>x</a>", '<xsl:output method="html"/><xsl:output method="text"/>', "x", "XTSE1560"],
      [valueOf("count(text())"), space, "0", "XTSE0270"],
      [valueOf("count(key('none', 1))"), "", "0", "XTDE1260"],
    ]
  ) {
    const baseUri = "file:///sheets/main.xsl";
    assert.deepEqual(transform(body, declarations, { baseUri }), [expected, code]);
    assert.throws(() => transform(body, declarations, { baseUri, dialect: "3.0" }), { code });
  }
});

Deno.test("a document that has to be awaited, or whose resolver fails, is not taken for a missing one", async () => {
  const sheet = compileStylesheet(stylesheet(valueOf("count(document('urn:there') | document('urn:none'))")));
  const resolve = (uri) => Promise.resolve(uri === "urn:there" ? "<a/>" : undefined);
  assert.equal((await sheet.transformAsync(ORDER, { resolve })).serialize(), "1");
  assert.throws(() => sheet.transform(ORDER, { resolve }), { code: "XYLM0004" });
});

Deno.test("lenient makes warnings of the slips that libxslt overlooks", () => {
  const echo = `<xsl:template name="echo"><xsl:param name="p"/>${valueOf("$p")}</xsl:template>`;
  const given = (value) => `<xsl:with-param name="p" select="${value}"/>`;
  for (
    const [body, declarations, expected, code] of [
      ['<xsl:value-of select="1" name="x"/>', "", "1", "XTSE0090"],
      ['<xsl:value-of select="1">2</xsl:value-of>', "", "1", "XTSE0870"],
      ['<xsl:value-of select="1" disable-output-escaping="on"/>', "", "1", "XTSE0020"],
      [`<xsl:call-template name="echo">stray${given(1)}</xsl:call-template>`, echo, "1", "XTSE0010"],
      [`<xsl:call-template name="echo">${given(1)}${given(2)}</xsl:call-template>`, echo, "2", "XTSE0670"],
      ['<a xsl:use-attribute-sets="none"/>', "", "<a/>", "XTSE0710"],
      ['<a xsl:exclude-result-prefixes="none"/>', "", "<a/>", "XTSE0808"],
    ]
  ) {
    assert.deepEqual(transform(body, declarations, { lenient: true }), [expected, code]);
    assert.throws(() => transform(body, declarations), { code });
  }
});

Deno.test("the compiler's warnings go to its own onWarning, if it has one", () => {
  const lines = [];
  const options = { lenient: "1.0", onWarning: ({ line }) => lines.push(line) };
  const body = '\n<xsl:value-of select="1" name="x"/>';
  assert.deepEqual([transform(body, "", options), lines], [["1"], [2]]);
  assert.throws(() => transform(body, "", { ...options, dialect: "3.0" }), { code: "XTSE0090" });
});

Deno.test("lenient raises a static error only where it runs, with its place", () => {
  for (
    const [instruction, code] of [
      [valueOf("$none"), "XPST0008"],
      [valueOf("none()"), "XPST0017"],
      [valueOf("1 +"), "XPST0003"],
      ['<xsl:call-template name="none"/>', "XTSE0650"],
      ["<xsl:none/>", "XTSE0010"],
      ["<xsl:choose><xsl:when/></xsl:choose>", "XTSE0010"],
    ]
  ) {
    const body = (test) => `ok<xsl:if test="${test}">\n${instruction}</xsl:if>`;
    assert.deepEqual(transform(body("none"), "", { lenient: true }), ["ok"]);
    assert.throws(() => transform(body("line"), "", { lenient: true }), { code, line: 2 });
    assert.throws(() => transform(body("none")), { code });
  }
});

async function assertPage(output, body, expected) {
  const sheet = compileStylesheet(stylesheet(body, `<xsl:output indent="no" omit-xml-declaration="yes" ${output}/>`));
  assert.equal(sheet.transform(ORDER).serialize(), expected);
  assert.equal(await new Response(sheet.stream(ORDER)).text(), expected);
}

const META = 'meta http-equiv="Content-Type" content="text/html; charset=UTF-8"';

Deno.test("HTML has a document type only if it asks for one", async () => {
  await assertPage("", "<html><head/></html>", `<html><head><${META}></head></html>`);
  await assertPage('method="html" version="5"', "<p/>", "<!DOCTYPE html><p></p>");
  await assertPage('method="html" version="3.2"', "<p/>", '<!DOCTYPE html PUBLIC "-//W3C//DTD HTML 3.2//EN"><p></p>');
});

Deno.test("HTML keeps its own content type in place, and escapes spaces in links", async () => {
  await assertPage(
    'method="html"',
    '<head><title>t</title><meta http-equiv="Content-Type" content="x"/></head><a href="é b"/><input checked="1"/>',
    `<head><title>t</title><${META}></head><a href="%C3%A9%20b"></a><input checked>`,
  );
});

Deno.test("no element of an HTML page closes itself, whatever its namespace", async () => {
  await assertPage(
    'method="html"',
    `<div ${XHTML}><script src="a.js"/><style>a>b</style><br/><s:g xmlns:s="urn:s"/></div>`,
    `<div ${XHTML}><script src="a.js"></script><style>a>b</style><br><s:g xmlns:s="urn:s"></s:g></div>`,
  );
});

Deno.test("XML with a document type of XHTML 1.0 can be read as HTML", async () => {
  const publicId = "-//W3C//DTD XHTML 1.0 Transitional//EN";
  await assertPage(
    `method="xml" doctype-public="${publicId}" doctype-system="x.dtd"`,
    '<html lang="en"><head/><body><a name="top"/><br/></body></html>',
    `<!DOCTYPE html PUBLIC "${publicId}" "x.dtd"><html ${XHTML} lang="en" xml:lang="en"><head><${META} /></head>` +
      '<body><a name="top" id="top"></a><br /></body></html>',
  );
});

Deno.test("the XML method takes a result that is no document, and characters that its encoding lacks", async () => {
  await assertPage(
    'doctype-system="x" standalone="yes" version="4.0"',
    "<a/><b/>t",
    '<!DOCTYPE a SYSTEM "x"><a/><b/>t',
  );
  await assertPage('encoding="US-ASCII"', "<xsl:comment>€</xsl:comment>", "<!--&#8364;-->");
});

Deno.test("an empty result has no XML declaration", () => {
  assert.deepEqual(transform("", '<xsl:output method="xml"/>'), [""]);
  assert.deepEqual(transform("t", '<xsl:output method="xml"/>'), ['<?xml version="1.0" encoding="UTF-8"?>t']);
});

Deno.test("the older ways to write a second document work too", () => {
  const saxon = 'xmlns:s="http://icl.com/saxon" xsl:extension-element-prefixes="s"';
  const body = `<xsl:document href="a.txt" method="text">A</xsl:document>
    <p ${saxon}><s:output file="b.txt" method="text">${valueOf("element-available('s:output')")}</s:output></p>`;
  const { documents } = compileStylesheet(stylesheet(body)).transform(ORDER);
  assert.deepEqual([...documents].map(([uri, result]) => `${uri} ${result.serialize()}`), ["a.txt A", "b.txt true"]);
});

Deno.test("indenting keeps the white space that the result has", () => {
  const output = '<xsl:output indent="yes" omit-xml-declaration="yes"/>';
  assert.deepEqual(transform("<a><p><b/><xsl:text> </xsl:text><i/></p></a>", output), [
    "<a>\n  <p><b/> <i/></p>\n</a>",
  ]);
});

Deno.test("with both options, a stylesheet that claims a later version runs as in a processor of XSLT 1.0", () => {
  const later = stylesheet(valueOf("line/@n")).replace('version="1.0"', 'version="2.0"');
  const run = (options) => compileStylesheet(later, options).transform(ORDER).serialize();
  assert.deepEqual([run({ dialect: "1.0", lenient: true }), run({ lenient: true })], ["b", "b B a"]);
});

Deno.test("the caller can change the URI of an unparsed entity", () => {
  const dtd = '<!DOCTYPE a [<!NOTATION gif SYSTEM "gif"><!ENTITY logo SYSTEM "art/logo.gif" NDATA gif>]>';
  const source = parseXml(`${dtd}<a/>`, { baseUri: "file:///book/a.xml" });
  const sheet = compileStylesheet(stylesheet(valueOf("unparsed-entity-uri('logo')")));
  assert.equal(sheet.transform(source).string(), "file:///book/art/logo.gif");
  const mapEntityUri = (uri) => uri.replace("file:///book/", "");
  assert.equal(sheet.transform(source, { mapEntityUri }).string(), "art/logo.gif");
});
