import assert from "node:assert/strict";
import { fine, Folder } from "../support/command.ts";
import { module } from "../support/stylesheets.ts";

Deno.test("xylem compile stores a stylesheet, which transform runs without its files", () => {
  using folder = new Folder({
    "main.xsl": module('<xsl:param name="s" static="yes"/><xsl:include href="part.xsl"/>'),
    "part.xsl": module(
      '<xsl:output method="text"/><xsl:param name="p"/><xsl:template match="/">{$s}{$p}</xsl:template>',
    ),
  });
  folder.permissions = "-RW";
  assert.deepEqual(folder.run(["compile", "main.xsl", "--string", "s=a", "-o", "part.xsl"]), fine(""));
  assert.equal(folder.run(["transform", "part.xsl", "--string", "p=b"], "<a/>").out.trim(), "ab");
  assert.match(folder.run(["check", "part.xsl"], "<a/>").err, /XYLM0005: The bytes are not a stored rule set/);
  assert.match(folder.run(["compile", "main.xsl", "-o", "main.xsl"]).err, /would overwrite/);
});

Deno.test("xylem compile stores a phase of Schematron rules, which check takes", () => {
  using folder = new Folder({
    "rules.sch": `<schema xmlns="http://purl.oclc.org/dsdl/schematron"><phase id="p"><active pattern="b"/></phase>
      <pattern id="a"><rule context="a"><assert test="x">No x.</assert></rule></pattern>
      <pattern id="b"><rule context="a"><assert test="y">No y.</assert></rule></pattern></schema>`,
    "a.xml": "<a/>",
  });
  folder.permissions = "-RW";
  assert.deepEqual(folder.run(["compile", "rules.sch", "--phase", "p", "-o", "out/rules"]), fine(""));
  assert.deepEqual(folder.run(["check", "out/rules", "a.xml"]), {
    out: "a.xml:1:1: error - No y.\n",
    err: "",
    status: 1,
  });
  assert.match(folder.run(["check", "out/rules", "a.xml", "--phase", "p"]).err, /Give --phase to xylem compile/);
});
