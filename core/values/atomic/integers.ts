/**
 * Exact arithmetic on integers of any size. A sum or product of safe integers is exact whenever it is itself safe, so
 * each operation tries numbers first.
 * @module
 */
import { checkBytes, LimitError, spend } from "../../base/budget.ts";
import { fail } from "../../base/error.ts";
import { bytesOfInteger } from "../../base/memory_meter.ts";
import { type Integer, integer } from "./atomic.ts";

/** Every run of this many digits is a safe integer. */
export const SAFE_DIGITS = 15;

/** The powers of ten that a double holds exactly. */
export const POWERS_OF_TEN: readonly number[] = Array.from({ length: 23 }, (_, power) => Number(`1e${power}`));

/** Enough for the quotients of everyday decimals. */
const BIG_POWERS_OF_TEN: readonly bigint[] = Array.from({ length: 40 }, (_, power) => 10n ** BigInt(power));

/** Some two million digits. One operation on a larger integer would take seconds, and could not be interrupted. */
const MOST_BYTES = 2 ** 20;
const BYTES_PER_DIGIT = Math.log2(10) / 8;

/** Charges for making an integer of about this size. All but adding take more than linear time in their `shorter` operand. */
function reserve(bytes: number, shorter: number = 0): void {
  checkBytes(bytes);
  if (bytes > MOST_BYTES) throw new LimitError("An integer is too large", "bytes", MOST_BYTES);
  spend(Math.ceil(bytes / 16 * (1 + Math.sqrt(shorter) / 8)));
}

export function addIntegers(a: Integer, b: Integer): Integer {
  if (typeof a === "number" && typeof b === "number" && Number.isSafeInteger(a + b)) return a + b;
  reserve(Math.max(bytesOfInteger(a), bytesOfInteger(b)));
  return integer(BigInt(a) + BigInt(b));
}

export function subtractIntegers(a: Integer, b: Integer): Integer {
  return addIntegers(a, negateInteger(b));
}

export function negateInteger(value: Integer): Integer {
  if (typeof value === "number") return 0 - value;
  reserve(bytesOfInteger(value));
  return -value;
}

export function multiplyIntegers(a: Integer, b: Integer): Integer {
  // Here and below, adding 0 turns -0 into 0.
  if (typeof a === "number" && typeof b === "number" && Number.isSafeInteger(a * b)) return a * b + 0;
  const left = bytesOfInteger(a);
  const right = bytesOfInteger(b);
  reserve(left + right, Math.min(left, right));
  return integer(BigInt(a) * BigInt(b));
}

/** The quotient, rounded towards zero. */
export function divideIntegers(a: Integer, b: Integer): Integer {
  if (b === 0) divisionByZero();
  if (typeof a === "number" && typeof b === "number") return Math.trunc(a / b) + 0;
  reserve(bytesOfInteger(a), bytesOfInteger(b));
  return integer(BigInt(a) / BigInt(b));
}

/** The remainder, which has the sign of `a`. */
export function remainderOfIntegers(a: Integer, b: Integer): Integer {
  if (b === 0) divisionByZero();
  if (typeof a === "number" && typeof b === "number") return a % b + 0;
  reserve(bytesOfInteger(a), bytesOfInteger(b));
  return integer(BigInt(a) % BigInt(b));
}

export function divisionByZero(): never {
  return fail("FOAR0001", "Division by zero");
}

/** `value` × 10 ^ `places`, where `places` is not negative. */
export function shiftInteger(value: Integer, places: number): Integer {
  if (places === 0 || value === 0) return value;
  if (places <= SAFE_DIGITS) return multiplyIntegers(value, POWERS_OF_TEN[places]);
  if (places < BIG_POWERS_OF_TEN.length) return multiplyIntegers(value, BIG_POWERS_OF_TEN[places]);
  reserve(places * BYTES_PER_DIGIT, places);
  return multiplyIntegers(value, 10n ** BigInt(places));
}

/** Reads digits with an optional sign, and nothing else. */
export function parseInteger(text: string): Integer | undefined {
  const start = signLength(text);
  if (start === text.length) return undefined;
  let value = 0;
  for (let i = start; i < text.length; i++) {
    const digit = text.charCodeAt(i) - 0x30;
    if (digit < 0 || digit > 9) return undefined;
    value = value * 10 + digit;
  }
  if (value <= Number.MAX_SAFE_INTEGER) return text[0] === "-" ? 0 - value : value;
  reserve(text.length * BYTES_PER_DIGIT, text.length);
  return BigInt(text);
}

/** 1 if the text starts with `+` or `-`, else 0. */
export function signLength(text: string): number {
  const first = text.charCodeAt(0);
  return first === 0x2b || first === 0x2d ? 1 : 0;
}

export function integerToString(value: Integer): string {
  if (typeof value === "number") return numberToString(value);
  spend(Math.ceil(bytesOfInteger(value) ** 1.5 / 64));
  return String(value);
}

/**
 * The digits of a finite number. `String` keeps thousands of its latest results in a cache, and a long run of distinct
 * numbers that survive there makes V8 grow its young heap by 64 MB. `JSON.stringify` gives the same, and keeps nothing.
 */
export function numberToString(value: number): string {
  return (value & 0xfff) === value ? String(value) : JSON.stringify(value);
}

/** The integer part of a finite double. */
export function truncateDouble(value: number): Integer {
  const whole = Math.trunc(value) + 0;
  return Number.isSafeInteger(whole) ? whole : BigInt(whole);
}
