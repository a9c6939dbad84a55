import assert from "node:assert/strict";
import { DEFAULT_MEMORY_BUDGET } from "../../core/tree/kernel/memory.ts";
import {
  compile,
  evaluate,
  library,
  parseXml,
  parseXmlStream,
  restore,
  setMemoryBudget,
  snapshot,
  XylemError,
} from "../../mod.ts";
import { measure } from "../support/child.ts";
import { Random } from "../fuzz/random.ts";

const query = (source, options = {}) => compile(source, { language: "xquery", ...options });
const numbered = (seed, count) =>
  `<list seed="${seed}">${
    Array.from({ length: count }, (_, i) => `<e n="${i}"><t>é${seed}-${i}</t></e>`).join("")
  }</list>`;

async function withKernelBudget(bytes, work) {
  setMemoryBudget(bytes);
  try {
    return await work();
  } finally {
    setMemoryBudget(DEFAULT_MEMORY_BUDGET);
  }
}

Deno.test("after any failure, earlier documents are intact and the next call works", () => {
  const xml = numbered(1, 200);
  const document = parseXml(xml);
  const built = query("<copy>{ //e[@n < 3] }</copy>").first(document);
  const builtXml = built.toString();
  const raise = () => {
    throw new Error("no");
  };
  const overflow = () => overflow() + 1;
  const run = (source, options = {}) => () => evaluate(source, document, { language: "xquery", ...options });
  const failures = [
    () => parseXml(xml.slice(0, -3)),
    () => parseXml(xml, { limits: { depth: 2 } }),
    () => parseXml('<!DOCTYPE a [<!ENTITY e SYSTEM "e">]><a><b>&e;</b></a>', { resolve: raise }),
    () => restore(snapshot(document).fill(7, 200, 300)),
    run("//e["),
    run("//e[t > 1]"),
    run("<a><b c='1'>{ //e, error() }</b></a>"),
    run("//e[t = ../e/t]", { limits: { steps: 150 } }),
    run("<a>{ //e }</a>", { limits: { bytes: 5000 } }),
    run("(1 to 100000) ! <a/>", { limits: { memory: 100_000 } }),
    run("declare function local:f($e) { <a>{ local:f($e) }</a> }; local:f(.)"),
    run("fold-left(1 to 40, 'x', function($a, $i) { $a || $a })", { limits: { bytes: Infinity, memory: Infinity } }),
    run("<a>{ //e[@n < 5 or $raise()] }</a>", { variables: { raise } }),
    run("<a>{ //e[$overflow()] }</a>", { variables: { overflow } }),
    run("sort(//t, 'urn:c')", { collations: { "urn:c": raise } }),
    () => query("<a>{ //e }</a>").write({ end: raise }, document),
    () => query("delete node //t, rename node //e[1] as 'a', rename node //e[1] as 'b'").update(document),
  ];
  const next = query("<sum>{ sum(//e[t]/@n) }</sum>", { limits: { depth: 1, steps: 5000 } });
  for (const failure of failures) {
    assert.throws(failure, XylemError, String(failures.indexOf(failure)));
    assert.equal(document.toString(), xml);
    assert.equal(built.toString(), builtXml);
    for (const each of [document, parseXml(xml)]) assert.equal(next.string(each), "19900");
  }
});

Deno.test("a host function may parse, evaluate and fail while its caller is building and walking", () =>
  withKernelBudget(0, () => {
    const host = library("urn:t").define("nested($n as xs:integer) as element()", (n) => {
      assert.throws(() => query("<a>{ error() }</a>").evaluate(), XylemError);
      return n === 0 ? parseXml(numbered(0, 3000)).children[0].children[0] : outer.first(parseXml(numbered(n, n)));
    });
    const outer = query(
      "<o>{ for $e in //e return <i n='{ $e/@n }'>{ Q{urn:t}nested($e/@n) }{ $e/t/text() }</i> }</o>",
      {
        functions: [host],
      },
    );
    const expected = (n) =>
      n === 0
        ? '<e n="0"><t>é0-0</t></e>'
        : `<o>${Array.from({ length: n }, (_, i) => `<i n="${i}">${expected(i)}é${n}-${i}</i>`).join("")}</o>`;
    assert.equal(outer.first(parseXml(numbered(4, 4))).toString(), expected(4));
  }));

