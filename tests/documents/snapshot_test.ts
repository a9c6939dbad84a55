import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { readFileSync } from "node:fs";
import * as fc from "fast-check";
import { treeNodeOf } from "../../core/api/node.ts";
import { seal } from "../../core/tree/envelope.ts";
import { unparsedEntities } from "../../core/tree/unparsed_entities.ts";
import { evaluate, parseXml, restore, snapshot, type XmlNode, XylemError } from "../../mod.ts";
import { documents } from "../support/streams.ts";

const XML = `<!DOCTYPE herbs [<!ATTLIST herb key ID #IMPLIED><!ENTITY more SYSTEM "more/sage.xml">
<!NOTATION png SYSTEM "png"><!ENTITY leaf SYSTEM "leaf.png" NDATA png>]>
<herbs xmlns:l="urn:latin"><!--dried--><?shelf 2?>
  <herb key="h1" l:name="Thymus">Thyme 🌿</herb>&more;
</herbs>`;
const OPTIONS = { baseUri: "http://example.org/herbs.xml", locations: true, resolve: () => "<herb>Sage</herb>" };

function assertHerbs(document: XmlNode): void {
  assert.equal(
    document.toString(),
    '<herbs xmlns:l="urn:latin"><!--dried--><?shelf 2?>\n  <herb key="h1" l:name="Thymus">Thyme 🌿</herb><herb>Sage</herb>\n</herbs>',
  );
  assert.deepEqual(evaluate("document-uri(.), //herb/base-uri(), id('h1')/@Q{urn:latin}name", document).strings(), [
    "http://example.org/herbs.xml",
    "http://example.org/herbs.xml",
    "http://example.org/more/sage.xml",
    "Thymus",
  ]);
  const [thyme] = evaluate("//herb", document).nodes();
  assert.deepEqual([thyme.line, thyme.column], [4, 3]);
  assert.equal(unparsedEntities(treeNodeOf(document).table).get("leaf")?.uri, "http://example.org/leaf.png");
}

Deno.test("a snapshot keeps URIs, locations, IDs and unparsed entities", () => {
  const bytes = snapshot(parseXml(XML, OPTIONS));
  assertHerbs(restore(bytes));
  assertHerbs(restore(bytes.buffer));
  assertHerbs(restore(Buffer.concat([Buffer.alloc(3), bytes]).subarray(3)));
});

// The fixture is never made again: a release that cannot open it cannot open its users' snapshots.
Deno.test("a snapshot of format version 1 opens", () => {
  assertHerbs(restore(readFileSync(new URL("../fixtures/version_1.snapshot", import.meta.url))));
});

Deno.test("any node comes back in its tree, and with nothing of another tree", () => {
  const attribute = restore(snapshot(evaluate("//@key", parseXml(XML, OPTIONS)).nodes()[0]));
  assert.deepEqual([attribute.name, attribute.parent?.parent?.name], ["key", "herbs"]);
  const source =
    "<secret>hidden</secret>, <a b='1'>x<c/></a>, attribute d { 2 }, text { 't' }, namespace n { 'urn:n' }";
  for (const node of evaluate(source, null, { language: "xquery", baseUri: "urn:base" }).nodes().slice(1)) {
    const bytes = snapshot(node);
    assert.equal(restore(bytes).toString(), node.toString());
    assert.equal(evaluate("base-uri()", restore(bytes)).string(), evaluate("base-uri()", node).string());
    assert.doesNotMatch(Buffer.from(bytes).toString("latin1"), /secret|hidden/);
  }
  assert.throws(() => snapshot(evaluate("*/namespace::*", parseXml("<a/>")).nodes()[0]), { code: "XYLM0001" });
  assert.throws(() => snapshot("<a/>" as never), { code: "XYLM0001" });
  assert.throws(() => restore("<a/>" as never), { code: "XYLM0001" });
});

Deno.test("a restored document is the same document, and gives the same bytes", async () => {
  const property = fc.property(documents, fc.boolean(), (xml, locations) => {
    const document = parseXml(xml, { locations });
    const bytes = snapshot(document);
    assert.equal(restore(bytes).toString(), document.toString());
    assert.deepEqual(snapshot(restore(bytes)), bytes);
  });
  await fc.assert(property, { seed: 3, numRuns: 100 });
});

Deno.test("cut, corrupt and newer bytes are refused, each in its own words", () => {
  const bytes = snapshot(parseXml(XML, OPTIONS));
  for (let length = 0; length < bytes.length; length++) {
    assert.throws(() => restore(bytes.subarray(0, length)), { code: "XYLM0005", message: /cut short/ });
  }
  for (let i = 0; i < bytes.length; i++) {
    assert.throws(() => restore(bytes.with(i, bytes[i] ^ 1 << i % 8)), { code: "XYLM0005" }, `byte ${i}`);
  }
  assert.throws(() => restore(bytes.with(200, bytes[200] ^ 1)), /corrupt: its checksum/);
  assert.throws(() => restore(Buffer.concat([bytes, bytes])), /corrupt/);
  assert.throws(() => restore(bytes.with(8, 3)), /version 3, which is newer/);
  assert.throws(() => restore(new TextEncoder().encode(XML)), /not a snapshot/);
  assertHerbs(restore(bytes));
});

Deno.test("bytes with a right checksum and a wrong word are refused, or are still a tree", () => {
  const bytes = snapshot(parseXml('<a xmlns:p="u" k="1" p:j="2">x<b><c k="3"/>y<!--n--></b><?p d?><b/>z</a>'));
  const consistent = `let $all := /descendant-or-self::node() return every $n in $all satisfies
    count($n/(ancestor::node(), preceding::node(), ., descendant::node(), following::node())) = count($all) and
    (every $inner in $n/(node(), @*) satisfies $inner/.. is $n)`;
  let [refused, accepted] = [0, 0];
  for (let word = 8; word < bytes.length / 4; word++) {
    const old = new Int32Array(bytes.buffer)[word];
    for (
      const value of [-1, 2 ** 31 - 1, -(2 ** 31), old - 4, old + 4, old + 16, old + 64, old ^ 8, ...Array(15).keys()]
    ) {
      const forged = bytes.slice();
      new Int32Array(forged.buffer)[word] = value;
      let document: XmlNode;
      try {
        document = restore(seal(forged));
      } catch (error) {
        assert.equal((error as XylemError).code, "XYLM0005");
        refused++;
        continue;
      }
      accepted++;
      if (document.kind !== "document") continue;
      assert.ok(evaluate(consistent, document, { limits: { steps: 1e5 } }).boolean(), `word ${word} = ${value}`);
      try {
        document.toString();
      } catch (error) {
        assert.ok(error instanceof XylemError, `word ${word} = ${value}: ${error}`);
      }
    }
  }
  assert.ok(refused > 1000 && accepted > 100);
});
