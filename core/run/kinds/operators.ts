/**
 * Arithmetic and logic.
 * @module
 */
import { locate } from "../../base/error.ts";
import type { NativeFunction } from "../../expr/declarations.ts";
import type { Expr, ExprOf } from "../../expr/expr.ts";
import { staticType } from "../../expr/properties.ts";
import { asXPath1CallOf, integerLiteral, literalItem } from "../../expr/recognize.ts";
import { arithmetic, negate, unaryPlus } from "../../values/atomic/arithmetic.ts";
import { type Atomic, double, isNumeric, Typed } from "../../values/atomic/atomic.ts";
import { numberOf, toDouble } from "../../values/atomic/numbers.ts";
import type { Item, Value } from "../../values/items.ts";
import { xs } from "../../values/types/atomic_types.ts";
import { isItemSubtype } from "../../values/types/subtyping.ts";
import type { Codes, Frame, Kinds } from "../code.ts";
import type { Compiler } from "../compiler.ts";
import { located } from "../errors.ts";
import { expectingInteger, Operand, slotBehind } from "../operand.ts";

type AtomicOperand = Operand<Atomic | undefined>;
type General = (frame: Frame, a: Atomic | undefined, b: Atomic | undefined) => Item | undefined;

/** A closure whose bare numbers are doubles, not integers. It gives any other value as it is. */
export type Unboxed = (frame: Frame) => number | Exclude<Atomic, number> | undefined;

export const operatorKinds: Kinds<"arithmetic" | "unary" | "logical"> = {
  arithmetic: {
    item(expr, compiler) {
      if (!isOnDoubles(expr)) {
        return onIntegers(expr, operand(expr, expr.left, compiler), operand(expr, expr.right, compiler));
      }
      const code = onDoubles(expr, compiler);
      return (frame) => boxed(code(frame));
    },
  },
  unary: {
    item(expr, compiler) {
      const operate = expr.operator === "-" ? negate : unaryPlus;
      const given = operand(expr, expr.operand, compiler);
      return located(expr.at, (frame) => {
        const atomic = given.read(frame);
        return atomic === undefined ? undefined : operate(atomic);
      });
    },
  },
  logical: {
    boolean({ operator, left, right }, compiler) {
      const [a, b] = [compiler.boolean(left), compiler.resumable("boolean", right)];
      return operator === "and" ? (frame) => a(frame) && b(frame) : (frame) => a(frame) || b(frame);
    },
  },
};

function operand({ context }: ExprOf<"arithmetic" | "unary">, expr: Expr, compiler: Compiler): AtomicOperand {
  if (!context.xpath1) return expectingInteger(expr, compiler, "item") as AtomicOperand;
  const unboxed = asXPath1Operand(expr, compiler);
  return Operand.computed((frame) => boxed(unboxed(frame)));
}

function boxed(value: ReturnType<Unboxed>): Atomic | undefined {
  return typeof value === "number" ? double(value) : value;
}

function generalArithmetic({ operator, at }: ExprOf<"arithmetic">): General {
  const operate = arithmetic(operator);
  return (frame, a, b) => {
    if (a === undefined || b === undefined) return undefined;
    try {
      return operate(a, b, isNumeric(a) ? 0 : frame.evaluation.timezone);
    } catch (error) {
      throw locate(error, at);
    }
  };
}

/** Whether both operands become doubles, unless in XPath 1.0 mode one turns out to be a date or a duration. */
function isOnDoubles({ operator, left, right, context }: ExprOf<"arithmetic">): boolean {
  if (operator === "idiv" || context.xpath1) return operator !== "idiv";
  const [a, b] = [staticType(left).item, staticType(right).item];
  return (a === xs.double || b === xs.double) && isItemSubtype(a, xs.numeric) && isItemSubtype(b, xs.numeric);
}

/** A numeric expression of one item at most, as a double. Arithmetic inside it makes no item on the way. */
export function compileUnboxed(expr: Expr, compiler: Compiler): Unboxed {
  if (expr.kind === "arithmetic" && isOnDoubles(expr) && !compiler.mayWait(expr)) return onDoubles(expr, compiler);
  const written = literalItem(expr);
  if (written !== undefined) {
    const constant = toDouble(written as Atomic);
    return () => constant;
  }
  const call = asXPath1CallOf("number", expr);
  if (call !== undefined && !compiler.mayWait(expr)) {
    const item = compiler.item(call.args[0]);
    const toNumber = (call.definition as NativeFunction).body as (item: Item | undefined) => number;
    return (frame) => toNumber(item(frame));
  }
  const code = compiler.item(expr) as (frame: Frame) => Atomic | undefined;
  return (frame) => {
    const atomic = code(frame);
    return typeof atomic === "number" || atomic === undefined ? atomic : toDouble(atomic);
  };
}

/** In XPath 1.0 mode only the first item counts, and all but dates and durations become doubles. */
export function asXPath1Operand(expr: Expr, compiler: Compiler): Unboxed {
  if (expr.kind === "arithmetic" && expr.context.xpath1 && isOnDoubles(expr) && !compiler.mayWait(expr)) {
    return onDoubles(expr, compiler);
  }
  if (expr.kind === "literal") {
    const constant = xpath1Operand(expr.value.at(0) as Atomic | undefined);
    return () => constant;
  }
  const code = compiler.item(expr) as (frame: Frame) => Atomic | undefined;
  return (frame) => {
    const atomic = code(frame);
    if (typeof atomic === "number") return atomic;
    return atomic instanceof Typed && atomic.type === xs.double ? atomic.value as number : xpath1Operand(atomic);
  };
}

