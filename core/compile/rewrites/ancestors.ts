/**
 * `item[price = max(../item/price)]` computes the maximum once for each parent. No loop can be left, since the path
 * starts from the item; but it first goes up, to a node that many items in a row share.
 * @module
 */
import { newVariable, reference } from "../../expr/build.ts";
import type { Expr, Kind } from "../../expr/expr.ts";
import { FOCUS, forEachOperand, mapOperands } from "../../expr/operands.ts";
import {
  CALLS_OUT,
  CREATES_NODES,
  depends,
  HAS_EFFECTS,
  isAtMostOne,
  ON_FOCUS,
  propertiesOf,
  staticType,
  uses,
} from "../../expr/properties.ts";
import { standardName } from "../../expr/recognize.ts";
import { isUpward } from "../../tree/axes.ts";

/** An expression as a function of one part of it. */
export interface Split {
  readonly source: Expr;
  from(source: Expr): Expr;
}

/** The kinds that start from their first operand. */
const CONTINUATIONS: readonly Kind[] = ["path", "map", "filter", "check", "atomize", "convert"];
const AGGREGATES: readonly (string | undefined)[] = ["count", "sum", "avg", "min", "max", "distinct-values"];

function goesUp(expr: Expr): boolean {
  if (expr.kind === "path") return goesUp(expr.body);
  return expr.kind === "step" ? isUpward(expr.axis) : expr.kind === "root" || standardName(expr) === "root";
}

/** The expression as a function of the ancestors to which it first goes, if it depends on nothing else. */
export function splitAtAncestor(expr: Expr): Split | undefined {
  if (goesUp(expr)) return { source: expr, from: (source) => source };
  if (!CONTINUATIONS.includes(expr.kind) && !AGGREGATES.includes(standardName(expr))) return undefined;
  let first: Expr | undefined;
  let isClosed = !depends(expr, HAS_EFFECTS | CREATES_NODES | CALLS_OUT);
  forEachOperand(expr, (operand, usage) => {
    if (first === undefined) first = operand;
    else if (propertiesOf(operand).variables.length > 0 || (!(usage & FOCUS) && depends(operand, ON_FOCUS))) {
      isClosed = false;
    }
  });
  const inner = isClosed ? splitAtAncestor(first!) : undefined;
  return inner && {
    source: inner.source,
    from: (source) => mapOperands(expr, (operand) => operand === first ? inner.from(source) : operand),
  };
}

/** The expression, with what may take long remembered: an aggregate, or the far side of a join. */
export function rememberingByAncestor(expr: Expr): Expr {
  if (expr.kind === "call") {
    return AGGREGATES.includes(standardName(expr)) && !goesUp(expr.args[0]) ? remembered(expr) : expr;
  }
  if (expr.kind !== "generalComparison" || expr.operator !== "eq") return expr;
  return mapOperands(expr, (operand) => {
    const other = operand === expr.left ? expr.right : expr.left;
    const isJoin = depends(other, ON_FOCUS) || propertiesOf(operand).variables.some((each) => uses(other, each));
    return isJoin && !isAtMostOne(operand) ? remembered(operand) : operand;
  });
}

function remembered(expr: Expr): Expr {
  const split = splitAtAncestor(expr);
  if (split === undefined) return expr;
  const { at } = expr;
  const variable = newVariable(undefined, staticType(split.source));
  return { kind: "remembered", at, source: split.source, variable, value: split.from(reference(variable, at)) };
}
