import { type Atomic, Typed } from "../values/atomic.ts";
import { atomizeValue } from "../values/atomize.ts";
import { spend } from "../values/budget.ts";
import { type ComparisonRules, sameValue, sortOrder } from "../values/compare.ts";
import { EMPTY, type FunctionItem, isItems, type Items, type Value } from "../values/items.ts";

type SortKey = Atomic | Items<Atomic>;

/** The stable sort of `fn:sort` and `array:sort`. Without a `key` function, a member's key is its atomized value. */
export function sortByKey<Member extends Value>(
  members: readonly Member[],
  rules: ComparisonRules,
  key: FunctionItem | undefined,
): Member[] {
  spend(members.length * Math.ceil(Math.log2(members.length + 1)));
  return members
    .map((member) => ({ member, key: sortKey(key === undefined ? member : key.call([member])) }))
    .sort((a, b) => compareKeys(a.key, b.key, rules))
    .map(({ member }) => member);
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
