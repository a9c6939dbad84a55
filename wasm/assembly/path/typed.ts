// The values of nodes that have types. Their text is known to be valid, and the rare forms of it are declined.

import { Section, VALUE_CLASS_BITS, ValueClass } from "../../layout";
import { LIST_CLASS, LIST_TIMEZONE, SUM_OF_DOUBLES, SUM_OF_INTEGERS } from "../../opcodes";
import { lengthOf, startOf } from "../table";
import {
  booleanOf,
  byteAt,
  doubleOf,
  EXACT_DIGITS,
  isDigit,
  lengthOfText,
  MAX_SAFE_INTEGER,
  MINUS,
  POINT,
  startOfText,
  stringValueOf,
  ZERO,
} from "./atomize";
import { cell, current, decline } from "./state";
import { at } from "./vectors";

export function valueClassOf(row: i32): i32 {
  if (<u32>row >= lengthOf(current.table, Section.Annotations) >> 2) return ValueClass.Untyped;
  return cell(startOf(current.table, Section.Annotations), row) & ((1 << VALUE_CLASS_BITS) - 1);
}

/** A number that relates to those of the list as the node's value relates to what they stand for. */
export function comparableOf(row: i32, own: i32, list: usize, castsUntyped: bool): f64 {
  const wanted = load<i32>(list, LIST_CLASS);
  const isCast = own == ValueClass.Untyped && castsUntyped;
  if (wanted <= ValueClass.Double) {
    if (!isCast && (own < ValueClass.Integer || own > ValueClass.Double)) decline();
    // No two decimals of so few digits have the same double.
    const isExact = wanted == ValueClass.Decimal && !isCast && own != ValueClass.Double;
    if (isExact && lengthOfText(stringValueOf(row)) > EXACT_DIGITS) decline();
    return doubleOf(row);
  }
  if (own != wanted && !(isCast && wanted == ValueClass.Boolean)) decline();
  return wanted == ValueClass.Boolean ? <f64>booleanOf(row) : instantOf(row, own, load<i32>(list, LIST_TIMEZONE));
}

/** The lengths of `2001-02-03`, `T04:05:06` and `+01:00`. */
const DATE_LENGTH = 10;
const TIME_LENGTH = 9;
const ZONE_LENGTH = 6;
/** From 0000-03-01 to 1970-01-01. */
const DAYS_TO_EPOCH = 719468;

/** The milliseconds since 1970 of a date, or of a date and time, whose year has four digits. */
function instantOf(row: i32, valueClass: i32, implicitTimezone: i32): f64 {
  const text = stringValueOf(row);
  const start = startOfText(text);
  const end = start + <usize>lengthOfText(text);
  const month = twoDigits(start + 5);
  // Counted from March, a year ends with its leap day, and every five months have 153 days.
  const year = 100 * twoDigits(start) + twoDigits(start + 2) - <i32>(month <= 2);
  if (byteAt(start + 4) != MINUS || year < 0) decline();
  const dayOfYear = (153 * ((month + 9) % 12) + 2) / 5 + twoDigits(start + 8) - 1;
  const days = 365 * year + year / 4 - year / 100 + year / 400 + dayOfYear - DAYS_TO_EPOCH;
  let next = start + DATE_LENGTH;
  let minutes = 0;
  let milliseconds = 0;
  if (valueClass == ValueClass.DateTime) {
    minutes = minutesAt(next + 1);
    milliseconds = 1000 * twoDigits(next + 7);
    next += TIME_LENGTH;
    if (next < end && byteAt(next) == POINT) {
      for (let unit = 100; ++next < end && isDigit(next); unit /= 10) {
        if (unit == 0) decline();
        milliseconds += unit * (byteAt(next) - ZERO);
      }
    }
  }
  if (next == end) minutes -= implicitTimezone;
  else if (end - next == ZONE_LENGTH) minutes += byteAt(next) == MINUS ? minutesAt(next + 1) : -minutesAt(next + 1);
  return (<f64>days * 1440 + minutes) * 60000 + milliseconds;
}

function twoDigits(address: usize): i32 {
  return 10 * (byteAt(address) - ZERO) + byteAt(address + 1) - ZERO;
}

/** Of `hh:mm`. */
function minutesAt(address: usize): i32 {
  return 60 * twoDigits(address) + twoDigits(address + 3);
}

let scale = 0;

/** By what power of ten the last {@link sumTyped} must be divided, or which other kind of number it is. */
export function scaleOfSum(): i32 {
  return scale;
}

/** The sum of the first `count` entries of the stack, which must be all doubles or all exact. It loses no digit. */
export function sumTyped(count: i32): f64 {
  let sum: f64 = -0.0;
  let terms = 0;
  scale = SUM_OF_INTEGERS;
  for (let i = 0; i < count; i++) {
    const row = at(i);
    const own = valueClassOf(row);
    if (own == ValueClass.Empty) continue;
    if (own == ValueClass.Untyped || own == ValueClass.Double) {
      if (terms > 0 && scale != SUM_OF_DOUBLES) decline();
      scale = SUM_OF_DOUBLES;
      sum += doubleOf(row);
    } else {
      if ((own != ValueClass.Integer && own != ValueClass.Decimal) || scale == SUM_OF_DOUBLES) decline();
      if (own == ValueClass.Decimal) scale = max(scale, 0);
      sum = addExactly(sum, row);
    }
    terms++;
  }
  // The sum of one value is that value, with its own type.
  if (terms < 2) decline();
  return sum;
}

/** Adds a decimal to an unscaled sum, at the greater of their scales. */
function addExactly(sum: f64, row: i32): f64 {
  const text = stringValueOf(row);
  const start = startOfText(text);
  let term: f64 = 0;
  let places = 0;
  let isFraction = false;
  for (let next = start, end = start + <usize>lengthOfText(text); next < end; next++) {
    if (isDigit(next)) {
      term = 10 * term + (byteAt(next) - ZERO);
      places += <i32>isFraction;
    } else if (byteAt(next) == POINT) isFraction = true;
  }
  for (; places < scale; places++) term *= 10;
  for (; max(scale, 0) < places; scale++) sum *= 10;
  if (!(abs(sum) + term <= MAX_SAFE_INTEGER)) decline();
  return byteAt(start) == MINUS ? sum - term : sum + term;
}
