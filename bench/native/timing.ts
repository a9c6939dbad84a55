/**
 * Timing for the groups whose peer runs in a process of its own, where `deno bench` cannot time it. Both sides are
 * timed alike: they repeat the work, and the warm time is the median of the later half of the runs.
 * @module
 */
import { type Bench, FIRST_RUN, type Group, TARGET_PEERS } from "../support/targets.ts";

/** In milliseconds: how long each engine repeats a row, if that gives it `FEWEST_RUNS`. */
export const DURATION = 2000;
export const FEWEST_RUNS = 10;

const benches: Bench[] = [];

function record(label: string, name: string, result: Bench["results"][0]): void {
  benches.push({ group: label, name, baseline: name === "Xylem", results: [result] });
}

export function warmTime(times: number[]): number {
  const later = times.slice(times.length >> 1).sort((a, b) => a - b);
  return later[later.length >> 1];
}

/**
 * Times a row. `prepare` compiles and parses, and gives the work to time; `check` throws if its answer is wrong. The
 * peer's times are in milliseconds.
 */
export function measure<Answer>(
  group: Group,
  name: string,
  peerTimes: number[] | undefined,
  prepare: () => () => Answer,
  check: (answer: Answer) => void,
): void {
  const label = `${group}: ${name}`;
  if (peerTimes) record(label, TARGET_PEERS[group], { ok: { avg: warmTime(peerTimes) * 1e6 } });
  try {
    const run = prepare();
    const times: number[] = [];
    for (let total = 0; total < DURATION || times.length < FEWEST_RUNS; total += times.at(-1)!) {
      const start = performance.now();
      const answer = run();
      times.push(performance.now() - start);
      // The second run is the first to use what a document or a program keeps.
      if (times.length <= 2) check(answer);
    }
    record(label, "Xylem", { ok: { avg: warmTime(times) * 1e6 } });
    record(label, FIRST_RUN, { ok: { avg: times[0] * 1e6 } });
  } catch (error) {
    record(label, "Xylem", { failed: { exceptionMessage: (error as Error).message } });
  }
}

/** Prints what was measured as `deno bench --json` would, and exits. */
export function report(): never {
  console.log(JSON.stringify({ benches }));
  Deno.exit(benches.some(({ results: [{ failed }] }) => failed) ? 1 : 0);
}

/** What a command printed. Throws if it is not installed, or fails. */
export function outputOf(command: string, args: string[]): { stdout: string; stderr: string } {
  const output = new Deno.Command(command, { args }).outputSync();
  const [stdout, stderr] = [output.stdout, output.stderr].map((bytes) => new TextDecoder().decode(bytes));
  if (!output.success) throw new Error(stderr.trim().split("\n").at(-1));
  return { stdout, stderr };
}

/** Lends a folder for the files that a peer reads and writes. */
export function withFolder<Result>(use: (folder: string) => Result): Result {
  const folder = Deno.makeTempDirSync();
  try {
    return use(folder);
  } finally {
    Deno.removeSync(folder, { recursive: true });
  }
}
