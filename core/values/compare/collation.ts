/**
 * Collations (F&O 3.1, section 5.3).
 * @module
 */
import { spend } from "../../base/budget.ts";
import { fail, quote } from "../../base/error.ts";
import { compareCodepoints } from "./codepoint_order.ts";
import { findCollationUnits, type Match, type MatchPosition, ucaOrder } from "./uca.ts";

/** Its functions use no `this`, so they may be passed around. */
export interface Collation {
  readonly uri: string;
  compare(a: string, b: string): number;
  /** A string that is the same for two texts exactly when they compare equal. Absent where none is known. */
  key?(text: string): string;
  /**
   * The UTF-16 offsets of the minimal match of `part`: the first one, the one at the start or the one at the end.
   * Raises `FOCH0004` if the collation has no collation units.
   */
  find(text: string, part: string, from: MatchPosition): Match | undefined;
}

const HTML_URI = "http://www.w3.org/2005/xpath-functions/collation/html-ascii-case-insensitive";
export const UCA_URI = "http://www.w3.org/2013/collation/UCA";

export const CODEPOINT_COLLATION: Collation = {
  uri: "http://www.w3.org/2005/xpath-functions/collation/codepoint",
  compare: compareCodepoints,
  key: (text) => text,
  find: findCodepoints,
};

const HTML_COLLATION: Collation = {
  uri: HTML_URI,
  compare: (a, b) => compareCodepoints(lowerAscii(a), lowerAscii(b)),
  key: lowerAscii,
  find: (text, part, from) => findCodepoints(lowerAscii(text), lowerAscii(part), from),
};

/** The collation that the specification gives this absolute URI, if it is supported. */
export function standardCollation(uri: string): Collation | undefined {
  if (uri === CODEPOINT_COLLATION.uri) return CODEPOINT_COLLATION;
  if (uri === HTML_URI) return HTML_COLLATION;
  const order = uri === UCA_URI || uri.startsWith(`${UCA_URI}?`) ? ucaOrder(uri.slice(UCA_URI.length + 1)) : undefined;
  if (order === undefined) return undefined;
  const collation = customCollation(uri, order.compare);
  // A run of digits that counts as one number cannot be split into collation units.
  if (!order.numeric) return collation;
  return { ...collation, find: () => fail("FOCH0004", `The collation ${quote(uri)} cannot match substrings`) };
}

/** A collation made from a comparison. To find substrings, it relies on texts being ordered as in a dictionary. */
export function customCollation(uri: string, order: (a: string, b: string) => number): Collation {
  const compare = (a: string, b: string): number => {
    spend(1 + ((a.length + b.length) >> 4));
    return order(a, b);
  };
  return { uri, compare, find: (text, part, from) => findCollationUnits(text, part, from, compare) };
}

/** Charges only for the text that is passed, so that taking a string apart from the front costs its length once. */
export function indexOf(text: string, part: string): number {
  // The engine's search can take the product of the two lengths and cannot be stopped, so it gets no more than this.
  const LONGEST_PROBE = 32;
  // Up to this length, V8 finds a part by trying each place where its first character is.
  const SHORT_PART = 6;
  const probe = part.length <= LONGEST_PROBE ? part : part.slice(0, LONGEST_PROBE);
  let start = part.length <= SHORT_PART && part[0] === " " ? indexOfSpaced(text, part) : text.indexOf(probe);
  while (start >= 0 && part.length > LONGEST_PROBE && text.slice(start, start + part.length) !== part) {
    spend(part.length >> 4);
    start = text.indexOf(probe, start + 1);
  }
  spend((start < 0 ? text.length : start + part.length) >> 4);
  return start;
}

/** A word is often looked for in a list as `" word "`, and a space is the worst character to begin with. */
function indexOfSpaced(text: string, part: string): number {
  const rest = part.slice(1);
  if (rest === "") return text.indexOf(part);
  let after = text.indexOf(rest, 1);
  while (after > 0 && text[after - 1] !== " ") after = text.indexOf(rest, after + 1);
  return after < 0 ? after : after - 1;
}

function findCodepoints(text: string, part: string, from: MatchPosition): Match | undefined {
  spend(part.length >> 4);
  const start = from === "first" ? indexOf(text, part) : from === "start" ? 0 : text.length - part.length;
  return start >= 0 && text.startsWith(part, start) ? [start, start + part.length] : undefined;
}

function lowerAscii(text: string): string {
  spend(text.length >> 4);
  return text.replace(/[A-Z]+/g, (letters) => letters.toLowerCase());
}