/** Like {@link Operand} for an unboxed closure, which is not called for a variable that holds a number, or a constant. */
export class DoubleOperand {
  private readonly slot: number;
  private readonly constant: number | undefined;

  constructor(expr: Expr, private readonly code: Unboxed, compiler: Compiler) {
    this.slot = slotBehind(expr, xs.double, compiler);
    this.constant = asDouble(literalItem(expr));
  }

  read(frame: Frame): ReturnType<Unboxed> {
    return (this.slot < 0 ? this.constant : asDouble(frame.slots[this.slot])) ?? this.code(frame);
  }
}

function asDouble(value: Value): number | undefined {
  if (typeof value === "number") return value;
  return value instanceof Typed && value.type === xs.double ? value.value as number : undefined;
}

function xpath1Operand(atomic: Atomic | undefined): ReturnType<Unboxed> {
  if (typeof atomic !== "object" || isNumeric(atomic)) return numberOf(atomic);
  const { family } = atomic.type;
  return family === "string" || family === "boolean" || family === "untypedAtomic" ? numberOf(atomic) : atomic;
}

// Each operator has a closure of its own, so that the engine can compile the common case in line.

function onDoubles(expr: ExprOf<"arithmetic">, compiler: Compiler): Unboxed {
  const compile = expr.context.xpath1 ? asXPath1Operand : compileUnboxed;
  const [left, right] = [expr.left, expr.right].map((side) =>
    new DoubleOperand(side, compile(side, compiler), compiler)
  );
  const general = generalArithmetic(expr);
  const other = (frame: Frame, a: ReturnType<Unboxed>, b: ReturnType<Unboxed>): ReturnType<Unboxed> => {
    const result = general(frame, boxed(a), boxed(b)) as Atomic | undefined;
    return result !== undefined && isNumeric(result) ? toDouble(result) : result;
  };
  switch (expr.operator) {
    case "+":
      return (frame) => {
        const a = left.read(frame), b = right.read(frame);
        return typeof a === "number" && typeof b === "number" ? a + b : other(frame, a, b);
      };
    case "-":
      return (frame) => {
        const a = left.read(frame), b = right.read(frame);
        return typeof a === "number" && typeof b === "number" ? a - b : other(frame, a, b);
      };
    case "*":
      return (frame) => {
        const a = left.read(frame), b = right.read(frame);
        return typeof a === "number" && typeof b === "number" ? a * b : other(frame, a, b);
      };
    case "div":
      return (frame) => {
        const a = left.read(frame), b = right.read(frame);
        return typeof a === "number" && typeof b === "number" ? a / b : other(frame, a, b);
      };
    default:
      return (frame) => {
        const a = left.read(frame), b = right.read(frame);
        return typeof a === "number" && typeof b === "number" ? a % b : other(frame, a, b);
      };
  }
}

/** Whether it is an integer of 32 bits. The engine divides those as integers, and keeps the result unboxed. */
function isSmall(atomic: Atomic | undefined): atomic is number {
  return typeof atomic === "number" && (atomic | 0) === atomic;
}

function onIntegers(expr: ExprOf<"arithmetic">, left: AtomicOperand, right: AtomicOperand): Codes["item"] {
  const { isSafeInteger } = Number;
  const general = generalArithmetic(expr);
  const addend = expr.operator === "+"
    ? integerLiteral(expr.right)
    : expr.operator === "-"
    ? -integerLiteral(expr.right)!
    : NaN;
  if (isSafeInteger(addend)) {
    return (frame) => {
      const a = left.readInteger(frame);
      return typeof a === "number" && isSafeInteger(a + addend!)
        ? a + addend!
        : general(frame, a, right.readInteger(frame));
    };
  }
  switch (expr.operator) {
    case "+":
      return (frame) => {
        const a = left.readInteger(frame), b = right.readInteger(frame);
        return typeof a === "number" && typeof b === "number" && isSafeInteger(a + b) ? a + b : general(frame, a, b);
      };
    case "-":
      return (frame) => {
        const a = left.readInteger(frame), b = right.readInteger(frame);
        return typeof a === "number" && typeof b === "number" && isSafeInteger(a - b) ? a - b : general(frame, a, b);
      };
    case "*":
      return (frame) => {
        const a = left.readInteger(frame), b = right.readInteger(frame);
        // Adding zero turns -0 into 0.
        return typeof a === "number" && typeof b === "number" && isSafeInteger(a * b)
          ? a * b + 0
          : general(frame, a, b);
      };
    case "mod":
      return (frame) => {
        const a = left.readInteger(frame), b = right.readInteger(frame);
        if (typeof a !== "number" || typeof b !== "number" || b <= 0) return general(frame, a, b);
        if (isSmall(a) && isSmall(b)) return a % b | 0;
        // On doubles, `%` is a call into the C library. Below 2^52 a quotient never rounds up to the next integer.
        return a > 0 && a < 2 ** 52 ? a - Math.floor(a / b) * b : a % b + 0;
      };
    case "idiv":
      return (frame) => {
        const a = left.readInteger(frame), b = right.readInteger(frame);
        return isSmall(a) && isSmall(b) && b > 0 ? a / b | 0 : general(frame, a, b);
      };
    default:
      return (frame) => general(frame, left.readInteger(frame), right.readInteger(frame));
  }
}
