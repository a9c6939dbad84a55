import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { compileStylesheet, transformLibrary } from "../../core/xslt/mod.ts";
import { evaluate, library, parseXml } from "../../mod.ts";
import { main, module, run, sheet, streamed } from "../support/stylesheets.ts";

const PRODUCTS = parseXml(`<products>
  <product name="Fern" price="12" stock="3"/><product name="Moss" price="4" stock="20"/>
  <product name="Aloe" price="9.5" stock="1"/></products>`);

Deno.test("products are sorted by a key that a parameter supplies, through xsl:evaluate inside xsl:sort", () => {
  const sorter = sheet(`<xsl:param name="key" as="xs:string" required="yes"/>
    <xsl:template match="products">
      <xsl:value-of separator=",">
        <xsl:for-each select="product">
          <xsl:sort><xsl:evaluate xpath="$key" context-item="."/></xsl:sort>
          <xsl:sequence select="@name"/>
        </xsl:for-each>
      </xsl:value-of>
    </xsl:template>`);
  const by = (key) => sorter.transform(PRODUCTS, { variables: { key } }).string();
  assert.equal(by("@name"), "Aloe,Fern,Moss");
  assert.equal(by("number(@price)"), "Moss,Aloe,Fern");
  assert.equal(by("-(@price * @stock)"), "Moss,Fern,Aloe");
  assert.throws(() => by("@price +"), { code: "XTDE3160" });
  assert.throws(() => sorter.transform(PRODUCTS), { code: "XTDE0050" });
});

Deno.test("an element is checked against rules from a file, with xsl:evaluate inside xsl:try", () => {
  const checker = sheet(
    `<xsl:template match="/">
      <xsl:variable name="product" select="//product[1]"/>
      <xsl:for-each select="unparsed-text-lines('../fixtures/product_rules.txt')">
        <xsl:try>
          <xsl:variable name="holds" as="xs:boolean"><xsl:evaluate xpath="." context-item="$product"/></xsl:variable>
          <xsl:if test="not($holds)"><false rule="{.}"/></xsl:if>
          <xsl:catch><error rule="{.}" code="{local-name-from-QName($err:code)}"/></xsl:catch>
        </xsl:try>
      </xsl:for-each>
    </xsl:template>`,
    { baseUri: import.meta.url },
  );
  assert.equal(
    checker.transform(PRODUCTS, { resolve: (uri) => readFileSync(new URL(uri)) }).serialize(),
    '<false rule="@stock = 0"/>' + '<error rule="xs:date(@name) lt current-date()" code="FORG0001"/>' +
      '<error rule="@price idiv 0 = 1" code="FOAR0001"/>' + '<error rule="@price =" code="XTDE3160"/>' +
      '<false rule="exists(@colour)"/>',
  );
});

Deno.test("the target of xsl:evaluate sees its parameters and the public functions, and nothing else", () => {
  const evaluator = sheet(`<xsl:param name="xpath"/><xsl:variable name="secret" select="1"/>
    <xsl:function name="f:open" visibility="public"><xsl:param name="n"/><xsl:sequence select="$n + 1"/></xsl:function>
    <xsl:function name="f:closed"><xsl:sequence select="0"/></xsl:function>
    ${
    main(`<xsl:evaluate xpath="$xpath" with-params="map { xs:QName('b'): 10 }">
      <xsl:with-param name="a" select="1"/><xsl:with-param name="b" select="2"/></xsl:evaluate>`)
  }`);
  const of = (xpath) => evaluator.transform(null, { variables: { xpath } }).string();
  assert.equal(of("f:open($a + $b)"), "12");
  assert.throws(() => of("$secret"), { code: "XPST0008" });
  assert.throws(() => of("f:closed()"), { code: "XTDE3160", message: /Unknown function f:closed/ });
  assert.throws(() => of("."), { code: "XPDY0002" });
});

