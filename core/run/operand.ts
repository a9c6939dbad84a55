/**
 * Operands that need no closure. One closure's code serves every expression of its kind, so the engine cannot compile
 * its calls in line. Half of all operands are only variables and constants, which can be read without a call.
 * @module
 */
import type { Expr } from "../expr/expr.ts";
import { isAtMostOne } from "../expr/properties.ts";
import type { Value } from "../values/items.ts";
import type { Frame } from "./code.ts";
import type { Compiler } from "./compiler.ts";

const NO_SLOT = -1;

export class Operand<Result = Value> {
  private constructor(
    private readonly slot: number,
    private readonly constant: Result,
    private readonly code: ((frame: Frame) => Result) | undefined,
  ) {}

  /** In the place of {@link Compiler.value} or {@link Compiler.item}. */
  static of<Result extends Value = Value>(
    expr: Expr,
    compiler: Compiler,
    form: "value" | "item" = "value",
  ): Operand<Result> {
    if (expr.kind === "literal" && expr.value.length <= 1) return Operand.constant(expr.value.at(0) as Result);
    const slot = form === "value" || isAtMostOne(expr) ? plainSlotOf(expr, compiler) : undefined;
    if (slot !== undefined) return new Operand(slot, undefined as Result, undefined);
    return Operand.computed(compiler[form](expr) as (frame: Frame) => Result);
  }

  static constant<Result>(value: Result): Operand<Result> {
    return new Operand(NO_SLOT, value, undefined);
  }

  static computed<Result>(code: (frame: Frame) => Result): Operand<Result> {
    return new Operand(NO_SLOT, undefined as Result, code);
  }

  read(frame: Frame): Result {
    const { code, slot } = this;
    return code !== undefined ? code(frame) : slot === NO_SLOT ? this.constant : frame.slots[slot] as Result;
  }
}

/** The slot, if the expression is a variable whose value is simply there. */
export function plainSlotOf(expr: Expr, compiler: Compiler): number | undefined {
  const binding = expr.kind === "variable" ? compiler.bindingOf(expr.variable) : undefined;
  return binding?.read === undefined ? binding?.slot : undefined;
}
