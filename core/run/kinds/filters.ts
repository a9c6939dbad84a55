/**
 * Predicates that the kernel does not run.
 * @module
 */
import { checkItems, forgive, spend } from "../../base/budget.ts";
import { andThen, catching, gather, laterWith } from "../../base/suspension.ts";
import { type Resumable, SUSPENDED } from "../../base/task.ts";
import type { Expr, Kind } from "../../expr/expr.ts";
import {
  isSameForEveryItem,
  lastPositionOf,
  picksByPosition,
  type PositionBound,
  positionBoundsOf,
} from "../../expr/position_bounds.ts";
import { depends, HAS_EFFECTS, isAtMostOne, isPositional, ON_FOCUS, staticType } from "../../expr/properties.ts";
import { integerLiteral } from "../../expr/recognize.ts";
import { NodeVector } from "../../tree/node.ts";
import { type Atomic, isAtomic, isNumeric, isUntyped, payloadOf } from "../../values/atomic/atomic.ts";
import { Decimal } from "../../values/atomic/decimal.ts";
import { numberOf } from "../../values/atomic/numbers.ts";
import { atomize, effectiveBooleanValue } from "../../values/atomize.ts";
import { appendTo, EMPTY, type Item, type Items, itemsOf, soleItem, type Value } from "../../values/items.ts";
import { IntegerRange } from "../../values/range.ts";
import { xs } from "../../values/types/atomic_types.ts";
import { isItemSubtype } from "../../values/types/subtyping.ts";
import {
  FOCUS_POSITION,
  FOCUS_SIZE,
  type Frame,
  type Kinds,
  mapped,
  type ResumableCodes,
  type Visit,
} from "../code.ts";
import type { Compiler } from "../compiler.ts";
import { located } from "../errors.ts";
import { Operand } from "../operand.ts";
import { focusLoop } from "./loops.ts";

/** The kinds whose items are there already, so that a filter can go straight to a position. */
const HELD: readonly Kind[] = ["variable", "global", "remembered", "indexed"];
/** For fewer items than this, trying each is as quick as finding the bounds on their positions. */
const WORTH_BOUNDS = 16;

export const filterKinds: Kinds<"filter"> = {
  filter: {
    value(expr, compiler) {
      const { predicate } = expr;
      const base = Operand.of(expr.base, compiler);
      if (predicate.kind === "last" || !isEvaluatedOnce(predicate) || compiler.mayWait(predicate)) {
        const keep = compileFilter(predicate, compiler);
        return (frame) => keep(frame, itemsOf(base.read(frame)));
      }
      // Most often it is a subscript, as in `$s[$i]`.
      const subscript = Operand.of(predicate, compiler);
      const choose = located(predicate.at, (_, [verdict, items]: [Value, Items]) => chosenBy(verdict, items));
      return (frame) => {
        const items = itemsOf(base.read(frame));
        if (items.length === 0) return undefined;
        const verdict = subscript.read(frame);
        if (typeof verdict !== "number") return choose(frame, [verdict, items]);
        return verdict >= 1 ? items.at(verdict - 1) : undefined;
      };
    },
    item({ base, predicate }, compiler) {
      const wanted = integerLiteral(predicate);
      if (wanted === 1) return compiler.resumable("item", base);
      if (wanted === undefined || base.kind === "variable" || base.kind === "range") return undefined;
      const each = compiler.each(base);
      return (frame) => {
        let [count, found]: [number, Item | undefined] = [0, undefined];
        const stop = each(frame, (item) => (found = item, ++count >= wanted));
        return andThen(stop, () => count === wanted ? found : undefined);
      };
    },
    each(expr, compiler) {
      if (isEvaluatedOnce(expr.predicate)) return undefined;
      if (HELD.includes(expr.base.kind) && picksByPosition(expr.predicate)) return undefined;
      const loop = focusLoop(expr.base, expr.predicate, compiler);
      const [passes, slot] = [compilePredicate(expr.predicate, loop.inner), loop.inner.focus!];
      const visitIf = (isKept: boolean, frame: Frame, visit: Visit): ReturnType<Visit> =>
        isKept && visit(frame.slots[slot] as Item);
      return loop.around((frame, visit: Visit) => {
        const isKept = passes(frame);
        return isKept === SUSPENDED ? laterWith(visitIf, frame, visit) : visitIf(isKept, frame, visit);
      }, "lazily");
    },
  },
};