Deno.test("dynamicEvaluation: false turns xsl:evaluate off, in the stylesheets of fn:transform too", () => {
  const off = { dynamicEvaluation: false };
  const plain = main(`<xsl:evaluate xpath="'1'"/>`);
  assert.throws(() => sheet(plain, off).transform(), { code: "XTDE3175" });
  const withFallback = main(
    `<xsl:evaluate xpath="'1'"><xsl:fallback>{element-available('xsl:evaluate')}</xsl:fallback></xsl:evaluate>`,
  );
  assert.equal(sheet(withFallback, off).transform().string(), "false");
  const outer = `<xsl:param name="xsl"/>${
    main(`<xsl:sequence select="transform(map { 'stylesheet-text': $xsl })?output"/>`)
  }`;
  const variables = { xsl: module(plain) };
  assert.equal(sheet(outer).transform(null, { variables }).string(), "1");
  assert.throws(() => sheet(outer, off).transform(null, { variables }), { code: "XTDE3175" });
});

const FUNCTIONS = `<xsl:param name="rate" as="xs:decimal" select="0.2"/>
  <xsl:function name="f:vat" as="xs:decimal" visibility="public">
    <xsl:param name="net" as="xs:decimal"/><xsl:sequence select="$net * $rate"/></xsl:function>
  <xsl:function name="f:sum" as="xs:integer" visibility="public"><xsl:param name="n"/><xsl:param name="total"/>
    <xsl:choose><xsl:when test="$n = 0"><xsl:sequence select="$total"/></xsl:when>
      <xsl:otherwise><xsl:sequence select="f:sum($n - 1, $total + $n)"/></xsl:otherwise></xsl:choose></xsl:function>
  <xsl:function name="f:fibonacci" cache="yes" visibility="public"><xsl:param name="n"/>
    <xsl:sequence select="if ($n lt 2) then $n else f:fibonacci($n - 1) + f:fibonacci($n - 2)"/></xsl:function>
  <xsl:function name="f:hidden"><xsl:sequence select="1"/></xsl:function>`;

Deno.test("sheet.call runs a public function, with tail calls and a cache", () => {
  const functions = sheet(FUNCTIONS);
  assert.equal(functions.call("f:vat", [50]).number(), 10);
  assert.equal(functions.call("Q{urn:f}vat", ["50"], { variables: { rate: 0.1 } }).number(), 5);
  assert.equal(functions.call("f:sum", [100_000, 0], { limits: { depth: 10 } }).number(), 5_000_050_000);
  assert.equal(functions.call("f:fibonacci", [70], { limits: { steps: 10_000 } }).number(), 190_392_490_709_135);
  assert.throws(() => functions.call("f:hidden"), { code: "XTDE0041", message: /visibility="public"/ });
  assert.throws(() => functions.call("f:vat", [true]), { code: "XPTY0004" });
});

Deno.test("sheet.functions is a library for expressions and other stylesheets", () => {
  const { functions } = sheet(FUNCTIONS);
  const options = { namespaces: { f: "urn:f" }, functions: [functions] };
  assert.deepEqual(functions.list().map(({ name }) => name), ["Q{urn:f}vat", "Q{urn:f}sum", "Q{urn:f}fibonacci"]);
  assert.equal(evaluate("sum(//@price ! f:vat(.))", PRODUCTS, options).string(), "5.1");
  assert.throws(() => evaluate("f:hidden()", null, options), { code: "XPST0017" });
  assert.equal(sheet(main("{f:vat(5)}"), { functions: [functions] }).transform().string(), "1");
});

Deno.test("override-extension-function places a function before or after the host's", () => {
  const host = library("urn:f").define("who() as xs:string", () => "host");
  const who = (overrides, functions) =>
    sheet(
      `<xsl:function name="f:who" override-extension-function="${overrides}">sheet</xsl:function>
      ${main("{f:who()} {function-available('f:who', 0)} {function-available('f:who', 1)}")}`,
      { functions },
    ).transform().string();
  assert.equal(who("yes", [host]), "sheet true false");
  assert.equal(who("no", [host]), "host true false");
  assert.equal(who("no", []), "sheet true false");
});

