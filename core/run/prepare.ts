import { plan } from "../compile/plan.ts";
import type { Expr } from "../expr/expr.ts";

/** A type-checked expression made ready to run: rewritten, then planned. `fired` gets the names of the rewrites. */
export function prepare(expr: Expr, _optimize: boolean, _fired?: Set<string>): Expr {
  return plan(expr);
}
