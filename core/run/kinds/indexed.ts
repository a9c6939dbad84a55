/**
 * What is kept while an evaluation keeps meeting the same source: a value, or a hash index that makes a join linear.
 * @module
 */
import { currentBudget } from "../../base/budget.ts";
import { NodeVector, TreeNode } from "../../tree/node.ts";
import { documentOrder } from "../../tree/order.ts";
import type { Atomic } from "../../values/atomic/atomic.ts";
import { appendTo, isItems, type Item, type Items, itemsOf, type Value } from "../../values/items.ts";
import type { Frame, Kinds } from "../code.ts";
import { attempt } from "../errors.ts";
import { ValueIndex } from "../value_index.ts";
import { compileFilter, type Filter, passing } from "./filters.ts";

/** What one expression knows of its latest source. */
interface Memory {
  /** The replay in which it was filled. Each replay must make the same calls, so none inherits anything. */
  filledIn: number;
  source: Value;
  /** How many times in a row the source has been met. */
  meetings: number;
  items: Items | undefined;
  index: ValueIndex | undefined;
}

/** An index costs about as much as this many searches without one. */
const SEARCHES_BEFORE_INDEX = 3;
/** Sources that are not the same object are compared node by node up to this length. */
const LONGEST_COMPARED = 16;

export const indexedKinds: Kinds<"indexed" | "remembered"> = {
  remembered: {
    value(expr, compiler) {
      const source = compiler.valueAs(expr.source, expr.variable.type);
      const scope = compiler.bind(expr.variable);
      const [slot, value, meet] = [scope.slotOf(expr.variable), scope.value(expr.value), remembering()];
      return (frame) => meet(frame, frame.slots[slot] = source(frame)).items ??= itemsOf(value(frame));
    },
  },
  indexed: {
    value(expr, compiler) {
      const [source, probe] = [compiler.valueAs(expr.source, expr.variable.type), compiler.value(expr.probe)];
      const [scope, keyScope] = [compiler.bind(expr.variable), compiler.withFocus()];
      const [slot, meet] = [scope.slotOf(expr.variable), remembering()];
      const [base, plain, key] = [scope.value(expr.base), scope.value(expr.plain), keyScope.value(expr.key)];
      const filters = expr.predicates.map((predicate) => compileFilter(predicate, compiler));
      const lookUp = (frame: Frame, memory: Memory): Items | undefined => {
        const items = memory.items ??= itemsOf(base(frame));
        if (items.length === 0) return items;
        const index = memory.index ??= new ValueIndex(items.length, expr.general, frame.evaluation);
        const positions = index.find(itemsOf(probe(frame)) as Items<Atomic>, (position) => {
          frame.slots[keyScope.focus!] = items.at(position);
          return itemsOf(key(frame)) as Items<Atomic>;
        });
        return positions && pick(items, positions);
      };
      return (frame) => {
        const memory = meet(frame, frame.slots[slot] = source(frame));
        const found = memory.meetings > SEARCHES_BEFORE_INDEX
          ? attempt(() => lookUp(frame, memory), undefined)
          : undefined;
        return amongSiblings(filters, frame, found ?? itemsOf(plain(frame)));
      };
    },
  },
};

/** Gives the memory of one expression in the running evaluation, emptied if the source has changed. */
function remembering(): (frame: Frame, source: Value) => Memory {
  const newLatest = (): { memory?: Memory } => ({ memory: undefined });
  return (frame, source) => {
    const latest = frame.evaluation.state(newLatest);
    const filledIn = currentBudget().journal?.replays ?? 0;
    if (latest.memory?.filledIn !== filledIn || !isSameSource(latest.memory.source, source)) {
      latest.memory = { filledIn, source, meetings: 0, items: undefined, index: undefined };
    }
    latest.memory.meetings++;
    return latest.memory;
  };
}

function isSameSource(a: Value, b: Value): boolean {
  if (a === b) return true;
  if (!isItems(a) || !isItems(b)) return a instanceof TreeNode && b instanceof TreeNode && a.isSame(b);
  if (a.length !== b.length || a.length > LONGEST_COMPARED) return false;
  for (let i = 0; i < a.length; i++) if (!isSameSource(a.at(i), b.at(i))) return false;
  return true;
}

function pick(items: Items, positions: readonly number[]): Items {
  if (!(items instanceof NodeVector)) return positions.map((position) => items.at(position)!);
  return new NodeVector(items.table, positions.map((position) => items.rowAt(position)));
}

function amongSiblings(filters: readonly Filter[], frame: Frame, nodes: Items): Items {
  if (filters.length === 0 || nodes.length < 2) return passing(filters, frame, nodes);
  const families = new Map<string, Item[]>();
  for (const node of nodes as Items<TreeNode>) {
    const { identity } = node.parent()!;
    if (!families.get(identity)?.push(node)) families.set(identity, [node]);
  }
  const kept: TreeNode[] = [];
  for (const family of families.values()) appendTo(kept, passing(filters, frame, family));
  return documentOrder(kept);
}
