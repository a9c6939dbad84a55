/**
 * The versions of packages, and ranges of them (XSLT 3.0, section 3.5.1).
 * @module
 */
import { isNCName } from "../../base/names.ts";
import { collapseWhitespace } from "../../base/whitespace.ts";
import { compareCodepoints } from "../../values/compare/codepoint_order.ts";

/** `2.0.1-beta` has the numbers 2, 0 and 1, and the name `beta`. */
export interface Version {
  readonly numbers: readonly bigint[];
  readonly name: string | undefined;
}

export type VersionRange = (version: Version) => boolean;

export function parseVersion(text: string): Version | undefined {
  const [, numbers, name] = /^(\d+(?:\.\d+)*)(?:-(.*))?$/s.exec(text) ?? [];
  if (numbers === undefined || (name !== undefined && !isNCName(name))) return undefined;
  return { numbers: numbers.split(".").map(BigInt), name };
}

/** Compares the first `count` numbers. One that is left out is zero. */
function compareNumbers(a: Version, b: Version, count: number): number {
  for (let i = 0; i < count; i++) {
    const difference = (a.numbers[i] ?? 0n) - (b.numbers[i] ?? 0n);
    if (difference !== 0n) return difference < 0n ? -1 : 1;
  }
  return 0;
}

/** Negative if `a` is the earlier. A version with a name comes before the same one without. */
export function compareVersions(a: Version, b: Version): number {
  const order = compareNumbers(a, b, Math.max(a.numbers.length, b.numbers.length));
  if (order !== 0 || a.name === b.name) return order;
  return a.name === undefined ? 1 : b.name === undefined ? -1 : compareCodepoints(a.name, b.name);
}

/** Reads `1.2` or `1.2.*`. The result says whether a version is before that (negative), within it (0) or after it. */
function parseBound(text: string): ((version: Version) => number) | undefined {
  const isPrefix = text.endsWith(".*");
  const bound = parseVersion(isPrefix ? text.slice(0, -2) : text);
  if (bound === undefined) return undefined;
  return isPrefix && bound.name === undefined
    ? (version) => compareNumbers(version, bound, bound.numbers.length)
    : (version) => compareVersions(version, bound);
}

function parseOneRange(text: string): VersionRange | undefined {
  if (text.endsWith("+")) {
    const least = parseVersion(text.slice(0, -1));
    return least && ((version) => compareVersions(version, least) >= 0);
  }
  const [, from, to] = /^(?:(\S+) )?to (\S+)$/.exec(text) ?? [];
  const bound = parseBound(to ?? text);
  if (bound === undefined) return undefined;
  if (to === undefined) return (version) => bound(version) === 0;
  if (from === undefined) return (version) => bound(version) <= 0;
  const least = parseVersion(from);
  return least && ((version) => compareVersions(version, least) >= 0 && bound(version) <= 0);
}

/** Reads `*`, or a list such as `1.0, 1.2.*, 2 to 2.5, 3+`. */
export function parseVersionRange(text: string): VersionRange | undefined {
  const parts = text.split(",").map(collapseWhitespace);
  if (parts.join() === "*") return () => true;
  const ranges = parts.map(parseOneRange);
  return ranges.includes(undefined) ? undefined : (version) => ranges.some((range) => range!(version));
}
