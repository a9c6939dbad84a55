/** Rules of XSLT that stylesheets seldom lean on, and the words of its errors. */
import assert from "node:assert/strict";
import { compileStylesheet } from "../../core/xslt/mod.ts";
import { evaluate, parseXml } from "../../mod.ts";
import { main, module, run, sheet, streamed } from "../support/stylesheets.ts";

const RAW = '<xsl:text disable-output-escaping="yes">&lt;i/></xsl:text>';

async function assertOutput(declarations, expected) {
  assert.equal(run(declarations), expected);
  assert.equal(await streamed(sheet(declarations)), expected);
}

Deno.test("escaping stays disabled where content is held back before it is written", async () => {
  const content = `${RAW}<b>&lt;${RAW}</b>`;
  const typed = `<xsl:template name="typed" as="node()*">${content}</xsl:template>`;
  for (
    const instruction of [
      `<xsl:try>${content}<xsl:catch/></xsl:try>`,
      `<xsl:try>${RAW}{error()}<xsl:catch>${content}</xsl:catch></xsl:try>`,
      `<xsl:where-populated><empty/>${content}</xsl:where-populated>`,
      `${content}<xsl:on-empty>none</xsl:on-empty>`,
      `<xsl:on-empty>${content}</xsl:on-empty>`,
      '<xsl:call-template name="typed"/>',
    ]
  ) await assertOutput(typed + main(`<a>${instruction}</a>`), "<a><i/><b>&lt;<i/></b></a>");
});

Deno.test("escaping is not disabled in a variable or an attribute", async () => {
  const variable = `<xsl:variable name="v" as="node()*"><xsl:call-template name="raw"/></xsl:variable>`;
  await assertOutput(
    `<xsl:template name="raw">${RAW}</xsl:template>` + main(`${variable}<a>
      <xsl:attribute name="b">${RAW}</xsl:attribute><xsl:try select="$v"><xsl:catch/></xsl:try></a>`),
    '<a b="&lt;i/&gt;">&lt;i/&gt;</a>',
  );
});

Deno.test("HTML gets no second document type after one that is written as unescaped text", async () => {
  const doctype = '<xsl:text disable-output-escaping="yes">&lt;!doctype html></xsl:text>';
  await assertOutput(`<xsl:output method="html"/>${main(`${doctype}<html/>`)}`, "<!doctype html><html></html>");
});

Deno.test("a map cannot be serialized in a result document, nor be put in an element", async () => {
  const map = '<xsl:sequence select="map {}"/>';
  assert.throws(() => run(main(map)), { code: "SENR0001" });
  await assert.rejects(streamed(sheet(main(map))), { code: "SENR0001" });
  assert.throws(() => run(main(`<a>${map}</a>`)), { code: "XTDE0450" });
});

Deno.test("the adaptive method writes an XML declaration unless it is told not to", () => {
  const adaptive = (attributes) => run(`<xsl:output method="adaptive" ${attributes}/>${main("<a/>")}`);
  assert.equal(adaptive(""), '<?xml version="1.0" encoding="UTF-8"?><a/>');
  assert.equal(adaptive('omit-xml-declaration="yes"'), "<a/>");
});

Deno.test("text that cannot be cast to the declared type raises XSLT's own error", () => {
  assert.throws(() => run(main('<xsl:variable name="n" as="xs:integer">ten</xsl:variable>{$n}')), {
    code: "XTTE0570",
    message: /The value of \$n cannot be converted: "ten"/,
  });
  assert.throws(() => run('<xsl:template match="/" as="xs:date">1</xsl:template>', "<a/>"), { code: "XTTE0505" });
  assert.throws(() => run('<xsl:template match="/">{abs(a)}</xsl:template>', "<a>b</a>"), { code: "FORG0001" });
});

Deno.test("inherit-namespaces holds back an element's own namespaces, not those of its ancestors", () => {
  const tree = `<xsl:variable name="tree"><a xmlns:outer="urn:outer">
    <xsl:element name="own:b" namespace="urn:own" inherit-namespaces="no"><xsl:element name="c"/></xsl:element>
  </a></xsl:variable>`;
  assert.equal(run(tree + main("{sort(in-scope-prefixes($tree//c))}")), "outer xml");
});

Deno.test("xsl:namespace keeps the white space of its URI", () => {
  assert.equal(run(main(`<a><xsl:namespace name="p" select="' x  y '"/></a>`)), '<a xmlns:p=" x  y "/>');
});

Deno.test("a shallow copy of a document keeps its unparsed entities", () => {
  const source = '<!DOCTYPE a [<!NOTATION gif SYSTEM "gif"><!ENTITY logo SYSTEM "urn:logo" NDATA gif>]><a/>';
  const template = `<xsl:template match="/">
    <xsl:variable name="copy" as="document-node()"><xsl:copy><b/></xsl:copy></xsl:variable>
    <xsl:value-of select="unparsed-entity-uri('logo', $copy), name($copy/*)"/></xsl:template>`;
  assert.equal(run(template, source), "urn:logo b");
});

