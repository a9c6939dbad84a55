/** The same query on a document and on one ten times as large. Linear work takes ten times as long, quadratic a hundred. */
import assert from "node:assert/strict";
import { Budget, within } from "../../core/base/budget.ts";
import { compile, parseXml, type XmlNode } from "../../mod.ts";
import type { Query } from "../support/engines.ts";
import { generateShop } from "../support/generated.ts";
import { isWanted, note } from "../support/targets.ts";
import { type Source, workloadRows } from "../support/workload.ts";

/** In the workload's documents, the elements that hold the records. */
const LISTS =
  /(?<=<(africa|asia|australia|europe|namerica|samerica|categories|catgraph|people|open_auctions|closed_auctions|customers|orders)>).*?(?=<\/\1>)/gs;
const IDENTIFIER = /(?<=="[a-z_]+\d+)(?=")/g;

/** Ten copies of each record. A copy has identifiers of its own, so a join finds ten times as many pairs. */
function tenfold(xml: string): string {
  const copy = (records: string, n: number): string => n === 0 ? records : records.replace(IDENTIFIER, `-${n}`);
  return xml.replace(LISTS, (records) => Array.from({ length: 10 }, (_, n) => copy(records, n)).join(""));
}

const pairs = new Map<Source, XmlNode[]>();

function pairOf(source: Source): XmlNode[] {
  if (!pairs.has(source)) {
    const xml = new TextDecoder().decode(source.bytes);
    pairs.set(source, [parseXml(xml), parseXml(tenfold(xml))]);
  }
  return pairs.get(source)!;
}

function wide(siblings: number): XmlNode {
  const row = (_: unknown, n: number): string => n % 10 === 0 ? `<h id="k${n}"/>` : `<i ref="k${n - n % 10}">${n}</i>`;
  return parseXml(`<r>${Array.from({ length: siblings }, row).join("")}<z/></r>`);
}

/** The work that the limit `steps` would count. Unlike time, it does not depend on the processor's caches. */
function stepsOf(work: () => unknown): number {
  const budget = new Budget({ steps: Number.MAX_SAFE_INTEGER });
  budget.isInHost = true;
  within(budget, work);
  return budget.spent;
}

function register(label: string, query: Query, documents: XmlNode[], check: (answers: string[][]) => void): void {
  const compiled = compile(query.expression, query);
  const run = (document: XmlNode): string[] => compiled.evaluate(document).strings();
  const answers: string[][] = [];
  const [small, large] = documents.map((document) => stepsOf(() => answers.push(run(document))));
  check(answers);
  note(`${label}: ${(large / small).toFixed(1)} times the steps`);
  for (const [i, name] of ["once", "ten times"].entries()) {
    Deno.bench({ group: label, name, baseline: i === 0, fn: () => void run(documents[i]) });
  }
}

for (const row of [...workloadRows("path"), ...workloadRows("xpath31")]) {
  const label = `scaling: ${row.name}`;
  if (!isWanted(label)) continue;
  const documents = pairOf(row.document);
  register(label, row, documents, ([small, large]) => {
    assert.ok(row.isRight?.(small) ?? true, label);
    // No answer is on record for the large document, and no peer runs the joins on it in reasonable time.
    const plain = compile(row.expression, { ...row, optimize: false }).evaluate(documents[1]);
    assert.deepEqual(large, plain.strings(), label);
  });
}

/** Each with its answer, for `n` siblings or orders. */
const SIDEWAYS: Record<string, (n: number) => number> = {
  "count(/r/i/following-sibling::i)": (n) => 0.9 * n - 1,
  "count(/r/i/preceding-sibling::h[1])": (n) => 0.1 * n,
  "count(/r/i[following-sibling::z])": (n) => 0.9 * n,
  "count(/r/i/following::h[1])": (n) => 0.1 * n - 1,
  "count(/r/h[preceding::i])": (n) => 0.1 * n - 1,
  "count(/r/i/preceding::h)": (n) => 0.1 * n,
  "count(/r/*[count(preceding-sibling::*) mod 2 = 1])": (n) => 0.5 * n,
};
const JOINS: Record<string, (n: number) => number> = {
  "count(//order[@customer = //customer/@id])": (n) => n,
  "sum(for $c in //customer return count(//order[@customer = $c/@id]))": (n) => n,
  "count(for $o in //order, $c in //customer where $o/@customer = $c/@id return $c/name)": (n) => n,
  "let $all := //customer return count(for $o in //order return $all[@id eq $o/@customer])": (n) => n,
};

function registerCounts(queries: typeof JOINS, sizes: number[], make: (size: number) => XmlNode): void {
  let documents: XmlNode[] | undefined;
  for (const [expression, answer] of Object.entries(queries)) {
    const label = `scaling: ${expression}`;
    if (!isWanted(label)) continue;
    register(label, { expression, language: "xquery" }, documents ??= sizes.map(make), (answers) => {
      assert.deepEqual(answers.map(Number), sizes.map(answer), label);
    });
  }
}

registerCounts(SIDEWAYS, [10_000, 100_000], wide);
registerCounts(JOINS, [2000, 20_000], (orders) => parseXml(generateShop(orders)));
