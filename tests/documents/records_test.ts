import assert from "node:assert/strict";
import { Readable } from "node:stream";
import * as fc from "fast-check";
import { chunksIn, ENTRIES_PER_CHUNK, feed } from "../../bench/support/feed.ts";
import { kernel } from "../../core/tree/kernel/kernel.ts";
import {
  evaluate,
  parseXml,
  parseXmlStream,
  records,
  type RecordsOptions,
  restore,
  snapshot,
  type XmlNode,
} from "../../mod.ts";
import { chunkSizes, documents, PREFIXES, streamOf } from "../support/streams.ts";

async function texts(xml: string, path: string, options?: RecordsOptions): Promise<string[]> {
  return (await Array.fromAsync(records(streamOf(xml), path, options))).map(String);
}

Deno.test("a record is a document with the namespaces that were in scope", async () => {
  const xml = '<f xmlns="urn:a" xmlns:p="urn:p"><title/><e n="1"/><g xmlns:p="urn:q"><e xmlns="">p:x</e></g></f>';
  assert.deepEqual(await texts(xml, "/f/e"), ['<e xmlns="urn:a" xmlns:p="urn:p" n="1"/>']);
  assert.deepEqual(await texts(xml, "e", { namespaces: { "": "" } }), ['<e xmlns:p="urn:q">p:x</e>']);
  assert.equal((await texts(xml, "/a:f/Q{urn:a}title | //*:e", { namespaces: { a: "urn:a" } })).length, 3);
  assert.deepEqual(await texts("<a>t</a>", "/*"), ["<a>t</a>"]);
  const [record] = await Array.fromAsync(records(streamOf(xml), "/f/e", { baseUri: "http://example.org/f" }));
  assert.deepEqual([record.kind, record.documentUri], ["document", undefined]);
  assert.equal(evaluate("base-uri(*)", record).string(), "http://example.org/f");
});

Deno.test("a path that cannot be followed while reading is refused", async () => {
  for (const path of ["", "/", "/a/", "/a/b[1]", "/a/@b", "/a/..", "a b", "| a", "/a/text()", "child::a", "///a"]) {
    assert.throws(() => records(streamOf("<a/>"), path), { code: "XPST0003" }, path);
  }
  await assert.rejects(texts("<a/>", "/p:a"), { code: "XPST0081" });
});

Deno.test("the records before a fault are given first, wherever the chunks end", async () => {
  for (const fault of ['<e a="3" b="<', "<e></x>", "<e>\u0001", "<e>&no;", "<e p:a='4'/>", "<e>"]) {
    for (const size of [1, 11, 1000]) {
      const seen: string[] = [];
      await assert.rejects(async () => {
        for await (const each of records(streamOf(`<f>\n<e a="1"/><e a="2"/>${fault}`, [size]), "/f/e")) {
          seen.push(`${each}`);
        }
      }, { code: "FODC0006", line: 2 });
      assert.deepEqual(seen, ['<e a="1"/>', '<e a="2"/>'], fault);
    }
  }
  await assert.rejects(texts("<a/><?xml version='1.0'?>", "/a"), { code: "FODC0006" });
});

Deno.test("leaving early, or an error, cancels the stream", async () => {
  let cancelled = 0;
  const endless = (chunk: string): ReadableStream<Uint8Array> =>
    new ReadableStream({
      pull: (controller) => controller.enqueue(new TextEncoder().encode(chunk)),
      cancel: () => void cancelled++,
    });
  for await (const _ of records(endless("<f><e/>"), "//e")) break;
  await assert.rejects(parseXmlStream(endless("<f></e>")), { code: "FODC0006" });
  assert.equal(cancelled, 2);
});

Deno.test("any async iterable of bytes, or of strings, is a stream", async () => {
  assert.equal(`${await parseXmlStream(Readable.from(["<a>\ud83c", "\udf3f</a>"]))}`, "<a>🌿</a>");
  await assert.rejects(parseXmlStream(Readable.from(["<a>", new Uint8Array(1)])), { code: "XYLM0001" });
  await assert.rejects(parseXmlStream("<a/>" as never), { code: "XYLM0001" });
  await assert.rejects(parseXmlStream(null as never), { code: "XYLM0001" });
  await assert.rejects(parseXmlStream(streamOf("")), { code: "FODC0006" });
  const broken = new ReadableStream({ pull: (controller) => controller.error(new Error("reset")) });
  await assert.rejects(parseXmlStream(broken), { message: "reset" });
});

Deno.test("records are the outermost matches of the path, however the input is split", async () => {
  const paths = fc.constantFrom("/r/a", "/r/*", "//a", "//b//p:a", "/r/*/b | //c", "//*:a", "/r//p:*", "/r");
  const described = (element: XmlNode): string[] =>
    evaluate(
      "descendant-or-self::node()/(., @*) ! (name(), namespace-uri(), string(), sort(namespace::*/concat(name(), '=', .)))",
      element,
    ).strings().concat(
      evaluate("descendant-or-self::node()", element).nodes().map((each) => `${each.line}:${each.column}`),
    );
  let found = 0;
  const property = fc.asyncProperty(documents, paths, chunkSizes, async (xml, path, sizes) => {
    const expected = evaluate(`outermost(${path})`, parseXml(xml, { locations: true }), { namespaces: PREFIXES })
      .nodes();
    const actual = await Array.fromAsync(records(streamOf(xml, sizes), path, { locations: true }));
    assert.deepEqual(actual.map((record) => described(restore(snapshot(record)).children[0])), expected.map(described));
    found += actual.length;
  });
  await fc.assert(property, { seed: 11, numRuns: 200 });
  assert.ok(found > 200);
});

Deno.test("records takes constant memory", async () => {
  const before = kernel.memory.buffer.byteLength;
  const chunks = chunksIn(60e6);
  let count = 0;
  for await (const entry of records(feed(chunks), "/feed/entry")) count += entry.children.length;
  assert.equal(count, chunks * ENTRIES_PER_CHUNK);
  assert.ok(kernel.memory.buffer.byteLength - before < 4e6);
});
