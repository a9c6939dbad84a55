/**
 * The gate: what a suite's verdicts must be, and how a run departs from that. See docs/conformance.md.
 * @module
 */
import { existsSync } from "node:fs";
import { formatNames, parseNames } from "./name_ranges.ts";
import type { Verdict } from "./suites.ts";

export interface Expectations {
  /** `must_pass/SUITE.txt`. A fuller copy of the suite has other cases too, which may pass or be skipped. */
  readonly mustPass: ReadonlySet<string>;
  /** `known_failures/SUITE.txt` */
  readonly knownFailures: ReadonlySet<string>;
  /** `known_failures/SUITE.no-optimize.txt`: those that may pass or fail when the optimizer is off. */
  readonly unoptimized: ReadonlySet<string>;
}

export interface SuiteRun {
  readonly verdicts: ReadonlyMap<string, Verdict>;
  readonly filters: readonly string[];
  readonly optimize: boolean;
}

/** A line for each case whose verdict is not allowed. The run passes the gate if there is none. */
export function surprises(expected: Expectations, run: SuiteRun): string[] {
  const changed = departures(expected, run).filter((name) => run.optimize || !expected.unoptimized.has(name));
  return [
    ...changed.map((name) => `${run.verdicts.get(name) === "fail" ? "new failure" : "listed, but passes"}: ${name}`),
    ...notRun(expected, run).map((name) =>
      `must pass, but is ${run.verdicts.get(name) === "skip" ? "skipped" : "absent"}: ${name}`
    ),
  ];
}

/** The cases that fail though they are not listed, or pass though they are. */
function departures({ knownFailures }: Expectations, { verdicts }: SuiteRun): string[] {
  return [...verdicts.keys()].filter((name) => verdicts.get(name) === (knownFailures.has(name) ? "pass" : "fail"));
}

/** The cases that must pass and that the run asked for, but that were skipped, absent, or not in the suite at all. */
function notRun({ mustPass }: Expectations, { verdicts, filters }: SuiteRun): string[] {
  return [...mustPass].filter((name) => {
    const verdict = verdicts.get(name);
    if (verdict !== undefined) return verdict === "skip" || verdict === "absent";
    return filters.length === 0 || filters.some((filter) => name.includes(filter));
  });
}

/**
 * The expectations that a run meets. Those of cases that were filtered out or absent stay. A case that must pass and
 * was not run is dropped only with `unpin`, so that a routine update cannot hide it.
 */
export function updated(expected: Expectations, run: SuiteRun, unpin: boolean): Expectations {
  const having = (verdict: Verdict): Set<string> =>
    new Set([...run.verdicts.keys()].filter((name) => run.verdicts.get(name) === verdict));
  const unseen = (list: ReadonlySet<string>): string[] =>
    [...list].filter((name) => (run.verdicts.get(name) ?? "absent") === "absent");
  if (!run.optimize) {
    return { ...expected, unoptimized: new Set([...unseen(expected.unoptimized), ...departures(expected, run)]) };
  }
  const failures = having("fail");
  const dropped = failures.union(new Set(unpin ? notRun(expected, run) : []));
  return {
    mustPass: having("pass").union(expected.mustPass).difference(dropped),
    knownFailures: new Set([...unseen(expected.knownFailures), ...failures]),
    unoptimized: expected.unoptimized,
  };
}

function filesOf(suite: string): Record<keyof Expectations, URL> {
  return {
    mustPass: new URL(`./must_pass/${suite}.txt`, import.meta.url),
    knownFailures: new URL(`./known_failures/${suite}.txt`, import.meta.url),
    unoptimized: new URL(`./known_failures/${suite}.no-optimize.txt`, import.meta.url),
  };
}

export function readExpectations(suite: string): Expectations {
  const read = (file: URL): Set<string> => parseNames(existsSync(file) ? Deno.readTextFileSync(file) : "");
  const { mustPass, knownFailures, unoptimized } = filesOf(suite);
  return { mustPass: read(mustPass), knownFailures: read(knownFailures), unoptimized: read(unoptimized) };
}

/** Failures are written a name a line, since people read those lists. */
export function writeExpectations(suite: string, { mustPass, knownFailures, unoptimized }: Expectations): void {
  const files = filesOf(suite);
  const lines = (names: ReadonlySet<string>): string => [...names].sort().map((name) => `${name}\n`).join("");
  Deno.writeTextFileSync(files.mustPass, formatNames(mustPass));
  Deno.writeTextFileSync(files.knownFailures, lines(knownFailures));
  if (unoptimized.size > 0 || existsSync(files.unoptimized)) {
    Deno.writeTextFileSync(files.unoptimized, lines(unoptimized));
  }
}
