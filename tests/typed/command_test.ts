import assert from "node:assert/strict";
import { fine, Folder } from "../support/command.ts";
import { XML, XSD } from "./orders.ts";

Deno.test("transform and compile take --schema, and load what any module imports", () => {
  const module = (content) =>
    `<xsl:stylesheet version="3.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform" xmlns:o="urn:o">${content}</xsl:stylesheet>`;
  const rule = (select) =>
    `<xsl:output method="text"/><xsl:template match="/"><xsl:value-of select="${select}"/></xsl:template>`;
  using folder = new Folder({
    "o.xsd": XSD,
    "good.xml": XML,
    "bad.xml": XML.replace("0.10", "free"),
    "plain.xsl": module(rule("sum(//@price)")),
    "main.xsl": module(`<xsl:include href="types.xsl"/>${rule("sum(//@price ! o:money(.))")}`),
    "types.xsl": module('<xsl:import-schema namespace="urn:o" schema-location="o.xsd"/>'),
  });
  folder.permissions = "-RW";
  const out = (...args) => folder.run(args).out.trim();
  assert.equal(out("transform", "plain.xsl", "good.xml"), "10.299999999999999");
  assert.equal(out("transform", "--schema", "o.xsd", "plain.xsl", "good.xml"), "10.3");
  assert.match(folder.run(["transform", "--schema", "o.xsd", "plain.xsl", "bad.xml"]).err, /XQDY0027[^]*"free"/);
  assert.equal(out("transform", "main.xsl", "good.xml"), "10.3");
  assert.deepEqual(folder.run(["compile", "main.xsl", "-o", "main.bin"]), fine(""));
  assert.equal(out("transform", "main.bin", "good.xml"), "10.3");
});

Deno.test("--schema validates each input, and a query may import a schema from a file", () => {
  using folder = new Folder({
    "o.xsd": XSD,
    "good.xml": XML,
    "lines.xml": '<lines xmlns="urn:o"><line price="0.1"/><line price="10.2"/></lines>',
    "bad.xml": XML.replace("0.10", "free"),
    "q.xq":
      'import schema namespace o = "urn:o" at "o.xsd"; validate { . }/o:order/sum(o:line/@price), validate { . }/o:ordre',
  });
  assert.deepEqual(folder.run(["--schema", "o.xsd", "sum(//@price)", "good.xml"]), fine("10.3\n"));
  assert.deepEqual(folder.run(["--schema", "o.xsd", "-r", "line", "@price * 3", "lines.xml"]), fine("0.3\n30.6\n"));
  const invalid = folder.run(["--schema", "o.xsd", "sum(//@price)", "bad.xml"]);
  assert.deepEqual([invalid.out, invalid.status], ["", 2]);
  assert.match(invalid.err, /bad\.xml: XQDY0027[^]*"free"/);
  const { out, err } = folder.run(["query", "q.xq", "good.xml"]);
  assert.deepEqual([out, err.match(/Did you mean.*/g)], ["10.3\n", ["Did you mean order?"]]);
});
