import assert from "node:assert/strict";
import { gzipSync } from "node:zlib";
import { fine, Folder } from "../support/command.ts";
import { module } from "../support/stylesheets.ts";

const PAGE = "<!DOCTYPE html><title>Ferns</title><ul><li><a href=/moss>Moss</a><li><img src=a.png></ul>";

Deno.test("a file is HTML by its name, and standard input by --input or a doctype that XML does not allow", () => {
  using folder = new Folder({ "a.html": PAGE, "b.HTM.gz": gzipSync(PAGE), "x.html": "<a xmlns='urn:x'/>" });
  assert.deepEqual(folder.run(["//li/a/@href", "a.html", "b.HTM.gz"]), fine("/moss\n/moss\n"));
  assert.deepEqual(folder.run(["count(//li)"], "<!doctype html><li><li>"), fine("2\n"));
  const koi8 = Uint8Array.of(0xc1);
  assert.deepEqual(folder.run(["--input", "html", "--encoding", "koi8-r", "//body/text()"], koi8), fine("\u0430\n"));
  assert.deepEqual(folder.run(["--input", "xml", "namespace-uri(*)", "x.html"]), fine("urn:x\n"));
  assert.match(folder.run(["//a"], "<!DOCTYPE html><html><p><li></html>").err, /read it with --input html\./);
});

Deno.test("a page is the input of stylesheets and rules, and is never edited in place", () => {
  using folder = new Folder({
    "a.html": PAGE,
    "s.xsl": module(
      '<xsl:output method="text"/><xsl:template match="title | a"/><xsl:template match="img">i</xsl:template>',
    ),
    "r.sch": `<schema xmlns="http://purl.oclc.org/dsdl/schematron"><pattern><rule context="img">
      <assert test="@alt">No alt</assert></rule></pattern></schema>`,
  });
  folder.permissions = "-RW";
  assert.deepEqual(folder.run(["transform", "s.xsl", "a.html"]), fine("i"));
  assert.match(folder.run(["check", "r.sch", "a.html"]).out, /^a\.html:1:70: .*No alt/);
  assert.match(folder.run(["-q", "--in-place", "delete node //a", "a.html"]).err, /left the file as it was/);
  assert.equal(Deno.readTextFileSync(`${folder.path}/a.html`), PAGE);
});

Deno.test("parse-html() can be called from an expression, a query, a stylesheet and the REPL", () => {
  const call = "count(parse-html('a')//*)";
  using folder = new Folder({
    "q.xq": call,
    "s.xsl": module(
      `<xsl:output method="text"/><xsl:template match="/"><xsl:value-of select="${call}"/></xsl:template>`,
    ),
  });
  assert.deepEqual(folder.run([call]), fine("3\n"));
  assert.deepEqual(folder.run(["query", "q.xq"]), fine("3\n"));
  assert.deepEqual(folder.run(["transform", "s.xsl"], "<a/>"), fine("3"));
  assert.deepEqual(folder.run(["repl"], call), fine("3\n"));
});
