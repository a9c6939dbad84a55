import assert from "node:assert/strict";
import { DOMParser } from "@xmldom/xmldom";
import { Document, parseXmlDocument } from "slimdom";
import { compile, evaluate, holdDom, library, parseXml, XmlNode } from "../../mod.ts";

const XML = `<?xml version="1.0"?>
<!DOCTYPE shop>
<?style a?>
<shop xmlns:p="urn:p" xml:lang="en" xml:base="http://example.test/a/">
  <item xml:id="i1" p:price="12">Fern <![CDATA[& ]]>moss<!--c--> é𝄞</item>
  <box xmlns="urn:d"><item xmlns=""/><p:item xmlns:p="urn:q"/></box>
</shop>
`;

const PARSERS = {
  slimdom: parseXmlDocument,
  xmldom: (xml) => new DOMParser().parseFromString(xml, "text/xml"),
};

/** Counts the imports of a slimdom document: each asks once for its first child. */
function countingImports(document) {
  const counter = { imports: 0 };
  const { firstChild } = document;
  Object.defineProperty(document, "firstChild", { get: () => (counter.imports++, firstChild) });
  return counter;
}

for (const [name, parse] of Object.entries(PARSERS)) {
  Deno.test(`${name}: a DOM gives the answers that its XML gives`, () => {
    const queries = [
      "serialize(.)",
      "(//node() | //@*) ! (path(), name(), string())",
      "//* ! sort(in-scope-prefixes(.))",
      "id('i1') ! (name(), lang('en'), base-uri())",
      "//comment()/preceding::node() ! path()",
    ];
    for (const query of queries) {
      assert.deepEqual(evaluate(query, parse(XML)).strings(), evaluate(query, parseXml(XML)).strings(), query);
    }
  });

  Deno.test(`${name}: nodes come back as themselves`, () => {
    const document = parse(XML);
    const item = document.getElementsByTagName("item")[0];
    const price = item.getAttributeNodeNS("urn:p", "price");
    assert.equal(evaluate("/", item).first(), document);
    assert.equal(evaluate("//item", document).nodes()[0], item);
    assert.equal(compile("@*:price").first(item), price);
    assert.equal(evaluate("map { 'k': [..] }", price).first().k[0], item);
    assert.equal(evaluate(".", item.childNodes[1]).first(), item.firstChild, "joined text is its first node");
    assert.equal(evaluate("doc('d')/*", null, { resolve: () => document }).first(), document.documentElement);
    assert.ok(evaluate("namespace::p", item).first() instanceof XmlNode);
    assert.ok(evaluate("<a>{.}</a>/*", item, { language: "xquery" }).first() instanceof XmlNode);
    assert.throws(() => evaluate(".", document.doctype), { code: "XPTY0004" });
  });

  Deno.test(`${name}: a change between calls is seen`, () => {
    const document = parse("<a n='1'>x</a>");
    const root = document.documentElement;
    const query = compile("a/@n, a/node() ! (name() || .)");
    const later = evaluate("exists(*), function($node) { string($node) }", document).toArray()[1];
    const native = evaluate("string-length#1").first();
    assert.deepEqual([query.string(document), later(root), native(root)], ["1 x", "x", 1]);
    root.setAttribute("n", "2");
    root.firstChild.data = "yz";
    root.appendChild(document.createElement("b"));
    assert.deepEqual([query.string(document), later(root), native(root)], ["2 yz b", "yz", 2]);
  });
}

Deno.test("an evaluation imports a tree once, however its nodes arrive", async () => {
  const document = parseXmlDocument("<a><b/><c/></a>");
  const [b, c] = document.documentElement.children;
  const counter = countingImports(document);
  const host = library("urn:h").define("c() as node()", () => c).define("later() as node()", () => Promise.resolve(c));
  const options = { variables: { b }, variableTypes: { b: "node()" }, functions: [host] };
  assert.equal(evaluate("count(//* | $b | Q{urn:h}c())", document, options).number(), 3);
  assert.equal(counter.imports, 1);
  const query = compile("count(//* | $b | Q{urn:h}later() | Q{urn:h}later())", options);
  assert.equal((await query.evaluateAsync(document, options)).number(), 3);
  assert.equal(counter.imports, 2);
});

Deno.test("a held tree is imported once, until the last hold ends", () => {
  const document = parseXmlDocument("<a><b/><c/></a>");
  const { children } = document.documentElement;
  const counter = countingImports(document);
  const [first, second] = [holdDom(document), holdDom(children[0])];
  first.release();
  first.release();
  assert.deepEqual(children.map((child) => evaluate("name()", child).string()), ["b", "c"]);
  assert.equal(counter.imports, 1);
  second[Symbol.dispose]();
  children[0].remove();
  assert.equal(evaluate("count(//*)", document).number(), 2);
  assert.throws(() => holdDom("<a/>"), { code: "XYLM0001" });
});

Deno.test("namespaces that a program did not declare are declared", () => {
  const document = new Document();
  const root = document.createElementNS("urn:a", "p:root");
  root.setAttributeNS("http://www.w3.org/2000/xmlns/", "xmlns:p", "urn:wrong");
  root.setAttributeNS("urn:b", "p:clash", "1");
  root.setAttributeNS("urn:c", "bare", "2");
  root.appendChild(document.createElementNS("urn:d", "outer")).appendChild(document.createElementNS(null, "inner"));
  assert.deepEqual(
    evaluate("(//* | //@*) ! namespace-uri()", parseXml(evaluate(".", root).serialize())).strings(),
    ["urn:a", "urn:b", "urn:c", "urn:d", ""],
  );
  assert.throws(() => evaluate("/", root), { code: "XPDY0050" });
});

Deno.test("fragments, lone nodes and deep trees are imported, and plain objects are not", () => {
  const document = new Document();
  const fragment = document.createDocumentFragment();
  fragment.append(" ", document.createElement("a"));
  assert.equal(evaluate("count(/node())", fragment).number(), 2);
  for (const node of [document.createAttribute("a"), document.createTextNode(""), document.createComment("c")]) {
    assert.equal(evaluate("root()", node).first(), node);
  }
  const deep = PARSERS.xmldom(`${"<a>".repeat(20_000)}${"</a>".repeat(20_000)}`);
  assert.equal(evaluate("count(//a)", deep).number(), 20_000);
  assert.throws(() => evaluate("1", deep, { limits: { steps: 1000 } }), { code: "XPDY0130" });
  assert.equal(evaluate("?nodeName", { nodeType: 1, nodeName: "a" }).string(), "a");
});
