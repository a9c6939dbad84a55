/**
 * The numbering sequences of `fn:format-integer`, which the date formats and `xsl:number` use too.
 * @module
 */
import type { Integer } from "../../values/atomic/atomic.ts";
import { ASCII_ZERO, type DigitPattern, formatDigits } from "./digits.ts";
import { numberInWords, ordinalSuffix, titleCase } from "./english.ts";

/** Writes a number, given as its decimal digits, or gives `undefined` if the sequence does not reach it. */
export type NumberingSequence = (digits: string, ordinal: boolean) => string | undefined;

export type Numbering = DigitPattern | NumberingSequence;

/** The format token `1`, which stands in for any that is unknown. */
export const DECIMAL: DigitPattern = { zero: ASCII_ZERO, mandatory: 1, signs: 1, separators: new Map() };

const LATIN = "abcdefghijklmnopqrstuvwxyz";
const GREEK = "αβγδεζηθικλμνξοπρστυφχψω";

/** a, b, … z, aa, ab, … */
function alphabetic(letters: string): NumberingSequence {
  return (digits) => {
    let rest = Number(digits);
    if (rest === 0 || !Number.isSafeInteger(rest)) return undefined;
    let text = "";
    for (; rest > 0; rest = Math.floor((rest - 1) / letters.length)) text = letters[(rest - 1) % letters.length] + text;
    return text;
  };
}

/** One character for each number. Each run is its first number, its last number and its first code point. */
export function enumerated(...runs: (readonly [number, number, number])[]): NumberingSequence {
  return (digits) => {
    const value = Number(digits);
    const run = runs.find(([first, last]) => value >= first && value <= last);
    return run && String.fromCodePoint(run[2] + value - run[0]);
  };
}

function recased(sequence: NumberingSequence, change = (text: string) => text.toUpperCase()): NumberingSequence {
  return (digits, ordinal) => {
    const text = sequence(digits, ordinal);
    return text && change(text);
  };
}

/** The spelling of each digit, in terms of the one, five and ten of its place. */
const ROMAN_DIGITS = ["", "0", "00", "000", "01", "1", "10", "100", "1000", "02"];

function roman(digits: string): string | undefined {
  if (digits === "0" || Number(digits) > 4999) return undefined;
  return [...digits].map((digit, index) => {
    const place = digits.length - 1 - index;
    if (place === 3) return "m".repeat(Number(digit));
    return ROMAN_DIGITS[Number(digit)].replace(/./g, (symbol) => "ivxlcdm"[2 * place + Number(symbol)]);
  }).join("");
}

/** Japanese numerals: places within groups of four digits, and no "one" before ten, hundred or thousand. */
function kanji(digits: string): string | undefined {
  if (digits.length > 16) return undefined;
  if (digits === "0") return "〇";
  return [...digits].map((digit, index) => {
    const place = digits.length - 1 - index;
    const numeral = digit === "0" ? "" : "一二三四五六七八九"[Number(digit) - 1];
    if (place % 4 > 0) return numeral && (digit === "1" ? "" : numeral) + "十百千"[place % 4 - 1];
    const isEmptyGroup = Number(digits.slice(Math.max(index - 3, 0), index + 1)) === 0;
    return place === 0 || isEmptyGroup ? numeral : numeral + "万億兆"[place / 4 - 1];
  }).join("");
}

/** By format token. A token with a decimal digit is a pattern for `parseDigitPattern` instead. */
export const SEQUENCES: ReadonlyMap<string, NumberingSequence> = new Map([
  ["a", alphabetic(LATIN)],
  ["A", recased(alphabetic(LATIN))],
  ["i", roman],
  ["I", recased(roman)],
  ["w", numberInWords],
  ["W", recased(numberInWords)],
  ["Ww", recased(numberInWords, titleCase)],
  ["α", alphabetic(GREEK)],
  ["Α", recased(alphabetic(GREEK))],
  ["①", enumerated([0, 0, 0x24EA], [1, 20, 0x2460], [21, 35, 0x3251], [36, 50, 0x32B1])],
  ["⑴", enumerated([1, 20, 0x2474])],
  ["⒈", enumerated([0, 0, 0x1F100], [1, 20, 0x2488])],
  ["一", kanji],
]);

export function formatInteger(value: Integer, numbering: Numbering, ordinal = false): string {
  if (value < 0) return `-${formatInteger(-value, numbering, ordinal)}`;
  const digits = String(value);
  if (typeof numbering === "function") return numbering(digits, ordinal) ?? formatInteger(value, DECIMAL, ordinal);
  return formatDigits(digits, numbering) + (ordinal ? ordinalSuffix(digits) : "");
}
