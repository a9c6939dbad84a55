/**
 * Operands that need no closure. One closure's code serves every expression of its kind, so the engine cannot compile
 * its calls in line. Half of all operands are only variables and constants, which can be read without a call.
 * @module
 */
import type { Expr } from "../expr/expr.ts";
import { isAtMostOne } from "../expr/properties.ts";
import { asCallOf, asXPath1CallOf, integerLiteral } from "../expr/recognize.ts";
import { TreeNode } from "../tree/node.ts";
import type { Value } from "../values/items.ts";
import { xs } from "../values/types/atomic_types.ts";
import { ANY_NODE, type ItemType, ONE } from "../values/types/sequence_type.ts";
import { isItemSubtype } from "../values/types/subtyping.ts";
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
    const isThere = expr.kind === "variable" || compiler.hasItem;
    const slot = isThere && (form === "value" || isAtMostOne(expr)) ? slotOf(expr, compiler) : NO_SLOT;
    if (slot !== NO_SLOT) return new Operand(slot, undefined as Result, undefined);
    return Operand.computed(compiler[form](expr) as (frame: Frame) => Result);
  }

  static constant<Result>(value: Result): Operand<Result> {
    return new Operand(NO_SLOT, value, undefined);
  }

  static computed<Result>(code: (frame: Frame) => Result): Operand<Result> {
    return new Operand(NO_SLOT, undefined as Result, code);
  }

  isSlot(slot: number): boolean {
    return this.code === undefined && this.slot === slot;
  }

  read(frame: Frame): Result {
    const { code, slot } = this;
    return code !== undefined ? code(frame) : slot === NO_SLOT ? this.constant : frame.slots[slot] as Result;
  }

  /** Prepares it for one of the next three methods, by the type: `xs.string`, `xs.integer` or `ANY_NODE`. */
  expecting(type: ItemType, expr: Expr, compiler: Compiler): Operand<Result> {
    return this.code === undefined ? this : new Operand(slotBehind(expr, type, compiler), this.constant, this.code);
  }

  /** Like {@link read}, but a variable that holds a string is spared the conversions that would leave it as it is. */
  readString(frame: Frame): Result {
    const { code, slot } = this;
    const value = slot === NO_SLOT ? this.constant : frame.slots[slot] as Result;
    return code === undefined || typeof value === "string" ? value : code(frame);
  }

  readInteger(frame: Frame): Result {
    const { code, slot } = this;
    const value = slot === NO_SLOT ? this.constant : frame.slots[slot] as Result;
    return code === undefined || typeof value === "number" ? value : code(frame);
  }

  /** The same for a node, in a variable or as the context item. */
  readNode(frame: Frame): Result {
    const { code, slot } = this;
    const value = slot === NO_SLOT ? this.constant : frame.slots[slot] as Result;
    return code === undefined || value instanceof TreeNode ? value : code(frame);
  }
}

export function readAll(operands: readonly Operand[], frame: Frame): Value[] {
  const values = new Array<Value>(operands.length);
  for (let i = 0; i < operands.length; i++) values[i] = operands[i].read(frame);
  return values;
}

/** An operand for {@link Operand.readString}. */
export function expectingString(expr: Expr, compiler: Compiler, form?: "item"): Operand {
  return Operand.of(expr, compiler, form).expecting(xs.string, expr, compiler);
}

/** An operand for {@link Operand.readInteger}. */
export function expectingInteger(expr: Expr, compiler: Compiler, form?: "item"): Operand {
  return Operand.of(expr, compiler, form).expecting(xs.integer, expr, compiler);
}

/** An operand for {@link Operand.readNode}. */
export function expectingNode(expr: Expr, compiler: Compiler, form?: "item"): Operand {
  return Operand.of(expr, compiler, form).expecting(ANY_NODE, expr, compiler);
}

/** The slot of the context item, or of a variable whose value is simply there. */
function slotOf(expr: Expr, compiler: Compiler): number {
  if (expr.kind !== "variable") return expr.kind === "contextItem" ? compiler.focus ?? NO_SLOT : NO_SLOT;
  const { slot, read } = compiler.bindingOf(expr.variable);
  return read === undefined ? slot : NO_SLOT;
}

/** A slot that has the value of the expression whenever it holds one item of just this type, or else -1. */
export function slotBehind(expr: Expr, type: ItemType, compiler: Compiler): number {
  const inner = passedThrough(expr, type);
  return inner ? slotBehind(inner, type, compiler) : slotOf(expr, compiler);
}

/** The operand of an expression that gives one item of this type as it is. */
function passedThrough(expr: Expr, type: ItemType): Expr | false | undefined {
  switch (expr.kind) {
    case "filter":
      return integerLiteral(expr.predicate) === 1 && expr.base;
    case "atomize":
    case "typedValue":
      return type !== ANY_NODE && expr.operand;
    case "convert":
      return isItemSubtype(type, expr.target) && expr.operand;
    case "check":
      // An integer in the slot is read as a double, which it is not until it has been converted.
      if (type === xs.double && expr.operand.kind !== "convert") return undefined;
      return (expr.type.occurs & ONE) !== 0 && isItemSubtype(type, expr.type.item) && expr.operand;
    case "template":
      return type === xs.string && expr.parts.length === 1 && expr.parts[0];
    case "call":
      if (type === xs.double) return asXPath1CallOf("number", expr)?.args[0];
      return type === xs.string && (asCallOf("string", expr) ?? asXPath1CallOf("string", expr))?.args[0];
  }
}
