/**
 * The kinds that keep something while an evaluation keeps meeting the same source: a value, or the indexes that make a
 * join linear.
 * @module
 */
import { forgive, spend } from "../../base/budget.ts";
import { getOrCreate } from "../../base/lru.ts";
import { andThen, gather, laterWith, onFailure } from "../../base/suspension.ts";
import { type Resumable, SUSPENDED } from "../../base/task.ts";
import type { ExprOf } from "../../expr/expr.ts";
import { lastPositionOf } from "../../expr/position_bounds.ts";
import { givesNodes, staticType } from "../../expr/properties.ts";
import { isReverseAxis } from "../../tree/axes.ts";
import type { TreeNode } from "../../tree/node.ts";
import { documentOrder } from "../../tree/order.ts";
import { arithmetic } from "../../values/atomic/arithmetic.ts";
import { type Atomic, double, isNumeric, isUntyped } from "../../values/atomic/atomic.ts";
import { parseDouble } from "../../values/atomic/lexical.ts";
import { effectiveBooleanValue } from "../../values/atomize.ts";
import { firstOf, type Items, itemsOf, type Value } from "../../values/items.ts";
import { IntegerRange } from "../../values/range.ts";
import { concatenate } from "../../values/shared_items.ts";
import { xs } from "../../values/types/atomic_types.ts";
import {
  type AnyCode,
  FOCUS_POSITION,
  type Frame,
  type Kinds,
  type ResumableCodes,
  type Visit,
  visitItems,
} from "../code.ts";
import type { Compiler } from "../compiler.ts";
import { scopeOfAxis, sizeOfWindow, type Window, WindowItems, windowOfAxis } from "../indexes/axis_window.ts";
import { isSmallSubtree, type Memory, memoryBySource } from "../indexes/memory.ts";
import { type Matches, positionsOf, Searchable } from "../indexes/searchable.ts";
import { compileFilters, compileNearestFilter, type Filter } from "./filters.ts";

type Indexed = ExprOf<"indexed">;
type ValueForm = "value" | "item" | "boolean";
/** Reads the answer from the indexes, or gives `undefined` where only comparing each item can tell. */
type Answer = (list: Searchable, probes: readonly Value[], window: Window | undefined) => Value;

/** An index costs about as much as this many searches without one, and relatively more on a small subtree. */
const SEARCHES_BEFORE_INDEX = 3;
const SEARCHES_BEFORE_SMALL_INDEX = 24;
/** A range costs no memory until it is indexed. */
const LONGEST_INDEXED_RANGE = 1_000_000;

export const indexedKinds: Kinds<"indexed" | "remembered"> = {
  remembered: {
    value: (expr, compiler) => compileRemembered(expr, compiler, "value"),
    item: (expr, compiler) => compileRemembered(expr, compiler, "item"),
    boolean: (expr, compiler) => compileRemembered(expr, compiler, "boolean"),
  },
  indexed: {
    value(expr, compiler) {
      if (expr.predicates.length === 0) return compileIndexed(expr, compiler, "value", answerOf(expr));
      return expr.axis === undefined ? filterAmongSiblings(expr, compiler) : filterAlongAxis(expr, compiler);
    },
    each(expr, compiler) {
      if (expr.gives !== "items" || expr.predicates.length > 0) return undefined;
      return compileIndexed(expr, compiler, "each", answerOf(expr));
    },
    item(expr, compiler) {
      if (expr.predicates.length > 0 || expr.gives === "positions") return undefined;
      if (expr.gives !== "items") return compileIndexed(expr, compiler, "item", answerOf(expr));
      return compileIndexed(expr, compiler, "item", finding(expr, 1, false, (found) => viewOf(found).slice(0, 1)));
    },
    boolean(expr, compiler) {
      if (expr.gives === "existence") return compileIndexed(expr, compiler, "boolean", existence(expr));
      if (expr.gives !== "items" || expr.predicates.length > 0) return undefined;
      const truth = finding(expr, 2, false, (found) => effectiveBooleanValue(viewOf(found).slice(0, 2)));
      return compileIndexed(expr, compiler, "boolean", givesNodes(expr) ? existence(expr) : truth);
    },
  },
};

