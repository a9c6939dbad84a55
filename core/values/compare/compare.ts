/**
 * Value and general comparisons (XPath 3.1, section 3.7).
 * @module
 */
import { spend } from "../../base/budget.ts";
import { fail } from "../../base/error.ts";
import type { Namespaces, QName } from "../../base/qname.ts";
import {
  type Atomic,
  double,
  type Integer,
  isAtomic,
  isNumeric,
  isUntyped,
  payloadOf,
  typeOf,
} from "../atomic/atomic.ts";
import { compareBytes } from "../atomic/binary.ts";
import { castText } from "../atomic/cast.ts";
import { DateTime } from "../atomic/date_time.ts";
import { Duration } from "../atomic/duration.ts";
import { atomicToString } from "../atomic/lexical.ts";
import {
  DECIMAL,
  DOUBLE,
  INTEGER,
  isNaNValue,
  numberOf,
  rankOf,
  toDecimal,
  toDouble,
  toFloat,
} from "../atomic/numbers.ts";
import { xpath1NumberOf } from "../atomic/xpath1_numbers.ts";
import { atomize, effectiveBooleanValue } from "../atomize.ts";
import { firstOf, lengthOf, type Value } from "../items.ts";
import { type AtomicType, xs } from "../types/atomic_types.ts";
import { describe } from "../types/matching.ts";
import { isSameText } from "./codepoint_order.ts";
import { CODEPOINT_COLLATION, type Collation } from "./collation.ts";

export type ComparisonOperator = "eq" | "ne" | "lt" | "le" | "gt" | "ge";

export interface ComparisonRules {
  readonly collation: Collation;
  /** The implicit timezone, in minutes east of UTC. */
  readonly timezone: number;
}

/** Negative, zero or positive; NaN if either value is NaN. Raises `XPTY0004` unless `lt` applies to the values. */
export function compareAtomics(a: Atomic, b: Atomic, rules: ComparisonRules): number {
  return order(a, b, rules) ?? incomparable(a, b, rules);
}

/** As {@link compareAtomics}, but NaN is equal to itself and less than all else. */
export function sortOrder(a: Atomic, b: Atomic, rules: ComparisonRules): number {
  if (typeof a === "string" && typeof b === "string") return rules.collation.compare(a, b);
  const result = compareAtomics(a, b, rules);
  return Number.isNaN(result) ? Number(isNaNValue(b)) - Number(isNaNValue(a)) : result;
}

/** Equality as `fn:distinct-values` and `fn:deep-equal` have it: NaN is equal to itself, and nothing is an error. */
export function sameValue(a: Atomic, b: Atomic, rules: ComparisonRules): boolean {
  return equals(a, b, rules) === true || (isNaNValue(a) && isNaNValue(b));
}

/** `a eq b` and the like. An untyped value counts as a string. */
export function valueCompare(operator: ComparisonOperator, a: Atomic, b: Atomic, rules: ComparisonRules): boolean {
  if (operator === "eq" || operator === "ne") {
    return (equals(a, b, rules) ?? incomparable(a, b, rules)) === (operator === "eq");
  }
  const result = compareAtomics(a, b, rules);
  return operator === "lt"
    ? result < 0
    : operator === "le"
    ? result <= 0
    : operator === "gt"
    ? result > 0
    : result >= 0;
}

/** One pair of `a = b` and the like. An untyped value takes its type from the other. */
export function generalCompare(
  operator: ComparisonOperator,
  a: Atomic,
  b: Atomic,
  rules: ComparisonRules,
  namespaces?: Namespaces,
): boolean {
  return valueCompare(operator, adapt(a, b, namespaces), adapt(b, a, namespaces), rules);
}

