import assert from "node:assert/strict";
import { compileStylesheet, compileStylesheetAsync, transformLibraryWith } from "../../core/xslt/mod.ts";
import { evaluate, parseXml } from "../../mod.ts";
import { main, module, sheet } from "../support/stylesheets.ts";

function library(declarations, name = "urn:a", version = "1.0") {
  const attributes = `name="${name}" package-version="${version}" version="3.0" expand-text="yes" declared-modes="no"`;
  return module(declarations, attributes).replaceAll("xsl:stylesheet", "xsl:package");
}

const use = (content = "", name = "urn:a") => `<xsl:use-package name="${name}">${content}</xsl:use-package>`;
const override = (content, name?) => use(`<xsl:override>${content}</xsl:override>`, name);
const accept = (component, names, visibility) =>
  `<xsl:accept component="${component}" names="${names}" visibility="${visibility}"/>`;
const define = (name, select, visibility = "public") =>
  `<xsl:function name="${name}" visibility="${visibility}"><xsl:sequence select="${select}"/></xsl:function>`;

/** The result, which must be the same with the optimizer and without. */
function result(declarations, packages, xml?, options?) {
  const [optimized, plain] = [true, false].map((optimize) =>
    sheet(declarations, { packages, optimize }).transform(xml && parseXml(xml), options).serialize()
  );
  assert.equal(optimized, plain);
  return optimized;
}

Deno.test("an overriding component is called by the used package, and calls xsl:original", () => {
  const base = library(`${define("f:f", "'f'")}
    <xsl:variable name="v" select="'v'" visibility="public"/>
    <xsl:attribute-set name="s" visibility="public"><xsl:attribute name="a">1</xsl:attribute></xsl:attribute-set>
    <xsl:template name="t" visibility="public">t</xsl:template>
    <xsl:template name="all" visibility="final">
      <r xsl:use-attribute-sets="s">{f:f()} {$v} <xsl:call-template name="t"/></r>
    </xsl:template>`);
  const all = main('<xsl:call-template name="all"/>');
  assert.equal(result(use() + all, base), '<r a="1">f v t</r>');
  const overrides = override(`${define("f:f", "xsl:original() || xsl:original#0()")}
    <xsl:variable name="v" select="$xsl:original || 2"/>
    <xsl:attribute-set name="s" use-attribute-sets="xsl:original"><xsl:attribute name="b">2</xsl:attribute></xsl:attribute-set>
    <xsl:template name="t">(<xsl:call-template name="xsl:original"/>)</xsl:template>`);
  assert.equal(result(overrides + all, base), '<r a="1" b="2">ff v2 (t)</r>');
});

Deno.test("overriding passes through a package in between, and each use is overridden apart", () => {
  const base = library(define("f:word", "'a'") + define("f:say", "f:word()"));
  const between = (name) =>
    library(
      override(define("f:word", `xsl:original() || '${name}'`)) + define(`f:${name}`, "f:say()"),
      `urn:${name}`,
    );
  const top = override(define("f:word", "xsl:original() || '!'"), "urn:b") +
    use(accept("function", "f:word#0", "hidden"), "urn:c") + main("{f:b()} {f:c()}");
  assert.equal(result(top, [base, between("b"), between("c")]), "ab! ac");
});

Deno.test("the rules of a using package come before those of the used one, whatever their priority", () => {
  const base = library(`<xsl:mode name="m" visibility="public"/>
    <xsl:template match="a" mode="m">[<xsl:apply-templates mode="m"/>]</xsl:template>
    <xsl:template match="b" mode="m" priority="9">b</xsl:template>
    <xsl:template match="b">private</xsl:template>`);
  const top = override('<xsl:template match="*" mode="m">*<xsl:next-match/></xsl:template>') +
    '<xsl:template match="/"><xsl:apply-templates mode="m"/><xsl:apply-templates/></xsl:template>';
  assert.equal(result(top, base, "<a><b>text</b></a>"), "*[*b]text");
});

Deno.test("private components, keys and the global context item stay within their package", () => {
  const base = library(`${define("f:own", "1", "private")}${define("f:get", "f:own()")}
    <xsl:key name="k" match="*" use="1"/><xsl:variable name="root" select="name(*)" visibility="public"/>`);
  assert.equal(result(use() + define("f:own", "2") + main("{f:get()}{f:own()}"), base), "12");
  const rule = (body) => `${use()}<xsl:template match="/">${body}</xsl:template>`;
  assert.throws(() => result(rule("{key('k', 1)}"), base, "<a/>"), { code: "XTDE1260" });
  assert.throws(() => result(rule("{$root}"), base, "<a/>"), { code: "XPDY0002" });
});

Deno.test("what is accepted can be reached from outside only if it is accepted as public", () => {
  const packages = library(`${define("f:f", "7")}<xsl:template name="t" visibility="public">t</xsl:template>`);
  const [closed, open] = ["", accept("*", "*", "public")].map((content) => sheet(use(content), { packages }));
  assert.equal(open.call("f:f").number(), 7);
  assert.equal(open.transform(null, { initialTemplate: "t" }).serialize(), "t");
  assert.throws(() => closed.call("f:f"), { code: "XTDE0041" });
  assert.throws(() => closed.transform(null, { initialTemplate: "t" }), { code: "XTDE0040" });
});

Deno.test("in a used package, function-lookup finds its own function, and xsl:evaluate the overriding one", () => {
  const base = library(`${define("f:f", "1")}<xsl:template name="t" visibility="public">
    <xsl:value-of select="function-lookup(xs:QName('f:f'), 0)()"/><xsl:evaluate xpath="'f:f()'"/></xsl:template>`);
  assert.equal(result(override(define("f:f", "2", "private")) + main('<xsl:call-template name="t"/>'), base), "12");
});

