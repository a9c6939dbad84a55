import assert from "node:assert/strict";
import { compile, decodeText, evaluate, parseXml, rootNamespaces } from "../../mod.ts";
import { compileStylesheet } from "../../core/xslt/mod.ts";

const xquery = { language: "xquery" } as const;
const utf8 = (text) => new TextEncoder().encode(text);

Deno.test("prolog gives the external variables, the default context and the output options", () => {
  const query = compile(
    `declare namespace output = "http://www.w3.org/2010/xslt-xquery-serialization";
    declare context item external := 1;
    declare variable $n as xs:integer+ external; declare variable $Q{urn:v}any external := 1; declare variable $own := 2;
    declare option output:indent "yes";
    .`,
    xquery,
  );
  assert.deepEqual(query.prolog, {
    variableTypes: { n: "xs:integer+", "Q{urn:v}any": "item()*" },
    hasDefaultContext: true,
    output: { indent: "yes" },
  });
  const nothing = { variableTypes: {}, hasDefaultContext: false, output: {} };
  assert.deepEqual(compile("declare context item as node() external; .", xquery).prolog, nothing);
  assert.deepEqual(compile("$n", { variableTypes: { n: "xs:integer" } }).prolog, nothing);
});

Deno.test("a stylesheet gives its parameters' types, and whether it has an initial template", () => {
  const sheet = (body) =>
    compileStylesheet(`<xsl:transform version="3.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform"
      xmlns:xs="http://www.w3.org/2001/XMLSchema">${body}</xsl:transform>`);
  const declaring = sheet(`<xsl:param name="n" as="xs:date?"/><xsl:param name="any"/><xsl:variable name="own"/>
    <xsl:param name="fixed" static="yes" select="1"/><xsl:template name="main"/>`);
  assert.deepEqual(declaring.parameterTypes, { n: "xs:date?", any: "item()*" });
  assert.equal(declaring.hasInitialTemplate, false);
  assert.equal(sheet(`<xsl:template name="xsl:initial-template"/>`).hasInitialTemplate, true);
});

Deno.test("an element has the namespaces in scope, and other nodes none", () => {
  const document = parseXml("<a xmlns='urn:a' xmlns:p='urn:p'><b xmlns='' n='1'/></a>");
  const [a] = document.children;
  const xml = "http://www.w3.org/XML/1998/namespace";
  assert.deepEqual(a.namespaces, { xml, "": "urn:a", p: "urn:p" });
  assert.deepEqual(a.children[0].namespaces, { xml, p: "urn:p" });
  assert.deepEqual([document.namespaces, a.children[0].attributes[0].namespaces], [{}, {}]);
});

Deno.test("rootNamespaces reads the start of a document", () => {
  const start = "<!-- é --><a xmlns='urn:a' xmlns:p='urn:p'><b xmlns:q='urn:q'><c";
  for (const input of [start, utf8(start)]) assert.deepEqual(rootNamespaces(input), { "": "urn:a", p: "urn:p" });
  assert.equal(rootNamespaces("<a xmlns='urn:a'"), undefined);
  assert.throws(() => rootNamespaces("<p:a><b>"), { code: "FODC0006" });
  assert.throws(() => rootNamespaces(1 as never), { code: "XYLM0001" });
});

Deno.test("decodeText follows the mark, then the encoding, and never substitutes", () => {
  assert.equal(decodeText(utf8("\ufeffé"), "latin1"), "é");
  assert.equal(decodeText(Uint8Array.of(0xe9), "latin1"), "é");
  assert.throws(() => decodeText(Uint8Array.of(0x0a, 0xff)), { code: "FOUT1190", line: 2, column: 1 });
  assert.throws(() => decodeText("text" as never), { code: "XYLM0001" });
});

Deno.test("a sequence gives its items one by one, with their kinds and exact types", () => {
  const result = evaluate("1.10, map {}, [1, 2], abs#1, <a b='c'/> ! (., @b)", null, xquery);
  assert.deepEqual(result.kinds(), ["atomic", "map", "array", "function", "element", "attribute"]);
  const items = [...result.items()];
  assert.deepEqual(items.map((item) => item.kinds()), result.kinds().map((kind) => [kind]));
  assert.equal(evaluate(". instance of xs:decimal", items[0]).boolean(), true);
});

Deno.test("serializeTo writes in chunks what serialize returns, and items() drops the output options", () => {
  const result = evaluate(
    `declare option Q{http://www.w3.org/2010/xslt-xquery-serialization}method "text"; (1 to 50000) ! <n>{ . }</n>`,
    null,
    xquery,
  );
  for (const parameters of [undefined, { method: "xml" } as const]) {
    const chunks: string[] = [];
    result.serializeTo((chunk) => chunks.push(chunk), parameters);
    assert.ok(chunks.length > 1);
    assert.equal(chunks.join(""), result.serialize(parameters));
  }
  assert.equal(result.items().next().value.serialize(), "<n>1</n>");
  assert.throws(() => result.serializeTo(undefined as never), { code: "XYLM0001" });
});

Deno.test("serializeEach writes each item by itself, and slice counts as an array's does", () => {
  const result = evaluate("1.0, '', <a xmlns='urn:a'><b/></a>/*, xs:date('2020-01-02')", null, xquery);
  let text = "";
  result.serializeEach((chunk) => text += chunk, (index) => text += `#${index}`);
  assert.equal(text, '1#0#1<b xmlns="urn:a"/>#22020-01-02#3');
  for (const bounds of [[], [1], [1, 3], [-2], [-9, -1], [3, 1], [2, 9], [9]]) {
    assert.deepEqual(result.slice(...bounds).strings(), result.strings().slice(...bounds));
  }
  assert.equal(evaluate(". instance of xs:date", result.slice(-1)).boolean(), true);
});
