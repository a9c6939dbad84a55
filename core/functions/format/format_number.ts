import { spend } from "../../base/budget.ts";
import { fail, quote } from "../../base/error.ts";
import { getOrCreate } from "../../base/lru.ts";
import { type DecimalFormat, DEFAULT_SYMBOLS, type StaticContext } from "../../expr/static_context.ts";
import { type Atomic, atomicOf, double, payloadOf, typeOf } from "../../values/atomic/atomic.ts";
import { atomicToString } from "../../values/atomic/lexical.ts";
import { type Builtin, defineContextual } from "../define.ts";
import { cachePictures, resolveEQName } from "./arguments.ts";
import { formatDigits, formatFraction, withoutTrailingZeros } from "./digits.ts";
import { type NumberPicture, parseNumberPicture, type SubPicture, type Symbols } from "./number_picture.ts";

/** Formatting numbers (F&O 3.1, section 4.7). */
export const formatNumberFunctions: readonly Builtin[] = [
  defineContextual(
    "fn:format-number($value as xs:numeric?, $picture as xs:string, $decimal-format-name as xs:string? := ()) as xs:string",
    (call, value: Atomic = double(NaN), picture: string, name?: string) =>
      formatNumber(value, parserFor(findFormat(call.staticContext, name))(picture)),
  ),
];

export function findFormat({ decimalFormats, namespaces }: StaticContext, name: string | undefined): DecimalFormat {
  if (name === undefined) return decimalFormats.get("") ?? DEFAULT_SYMBOLS;
  const key = resolveEQName(name, namespaces)?.key;
  return (key === undefined ? undefined : decimalFormats.get(key)) ??
    fail("FODF1280", `Unknown decimal format ${quote(name)}`);
}

/** For each decimal format, a parser that remembers recent pictures. */
export function picturesByFormat<Parsed>(
  parse: (picture: string, symbols: Symbols) => Parsed,
): (format: DecimalFormat) => (picture: string) => Parsed {
  const parsers = new WeakMap<DecimalFormat, (picture: string) => Parsed>();
  const parserFor = (format: DecimalFormat): (picture: string) => Parsed => {
    const symbols = { ...DEFAULT_SYMBOLS, ...format };
    return cachePictures((picture) => parse(picture, symbols));
  };
  return (format) => getOrCreate(parsers, format, parserFor);
}

const parserFor = picturesByFormat(parseNumberPicture);

/** A number that is not negative: 0.`digits` × 10 ^ `point`. There is no zero at either end, so zero has no digits. */
interface Magnitude {
  readonly digits: string;
  readonly point: number;
}

function formatNumber(value: Atomic, { symbols, positive, negative }: NumberPicture): string {
  // The string of a double or float has the fewest digits that identify it, which are the ones to round.
  let text = atomicToString(value);
  if (text === "NaN") return symbols.NaN;
  const picture = text.startsWith("-") ? negative : positive;
  let { shift } = picture;
  const type = typeOf(value);
  if (shift > 0 && (type.family === "double" || type.family === "float")) {
    // A percentage is a product in the type of the value, so it may be inexact or overflow.
    const product = payloadOf<number>(value) * 10 ** shift;
    text = atomicToString(atomicOf(type, type.family === "float" ? Math.fround(product) : product));
    shift = 0;
  }
  const body = text.endsWith("INF") ? symbols.infinity : formatMagnitude(magnitudeOf(text, shift), picture, symbols);
  spend((text.length + picture.prefix.length + body.length + picture.suffix.length) >> 4);
  return picture.prefix + body + picture.suffix;
}

function magnitudeOf(text: string, shift: number): Magnitude {
  const [, whole, fraction, exponent] = /(\d+)\.?(\d*)E?(.*)/.exec(text)!;
  const all = whole + fraction;
  const first = all.search(/[1-9]/);
  if (first < 0) return { digits: "", point: 0 };
  return { digits: withoutTrailingZeros(all.slice(first)), point: whole.length - first + Number(exponent) + shift };
}

function formatMagnitude(magnitude: Magnitude, picture: SubPicture, symbols: Symbols): string {
  const exponent = picture.exponent === undefined || magnitude.digits === ""
    ? 0
    : magnitude.point - picture.scalingFactor;
  const { digits, point } = roundHalfToEven(magnitude.digits, magnitude.point - exponent, picture.fraction.signs);
  const whole = point > 0 ? digits.slice(0, point).padEnd(point, "0") : "";
  const fraction = formatFraction(point > 0 ? digits.slice(point) : "0".repeat(-point) + digits, picture.fraction);
  const mantissa = formatDigits(whole, picture.integer) + (fraction && symbols["decimal-separator"] + fraction);
  if (picture.exponent === undefined) return mantissa;
  return mantissa + symbols["exponent-separator"] + (exponent < 0 ? symbols["minus-sign"] : "") +
    formatDigits(String(Math.abs(exponent)), picture.exponent);
}

function roundHalfToEven(digits: string, point: number, places: number): Magnitude {
  const kept = point + places;
  if (kept >= digits.length) return { digits, point };
  const dropped = kept < 0 ? "" : digits.slice(kept);
  if (dropped > "5" || (dropped === "5" && Number(digits[kept - 1]) % 2 === 1)) {
    let last = kept - 1;
    while (digits[last] === "9") last--;
    if (last < 0) return { digits: "1", point: point + 1 };
    return { digits: digits.slice(0, last) + (Number(digits[last]) + 1), point };
  }
  return kept > 0 ? { digits: withoutTrailingZeros(digits.slice(0, kept)), point } : { digits: "", point: 0 };
}
