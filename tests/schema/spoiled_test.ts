/** Published documents, each spoiled in one place, must get the verdict that libxml2 gives them. */
import assert from "node:assert/strict";
import { parseXmlDocument, serializeToWellFormedString } from "slimdom";
import { hasPublishedSchemas, libxml2Objection, publishedSchemas } from "../support/published_schemas.ts";
import { inChunks, outline, randomSource } from "../support/schemas.ts";

const VALUES = ["", "x", "two words", "-1", "1.5", "true", "2020-02-30", "2020-02-28T10:00:00Z", "a:b", "QQ=", "é"];

/** Each changes an element of a DOM, or returns `false` where it cannot. */
const SPOILERS = {
  dropped: (element) => void element.remove(),
  doubled: (element) => void element.after(element.cloneNode(true)),
  moved(element, pick) {
    const others = element.parentNode.children.filter((other) => other !== element);
    return others.length > 0 && void pick(others).before(element);
  },
  renamed(element, pick, all) {
    const { namespaceURI, nodeName } = pick([element, pick(all)]);
    const renamed = element.ownerDocument.createElementNS(
      namespaceURI,
      nodeName === element.nodeName ? `${nodeName}x` : nodeName,
    );
    for (const attribute of element.attributes) renamed.setAttributeNode(attribute.cloneNode());
    renamed.append(...element.childNodes);
    element.replaceWith(renamed);
  },
  "given a value": (element, pick) => element.children.length === 0 && void (element.textContent = pick(VALUES)),
  "given an attribute": (element, pick) => void element.setAttribute(pick(["odd", "id", "ID"]), pick(VALUES)),
  "with an attribute changed": (element, pick) =>
    plain(element).length > 0 && void (pick(plain(element)).value = pick(VALUES)),
  "without an attribute": (element, pick) =>
    plain(element).length > 0 && void element.removeAttributeNode(pick(plain(element))),
};

const plain = (element) => element.attributes.filter(({ name }) => !name.startsWith("xmlns"));

/** Where the specification shows libxml2 to be wrong, which is only ever by accepting too much. */
const OVERLOOKED = [
  // Validation Root Valid (ID/IDREF), clause 1: libxml2 does not look for the IDs that are referred to.
  /^No element has the ID/,
  // Part 2, section 3.2.16: libxml2 passes over characters that are not of Base64.
  /is not a valid xs:base64Binary$/,
];

for (const { name, documents, compile, compileInLibxml2 } of hasPublishedSchemas ? publishedSchemas() : []) {
  Deno.test(`spoiled documents of ${name} get libxml2's verdict`, async () => {
    const random = randomSource(21);
    const pick = (options) => options[random(options.length)];
    const schemas = ["1.0", "1.1"].map((version) => compile({ version }));
    using validator = compileInLibxml2();
    const small = documents.toSorted((a, b) => a.length - b.length).slice(0, name.startsWith("jats") ? 1 : 9);
    const originals = small.map((bytes) => parseXmlDocument(new TextDecoder().decode(bytes)));
    const verdicts = [0, 0];
    while (verdicts[0] + verdicts[1] < Number(Deno.env.get("SPOILED") ?? (name.startsWith("jats") ? 60 : 300))) {
      const document = pick(originals).cloneNode(true);
      const all = document.documentElement.getElementsByTagName("*");
      const [how, spoil] = pick(Object.entries(SPOILERS));
      const element = pick(all);
      if (spoil(element, pick, all) === false) continue;
      const bytes = new TextEncoder().encode(serializeToWellFormedString(document));
      const objection = libxml2Objection(validator, bytes);
      const report = schemas[0].check(bytes);
      const failures = report.failures.filter(({ message }) =>
        objection || !OVERLOOKED.some((known) => known.test(message))
      );
      assert.equal(
        failures.length === 0,
        !objection,
        `<${element.nodeName}> ${how}: ${objection ?? failures[0]?.message}`,
      );
      if (!/anyURI/.test(outline(report).join())) assert.equal(schemas[1].check(bytes).valid, report.valid);
      if (random(5) === 0) {
        assert.deepEqual(outline(await schemas[0].checkStream(inChunks(bytes, 1000))), outline(report));
      }
      verdicts[Number(report.valid)]++;
    }
    assert.ok(verdicts.every((count) => count > 10), String(verdicts));
  });
}
