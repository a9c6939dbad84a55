/**
 * The words of the default language, which is the only one in which numbers are spelled.
 * @module
 */

export const MONTH_NAMES: readonly string[] =
  "January February March April May June July August September October November December".split(" ");

export const DAY_NAMES: readonly string[] = "Monday Tuesday Wednesday Thursday Friday Saturday Sunday".split(" ");

const SMALL = ("zero one two three four five six seven eight nine ten " +
  "eleven twelve thirteen fourteen fifteen sixteen seventeen eighteen nineteen").split(" ");
const TENS = "twenty thirty forty fifty sixty seventy eighty ninety".split(" ");
const SCALES = "thousand million billion trillion quadrillion quintillion sextillion septillion".split(" ");

const IRREGULAR_ORDINALS = new Map(Object.entries({
  one: "first",
  two: "second",
  three: "third",
  five: "fifth",
  eight: "eighth",
  nine: "ninth",
  twelve: "twelfth",
}));

/** A number, given as its decimal digits, in small letters; `undefined` if it is too large to have a name. */
export function numberInWords(digits: string, ordinal: boolean): string | undefined {
  if (digits.length > 3 * (SCALES.length + 1)) return undefined;
  const words = cardinal(BigInt(digits));
  if (!ordinal) return words;
  return words.replace(/[a-z]+$/, (last) => IRREGULAR_ORDINALS.get(last) ?? `${last.replace(/y$/, "ie")}th`);
}

function cardinal(value: bigint): string {
  if (value < 20n) return SMALL[Number(value)];
  if (value < 100n) return TENS[Number(value / 10n) - 2] + (value % 10n === 0n ? "" : `-${cardinal(value % 10n)}`);
  const scale = Math.floor((String(value).length - 1) / 3);
  const unit = scale === 0 ? 100n : 1000n ** BigInt(scale);
  const rest = value % unit;
  const head = `${cardinal(value / unit)} ${scale === 0 ? "hundred" : SCALES[scale - 1]}`;
  return rest === 0n ? head : `${head}${rest < 100n ? " and " : " "}${cardinal(rest)}`;
}

export function ordinalSuffix(digits: string): string {
  return digits.at(-2) === "1" ? "th" : ["th", "st", "nd", "rd"][Number(digits.at(-1))] ?? "th";
}

export function titleCase(words: string): string {
  return words.replace(/\b(?!and\b)[a-z]/g, (initial) => initial.toUpperCase());
}
