/**
 * Finds how an expression uses a variable, which decides whether its value may be moved or delayed.
 * @module
 */
import type { Expr, Variable } from "../../expr/expr.ts";
import { CONDITIONAL, forEachOperand, ONCE, type Usage } from "../../expr/operands.ts";
import { uses } from "../../expr/properties.ts";

/** How an expression uses a variable. */
export interface Uses {
  /** The number of references. */
  readonly count: number;
  /** The most references that one evaluation can reach, loops aside. */
  readonly most: number;
  /** The usages of all the operands on the way to any of them. */
  readonly usage: Usage;
  /** Whether every evaluation reaches one. */
  readonly always: boolean;
}

const UNUSED: Uses = { count: 0, most: 0, usage: ONCE, always: false };
const USED_ONCE: Uses = { count: 1, most: 1, usage: ONCE, always: true };

export function usesOf(variable: Variable, expr: Expr): Uses {
  if (!uses(expr, variable)) return UNUSED;
  if (expr.kind === "variable") return USED_ONCE;
  let { count, most, usage, always } = UNUSED;
  const mosts: number[] = [];
  forEachOperand(expr, (operand, how) => {
    const inner = usesOf(variable, operand);
    mosts.push(inner.most);
    if (inner.count === 0) return;
    count += inner.count;
    most += inner.most;
    usage |= how | inner.usage;
    always ||= inner.always && !(how & CONDITIONAL);
  });
  return { count, most: expr.kind === "if" ? mosts[0] + Math.max(mosts[1], mosts[2]) : most, usage, always };
}
