/**
 * Checks what large documents cost and how large they may be, each check in a process of its own. The last four need
 * up to 5 GB of memory.
 *
 *     deno run -A bench/processes/large_tables.ts [TITLE]
 * @module
 */
import assert from "node:assert/strict";
import { measure } from "../../tests/support/child.ts";

/** `stream(n)` is a document of `n` times 1,000 records, which take 62 bytes each and 143 in a table. */
const PRELUDE = `
  const record = (i) => '<item id="' + (1000 + i) + '"><name>Maidenhair fern</name><n>' + (1000 + i) + '</n></item>';
  const ITEMS = Array.from({ length: 1000 }, (_, i) => record(i)).join("");
  async function* stream(count, text = ITEMS) {
    const encoder = new TextEncoder();
    const chunk = encoder.encode(text);
    yield encoder.encode("<all>");
    for (let i = 0; i < count; i++) yield chunk;
    yield encoder.encode("<last>here</last></all>");
  }
  const summary = (document) => xylem.evaluate("count(/all/item), sum(//n), string(/all/last)", document).toArray();
  const refusal = async (work) => {
    try { await work(); } catch (error) { return error instanceof xylem.XylemError ? error.message : "raw"; }
  };`;

const summaryOf = (count: number): unknown[] => [1000 * count, 1_499_500 * count, "here"];

type Check = [body: string, check: (result: unknown, addedMegabytes: number) => void];

const CHECKS: Record<string, Check> = {
  "ten documents of 20 MB, in turn": [
    `let size;
    for (let i = 0; i < 10; i++) {
      using document = await xylem.parseXmlStream(stream(290));
      size = xylem.evaluate("count(/all/item)", document).number();
    }
    return size;`,
    (result, added) => assert.deepEqual([result, added <= 70], [290_000, true]),
  ],
  "ten documents of 20 MB, from a file": [
    `const path = await Deno.makeTempFile();
    let size;
    try {
      for await (const chunk of stream(290)) Deno.writeFileSync(path, chunk, { append: true });
      for (let i = 0; i < 10; i++) {
        using document = await xylem.parseXmlStream((await Deno.open(path)).readable);
        size = xylem.evaluate("count(/all/item)", document).number();
      }
    } finally {
      await Deno.remove(path);
    }
    return size;`,
    (result, added) => assert.deepEqual([result, added <= 70], [290_000, true]),
  ],
  "a table of 1.5 GB, twice": [
    `const first = await xylem.parseXmlStream(stream(10_600));
    const second = await xylem.parseXmlStream(stream(10_600));
    return [summary(second), summary(first)];`,
    (result) => assert.deepEqual(result, [summaryOf(10_600), summaryOf(10_600)]),
  ],
  "a table of 1.5 GB, from one array": [
    `const { Buffer } = await import("node:buffer");
    return summary(xylem.parseXml(Buffer.concat(await Array.fromAsync(stream(10_600)))));`,
    (result) => assert.deepEqual(result, summaryOf(10_600)),
  ],
  "past the ceiling": [
    `return [await refusal(() => xylem.parseXmlStream(stream(20_000))), summary(await xylem.parseXmlStream(stream(9)))];`,
    (result) => {
      const [message, after] = result as [string, unknown];
      assert.match(message, /^XPDY0130.*2 GB.*records.*keepFor/s);
      assert.deepEqual(after, summaryOf(9));
    },
  ],
  "560 MB of text as one string": [
    `const document = await xylem.parseXmlStream(stream(5600, "<p>" + "x".repeat(100_000) + "</p>"));
    return [
      await refusal(() => document.stringValue),
      await refusal(() => xylem.evaluate("string(.)", document).first()),
      await refusal(() => xylem.evaluate(".", document).serialize()),
      await refusal(() => String(document)),
    ];`,
    (result) => (result as string[]).forEach((message) => assert.match(message, /^XPDY0130/)),
  ],
};

const [filter = ""] = Deno.args;
const idle = await measure("return xylem.evaluate('count(/a)', xylem.parseXml('<a/>')).number()");
for (const [title, [body, check]] of Object.entries(CHECKS)) {
  if (!title.includes(filter)) continue;
  const { result, megabytes, milliseconds } = await measure(PRELUDE + body);
  console.log(`${title}: ${milliseconds} ms, ${megabytes - idle.megabytes} MB added, ${JSON.stringify(result)}`);
  check(result, megabytes - idle.megabytes);
}
