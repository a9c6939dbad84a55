/**
 * Exact decimal arithmetic and rounding, at any size.
 * @module
 */
import { type Integer, integer } from "./atomic.ts";
import { checkBytes, spend } from "../../base/budget.ts";
import {
  addIntegers,
  divideIntegers,
  integerToString,
  multiplyIntegers,
  negateInteger,
  parseInteger,
  POWERS_OF_TEN,
  remainderOfIntegers,
  shiftInteger,
  signLength,
  subtractIntegers,
  truncateDouble,
} from "./integers.ts";
import type { MemoryMeter } from "../../base/memory_meter.ts";

/** `"half-up"` takes a tie towards positive infinity, as `fn:round` does. */
export type RoundingMode = "floor" | "ceiling" | "half-up" | "half-even" | "truncate";

/** The fraction digits that a quotient keeps, at least. */
const DIVISION_DIGITS = 18;
const FEW_DIGITS = 4;

/**
 * An `xs:decimal` of any size: `unscaled` ÷ 10 ^ `scale`. The scale is never negative and as small as it can be, so
 * equal decimals have equal fields.
 */
export class Decimal {
  static readonly ZERO: Decimal = new Decimal(0, 0);

  private constructor(readonly unscaled: Integer, readonly scale: number) {}

  /** `unscaled` ÷ 10 ^ `scale`, for a scale of either sign. */
  static of(unscaled: Integer, scale: number): Decimal {
    if (scale <= 0 || unscaled === 0) return new Decimal(shiftInteger(unscaled, -scale), 0);
    checkBytes(scale);
    if (typeof unscaled === "number") {
      for (; scale > 0 && unscaled % 10 === 0; scale--) unscaled /= 10;
    } else if (unscaled % 10n === 0n) {
      const digits = integerToString(unscaled);
      let end = digits.length;
      for (; scale > 0 && digits[end - 1] === "0"; scale--) end--;
      unscaled = parseInteger(digits.slice(0, end))!;
    }
    return new Decimal(unscaled, scale);
  }

  /** Reads the lexical form of `xs:decimal`, with no white space around it. */
  static parse(text: string): Decimal | undefined {
    const point = text.indexOf(".");
    const digits = point < 0 ? text : text.slice(0, point) + text.slice(point + 1);
    const unscaled = signLength(digits) === signLength(text) ? parseInteger(digits) : undefined;
    return unscaled === undefined ? undefined : Decimal.of(unscaled, point < 0 ? 0 : digits.length - point);
  }

  static fromInteger(value: Integer): Decimal {
    return new Decimal(typeof value === "bigint" ? integer(value) : value + 0, 0);
  }

  /** The exact value of a finite double: 0.1 gives 0.1000000000000000055511151231257827021181583404541015625. */
  static fromNumber(value: number): Decimal {
    let scale = 0;
    // Doubling is exact, and n ÷ 2 ^ k is n × 5 ^ k ÷ 10 ^ k.
    for (; value % 1; scale++) value *= 2;
    return new Decimal(scale === 0 ? truncateDouble(value) : integer(BigInt(value) * 5n ** BigInt(scale)), scale);
  }

  measure(meter: MemoryMeter): number {
    meter.add(this.unscaled);
    return 40;
  }

  get sign(): -1 | 0 | 1 {
    return this.unscaled > 0 ? 1 : this.unscaled < 0 ? -1 : 0;
  }

