/**
 * `deno task fuzz [SECONDS] [FIRST_CASE] [TARGET]` runs numbered cases until the time is up, and at least one. It
 * prints each kind of fault once, and any case that takes more than two seconds in spite of its step limit.
 * @module
 */
import { caseOf, TARGETS } from "./targets.ts";

const SLOW = 2000;

const [seconds = "60", first = String(Math.floor(Math.random() * 1e9)), only] = Deno.args;
const chosen = TARGETS.filter(({ name }) => name === (only ?? name));
if (chosen.length === 0) throw new Error(`The targets are ${TARGETS.map(({ name }) => name).join(", ")}`);
const counts = Object.fromEntries(chosen.map(({ name }) => [name, { cases: 0, accepted: 0, faults: 0 }]));
const seen = new Set<string>();
const end = performance.now() + 1000 * Number(seconds);

console.log(`From case ${first}`);
let number = Number(first);
do {
  const { name, input, run } = caseOf(number);
  const count = counts[name];
  if (count === undefined) continue;
  count.cases++;
  try {
    const start = performance.now();
    if (await run()) count.accepted++;
    if (performance.now() - start > SLOW) throw new Error(`It took ${Math.round(performance.now() - start)} ms`);
  } catch (error) {
    count.faults++;
    const report = String((error as Error).stack ?? error);
    const kind = `${name} ${report.slice(0, 100).replace(/\d+/g, "")} ${report.match(/^ +at .*/m)}`;
    if (seen.size < seen.add(kind).size) {
      console.log(`\nCase ${number} (${name}): ${JSON.stringify(input.slice(0, 600))}\n${report.slice(0, 900)}`);
    }
  }
} while (number++, performance.now() < end);
console.table(counts);
Deno.exit(seen.size === 0 ? 0 : 1);
