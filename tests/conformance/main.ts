/**
 * `deno task conformance`: runs public test suites against the engine. See docs/conformance.md.
 * @module
 */
import { existsSync } from "node:fs";
import { join, resolve } from "node:path";
import { fileURLToPath } from "node:url";
import { parseArgs } from "node:util";
import { surprises, updateList } from "./known_failures.ts";
import { SUITES, type Verdict } from "./suites.ts";
import { supervise } from "./supervisor.ts";

const USAGE = `Usage: deno task conformance SUITE… [options] [name filter]

Suites: ${[...SUITES.keys()].join(", ")}, or all
  --suites DIR       where the suites are (default: ../shared/suites)
  --json FILE        write each case's verdict
  --verbose          explain each failure
  --update           rewrite the list of known failures
  --no-optimize      turn every rewrite off
  --timeout SECONDS  the time allowed for one case (default: 10)`;

const OPTIONS = {
  suites: { type: "string", default: fileURLToPath(new URL("../../../shared/suites", import.meta.url)) },
  json: { type: "string" },
  verbose: { type: "boolean" },
  update: { type: "boolean" },
  "no-optimize": { type: "boolean" },
  timeout: { type: "string", default: "10" },
} as const;

/** Where cases share a name, as across the two QT3 suites, the verdict that comes later here stands. */
const PRECEDENCE: readonly Verdict[] = ["skip", "pass", "absent", "fail"];

function record(verdicts: Map<string, Verdict>, name: string, verdict: Verdict): void {
  if (PRECEDENCE.indexOf(verdict) >= PRECEDENCE.indexOf(verdicts.get(name) ?? "skip")) verdicts.set(name, verdict);
}

/** Returns the exit status: 1 if a verdict is not what the lists of known failures say. */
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
    const apart = new Map<string, number>();
    await supervise({ suite, settings, filters }, seconds, (name, { verdict, reason = "", needs }) => {
      if (needs === undefined) counts[verdict]++;
      else apart.set(needs, (apart.get(needs) ?? 0) + 1);
      record(verdicts, name, verdict);
      record(everyVerdict, name, verdict);
      if (options.verbose && verdict === "fail") console.log(`FAIL ${name}\n${reason.replace(/^/gm, "  ")}`);
    });
    if (options.update) updateList(suite, verdicts, settings.optimize);
    for (const name of surprises(suite, verdicts, settings.optimize)) {
      console.log(`${suite}: ${verdicts.get(name) === "fail" ? "new failure" : "listed, but passes"}: ${name}`);
      status = 1;
    }
    summaries.push(
      `${suite}: ${counts.pass} passed, ${counts.fail} failed, ${counts.skip} skipped, ${counts.absent} absent`,
      ...[...apart].map(([needs, count]) => `${suite}: ${count} more need ${needs}, and were not run`),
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
