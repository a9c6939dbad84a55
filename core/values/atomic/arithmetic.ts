/**
 * The arithmetic operators (XPath 3.1, section 3.5), and their meaning on numbers (F&O 3.1, section 4.2).
 * @module
 */
import { type Atomic, type Integer, isUntyped, payloadOf, Typed } from "./atomic.ts";
import { type AtomicType, xs } from "../types/atomic_types.ts";
import { type ArithmeticOperator, calendarArithmetic, calendarResultTypes } from "./calendar_arithmetic.ts";
import { castText } from "./cast.ts";
import type { Decimal } from "./decimal.ts";
import { fail } from "../../base/error.ts";
import {
  addIntegers,
  divideIntegers,
  divisionByZero,
  multiplyIntegers,
  negateInteger,
  remainderOfIntegers,
  subtractIntegers,
  truncateDouble,
} from "./integers.ts";
import { doubleToString } from "./lexical.ts";
import { describe } from "../types/matching.ts";
import { DECIMAL, DOUBLE, FLOAT, INTEGER, rankOf, toDecimal, toDouble, toFloat } from "./numbers.ts";
import { commonType, overlaps } from "../types/subtyping.ts";

export type { ArithmeticOperator };

type Operation = (a: Atomic, b: Atomic, timezone: number) => Atomic;

/** One operator on each kind of number. `floating` serves both doubles and floats. */
interface NumericOperator {
  integer(a: Integer, b: Integer): Atomic;
  decimal(a: Decimal, b: Decimal): Atomic;
  floating(a: number, b: number, type: AtomicType): Atomic;
}

const decimal = (value: Decimal): Atomic => new Typed(xs.decimal, value);
const floating = (value: number, type: AtomicType): Atomic =>
  new Typed(type, type === xs.float ? Math.fround(value) : value);

const OPERATORS: Record<ArithmeticOperator, NumericOperator> = {
  "+": {
    integer: addIntegers,
    decimal: (a, b) => decimal(a.add(b)),
    floating: (a, b, type) => floating(a + b, type),
  },
  "-": {
    integer: subtractIntegers,
    decimal: (a, b) => decimal(a.subtract(b)),
    floating: (a, b, type) => floating(a - b, type),
  },
  "*": {
    integer: multiplyIntegers,
    decimal: (a, b) => decimal(a.multiply(b)),
    floating: (a, b, type) => floating(a * b, type),
  },
  div: {
    integer: (a, b) => decimal(toDecimal(a).divide(toDecimal(b))),
    decimal: (a, b) => decimal(a.divide(b)),
    floating: (a, b, type) => floating(a / b, type),
  },
  idiv: {
    integer: divideIntegers,
    decimal: (a, b) => a.integerDivide(b),
    floating(a, b, type): Integer {
      if (b === 0) divisionByZero();
      const quotient = type === xs.float ? Math.fround(a / b) : a / b;
      if (Number.isFinite(quotient)) return truncateDouble(quotient);
      return fail("FOAR0002", `No integer is the result of ${doubleToString(a)} idiv ${doubleToString(b)}`);
    },
  },
  mod: {
    integer: remainderOfIntegers,
    decimal: (a, b) => decimal(a.modulo(b)),
    floating: (a, b, type) => floating(a % b, type),
  },
};

/** The operator as a function of two atomic values and the implicit timezone. */
export function arithmetic(operator: ArithmeticOperator): Operation {
  const { integer, decimal, floating } = OPERATORS[operator];
  return (a, b, timezone) => {
    if (typeof a === "number" && typeof b === "number") return integer(a, b);
    a = asOperand(a);
    b = asOperand(b);
    switch (Math.max(rankOf(a), rankOf(b))) {
      case DOUBLE:
        return floating(toDouble(a), toDouble(b), xs.double);
      case DECIMAL:
        return decimal(toDecimal(a), toDecimal(b));
      case INTEGER:
        return integer(payloadOf<Integer>(a), payloadOf<Integer>(b));
      case FLOAT:
        return floating(toFloat(a), toFloat(b), xs.float);
      default:
        return calendarArithmetic(operator, a, b, timezone) ??
          fail("XPTY0004", `The operator ${operator} does not apply to ${describe(a)} and ${describe(b)}`);
    }
  };
}

function asOperand(atomic: Atomic): Atomic {
  return isUntyped(atomic) ? castText(atomic.value, xs.double) : atomic;
}

export function negate(atomic: Atomic): Atomic {
  const operand = unaryPlus(atomic);
  if (typeof operand !== "object") return negateInteger(operand as Integer);
  if (operand.type === xs.decimal) return decimal((operand.value as Decimal).negate());
  return floating(-toDouble(operand), operand.type);
}

/** The operand as a number. As after any arithmetic, a derived type is forgotten. */
export function unaryPlus(atomic: Atomic): Atomic {
  const operand = asOperand(atomic);
  const rank = rankOf(operand);
  if (Number.isNaN(rank)) fail("XPTY0004", `A sign applies to a number, not to ${describe(operand)}`);
  return rank === INTEGER ? payloadOf<Integer>(operand) : new Typed(NUMERIC_TYPES[rank], payloadOf(operand));
}

/** By rank. */
const NUMERIC_TYPES: readonly AtomicType[] = [xs.integer, xs.decimal, xs.float, xs.double];

const resultTypes = new Map<string, AtomicType | undefined>();

/** A type that covers every result for operands of these static types, or `undefined` if no such pair is valid. */
export function arithmeticType(operator: ArithmeticOperator, a: AtomicType, b: AtomicType): AtomicType | undefined {
  const key = a.builtIn.name + operator + b.builtIn.name;
  if (!resultTypes.has(key)) resultTypes.set(key, findResultType(operator, a.builtIn, b.builtIn));
  return resultTypes.get(key);
}

function findResultType(operator: ArithmeticOperator, a: AtomicType, b: AtomicType): AtomicType | undefined {
  if (a === xs.error || b === xs.error) return xs.error;
  const least = operator === "div" ? DECIMAL : INTEGER;
  const results: AtomicType[] = [];
  for (const left of possibleRanks(a)) {
    for (const right of possibleRanks(b)) {
      results.push(operator === "idiv" ? xs.integer : NUMERIC_TYPES[Math.max(left, right, least)]);
    }
  }
  const mayBe = (type: AtomicType, operand: AtomicType): boolean =>
    operand === xs.numeric ? possibleRanks(type).length > 0 : type !== xs.numeric && overlaps(type, operand);
  results.push(...calendarResultTypes(operator, (left, right) => mayBe(a, left) && mayBe(b, right)));
  return results.length === 0 ? undefined : results.reduce((all, type) => commonType(all, type) as AtomicType);
}

function possibleRanks(type: AtomicType): number[] {
  if (type === xs.untypedAtomic) return [DOUBLE];
  if (type.family === "integer") return [INTEGER];
  return [INTEGER, DECIMAL, FLOAT, DOUBLE].filter((rank) => NUMERIC_TYPES[rank].derivesFrom(type));
}
