import type { DecimalFormat } from "../../expr/static_context.ts";
import { quote } from "../../base/error.ts";
import type { Span } from "../../base/source.ts";
import type { Parser } from "../parser.ts";

type Property = keyof DecimalFormat;

/** The properties whose characters have a meaning in a picture, and so must differ, with their defaults. */
const PICTURE_CHARACTERS: DecimalFormat = {
  "decimal-separator": ".",
  "grouping-separator": ",",
  "exponent-separator": "e",
  "percent": "%",
  "per-mille": "‰",
  "zero-digit": "0",
  "digit": "#",
  "pattern-separator": ";",
};

export function isProperty(word: string): word is Property {
  return Object.hasOwn(PICTURE_CHARACTERS, word) || word === "minus-sign" || word === "infinity" || word === "NaN";
}

/** The properties of the decimal format declaration at `at`. */
export function parseDecimalFormat(parser: Parser, at: Span): DecimalFormat {
  const format: { [Name in Property]?: string } = {};
  for (let property = parser.word; isProperty(property); property = parser.word) {
    const at = parser.take();
    parser.expect("=");
    const value = parser.string();
    if (format[property] !== undefined) parser.object("XQST0114", `The property ${property} is set twice`, at);
    if (isValid(property, value)) format[property] = value;
    else parser.object("XQST0097", `${quote(value)} is not a valid ${property}`, at);
  }
  const clash = clashIn(format);
  if (clash !== undefined) parser.object("XQST0098", clash, at);
  return format;
}

/** What is wrong, if a character has two meanings in a picture. */
export function clashIn(format: DecimalFormat): string | undefined {
  const { "zero-digit": zero, ...signs } = { ...PICTURE_CHARACTERS, ...format };
  const taken = new Set(Array.from({ length: 10 }, (_, digit) => String.fromCodePoint(zero!.codePointAt(0)! + digit)));
  for (const [property, character] of Object.entries(signs)) {
    if (!Object.hasOwn(PICTURE_CHARACTERS, property)) continue;
    if (taken.has(character)) return `The ${property} ${quote(character)} has another meaning too`;
    taken.add(character);
  }
}

export function isValid(property: Property, value: string): boolean {
  if (property === "infinity" || property === "NaN") return true;
  return /^.$/su.test(value) && (property !== "zero-digit" || isZeroDigit(value.codePointAt(0)!));
}

/** Unicode gives digits in runs of ten from zero, and some runs adjoin. */
function isZeroDigit(codePoint: number): boolean {
  let digits = 0;
  while (/\p{Nd}/u.test(String.fromCodePoint(codePoint - digits))) digits++;
  return digits % 10 === 1;
}
