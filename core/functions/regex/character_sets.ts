/**
 * Making sets of characters, and testing them without compiling a RegExp for each.
 * @module
 */
import { spend } from "../../base/budget.ts";
import { getOrCreate } from "../../base/lru.ts";
import type { CharacterSet, CodePointRange, Members } from "./tree.ts";

export type CharacterTest = (codePoint: number) => boolean;

export const NO_ESCAPES: readonly string[] = [];
const LAST_CODE_POINT = 0x10FFFF;
const ASCII_END = 0x80;

export function setOf({ ranges, escapes }: Members, negated = false, subtracted?: CharacterSet): CharacterSet {
  return { kind: "set", ranges, escapes, negated, subtracted };
}

/** The ranges come out in order and apart. */
export function unionOf(parts: readonly Members[]): Members {
  const ranges: [number, number][] = [];
  for (const [first, last] of parts.flatMap((part) => part.ranges).sort((a, b) => a[0] - b[0])) {
    const previous = ranges.at(-1);
    if (previous !== undefined && first <= previous[1] + 1) previous[1] = Math.max(previous[1], last);
    else ranges.push([first, last]);
  }
  return { ranges, escapes: [...new Set(parts.flatMap((part) => part.escapes))] };
}

/** The characters that an escape such as `\s` or `\p{L}` does not stand for. It has ranges or one escape, not both. */
export function complementOf(members: Members): Members {
  if (members.escapes.length > 0) return { ranges: [], escapes: [`^${members.escapes[0]}`] };
  const ranges: CodePointRange[] = [];
  let next = 0;
  for (const [first, last] of unionOf([members]).ranges) {
    if (first > next) ranges.push([next, first - 1]);
    next = last + 1;
  }
  if (next <= LAST_CODE_POINT) ranges.push([next, LAST_CODE_POINT]);
  return { ranges, escapes: NO_ESCAPES };
}

/** The grammar has fewer than a hundred escapes, so each is compiled once and kept. */
const escapeTests = new Map<string, CharacterTest>();

function escapeTest(escape: string): CharacterTest {
  return getOrCreate(escapeTests, escape, () => {
    const set = new RegExp(`[${escape}]`, "u");
    const ascii = Array.from({ length: ASCII_END }, (_, unit) => set.test(String.fromCharCode(unit)));
    return (codePoint: number) => codePoint < ASCII_END ? ascii[codePoint] : set.test(String.fromCodePoint(codePoint));
  });
}

/** The matcher charges for one plain test. A set of several escapes, or with a subtraction, charges for the rest. */
export function characterTest({ ranges, escapes, negated, subtracted }: CharacterSet): CharacterTest {
  if (escapes.length === 0 && subtracted === undefined) {
    if (ranges.length !== 1) return (codePoint) => isInRanges(ranges, codePoint) !== negated;
    const [first, last] = ranges[0];
    return (codePoint) => (codePoint >= first && codePoint <= last) !== negated;
  }
  const tests = escapes.map(escapeTest);
  if (ranges.length === 0 && tests.length === 1 && !negated && subtracted === undefined) return tests[0];
  const isSubtracted = subtracted && characterTest(subtracted);
  const steps = (tests.length >> 1) + (subtracted?.subtracted === undefined ? 0 : 1);
  return (codePoint) => {
    spend(steps);
    let isMember = isInRanges(ranges, codePoint);
    for (let i = 0; !isMember && i < tests.length; i++) isMember = tests[i](codePoint);
    return isMember !== negated && !isSubtracted?.(codePoint);
  };
}

function isInRanges(ranges: readonly CodePointRange[], codePoint: number): boolean {
  for (let low = 0, high = ranges.length; low < high;) {
    const middle = (low + high) >> 1;
    if (codePoint < ranges[middle][0]) high = middle;
    else if (codePoint > ranges[middle][1]) low = middle + 1;
    else return true;
  }
  return false;
}
