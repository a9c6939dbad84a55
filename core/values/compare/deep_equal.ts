/**
 * Deep equality of sequences, maps and arrays. The caller compares nodes.
 * @module
 */
import { ArrayItem } from "../array.ts";
import { isAtomic } from "../atomic/atomic.ts";
import { checkItems, spend } from "../../base/budget.ts";
import { type ComparisonRules, sameValue } from "./compare.ts";
import { fail } from "../../base/error.ts";
import { FunctionItem, type Item, type Items, itemsOf, lengthOf, NodeItem, type Value } from "../items.ts";
import { MapItem } from "../map.ts";
import { describe } from "../types/matching.ts";

/** Two sequences of one length, compared up to `next`. */
interface Pair {
  readonly a: Items;
  readonly b: Items;
  next: number;
}

/** `fn:deep-equal`, which leaves nodes to `sameNode`. It keeps its own stack, as maps and arrays may nest deeply. */
export function deepEqual(
  a: Value,
  b: Value,
  rules: ComparisonRules,
  sameNode: (a: NodeItem, b: NodeItem) => boolean,
): boolean {
  const pending: Pair[] = [];
  // Maps and arrays that share their members may have far more than they have room for.
  let members = 0;

  const schedule = (a: Value, b: Value): boolean => {
    spend(2);
    checkItems(members++);
    pending.push({ a: itemsOf(a), b: itemsOf(b), next: 0 });
    return lengthOf(a) === lengthOf(b);
  };

  /** Whether the items are equal, provided that what this schedules is. */
  const mayBeEqual = (a: Item, b: Item): boolean => {
    if (isAtomic(a) && isAtomic(b)) return sameValue(a, b, rules);
    if (a instanceof NodeItem && b instanceof NodeItem) return sameNode(a, b);
    if (a instanceof MapItem && b instanceof MapItem) {
      return a.size === b.size && a.entries().every(({ key, value }) => b.has(key) && schedule(value, b.get(key)));
    }
    if (a instanceof ArrayItem && b instanceof ArrayItem) {
      return a.size === b.size && a.members().every((member, i) => schedule(member, b.get(i + 1)));
    }
    for (const item of [a, b]) {
      if (item instanceof FunctionItem && !(item instanceof MapItem || item instanceof ArrayItem)) {
        fail("FOTY0015", `Cannot compare ${describe(item)} for deep equality`);
      }
    }
    return false;
  };

  if (!schedule(a, b)) return false;
  while (pending.length > 0) {
    const pair = pending[pending.length - 1];
    const index = pair.next++;
    spend(1);
    if (index === pair.a.length) pending.pop();
    else if (!mayBeEqual(pair.a.at(index)!, pair.b.at(index)!)) return false;
  }
  return true;
}
