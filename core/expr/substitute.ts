/**
 * Replacing variables and the context item inside an expression.
 * @module
 */
import { rebuild } from "./build.ts";
import type { Expr, Variable } from "./expr.ts";
import { FOCUS, forEachOperand, mapOperands } from "./operands.ts";
import { depends, ON_ITEM, uses } from "./properties.ts";

/** Puts an expression in the place of each reference to a variable. The caller sees to it that the focus suits. */
export function substitute(expr: Expr, variable: Variable, replace: (reference: Expr) => Expr): Expr {
  if (!uses(expr, variable)) return expr;
  return expr.kind === "variable"
    ? replace(expr)
    : mapOperands(expr, (operand) => substitute(operand, variable, replace));
}

/** Puts an expression in the place of each `.` that has the expression's own focus. */
export function substituteContextItem(expr: Expr, replace: (item: Expr) => Expr): Expr {
  if (expr.kind === "contextItem") return replace(expr);
  if (!depends(expr, ON_ITEM)) return expr;
  return mapOperands(expr, (operand, usage) => usage & FOCUS ? operand : substituteContextItem(operand, replace));
}

/** A copy in which every variable that the expression binds is a new one, as are those in `renamed`. */
export function withFreshVariables(expr: Expr, renamed: Map<Variable, Variable> = new Map()): Expr {
  let binds = false;
  forEachOperand(expr, (_operand, _usage, bound) => {
    for (const variable of bound) if (!renamed.has(variable)) renamed.set(variable, { ...variable });
    binds ||= bound.length > 0;
  });
  const copy = mapOperands(expr, (operand) => withFreshVariables(operand, renamed));
  if (!binds && expr.kind !== "variable") return copy;
  const rename = (field: unknown): unknown =>
    Array.isArray(field) ? field.map(rename) : renamed.get(field as Variable) ?? field;
  return rebuild(copy, Object.fromEntries(Object.entries(copy).map(([name, field]) => [name, rename(field)])));
}
