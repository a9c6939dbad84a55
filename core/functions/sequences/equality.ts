/**
 * `fn:distinct-values`, `fn:index-of` and `fn:deep-equal`, with the deep equality of nodes.
 * @module
 */
import type { Call } from "../../expr/dynamic_context.ts";
import type { TreeNode } from "../../tree/node.ts";
import type { Atomic } from "../../values/atomic/atomic.ts";
import { AtomicIndex } from "../../values/compare/atomic_index.ts";
import { atomize } from "../../values/atomize.ts";
import { checkItems, spend } from "../../base/budget.ts";
import type { Collation } from "../../values/compare/collation.ts";
import { sameValue } from "../../values/compare/compare.ts";
import { deepEqual } from "../../values/compare/deep_equal.ts";
import { EMPTY, type Items } from "../../values/items.ts";
import { isNaNValue } from "../../values/atomic/numbers.ts";
import { IntegerRange } from "../../values/range.ts";
import { ONE, ONE_OR_MORE } from "../../values/types/sequence_type.ts";
import { type Builtin, defineContextual } from "../define.ts";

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
      return deepEqual(a, b, rules, (x, y) => deepEqualNodes(x as TreeNode, y as TreeNode, rules.collation));
    },
  ),
];

function distinctValues(call: Call, values: Items<Atomic>, collation?: string): Items<Atomic> {
  const rules = call.rules(collation);
  if (values.length < 2 || values instanceof IntegerRange) return values;
  spend(values.length);
  const seen = new AtomicIndex<true>(rules);
  const distinct: Atomic[] = [];
  for (let i = 0; i < values.length; i++) {
    const value = values.at(i)!;
    if (seen.get(value)) continue;
    seen.set(value, true);
    checkItems(distinct.push(value));
  }
  return distinct;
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

/** `fn:deep-equal` of two nodes, at any depth. */
export function deepEqualNodes(first: TreeNode, second: TreeNode, collation: Collation): boolean {
  if (first.isSame(second)) return true;
  const pending = [first, second];
  while (pending.length > 0) {
    const b = pending.pop()!;
    const a = pending.pop()!;
    const { kind } = a;
    spend(1);
    if (kind !== b.kind || a.name?.key !== b.name?.key) return false;
    if (kind === "element" || kind === "document") {
      if (kind === "element" && !sameAttributes(a, b, collation)) return false;
      if (a.validated?.isSimple || b.validated?.isSimple) {
        if (sameContent(a, b, collation)) continue;
        return false;
      }
      const left = content(a);
      const right = content(b);
      if (left.length !== right.length) return false;
      for (let i = left.length - 1; i >= 0; i--) pending.push(left[i], right[i]);
    } else if (kind === "namespace" ? a.stringValue !== b.stringValue : !sameContent(a, b, collation)) {
      return false;
    }
  }
  return true;
}

function content(parent: TreeNode): TreeNode[] {
  return [...parent.children()].filter(({ kind }) => kind === "element" || kind === "text");
}

function sameAttributes(a: TreeNode, b: TreeNode, collation: Collation): boolean {
  const left = a.attributes();
  const right = b.attributes();
  if (left.length !== right.length) return false;
  if (left.length === 0) return true;
  const byName = new Map<string, TreeNode>();
  for (const attribute of right) byName.set(attribute.name!.key, attribute);
  for (const attribute of left) {
    const other = byName.get(attribute.name!.key);
    if (other === undefined || !sameContent(attribute, other, collation)) return false;
  }
  return true;
}

/** Nodes that a schema gave simple values are compared by those. */
function sameContent(a: TreeNode, b: TreeNode, collation: Collation): boolean {
  if (!a.validated?.isSimple && !b.validated?.isSimple) return sameText(a, b, collation);
  if (a.kind === "element" && a.validated?.isSimple !== b.validated?.isSimple) return false;
  return deepEqual(atomize(a), atomize(b), { collation, timezone: 0 }, () => false);
}

function sameText({ stringValue: a }: TreeNode, { stringValue: b }: TreeNode, collation: Collation): boolean {
  spend(a.length >> 4);
  return a === b || collation.compare(a, b) === 0;
}