/** A whole general comparison in XPath 1.0 compatibility mode, or with `isXPath1` as XPath 1.0 itself has it. */
export function compatibleCompare(
  operator: ComparisonOperator,
  a: Value,
  b: Value,
  rules: ComparisonRules,
  namespaces?: Namespaces,
  isXPath1: boolean = false,
): boolean {
  const isEquality = operator === "eq" || operator === "ne";
  const number = isXPath1 ? xpath1NumberOf : numberOf;
  if (isOneBoolean(a) || isOneBoolean(b)) {
    // XPath 1.0 orders a string or a number against the number of the boolean.
    const [left, right] = [a, b].map((value) => {
      const item = isXPath1 && !isEquality ? firstOf(value) : undefined;
      return double(number(isAtomic(item) ? item : effectiveBooleanValue(value)));
    });
    return valueCompare(operator, left, right, rules);
  }
  const holds = (left: Atomic, right: Atomic): boolean => {
    if (!isEquality || isNumeric(left) || isNumeric(right)) {
      return valueCompare(operator, double(number(left)), double(number(right)), rules);
    }
    if (typeOf(left).family === "string" || typeOf(right).family === "string") {
      return valueCompare(operator, atomicToString(left), atomicToString(right), rules);
    }
    return generalCompare(operator, left, right, rules, namespaces);
  };
  const lefts = atomize(a);
  const rights = atomize(b);
  for (let i = 0; i < lefts.length && rights.length > 0; i++) {
    for (let j = 0; j < rights.length; j++) {
      spend(1);
      if (holds(lefts.at(i)!, rights.at(j)!)) return true;
    }
  }
  return false;
}

function isOneBoolean(value: Value): boolean {
  return lengthOf(value) === 1 && isAtomic(firstOf(value)) && typeof payloadOf(firstOf(value) as Atomic) === "boolean";
}

/** Casts `atomic`, if it is untyped, for a general comparison with `other`. */
function adapt(atomic: Atomic, other: Atomic, namespaces: Namespaces | undefined): Atomic {
  if (!isUntyped(atomic)) return atomic;
  if (isNumeric(other)) return castText(atomic.value, xs.double);
  const type = typeOf(other).builtIn;
  if (type.family === "string" || type === xs.untypedAtomic) return atomic.value;
  return castText(atomic.value, type === xs.dateTimeStamp ? xs.dateTime : type, namespaces);
}

/** `undefined` where `eq` does not apply. */
function equals(a: Atomic, b: Atomic, rules: ComparisonRules): boolean | undefined {
  if (typeof a === "number" && typeof b === "number") return a === b;
  const x = payloadOf(a);
  const y = payloadOf(b);
  if (typeof x === "string" && typeof y === "string" && rules.collation === CODEPOINT_COLLATION) {
    return isSameText(x, y);
  }
  const result = order(a, b, rules);
  if (result !== undefined) return result === 0;
  if (typeOf(a).family !== typeOf(b).family) return undefined;
  if (x instanceof DateTime) return x.compare(y as DateTime, rules.timezone) === 0;
  if (x instanceof Duration) return compareDurations(x, y as Duration) === 0;
  return (x as QName).equals(y as QName);
}

/** `undefined` where `lt` does not apply. */
function order(a: Atomic, b: Atomic, rules: ComparisonRules): number | undefined {
  if (typeof a === "number" && typeof b === "number") return a - b;
  const x = payloadOf(a);
  const y = payloadOf(b);
  if (typeof x === "string") return typeof y === "string" ? rules.collation.compare(x, y) : undefined;
  const rank = Math.max(rankOf(a), rankOf(b));
  if (rank === DOUBLE) return compareNumbers(toDouble(a), toDouble(b));
  if (rank === DECIMAL) return toDecimal(a).compare(toDecimal(b));
  if (rank === INTEGER) return compareNumbers(x as Integer, y as Integer);
  if (!Number.isNaN(rank)) return compareNumbers(toFloat(a), toFloat(b));
  if (!areOrdered(typeOf(a).builtIn, typeOf(b).builtIn)) return undefined;
  if (x instanceof DateTime) return x.compare(y as DateTime, rules.timezone);
  if (x instanceof Duration) return compareDurations(x, y as Duration);
  return x instanceof Uint8Array ? compareBytes(x, y as Uint8Array) : Number(x) - Number(y);
}

/** Whether two types that are not those of text or numbers share an order. */
function areOrdered(a: AtomicType, b: AtomicType): boolean {
  const { family } = a;
  if (family === "duration") return a === b && a !== xs.duration;
  return family === b.family && (family === "dateTime" || family === "date" || family === "time" ||
    family === "boolean" || family === "hexBinary" || family === "base64Binary");
}

function compareNumbers(a: number | bigint, b: number | bigint): number {
  return a < b ? -1 : a > b ? 1 : a === b ? 0 : NaN;
}

function compareDurations(a: Duration, b: Duration): number {
  return a.months - b.months || a.seconds.compare(b.seconds);
}

function incomparable(a: Atomic, b: Atomic, rules: ComparisonRules): never {
  const hint = equals(a, b, rules) === undefined ? undefined : "They can be equal or not, but have no order.";
  return fail("XPTY0004", `Cannot compare ${describe(a)} with ${describe(b)}`, { hint });
}
