/**
 * Strings as XPath counts them: in code points, where JavaScript counts UTF-16 units.
 * @module
 */
import { partitionPoint } from "../../base/binary_search.ts";
import { checkItems, spend } from "../../base/budget.ts";

const HIGH_SURROGATE = /[\uD800-\uDBFF]/;
const NO_PAIRS: readonly number[] = [];
const SHORT_TEXT = 64;

/** A query that walks along one long string asks about it at every step, so the latest answer is kept. */
let latestText = "";
let latestPairs = NO_PAIRS;

/** How many UTF-16 units a code point takes. */
export function unitsOf(codePoint: number): number {
  return codePoint > 0xFFFF ? 2 : 1;
}

export function codePointsOf(text: string): number[] {
  const codePoints: number[] = [];
  for (let offset = 0; offset < text.length;) {
    const codePoint = text.codePointAt(offset)!;
    codePoints.push(codePoint);
    offset += unitsOf(codePoint);
  }
  return codePoints;
}

export function stringOfCodePoints(codePoints: readonly number[] | Uint32Array): string {
  // Few enough to pass as the arguments of one call.
  const CHUNK = 4096;
  let text = "";
  for (let start = 0; start < codePoints.length; start += CHUNK) {
    text += Reflect.apply(String.fromCodePoint, undefined, codePoints.slice(start, start + CHUNK));
  }
  return text;
}

export function codePointLength(text: string): number {
  return text.length - pairsOf(text).length;
}

/** The code points from `start` up to `end`, which count from 0, are not negative, and may lie past the end. */
export function sliceCodePoints(text: string, start: number, end: number): string {
  const pairs = pairsOf(text);
  return text.slice(start + countBelow(pairs, start), end + countBelow(pairs, end));
}

/** Which of the code points, counting from 0, take two units. */
function pairsOf(text: string): readonly number[] {
  if (text.length <= SHORT_TEXT) return findPairs(text);
  if (text !== latestText) {
    spend(text.length >> 4);
    latestPairs = findPairs(text);
  }
  latestText = text;
  return latestPairs;
}

function findPairs(text: string): readonly number[] {
  if (!HIGH_SURROGATE.test(text)) return NO_PAIRS;
  const pairs: number[] = [];
  spend(text.length >> 2);
  for (let offset = 0; offset < text.length; offset++) {
    if (text.codePointAt(offset)! > 0xFFFF) checkItems(pairs.push(offset++ - pairs.length));
  }
  return pairs;
}

function countBelow(sorted: readonly number[], bound: number): number {
  return sorted.length === 0 ? 0 : partitionPoint(sorted.length, (i) => sorted[i] < bound);
}
