/**
 * Arithmetic and logic.
 * @module
 */
import { locate } from "../../base/error.ts";
import type { Expr, ExprOf } from "../../expr/expr.ts";
import { arithmetic, type ArithmeticOperator, negate, unaryPlus } from "../../values/atomic/arithmetic.ts";
import { type Atomic, double, isNumeric, typeOf } from "../../values/atomic/atomic.ts";
import { numberOf } from "../../values/atomic/numbers.ts";
import type { Item } from "../../values/items.ts";
import type { Codes, Frame, Kinds } from "../code.ts";
import type { Compiler } from "../compiler.ts";
import { located } from "../errors.ts";

type Operand = (frame: Frame) => Atomic | undefined;
type General = (frame: Frame, a: Atomic | undefined, b: Atomic | undefined) => Item | undefined;

export const operatorKinds: Kinds<"arithmetic" | "unary" | "logical"> = {
  arithmetic: {
    item(expr, compiler) {
      const operate = arithmetic(expr.operator);
      const general: General = (frame, a, b) => {
        if (a === undefined || b === undefined) return undefined;
        try {
          return operate(a, b, isNumeric(a) ? 0 : frame.evaluation.timezone);
        } catch (error) {
          throw locate(error, expr.at);
        }
      };
      return withSmallIntegers(
        expr.operator,
        operand(expr, expr.left, compiler),
        operand(expr, expr.right, compiler),
        general,
      );
    },
  },
  unary: {
    item(expr, compiler) {
      const [code, operate] = [operand(expr, expr.operand, compiler), expr.operator === "-" ? negate : unaryPlus];
      return located(expr.at, (frame) => {
        const atomic = code(frame);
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

/** In XPath 1.0 mode only the first item counts, and all but dates and durations become doubles. */
function operand({ context }: ExprOf<"arithmetic" | "unary">, expr: Expr, compiler: Compiler): Operand {
  const code = compiler.item(expr) as Operand;
  if (!context.xpath1) return code;
  return (frame) => {
    const atomic = code(frame);
    const family = atomic === undefined ? "string" : typeOf(atomic).family!;
    return isNumeric(atomic ?? 0) || ["string", "boolean", "untypedAtomic"].includes(family)
      ? double(numberOf(atomic))
      : atomic;
  };
}

/** A closure of its own for each operator, so that the engine can compile the case of small integers in line. */
function withSmallIntegers(
  operator: ArithmeticOperator,
  left: Operand,
  right: Operand,
  general: General,
): Codes["item"] {
  const { isSafeInteger } = Number;
  switch (operator) {
    case "+":
      return (frame) => {
        const a = left(frame), b = right(frame);
        return typeof a === "number" && typeof b === "number" && isSafeInteger(a + b) ? a + b : general(frame, a, b);
      };
    case "-":
      return (frame) => {
        const a = left(frame), b = right(frame);
        return typeof a === "number" && typeof b === "number" && isSafeInteger(a - b) ? a - b : general(frame, a, b);
      };
    case "*":
      return (frame) => {
        const a = left(frame), b = right(frame);
        // Adding zero turns -0 into 0.
        return typeof a === "number" && typeof b === "number" && isSafeInteger(a * b)
          ? a * b + 0
          : general(frame, a, b);
      };
    case "mod":
      return (frame) => {
        const a = left(frame), b = right(frame);
        if (typeof a !== "number" || typeof b !== "number" || a < 0 || b <= 0) return general(frame, a, b);
        // On doubles, `%` is a call into the C library. Below 2^52 a quotient never rounds up to the next integer.
        return a < 2 ** 52 ? a - Math.floor(a / b) * b : a % b;
      };
    default:
      return (frame) => general(frame, left(frame), right(frame));
  }
}
