import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { parseXmlDocument } from "slimdom";
import { compileSchema, compileSchemaAsync, restoreSchema } from "../../core/schema/mod.ts";
import { parseXml } from "../../mod.ts";
import { idsOf, inChunks, withModel, xsd, XSI } from "../support/schemas.ts";

const BASE = "https://example.com/xsd/";
const FILES = {
  [`${BASE}main.xsd`]: xsd(
    `<xs:include schemaLocation="types.xsd"/><xs:import namespace="urn:m" schemaLocation="../money.xsd"/>
    <xs:import namespace="http://www.w3.org/XML/1998/namespace" schemaLocation="http://www.w3.org/2001/xml.xsd"/>
    <xs:element name="order"><xs:complexType>
      <xs:sequence><xs:element name="count" type="count"/><xs:element ref="m:sum"/><xs:any namespace="urn:x" minOccurs="0"/></xs:sequence>
      <xs:attribute ref="xml:lang"/>
    </xs:complexType></xs:element>`,
    'targetNamespace="urn:o" xmlns="urn:o" xmlns:m="urn:m" elementFormDefault="qualified"',
  ),
  [`${BASE}types.xsd`]: xsd('<xs:simpleType name="count"><xs:restriction base="xs:byte"/></xs:simpleType>'),
  "https://example.com/money.xsd": xsd('<xs:element name="sum" type="xs:decimal"/>', 'targetNamespace="urn:m"'),
  [`${BASE}extra.xsd`]: xsd('<xs:element name="extra" type="xs:int"/>', 'targetNamespace="urn:x"'),
};
const baseUri = `${BASE}main.xsd`;
const resolve = (uri) => FILES[uri];
const order = (count, more = "", attributes = "") =>
  `<order xmlns="urn:o" ${attributes}><count>${count}</count><sum xmlns="urn:m">1.5</sum>${more}</order>`;

function assertWorks(schema) {
  assert.deepEqual(schema.check(order(1, "", 'xml:lang="en"')), { valid: true, failures: [] });
  assert.deepEqual(idsOf(schema, order(200, "", 'xml:lang="not one"')), ["cvc-datatype-valid", "cvc-datatype-valid"]);
}

Deno.test("a schema's files come through resolve, as an array, as nodes, or after a wait", async () => {
  assertWorks(compileSchema(FILES[baseUri], { baseUri, resolve }));
  assertWorks(compileSchema(Object.entries(FILES).map(([baseUri, source]) => ({ source, baseUri }))));
  assertWorks(
    compileSchema(parseXml(FILES[baseUri]), { baseUri, resolve: (uri) => FILES[uri] && parseXml(FILES[uri]) }),
  );
  assertWorks(await compileSchemaAsync(FILES[baseUri], { baseUri, resolve: (uri) => Promise.resolve(FILES[uri]) }));
  assert.throws(() => compileSchema(FILES[baseUri], { baseUri }), {
    code: "XYLM0006",
    message: /types\.xsd.*resolve/s,
  });
});

Deno.test("an included file that resolve lacks is a warning, and is named if something in it is needed", () => {
  const warnings = [];
  const including = (body) =>
    compileSchema(xsd(`<xs:include schemaLocation="gone.xsd"/>${body}`), {
      resolve,
      onWarning: ({ message }) => warnings.push(message),
    });
  assert.ok(including('<xs:element name="r"/>').check("<r/>").valid);
  assert.match(warnings.join(), /Cannot find "gone\.xsd"/);
  assert.throws(() => including('<xs:element name="r" type="t"/>'), { message: /no type t.*gone\.xsd/s });
});

Deno.test("lenient accepts an ambiguous model and a wider restriction, with warnings, and checks by them", () => {
  const source = xsd(`<xs:complexType name="base"><xs:sequence><xs:element name="a"/></xs:sequence></xs:complexType>
    <xs:element name="r"><xs:complexType><xs:complexContent><xs:restriction base="base">
      <xs:sequence><xs:element name="a" minOccurs="0"/><xs:element name="a"/></xs:sequence>
    </xs:restriction></xs:complexContent></xs:complexType></xs:element>`);
  assert.throws(() => compileSchema(source), { code: "XYLM0006", message: /"lenient"/ });
  const warnings = [];
  const schema = compileSchema(source, { lenient: true, onWarning: ({ description }) => warnings.push(description) });
  assert.match(warnings.join("\n"), /^The content model is ambiguous.*\nThis is no valid restriction of base.*$/);
  for (const each of [schema, restoreSchema(schema.snapshot())]) {
    assert.deepEqual([0, 1, 2, 3].map((count) => each.check(`<r>${"<a/>".repeat(count)}</r>`).valid), [
      false,
      true,
      true,
      false,
    ]);
  }
});

