/**
 * Predicates that the kernel does not run.
 * @module
 */
import { checkItems, spend } from "../../base/budget.ts";
import { andThen, laterWith } from "../../base/suspension.ts";
import { type Resumable, SUSPENDED } from "../../base/task.ts";
import type { Expr } from "../../expr/expr.ts";
import { depends, HAS_EFFECTS, isAtMostOne, isPositional, ON_FOCUS, staticType } from "../../expr/properties.ts";
import { integerLiteral } from "../../expr/recognize.ts";
import { NodeVector } from "../../tree/node.ts";
import { type Atomic, isAtomic, isNumeric, payloadOf } from "../../values/atomic/atomic.ts";
import { Decimal } from "../../values/atomic/decimal.ts";
import { effectiveBooleanValue } from "../../values/atomize.ts";
import { EMPTY, firstOf, type Item, type Items, itemsOf, lengthOf, type Value } from "../../values/items.ts";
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
import { focusLoop } from "./loops.ts";

export const filterKinds: Kinds<"filter"> = {
  filter: {
    value(expr, compiler) {
      const [base, keep] = [compiler.value(expr.base), compileFilter(expr.predicate, compiler)];
      return (frame) => keep(frame, itemsOf(base(frame)));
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
  const inner = compiler.withFocus();
  const [passes, slot] = [compilePredicate(predicate, inner), inner.focus!];
  /** Of a vector of nodes, `kept` holds rows. */
  const run = (frame: Frame, items: Items, kept: Item[], from: number): Resumable<Items> => {
    const { slots } = frame;
    const vector = items instanceof NodeVector ? items : undefined;
    slots[slot + FOCUS_SIZE] = items.length;
    for (let i = from; i < items.length; i++) {
      spend(1);
      const item = slots[slot] = items.at(i)!;
      slots[slot + FOCUS_POSITION] = i + 1;
      const isKept = passes(frame);
      if (isKept === SUSPENDED) return laterWith(resume, frame, items, kept, i);
      if (isKept) checkItems(kept.push(vector === undefined ? item : vector.rowAt(i)));
    }
    return vector === undefined ? kept : new NodeVector(vector.table, kept as number[]);
  };
  const resume = (isKept: boolean, frame: Frame, items: Items, kept: Item[], index: number): Resumable<Items> => {
    if (isKept) checkItems(kept.push(items instanceof NodeVector ? items.rowAt(index) : items.at(index)!));
    return run(frame, items, kept, index + 1);
  };
  return (frame, items) => run(frame, items, [], 0);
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
  const item = lengthOf(value) === 1 ? firstOf(value) : undefined;
  if (!isAtomic(item) || !isNumeric(item)) return undefined;
  const payload = payloadOf(item as Atomic);
  return payload instanceof Decimal ? (payload.isInteger() ? payload.toNumber() : NaN) : Number(payload);
}
