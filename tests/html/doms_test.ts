import assert from "node:assert/strict";
import { DOMParser as XmlDomParser } from "@xmldom/xmldom";
import { Window } from "happy-dom";
import { JSDOM } from "jsdom";
import * as linkedom from "linkedom";
import { evaluate } from "../../mod.ts";
import { evaluateXPathToFirstNode, evaluateXPathToStrings } from "../../core/compat/fontoxpath.ts";
import { compileStylesheet } from "../../core/xslt/mod.ts";
import { module } from "../support/stylesheets.ts";
import { ANSWERS, PAGE, PREFIXES } from "./expressions.js";

const PARSERS = {
  "jsdom": new (new JSDOM().window.DOMParser)(),
  "happy-dom": new (new Window().DOMParser)(),
  "linkedom": new linkedom.DOMParser(),
};

for (const [name, parser] of Object.entries(PARSERS)) {
  Deno.test(`${name}: names find what they do in a browser, from every front end`, () => {
    const document = parser.parseFromString(PAGE, "text/html");
    const namespaceResolver = (prefix) => PREFIXES[prefix] ?? null;
    for (const [path, answer] of Object.entries(ANSWERS)) {
      assert.deepEqual(evaluate(path, document, { namespaces: PREFIXES }).strings(), answer, path);
      assert.deepEqual(evaluateXPathToStrings(path, document, null, null, { namespaceResolver }), answer, path);
    }
    const [div, link] = ["div", "a"].map((selector) => document.querySelector(selector));
    assert.equal(evaluate("p/a", div).first(), link);
    assert.equal(evaluateXPathToFirstNode("p/a", div), link);
    const sheet = compileStylesheet(
      module(`<xsl:template match="text()"/><xsl:template match="p/a">found</xsl:template>`),
    );
    assert.equal(sheet.transform(document).serialize({ method: "text" }), "found");
  });

  Deno.test(`${name}: an element that is in no document yet is HTML too`, () => {
    const list = parser.parseFromString(PAGE, "text/html").createElement("ul");
    list.innerHTML = "<li>a</li><li>b</li>";
    assert.deepEqual(evaluate("self::ul/li", list).strings(), ["a", "b"]);
  });

  Deno.test(`${name}: in XML with a document type, every element is found, and case counts`, () => {
    const document = parser.parseFromString("<!DOCTYPE a><a><B/></a>", "text/xml");
    assert.deepEqual(evaluate("//* ! name(), count(//b)", document).strings(), ["a", "B", "0"]);
  });
}

Deno.test("XHTML that a DOM has parsed as XML needs a prefix, as it does in a browser", () => {
  for (const parser of [PARSERS.jsdom, PARSERS["happy-dom"], new XmlDomParser()]) {
    const document = parser.parseFromString(`<html xmlns="${PREFIXES.h}"><p/></html>`, "application/xml");
    assert.deepEqual(evaluate("count(//p), count(//h:p), count(//@*)", document, { namespaces: PREFIXES }).strings(), [
      "0",
      "1",
      "0",
    ]);
  }
});

Deno.test("a DOM without namespaces, as deno-dom's is, gets those of HTML's parser", () => {
  const document = PARSERS.linkedom.parseFromString(PAGE, "text/html");
  for (const element of document.querySelectorAll("*")) {
    Object.defineProperty(element, "namespaceURI", { value: undefined });
  }
  for (const [path, answer] of Object.entries(ANSWERS)) {
    assert.deepEqual(evaluate(path, document, { namespaces: PREFIXES }).strings(), answer, path);
  }
});
