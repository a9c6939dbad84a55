/**
 * Predicates that the kernel does not run.
 * @module
 */
import { checkItems, spend } from "../../base/budget.ts";
import type { Expr, ExprOf } from "../../expr/expr.ts";
import { depends, HAS_EFFECTS, isAtMostOne, isPositional, ON_FOCUS, staticType } from "../../expr/properties.ts";
import { integerLiteral } from "../../expr/recognize.ts";
import { NodeVector } from "../../tree/node.ts";
import { type Atomic, isAtomic, isNumeric, payloadOf } from "../../values/atomic/atomic.ts";
import { Decimal } from "../../values/atomic/decimal.ts";
import { effectiveBooleanValue } from "../../values/atomize.ts";
import { EMPTY, firstOf, type Item, type Items, itemsOf, lengthOf, type Value } from "../../values/items.ts";
import { xs } from "../../values/types/atomic_types.ts";
import { isItemSubtype } from "../../values/types/subtyping.ts";
import { type Codes, FOCUS_POSITION, FOCUS_SIZE, type Frame, type Kinds } from "../code.ts";
import type { Compiler } from "../compiler.ts";
import { located } from "../errors.ts";
import { focusLoop, untilStopped } from "./loops.ts";

export const filterKinds: Kinds<"filter"> = {
  filter: {
    value(expr, compiler) {
      const [base, keep] = [compiler.value(expr.base), compileFilter(expr.predicate, compiler)];
      return (frame) => keep(frame, itemsOf(base(frame)));
    },
    item({ base, predicate }, compiler) {
      const wanted = integerLiteral(predicate);
      if (wanted === 1) return compiler.item(base);
      if (wanted === undefined || base.kind === "variable" || base.kind === "range") return undefined;
      const each = compiler.each(base);
      return (frame) => {
        let [count, found]: [number, Item | undefined] = [0, undefined];
        return each(frame, (item) => (found = item, ++count >= wanted)) && count === wanted ? found : undefined;
      };
    },
    each(expr, compiler) {
      if (isEvaluatedOnce(expr.predicate)) return undefined;
      const { loop, passes, slot } = filterLoop(expr, compiler);
      const run = untilStopped(loop);
      return (frame, visit) => run(frame, () => passes(frame) && visit(frame.slots[slot] as Item) === true);
    },
    iterate(expr, compiler) {
      if (isEvaluatedOnce(expr.predicate)) return undefined;
      const { loop, passes, slot } = filterLoop(expr, compiler);
      const open = loop.open(true);
      return function* (frame) {
        for (const next = open(frame); next();) if (passes(frame)) yield frame.slots[slot] as Item;
      };
    },
  },
};

function filterLoop(
  { base, predicate }: ExprOf<"filter">,
  compiler: Compiler,
): { loop: ReturnType<typeof focusLoop>; passes: Codes["boolean"]; slot: number } {
  const loop = focusLoop(base, predicate, compiler);
  return { loop, passes: compilePredicate(predicate, loop.inner), slot: loop.inner.focus! };
}

/** Whether one evaluation of the predicate decides for every item. */
function isEvaluatedOnce(predicate: Expr): boolean {
  return predicate.kind === "last" || !depends(predicate, ON_FOCUS | HAS_EFFECTS);
}

/** Gives the items that pass a predicate. */
export type Filter = (frame: Frame, items: Items) => Items;

export function passing(filters: readonly Filter[], frame: Frame, items: Items): Items {
  return filters.reduce((kept, filter) => filter(frame, kept), items);
}

export function compileFilter(predicate: Expr, compiler: Compiler): Filter {
  if (predicate.kind === "last") return (_frame, items) => items.length === 0 ? EMPTY : [items.at(items.length - 1)!];
  if (isEvaluatedOnce(predicate)) {
    const code = compiler.value(predicate);
    return located(predicate.at, (frame, items: Items) => {
      if (items.length === 0) return items;
      const verdict = code(frame);
      const position = positionOf(verdict);
      if (position === undefined) return effectiveBooleanValue(verdict) ? items : EMPTY;
      return Number.isInteger(position) && position >= 1 && position <= items.length
        ? [items.at(position - 1)!]
        : EMPTY;
    });
  }
  const inner = compiler.withFocus();
  const [passes, slot] = [compilePredicate(predicate, inner), inner.focus!];
  return (frame, items) => {
    const { slots } = frame;
    const rows = items instanceof NodeVector ? items.rows : undefined;
    const kept: Item[] = [];
    slots[slot + FOCUS_SIZE] = items.length;
    for (let i = 0; i < items.length; i++) {
      spend(1);
      const item = slots[slot] = items.at(i)!;
      slots[slot + FOCUS_POSITION] = i + 1;
      if (passes(frame)) checkItems(kept.push(rows === undefined ? item : rows[i]));
    }
    return items instanceof NodeVector ? new NodeVector(items.table, kept as number[]) : kept;
  };
}

/** The predicate truth value (XPath 3.1, section 3.2.1), in a scope whose focus is the item. */
function compilePredicate(predicate: Expr, inner: Compiler): Codes["boolean"] {
  const isBoolean = isAtMostOne(predicate) && isItemSubtype(staticType(predicate).item, xs.boolean);
  if (isBoolean || !isPositional(predicate)) return inner.boolean(predicate);
  const [code, slot] = [inner.value(predicate), inner.focus! + FOCUS_POSITION];
  return located(predicate.at, (frame) => {
    const verdict = code(frame);
    const position = positionOf(verdict);
    return position === undefined ? effectiveBooleanValue(verdict) : position === frame.slots[slot];
  });
}

/** The position that a value asks for, if it is one number. */
function positionOf(value: Value): number | undefined {
  if (typeof value === "number") return value;
  const item = lengthOf(value) === 1 ? firstOf(value) : undefined;
  if (!isAtomic(item) || !isNumeric(item)) return undefined;
  const payload = payloadOf(item as Atomic);
  return payload instanceof Decimal ? (payload.isInteger() ? payload.toNumber() : NaN) : Number(payload);
}