/** Whether one evaluation of the predicate decides for every item. */
function isEvaluatedOnce(predicate: Expr): boolean {
  return predicate.kind === "last" || !depends(predicate, ON_FOCUS | HAS_EFFECTS);
}

/** Gives the items that pass a predicate. */
export type Filter = (frame: Frame, items: Items) => Resumable<Items>;

/** The filter that applies several predicates, one after another. */
export function compileFilters(predicates: readonly Expr[], compiler: Compiler): Filter {
  const filters = predicates.map((predicate) => compileFilter(predicate, compiler));
  const run = (items: Items, frame: Frame, from: number): Resumable<Items> => {
    for (let i = from; i < filters.length; i++) {
      const kept = filters[i](frame, items);
      if (kept === SUSPENDED) return laterWith(run, frame, i + 1);
      items = kept;
    }
    return items;
  };
  return (frame, items) => run(items, frame, 0);
}

/** Gives at least so many of the nearest nodes on an axis, or else all, in the order of the axis. */
type Nearest = (count: number) => Items;

/** For predicates that stop at some position, as `[P][1]` does: a filter that asks for no more nodes than it needs. */
export function compileNearestFilter(
  predicates: readonly Expr[],
  compiler: Compiler,
): ((frame: Frame, nearest: Nearest) => Resumable<Items>) | undefined {
  // `following::a[P][1]` looks at this many nodes, then at this many times as many, until it has enough.
  const WIDENING = 8;
  const counted = predicates.findIndex(isPositional);
  const wanted = counted > 0 ? lastPositionOf(predicates[counted]) : Infinity;
  if (wanted === Infinity) return undefined;
  const before = compileFilters(predicates.slice(0, counted), compiler);
  const after = compileFilters(predicates.slice(counted), compiler);
  const search = (frame: Frame, nearest: Nearest, kept: Item[], seen: number, count: number): Resumable<Items> => {
    const nodes = nearest(count);
    return andThen(before(frame, nodes.slice(seen)), (passed) => {
      appendTo(kept, passed);
      if (kept.length >= wanted || nodes.length < count) return after(frame, kept);
      return search(frame, nearest, kept, nodes.length, count * WIDENING);
    });
  };
  return (frame, nearest) => search(frame, nearest, [], 0, WIDENING);
}

