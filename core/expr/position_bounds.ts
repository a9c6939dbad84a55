/**
 * What a predicate says of the positions that it can keep, so that the others need not be tried.
 * @module
 */
import { xs } from "../values/types/atomic_types.ts";
import type { Expr } from "./expr.ts";
import { depends, HAS_EFFECTS, mayBeNumber, ON_ITEM, ON_POSITION, ON_SIZE } from "./properties.ts";
import { comparisonWith, integerLiteral } from "./recognize.ts";

/** No position below all the numbers of a `lower` bound is kept, nor any above all those of an `upper` one. */
export interface PositionBound {
  readonly value: Expr;
  readonly isLower: boolean;
  readonly isUpper: boolean;
  /** Whether a string counts as the number that it spells, as in XPath 1.0. */
  readonly takesStrings: boolean;
}

/** Whether it has the same value for every item of a sequence. */
export function isSameForEveryItem(expr: Expr): boolean {
  return !depends(expr, ON_ITEM | ON_POSITION | HAS_EFFECTS);
}

/** XPath 1.0 converts the position to a double first. */
function isPosition(expr: Expr): boolean {
  return expr.kind === "convert" && expr.target === xs.double ? isPosition(expr.operand) : expr.kind === "position";
}

/** The comparisons of `position()` that must hold for the predicate to. */
export function positionBoundsOf(predicate: Expr): PositionBound[] {
  if (predicate.kind === "logical" && predicate.operator === "and") {
    return depends(predicate, HAS_EFFECTS) ? [] : [predicate.left, predicate.right].flatMap(positionBoundsOf);
  }
  const { operator, other } = comparisonWith(isPosition, predicate) ?? {};
  if (other === undefined || operator === "ne" || !isSameForEveryItem(other)) return [];
  return [{
    value: other,
    isLower: operator !== "lt" && operator !== "le",
    isUpper: operator !== "gt" && operator !== "ge",
    takesStrings: predicate.kind === "generalComparison" && predicate.context.xpath1,
  }];
}

/** Whether a predicate picks by position, and can do so without trying every item. */
export function picksByPosition(predicate: Expr): boolean {
  return isSameForEveryItem(predicate) ? mayBeNumber(predicate) : positionBoundsOf(predicate).length > 0;
}

/** A position after which the items make no difference to a predicate, where a constant says so; or else infinity. */
export function lastPositionOf(predicate: Expr): number {
  if (depends(predicate, ON_SIZE)) return Infinity;
  const uppers = positionBoundsOf(predicate).filter(({ isUpper }) => isUpper).map(({ value }) => value);
  return Math.min(...[predicate, ...uppers].map((bound) => integerLiteral(bound) ?? Infinity));
}