Deno.test("the caller sets the parameters of a used package, unless they are overridden", () => {
  const base = library(`<xsl:param name="p" as="xs:integer" required="yes"/>${define("f:p", "$p")}`);
  assert.deepEqual(sheet(use(), { packages: base }).parameterTypes, { p: "xs:integer" });
  assert.equal(result(use() + main("{f:p()}"), base, undefined, { variables: { p: 3 } }), "3");
  assert.throws(() => result(use() + main(""), base), { code: "XTDE0050" });
  assert.equal(result(override('<xsl:variable name="p" as="xs:integer" select="4"/>') + main("{f:p()}"), base), "4");
});

Deno.test("the highest version in the range is used", () => {
  const packages = ["1", "1.2.0", "1.10", "2.0-beta", "2.0-alpha", "2", "3.1"]
    .map((version) => library(define("f:version", `'${version}'`), "urn:a", version));
  const chosen = (range) =>
    result(`<xsl:use-package name="urn:a" package-version="${range}"/>${main("{f:version()}")}`, packages);
  const ranges = {
    "*": "3.1",
    "1.0.0": "1",
    "1.*": "1.10",
    "1.2.*": "1.2.0",
    "2+": "3.1",
    "to 1.9": "1.2.0",
    "to 1.*": "1.10",
    "1 to 2.0-gamma": "2.0-beta",
    "1, 2.0-alpha": "2.0-alpha",
    "2.*": "2",
  };
  assert.deepEqual(Object.fromEntries(Object.keys(ranges).map((range) => [range, chosen(range)])), ranges);
  assert.throws(() => chosen("4+"), {
    code: "XTSE3000",
    message: /"urn:a" in the version 4\+.*supplied are 1, 1\.2\.0/s,
  });
  assert.throws(() => chosen("newest"), { code: "XTSE0020" });
});

Deno.test("faults in the use of a package are static errors", () => {
  const packages = [
    library(`${define("f:open", "1")}${define("f:shut", "1", "final")}<xsl:mode name="m" visibility="public"/>
      <xsl:template name="later" visibility="abstract"/>`),
    library(use("", "urn:loop"), "urn:loop"),
  ];
  const faults = [
    ["XTSE3000", use("", "urn:absent")],
    ["XTSE3005", use("", "urn:loop")],
    ["XTSE3030", use(accept("variable", "absent", "public"))],
    ["XTSE3040", use(accept("function", "f:shut#0", "public"))],
    ["XTSE3050", use() + define("f:open", "2")],
    ["XTSE3050", use() + use()],
    ["XTSE3050", `${use()}<xsl:template match="a" mode="m"/>`],
    ["XTSE3055", override(define("f:open", "2")) + define("f:open", "3")],
    ["XTSE3058", override(define("f:absent", "2"))],
    ["XTSE3060", override(define("f:shut", "2"))],
    ["XTSE3070", override('<xsl:function name="f:open" as="xs:string">a</xsl:function>')],
    ["XTSE3075", override('<xsl:template name="later"><xsl:call-template name="xsl:original"/></xsl:template>')],
    ["XTSE3080", use(accept("template", "later", "abstract"))],
    ["XTSE3440", override('<xsl:template match="a"/>')],
    ["XTSE3460", override('<xsl:template match="a" mode="m"><xsl:apply-imports/></xsl:template>')],
    ["XPST0017", use(accept("function", "*", "hidden")) + main("{f:open()}")],
  ];
  for (const [code, declarations] of faults) assert.throws(() => sheet(declarations, { packages }), { code }, code);
  assert.throws(() => sheet(use()), /Supply it through `packages`/);
  assert.throws(() => sheet(use(), { packages: () => 1 }), { code: "XYLM0001" });
});

Deno.test("packages and their modules can be awaited, and each is asked for once", async () => {
  const asked = [];
  const sources = {
    "urn:a": { source: library(use("", "urn:b") + define("f:a", "f:b() + 1")) },
    "urn:b": { source: library('<xsl:include href="part.xsl"/>', "urn:b"), baseUri: "file:///b/main.xsl" },
  };
  const options = {
    packages: (name, version) => (asked.push(`${name} ${version}`), Promise.resolve(sources[name])),
    resolve: (uri) => (asked.push(uri), Promise.resolve(module(define("f:b", "1")))),
  };
  const source = module(use() + main("{f:a()}"));
  assert.equal((await compileStylesheetAsync(source, options)).transform().serialize(), "2");
  assert.deepEqual(asked, ["urn:a *", "urn:b *", "file:///b/part.xsl"]);
  assert.throws(() => compileStylesheet(source, options), { code: "XYLM0004" });
});

Deno.test("fn:transform finds a package by its name and version", async () => {
  const packages = ["1", "2"].map((version) =>
    library(`<xsl:template name="t" visibility="public">${version}</xsl:template>`, "urn:a", version)
  );
  const call = (version) =>
    `transform(map { 'package-name': 'urn:a', 'package-version': '${version}', 'initial-template': xs:QName('t') })?output`;
  const caller = main(`<xsl:value-of select="${call("1")}, ${call("*")}"/>`);
  assert.equal(result(caller, packages), "1 2");
  const waiting = sheet(caller, { packages: () => Promise.resolve(packages) });
  assert.equal((await waiting.transformAsync()).serialize(), "1 2");
  const functions = [transformLibraryWith({ packages })];
  assert.equal(evaluate(call("1"), null, { functions }).string(), "1");
  assert.throws(() => evaluate(call("3"), null, { functions }), { code: "FOXT0002" });
});