function compileFilter(predicate: Expr, compiler: Compiler): Filter {
  if (predicate.kind === "last") return (_frame, items) => items.length === 0 ? EMPTY : [items.at(items.length - 1)!];
  if (isEvaluatedOnce(predicate)) {
    const code = compiler.resumable("value", predicate);
    return located(predicate.at, (frame, items: Items) => {
      if (items.length === 0) return items;
      const verdict = code(frame);
      return verdict === SUSPENDED ? laterWith(chosenBy, items) : chosenBy(verdict, items);
    });
  }
  const inner = compiler.withFocus(undefined, true);
  const slot = inner.focus!;
  if (isSameForEveryItem(predicate)) {
    const code = inner.resumable("value", predicate);
    return located(predicate.at, (frame, items: Items) => {
      frame.slots[slot + FOCUS_SIZE] = items.length;
      return items.length === 0 ? items : andThen(code(frame), (verdict) => chosenBy(verdict, items));
    });
  }
  const passes = compilePredicate(predicate, inner);
  /** Of a vector of nodes, `kept` holds rows. */
  const run = (frame: Frame, items: Items, kept: Item[], from: number, to: number): Resumable<Items> => {
    const { slots } = frame;
    const vector = items instanceof NodeVector ? items : undefined;
    slots[slot + FOCUS_SIZE] = items.length;
    for (let i = from; i < to; i++) {
      spend(1);
      const item = slots[slot] = items.at(i)!;
      slots[slot + FOCUS_POSITION] = i + 1;
      const isKept = passes(frame);
      if (isKept === SUSPENDED) return laterWith(resume, frame, items, kept, i, to);
      if (isKept) checkItems(kept.push(vector === undefined ? item : vector.rowAt(i)));
    }
    return vector === undefined ? kept : new NodeVector(vector.table, kept as number[]);
  };
  const resume = (
    isKept: boolean,
    frame: Frame,
    items: Items,
    kept: Item[],
    index: number,
    to: number,
  ): Resumable<Items> => {
    if (isKept) checkItems(kept.push(items instanceof NodeVector ? items.rowAt(index) : items.at(index)!));
    return run(frame, items, kept, index + 1, to);
  };
  const bounds = positionBoundsOf(predicate);
  if (bounds.length === 0) return (frame, items) => run(frame, items, [], 0, items.length);
  const codes = bounds.map(({ value }) => inner.resumable("value", value));
  return (frame, items) => {
    if (items.length < WORTH_BOUNDS) return run(frame, items, [], 0, items.length);
    frame.slots[slot + FOCUS_SIZE] = items.length;
    const extremes = catching(
      () => gather(codes.length, (i) => andThen(codes[i](frame), (value) => extremesOf(value, bounds[i]))),
      forgive,
    );
    return andThen(extremes, (all = []) => {
      const first = Math.max(1, ...all.map(([least], i) => bounds[i].isLower ? Math.floor(least) : 1));
      const last = Math.min(items.length, ...all.map(([, most], i) => bounds[i].isUpper ? Math.ceil(most) : Infinity));
      return run(frame, items, [], first - 1, last);
    });
  };
}

/** The least and the greatest of the numbers in a bound on positions. What is no number bounds nothing. */
function extremesOf(value: Value, { takesStrings }: PositionBound): [number, number] {
  const atomics = value instanceof IntegerRange ? [value.at(0)!, value.at(value.length - 1)!] : atomize(value);
  let [least, most] = [Infinity, -Infinity];
  for (const atomic of atomics) {
    const counts = isNumeric(atomic) || (takesStrings && typeof atomic === "string") || isUntyped(atomic);
    const number = counts ? numberOf(atomic) : NaN;
    if (Number.isNaN(number)) return [-Infinity, Infinity];
    [least, most] = [Math.min(least, number), Math.max(most, number)];
  }
  return [least, most];
}

/** The items that pass a predicate which has this value for all of them. */
function chosenBy(verdict: Value, items: Items): Items {
  const position = positionOf(verdict);
  if (position === undefined) return effectiveBooleanValue(verdict) ? items : EMPTY;
  return Number.isInteger(position) && position >= 1 && position <= items.length ? [items.at(position - 1)!] : EMPTY;
}

/** The predicate truth value (XPath 3.1, section 3.2.1), in a scope whose focus is the item. */
function compilePredicate(predicate: Expr, inner: Compiler): ResumableCodes["boolean"] {
  const isBoolean = isAtMostOne(predicate) && isItemSubtype(staticType(predicate).item, xs.boolean);
  if (isBoolean || !isPositional(predicate)) return inner.resumable("boolean", predicate);
  const slot = inner.focus! + FOCUS_POSITION;
  return located(
    predicate.at,
    mapped(inner.resumable("value", predicate), (verdict, frame) => {
      const position = positionOf(verdict);
      return position === undefined ? effectiveBooleanValue(verdict) : position === frame.slots[slot];
    }),
  );
}

/** The position that a value asks for, if it is one number. */
function positionOf(value: Value): number | undefined {
  if (typeof value === "number") return value;
  const item = soleItem(value);
  if (!isAtomic(item) || !isNumeric(item)) return undefined;
  const payload = payloadOf(item as Atomic);
  return payload instanceof Decimal ? (payload.isInteger() ? payload.toNumber() : NaN) : Number(payload);
}
