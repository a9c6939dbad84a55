/**
 * The canonical form of every atomic value (F&O 3.1, section 19.1.2), and the lexical forms of doubles and floats.
 * @module
 */
import type { Atomic, Integer } from "./atomic.ts";
import { base64ToString, hexToString } from "./binary.ts";
import { DateTime } from "./date_time.ts";
import { type CalendarFamily, dateTimeToString } from "./date_time_lexical.ts";
import { Decimal } from "./decimal.ts";
import { Duration, durationToString } from "./duration.ts";
import { integerToString, numberToString, POWERS_OF_TEN, SAFE_DIGITS, signLength } from "./integers.ts";
import { trimWhitespace } from "../../base/whitespace.ts";

/** The value cast to `xs:string`. */
export function atomicToString(atomic: Atomic): string {
  if (typeof atomic !== "object") {
    return typeof atomic === "string" ? atomic : typeof atomic === "boolean" ? String(atomic) : integerToString(atomic);
  }
  const { type, value } = atomic;
  if (typeof value === "string") return value;
  if (type.family === "double") return doubleToString(value as number);
  if (type.family === "float") return floatToString(value as number);
  if (type.family === "integer") return integerToString(value as Integer);
  if (value instanceof DateTime) return dateTimeToString(value, type.family as CalendarFamily);
  if (value instanceof Duration) return durationToString(value, type.builtIn);
  if (value instanceof Uint8Array) return type.family === "hexBinary" ? hexToString(value) : base64ToString(value);
  return value.toString();
}

export function doubleToString(value: number): string {
  const magnitude = Math.abs(value);
  if (magnitude >= 1e-6 && magnitude < 1e6) return numberToString(value);
  if (magnitude === 0) return Object.is(value, -0) ? "-0" : "0";
  if (!Number.isFinite(value)) return value > 0 ? "INF" : value < 0 ? "-INF" : "NaN";
  return scientificNotation(value, "E");
}

/** One digit, a point and at least one more digit, and then `letter` and the exponent. */
export function scientificNotation(value: number, letter: string): string {
  const [mantissa, exponent] = value.toExponential().split("e");
  return `${mantissa}${mantissa.includes(".") ? "" : ".0"}${letter}${Number(exponent)}`;
}

/** Writes no more digits than it takes to tell the value from other floats. */
export function floatToString(value: number): string {
  // The exponent form shows two digits in any case, and nine are always enough.
  for (let digits = 2; digits <= 9 && value !== 0; digits++) {
    const shorter = Number(value.toPrecision(digits));
    if (Math.fround(shorter) === value) return doubleToString(shorter);
  }
  return doubleToString(value);
}

const FINITE_DOUBLE = /^[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:[eE][+-]?\d+)?$/;

/** Reads an `xs:double`, which may have white space around it. */
export function parseDouble(text: string): number | undefined {
  const plain = text.length <= SAFE_DIGITS ? parsePlainDouble(text) : undefined;
  if (plain !== undefined) return plain;
  text = trimWhitespace(text);
  if (FINITE_DOUBLE.test(text)) return Number(text);
  if (text === "INF" || text === "+INF") return Infinity;
  return text === "-INF" ? -Infinity : text === "NaN" ? NaN : undefined;
}

/** Reads a few digits with a sign and a point. Both sides of the division are exact, so it rounds correctly. */
function parsePlainDouble(text: string): number | undefined {
  let unscaled = 0;
  let digits = 0;
  let point = -1;
  for (let i = signLength(text); i < text.length; i++) {
    const unit = text.charCodeAt(i);
    if (unit >= 0x30 && unit <= 0x39) {
      unscaled = unscaled * 10 + (unit - 0x30);
      digits++;
    } else if (unit === 0x2e && point < 0) point = digits;
    else return undefined;
  }
  if (digits === 0) return undefined;
  const magnitude = point < 0 ? unscaled : unscaled / POWERS_OF_TEN[digits - point];
  return text[0] === "-" ? -magnitude : magnitude;
}

/** Reads an `xs:float`, which may have white space around it. */
export function parseFloat32(text: string): number | undefined {
  const value = parseDouble(text);
  return value === undefined ? undefined : nearestFloat(value, () => parseScientific(trimWhitespace(text)));
}

/** The exact value of a finite number that may have an exponent. */
export function parseScientific(text: string): Decimal {
  const [mantissa, exponent = 0] = text.split(/e/i);
  const { unscaled, scale } = Decimal.parse(mantissa)!;
  return Decimal.of(unscaled, scale - Number(exponent));
}

/**
 * The float nearest to a number, given the double nearest to it. Rounding twice goes wrong only where that double lies
 * halfway between two floats, so only then is the exact number asked for.
 */
export function nearestFloat(value: number, exact: () => Decimal): number {
  const rounded = Math.fround(value);
  const opposite = 2 * value - rounded;
  if (rounded === value || !Number.isFinite(opposite) || Math.fround(opposite) !== opposite) return rounded;
  return exact().compare(Decimal.fromNumber(value)) === Math.sign(opposite - value) ? opposite : rounded;
}
