/**
 * Registers a row of a group with `deno bench`: one benchmark for each engine that gives the right answer.
 * @module
 */
import assert from "node:assert/strict";
import { type Engine, xylem } from "./engines.ts";
import { FIRST_RUN, type Group, isWanted, note, TARGET_PEERS } from "./targets.ts";
import type { Row } from "./workload.ts";

type Run = () => string[];

/** What one engine does for a row. */
interface Entry {
  /** Ways to get the answer. The fastest that is right is timed. */
  readonly ways: Run[];
  /** What to time instead, where the work itself has no answer to show. */
  readonly timed?: () => void;
  /** The same work on a document of its own. */
  readonly firstRun?: (timer: Deno.BenchContext) => void;
}

/** In milliseconds: how long a way is tried before it is set beside another. */
const TRIAL = 150;
/** In milliseconds. A peer this slow is timed only if it is the group's target, and then with no warm-up. */
const TOO_SLOW = 1000;

/**
 * Checks each engine's answer, then registers it. Where the row has no stated answer, all must agree with the first
 * peer. A peer that is wrong is left out, with a note; if Xylem is wrong, the run fails.
 */
export function compare(
  group: Group,
  row: Pick<Row, "name" | "isRight">,
  peers: Engine[],
  enter: (engine: Engine) => Entry,
): void {
  const label = `${group}: ${row.name}`;
  if (!isWanted(label)) return;
  let agreed: string | undefined;
  const isRight = row.isRight ?? ((answer: string[]) => (agreed ??= JSON.stringify(answer)) === JSON.stringify(answer));
  for (const engine of [...peers, xylem]) {
    const { name } = engine;
    try {
      const { ways, timed, firstRun } = enter(engine);
      if (engine === xylem && (row.isRight ?? agreed) === undefined) {
        throw new Error("no peer gave an answer to check by");
      }
      const best = fastest(ways, isRight);
      const time = timed === undefined ? best.time : timeOf(timed);
      if (time > TOO_SLOW && engine !== xylem && name !== TARGET_PEERS[group]) {
        note(`${label}: ${name} is left out: one run took ${(time / 1000).toFixed(1)} s`);
        continue;
      }
      const repeats = time > TOO_SLOW ? { n: 1, warmup: 0 } : {};
      Deno.bench({ group: label, name, baseline: engine === xylem, ...repeats, fn: timed ?? (() => void best.run()) });
      if (engine === xylem && firstRun) Deno.bench({ group: label, name: FIRST_RUN, fn: firstRun });
    } catch (error) {
      if (engine === xylem) Deno.bench({ group: label, name, fn: () => assert.ifError(error) });
      else note(`${label}: ${name} is left out: ${String((error as Error).message).split("\n")[0].slice(0, 100)}`);
    }
  }
}

/** The fastest right way, and its time in milliseconds. Throws if there is none. */
function fastest(ways: Run[], isRight: (answer: string[]) => boolean): { run: Run; time: number } {
  let best: { run: Run; time: number } | undefined;
  let fault: unknown = new Error("its answer is wrong");
  for (const run of ways) {
    try {
      const start = performance.now();
      const answer = run();
      let time = performance.now() - start;
      if (!isRight(answer)) continue;
      // A way is judged once it is warm.
      for (let i = 0; i < 50 && performance.now() - start < TRIAL; i++) time = Math.min(time, timeOf(run));
      if (best === undefined || time < best.time) best = { run, time };
    } catch (error) {
      fault = error;
    }
  }
  if (best === undefined) throw fault;
  return best;
}

function timeOf(run: () => unknown): number {
  const start = performance.now();
  run();
  return performance.now() - start;
}

/** Parses a document, uses it and frees it. */
export function withTree<Result>(engine: Engine, bytes: Uint8Array, use: (tree: unknown) => Result): Result {
  const tree = engine.parse(bytes);
  const result = use(tree);
  engine.free?.(tree);
  return result;
}

/** Compares compiled queries on a document that is already parsed. */
export function compareQueries(group: Group, rows: Row[], peers: Engine[]): void {
  const trees = new Map<string, unknown>();
  for (const row of rows) {
    compare(group, row, peers, (engine) => {
      const key = `${engine.name} ${row.document.name}`;
      const tree = trees.get(key) ?? engine.parse(row.document.bytes);
      trees.set(key, tree);
      const ways = engine.prepare(row);
      return {
        ways: ways.map((way) => () => way(tree)),
        firstRun: (timer) =>
          withTree(engine, row.document.bytes, (fresh) => {
            timer.start();
            ways[0](fresh);
            timer.end();
          }),
      };
    });
  }
}