Deno.test("half-read iterators and streams can be interleaved and abandoned", async () => {
  const rows = query("for $e in //e return <row>{ $e/t }</row>");
  const documents = [1, 2, 3].map((seed) => parseXml(numbered(seed, 2500)));
  const decoder = (stream) => stream.pipeThrough(new TextDecoderStream()).values();
  const ways = [(d) => rows.iterate(d), (d) => rows.events(d), (d) => decoder(rows.stream(d))];
  const open = () => documents.flatMap((document) => ways.map((way) => way(document)));
  const alone = [];
  for (const reader of open()) alone.push(JSON.stringify(await Array.fromAsync(reader)));

  const abandoned = open();
  for (const reader of abandoned) await reader.next();
  for (const reader of abandoned.slice(0, 3)) await reader.return();
  const readers = open();
  const read = readers.map(() => []);
  for (let isAnyOpen = true; isAnyOpen;) {
    isAnyOpen = false;
    for (const [i, reader] of readers.entries()) {
      const { done, value } = await reader.next();
      if (!done) isAnyOpen = read[i].push(value) > 0;
    }
  }
  assert.deepEqual(read.map((values) => JSON.stringify(values)), alone);
});

Deno.test("an iterator over a document that is disposed meanwhile fails clearly", () => {
  const document = parseXml(numbered(1, 10));
  const texts = compile("//e ! string(t)").iterate(document);
  texts.next();
  document.dispose();
  parseXml(numbered(2, 10));
  assert.throws(() => texts.next(), { code: "XYLM0002" });
});

const MIXED = [
  "sum(//e[@n mod 3 = 0]/@n), string(//e[last()])",
  "//e[t = $other//t or @n = count($other//e)]/t",
  "(//e[position() < 4] | $other//e[position() < 4]) ! string() => sort()",
  "for $e in //e[position() < 30] return <pair>{ $e/t, $other//e[@n = $e/@n]/t }</pair>",
  "deep-equal(., $other), parse-xml(serialize(*/e[2]))//t",
  "copy $c := . modify insert node ($other//t)[1] into $c/* return $c/*/*[last()]",
].map((source) => query(source, { variableTypes: { other: "node()" } }));

/** What a seeded mix of work sees. */
async function mixedWork(seed) {
  const random = new Random(seed);
  const fresh = () => numbered(random.below(5), random.below(30) === 0 ? 4000 : random.pick([2, 5, 40, 300]));
  const documents = [parseXml(fresh())];
  const [iterators, nodes] = [[[].values()], [documents[0]]];
  const inputs = () => [random.pick(documents), { variables: { other: random.pick(documents) } }];
  async function* slowly(xml) {
    yield xml.slice(0, xml.length >> 1);
    documents.push(parseXml(fresh()));
    yield xml.slice(xml.length >> 1);
  }
  const actions = [
    () => documents.push(parseXml(fresh())),
    async () => documents.push(await parseXmlStream(slowly(fresh()))),
    () => documents.push(restore(snapshot(random.pick(documents)))),
    () => random.pick(MIXED).evaluate(...inputs()).serialize(),
    () => random.pick(MIXED).evaluate(...inputs()).serialize(),
    () => iterators.push(random.pick(MIXED)[random.pick(["iterate", "events"])](...inputs())),
    () => JSON.stringify(random.pick(iterators.slice(-5)).next()),
    () => JSON.stringify(random.pick(iterators.slice(-5)).next()),
    () => nodes.push(evaluate("(//t)[last()]", random.pick(documents)).first()),
    () => random.pick(nodes).stringValue,
    () => documents.length > 6 && documents.splice(random.below(documents.length), 1)[0].dispose(),
  ];
  const seen = [];
  for (let i = 0; i < 500; i++) {
    try {
      seen.push(await random.pick(actions)());
    } catch (error) {
      if (error.code !== "XYLM0002") throw error;
      seen.push(error.code);
    }
  }
  return seen;
}

Deno.test("a seeded mix of work gives the same answers with a tiny kernel budget as with a large one", async () => {
  for (const seed of [1, 2, 3]) {
    const expected = await withKernelBudget(2 ** 30, () => mixedWork(seed));
    assert.ok(expected.includes("XYLM0002") && new Set(expected).size > 100);
    assert.deepEqual(await withKernelBudget(seed === 1 ? 0 : 10_000 * seed, () => mixedWork(seed)), expected);
  }
});

Deno.test("20,000 parses and queries of 100 KB in one loop, with nothing disposed, stay under 300 MB", async () => {
  const { result, megabytes } = await measure(`
    const xml = "<list>" + ("<e n='1'>" + "words ".repeat(31) + "</e>").repeat(503) + "</list>";
    const bytes = new TextEncoder().encode(xml);
    const count = xylem.compile("count(//e[@n = 1])");
    const held = [];
    let sum = 0;
    for (let i = 0; i < 20000; i++) {
      if (i % 2000 === 0) held.push(xylem.parseXml("<held>" + i + xml + "</held>"));
      sum += count.first(xylem.parseXml(bytes));
    }
    const isIntact = (document, i) => document.toString() === "<held>" + 2000 * i + xml.replaceAll("'", '"') + "</held>";
    return { size: bytes.length, sum, intact: held.filter(isIntact).length };`);
  assert.deepEqual(result, { size: 100_110, sum: 503 * 20_000, intact: 10 });
  assert.ok(megabytes < 300, `${megabytes} MB`);
});
