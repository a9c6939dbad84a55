import { zeroOf } from "../../base/characters.ts";
import { type DecimalFormat, DEFAULT_SYMBOLS } from "../../expr/static_context.ts";
import { quote } from "../../base/error.ts";
import type { Span } from "../../base/source.ts";
import type { Parser } from "../parser.ts";

type Property = keyof DecimalFormat;

/** The properties that have no meaning in a picture. The characters of all others must differ. */
const NOT_IN_PICTURES = ["minus-sign", "infinity", "NaN"];

export function isProperty(word: string): word is Property {
  return Object.hasOwn(DEFAULT_SYMBOLS, word);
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
  const { "zero-digit": zero, ...signs } = { ...DEFAULT_SYMBOLS, ...format };
  const taken = new Set(Array.from({ length: 10 }, (_, digit) => String.fromCodePoint(zero.codePointAt(0)! + digit)));
  for (const [property, character] of Object.entries(signs)) {
    if (NOT_IN_PICTURES.includes(property)) continue;
    if (taken.has(character)) return `The ${property} ${quote(character)} has another meaning too`;
    taken.add(character);
  }
}

export function isValid(property: Property, value: string): boolean {
  if (property === "infinity" || property === "NaN") return true;
  return /^.$/su.test(value) &&
    (property !== "zero-digit" || (/\p{Nd}/u.test(value) && zeroOf(value) === value.codePointAt(0)));
}
