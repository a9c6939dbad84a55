/**
 * The Unicode Collation Algorithm (F&O 3.1, section 5.3.3), by way of `Intl.Collator`.
 * @module
 */
import { checkItems, spend } from "../../base/budget.ts";
import { compareCodepoints } from "./codepoint_order.ts";
import { LruCache } from "../../base/lru.ts";

type Comparer = (a: string, b: string) => number;

export interface UcaOrder {
  readonly compare: Comparer;
  readonly numeric: boolean;
}

/** Where a match must lie: anywhere, at the start of the text or at its end. */
export type MatchPosition = "first" | "start" | "end";
export type Match = [start: number, end: number];

const STRENGTHS = ["primary", "secondary", "tertiary", "quaternary", "identical"];

/** The characters that `alternate` makes ignorable, by `maxVariable`. */
const VARIABLE: Readonly<Record<string, string>> = {
  space: "\\p{White_Space}",
  punct: "\\p{White_Space}\\p{P}",
  symbol: "\\p{White_Space}\\p{P}\\p{Sm}\\p{Sk}\\p{So}",
  currency: "\\p{White_Space}\\p{P}\\p{S}",
};

const YES_OR_NO = ["yes", "no"];

/** The values that can be honoured, but for `lang`. `Intl` offers no choice of `version` and no `reorder`. */
const SUPPORTED = new Map<string, readonly string[]>([
  ["fallback", YES_OR_NO],
  ["strength", [...STRENGTHS, "1", "2", "3", "4", "5"]],
  ["maxVariable", Object.keys(VARIABLE)],
  ["alternate", ["non-ignorable", "shifted", "blanked"]],
  ["backwards", YES_OR_NO],
  ["normalization", YES_OR_NO],
  ["caseLevel", YES_OR_NO],
  ["caseFirst", ["upper", "lower"]],
  ["numeric", YES_OR_NO],
]);

/** Sorts after every character, so a text followed by it bounds all texts that begin with that text. */
const GREATEST = "\uffff";

/** Making a collator costs as much as hundreds of comparisons. */
const orders = new LruCache<string, UcaOrder>(32);

/** The order for the query part of a collation URI, or `undefined` if `fallback=no` and it cannot be honoured. */
export function ucaOrder(query: string): UcaOrder | undefined {
  let order = orders.get(query);
  if (order === undefined) {
    spend(1000 + query.length);
    const parameters = parseParameters(query);
    if (parameters !== undefined) orders.set(query, order = buildOrder(parameters));
  }
  return order;
}

/** The parameters that are supported. Where one is repeated, the last wins. */
function parseParameters(query: string): Map<string, string> | undefined {
  const parameters = new Map<string, string>();
  for (const parameter of query.split(";")) {
    const [keyword, ...value] = parameter.split("=");
    if (parameter !== "") parameters.set(keyword, value.join("="));
  }
  const strict = parameters.get("fallback") === "no";
  for (const [keyword, value] of parameters) {
    const supported = keyword === "lang" ? isKnownLanguage(value) : SUPPORTED.get(keyword)?.includes(value);
    // Only Canadian French reads accents backwards, and it can stand in for no language with an order of its own.
    const conflicts = keyword === "backwards" && value === "yes" &&
      !/^(?:en|fr|de|it|nl|pt|und)(?:-[A-Z]{2})?$/.test(parameters.get("lang") ?? "en");
    if (supported && !conflicts) continue;
    if (strict) return undefined;
    parameters.delete(keyword);
  }
  return parameters;
}

function isKnownLanguage(tag: string): boolean {
  try {
    return Intl.Collator.supportedLocalesOf(tag).length > 0;
  } catch {
    return false;
  }
}

/** Compares level by level, with a step of its own for each level that one collator cannot cover. */
function buildOrder(parameters: ReadonlyMap<string, string>): UcaOrder {
  const isOn = (keyword: string): boolean => parameters.get(keyword) === "yes";
  const strengthName = parameters.get("strength") ?? "tertiary";
  const strength = STRENGTHS.indexOf(strengthName) + 1 || Number(strengthName);
  const alternate = parameters.get("alternate") ?? "non-ignorable";
  const numeric = isOn("numeric");
  // English has the root order. With no language at all, `Intl` would take that of the host.
  const language = isOn("backwards") ? "fr-CA" : parameters.get("lang") ?? "en";
  const caseFirst = parameters.get("caseFirst") as "upper" | "lower" | undefined;
  const collator = (sensitivity: Intl.CollatorOptions["sensitivity"]): Comparer =>
    new Intl.Collator(language, { sensitivity, numeric, caseFirst }).compare;

  let levels: Comparer[] = [];
  if (strength === 1 || strength === 2 || isOn("caseLevel")) levels.push(collator(strength === 1 ? "base" : "accent"));
  if (isOn("caseLevel")) levels.push(collator("case"));
  if (strength >= 3) levels.push(collator("variant"));
  if (alternate !== "non-ignorable") {
    const variable = VARIABLE[parameters.get("maxVariable") ?? "punct"];
    levels = levels.map((level) => afterReplacing(`[${variable}]`, "", level));
    if (alternate === "shifted" && strength >= 4) {
      levels.push(afterReplacing(`[^${variable}\\p{M}]`, GREATEST, collator("base")));
    }
  }
  if (strength === 5) levels.push((a, b) => compareCodepoints(a.normalize("NFD"), b.normalize("NFD")));
  return { compare: levels.reduce((first, second) => (a, b) => first(a, b) || second(a, b)), numeric };
}

function afterReplacing(characters: string, replacement: string, compare: Comparer): Comparer {
  const pattern = new RegExp(characters, "gu");
  return (a, b) => compare(a.replace(pattern, replacement), b.replace(pattern, replacement));
}

/** The minimal match of `part` in `text`: no character at either end of it is one that the collation ignores. */
export function findCollationUnits(
  text: string,
  part: string,
  from: MatchPosition,
  compare: Comparer,
): Match | undefined {
  if (compare(part, "") === 0) return from === "end" ? [text.length, text.length] : [0, 0];
  checkItems(text.length);
  const starts: number[] = [];
  const ends: number[] = [];
  let offset = 0;
  for (const character of text) {
    if (compare(character, "") !== 0) {
      starts.push(offset);
      ends.push(offset + character.length);
    }
    offset += character.length;
  }

  /** Which character ends a match that begins with the `first`. A substring sorts later as it grows, so bisect. */
  const lastOfMatch = (first: number): number | undefined => {
    const substring = (last: number): string => text.slice(starts[first], ends[last]);
    let low = first;
    let high = Math.min(first + part.length, ends.length) - 1;
    while (compare(substring(high), part) < 0) {
      if (high === ends.length - 1 || compare(substring(high) + GREATEST, part) < 0) return undefined;
      low = high + 1;
      high = Math.min(2 * low - first, ends.length) - 1;
    }
    if (compare(substring(high), part + GREATEST) > 0) return undefined;
    while (low < high) {
      const middle = (low + high) >>> 1;
      if (compare(substring(middle), part) < 0) low = middle + 1;
      else high = middle;
    }
    return compare(substring(low), part) === 0 ? low : undefined;
  };

  const attempts = from === "start" ? Math.min(1, starts.length) : starts.length;
  for (let attempt = 0; attempt < attempts; attempt++) {
    const first = from === "end" ? starts.length - 1 - attempt : attempt;
    const last = lastOfMatch(first);
    if (last !== undefined && (from !== "end" || last === ends.length - 1)) return [starts[first], ends[last]];
  }
  return undefined;
}
