/**
 * Arithmetic on durations, dates and times (F&O 3.1, sections 8.4 and 9.7).
 * @module
 */
import { type Atomic, type Payload, payloadOf, Typed, typeOf } from "./atomic.ts";
import { type AtomicType, xs } from "../types/atomic_types.ts";
import { spend } from "../../base/budget.ts";
import type { DateTime } from "./date_time.ts";
import { Decimal } from "./decimal.ts";
import { Duration } from "./duration.ts";
import { fail } from "../../base/error.ts";
import { doubleToString, parseScientific } from "./lexical.ts";
import { toDouble } from "./numbers.ts";

export type ArithmeticOperator = "+" | "-" | "*" | "div" | "idiv" | "mod";

/** A row of the operator mapping (XPath 3.1, appendix B.2). */
type Rule = readonly [
  left: AtomicType,
  operator: ArithmeticOperator,
  right: AtomicType,
  result: AtomicType,
  apply: (a: Atomic, b: Atomic, timezone: number) => Payload,
];

/** The fraction digits of a second that scaling a duration keeps, at least. */
const SECOND_DIGITS = 9;
const STEPS_OF_AN_OPERATION = 10;

let rules: readonly Rule[] | undefined;

function allRules(): readonly Rule[] {
  const { yearMonthDuration, dayTimeDuration, dateTime, date, time } = xs;
  return rules ??= [
    ...[yearMonthDuration, dayTimeDuration].flatMap(durationRules),
    ...[dateTime, date].flatMap((type) => shiftRules(type, yearMonthDuration)),
    ...[dateTime, date, time].flatMap((type): Rule[] => [
      ...shiftRules(type, dayTimeDuration),
      [type, "-", type, dayTimeDuration, between],
    ]),
  ];
}

function durationRules(type: AtomicType): Rule[] {
  return [
    [type, "+", type, type, (a, b) => durationOf(amountOf(a).add(amountOf(b)), type)],
    [type, "-", type, type, (a, b) => durationOf(amountOf(a).subtract(amountOf(b)), type)],
    [type, "*", xs.numeric, type, (a, b) => scale(a, "*", toDouble(b))],
    [xs.numeric, "*", type, type, (a, b) => scale(b, "*", toDouble(a))],
    [type, "div", xs.numeric, type, (a, b) => scale(a, "div", toDouble(b))],
    [type, "div", type, xs.decimal, (a, b) => amountOf(a).divide(amountOf(b))],
  ];
}

function shiftRules(type: AtomicType, duration: AtomicType): Rule[] {
  return [
    [type, "+", duration, type, (a, b) => shift(a, payloadOf(b))],
    [duration, "+", type, type, (a, b) => shift(b, payloadOf(a))],
    [type, "-", duration, type, (a, b) => shift(a, payloadOf<Duration>(b).negate())],
  ];
}

/** The result, or `undefined` if the operator does not apply to values of these types. */
export function calendarArithmetic(
  operator: ArithmeticOperator,
  a: Atomic,
  b: Atomic,
  timezone: number,
): Atomic | undefined {
  spend(STEPS_OF_AN_OPERATION);
  for (const [left, symbol, right, result, apply] of allRules()) {
    if (symbol === operator && typeOf(a).derivesFrom(left) && typeOf(b).derivesFrom(right)) {
      return new Typed(result, apply(a, b, timezone));
    }
  }
  return undefined;
}

/** The types that the operator gives for those pairs of operand types that are `possible`. */
export function calendarResultTypes(
  operator: ArithmeticOperator,
  possible: (left: AtomicType, right: AtomicType) => boolean,
): AtomicType[] {
  return allRules().filter(([left, symbol, right]) => symbol === operator && possible(left, right))
    .map(([, , , result]) => result);
}

/** The months or the seconds, of which these two types of duration have only one. */
function amountOf(duration: Atomic): Decimal {
  const { months, seconds } = payloadOf<Duration>(duration);
  return months === 0 ? seconds : Decimal.fromInteger(months);
}

function durationOf(amount: Decimal, type: AtomicType): Duration {
  if (type === xs.dayTimeDuration) return new Duration(0, amount);
  return new Duration(amount.round(0, "half-up").toNumber(), Decimal.ZERO);
}

function scale(duration: Atomic, operator: "*" | "div", factor: number): Duration {
  const type = typeOf(duration).builtIn;
  if (Number.isNaN(factor)) fail("FOCA0005", "A duration cannot be multiplied or divided by NaN");
  if (operator === "*" ? !Number.isFinite(factor) : factor === 0) {
    fail("FODT0002", `A duration ${operator} ${doubleToString(factor)} overflows`);
  }
  if (!Number.isFinite(factor)) return durationOf(Decimal.ZERO, type);
  // The factor counts as it is written, so that an hour times 2.1 leaves no stray fraction of a second.
  const written = parseScientific(String(factor));
  const amount = amountOf(duration);
  const scaled = operator === "*" ? amount.multiply(written) : amount.divide(written);
  const digits = Math.max(SECOND_DIGITS, amount.scale);
  return durationOf(type === xs.dayTimeDuration ? scaled.round(digits, "half-even") : scaled, type);
}

function shift(moment: Atomic, { months, seconds }: Duration): DateTime {
  const family = typeOf(moment).family!;
  const value = payloadOf<DateTime>(moment);
  if (months !== 0) return value.addMonths(months);
  // A time wraps around, so whole days cannot make it overflow.
  return value.addSeconds(family === "time" ? seconds.modulo(Decimal.fromInteger(86400)) : seconds).as(family);
}

function between(a: Atomic, b: Atomic, timezone: number): Duration {
  const instantOf = (moment: Atomic): Decimal => payloadOf<DateTime>(moment).toInstant(timezone);
  return new Duration(0, instantOf(a).subtract(instantOf(b)));
}
