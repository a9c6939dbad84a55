/**
 * Reads a generated feed through `records` or `keepFor`, or checks it against a schema, and prints the process's peak
 * memory. It fails on a wrong answer, or on a peak over 200 MB, or 150 MB for the check.
 *
 *     deno run -A bench/processes/large_input.ts [records|keepFor|checkStream] [MEGABYTES]
 * @module
 */
import assert from "node:assert/strict";
import process from "node:process";
import { compile, parseXmlStream, records } from "../../mod.ts";
import { chunksIn, ENTRIES_PER_CHUNK, feed, FEED_SCHEMAS, PRICE_PER_CHUNK } from "../support/feed.ts";

const [way = "records", megabytes = "2048"] = Deno.args;
const MOST_MEGABYTES = way === "checkStream" ? 150 : 200;
const chunks = chunksIn(Number(megabytes) * 2 ** 20);
const namespaces = { "": "http://www.w3.org/2005/Atom", shop: "urn:shop" };

const start = performance.now();
if (way === "records") {
  const price = compile("number(/entry/shop:price)", { namespaces });
  let sum = 0;
  for await (const entry of records(feed(chunks), "/feed/entry")) sum += price.first(entry) as number;
  assert.equal(sum, chunks * PRICE_PER_CHUNK);
} else if (way === "checkStream") {
  const { compileSchema } = await import("../../core/schema/mod.ts");
  assert.deepEqual((await compileSchema(FEED_SCHEMAS).checkStream(feed(chunks))).failures, []);
} else {
  const updated = compile("/feed/updated", { namespaces });
  assert.equal(updated.string(await parseXmlStream(feed(chunks), { keepFor: [updated] })), "today");
}
const seconds = (performance.now() - start) / 1000;
const peak = Math.round(process.resourceUsage().maxRSS * 1024 / 1e6);
console.log(
  `${way}: ${megabytes} MiB, ${chunks * ENTRIES_PER_CHUNK} entries, ${seconds.toFixed(1)} s, peak ${peak} MB`,
);
assert.ok(peak > 0 && peak < MOST_MEGABYTES);
