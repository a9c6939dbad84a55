/**
 * Sorting without a comparison of typed values for each pair. The engine sorts the bare strings or numbers of a key,
 * which gives each a rank, and the rows are then put in order by counting.
 * @module
 */
import { partitionPoint } from "../../base/binary_search.ts";
import { spend } from "../../base/budget.ts";
import { Typed } from "../atomic/atomic.ts";
import { DateTime } from "../atomic/date_time.ts";
import { Decimal } from "../atomic/decimal.ts";
import type { Value } from "../items.ts";
import { compareCodepoints } from "./codepoint_order.ts";
import type { Collation } from "./collation.ts";
import type { ComparisonRules } from "./compare.ts";
import { KeyNumbers } from "./key_numbers.ts";

/** One sort key, with its value for each row. */
export interface SortColumn {
  readonly keys: readonly Value[];
  readonly rules: ComparisonRules;
  readonly descending?: boolean;
  readonly emptyGreatest?: boolean;
}

/** At either end of the ranks: the empty sequence, and next to it NaN (XQuery 3.1, section 3.12.8). */
const OUTER_RANKS = 2;
/** No two decimals of up to 15 digits have the same nearest double. */
const DISTINCT_AS_DOUBLES = 1e15;
const SURROGATE = /[\ud800-\udfff]/;

/**
 * The positions of the rows in a stable order. `undefined` unless the keys of each column are all strings, all numbers
 * or all instants, so that no comparison could fail.
 */
export function sortByRanks(count: number, columns: readonly SortColumn[]): Int32Array | undefined {
  // Fewer rows are sorted sooner by comparing them.
  const FEWEST_ROWS = 24;
  if (count < FEWEST_ROWS) return undefined;
  const last = count + 2 * OUTER_RANKS - 1;
  let order = new Int32Array(count);
  for (let i = 0; i < count; i++) order[i] = i;
  for (const { keys, rules, descending, emptyGreatest } of columns.toReversed()) {
    const ranks = rankStrings(keys, rules.collation) ?? rankNumbers(keys, rules);
    if (ranks === undefined) return undefined;
    const starts = new Int32Array(last + 2);
    for (let i = 0; i < count; i++) {
      const rank = ranks[i] < OUTER_RANKS && emptyGreatest ? last - ranks[i] : ranks[i];
      starts[(ranks[i] = descending ? last - rank : rank) + 1]++;
    }
    for (let rank = 0; rank < last; rank++) starts[rank + 1] += starts[rank];
    const sorted = new Int32Array(count);
    for (let i = 0; i < count; i++) sorted[starts[ranks[order[i]]]++] = order[i];
    order = sorted;
  }
  return order;
}

/** Each distinct string is sorted once. */
function rankStrings(keys: readonly Value[], { compare }: Collation): Int32Array | undefined {
  const numbers = new KeyNumbers<string>();
  const ranks = new Int32Array(keys.length);
  for (let i = 0; i < keys.length; i++) {
    const key = keys[i];
    if (key === undefined) continue;
    const text = key instanceof Typed ? key.value : key;
    if (typeof text !== "string") return undefined;
    if (text.length >= 16) spend(text.length >> 4);
    ranks[i] = numbers.add(text) + 1;
  }
  const isNative = compare === compareCodepoints && !numbers.keys.some((text) => SURROGATE.test(text));
  const texts = numbers.keys.toSorted(isNative ? undefined : compare);
  const rankByNumber = new Int32Array(texts.length + 1);
  for (let i = 0, rank = OUTER_RANKS; i < texts.length; i++) {
    if (i > 0 && (isNative || compare(texts[i - 1], texts[i]) !== 0)) rank++;
    rankByNumber[numbers.find(texts[i]) + 1] = rank;
  }
  for (let i = 0; i < ranks.length; i++) ranks[i] = rankByNumber[ranks[i]];
  return ranks;
}

function rankNumbers(keys: readonly Value[], rules: ComparisonRules): Int32Array | undefined {
  const numbers = new Float64Array(keys.length);
  let scale: string | undefined;
  for (let i = 0; i < keys.length; i++) {
    const key = keys[i];
    if (key === undefined) continue;
    let value = key instanceof Typed ? key.value : key;
    // Floats and instants are ranked only among their like.
    const family = key instanceof Typed ? key.type.family : undefined;
    const kind = family === "float" || family === "date" || family === "dateTime" || family === "time" ? family : "";
    if (kind !== (scale ??= kind)) return undefined;
    if (value instanceof DateTime && kind !== "") value = value.toInstant(rules.timezone);
    if (value instanceof Decimal && value.scale < 100 && value.abs().unscaled < DISTINCT_AS_DOUBLES) {
      value = value.toNumber();
    }
    if (typeof value !== "number") return undefined;
    numbers[i] = value;
  }
  // NaN comes last in this.
  const sorted = numbers.toSorted();
  const ranks = new Int32Array(keys.length);
  for (let i = 0; i < keys.length; i++) {
    const number = numbers[i];
    if (keys[i] === undefined) continue;
    ranks[i] = Number.isNaN(number) ? 1 : OUTER_RANKS + partitionPoint(sorted.length, (j) => sorted[j] < number);
  }
  return ranks;
}

/** The members in the order of some positions. */
export function inPositions<Member>(members: readonly Member[], positions: ArrayLike<number>): Member[] {
  const sorted = new Array<Member>(positions.length);
  for (let i = 0; i < sorted.length; i++) sorted[i] = members[positions[i]];
  return sorted;
}
