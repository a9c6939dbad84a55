/**
 * The sort behind `fn:sort` and `array:sort`, and a partial sort for when few items are needed.
 * @module
 */
import { spend } from "../../base/budget.ts";
import { NS, QName } from "../../base/qname.ts";
import { andThen, gather } from "../../base/suspension.ts";
import type { Resumable } from "../../base/task.ts";
import type { FunctionHead, NativeFunction } from "../../expr/declarations.ts";
import type { Call } from "../../expr/dynamic_context.ts";
import { type Atomic, isAtomic, Typed } from "../../values/atomic/atomic.ts";
import { atomizeValue } from "../../values/atomize.ts";
import { type ComparisonRules, sameValue, sortOrder } from "../../values/compare/compare.ts";
import { ascending } from "../../values/compare/incremental_sort.ts";
import { inPositions, sortByRanks } from "../../values/compare/rank_sort.ts";
import { arrayOf, EMPTY, type FunctionItem, isItems, type Item, type Items, type Value } from "../../values/items.ts";
import { zeroOrMore } from "../../values/types/sequence_type.ts";

type SortKey = Atomic | Items<Atomic>;

/** The stable sort of `fn:sort` and `array:sort`. Without a `key` function, a member's key is its atomized value. */
export function sortByKey<Member extends Value>(
  members: readonly Member[],
  rules: ComparisonRules,
  key: FunctionItem | undefined,
): Resumable<Member[]> {
  spend(members.length * Math.ceil(Math.log2(members.length + 1)));
  return andThen(sortKeys(members, key), (keys) =>
    inPositions(
      members,
      sortByRanks(keys.length, [{ keys, rules }]) ??
        keys.map((_, position) => position).sort((a, b) => compareKeys(keys[a], keys[b], rules)),
    ));
}

function sortKeys(members: readonly Value[], key: FunctionItem | undefined): Resumable<readonly SortKey[]> {
  if (key === undefined) return members.every(isAtomic) ? members : members.map(sortKey);
  return gather(members.length, (i) => andThen(key.call([members[i]]), sortKey));
}

/** `fn:sort`, giving only the `count` items at the start of its result, or at the end. */
export function partialSort(sort: FunctionHead, count: number, atEnd: boolean): NativeFunction {
  const body = (call: Call, items: Items, collation?: string, key?: FunctionItem): Resumable<Items> => {
    const rules = call.rules(collation);
    const members = arrayOf(items);
    return andThen(sortKeys(members, key), (keys) => {
      const found: Item[] = [];
      // From the end, equal keys come last first.
      const compare = (a: number, b: number): number =>
        (compareKeys(keys[a], keys[b], rules) || a - b) * (atEnd ? -1 : 1);
      for (const position of ascending(members.length, compare)) if (found.push(members[position]) >= count) break;
      return atEnd ? found.reverse() : found;
    });
  };
  const name = new QName(NS.xylem, "top", "xylem");
  return { ...sort, kind: "native", name, contextual: true, body, infer: ([{ item }]) => zeroOrMore(item) };
}

function sortKey(value: Value): SortKey {
  const atomized = atomizeValue(value) ?? EMPTY;
  return isItems(atomized) && atomized.length === 1 ? atomized.at(0)! : atomized;
}

/** Keys of several values compare like words in a dictionary. */
function compareKeys(a: SortKey, b: SortKey, rules: ComparisonRules): number {
  if (typeof a === "number" && typeof b === "number") return a - b;
  if (!isItems(a) && !isItems(b)) return compareValues(a, b, rules);
  const left = isItems(a) ? a : [a];
  const right = isItems(b) ? b : [b];
  for (let i = 0; i < left.length && i < right.length; i++) {
    spend(1);
    const order = compareValues(left.at(i)!, right.at(i)!, rules);
    if (order !== 0) return order;
  }
  return left.length - right.length;
}

function compareValues(a: Atomic, b: Atomic, rules: ComparisonRules): number {
  // Equal values need no order, so keys may share a QName or a gYear.
  if (a instanceof Typed && typeof a.value === "object" && sameValue(a, b, rules)) return 0;
  return sortOrder(a, b, rules);
}