Deno.test("errors name the stylesheet's file and line", () => {
  const compile = (part) =>
    sheet(`\n<xsl:include href="part.xsl"/>`, { baseUri: "file:///sheets/main.xsl", resolve: () => module(part) });
  const place = (line) => ({ uri: "file:///sheets/part.xsl", line, message: new RegExp(`part\\.xsl:${line}:`) });
  assert.throws(() => compile(main(`\n\n<xsl:value-of select="uper-case('a')"/>`)), { code: "XPST0017", ...place(3) });
  assert.throws(() => compile(main("\n<xsl:if/>")), { code: "XTSE0010", ...place(2) });
  assert.throws(() => compile(`\n\n\n<xsl:template match="a/.."/>`), { code: "XTSE0340", ...place(4) });
  assert.throws(() => compile(main(`<a>\n<b c="{1 idiv 0}"/></a>`)).transform(), { code: "FOAR0001", ...place(2) });
  assert.throws(() => compile(main(`<a>b\n\n<xsl:attribute name="c"/></a>`)).transform(), {
    code: "XTDE0410",
    ...place(3),
  });
  assert.throws(() => sheet(`\n<xsl:import href="a.xsl"/>`), { code: "XTSE0165", line: 2, message: /`resolve`/ });
});

Deno.test("schemas, and packages that are not supplied, are refused", () => {
  assert.throws(() => sheet('<xsl:use-package name="urn:p"/>'), { code: "XTSE3000", message: /"urn:p"/ });
  assert.throws(() => sheet("<xsl:import-schema/>"), { code: "XTSE1650" });
});

Deno.test("limits hold, and xsl:try does not catch them", () => {
  const guarded = (body) => main(`<xsl:try>${body}<xsl:catch>caught</xsl:catch></xsl:try>`);
  const exceeds = (declarations, limits, name) =>
    assert.throws(() => run(declarations, undefined, { limits }), {
      code: "XPDY0130",
      message: new RegExp(`"${name}"`),
    });
  const again = '<xsl:call-template name="again"/>';
  exceeds(`<xsl:template name="again">${again}</xsl:template>${guarded(again)}`, { steps: 10_000 }, "steps");
  exceeds(`<xsl:template name="again"><a>${again}</a></xsl:template>${guarded(again)}`, undefined, "depth");
  exceeds(guarded(`<xsl:evaluate xpath="'count((1 to 1000000)[. mod 2 = 0])'"/>`), { steps: 10_000 }, "steps");
  exceeds(main('<xsl:for-each select="1 to 1000000"><a/></xsl:for-each>'), { bytes: 100_000 }, "bytes");
  exceeds(guarded('<xsl:for-each select="1 to 1000"><a/></xsl:for-each>'), { items: 100 }, "items");
  const messages = '<xsl:for-each select="1 to 100000"><xsl:message select="string-join(1 to 200)"/></xsl:for-each>';
  exceeds(main(messages), { memory: 2_000_000 }, "memory");
  const endless = `<xsl:variable name="x" static="yes" select="count((1 to 10000000)[. mod 2 = 0])"/>`;
  assert.throws(() => sheet(endless, { limits: { steps: 10_000 } }), { code: "XPDY0130" });
});

Deno.test("templates recurse as deep as the limit allows, however their results are used", () => {
  const call = '<xsl:call-template name="down"><xsl:with-param name="n" select="$n - 1"/></xsl:call-template>';
  const depthOf = (as, body) =>
    run(
      `<xsl:variable name="n" select="2501"/>${
        main(`<xsl:variable name="all">${call}</xsl:variable>{string-length($all)}`)
      }
      <xsl:template name="down" ${as}><xsl:param name="n"/><xsl:if test="$n > 0">${body}</xsl:if></xsl:template>`,
    );
  assert.equal(depthOf("", `<a>${call}</a>x`), "2500");
  assert.equal(depthOf('as="node()*"', `${call}x`), "2500");
  assert.equal(depthOf("", `<xsl:variable name="rest">${call}</xsl:variable>x{$rest}`), "2500");
  assert.equal(depthOf("", `<xsl:try>${call}x<xsl:catch/></xsl:try>`), "2500");
  const deep = "<a>".repeat(900) + "</a>".repeat(900);
  assert.equal(run('<xsl:template match="a"><b><xsl:apply-templates/></b>x</xsl:template>', deep).length, 900 * 8 - 3);
});

