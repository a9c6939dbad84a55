import assert from "node:assert/strict";
import { compileSchematronAsync } from "../../core/rules/mod.ts";
import { compileStylesheet, compileStylesheetAsync } from "../../core/xslt/mod.ts";
import { catalog, evaluate, parseXml } from "../../mod.ts";
import { main, module } from "../support/stylesheets.ts";

const catalogOf = (entries) => `<catalog xmlns="urn:oasis:names:tc:entity:xmlns:xml:catalog">${entries}</catalog>`;

/** The URI that a catalog leads to. */
function mapper(entries, others = {}) {
  const resolve = catalog(catalogOf(entries), {
    baseUri: "file:///c/catalog.xml",
    resolve: (uri) => uri.endsWith(".cat") ? others[uri] && catalogOf(others[uri]) : uri,
  });
  return (uri, kind = "document", publicId?) => resolve(uri, kind, { publicId, redirect() {} });
}

Deno.test("a catalog prefers the whole identifier, then the longest start, then the longest end", () => {
  const map = mapper(`
    <uriSuffix uriSuffix=".xsl" uri="any.xsl"/><uriSuffix uriSuffix="/b.xsl" uri="b.xsl"/>
    <rewriteURI uriStartString="urn:x/" rewritePrefix="short/"/>
    <group xml:base="/g/"><rewriteURI uriStartString="urn:x/y/" rewritePrefix="long/"/></group>
    <uri name="urn:x/y/é a.xsl" uri="whole.xsl"/><system systemId="urn:s" uri="s.dtd"/><system systemId="r.dtd" uri="r"/>`);
  assert.equal(map("urn:x/y/%C3%A9%20a.xsl"), "file:///c/whole.xsl");
  assert.equal(map("urn:x/y/b.xsl"), "file:///g/long/b.xsl");
  assert.equal(map("urn:x/b.xsl"), "file:///c/short/b.xsl");
  assert.equal(map("urn:z/b.xsl"), "file:///c/b.xsl");
  assert.equal(map("urn:s"), "file:///c/s.dtd");
  assert.equal(map("file:///doc/r.dtd", "entity"), "file:///c/r");
  assert.equal(map("urn:other"), "urn:other");
});

Deno.test("a catalog maps public identifiers, and follows further catalogs", () => {
  const map = mapper(
    `<system systemId="urn:s" uri="system"/><public publicId="-//A//DTD  B//EN" uri="public"/>
    <group prefer="system"><public publicId="C" uri="never"/></group>
    <delegatePublic publicIdStartString="D" catalog="d.cat"/>
    <nextCatalog catalog="missing.cat"/><nextCatalog catalog="n/next.cat"/>`,
    {
      "file:///c/d.cat": `<public publicId="D1" uri="d1"/>`,
      "file:///c/n/next.cat":
        `<nextCatalog catalog="next.cat"/><uri name="urn:n" uri="n"/><public publicId="D2" uri="never"/>`,
    },
  );
  assert.equal(map("urn:s", "entity", "-//A//DTD B//EN"), "file:///c/system");
  assert.equal(map("urn:t", "entity", "-//A//DTD B//EN"), "file:///c/public");
  assert.equal(map("urn:publicid:-:A:DTD+B:EN", "entity"), "file:///c/public");
  assert.deepEqual(["C", "D1", "D2"].map((id) => map("urn:t", "entity", id)), ["urn:t", "file:///c/d1", "urn:t"]);
  assert.equal(map("urn:n"), "file:///c/n/n");
  assert.throws(() => catalog("<catalog/>"), /is not an XML catalog/);
});

const FILES = {
  "file:///c/next.xml": catalogOf(
    `<public publicId="-//Note" uri="dtd/note.dtd"/><uri name="urn:lib" uri="xsl/lib.xsl"/>
    <uri name="urn:rules" uri="sch/pattern.sch"/>`,
  ),
  "file:///c/dtd/note.dtd": `<!ENTITY % more SYSTEM "more.ent">%more;`,
  "file:///c/dtd/more.ent": `<!ENTITY plant "fern">`,
  "file:///c/xsl/lib.xsl": module(`<xsl:include href="part.xsl"/>`),
  "file:///c/xsl/part.xsl": module(main("found")),
  "file:///c/sch/pattern.sch":
    `<pattern xmlns="http://purl.oclc.org/dsdl/schematron"><include href="rule.sch"/></pattern>`,
  "file:///c/sch/rule.sch": `<rule xmlns="http://purl.oclc.org/dsdl/schematron" context="a"><assert test="b"/></rule>`,
  "file:///note.xml": `<!DOCTYPE a PUBLIC "-//Note" "https://example.org/n.dtd"><a>&plant;</a>`,
};
const through = (resolve) =>
  catalog(catalogOf('<nextCatalog catalog="next.xml"/>'), { baseUri: "file:///c/", resolve });

Deno.test("what a catalog finds has its relative references resolved from where it is", async () => {
  const resolve = through((uri) => FILES[uri]);
  assert.equal(parseXml(FILES["file:///note.xml"], { resolve }).stringValue, "fern");
  assert.equal(evaluate("doc('file:///note.xml')", null, { resolve }).string(), "fern");
  const source = module('<xsl:import href="urn:lib"/>');
  assert.equal(compileStylesheet(source, { resolve }).transform().string(), "found");
  const waiting = through((uri) => Promise.resolve(FILES[uri]));
  assert.equal((await compileStylesheetAsync(source, { resolve: waiting })).transform().string(), "found");
  const schema = `<schema xmlns="http://purl.oclc.org/dsdl/schematron"><include href="urn:rules"/></schema>`;
  assert.equal((await compileSchematronAsync(schema, { resolve: waiting })).check(parseXml("<a/>")).valid, false);
});
