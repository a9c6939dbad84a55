/**
 * The picture string of `fn:format-number` (F&O 3.1, sections 4.7.3 and 4.7.4).
 * @module
 */
import { type DecimalFormat, DEFAULT_SYMBOLS } from "../../expr/static_context.ts";
import { fail, quote } from "../../base/error.ts";
import { type DigitPattern, groupingOf } from "./digits.ts";

export type Symbols = Required<DecimalFormat>;

export interface SubPicture {
  readonly prefix: string;
  readonly suffix: string;
  /** The power of ten by which a percent or per-mille sign multiplies. */
  readonly shift: number;
  readonly integer: DigitPattern;
  /** Its positions count from the decimal separator. */
  readonly fraction: DigitPattern;
  readonly exponent: DigitPattern | undefined;
  /** How many digits the mantissa has before the point, when there is an exponent. */
  readonly scalingFactor: number;
}

export interface NumberPicture {
  readonly symbols: Symbols;
  readonly positive: SubPicture;
  readonly negative: SubPicture;
}

export function parseNumberPicture(picture: string, symbols: Symbols): NumberPicture {
  const refuse = (reason: string): never => fail("FODF1310", `Invalid picture ${quote(picture)}: ${reason}`);
  const halves = picture.split(symbols["pattern-separator"]);
  if (halves.length > 2) refuse("it has more than one pattern separator");
  const [positive, negative] = halves.map((half) => parseSubPicture([...half], symbols, refuse));
  return { symbols, positive, negative: negative ?? { ...positive, prefix: symbols["minus-sign"] + positive.prefix } };
}

/** What a character does, written as the default format writes it; `_` is any passive character without a meaning. */
function roleOf(character: string, symbols: Symbols): string {
  const value = character.codePointAt(0)! - symbols["zero-digit"].codePointAt(0)!;
  if (value >= 0 && value <= 9) return "0";
  const roles = [
    "digit",
    "decimal-separator",
    "grouping-separator",
    "exponent-separator",
    "percent",
    "per-mille",
  ] as const;
  const role = roles.find((name) => symbols[name] === character);
  return role === undefined ? "_" : DEFAULT_SYMBOLS[role];
}

function parseSubPicture(characters: string[], symbols: Symbols, refuse: (reason: string) => never): SubPicture {
  const roles = characters.map((character) => roleOf(character, symbols)).join("");
  // An exponent separator is active only between other active characters.
  const { 0: active, index: start } = /[0#.,](.*[0#.,])?/.exec(roles) ?? refuse("it has no digit sign");
  const [mantissa, exponent, ...exponents] = active.split("e");
  const [integer, fraction = "", ...fractions] = mantissa.split(".");
  const scales = roles.replace(/[^%\u2030]/g, "");

  if (/[_%\u2030]/.test(active)) refuse("a passive character stands among the digits");
  if (fractions.length > 0) refuse("it has more than one decimal separator");
  if (exponents.length + scales.length + (exponent === undefined ? 0 : 1) > 1) {
    refuse("it has more than one percent sign, per-mille sign or exponent");
  }
  if (!/[0#]/.test(mantissa)) refuse("it has no digit sign");
  if (/,,|\.,/.test(mantissa) || integer.endsWith(",")) refuse("a grouping separator is out of place");
  if (/0,?#/.test(integer) || /#,?0/.test(fraction)) {
    refuse("an optional digit is on the wrong side of a mandatory one");
  }
  if (exponent !== undefined && /[^0]/.test(exponent)) refuse("the exponent may have only mandatory digits");

  const whole = readDigits([...integer].reverse(), symbols);
  const part = readDigits([...fraction], symbols);
  const scalingFactor = whole.mandatory;
  // The adjustments that make sure that some digit is written.
  if (whole.mandatory === 0 && part.signs === 0) {
    if (exponent === undefined) whole.mandatory = 1;
    else part.mandatory = part.signs = 1;
  }
  if (exponent !== undefined && whole.mandatory === 0 && whole.signs > 0) whole.mandatory = 1;
  if (whole.mandatory === 0 && part.mandatory === 0) part.mandatory = 1;

  return {
    prefix: characters.slice(0, start).join(""),
    suffix: characters.slice(start + active.length).join(""),
    shift: scales === "" ? 0 : scales === "%" ? 2 : 3,
    integer: { ...whole, ...groupingOf(whole.separators, whole.signs) },
    fraction: part,
    exponent: exponent === undefined ? undefined : readDigits([...exponent], symbols),
    scalingFactor,
  };
}

/** Reads roles that run outwards from the decimal separator. */
function readDigits(roles: string[], symbols: Symbols): DigitPattern & { mandatory: number; signs: number } {
  const separators = new Map<number, string>();
  let mandatory = 0;
  let signs = 0;
  for (const role of roles) {
    if (role === ",") separators.set(signs, symbols["grouping-separator"]);
    else signs++;
    if (role === "0") mandatory++;
  }
  return { zero: symbols["zero-digit"].codePointAt(0)!, mandatory, signs, separators };
}
