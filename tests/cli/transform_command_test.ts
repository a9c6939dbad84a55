import assert from "node:assert/strict";
import { existsSync, readFileSync } from "node:fs";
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
