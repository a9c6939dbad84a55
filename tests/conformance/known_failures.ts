/**
 * The lists in `known_failures/`, a name a line. `SUITE.txt` has the cases that fail. `SUITE.no-optimize.txt` has
 * those whose verdict may differ from that when the optimizer is off.
 * @module
 */
import { existsSync } from "node:fs";
import type { Verdict } from "./suites.ts";

type Verdicts = ReadonlyMap<string, Verdict>;

function fileOf(list: string): URL {
  return new URL(`./known_failures/${list}.txt`, import.meta.url);
}

function read(list: string): Set<string> {
  const file = fileOf(list);
  return new Set(existsSync(file) ? Deno.readTextFileSync(file).split(/\r?\n/).filter((name) => name !== "") : []);
}

/** The cases that fail though they are not listed, or pass though they are. */
function departures(suite: string, verdicts: Verdicts): string[] {
  const known = read(suite);
  return [...verdicts].filter(([name, verdict]) => verdict === (known.has(name) ? "pass" : "fail")).map(([name]) =>
    name
  );
}

/** The cases whose verdict the lists do not allow. */
export function surprises(suite: string, verdicts: Verdicts, optimize: boolean): string[] {
  const allowed = optimize ? new Set() : read(`${suite}.no-optimize`);
  return departures(suite, verdicts).filter((name) => !allowed.has(name));
}

/** Rewrites the list for this kind of run. What it says of cases that were filtered out or absent stays. */
export function updateList(suite: string, verdicts: Verdicts, optimize: boolean): void {
  const list = optimize ? suite : `${suite}.no-optimize`;
  const kept = [...read(list)].filter((name) => (verdicts.get(name) ?? "absent") === "absent");
  const found = optimize
    ? [...verdicts.keys()].filter((name) => verdicts.get(name) === "fail")
    : departures(suite, verdicts);
  Deno.writeTextFileSync(fileOf(list), [...kept, ...found].sort().map((name) => `${name}\n`).join(""));
}
