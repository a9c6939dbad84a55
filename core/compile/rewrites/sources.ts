/**
 * Finds the _source_ of an expression that is evaluated again and again: a part on which alone it depends, and which
 * is likely to be the same next time. `item[price = max(../item/price)]` computes the maximum once for each parent, and
 * a template computes `count(//item)` once for each document. No loop can be left, so hoisting cannot do that.
 * @module
 */
import { emptySequence, newVariable, rebuild, reference } from "../../expr/build.ts";
import type { Expr, ExprOf, Kind, Variable } from "../../expr/expr.ts";
import { FOCUS, forEachOperand, mapOperands } from "../../expr/operands.ts";
import { picksByPosition } from "../../expr/position_bounds.ts";
import { printExpr } from "../../expr/print.ts";
import {
  CALLS_OUT,
  CREATES_NODES,
  depends,
  HAS_EFFECTS,
  holds,
  isAtMostOne,
  ON_FOCUS,
  propertiesOf,
  staticType,
  uses,
} from "../../expr/properties.ts";
import { HOLDS_DOCUMENT } from "../../expr/property_bits.ts";
import { asXPath1CallOf, isRoot, standardName } from "../../expr/recognize.ts";
import { substitute } from "../../expr/substitute.ts";
import { isUpward } from "../../tree/axes.ts";
import { hasVariables } from "./criteria.ts";

/** An expression as a function of one part of it. */
export interface Split {
  readonly source: Expr;
  from(source: Expr): Expr;
}

/** What is known of the place of an expression. */
export interface PlaceInLoops {
  /** Whether it is in a function or a template, which may run many times. */
  readonly isInFunction: boolean;
  /** Whether the context item may stay the same from one evaluation to the next; and likewise a variable. */
  readonly hasSteadyFocus: boolean;
  isSteady(variable: Variable): boolean;
  /** Whether it is in a predicate of a child step, where the context items are siblings in order. */
  readonly isAmongSiblings: boolean;
}

/** The kinds that start from their first operand. */
const CONTINUATIONS: ReadonlySet<Kind> = new Set([
  "path",
  "map",
  "filter",
  "step",
  "check",
  "atomize",
  "typedValue",
  "convert",
]);
/** The functions that go through all of their first argument. */
const AGGREGATES: ReadonlySet<string | undefined> = new Set(
  ["count", "sum", "avg", "min", "max", "distinct-values", "string-join", "reverse", "sort"],
);

/** The kinds that may hand on a sequence which is held elsewhere, as a template's parameter or a key does. */
const HANDING_ON: readonly Kind[] = ["instruction", "if", "lookup"];

function isAggregate(expr: Expr): boolean {
  return AGGREGATES.has(standardName(expr)) || asXPath1CallOf("sum", expr) !== undefined;
}

export function goesUp(expr: Expr): boolean {
  if (expr.kind === "path") return goesUp(expr.body);
  if (expr.kind !== "step") return isRoot(expr);
  // No two elements share all of their ancestors and themselves.
  const keepsOrigin = expr.axis === "ancestor-or-self" && expr.test.local === undefined && expr.predicates.length === 0;
  return isUpward(expr.axis) && !keepsOrigin;
}

/** For sources as small as `/` or `..`, what prints alike is alike. */
function isSameSmallSource(a: Expr, b: Expr): boolean {
  const these = propertiesOf(a);
  const those = propertiesOf(b);
  return these.size <= 3 && those.size <= 3 && these.variables[0] === those.variables[0] && goesUp(a) &&
    printExpr(a) === printExpr(b);
}

/** The expression as a function of the last source that it passes through, if it depends on nothing else. */
function splitAt(expr: Expr, isSource: (part: Expr) => boolean): Split | undefined {
  if (isSource(expr)) return { source: expr, from: (source) => source };
  if (expr.kind === "combine") {
    const left = splitAt(expr.left, isSource);
    const right = splitAt(expr.right, isSource);
    if (left === undefined || right === undefined || !isSameSmallSource(left.source, right.source)) return undefined;
    return { source: left.source, from: (at) => rebuild(expr, { left: left.from(at), right: right.from(at) }) };
  }
  if (expr.kind === "call" ? !isAggregate(expr) : !CONTINUATIONS.has(expr.kind)) return undefined;
  if (expr.kind === "step" && expr.origin.kind === "contextItem" && !isSource(expr.origin)) return undefined;
  let first: Expr | undefined;
  let isClosed = !depends(expr, HAS_EFFECTS | CREATES_NODES | CALLS_OUT);
  forEachOperand(expr, (operand, usage) => {
    if (first === undefined) first = operand;
    else if (hasVariables(operand) || (!(usage & FOCUS) && depends(operand, ON_FOCUS))) isClosed = false;
  });
  const inner = isClosed ? splitAt(first!, isSource) : undefined;
  return inner && {
    source: inner.source,
    from: (source) => mapOperands(expr, (operand) => operand === first ? inner.from(source) : operand),
  };
}

