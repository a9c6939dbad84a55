import assert from "node:assert/strict";
import { compileSchema } from "../../core/schema/mod.ts";
import { compileStylesheet, compileStylesheetAsync, restoreStylesheet, transformLibrary } from "../../core/xslt/mod.ts";
import { evaluate, parseXml } from "../../mod.ts";
import { order, schema, XML, XSD } from "./orders.ts";
import { IMPORT_SCHEMA, main, moduleOf, sheetOf, textOf } from "./stylesheets.ts";

const XS = 'xmlns:xs="http://www.w3.org/2001/XMLSchema"';
const FILES = {
  "file:///s/outer.xsd":
    `<xs:schema ${XS} targetNamespace="urn:o"><xs:include schemaLocation="parts/o.xsd"/></xs:schema>`,
  "file:///s/parts/o.xsd": XSD,
};
const LOCATED = '<xsl:import-schema namespace="urn:o" schema-location="outer.xsd"/>';
const LOADING = { loadSchema: compileSchema, baseUri: "file:///s/main.xsl", resolve: (uri) => FILES[uri] };
const PROBE = main("{o:money('1.50') instance of xs:decimal} {count(//schema-element(note))}");

Deno.test("without schemas, a stylesheet can neither import nor validate, and its source has no types", () => {
  assert.throws(() => compileStylesheet(moduleOf(IMPORT_SCHEMA)), { code: "XTSE1650", message: /`schemas`/ });
  assert.throws(() => compileStylesheet(moduleOf(main('<a xsl:type="xs:int"/>'))), { code: "XTSE1660" });
  const probe = moduleOf(main("{system-property('xsl:is-schema-aware')}"));
  const total = compileStylesheet(moduleOf(main("{sum(//@price)}")));
  assert.equal(total.transform(order).string(), "10.299999999999999");
  assert.equal(compileStylesheet(probe).transform(parseXml(XML)).string(), "no");
  assert.equal(compileStylesheet(probe, { schemas: [] }).transform(order).string(), "yes");
});

Deno.test("a stylesheet sees what it imports, in all its modules, but not in static expressions", () => {
  assert.equal(sheetOf(PROBE).transform(order).string(), "true 2");
  assert.throws(() => compileStylesheet(moduleOf(PROBE), { schemas: [schema] }), { code: /XPST00/ });
  const options = { schemas: [schema], resolve: () => moduleOf(IMPORT_SCHEMA) };
  assert.equal(
    compileStylesheet(moduleOf(`${PROBE}<xsl:import href="m"/>`), options).transform(order).string(),
    "true 2",
  );
  assert.equal(
    textOf("{type-available('o:line'), type-available('o:lime'), function-available('o:sku', 1)}"),
    "true false true",
  );
  assert.equal(textOf(`<xsl:text use-when="type-available('o:sku')">seen</xsl:text>`), "");
  const rival = '<xsl:function name="o:sku"><xsl:param name="p"/></xsl:function>';
  assert.throws(() => sheetOf(rival), { code: "XTSE0770" });
});

Deno.test("a location is read through resolve, with what it includes, also asynchronously", async () => {
  assert.equal(compileStylesheet(moduleOf(LOCATED + PROBE), LOADING).transform(order).string(), "true 2");
  const asked = [];
  const resolve = (uri) => (asked.push(uri), Promise.resolve(FILES[uri]));
  const sheet = await compileStylesheetAsync(moduleOf(LOCATED + PROBE), { ...LOADING, resolve });
  assert.equal(sheet.transform(order).string(), "true 2");
  assert.deepEqual(asked, Object.keys(FILES));
  assert.throws(() => compileStylesheet(moduleOf(LOCATED), { ...LOADING, resolve }), { code: "XYLM0004" });
});

Deno.test("the imports of a package are compiled together, inline ones too", () => {
  const inline = `<xsl:import-schema><xs:schema targetNamespace="urn:f"><xs:import namespace="urn:o"/>
    <xs:element name="aside" substitutionGroup="o:note"/></xs:schema></xsl:import-schema>`;
  const body = main(`<xsl:variable name="v" as="element()"><f:aside xsl:validation="strict"/></xsl:variable>
    <xsl:value-of select="$v instance of schema-element(note)"/>`);
  assert.equal(compileStylesheet(moduleOf(inline + LOCATED + body), LOADING).transform(order).string(), "true");
  assert.throws(() => compileStylesheet(moduleOf(inline), { schemas: [] }), {
    code: "XTSE0220",
    message: /loadSchema/,
  });
});

Deno.test("a fault in an import has its place, and one that finds nothing says so", () => {
  const compile = (content, options) => () => compileStylesheet(moduleOf(content), { ...LOADING, ...options });
  const broken = '<xs:schema><xs:element name="a" type="nothing"/></xs:schema>';
  assert.throws(compile(`<xsl:import-schema>${broken}</xsl:import-schema>`), {
    code: "XTSE0220",
    line: 3,
    message: /nothing/,
  });
  assert.throws(compile(`<xsl:import-schema namespace="urn:x">${broken}</xsl:import-schema>`), { code: "XTSE0215" });
  assert.throws(compile(LOCATED.replace("urn:o", "urn:x")), {
    code: "XTSE0220",
    message: /target namespace is "urn:o"/,
  });
  const warnings = [];
  const absent = LOCATED.replace("outer", "absent");
  compile(absent, { onWarning: ({ code }) => warnings.push(code) })();
  assert.deepEqual(warnings, ["XTSE0220"]);
  assert.throws(compile(absent + PROBE), { code: /XPST00/, message: /No schema was found for "urn:o"/ });
});