Deno.test("nodes below the root are found again in the tree that is stripped of space", () => {
  const source = parseXml('<a> <b n="1"> </b> <b n="2">x</b> </a>');
  const places = sheet(`<xsl:strip-space elements="*"/>
    <xsl:template match="node() | @*">{name()}:{count(../preceding-sibling::node() | preceding-sibling::node())};</xsl:template>`);
  assert.equal(places.transform(evaluate("//b | //@n | //text()", source)).string(), "b:0;n:0;b:1;n:1;:1;");
});

Deno.test("merge keys that disagree are reported before any source is read", () => {
  const source = (order) =>
    `<xsl:merge-source select="doc('absent.xml')"><xsl:merge-key select="." order="${order}"/></xsl:merge-source>`;
  const merge = `<xsl:merge>${source("ascending")}${source("descending")}<xsl:merge-action/></xsl:merge>`;
  assert.throws(() => run(main(merge)), { code: "XTDE2210" });
});

Deno.test("xsl:expose needs the arity of a function, and cannot widen a visibility", () => {
  const exposing = (names) =>
    compileStylesheet(
      module(`<xsl:function name="f:a" visibility="final"/><xsl:function name="f:b"/>
        <xsl:expose component="function" names="${names}" visibility="public"/>`)
        .replaceAll("xsl:stylesheet", "xsl:package"),
    );
  assert.deepEqual(exposing("f:b#0").functions.list().map(({ name }) => name), ["Q{urn:f}a", "Q{urn:f}b"]);
  assert.throws(() => exposing("f:b"), { code: "XTSE3020" });
  assert.throws(() => exposing("f:a#0"), { code: "XTSE3010" });
});

Deno.test("an element test with no type allows nilled elements, so it is no subtype of one that refuses them", () => {
  const fits = (type) =>
    evaluate(`function() as element(e) { <e/> } instance of function() as ${type}`, null, {
      language: "xquery",
    }).boolean();
  assert.deepEqual([fits("element(e, xs:anyType?)"), fits("element(e, xs:anyType)")], [true, false]);
});

Deno.test("an XSLT 1.0 stylesheet has node-set(), under EXSLT's name and Microsoft's", () => {
  for (const uri of ["http://exslt.org/common", "urn:schemas-microsoft-com:xslt"]) {
    const legacy = compileStylesheet(module(
      `<xsl:variable name="list"><n>2</n><n>3</n></xsl:variable>
      <xsl:template match="/">
        <xsl:value-of select="concat(function-available('x:node-set'), sum(x:node-set($list)/n), x:node-set(1.50)/self::text())"/>
      </xsl:template>`,
      `version="1.0" xmlns:x="${uri}"`,
    ));
    assert.equal(legacy.transform(parseXml("<a/>")).string(), "true51.5");
  }
});

Deno.test("an error in a stylesheet says what to do in a stylesheet's terms", () => {
  const refuses = (declarations, message, options?) => assert.throws(() => sheet(declarations, options), { message });
  refuses(main("<xsl:valueof/>"), /no element xsl:valueof.*Did you mean value-of\?/s);
  refuses("<xsl:tempalte/>", /Did you mean template\?/);
  refuses(main('<xsl:value-of selct="."/>'), /Did you mean select\?/);
  refuses(`<xsl:template name="header"/>${main('<xsl:call-template name="haeder"/>')}`, /Did you mean header\?/);
  refuses('<xsl:include href="a.xsl"/>', /compileStylesheetAsync/, { resolve: () => Promise.resolve("") });
  assert.throws(() => compileStylesheet('<xsl:stylesheet xmlns:xsl="http://www.w3.org/TR/WD-xsl"/>'), {
    message: /xsl stands for http:\/\/www.w3.org\/1999\/XSL\/Transform/,
  });
});

Deno.test("patterns that begin with a key or a variable, and key() under a node, take linear work", () => {
  const source = `<a>${"<g><b k='1'/><b k='2'/><b k='1'/></g>".repeat(3000)}</a>`;
  const declarations = `<xsl:key name="k" match="b" use="@k"/><xsl:variable name="twos" select="//b[@k = 2]"/>`;
  const of = (templates) => run(declarations + templates, source, { limits: { steps: 500_000 } });
  assert.equal(of(`<xsl:template match="key('k', '1')">x</xsl:template>`), "x".repeat(6000));
  assert.equal(of(`<xsl:template match="$twos">y</xsl:template>`), "y".repeat(3000));
  assert.equal(
    of(`<xsl:template match="g">{key('k', '1', .)/count(preceding-sibling::b)};</xsl:template>`),
    "0 2;".repeat(3000),
  );
  assert.equal(of(`<xsl:template match="b">{count(key('k', '1', .))}</xsl:template>`), "101".repeat(3000));
});

