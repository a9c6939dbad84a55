import assert from "node:assert/strict";
import * as fc from "fast-check";
import { kernel } from "../../core/tree/kernel/kernel.ts";
import { XmlReader } from "../../core/xml/reader.ts";
import { xmlNodeOf } from "../../core/api/node.ts";
import { evaluate, parseXml, parseXmlStream } from "../../mod.ts";
import { measure } from "../support/child.ts";

const utf8 = (text) => new TextEncoder().encode(text);

/** Each fills another section of the table, and is written as the serializer writes it. */
const PIECES = [
  (i) => `<p>${i} ${"text é ".repeat(20)}</p>`,
  (i) => `<v a="${i} ${"value ".repeat(20)}"/>`,
  (i) => `<a/>${i % 10}<b/>`,
  (i) => `<name-${i}/>`,
];

const documents = fc.array(fc.tuple(fc.nat(PIECES.length - 1), fc.nat(6000)), { maxLength: 6, size: "max" }).map((
  runs,
) =>
  `<r>.${runs.map(([kind, count]) => Array.from({ length: count }, (_, i) => PIECES[kind](i)).join("")).join("")}</r>`
);

Deno.test("tables that grow by turns, around blocks that come and go, keep their content", async () => {
  const sizes = fc.integer({ min: 1000, max: 200_000 });
  await fc.assert(
    fc.property(fc.array(documents, { minLength: 1, maxLength: 3 }), sizes, fc.boolean(), (texts, size, locations) => {
      const readers = texts.map(() => new XmlReader({ locations }));
      let block = kernel.allocate(size);
      for (let at = 0; texts.some((text) => at < text.length); at += size) {
        readers.forEach((reader, i) => reader.write(texts[i].slice(at, at + size)));
        kernel.release(block);
        block = kernel.allocate(at % 300_000);
      }
      kernel.release(block);
      readers.forEach((reader, i) => {
        using document = xmlNodeOf(reader.end());
        assert.ok(String(document) === texts[i]);
      });
    }),
    { seed: 13, numRuns: 15, endOnFailure: true },
  );
});

Deno.test("a document whose start foretells the rest badly is read whole", () => {
  const run = (kind) => Array.from({ length: kind < 2 ? 10_000 : 100_000 }, (_, i) => PIECES[kind](i)).join("");
  for (const order of [[0, 2, 1], [2, 1, 0], [1, 3, 0]]) {
    const text = `<r>${order.map(run).join("")}</r>`;
    using document = parseXml(utf8(text));
    assert.ok(String(document) === text, `${order}`);
  }
});

Deno.test("the kernel's memory grows little past the table, from a stream or from one array", async () => {
  for (const way of ["stream", "array"]) {
    const { result } = await measure(
      `
      const { kernel } = await import("${import.meta.resolve("../../core/tree/kernel/kernel.ts")}");
      const chunks = ["<r>", ...Array(100).fill("<a b='12345'>Maidenhair fern</a>".repeat(2000)), "</r>"];
      const size = 200_000 * (3 * 20 + 20);
      for (let i = 0; i < 5; i++) {
        const stream = (async function* () { yield* chunks; })();
        using document = input === "stream" ? await xylem.parseXmlStream(stream) : xylem.parseXml(chunks.join(""));
        xylem.evaluate("count(//@b/..)", document).number();
      }
      return kernel.memory.buffer.byteLength / size;`,
      way,
    );
    // The vectors of the query are a part of it. A table that had to move would make it more than 2.
    assert.ok(result < 1.5, `${way}: ${result} times the table`);
  }
});

Deno.test("memory past the ceiling is refused with the ceiling and the ways round it", () => {
  const refusal = { code: "XPDY0130", message: /ceiling is 2 GB.*records\(\).*keepFor/s };
  assert.throws(() => kernel.allocate(2 ** 31 - 1), refusal);
  assert.equal(parseXml("<a>b</a>").stringValue, "b");
});

Deno.test("a byte stream is read to its end however it closes, and its error comes through", async () => {
  const parts = () => ["<r>", "<a/>".repeat(50_000), "</r>"].map(utf8);
  const pulled = (end) => {
    const left = parts();
    return new ReadableStream({ type: "bytes", pull: (to) => left.length > 0 ? to.enqueue(left.shift()) : end(to) });
  };
  const streams = [
    pulled((to) => to.close()),
    pulled((to) => (to.close(), to.byobRequest.respond(0))),
    new ReadableStream({ type: "bytes", start: (to) => (parts().forEach((part) => to.enqueue(part)), to.close()) }),
    new Blob(parts()).stream(),
  ];
  for (const stream of streams) {
    assert.equal(evaluate("count(/r/a)", await parseXmlStream(stream)).number(), 50_000);
    assert.equal(stream.locked, false);
  }
  await assert.rejects(parseXmlStream(pulled((to) => to.error(new Error("cut off")))), /cut off/);
});
