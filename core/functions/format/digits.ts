/**
 * Digit families and grouping, which the pictures of integers, numbers and dates share.
 * @module
 */
import { checkBytes, spend } from "../../base/budget.ts";
import { zeroOf } from "../../base/characters.ts";

export const ASCII_ZERO = 0x30;

/** Where separators go in a run of digits. */
export interface Grouping {
  /** By the number of digits to their right. */
  readonly separators: ReadonlyMap<number, string>;
  /** Present if they are regular, and so repeat without end. */
  readonly interval?: number;
}

/** How to write a run of digits. */
export interface DigitPattern extends Grouping {
  /** The code point of the family's zero. */
  readonly zero: number;
  /** How many digits are always written. */
  readonly mandatory: number;
  /** How many digit signs the pattern has, mandatory or optional. */
  readonly signs: number;
}

/** Separators are regular if they are all alike and stand at every multiple of one interval that the pattern has. */
export function groupingOf(separators: ReadonlyMap<number, string>, signs: number): Grouping {
  let interval = Infinity;
  for (const position of separators.keys()) interval = Math.min(interval, position);
  if (interval === Infinity) return { separators };
  for (const [position, separator] of separators) {
    if (position % interval !== 0 || separator !== separators.get(interval)) return { separators };
  }
  for (let position = interval; position < signs; position += interval) {
    if (!separators.has(position)) return { separators };
  }
  return { separators, interval };
}

/** Reads a decimal digit pattern (F&O 3.1, section 4.6.1). A token without a digit is not one. */
export function parseDigitPattern(token: string, refuse: (reason: string) => never): DigitPattern | undefined {
  const digit = /\p{Nd}/u.exec(token);
  if (digit === null) return undefined;
  const zero = zeroOf(digit[0]);
  const separators = new Map<number, string>();
  let mandatory = 0;
  let signs = 0;
  for (const character of [...token].reverse()) {
    const value = character.codePointAt(0)! - zero;
    if (value >= 0 && value <= 9) {
      if (mandatory++ < signs++) refuse('a "#" is on the wrong side of a digit');
    } else if (character === "#") {
      signs++;
    } else if (/[\p{N}\p{L}]/u.test(character)) {
      refuse(`"${character}" is neither a digit of the same family nor a separator`);
    } else {
      if (signs === 0 || separators.has(signs)) refuse("a separator must stand between digits");
      separators.set(signs, character);
    }
  }
  if (separators.has(signs)) refuse("a separator must stand between digits");
  return { zero, mandatory, signs, ...groupingOf(separators, signs) };
}

/** Writes ASCII digits in the pattern's family, with its padding and separators. */
export function formatDigits(digits: string, { zero, mandatory, separators, interval }: DigitPattern): string {
  const length = Math.max(digits.length, mandatory);
  const isPlain = zero === ASCII_ZERO && separators.size === 0;
  // At most, a digit and a separator that both take two units.
  checkBytes(isPlain ? length : 4 * length);
  spend(length >> 2);
  const padded = digits.padStart(length, "0");
  if (isPlain) return padded;
  let text = "";
  for (let index = 0; index < length; index++) {
    const position = length - index;
    const repeats = interval !== undefined && position % interval === 0;
    if (index > 0) text += separators.get(repeats ? interval : position) ?? "";
    text += String.fromCodePoint(zero + padded.charCodeAt(index) - ASCII_ZERO);
  }
  return text;
}

/** Writes the digits of a fraction by a pattern that was read from its end, so that positions count from the point. */
export function formatFraction(digits: string, pattern: DigitPattern): string {
  if (pattern.zero === ASCII_ZERO && pattern.separators.size === 0) {
    checkBytes(pattern.mandatory);
    spend(pattern.mandatory >> 4);
    return digits.padEnd(pattern.mandatory, "0");
  }
  return reverse(formatDigits(reverse(digits), pattern));
}

export function reverse(text: string): string {
  return [...text].reverse().join("");
}

export function withoutTrailingZeros(digits: string): string {
  let end = digits.length;
  while (digits[end - 1] === "0") end--;
  return digits.slice(0, end);
}
