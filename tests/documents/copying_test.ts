/** Subtrees that are copied and serialized by their rows, beside the same sent as events. */
import assert from "node:assert/strict";
import * as fc from "fast-check";
import { parseXmlDocument } from "slimdom";
import { compile, evaluate, parseXml } from "../../mod.ts";
import { AWKWARD_DOCUMENT } from "../support/random_xml.ts";

const XQUERY = { language: "xquery" };
/** With any CDATA element, the serializer takes only events. */
const BY_EVENTS = { "cdata-section-elements": ["absent"] };

const PROLOGS = ["", "declare copy-namespaces no-preserve, inherit;", "declare copy-namespaces preserve, no-inherit;"];
const COPIES = [
  "<w>{ / }</w>",
  '<w xmlns="urn:w" xmlns:p="urn:w">x{ //* }y</w>',
  "let $w := <w>{ /*/node() }</w> return <v>{ $w, $w/node(), $w }</v>",
  "document { /*/* }",
  "copy $c := /* modify (delete nodes $c//b, for $x in $c//c return insert node 'z' before $x) return $c",
];
const SCOPES = compile("//* ! (name(), sort(namespace::* ! (name() || '=' || .)), count(node()))");

Deno.test("a copy by rows is the copy by events", async () => {
  const queries = PROLOGS.flatMap((prolog) => COPIES.map((copy) => compile(prolog + copy, XQUERY)));
  await fc.assert(
    fc.asyncProperty(AWKWARD_DOCUMENT, fc.constantFrom(...queries), async (xml, query) => {
      // The table of a DOM is never copied by rows.
      const [byRows, byEvents] = [parseXml(xml), parseXmlDocument(xml)].map((document) => query.evaluate(document));
      const expected = byEvents.serialize(BY_EVENTS);
      assert.equal(byRows.serialize(), expected);
      assert.equal(await new Response(query.stream(parseXml(xml))).text(), expected);
      const [scopes, expectedScopes] = [byRows, byEvents].map((result) => evaluate("document { . }", result, XQUERY));
      assert.deepEqual(SCOPES.evaluate(scopes).strings(), SCOPES.evaluate(expectedScopes).strings());
    }),
    { seed: 20, numRuns: 600 },
  );
});

Deno.test("a stream pauses inside a long run of rows", async () => {
  const xml = `<r>${'<a n="1">é<b/>&amp;</a>'.repeat(20_000)}</r>`;
  const chunks = await Array.fromAsync(compile("<w>{ /r }</w>", XQUERY).stream(parseXml(xml)));
  assert.ok(chunks.every(({ length }) => length < 50_000));
  assert.equal(await new Blob(chunks).text(), `<w>${xml}</w>`);
});

Deno.test("of a constructor's copied attributes, only xml:id is still an ID", () => {
  const document = parseXml(
    '<!DOCTYPE r [<!ATTLIST a key ID #IMPLIED>]><r><a key="k"/><a xml:id="x"/><a/><a/><a/></r>',
  );
  const query = "declare construction strip; (., document { /r }) ! (count(id('k')), count(id('x')))";
  assert.deepEqual(evaluate(query, document, XQUERY).toArray(), [1, 1, 0, 1]);
});

Deno.test("the kernel writes each character, and names and values of any length, as the serializer does", () => {
  const codes = [9, 10, 13, ...Array.from({ length: 0x2100 }, (_, i) => 0x20 + i), 0xfeff, 0xfffd, 0x1d11e];
  const long = [15, 16, 17, 10_000, 11_000, 70_000].map((length) => ["n".repeat(length), "&quot;".repeat(length)]);
  const nodes = [...codes.map((code) => ["a", `x&#${code};`]), ...long]
    .map(([name, text]) => `<p:${name} ${name}="${text}"><b>${text}</b></p:${name}>`);
  const document = evaluate(".", parseXml(`<r xmlns:p="urn:p">${nodes.join("")}</r>`));
  assert.equal(document.serialize(), document.serialize(BY_EVENTS));
  for (const text of ["\0", "\x1f", "\ufffe", "\uffff"]) {
    const forbidden = evaluate("<a><b/><b/><b/>{ $text }</a>", null, { ...XQUERY, variables: { text } });
    assert.throws(() => forbidden.serialize(), { code: "SERE0006" });
  }
});
