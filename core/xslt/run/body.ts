/**
 * The compiled code of a template, a pattern or the like.
 * @module
 */
import { currentBudget } from "../../base/budget.ts";
import { settle } from "../../base/retry.ts";
import type { Resumable } from "../../base/task.ts";
import type { Expr, Variable } from "../../expr/expr.ts";
import { depends, MAY_WAIT } from "../../expr/properties.ts";
import { BACK_END, prepare } from "../../run/back_end.ts";
import { invoke } from "../../run/calls/invoke.ts";
import { Routine } from "../../run/calls/routine.ts";
import { FOCUS_POSITION, FOCUS_SIZE, type Frame } from "../../run/code.ts";
import type { Evaluation } from "../../run/evaluation.ts";
import type { Item, Value } from "../../values/items.ts";

/** Code that runs with a focus: a template, a pattern, the value of a key. It is planned when it first runs. */
export class Body extends Routine {
  /** `checked` gives the type-checked expression. */
  constructor(checked: () => Expr, variables: readonly Variable[], optimize: boolean) {
    super(BACK_END, () => prepare(checked(), optimize, { isFunction: true }), variables, true, false);
  }

  frame(evaluation: Evaluation, item: Item | undefined, position: number = 1, size: number = 1): Frame {
    const frame = this.newFrame(evaluation);
    if (item === undefined) return frame;
    const slot = this.variables.length;
    frame.slots[slot] = item;
    frame.slots[slot + FOCUS_POSITION] = position;
    frame.slots[slot + FOCUS_SIZE] = size;
    return frame;
  }

  /** Call it under `retry`. */
  test(evaluation: Evaluation, item: Item): boolean {
    const frame = this.frame(evaluation, item);
    if (currentBudget().task === undefined) return this.directBoolean(frame) as boolean;
    const code = this.code("boolean");
    return depends(this.body, MAY_WAIT) ? settle(code.bind(undefined, frame)) : code(frame) as boolean;
  }

  /** `argument` is for the first variable. */
  evaluate(evaluation: Evaluation, item: Item, argument?: Value): Resumable<Value> {
    const frame = this.frame(evaluation, item);
    if (this.variables.length > 0) frame.slots[0] = argument;
    return invoke(frame);
  }
}