  add(other: Decimal): Decimal {
    const scale = Math.max(this.scale, other.scale);
    return Decimal.of(addIntegers(this.#at(scale), other.#at(scale)), scale);
  }

  subtract(other: Decimal): Decimal {
    const scale = Math.max(this.scale, other.scale);
    return Decimal.of(subtractIntegers(this.#at(scale), other.#at(scale)), scale);
  }

  multiply(other: Decimal): Decimal {
    return Decimal.of(multiplyIntegers(this.unscaled, other.unscaled), this.scale + other.scale);
  }

  /** The quotient, rounded to 18 fraction digits or more. It is zero only if this decimal is. */
  divide(other: Decimal): Decimal {
    const { unscaled: divisor } = other;
    // A quotient that ends within a few digits is found without big integers.
    for (let digits = 0; digits <= FEW_DIGITS && typeof divisor === "number"; digits++) {
      const dividend = Number(this.unscaled) * POWERS_OF_TEN[digits];
      if (!Number.isSafeInteger(dividend)) break;
      if (dividend % divisor === 0) return Decimal.of(dividend / divisor + 0, this.scale - other.scale + digits);
    }
    const quotientAt = (scale: number): Integer =>
      roundedQuotient(this.#at(scale + other.scale), other.unscaled, "half-even");
    let scale = DIVISION_DIGITS + Math.max(0, this.scale - other.scale);
    let quotient = quotientAt(scale);
    if (quotient === 0) quotient = quotientAt(scale += integerToString(other.abs().unscaled).length);
    return Decimal.of(quotient, scale);
  }

  integerDivide(other: Decimal): Integer {
    const scale = Math.max(this.scale, other.scale);
    return divideIntegers(this.#at(scale), other.#at(scale));
  }

  /** The remainder, which has the sign of this decimal. */
  modulo(other: Decimal): Decimal {
    const scale = Math.max(this.scale, other.scale);
    return Decimal.of(remainderOfIntegers(this.#at(scale), other.#at(scale)), scale);
  }

  negate(): Decimal {
    return new Decimal(negateInteger(this.unscaled), this.scale);
  }

  abs(): Decimal {
    return this.unscaled < 0 ? this.negate() : this;
  }

  compare(other: Decimal): -1 | 0 | 1 {
    const scale = Math.max(this.scale, other.scale);
    const a = this.#at(scale);
    const b = other.#at(scale);
    return a < b ? -1 : a > b ? 1 : 0;
  }

  /** Rounds to a multiple of 10 ^ -`precision`. */
  round(precision: number, mode: RoundingMode): Decimal {
    if (precision >= this.scale) return this;
    let dropped = this.scale - precision;
    // Once every digit is dropped, dropping more rounds the same way.
    if (dropped > DIVISION_DIGITS) dropped = Math.min(dropped, integerToString(this.unscaled).length + 1);
    return Decimal.of(roundedQuotient(this.unscaled, shiftInteger(1, dropped), mode), precision);
  }

  isInteger(): boolean {
    return this.scale === 0;
  }

  /** The integer part. */
  toInteger(): Integer {
    return this.round(0, "truncate").unscaled;
  }

  /** The nearest double. */
  toNumber(): number {
    const { unscaled, scale } = this;
    // One division of two exact doubles is correctly rounded.
    if (typeof unscaled === "number" && scale < POWERS_OF_TEN.length) return unscaled / POWERS_OF_TEN[scale];
    return Number(`${integerToString(unscaled)}e-${scale}`);
  }

  /** The canonical form, which has no point if the value is whole. */
  toString(): string {
    const { unscaled, scale } = this;
    if (scale === 0) return integerToString(unscaled);
    spend(scale >> 4);
    const digits = integerToString(this.abs().unscaled).padStart(scale + 1, "0");
    return `${unscaled < 0 ? "-" : ""}${digits.slice(0, -scale)}.${digits.slice(-scale)}`;
  }

  /** The unscaled value at a scale no smaller than its own. */
  #at(scale: number): Integer {
    return shiftInteger(this.unscaled, scale - this.scale);
  }
}

function roundedQuotient(dividend: Integer, divisor: Integer, mode: RoundingMode): Integer {
  const quotient = divideIntegers(dividend, divisor);
  const remainder = mode === "truncate" ? 0 : remainderOfIntegers(dividend, divisor);
  if (remainder === 0) return quotient;
  const positive = dividend < 0 === divisor < 0;
  let outwards: boolean;
  if (mode === "floor" || mode === "ceiling") outwards = positive === (mode === "ceiling");
  else {
    const twice = multiplyIntegers(remainder, remainder < 0 ? -2 : 2);
    const whole = divisor < 0 ? negateInteger(divisor) : divisor;
    if (twice !== whole) outwards = twice > whole;
    else outwards = mode === "half-up" ? positive : remainderOfIntegers(quotient, 2) !== 0;
  }
  return outwards ? addIntegers(quotient, positive ? 1 : -1) : quotient;
}
