/**
 * `deno task fuzz [SECONDS] [FIRST_CASE] [TARGET]` runs numbered cases until the time is up, and at least one. It
 * prints each kind of fault once, and any case that does not end in spite of its step limit.
 * @module
 */
import { caseOf, TARGETS } from "./targets.ts";
import type { Order } from "./worker.ts";

const PATIENCE = 10_000;

const [seconds = "60", start = String(Math.floor(Math.random() * 1e9)), only] = Deno.args;
const names = TARGETS.map(({ name }) => name);
if (only !== undefined && !names.includes(only)) throw new Error(`The targets are ${names.join(", ")}`);
const stride = only === undefined ? 1 : names.length;
const until = Date.now() + 1000 * Number(seconds);
const progress = new Float64Array(new SharedArrayBuffer(8 * (1 + 2 * names.length)));
const kinds = new Set<string>();
let faults = 0;

function report(number: number, fault: string): void {
  const { name, input } = caseOf(number);
  // Two answers that differ are always noticed at the same line, whatever the cause.
  const place = fault.startsWith("AssertionError") ? number : fault.match(/^ +at .*/m) ?? number;
  const kind = `${name} ${fault.slice(0, 100).replace(/\d+/g, "")} ${place}`;
  faults++;
  if (kinds.size === kinds.add(kind).size) return;
  console.log(`\nCase ${number} (${name}): ${JSON.stringify(input.slice(0, 600))}\n${fault.slice(0, 900)}`);
}

/** Resolves to the case to go on from, if one had to be stopped. */
function supervise(first: number): Promise<number | undefined> {
  const worker = new Worker(new URL("./worker.ts", import.meta.url), { type: "module" });
  return new Promise((resolve) => {
    const stop = (next?: number): void => {
      clearInterval(watch);
      worker.terminate();
      resolve(next);
    };
    let running = -1;
    const watch = setInterval(() => {
      if (running !== progress[0]) return void (running = progress[0]);
      report(running, "It does not end");
      stop(running + stride);
    }, PATIENCE);
    worker.onmessage = ({ data }) => data === null ? stop() : report(data.number, data.fault);
    worker.postMessage({ first, stride, until, progress } satisfies Order);
  });
}

let next: number | undefined = Number(start);
while (only !== undefined && names[next % names.length] !== only) next++;
console.log(`From case ${next}`);
do next = await supervise(next); while (next !== undefined && Date.now() < until);
console.table(names.map((target, i) => ({ target, cases: progress[1 + 2 * i], accepted: progress[2 + 2 * i] })));
console.log(`${faults} faults`);
Deno.exit(faults === 0 ? 0 : 1);
