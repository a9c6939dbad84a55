/**
 * Numeric promotion (XPath 3.1, appendix B.1).
 * @module
 */
import { type Atomic, type Integer, isNumeric, payloadOf } from "./atomic.ts";
import { Decimal } from "./decimal.ts";
import { nearestFloat, parseDouble } from "./lexical.ts";

export function toDouble(numeric: Atomic): number {
  const value = payloadOf<Integer | Decimal>(numeric);
  return typeof value === "number" ? value : typeof value === "bigint" ? Number(value) : value.toNumber();
}

export function toFloat(numeric: Atomic): number {
  const value = toDouble(numeric);
  return isFloatingPoint(numeric) ? Math.fround(value) : nearestFloat(value, () => toDecimal(numeric));
}

/** An integer or a decimal as a decimal. */
export function toDecimal(exact: Atomic): Decimal {
  const value = payloadOf<Integer | Decimal>(exact);
  return typeof value === "object" ? value : Decimal.fromInteger(value);
}

export function isFloatingPoint(atomic: Atomic): boolean {
  return rankOf(atomic) >= FLOAT;
}

export function isNaNValue(atomic: Atomic): boolean {
  return typeof atomic === "object" && Number.isNaN(atomic.value);
}

/** `fn:number` */
export function numberOf(atomic: Atomic | undefined): number {
  if (atomic === undefined) return NaN;
  if (typeof atomic !== "object") return typeof atomic === "string" ? parseDouble(atomic) ?? NaN : Number(atomic);
  const { type, value } = atomic;
  if (typeof value === "string") return type.family === "anyURI" ? NaN : parseDouble(value) ?? NaN;
  return isNumeric(atomic) ? toDouble(atomic) : typeof value === "boolean" ? +value : NaN;
}

/** The numeric families, each of which is promoted to those after it. */
export const INTEGER = 0, DECIMAL = 1, FLOAT = 2, DOUBLE = 3;

/** Where the value stands in that order, or NaN if it is no number. Two numbers meet at the greater of their ranks. */
export function rankOf(atomic: Atomic): number {
  if (typeof atomic !== "object") return typeof atomic === "number" || typeof atomic === "bigint" ? INTEGER : NaN;
  const { family } = atomic.type;
  if (family === "double") return DOUBLE;
  return family === "decimal" ? DECIMAL : family === "integer" ? INTEGER : family === "float" ? FLOAT : NaN;
}