/** It keeps only what the caller asks for, so it reaches no error that the caller would not. */
function compileRemembered<F extends ValueForm>(
  expr: ExprOf<"remembered">,
  compiler: Compiler,
  form: F,
): ResumableCodes[F] {
  const source = compiler.valueAs(expr.source, expr.variable.type);
  const scope = compiler.bind(expr.variable);
  const slot = scope.slotOf(expr.variable);
  const meet = memoryBySource<[Value]>();
  const code: ResumableCodes["value"] = scope.resumable(form, expr.value);
  const keep = (value: Value, memory: Memory<[Value]>): Value => (memory.kept = [value])[0];
  return ((frame: Frame) => {
    const memory = meet(frame, frame.slots[slot] = source(frame));
    if (memory.kept !== undefined) return memory.kept[0];
    const value = code(frame);
    return value === SUSPENDED ? laterWith(keep, memory) : keep(value, memory);
  }) as ResumableCodes[F];
}

/** The plain expression runs in the form that the caller wants, so that it stops as early. `filter` is for an answer. */
function compileIndexed<F extends ValueForm | "each">(
  expr: Indexed,
  compiler: Compiler,
  form: F,
  answer: Answer,
  filter?: Filter,
): ResumableCodes[F] {
  const { axis } = expr;
  const source = compiler.valueAs(expr.source, expr.variable.type);
  const scope = compiler.bind(expr.variable);
  // What is kept is `null` while it is being built, and for good if that fails.
  const slot = scope.slotOf(expr.variable);
  const meet = memoryBySource<Searchable | null>();
  const plain = scope.resumable(form, expr.plain) as AnyCode;
  let lookUp: ReturnType<typeof compileLookUp> | undefined;
  const orPlain = (found: Value, frame: Frame, visit?: Visit): unknown => {
    if (found === undefined) return plain(frame, visit);
    if (filter !== undefined) return filter(frame, itemsOf(found));
    return form === "each" ? visitItems(itemsOf(found), visit!) : form === "item" ? firstOf(found) : found;
  };
  return ((frame: Frame, visit?: Visit) => {
    const given = frame.slots[slot] = source(frame);
    const shared = axis === undefined ? given : scopeOfAxis(axis, given);
    if (axis !== undefined && shared === undefined) return plain(frame, visit);
    const memory = meet(frame, shared);
    if (memory.meetings <= SEARCHES_BEFORE_INDEX || memory.kept === null) return plain(frame, visit);
    if (memory.meetings <= SEARCHES_BEFORE_SMALL_INDEX && isSmallSubtree(memory.source)) return plain(frame, visit);
    // Most sources never come this far, so the rest is compiled only now.
    lookUp ??= compileLookUp(expr, scope, answer);
    let found: Resumable<Value>;
    try {
      found = lookUp(frame, memory);
    } catch (error) {
      found = forgive(error);
    }
    if (found !== SUSPENDED) return orPlain(found, frame, visit);
    onFailure(forgive);
    return laterWith(orPlain, frame, visit);
  }) as ResumableCodes[F];
}

function compileLookUp(
  expr: Indexed,
  compiler: Compiler,
  answer: Answer,
): (frame: Frame, memory: Memory<Searchable | null>) => Resumable<Value> {
  const { axis } = expr;
  const keyScope = compiler.withFocus();
  const origin = compiler.slotOf(expr.variable);
  const focus = keyScope.focus!;
  const base = compiler.resumable("value", expr.base);
  const keys = expr.keys.map((key) => keyScope.resumable("value", key));
  const probes = expr.probes.map((probe) => compiler.resumable("value", probe));
  const keysOf = (frame: Frame, items: Items, key: ResumableCodes["value"]): Resumable<Value[]> =>
    gather(items.length, (i) => {
      frame.slots[focus] = items.at(i);
      frame.slots[focus + FOCUS_POSITION] = i + 1;
      return key(frame);
    });
  const search = (frame: Frame, list: Searchable, values: Value[]): Resumable<Value> => {
    while (values.length < probes.length) {
      const value = probes[values.length](frame);
      if (value === SUSPENDED) return laterWith((waited: Value) => search(frame, list, [...values, waited]));
      values.push(value);
    }
    const window = axis && windowOfAxis(axis, firstOf(frame.slots[origin]) as TreeNode, list.items as Items<TreeNode>);
    return answer(list, values, window);
  };
  return (frame, memory) => {
    if (memory.kept) return search(frame, memory.kept, []);
    memory.kept = null;
    return andThen(base(frame), (value) => {
      const items = itemsOf(value);
      if (items instanceof IntegerRange && items.length > LONGEST_INDEXED_RANGE) return undefined;
      return andThen(gather(keys.length, (i) => keysOf(frame, items, keys[i])), (all) => {
        const positions = Array.from({ length: items.length }, (_, position) => position);
        return search(
          frame,
          memory.kept = new Searchable({ items, keys: all, clock: frame.evaluation }, positions),
          [],
        );
      });
    });
  };
}