Deno.test("nothing is read without resolve, and transformAsync waits for it", async () => {
  const reader = sheet(`<xsl:key name="by" match="p" use="doc(@href)"/>
    <xsl:template match="/"><xsl:message>begun</xsl:message><r>{key('by', 'b.xml')/@href} {document('c.xml')}</r></xsl:template>`);
  const source = parseXml('<l><p href="a.xml"/><p href="b.xml"/></l>');
  assert.throws(() => reader.transform(source), { code: "FODC0002" });
  const asked = [];
  const result = await reader.transformAsync(source, {
    resolve: (uri) => (asked.push(uri), Promise.resolve(`<d>${uri}</d>`)),
  });
  assert.equal(result.serialize(), "<r>b.xml c.xml</r>");
  assert.deepEqual([asked, result.messages.map(String)], [["a.xml", "b.xml", "c.xml"], ["begun"]]);
});

Deno.test("result documents and messages are returned to the caller", async () => {
  const splitter = sheet(`<xsl:template match="/"><index/><xsl:message>{count(//product)} products</xsl:message>
    <xsl:for-each select="//product">
      <xsl:result-document href="{@name}.txt" method="text" encoding="iso-8859-1">£{@price}</xsl:result-document>
    </xsl:for-each></xsl:template>`);
  const { documents, messages } = splitter.transform(PRODUCTS);
  assert.deepEqual([...documents.keys()], ["Fern.txt", "Moss.txt", "Aloe.txt"]);
  assert.deepEqual([documents.get("Moss.txt").serialize(), [...documents.get("Moss.txt").bytes()]], ["£4", [
    0xa3,
    0x34,
  ]]);
  assert.deepEqual(messages.map(String), ["3 products"]);
  const uris = [];
  const options = { baseOutputUri: "https://example.org/out/", onDocument: (uri) => uris.push(uri) };
  assert.equal(await streamed(splitter, PRODUCTS, options), "<index/>");
  assert.equal(uris[0], "https://example.org/out/Fern.txt");
  await assert.rejects(streamed(splitter, PRODUCTS), { message: /onDocument/ });
  assert.throws(() => run(main('<xsl:message terminate="yes">No more</xsl:message>')), {
    code: "XTMM9000",
    message: /No more/,
  });
});

Deno.test("a transformation begins where its options say", () => {
  const declarations = `<xsl:param name="debug" static="yes" select="false()"/>
    <xsl:template name="f:go"><xsl:param name="a"/><xsl:param name="b" tunnel="yes"/><xsl:sequence select="$a, $b"/></xsl:template>
    <xsl:template match="." mode="m" use-when="$debug">debug {.}</xsl:template>`;
  const options = { initialTemplate: "f:go", templateParameters: { a: 1 }, tunnelParameters: { b: "x" } };
  assert.equal(sheet(declarations).transform(null, options).serialize(), "1 x");
  assert.deepEqual(sheet(declarations).transform(null, { ...options, buildTree: false }).toArray(), [1, "x"]);
  assert.equal(
    sheet(declarations, { staticParameters: { debug: true } }).transform(7, { initialMode: "m" }).string(),
    "debug 7",
  );
  assert.throws(() => sheet(declarations).transform(7, { initialMode: "m" }), { code: "XTDE0045" });
  assert.throws(() => sheet(declarations).transform(), { code: "XTDE0040" });
});

