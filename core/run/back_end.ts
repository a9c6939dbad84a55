/**
 * Where the optimizer, the planner and the table of kinds meet: what makes a type-checked expression runnable.
 * @module
 */
import { Budget, currentBudget, spend, switchBudget } from "../base/budget.ts";
import { XylemError } from "../base/error.ts";
import { completed } from "../base/suspension.ts";
import { checkDeclaration } from "../compile/check/type_check.ts";
import { plan } from "../compile/plan/plan.ts";
import { optimize } from "../compile/rewrites/mod.ts";
import type { Expr, Variable } from "../expr/expr.ts";
import { depends, MAY_WAIT } from "../expr/properties.ts";
import { TreeNode } from "../tree/node.ts";
import { arrayOf, type Items, itemsOf } from "../values/items.ts";
import { IntegerRange } from "../values/range.ts";
import { type BackEnd, Routine } from "./calls/routine.ts";
import { Frame } from "./code.ts";
import type { Evaluation } from "./evaluation.ts";
import { ALL_KINDS } from "./kinds/mod.ts";

export const BACK_END: BackEnd = {
  kinds: ALL_KINDS,
  prepare(definition) {
    checkDeclaration(definition);
    return prepare(definition.body!, definition.context.optimize, { isFunction: true });
  },
};

/** The routine of a body that runs with a focus. `planned` is not called until it first runs. */
export function routineWithFocus(planned: () => Expr, variables: readonly Variable[] = []): Routine {
  return new Routine(BACK_END, planned, variables, true, false);
}

/** What is to be known of a body beside its expression. */
export interface Preparation {
  /** Whether it may run many times in one evaluation, so that an index on its input may pay. */
  readonly isFunction?: boolean;
  /** Gets the names of the rewrites that fire. */
  readonly fired?: Set<string>;
}

/** A type-checked expression made ready to run: rewritten, if `optimizing`, then planned. */
export function prepare(expr: Expr, optimizing: boolean, { isFunction = false, fired }: Preparation = {}): Expr {
  return plan(optimizing ? optimize(expr, { evaluate: evaluateEarly, fired }, isFunction) : expr);
}

/** A constant is worth computing early, and keeping, only while it is small. */
const EARLY_LIMITS = { steps: 2000, items: 1000, bytes: 4096 };

/** A constant has no evaluation. What asks for one, as a date does for the timezone, is left for run time. */
const NO_EVALUATION = {
  get timezone(): never {
    throw new XylemError("XPDY0002", "There is no timezone yet");
  },
  rules(collation: unknown): unknown {
    return Object.create(NO_EVALUATION, { collation: { value: collation } });
  },
} as unknown as Evaluation;

function evaluateEarly(expr: Expr): Items | undefined {
  const { limits, task } = currentBudget();
  // A pure host function may be about to return a promise, which only the run itself can wait for.
  if (task?.canWait && depends(expr, MAY_WAIT)) return undefined;
  const budget = new Budget({
    ...EARLY_LIMITS,
    items: Math.min(EARLY_LIMITS.items, limits.items),
    bytes: Math.min(EARLY_LIMITS.bytes, limits.bytes),
  });
  const outer = switchBudget(budget);
  let items: Items | undefined;
  try {
    const routine = new Routine(BACK_END, () => expr, [], false, false);
    items = itemsOf(completed(routine.code("value")(new Frame(routine, NO_EVALUATION, []))));
    // A node is not a constant: its document may be disposed.
    if (!(items instanceof IntegerRange) && arrayOf(items).some((item) => item instanceof TreeNode)) items = undefined;
  } catch (error) {
    if (!(error instanceof XylemError)) throw error;
    items = undefined;
  } finally {
    switchBudget(outer);
  }
  spend(EARLY_LIMITS.steps - Math.max(budget.steps, 0));
  return items;
}
