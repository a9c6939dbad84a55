/**
 * Finds global variables that are sure to need their own value, so that the error does not wait for their first use.
 * A cycle that depends on a condition is left to run time.
 * @module
 */
import type { GlobalVariable, UserFunction } from "../../expr/declarations.ts";
import type { Expr } from "../../expr/expr.ts";
import { CONDITIONAL, forEachOperand, SEALED } from "../../expr/operands.ts";
import { fail } from "../../base/error.ts";

export function refuseCycles(variables: readonly GlobalVariable[]): void {
  // A longer cycle is left to run time too, which keeps the search within the stack.
  const LONGEST_CYCLE = 20;
  const seen = new Set<GlobalVariable | UserFunction>();
  const open = new Set<GlobalVariable | UserFunction>();
  const enter = (declaration: GlobalVariable | UserFunction, body: Expr | undefined): void => {
    if (body === undefined || seen.has(declaration) || open.size >= LONGEST_CYCLE) return;
    seen.add(declaration);
    open.add(declaration);
    visit(body);
    open.delete(declaration);
  };
  const need = (variable: GlobalVariable): void => {
    const { name, at, external, value } = variable;
    if (open.has(variable)) fail("XQDY0054", `The value of $${name.display} depends on itself`, { at });
    if (!external) enter(variable, value);
  };
  const visit = (expr: Expr): void => {
    if (expr.kind === "global") need(expr.declaration);
    if (expr.kind === "call" && expr.definition.kind === "user") enter(expr.definition, expr.definition.body);
    forEachOperand(expr, (operand, usage) => usage & (CONDITIONAL | SEALED) ? undefined : visit(operand));
  };
  variables.forEach(need);
}