Deno.test("xsi:schemaLocation is followed only on request, through resolve, and replaces nothing", () => {
  const asked = [];
  const schema = compileSchema(FILES[baseUri], { baseUri, resolve });
  const options = { baseUri: `${BASE}order.xml`, resolve: (uri) => (asked.push(uri), FILES[uri]) };
  const hinted = (value) =>
    order(1, `<extra xmlns="urn:x">${value}</extra>`, `${XSI} xsi:schemaLocation="urn:o other.xsd urn:x extra.xsd"`);
  assert.deepEqual([idsOf(schema, hinted(1), options), asked], [["cvc-wildcard"], []]);
  const following = { ...options, followSchemaLocation: true };
  assert.deepEqual([idsOf(schema, hinted(1), following), asked], [[], [`${BASE}extra.xsd`]]);
  assert.deepEqual(idsOf(schema, hinted("x"), following), ["cvc-datatype-valid"]);
  assert.deepEqual(idsOf(schema, hinted(1)), ["cvc-wildcard"]);
});

Deno.test("a stored schema needs no files, and version 1 of the format opens", () => {
  const bytes = compileSchema(FILES[baseUri], { baseUri, resolve, version: "1.0" }).snapshot();
  const fixture = new Uint8Array(readFileSync(new URL("../fixtures/version_1.schema", import.meta.url)));
  for (const stored of [bytes, fixture, restoreSchema(bytes).snapshot()]) {
    assertWorks(restoreSchema(stored));
    assert.equal(restoreSchema(stored).version, "1.0");
  }
  for (
    const spoilt of [bytes.subarray(0, 100), bytes.with(200, bytes[200] ^ 1), bytes.with(8, 2), new Uint8Array(64)]
  ) {
    assert.throws(() => restoreSchema(spoilt), { code: "XYLM0005" });
  }
});

const numbers = withModel('<xs:sequence><xs:element name="n" type="xs:int" maxOccurs="unbounded"/></xs:sequence>');
const wrong = (count) => `<r>${"<n>x</n>".repeat(count)}</r>`;

Deno.test("maxFailures ends a check, and the report says so", async () => {
  const counted = ({ failures, truncated }) => [failures.length, truncated];
  assert.deepEqual([99, 500].map((count) => counted(numbers.check(wrong(count)))), [[99, undefined], [100, true]]);
  assert.deepEqual(counted(numbers.check(wrong(500), { maxFailures: Infinity })), [500, undefined]);
  let isCancelled = false;
  const endless = new ReadableStream({
    start: (controller) => controller.enqueue(new TextEncoder().encode("<r>")),
    pull: (controller) => controller.enqueue(new TextEncoder().encode("<n>x</n>")),
    cancel: () => void (isCancelled = true),
  });
  assert.deepEqual([counted(await numbers.checkStream(endless, { maxFailures: 3 })), isCancelled], [[3, true], true]);
});

Deno.test("a document, an element and a DOM can be checked, and the nodes come back as they were given", () => {
  const document = parseXml(`<all>${wrong(1)}</all>`);
  const [failure] = numbers.check(document.children[0].children[0]).failures;
  assert.deepEqual([failure.path, failure.line], ["/Q{}all[1]/Q{}r[1]/Q{}n[1]", undefined]);
  const dom = parseXmlDocument(wrong(1));
  assert.equal(numbers.check(dom).failures[0].node, dom.documentElement.firstChild);
});

Deno.test("XML that is not well-formed throws, and so does a misuse", async () => {
  assert.throws(() => numbers.check("<r><n>1</r>"), { code: "FODC0006" });
  await assert.rejects(numbers.checkStream(inChunks("<r><n>1</n>", 4)), { code: "FODC0006" });
  await assert.rejects(numbers.checkStream(inChunks("<r/>", 4), { signal: AbortSignal.abort() }), {
    name: "AbortError",
  });
  for (
    const misuse of [
      () => compileSchema(1),
      () => compileSchema(xsd(""), { version: 1.1 }),
      () => numbers.check({}),
      () => numbers.check("<r/>", { maxFailures: 0 }),
    ]
  ) {
    assert.throws(misuse, { code: "XYLM0001" });
  }
});

Deno.test("validate gives a copy with defaults, or throws with the failures", () => {
  const schema = withModel(
    `<xs:sequence><xs:element name="n" type="xs:token" default="none" maxOccurs="2"/></xs:sequence>
    <xs:attribute name="unit" default="m"/>`,
  );
  assert.equal(
    schema.validate("<r>\n<n> a  b </n><!--c--><n/></r>").toString(),
    '<r unit="m"><n>a b</n><!--c--><n>none</n></r>',
  );
  assert.throws(
    () => schema.validate("<r/>"),
    ({ code, failures }) => code === "XQDY0027" && failures[0].id === "cvc-complex-type",
  );
});
