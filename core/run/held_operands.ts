/**
 * Showing the memory meter the values that are in no variable. The base of a loop, or an argument, waits in a
 * JavaScript local while other operands are evaluated, and the meter sees only slots. So where that value may be large
 * and the others may make much, it gets a slot too, until its expression is done.
 * @module
 */
import { laterWith } from "../base/suspension.ts";
import { SUSPENDED } from "../base/task.ts";
import type { Expr } from "../expr/expr.ts";
import { forEachOperand, LOOP, SEALED, TAIL, TESTED } from "../expr/operands.ts";
import { CREATES_NODES, depends, holds, staticType } from "../expr/properties.ts";
import { HOLDS_PRODUCER } from "../expr/property_bits.ts";
import type { Value } from "../values/items.ts";
import { MANY } from "../values/types/sequence_type.ts";

import type { AnyCode, Frame } from "./code.ts";

/** The operands that are held if they are asked for as values, and the slots of those that have been. */
export interface HeldOperands {
  readonly operands: readonly Expr[];
  readonly slots: number[];
}

export function holdOperands(expr: Expr): HeldOperands | undefined {
  // These keep what they have computed where the meter sees it.
  if (expr.kind === "let" || expr.kind === "sequence") return undefined;
  const operands: Expr[] = [];
  const large: Expr[] = [];
  forEachOperand(expr, (operand, usage) => {
    operands.push(operand);
    if (!(usage & (LOOP | SEALED | TAIL | TESTED)) && mayBeLarge(operand)) large.push(operand);
  });
  const held = large.filter((operand) => operands.some((other) => other !== operand && holds(other, HOLDS_PRODUCER)));
  return held.length === 0 ? undefined : { operands: held, slots: [] };
}

/** Whether its value may be large, and be held nowhere else. Existing nodes take little, and steps bound them. */
export function mayBeLarge(expr: Expr): boolean {
  const { kind } = expr;
  if (kind === "variable" || kind === "global" || kind === "contextItem" || kind === "range") return false;
  const { item, occurs } = staticType(expr);
  if (item.kind === "node") return depends(expr, CREATES_NODES);
  if (item.kind === "atomic" && !(occurs & MANY) && item.family !== "string") return false;
  return holds(expr, HOLDS_PRODUCER);
}

/** The same code, but that it leaves its value in a slot as well. */
export function holding(code: AnyCode, slot: number): AnyCode {
  const hold = (value: unknown, frame: Frame): unknown => frame.slots[slot] = value as Value;
  return (frame) => {
    const value = code(frame);
    return value === SUSPENDED ? laterWith(hold, frame) : hold(value, frame);
  };
}

/** The same code, but that it empties some slots when it is done. */
export function releasing(code: AnyCode, slots: readonly number[]): AnyCode {
  const release = (result: unknown, frame: Frame): unknown => {
    for (let i = 0; i < slots.length; i++) frame.slots[slots[i]] = undefined;
    return result;
  };
  return (frame, argument) => {
    const result = code(frame, argument);
    return result === SUSPENDED ? laterWith(release, frame) : release(result, frame);
  };
}
