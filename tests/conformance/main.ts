/**
 * `deno task conformance`: runs public test suites against the engine. See docs/conformance.md.
 * @module
 */
import { existsSync } from "node:fs";
import { join, resolve } from "node:path";
import { fileURLToPath } from "node:url";
import { parseArgs } from "node:util";
import { readExpectations, surprises, updated, writeExpectations } from "./gate.ts";
import { SUITES, type Verdict } from "./suites.ts";
import { supervise } from "./supervisor.ts";

const USAGE = `Usage: deno task conformance SUITE… [options] [name filter]

Suites: ${[...SUITES.keys()].join(", ")}, or all
  --suites DIR       where the suites are (default: ../shared/suites)
  --json FILE        write each case's verdict
  --verbose          explain each failure
  --update           rewrite the lists of known failures and of cases that must pass
  --unpin            as --update, and also drop the cases that must pass but were skipped or absent
  --no-optimize      turn every rewrite off
  --timeout SECONDS  the time allowed for one case (default: 10)`;

const OPTIONS = {
  suites: { type: "string", default: fileURLToPath(new URL("../../../shared/suites", import.meta.url)) },
  json: { type: "string" },
  verbose: { type: "boolean" },
  update: { type: "boolean" },
  unpin: { type: "boolean", default: false },
  "no-optimize": { type: "boolean" },
  timeout: { type: "string", default: "10" },
} as const;

/** When a whole suite is skipped, thousands of lines would bury the summary. `--verbose` shows them all. */
const MOST_SURPRISES_SHOWN = 200;

/** Where cases share a name, as across the two QT3 suites, the verdict that comes later here stands. */
const PRECEDENCE: readonly Verdict[] = ["skip", "pass", "absent", "fail"];

function record(verdicts: Map<string, Verdict>, name: string, verdict: Verdict): void {
  if (PRECEDENCE.indexOf(verdict) >= PRECEDENCE.indexOf(verdicts.get(name) ?? "skip")) verdicts.set(name, verdict);
}

/** Returns the exit status: 1 if a verdict is not what the gate expects. */
async function main(args: string[]): Promise<number> {
  const { values: options, positionals } = parseArgs({ args, options: OPTIONS, allowPositionals: true });
  const words = positionals.flatMap((word) => word === "all" ? [...SUITES.keys()] : word);
  const suites = [...new Set(words.filter((word) => SUITES.has(word)))];
  const filters = words.filter((word) => !SUITES.has(word));
  const settings = { directory: resolve(options.suites), optimize: !options["no-optimize"] };
  const seconds = Number(options.timeout);
  if (suites.length === 0 || !(seconds > 0)) throw new Error(USAGE);
  for (const suite of suites) {
    const folder = join(settings.directory, SUITES.get(suite)!.folder);
    if (!existsSync(folder)) throw new Error(`There is no ${folder}. docs/conformance.md says where to get it.`);
  }

  const everyVerdict = new Map<string, Verdict>();
  const summaries: string[] = [];
  let status = 0;
  for (const suite of suites) {
    const verdicts = new Map<string, Verdict>();
    const counts = { pass: 0, fail: 0, skip: 0, absent: 0 };
    let absentSets = 0;
    await supervise({ suite, settings, filters }, seconds, (name, { verdict, reason = "", isTestSet }) => {
      if (isTestSet) absentSets++;
      else counts[verdict]++;
      record(verdicts, name, verdict);
      record(everyVerdict, name, verdict);
      if (options.verbose && verdict === "fail") console.log(`FAIL ${name}\n${reason.replace(/^/gm, "  ")}`);
    });
    const run = { verdicts, filters, optimize: settings.optimize };
    if (options.update || options.unpin) writeExpectations(suite, updated(readExpectations(suite), run, options.unpin));
    const found = surprises(readExpectations(suite), run);
    const shown = options.verbose ? found : found.slice(0, MOST_SURPRISES_SHOWN);
    for (const line of shown) console.log(`${suite}: ${line}`);
    if (found.length > shown.length) console.log(`${suite}: and ${found.length - shown.length} more surprises`);
    if (found.length > 0) status = 1;
    summaries.push(
      `${suite}: ${counts.pass} passed, ${counts.fail} failed, ${counts.skip} skipped, ${counts.absent} absent`,
      ...absentSets > 0 ? [`${suite}: absent test sets, whose cases are not counted: ${absentSets}`] : [],
    );
  }
  if (everyVerdict.size === 0) throw new Error(`No case matches ${filters.join(" or ")}.\n\n${USAGE}`);
  if (options.json !== undefined) {
    Deno.writeTextFileSync(options.json, `${JSON.stringify(Object.fromEntries(everyVerdict), null, 1)}\n`);
  }
  console.log(summaries.join("\n"));
  return status;
}

try {
  Deno.exit(await main(Deno.args));
} catch (error) {
  console.error(error instanceof Error ? error.message : error);
  Deno.exit(2);
}