Deno.test("each package has its own imports", () => {
  const library = moduleOf(
    `${LOCATED}<xsl:function name="f:price" visibility="public"><xsl:sequence select="o:money('0.10')"/></xsl:function>`,
    'name="urn:library"',
    "package",
  );
  const options = { ...LOADING, packages: () => ({ source: library, baseUri: "file:///s/library.xsl" }) };
  const using = (text) => compileStylesheet(moduleOf(`<xsl:use-package name="urn:library"/>${main(text)}`), options);
  const sheet = using("{f:price() * 3}");
  assert.equal(sheet.transform(order).string(), "0.3");
  assert.equal(restoreStylesheet(sheet.snapshot(), { loadSchema: compileSchema }).transform(order).string(), "0.3");
  assert.throws(() => using("{o:money(1)}"), { code: "XPST0017" });
});

Deno.test("a stored stylesheet holds the schemas that it read, and must be given the others", () => {
  const located = compileStylesheet(moduleOf(LOCATED + PROBE), LOADING).snapshot();
  const restored = restoreStylesheet(located, { loadSchema: compileSchema });
  assert.equal(restored.transform(order).string(), "true 2");
  assert.deepEqual(restored.snapshot(), located);
  const given = sheetOf(PROBE).snapshot();
  assert.equal(restoreStylesheet(given, { schemas: [schema] }).transform(order).string(), "true 2");
  assert.throws(() => restoreStylesheet(given), { code: "XTSE1650", message: /restoreStylesheet/ });
  assert.throws(() => restoreStylesheet(given, { loadSchema: compileSchema }), { code: "XTSE0220", message: /urn:o/ });
});

Deno.test("xsl:evaluate sees the imported components only if it is schema-aware, and typed values always", () => {
  const evaluating = (xpath, aware) => `<xsl:evaluate xpath="'${xpath}'" context-item="." schema-aware="${aware}"/>`;
  for (const xpath of ["o:money(2)", "count(//schema-element(note))", "2 cast as o:even"]) {
    assert.equal(textOf(evaluating(xpath, "yes")), "2");
    assert.throws(() => textOf(evaluating(xpath, "yes") + evaluating(xpath, "{false()}")), {
      code: xpath.includes("schema-") ? "XPST0008" : "XTDE3160",
    });
  }
  assert.equal(textOf(evaluating("sum(//@price)", "no")), "10.3");
});

Deno.test("what one run evaluates leaves no warning for the next", () => {
  const sheet = sheetOf(
    main(`<xsl:evaluate xpath="'//schema-element(line)/@prise'" context-item="." schema-aware="yes"/>`),
  );
  sheet.transform(order);
  sheet.transform(order, { onWarning: ({ message }) => assert.fail(message) });
  assert.equal(sheet.transform(order).string(), "");
});

Deno.test("the functions of a stylesheet without schemas use the types of a typed caller's nodes", () => {
  const { functions } = compileStylesheet(
    moduleOf(`<xsl:param name="n" static="yes" select="1"/>
    <xsl:function name="f:total" visibility="public"><xsl:param name="o"/><xsl:sequence select="sum($o//@price) * $n"/>
    </xsl:function>`),
    { staticParameters: { n: 2 } },
  );
  const total = (source) => evaluate("Q{urn:f}total(.)", source, { functions: [functions] }).string();
  assert.deepEqual([order, parseXml(XML)].map(total), ["20.6", "20.599999999999998"]);
});

Deno.test("a parameter may have an imported type", () => {
  const sheet = sheetOf(`<xsl:param name="p" as="money"/>${main("{$p * 3, $p instance of money}")}`);
  assert.equal(sheet.transform(order, { variables: { p: "0.1" } }).string(), "0.3 true");
  assert.throws(() => sheet.transform(order, { variables: { p: -1 } }), { code: "FORG0001" });
});

Deno.test("fn:transform has the schemas of its caller, unless it is asked to have none", () => {
  const run = (xsl, more = "") =>
    evaluate(`transform(map { 'stylesheet-text': $xsl, 'source-node': . ${more} })?output`, order, {
      variables: { xsl },
      functions: [transformLibrary],
      schemas: [schema],
    }).string();
  assert.equal(run(moduleOf(IMPORT_SCHEMA + PROBE)), "true 2");
  assert.throws(() => run(moduleOf(main("{o:money(1)}"))), { code: "XPST0017" });
  const inline = '<xsl:import-schema><xs:schema><xs:element name="a" default="b"/></xs:schema></xsl:import-schema>';
  const variables = { xsl: moduleOf(inline + main('<a xsl:validation="strict"/>')) };
  const loading = { variables, functions: [transformLibrary], loadSchema: compileSchema };
  assert.equal(
    evaluate("transform(map { 'stylesheet-text': $xsl, 'source-node': . })?output", order, loading).string(),
    "b",
  );
  const basic =
    ", 'requested-properties': map { QName('http://www.w3.org/1999/XSL/Transform', 'is-schema-aware'): false() }";
  assert.equal(run(moduleOf(main("{system-property('xsl:is-schema-aware'), sum(//@price)}")), basic), "no 10.3");
});