function withoutSource(expr: Expr): Split {
  return { source: emptySequence(expr.at), from: () => expr };
}

/** What some items that are to be searched depend on, if that may stay the same from one search to the next. */
export function splitAtSource(items: Expr, place: PlaceInLoops): Split | undefined {
  if (depends(items, CREATES_NODES | HAS_EFFECTS)) return undefined;
  const [variable, ...others] = propertiesOf(items).variables;
  const hasFocus = depends(items, ON_FOCUS);
  if (variable === undefined && !hasFocus) return withoutSource(items);
  const split = splitAt(items, (part) => {
    if (part.kind === "variable") return place.isSteady(part.variable);
    if (part.kind === "contextItem") return place.hasSteadyFocus;
    return part.kind === "remembered" || part.kind === "indexed" || HANDING_ON.includes(part.kind) || goesUp(part);
  });
  if (split !== undefined || hasFocus || others.length > 0 || !place.isSteady(variable)) return split;
  return { source: reference(variable, items.at), from: (source) => substitute(items, variable, () => source) };
}

/** The expression, remembered for each value of its source. With nothing to do after the source, it stays as it is. */
export function remembered(expr: Expr, split: Split | undefined): Expr {
  if (split === undefined || split.source === expr) return expr;
  const { at } = expr;
  const variable = newVariable(undefined, staticType(split.source));
  return { kind: "remembered", at, source: split.source, variable, value: split.from(reference(variable, at)) };
}

/** A path or an aggregate that depends only on a root, or on the nodes of a global variable. */
export function splitAtDocument(expr: Expr): Split | undefined {
  if (!holds(expr, HOLDS_DOCUMENT)) return undefined;
  if (expr.kind === "check" || expr.kind === "atomize" || expr.kind === "typedValue" || expr.kind === "convert") {
    if (isAtMostOne(expr.operand) || isAtMostOne(expr)) return undefined;
  }
  if (expr.kind === "filter" && expr.base.kind === "global" && expr.predicate.kind === "literal") return undefined;
  const split = splitAt(expr, standsForDocument);
  if (split === undefined || split.source === expr) return undefined;
  return split.source.kind === "global" ? withoutSource(expr) : split;
}

function standsForDocument(part: Expr): boolean {
  return part.kind === "global" ? staticType(part).item.kind !== "atomic" : isRoot(part);
}

/** A sequence from above the context item, or from a function's variable, remembered. */
function rememberedSequence(expr: Expr, place: PlaceInLoops): Expr {
  if (isAtMostOne(expr) && expr.kind !== "call") return expr;
  const isParameter = (part: Expr): boolean =>
    place.isInFunction && !isAtMostOne(part) &&
    (part.kind === "variable" ? place.isSteady(part.variable) : HANDING_ON.includes(part.kind));
  return remembered(expr, splitAt(expr, (part) => goesUp(part) || isParameter(part)));
}

/** The expression, with what may take long remembered: an aggregate, or a sequence of which it needs only a little. */
export function rememberingOperands(expr: Expr, place: PlaceInLoops): Expr {
  switch (expr.kind) {
    case "call": {
      if (!isAggregate(expr) || goesUp(expr.args[0])) return expr;
      return standardName(expr) === "count" && expr.args[0].kind === "variable"
        ? expr
        : rememberedSequence(expr, place);
    }
    case "filter": {
      const base = hasVariables(expr.predicate) && picksByPosition(expr.predicate) && !isAtMostOne(expr.base)
        ? rememberedSequence(expr.base, place)
        : expr.base;
      return base === expr.base ? expr : rebuild(expr, { base });
    }
    case "let": {
      const value = isAtMostOne(expr.value) ? expr.value : rememberedSequence(expr.value, place);
      return value === expr.value ? expr : rebuild(expr, { value });
    }
    case "combine":
    case "generalComparison":
      return mapOperands(expr, (operand) => {
        const other = operand === expr.left ? expr.right : expr.left;
        return !isAtMostOne(operand) && meetsEach(expr, operand, other, place)
          ? rememberedSequence(operand, place)
          : operand;
      });
    default:
      return expr;
  }
}

/** Whether one operand is set against another that changes, and is so much larger that it should not be gone through. */
function meetsEach(
  expr: ExprOf<"combine" | "generalComparison">,
  operand: Expr,
  other: Expr,
  place: PlaceInLoops,
): boolean {
  if (expr.kind === "combine") return isAtMostOne(other) || other.kind === "check";
  if (place.isInFunction && hasVariables(other)) return true;
  return depends(other, ON_FOCUS) || propertiesOf(operand).variables.some((each) => uses(other, each));
}
