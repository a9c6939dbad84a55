/**
 * Runs the benchmarks and prints how many times as fast Xylem is as each group's target peer.
 *
 * `deno run -A bench/summary.ts [GROUP or FILE…] [FILTER…]`: a row runs if "group: row" contains any filter.
 * @module
 */
import { readdirSync } from "node:fs";
import { cpus } from "node:os";
import { fileURLToPath } from "node:url";
import { type Bench, FIRST_RUN, type Group, TARGET_PEERS } from "./support/targets.ts";

interface Report {
  readonly benches: Bench[];
  readonly success: boolean;
  readonly cpu?: string;
  readonly runtime?: string;
}

/** The scripts in `native/`, whose peers run in processes of their own. */
const NATIVE = ["programs", "stylesheets"];

function here(path: string): string {
  return fileURLToPath(new URL(path, import.meta.url));
}

function runDeno(args: string[]): Report {
  const { stdout, success } = new Deno.Command(Deno.execPath(), { args, stderr: "inherit" }).outputSync();
  return { benches: [], ...JSON.parse(new TextDecoder().decode(stdout) || "{}"), success };
}

function runBenchmarks(args: string[]): Report[] {
  const groups = new Set(readdirSync(here("groups")));
  const words = args.map((word) => groups.has(`${word}_bench.ts`) ? here(`groups/${word}_bench.ts`) : word);
  const named = words.filter((word) => word.endsWith("_bench.ts") || NATIVE.includes(word));
  const filters = words.filter((word) => !named.includes(word) && word !== "--filter");
  const chosen = named.length > 0 ? named : [here("groups"), ...NATIVE];
  const files = chosen.filter((word) => !NATIVE.includes(word));
  return [
    ...files.length > 0 ? [["bench", "-A", "--no-check", "--json", ...files, "--"]] : [],
    ...NATIVE.filter((name) => chosen.includes(name)).map((name) => ["run", "-A", here(`native/${name}.ts`)]),
  ].map((command) => runDeno([...command, ...filters]));
}

function timeOf(benches: Bench[], name: string): number | undefined {
  return benches.find((bench) => bench.name === name)?.results[0].ok?.avg;
}

function formatTime(time: number | undefined): string {
  if (time === undefined) return "-";
  return time < 1e6 ? `${(time / 1e3).toFixed(1)} µs` : `${(time / 1e6).toFixed(1)} ms`;
}

function formatRatio(ratio: number | undefined): string {
  return ratio === undefined ? "-" : `${ratio.toFixed(ratio < 10 ? 2 : 1)}x`;
}

function printLine(cells: string[], text: string): void {
  console.log(`${cells.map((cell) => cell.padStart(12)).join("")}  ${text}`);
}

function printMean(title: string, ratios: (number | undefined)[]): void {
  const known = ratios.filter((ratio) => ratio !== undefined);
  if (known.length === 0) return;
  const mean = Math.exp(known.reduce((sum, ratio) => sum + Math.log(ratio), 0) / known.length);
  const lowest = formatRatio(Math.min(...known));
  console.log(
    `${title}: geometric mean ${formatRatio(mean)}, lowest ${lowest}, on ${known.length} of ${ratios.length} rows`,
  );
}

function printGroup(group: Group, benches: Bench[]): void {
  const peer = TARGET_PEERS[group];
  const ratios: (number | undefined)[] = [];
  const firstRatios: (number | undefined)[] = [];
  console.log();
  printLine([peer, "Xylem", "ratio", "first run"], group);
  for (const [label, row] of Map.groupBy(benches, (bench) => bench.group)) {
    const [theirs, ours, first] = [peer, "Xylem", FIRST_RUN].map((name) => timeOf(row, name));
    ratios.push(theirs && ours && theirs / ours);
    firstRatios.push(theirs && first && theirs / first);
    const cells = [formatTime(theirs), formatTime(ours), formatRatio(ratios.at(-1)), formatRatio(firstRatios.at(-1))];
    printLine(cells, label.slice(group.length + 2, 90));
    for (const { name, results: [{ failed }] } of row) {
      if (failed) console.log(`${name} failed: ${failed.exceptionMessage}`);
    }
  }
  printMean(`${group} against ${peer}`, ratios);
  printMean(`${group}, first run, against ${peer}`, firstRatios);
}

/** For a group that has no peer: each time, and how many times its row's baseline that is. */
function printTimes(group: string, benches: Bench[]): void {
  console.log(`\n${group}`);
  for (const [label, row] of Map.groupBy(benches, (bench) => bench.group)) {
    const baseline = row.find((bench) => bench.baseline)?.results[0].ok?.avg;
    for (const { name, results: [{ ok }] } of row) {
      const ratio = ok && baseline && ok.avg / baseline;
      printLine([formatTime(ok?.avg), formatRatio(ratio)], `${name}  ${label.slice(group.length + 2, 90)}`.trim());
    }
  }
}

const reports = runBenchmarks(Deno.args);
const benches = reports.flatMap((report) => report.benches);
const { runtime = `Deno/${Deno.version.deno}`, cpu = cpus()[0]?.model } = reports[0];
console.log(benches.length > 0 ? `${runtime}, ${cpu}` : "No benchmark ran.");
for (const [group, members] of Map.groupBy(benches, (bench) => bench.group.split(":")[0])) {
  if (Object.hasOwn(TARGET_PEERS, group)) printGroup(group as Group, members);
  else printTimes(group, members);
}
Deno.exit(reports.every((report) => report.success) && benches.length > 0 ? 0 : 1);