Deno.test("a stream is computed as it is read, through templates and built-in rules", async () => {
  let calls = 0;
  const counter = library("urn:f").define("count() as xs:integer", () => ++calls);
  const rows = sheet(
    `<xsl:mode on-no-match="shallow-copy"/><xsl:template match="row"><xsl:copy>{f:count()}</xsl:copy></xsl:template>`,
    { functions: [counter] },
  );
  const stream = rows.stream(parseXml(`<table>${"<row/>".repeat(50_000)}</table>`));
  assert.equal(calls, 0);
  const reader = stream.getReader();
  assert.match(new TextDecoder().decode((await reader.read()).value), /^<table><row>1<\/row>/);
  assert.ok(calls > 0 && calls < 5000, `${calls} rows were made for one chunk`);
  await reader.cancel();
});

Deno.test("a stream and a result serialize alike", async () => {
  const cases = [
    [main("<xsl:comment>c</xsl:comment><html><br/></html>"), /^<!--c-->\s*<!DOCTYPE html>\s*<html><br><\/html>$/],
    [`<xsl:output method="xml"/>${main("<a/>")}`, /^<\?xml version="1.0" encoding="UTF-8"\?><a\/>$/],
    [`<xsl:output method="json"/>${main("<xsl:sequence select='[1, 2]'/>")}`, /^\[1,2\]$/],
    [`<xsl:output method="text" item-separator="|"/>${main("<xsl:sequence select='1 to 3'/>")}`, /^1\|2\|3$/],
    [main('<xsl:result-document method="text"><a>&lt;</a></xsl:result-document>'), /^<$/],
    [main('<a>&lt;<xsl:text disable-output-escaping="yes">&lt;b/></xsl:text>&lt;</a>'), /^<a>&lt;<b\/>&lt;<\/a>$/],
  ];
  for (const [declarations, expected] of cases) {
    assert.match(run(declarations), expected);
    assert.match(await streamed(sheet(declarations)), expected);
  }
  assert.equal(sheet(cases.at(-1)[0]).transform().string(), "<<b/><", "the tree holds unescaped text like any other");
});

Deno.test("an XSLT 1.0 stylesheet runs unchanged", () => {
  const legacy = compileStylesheet(module(
    `<xsl:key name="by" match="product" use="@stock > 2"/>
    <xsl:template match="/">
      <xsl:value-of select="//@name"/>:<xsl:value-of select="'2' * //@price"/>:<xsl:value-of select="count(key('by', 'true'))"/>
      <xsl:if test="function-available('f:missing')"><xsl:value-of select="f:missing()"/></xsl:if>
    </xsl:template>`,
    'version="1.0"',
  ));
  assert.equal(legacy.transform(PRODUCTS).string(), "Fern:24:2");
});

Deno.test("a document may name its stylesheet in a processing instruction", () => {
  const page = parseXml('<?xml-stylesheet type="text/xsl" href="page.xsl"?><page/>', {
    baseUri: "https://example.org/a.xml",
  });
  const resolve = (uri) => module(`<xsl:template match="page">${uri}</xsl:template>`);
  assert.equal(compileStylesheet(page, { resolve }).transform(page).string(), "https://example.org/page.xsl");
});

Deno.test("fn:transform is a library for XPath, and runs under its caller's limits", () => {
  const call = (xsl, limits) =>
    evaluate("transform(map { 'stylesheet-text': $xsl, 'delivery-format': 'raw' })?output", null, {
      variables: { xsl: module(main(xsl)) },
      functions: [transformLibrary],
      limits,
    });
  assert.deepEqual(call('<xsl:sequence select="1 to 3"/>').toArray(), [1, 2, 3]);
  assert.throws(() => call('<xsl:for-each select="1 to 1000000"><a/></xsl:for-each>', { steps: 50_000 }), {
    code: "XPDY0130",
  });
  assert.throws(() => evaluate("transform(map {})"), { code: "XPST0017" });
});
