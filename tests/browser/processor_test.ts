import assert from "node:assert/strict";
import { DOMParser, XMLSerializer } from "@xmldom/xmldom";
import { parseXmlDocument, serializeToWellFormedString } from "slimdom";
import { install, XSLTProcessor } from "../../core/browser/mod.ts";
import { module } from "../support/stylesheets.ts";

const XHTML = "http://www.w3.org/1999/xhtml";
const DOMS = {
  slimdom: [parseXmlDocument, serializeToWellFormedString],
  xmldom: [
    (xml) => new DOMParser().parseFromString(xml, "text/xml"),
    (node) => new XMLSerializer().serializeToString(node),
  ],
};
const sheet = (body, declarations = "") =>
  module(`${declarations}<xsl:template match="/">${body}</xsl:template>`, 'version="1.0"');

function processorOf(xsl, options?, parse = parseXmlDocument) {
  const processor = new XSLTProcessor(options);
  processor.importStylesheet(parse(xsl));
  return processor;
}

for (const [name, [parse, serialize]] of Object.entries(DOMS)) {
  Deno.test(`XSLTProcessor makes nodes of ${name} for each output method`, () => {
    const source = parse('<r><a xmlns:n="urn:n" n:b="1">&lt;</a></r>');
    const using = (method, body) => processorOf(sheet(body, `<xsl:output method="${method}"/>`), {}, parse);
    const fragment = using("xml", '<xsl:copy-of select="//a"/>text<xsl:comment>c</xsl:comment>')
      .transformToFragment(source, source);
    assert.equal(fragment.ownerDocument, source);
    assert.equal(serialize(fragment), '<a xmlns:n="urn:n" n:b="1">&lt;</a>text<!--c-->');
    assert.equal(
      serialize(using("xml", '<xsl:copy-of select="*"/>').transformToDocument(source.documentElement.firstChild)),
      '<a xmlns:n="urn:n" n:b="1">&lt;</a>',
    );
    const page = using("html", "<P>p</P>").transformToDocument(source);
    assert.equal(page.getElementsByTagNameNS(XHTML, "p")[0].parentNode.localName, "body");
    const text = using("text", '<xsl:value-of select="."/>');
    assert.equal(text.transformToFragment(source, source).firstChild.data, "<");
    assert.equal(text.transformToDocument(source).getElementsByTagNameNS(XHTML, "pre")[0].textContent, "<");
  });
}

Deno.test("XSLTProcessor passes strings, nodes, and strings for typed parameters", () => {
  const source = parseXmlDocument("<r><a/><a/></r>");
  const processor = processorOf(sheet(
    `<xsl:value-of select="concat($f:s, count($node/*), $typed instance of xs:integer)"/>`,
    '<xsl:param name="f:s"/><xsl:param name="node"/><xsl:param name="typed" as="xs:integer"/>',
  ));
  processor.setParameter("urn:f", "s", false);
  processor.setParameter(null, "node", source.documentElement);
  processor.setParameter(null, "typed", 3);
  assert.equal(processor.transformToFragment(source, source).textContent, "false2true");
  assert.equal(processor.getParameter("urn:f", "s"), "false");
});

Deno.test("XSLTProcessor gives null for a failure, reports it, and reads nothing without resolve", async () => {
  const [source, errors] = [parseXmlDocument("<r/>"), []];
  const importing = module('<xsl:import href="http://127.0.0.1:1/a.xsl"/>');
  assert.equal(processorOf(importing, { onError: ({ code }) => errors.push(code) }).transformToDocument(source), null);
  assert.deepEqual(errors, ["XTSE0165"]);
  const resolve = () => sheet("<a/>");
  assert.equal(processorOf(importing, { resolve }).transformToDocument(source).documentElement.localName, "a");
  await assert.rejects(new XSLTProcessor().importStylesheetAsync(parseXmlDocument(importing)), /There is no page/);
  assert.throws(() => new XSLTProcessor().importStylesheet("<a/>"), TypeError);
});

Deno.test("install() defines the global only where it is missing", () => {
  try {
    assert.deepEqual([install(), install({ limits: {} })], [true, false]);
    assert.equal(globalThis.XSLTProcessor, XSLTProcessor);
  } finally {
    delete globalThis.XSLTProcessor;
  }
});
