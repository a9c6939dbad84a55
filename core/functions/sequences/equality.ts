/**
 * `fn:distinct-values`, `fn:index-of` and `fn:deep-equal`.
 * @module
 */
import { checkItems, spend } from "../../base/budget.ts";
import type { MemoryMeter } from "../../base/memory_meter.ts";
import type { Call } from "../../expr/dynamic_context.ts";
import { TreeNode } from "../../tree/node.ts";
import type { Atomic } from "../../values/atomic/atomic.ts";
import { isNaNValue } from "../../values/atomic/numbers.ts";
import { AtomicIndex } from "../../values/compare/atomic_index.ts";
import { type ComparisonRules, sameValue } from "../../values/compare/compare.ts";
import { deepEqual } from "../../values/compare/deep_equal.ts";
import { EMPTY, type Items } from "../../values/items.ts";
import { IntegerRange } from "../../values/range.ts";
import { ONE, ONE_OR_MORE } from "../../values/types/sequence_type.ts";
import { type Builtin, defineContextual } from "../define.ts";
import { deepEqualNodes } from "../nodes/node_equality.ts";

/** Functions that compare values in sequences (F&O 3.1, section 14.2). */
export const equalityFunctions: readonly Builtin[] = [
  defineContextual(
    "fn:distinct-values($arg as xs:anyAtomicType*, $collation as xs:string := ()) as xs:anyAtomicType*",
    distinctValues,
    { infer: ([{ item, occurs }]) => ({ item, occurs: occurs & ONE_OR_MORE ? occurs | ONE : occurs }) },
  ),
  defineContextual(
    "fn:index-of($seq as xs:anyAtomicType*, $search as xs:anyAtomicType, $collation as xs:string := ()) as xs:integer*",
    indexOf,
  ),
  defineContextual(
    "fn:deep-equal($parameter1 as item()*, $parameter2 as item()*, $collation as xs:string := ()) as xs:boolean",
    (call, a: Items, b: Items, collation?: string) => {
      const rules = call.rules(collation);
      if (a.length !== b.length) return false;
      if (a.length === 1) {
        const x = a.at(0);
        const y = b.at(0);
        if (x instanceof TreeNode && y instanceof TreeNode) return deepEqualNodes(x, y, rules.collation);
      }
      return deepEqual(a, b, rules, (x, y) => deepEqualNodes(x as TreeNode, y as TreeNode, rules.collation));
    },
  ),
];

function distinctValues(call: Call, values: Items<Atomic>, collation?: string): Items<Atomic> {
  const rules = call.rules(collation);
  if (values.length < 2 || values instanceof IntegerRange) return values;
  spend(values.length);
  const distinct = new DistinctValues(rules);
  for (let i = 0; i < values.length; i++) distinct.add(values.at(i)!);
  return distinct.finish();
}

/** `fn:distinct-values`, which takes the values one at a time. */
export class DistinctValues {
  readonly #seen: AtomicIndex<true>;
  readonly #values: Atomic[] = [];

  constructor(rules: ComparisonRules) {
    this.#seen = new AtomicIndex(rules);
  }

  add(value: Atomic): void {
    if (this.#seen.get(value)) return;
    this.#seen.add(value, true);
    this.#values.push(value);
  }

  finish(): Items<Atomic> {
    return this.#values;
  }

  measure(meter: MemoryMeter): number {
    meter.add(this.#values);
    return 48 * this.#values.length;
  }
}

function indexOf(call: Call, values: Items<Atomic>, search: Atomic, collation?: string): Items<number> {
  const rules = call.rules(collation);
  if (isNaNValue(search)) return EMPTY;
  spend(values.length);
  const positions: number[] = [];
  for (let i = 0; i < values.length; i++) {
    if (sameValue(values.at(i)!, search, rules)) checkItems(positions.push(i + 1));
  }
  return positions;
}