function answerOf(expr: Indexed): Answer {
  switch (expr.gives) {
    case "items":
      return finding(expr, Infinity, false, itemsFound);
    case "positions":
      return finding(expr, Infinity, false, (found) => positionsOf(found).map((position) => position + 1));
    case "existence":
      return existence(expr);
    case "count":
      return (list, probes, window) =>
        list.count(expr.alternatives, { probes, window, enough: Infinity, backwards: false });
    case "sum": {
      // The sum of XPath 1.0 starts from a double, and that of later versions from its first value.
      const start = staticType(expr).item === xs.double ? double(0) : null;
      return finding(expr, Infinity, false, (found) => runningTotal(found, expr.keys.length - 1, start));
    }
  }
}

function finding(expr: Indexed, enough: number, backwards: boolean, read: (found: Matches) => Value): Answer {
  return (list, probes, window) => {
    const found = list.find(expr.alternatives, { probes, window, enough, backwards });
    return found && read(found);
  };
}

function existence(expr: Indexed): Answer {
  return finding(expr, 1, false, (found) => sizeOfWindow(found) > 0);
}

function viewOf(found: Matches, backwards: boolean = false): Items {
  return new WindowItems(found.list.items, found, backwards);
}

function itemsFound(found: Matches): Items {
  const { list: { items }, from, to, holes } = found;
  if (holes.length > 0) return documentOrder(viewOf(found).slice(0) as Items<TreeNode>);
  return to - from === items.length ? items : items.slice(from, to);
}

/** For each list, the sum of the values of its first so many members. It ends before a value that is no number. */
const totals = new WeakMap<Searchable, (Atomic | null)[]>();

/** The sum of a key over the matches, added up in the order in which `sum` would. `null` stands for no values yet. */
function runningTotal({ list, from, to, holes }: Matches, key: number, start: Atomic | null): Value {
  if (from > 0 || holes.length > 0) return undefined;
  if (!totals.has(list)) totals.set(list, [start]);
  const [sums, add] = [totals.get(list)!, arithmetic("+")];
  for (let member = sums.length - 1; member < to; member++) {
    let sum = sums[member];
    for (const value of itemsOf(list.all.keys[key][list.positions[member]]) as Items<Atomic>) {
      const number = isUntyped(value) ? parseDouble(value.value) : undefined;
      const term = number === undefined ? value : double(number);
      if (!isNumeric(term)) return undefined;
      sum = sum === null ? term : add(sum, term, 0);
    }
    spend(1);
    sums.push(sum);
  }
  return sums[to] ?? 0;
}

function filterAlongAxis(expr: Indexed, compiler: Compiler): ResumableCodes["value"] {
  const backwards = isReverseAxis(expr.axis!);
  const answer = finding(expr, lastPositionOf(expr.predicates[0]), backwards, (found) => viewOf(found, backwards));
  const nearest = compileNearestFilter(expr.predicates, compiler);
  const filter: Filter = nearest === undefined
    ? compileFilters(expr.predicates, compiler)
    : (frame, nodes) => nearest(frame, (count) => nodes.slice(0, count));
  return compileIndexed(
    expr,
    compiler,
    "value",
    answer,
    (frame, nodes) => andThen(filter(frame, nodes), (kept) => documentOrder(kept as Items<TreeNode>)),
  );
}

function filterAmongSiblings(expr: Indexed, compiler: Compiler): ResumableCodes["value"] {
  const filter = compileFilters(expr.predicates, compiler);
  return compileIndexed(expr, compiler, "value", answerOf(expr), (frame, nodes) => {
    const families = nodes.length < 2 ? [nodes] : familiesOf(nodes as Items<TreeNode>);
    if (families.length === 1) return filter(frame, nodes);
    const kept = gather(families.length, (i) => filter(frame, families[i]));
    return andThen(kept, (all) => documentOrder(itemsOf(concatenate(all)) as Items<TreeNode>));
  });
}

/** An index gives the same sequence again and again. */
const knownFamilies = new WeakMap<Items<TreeNode>, Items<TreeNode>[]>();

/** The nodes by their parents. */
function familiesOf(nodes: Items<TreeNode>): Items<TreeNode>[] {
  return getOrCreate(knownFamilies, nodes, () => {
    const byParent = new Map<string, TreeNode[]>();
    for (const node of nodes) getOrCreate(byParent, node.parent()!.identity, () => []).push(node);
    return [...byParent.values()];
  });
}
