/**
 * Running the expressions of rules. All those of one check share one evaluation, and so its clock and its limits.
 * @module
 */
import { forgive } from "../../base/budget.ts";
import { OptionsHost } from "../hosting/host.ts";
import type { EvaluateOptions } from "../options.ts";
import { XylemError } from "../../base/error.ts";
import { ExpressionCache } from "../../compile/cache.ts";
import type { Environment } from "../../compile/link.ts";
import type { Focus } from "../../expr/dynamic_context.ts";
import type { Expr, Variable } from "../../expr/expr.ts";
import { prepare, routineWithFocus } from "../../run/back_end.ts";
import type { Routine } from "../../run/calls/routine.ts";
import { DynamicCompiler } from "../../run/dynamic/dynamic_compiler.ts";
import { Evaluation } from "../../run/evaluation.ts";
import type { Item } from "../../values/items.ts";

/** What begins the evaluation of each check. */
export function evaluations(environment: Environment): (options: EvaluateOptions) => Evaluation {
  const runtime = new DynamicCompiler(environment, new ExpressionCache());
  return (options) => new Evaluation(new OptionsHost(options, environment.limits), runtime);
}

/**
 * `checked` gives the type-checked expression. It is not asked for until a document reaches the rule, so a type error
 * is a failure of that rule alone, whether it is found before the expression runs or as it does.
 */
export function lazyRoutine(checked: () => Expr, variables: readonly Variable[], optimize: boolean): Routine {
  return routineWithFocus(() => prepare(checked(), optimize), variables);
}

export function focusOn(item: Item): Focus {
  return { item, position: 1, size: 1 };
}

/** Takes what a rule threw. An error of the rule is returned; a limit, or anything else, ends the whole check. */
export function ruleError(thrown: unknown): XylemError {
  if (!(thrown instanceof XylemError) || thrown.code === "XPDY0130") throw thrown;

  forgive(thrown);
  return thrown;
}
