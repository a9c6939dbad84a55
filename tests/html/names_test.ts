/** On HTML, a name without a prefix finds what it does in a browser, by whichever route it is tested. */
import assert from "node:assert/strict";
import * as fc from "fast-check";
import { compile, evaluate, parseXml, restore, snapshot } from "../../mod.ts";
import { parseHtml } from "../../core/html/mod.ts";
import { compileSchematron } from "../../core/rules/mod.ts";
import { compileStylesheet } from "../../core/xslt/mod.ts";
import { text } from "../support/random_xml.ts";
import { module } from "../support/stylesheets.ts";
import { ANSWERS, PAGE, PREFIXES } from "./expressions.js";

const page = parseHtml(PAGE);
const query = (source, document = page) => evaluate(source, document, { language: "xquery", namespaces: PREFIXES });
const transform = (templates, document = page) =>
  compileStylesheet(module(`<xsl:output method="text"/>${templates}`)).transform(document).serialize();

Deno.test("paths give a browser's answers, optimized or not, and from a snapshot", () => {
  for (const document of [page, restore(snapshot(page))]) {
    for (const options of [{}, { optimize: false }, { xpath1: true }]) {
      for (const [path, answer] of Object.entries(ANSWERS)) {
        assert.deepEqual(evaluate(path, document, { namespaces: PREFIXES, ...options }).strings(), answer, path);
      }
    }
  }
});

Deno.test("one compiled path serves HTML and XML in turn, and XHTML that is XML stays in its namespace", () => {
  const documents = [page, parseXml(`<p xmlns="${PREFIXES.h}"><a/></p>`), parseXml("<p><a/><a/><A/></p>"), page];
  for (const [path, counts] of [["//a", [1, 0, 2, 1]], ["//A", [1, 0, 1, 1]], ["//* ! a", [1, 0, 2, 1]]]) {
    const expression = compile(`count(${path})`);
    assert.deepEqual(documents.map((each) => expression.first(each)), counts, path);
  }
});

Deno.test("a random path finds in HTML, in either case, what it finds in the same tree as XML", async () => {
  const element = (depth) =>
    fc.tuple(
      fc.constantFrom("x-a", "x-b", "span"),
      fc.constantFrom("", ' k="1"', ' k="2" span="1"'),
      fc.array(depth === 0 ? fc.constant("t") : element(depth - 1), { maxLength: 4, size: "max" }),
    ).map(([name, attributes, children]) => `<${name}${attributes}>${children.join("")}</${name}>`);
  const name = fc.constantFrom("x-a", "x-b", "span", "X-A", "Span", "*");
  const axis = fc.constantFrom(
    "",
    "descendant::",
    "self::",
    "parent::",
    "ancestor::",
    "following-sibling::",
    "preceding::",
  );
  const step = text`${axis}${name}`;
  const predicate = fc.oneof(
    fc.constantFrom("", "[1]", "[@k = 1]", "[@K]", "[@span]"),
    text`[${step}]`,
    text`[. instance of element(${name})]`,
  );
  const join = fc.constantFrom("/", " ! ", "//");
  const paths = text`//${name}${predicate}${join}${step}${predicate}${fc.constantFrom("", "/@k", "/@SPAN")}`;
  let found = 0;
  await fc.assert(
    fc.property(element(4), paths, (body, path) => {
      const markup = `<html><head></head><body>${body}</body></html>`;
      const places = (source, document) =>
        evaluate(`(${source}) ! (name() || count(preceding::node() | ancestor::*))`, document).strings();
      const expected = places(path.toLowerCase(), parseXml(markup));
      assert.deepEqual(places(path, parseHtml(markup)), expected);
      if (expected.length > 0) found++;
    }),
    { seed: 19, numRuns: 400 },
  );
  assert.ok(found > 50, `only ${found} paths found anything`);
});

Deno.test("sequence types match as name tests do, with or without a prefix", () => {
  assert.deepEqual(
    query(`declare function local:both($a as element(h:a), $b as element(a)) { $a is $b };
      for $a in //a, $b in //h:a return local:both($a, $b),
      //h:a instance of element(A), //svg:a instance of element(a), . instance of document-node(element(html))`)
      .strings(),
    ["true", "true", "false", "true"],
  );
});

Deno.test("patterns, keys and strip-space match HTML's elements", () => {
  const rules = `<xsl:key name="link" match="A" use="@HREF"/>
    <xsl:template match="text()"/>
    <xsl:template match="title">title </xsl:template>
    <xsl:template match="DIV[@CLASS = 'note']">note <xsl:apply-templates select="@*, *"/></xsl:template>
    <xsl:template match="div[@class = 'a'] | div[@class = 'b'] | div[@class = 'c']">other </xsl:template>
    <xsl:template match="@*"/>
    <xsl:template match="@ID">id </xsl:template>
    <xsl:template match="div/p/a">link <xsl:value-of select="key('link', '/x')"/></xsl:template>
    <xsl:template match="h:img" xmlns:h="${PREFIXES.h}"> image</xsl:template>
    <xsl:template match="svg | mi">foreign</xsl:template>`;
  assert.equal(transform(rules), "title note id link x image");
  const stripping = `<xsl:strip-space elements="ul"/>
    <xsl:template match="/"><xsl:value-of select="count(//ul/node()), count(//ol/node())"/></xsl:template>`;
  assert.equal(transform(stripping, parseHtml("<ul> <li>a</li> </ul><ol> <li>b</li> </ol>")), "1 3");
});

Deno.test("Schematron's contexts and tests match them too", () => {
  const rules = compileSchematron(`<schema xmlns="http://purl.oclc.org/dsdl/schematron"><pattern>
    <rule context="img"><assert id="alt" test="@alt"/></rule>
    <rule context="body"><report id="links" test="DIV/P/A"/></rule></pattern></schema>`);
  assert.deepEqual(rules.check(page).failures.map(({ id }) => id).sort(), ["alt", "links"]);
});

Deno.test("an updated page and a copy that stands alone are HTML, and a constructed tree is XML", () => {
  const [updated] = compile("delete node //a", { language: "xquery" }).update(page);
  assert.deepEqual(evaluate("//p", updated).strings(), ["a", "inner"]);
  assert.deepEqual(query("copy $c := //div modify delete node $c//a return ($c/p, <r><p>x</p></r>/p)").strings(), [
    "a",
    "x",
  ]);
  assert.deepEqual(query("<r>{//a}</r> ! (count(a), count(h:a))").strings(), ["0", "1"]);
  const copies =
    `<xsl:template match="/"><xsl:value-of select="copy-of(//div)/p, snapshot(//a)/parent::p"/></xsl:template>`;
  assert.equal(transform(copies), "ax x");
});

Deno.test("the attribute xmlns is never written as a second declaration", () => {
  const document = parseHtml(`<html xmlns="${PREFIXES.h}"><body><div xmlns="urn:other" id="d"><p>a</p></div>`);
  const written = `<html xmlns="${PREFIXES.h}"><head/><body><div id="d"><p>a</p></div></body></html>`;
  assert.equal(document.toString(), written);
  assert.equal(query("<r>{*}</r>", document).serialize(), `<r>${written}</r>`);
  assert.equal(query("<r><s>{//div/@*}</s></r>", document).serialize(), '<r><s id="d"/></r>');
});
