/**
 * The conversions between numbers and strings of XPath 1.0 (sections 4.2 and 4.4).
 * @module
 */
import { xs } from "../types/atomic_types.ts";
import { type Atomic, payloadOf } from "./atomic.ts";
import { numberToString } from "./integers.ts";
import { atomicToString, parseDouble } from "./lexical.ts";
import { numberOf } from "./numbers.ts";

/** A number is written without an exponent, with as many digits as tell it from every other. */
export function xpath1StringOf(atomic: Atomic): string {
  if (typeof atomic !== "object" || atomic.type !== xs.double) return atomicToString(atomic);
  const value = atomic.value as number;
  const text = Number.isFinite(value) ? numberToString(value) : String(value);
  if (!text.includes("e")) return text;
  const [mantissa, exponent] = text.split("e");
  const sign = value < 0 ? "-" : "";
  const digits = mantissa.replace(/[-.]/g, "");
  const point = Number(exponent) + 1;
  return sign + (point > 0 ? digits.padEnd(point, "0") : `0.${"0".repeat(-point)}${digits}`);
}

/** `INF` and a plus sign make no number. An exponent is allowed, as it is in libxslt. */
export function parseXPath1Number(text: string): number {
  const value = parseDouble(text) ?? NaN;
  const first = text.charCodeAt(0);
  return (first >= 0x30 && first <= 0x39) || !/^\s*(\+|-?I)/.test(text) ? value : NaN;
}

export function xpath1NumberOf(atomic: Atomic | undefined): number {
  const payload = atomic === undefined ? NaN : payloadOf(atomic);
  return typeof payload === "string" ? parseXPath1Number(payload) : numberOf(atomic);
}
