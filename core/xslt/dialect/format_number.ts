/**
 * `format-number()` of XSLT 1.0 (section 12.3). That defers to the `DecimalFormat` of JDK 1.1, which processors have
 * read in different ways. This gives what libxslt does.
 * @module
 */
import { recover, spend } from "../../base/budget.ts";
import { quote } from "../../base/error.ts";
import { DEFAULT_SYMBOLS } from "../../expr/static_context.ts";
import { type Builtin, defineContextual } from "../../functions/define.ts";
import {
  type DigitPattern,
  formatDigits,
  formatFraction,
  withoutTrailingZeros,
} from "../../functions/format/digits.ts";
import { findFormat, picturesByFormat } from "../../functions/format/format_number.ts";
import type { Symbols } from "../../functions/format/number_picture.ts";
import { double } from "../../values/atomic/atomic.ts";
import { xpath1StringOf } from "../../values/atomic/xpath1_numbers.ts";

interface Affixes {
  readonly prefix: string;
  readonly suffix: string;
  /** What a percent or per-mille sign multiplies by. */
  readonly factor: number;
}

interface Picture {
  readonly symbols: Symbols;
  readonly positive: Affixes;
  readonly negative: Affixes;
  readonly integer: DigitPattern;
  readonly fraction: DigitPattern;
  /** Whether the decimal separator is written without a fraction. */
  readonly endsInPoint: boolean;
  /** Whether it stands in for a picture that could not be read. */
  readonly isSubstitute: boolean;
}

/** A prefix, the integer part, the fraction and a suffix, in the letters of {@link rolesOf}. */
const SUB_PICTURE = /^([_%\u2030]*)([#,]*(?:0[0,]*)?)(\.[0,]*(?:#[#,]*)?)?([_%\u2030]*)$/;
/** Of the negative sub-picture only the affixes count. */
const AFFIXES = /^([_%\u2030]*)[#0.,]*([_%\u2030]*)$/;
const ROLES = ["digit", "zero-digit", "decimal-separator", "grouping-separator", "percent", "per-mille"] as const;

/** What each character does, as the default format writes it. `_` is one that stands for itself. */
function rolesOf(characters: readonly string[], symbols: Symbols): string {
  let isQuoted = false;
  return characters.map((character) => {
    const role = ROLES.find((name) => symbols[name] === character);
    if (role === undefined && character === "'") isQuoted = !isQuoted;
    return role === undefined || isQuoted ? "_" : DEFAULT_SYMBOLS[role];
  }).join("");
}

function affixesOf(characters: readonly string[], prefix: string, suffix: string): Affixes {
  const text = (from: number, to: number): string => characters.slice(from, to).join("").replace(/'(')?/g, "$1");
  const roles = prefix + suffix;
  return {
    prefix: text(0, prefix.length),
    suffix: text(characters.length - suffix.length, characters.length),
    factor: roles.includes("%") ? 100 : roles.includes("‰") ? 1000 : 1,
  };
}

function digitPattern(roles: string, symbols: Symbols): DigitPattern {
  const count = (pattern: RegExp): number => roles.match(pattern)?.length ?? 0;
  const zero = symbols["zero-digit"].codePointAt(0)!;
  return { zero, mandatory: count(/0/g), signs: count(/[0#]/g), separators: new Map() };
}

function parsePicture(picture: string, symbols: Symbols): Picture {
  const [first, second] = picture.split(symbols["pattern-separator"]).map((half) => [...half]);
  const match = SUB_PICTURE.exec(rolesOf(first, symbols));
  const [, prefix, whole, part = "", suffix] = match ?? ["", "", "0", ".0#########", ""];
  const positive = affixesOf(first, prefix, suffix);
  const others = match && second && AFFIXES.exec(rolesOf(second, symbols));
  const negative = others && affixesOf(second, others[1], others[2]);
  const isOwn = negative && (negative.prefix !== positive.prefix || negative.suffix !== positive.suffix);
  const [integer, fraction] = [digitPattern(whole, symbols), digitPattern(part, symbols)];
  // Only the last grouping separator counts, and it repeats.
  const interval = whole.includes(",") ? whole.length - 1 - whole.lastIndexOf(",") : 0;
  const grouping = interval > 0 && { interval, separators: new Map([[interval, symbols["grouping-separator"]]]) };
  // Some digit is always written: before the point, unless the picture has signs only after it.
  const isAllOptional = integer.mandatory + fraction.mandatory === 0;
  const startsWithPoint = integer.signs === 0 && fraction.signs > 0;
  return {
    symbols,
    positive,
    negative: isOwn ? negative : { ...positive, prefix: symbols["minus-sign"] + positive.prefix },
    integer: { ...integer, ...grouping, ...isAllOptional && !startsWithPoint && { mandatory: 1 } },
    fraction: isAllOptional && startsWithPoint ? { ...fraction, mandatory: 1 } : fraction,
    endsInPoint: part !== "" && fraction.signs === 0,
    isSubstitute: match === null,
  };
}

/** The digits before and after the point. A half is rounded up, once the value has been scaled as a double. */
function roundedDigits(value: number, places: number): [string, string] {
  const scaled = value * 10 ** places;
  const rounded = scaled < 2 ** 52 ? Math.round(scaled) / 10 ** places : value;
  const [whole, fraction = ""] = xpath1StringOf(double(rounded)).split(".");
  return [whole === "0" ? "" : whole, withoutTrailingZeros(fraction.slice(0, places))];
}

function formatNumber(value: number, picture: Picture): string {
  const { symbols } = picture;
  if (Number.isNaN(value)) return symbols.NaN;
  const { prefix, suffix, factor } = value < 0 ? picture.negative : picture.positive;
  const magnitude = Math.abs(value) * factor;
  if (magnitude === Infinity) return (value < 0 ? symbols["minus-sign"] : "") + symbols.infinity;
  const [whole, part] = roundedDigits(magnitude, picture.fraction.signs);
  const fraction = formatFraction(part, picture.fraction);
  const point = fraction !== "" || picture.endsInPoint ? symbols["decimal-separator"] : "";
  spend((prefix.length + suffix.length) >> 4);
  return prefix + formatDigits(whole, picture.integer) + point + fraction + suffix;
}

const parserFor = picturesByFormat(parsePicture);

export const FORMAT_NUMBER_1: Builtin = defineContextual(
  "fn:format-number($value as xs:double, $picture as xs:string, $decimal-format-name as xs:string? := ()) as xs:string",
  (call, value: number, text: string, name?: string) => {
    const picture = parserFor(findFormat(call.staticContext, name))(text);
    if (picture.isSubstitute) recover("FODF1310", `Invalid picture ${quote(text)}: a default is used`, call.at);
    return formatNumber(value, picture);
  },
);
