/**
 * Timing whole processes. The programs take turns, so that a slow spell of the machine falls on all of them.
 * @module
 */
import { join } from "node:path";

export interface Program {
  readonly name: string;
  readonly command: readonly string[];
  /** Where it runs, and where Deno keeps its caches. */
  readonly folder: string;
  /** Throws if the answer is wrong. */
  readonly check: (output: string) => void;
  /** It prints the milliseconds that count, in place of its wall time. */
  readonly timesItself?: boolean;
}

/** In milliseconds. The least is the steadier, since noise only ever adds. */
export interface Timing {
  readonly name: string;
  readonly least: number;
  readonly median: number;
}

/** Runs that fetch and transpile the modules, and fill the code cache. */
const UNTIMED_RUNS = 2;

export async function timeOnce(
  { name, command: [command, ...args], folder, check, timesItself }: Program,
): Promise<number> {
  const env = { DENO_DIR: join(folder, "cache"), DENO_NO_UPDATE_CHECK: "1" };
  const start = performance.now();
  const { success, stdout, stderr } = await new Deno.Command(command, { args, cwd: folder, env }).output();
  const elapsed = performance.now() - start;
  const output = new TextDecoder().decode(stdout);
  try {
    if (!success) throw new Error(new TextDecoder().decode(stderr));
    check(output);
  } catch (cause) {
    throw new Error(`${name} failed`, { cause });
  }
  return timesItself ? Number(output) : elapsed;
}

export async function timeInTurns(rounds: number, programs: readonly Program[]): Promise<Timing[]> {
  const times = programs.map((): number[] => []);
  for (let round = -UNTIMED_RUNS; round < rounds; round++) {
    for (const [i, program] of programs.entries()) {
      const time = await timeOnce(program);
      if (round >= 0) times[i].push(time);
    }
  }
  return programs.map(({ name }, i) => {
    const sorted = times[i].sort((a, b) => a - b);
    return { name, least: sorted[0], median: sorted[rounds >> 1] };
  });
}

export function beyond({ name, least, median }: Timing, base: Timing): Timing {
  return { name: `${name}, beyond ${base.name}`, least: least - base.least, median: median - base.median };
}

const milliseconds = ({ least, median }: Timing): string => `${least.toFixed(1)} ms (median ${median.toFixed(1)})`;

/** What each program adds to an empty process. */
export function printTimes(empty: Timing, timings: readonly Timing[]): void {
  console.log(`\n${empty.name}: ${milliseconds(empty)}`);
  for (const each of timings) console.log(`  + ${milliseconds(beyond(each, empty)).padEnd(26)} ${each.name}`);
}

export function printRatio(ours: Timing, peer: Timing): void {
  const [least, median] = [ours.least / peer.least, ours.median / peer.median].map((ratio) => ratio.toFixed(2));
  console.log(`${ours.name}: ${milliseconds(ours)}`);
  console.log(`  ${least} times (median ${median}) ${peer.name}: ${milliseconds(peer)}`);
}
