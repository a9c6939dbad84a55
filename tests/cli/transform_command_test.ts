import assert from "node:assert/strict";
import { existsSync, readFileSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { fine, Folder } from "../support/command.ts";
import { main, module } from "../support/stylesheets.ts";

Deno.test("xylem transform reads a file or standard input, and takes parameters", () => {
  using folder = new Folder({
    "sheets/main.xsl": module(`<xsl:import href="part.xsl"/><xsl:param name="code" as="xs:string"/><xsl:param name="n"/>
      <xsl:template match="a"><xsl:message>a &lt; b</xsl:message><b>{$code} {$n instance of xs:integer}</b></xsl:template>`),
    "sheets/part.xsl": module(
      '<xsl:template match="a" mode="m">m</xsl:template><xsl:template name="t">t</xsl:template>',
    ),
    "a.xml": "<a/>",
  });
  const command = ["transform", "sheets/main.xsl", "-v", "code=12", "-v", "n=3"];
  assert.deepEqual(folder.run([...command, "a.xml"]), { out: "<b>12 true</b>", err: "a < b\n", status: 0 });
  assert.deepEqual(folder.run([...command, "--mode", "m"], "<a/>"), fine("m"));
  assert.deepEqual(folder.run([...command, "--template", "t"]), fine("t"));
});

Deno.test("xylem transform names the file and line of an error", () => {
  using folder = new Folder({ "bad.xsl": module(main('\n\n<xsl:value-of select="1 +"/>')) });
  const { err, status } = folder.run(["transform", "bad.xsl"]);
  assert.match(err, /XPST0003.*in bad\.xsl:3:/s);
  assert.equal(status, 2);
});

Deno.test("xylem transform writes result documents only into the directory that it is given", () => {
  using folder = new Folder({
    "split.xsl": module(
      `<xsl:param name="to"/>${main('<xsl:result-document href="{$to}" method="text">part</xsl:result-document>')}`,
    ),
  });
  folder.permissions = "-RW";
  const split = (to, ...more) => folder.run(["transform", "split.xsl", "--string", `to=${to}`, ...more]);
  assert.match(split("a.txt").err, /--output-dir/);
  assert.deepEqual(split("sub/a.txt", "--output-dir", "out"), fine(""));
  assert.equal(readFileSync(join(folder.path, "out/sub/a.txt"), "utf8"), "part");
  for (const to of ["../a.txt", "%2e%2e/a.txt"]) {
    assert.match(split(to, "--output-dir", "out").err, /outside the output directory/);
  }
  assert.equal(existsSync(join(folder.path, "a.txt")), false);
});

Deno.test("xylem transform takes packages from files and directories", () => {
  const library = (version) =>
    module(
      `<xsl:variable name="v" select="${version}" visibility="public"/>`,
      `name="urn:a" package-version="${version}" version="3.0"`,
    ).replaceAll("xsl:stylesheet", "xsl:package");
  using folder = new Folder({
    "main.xsl": module(`<xsl:use-package name="urn:a"/>${main("{$v}")}`),
    "lib/1.xsl": library(1),
    "lib/2.xsl": library(2),
    "lib/module.xsl": module(""),
  });
  assert.deepEqual(folder.run(["transform", "main.xsl", "--package", "lib/1.xsl"]), fine("1"));
  assert.deepEqual(folder.run(["transform", "main.xsl", "--package", "lib"]), fine("2"));
  assert.match(folder.run(["transform", "main.xsl"]).err, /XTSE3000.*"urn:a".*--package/s);
});

const XSLT1 = 'version="1.0" xmlns:exsl="http://exslt.org/common" extension-element-prefixes="exsl"';
const textSheet = (body, declarations = "") =>
  module(`${declarations}<xsl:output method="text"/><xsl:template match="/">${body}</xsl:template>`, XSLT1);

Deno.test("xylem transform takes xsltproc's parameters and output file", () => {
  using folder = new Folder({
    "s.xsl": textSheet(
      `<xsl:value-of select="concat($a, $b, $c)"/><exsl:document href="{$to}" method="text">side</exsl:document>`,
      '<xsl:param name="a"/><xsl:param name="b"/><xsl:param name="f:c"/><xsl:variable name="c" select="$f:c"/>' +
        `<xsl:param name="to" select="'100% #1.txt'"/>`,
    ),
    "a.xml": "<a n='4'/>",
    "out/kept.txt": "old",
  });
  folder.permissions = "-RW";
  const read = (name) => readFileSync(join(folder.path, name), "utf8");
  const run = (...more) => folder.run(["transform", "--nonet", ...more, "s.xsl", "a.xml"]);
  const parameters = ["--stringparam", "a", "-'\"", "--param", "b", "/a/@n * 2", "--param", "f:c", "'x'"];
  assert.deepEqual(run("-o", "out/r.txt", ...parameters), fine(""));
  assert.deepEqual([read("out/r.txt"), read("out/100% #1.txt")], ["-'\"8x", "side"]);
  assert.deepEqual(run("-o", "new/", "--param", "a", "1"), fine("1"));
  assert.equal(read("new/100% #1.txt"), "side");
  assert.match(run("--param", "a", "two words").err, /use --stringparam/);
  symlinkSync(folder.path, join(folder.path, "out/link"));
  for (const to of ["../x.txt", "link/x.txt", join(folder.path, "x.txt")]) {
    assert.match(run("-o", "out/kept.txt", "--stringparam", "to", to).err, /outside the output directory/);
  }
  assert.deepEqual([read("out/kept.txt"), existsSync(join(folder.path, "x.txt"))], ["old", false]);
});

Deno.test("xylem transform reads a stylesheet's entities, and says when a source's DTD is not read", () => {
  using folder = new Folder({
    "s.xsl": `<!DOCTYPE x [<!ENTITY % e SYSTEM "e.ent">%e;]>${textSheet('&word;<xsl:value-of select="*/@n"/>')}`,
    "e.ent": '<!ENTITY word "n=">',
    "a.dtd": '<!ATTLIST a n CDATA "7">',
    "a.xml": '<?xml-stylesheet type="text/xsl" href="s.xsl"?><!DOCTYPE a SYSTEM "a.dtd"><a/>',
    "secret.xml": '<?xml-stylesheet type="text/xsl" href="s.xsl"?><!DOCTYPE a [<!ENTITY s SYSTEM "s.txt">]><a>&s;</a>',
    "s.txt": "secret",
  });
  const err = "xylem: The DTD or entity a.dtd was not read. Add --load-dtd to read it.\n";
  assert.deepEqual(folder.run(["transform", "s.xsl", "a.xml"]), { out: "n=", err, status: 0 });
  assert.deepEqual(folder.run(["transform", "--load-dtd", "a.xml"]), fine("n=7"));
  assert.deepEqual(folder.run(["transform", "--novalid", "a.xml"]), fine("n="));
  const refused = folder.run(["transform", "secret.xml"]);
  assert.deepEqual([refused.status, /resolve/.test(refused.err), /--load-dtd/.test(refused.err)], [2, false, true]);
});

Deno.test("the command line finds files through catalogs, and includes them", () => {
  using folder = new Folder({
    "s.xsl": module('<xsl:import href="urn:lib"/>', XSLT1),
    "lib/lib.xsl": textSheet(`<xsl:value-of select="concat(., document('../a.xml'))"/>`),
    "lib/catalog.xml":
      `<catalog xmlns="urn:oasis:names:tc:entity:xmlns:xml:catalog"><uri name="urn:lib" uri="lib.xsl"/></catalog>`,
    "a.xml": '<a><include xmlns="http://www.w3.org/2001/XInclude" href="b.xml"/></a>',
    "b.xml": "<b>in</b>",
  });
  const command = ["transform", "--xinclude", "s.xsl", "a.xml"];
  assert.match(folder.run(command).err, /urn:lib.*--catalog/s);
  assert.deepEqual(folder.run([...command, "--catalog", "lib/catalog.xml"]), fine("inin"));
  assert.deepEqual(folder.run(["transform", "--catalog", "lib/catalog.xml", "urn:lib", "b.xml"]).out, "in");
  assert.match(folder.run([...command, "--catalog", "none.xml"]).err, /none.xml: No such file/);
  assert.deepEqual(folder.run(["--xinclude", "string(//b)", "a.xml"]), fine("in\n"));
  folder.permissions = "-RE";
  folder.environment = { XML_CATALOG_FILES: "none.xml lib/catalog.xml" };
  assert.deepEqual(folder.run(command), fine("inin"));
});

Deno.test("a collection's URI selects files, and may recurse", () => {
  using folder = new Folder({ "d/a.xml": "<a/>", "d/b.svg": "<b/>", "d/e/c.svg": "<c/>", "d/n.json": "[4]" });
  const names = (query) => folder.run([`string-join(collection('d${query}')/*/name())`]);
  assert.deepEqual(names(""), fine("a\n"));
  assert.deepEqual(names("/?select=*.(svg|xml);recurse=yes"), fine("abc\n"));
  assert.deepEqual(
    folder.run(["collection('d?select=?.json')?1, count(uri-collection('d?recurse=yes'))"]),
    fine("4\n4\n"),
  );
  assert.match(names("?selct=*").err, /no parameter "selct"/);
});

Deno.test("xylem transform gives XSLT 1.0 an unparsed entity as a path, named as the source was", () => {
  using folder = new Folder({
    "logo.xsl": module(
      `<xsl:template match="/"><xsl:value-of select="unparsed-entity-uri('logo')"/></xsl:template>`,
      'version="1.0"',
    ),
    "book/a.xml": '<!DOCTYPE a [<!NOTATION gif SYSTEM "gif"><!ENTITY logo SYSTEM "logo.gif" NDATA gif>]><a/>',
  });
  assert.deepEqual(folder.run(["transform", "logo.xsl", "book/a.xml"]), fine("book/logo.gif"));
  assert.match(folder.run(["transform", "logo.xsl", join(folder.path, "book/a.xml")]).out, /^\/.+\/book\/logo\.gif$/);
});
