/**
 * What is kept while an evaluation keeps meeting the same source: a value, or a hash index that makes a join linear.
 * @module
 */
import { currentBudget } from "../../base/budget.ts";
import type { MemoryMeter } from "../../base/memory_meter.ts";
import { andThen, catching, gather } from "../../base/suspension.ts";
import type { Resumable } from "../../base/task.ts";
import type { ExprOf } from "../../expr/expr.ts";
import { NodeVector, TreeNode } from "../../tree/node.ts";
import { documentOrder } from "../../tree/order.ts";
import type { Atomic } from "../../values/atomic/atomic.ts";
import { isItems, type Item, type Items, itemsOf, type Value } from "../../values/items.ts";
import { concatenate } from "../../values/shared_items.ts";
import { type Frame, type Kinds, mapped, type ResumableCodes } from "../code.ts";
import type { Compiler } from "../compiler.ts";
import { forgive } from "../errors.ts";
import { ValueIndex } from "../indexes/value_index.ts";
import { compileFilters, type Filter } from "./filters.ts";

/** What one expression knows of its latest source. */
interface Memory {
  source: Value;
  /** How many times in a row the source has been met. */
  meetings: number;
  items: Items | undefined;
  /** The keys of each item, and their index. It is `null` if one of them fails. */
  keys: readonly Value[] | undefined;
  index: ValueIndex | null | undefined;
}

/** Holds that for one evaluation, where the memory meter sees it. */
class Latest {
  memory: Memory | undefined = undefined;

  constructor() {
    currentBudget().keep(this);
  }

  measure(meter: MemoryMeter): number {
    meter.add(this.memory?.items);
    meter.add(this.memory?.keys);
    return 96 + BYTES_PER_INDEXED_ITEM * (this.memory?.keys?.length ?? 0);
  }
}

const BYTES_PER_INDEXED_ITEM = 80;
/** An index costs about as much as this many searches without one. */
const SEARCHES_BEFORE_INDEX = 3;
/** Sources that are not the same object are compared node by node up to this length. */
const LONGEST_COMPARED = 16;

export const indexedKinds: Kinds<"indexed" | "remembered"> = {
  remembered: {
    value(expr, compiler) {
      const source = compiler.valueAs(expr.source, expr.variable.type);
      const scope = compiler.bind(expr.variable);
      const [slot, value, meet] = [scope.slotOf(expr.variable), scope.resumable("value", expr.value), remembering()];
      return (frame) => itemsIn(meet(frame, frame.slots[slot] = source(frame)), value, frame);
    },
  },
  indexed: {
    value(expr, compiler) {
      const source = compiler.valueAs(expr.source, expr.variable.type);
      const scope = compiler.bind(expr.variable);
      const [slot, meet] = [scope.slotOf(expr.variable), remembering()];
      const [plain, lookUp] = [scope.resumable("value", expr.plain), compileLookUp(expr, scope)];
      const find = (frame: Frame): Resumable<Value> => {
        const memory = meet(frame, frame.slots[slot] = source(frame));
        if (memory.meetings <= SEARCHES_BEFORE_INDEX || memory.index === null) return plain(frame);
        return andThen(catching(() => lookUp(frame, memory), forgive), (found) => found ?? plain(frame));
      };
      if (expr.predicates.length === 0) return find;
      const filter = compileFilters(expr.predicates, compiler);
      return mapped(find, (found, frame) => amongSiblings(filter, frame, itemsOf(found)));
    },
  },
};

/** The value of `code`, which is computed once for each source. */
function itemsIn(memory: Memory, code: ResumableCodes["value"], frame: Frame): Resumable<Items> {
  return memory.items ?? andThen(code(frame), (value) => memory.items = itemsOf(value));
}

/** Finds the items through the index, or gives `undefined` where only comparing each can tell. */
function compileLookUp(
  expr: ExprOf<"indexed">,
  compiler: Compiler,
): (frame: Frame, memory: Memory) => Resumable<Items | undefined> {
  const keyScope = compiler.withFocus();
  const [base, probe] = [compiler.resumable("value", expr.base), compiler.resumable("value", expr.probe)];
  const key = keyScope.resumable("value", expr.key);
  const build = (frame: Frame, memory: Memory, items: Items): Resumable<unknown> => {
    memory.index = null;
    return andThen(gather(items.length, (i) => (frame.slots[keyScope.focus!] = items.at(i), key(frame))), (keys) => {
      memory.keys = keys;
      memory.index = new ValueIndex(items.length, expr.general, frame.evaluation);
    });
  };
  const search = (frame: Frame, { items, keys, index }: Memory): Resumable<Items | undefined> =>
    items!.length === 0 ? items : andThen(probe(frame), (probes) => {
      const positions = index!.find(itemsOf(probes) as Items<Atomic>, (i) => itemsOf(keys![i]) as Items<Atomic>);
      return positions && pick(items!, positions);
    });
  return (frame, memory) => {
    if (memory.index !== undefined) return search(frame, memory);
    return andThen(
      andThen(itemsIn(memory, base, frame), (items) => build(frame, memory, items)),
      () => search(frame, memory),
    );
  };
}

/** Gives the memory of one expression in the running evaluation, emptied if the source has changed. */
function remembering(): (frame: Frame, source: Value) => Memory {
  const newLatest = (): Latest => new Latest();
  return (frame, source) => {
    const latest = frame.evaluation.state(newLatest);
    if (latest.memory === undefined || !isSameSource(latest.memory.source, source)) {
      latest.memory = { source, meetings: 0, items: undefined, keys: undefined, index: undefined };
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

function amongSiblings(filter: Filter, frame: Frame, nodes: Items): Resumable<Items> {
  if (nodes.length < 2) return filter(frame, nodes);
  const families = new Map<string, Item[]>();
  for (const node of nodes as Items<TreeNode>) {
    const { identity } = node.parent()!;
    if (!families.get(identity)?.push(node)) families.set(identity, [node]);
  }
  const lists = [...families.values()];
  const kept = gather(lists.length, (i) => filter(frame, lists[i]));
  return andThen(kept, (all) => documentOrder(itemsOf(concatenate(all)) as Items<TreeNode>));
}