Deno.test("endless recursion through fn:transform meets the limit on depth", () => {
  const xsl = `<xsl:stylesheet version="3.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform">
    <xsl:template match="/">
      <n><xsl:sequence select="transform(map { 'stylesheet-node': ., 'source-node': . })?output"/></n>
    </xsl:template>
  </xsl:stylesheet>`;
  const transform = () => compileStylesheet(xsl, null).transform(parseXml(xsl), { limits: { depth: 400 } });
  assert.throws(transform, { code: "XPDY0130", message: /"depth"/ });
});

Deno.test("stream-available asks only for a well-formed beginning", () => {
  const files = { cut: '<!DOCTYPE a [<!-- <b> --><!ENTITY e "<c>">]><a b="/>"><b>', text: "a <a>", tag: "<a b>" };
  const body = "{('cut', 'text', 'tag', 'absent') ! stream-available(.)} {doc-available('cut')}";
  assert.equal(run(main(body), undefined, { resolve: (uri) => files[uri] }), "true false false false false");
});

Deno.test("a Windows path is an invalid URI, unless the host takes it", () => {
  const reader = main('<xsl:source-document href="c:\\a.xml">{name(*)}</xsl:source-document>');
  assert.throws(() => run(reader), { code: "FODC0005" });
  assert.equal(run(reader, undefined, { resolve: () => "<a/>" }), "a");
});

Deno.test("a merge source with for-each-item may name accumulators", () => {
  const merge = `<xsl:accumulator name="n" initial-value="0"><xsl:accumulator-rule match="a" select="$value + 1"/>
    </xsl:accumulator>` + main(`<xsl:merge>
      <xsl:merge-source for-each-item="parse-xml('&lt;r>&lt;a/>&lt;a/>&lt;/r>')" select="//a" use-accumulators="n">
        <xsl:merge-key select="accumulator-before('n')"/>
      </xsl:merge-source><xsl:merge-action>{current-merge-key()}</xsl:merge-action></xsl:merge>`);
  assert.equal(run(merge), "12");
});

Deno.test("declarations of streamability that contradict themselves are static errors", () => {
  assert.throws(() => run('<xsl:function name="f:f" streamability="absorbing"/>'), { code: "XTSE3155" });
  const sets = '<xsl:attribute-set name="a" streamable="yes" use-attribute-sets="b"/><xsl:attribute-set name="b"/>';
  assert.throws(() => run(sets), { code: "XTSE0730" });
});

Deno.test("the adaptive method shows a character that the encoding lacks as a reference", () => {
  const items = main(`<xsl:comment>é</xsl:comment><xsl:sequence select="'é'"/>`);
  assert.match(run(`<xsl:output method="adaptive" encoding="us-ascii"/>${items}`), /<!--&#xE9;-->\n"&#xE9;"$/);
});

Deno.test("an untyped grouping key is compared as a string, and stays untyped", () => {
  for (const [method, expected] of [["group-by", "11;3;11;"], ["group-adjacent", "11;3;11;11;"]]) {
    const body = `<xsl:for-each-group select="*/c" ${method}="@n">{current-grouping-key() + 1};</xsl:for-each-group>`;
    const xml = "<r><c n='10'/><c n='2'/><c n='10'/><c n='010'/></r>";
    assert.equal(run(`<xsl:template match="/">${body}</xsl:template>`, xml), expected);
  }
});

Deno.test("xsl:try catches an attribute that it puts where none can go, and writes nothing of its body", () => {
  const attempt = (body) => `<xsl:try>${body}<xsl:catch>{local-name-from-QName($err:code)}</xsl:catch></xsl:try>`;
  const attribute = '<xsl:attribute name="n"/>';
  assert.equal(run(main(`<a>${attempt(attribute)}</a>`)), '<a n=""/>');
  assert.equal(run(main(`<a>${attempt(`<b/>${attribute}`)}</a>`)), "<a>XTDE0410</a>");
  assert.equal(run(main(`<xsl:variable name="v">${attempt(attribute)}</xsl:variable>{$v}`)), "XTDE0420");
  const later = `<xsl:variable name="v" as="item()*">${
    attempt(attribute)
  }</xsl:variable><a>x<xsl:sequence select="$v"/></a>`;
  assert.throws(() => run(main(later)), { code: "XTDE0410" });
});

Deno.test("a streamable merge source gives snapshots, which have ancestors but no siblings", () => {
  const merge = (streamable) =>
    main(`<xsl:merge><xsl:merge-source for-each-source="'a.xml'" select="r/a[1]" streamable="${streamable}">
      <xsl:merge-key select="1"/></xsl:merge-source><xsl:merge-action>{count(../a)}</xsl:merge-action></xsl:merge>`);
  const options = { resolve: () => "<r><a/><a/></r>" };
  assert.deepEqual(["yes", "no"].map((streamable) => run(merge(streamable), undefined, options)), ["1", "2"]);
});
