/**
 * The `format` of `xsl:number` (XSLT 3.0, section 12.4).
 * @module
 */
import { cachePictures } from "../functions/format/arguments.ts";
import { parseDigitPattern } from "../functions/format/digits.ts";
import { DECIMAL, formatInteger, type Numbering, SEQUENCES } from "../functions/format/numbering.ts";
import { attempt } from "../run/errors.ts";
import type { Integer } from "../values/atomic.ts";
import { checkBytes, spend } from "../values/budget.ts";
import { fail, quote } from "../values/error.ts";

export interface DigitGrouping {
  readonly separator: string;
  readonly size: number;
}

/** The numberings, and the punctuation before, between and after them. */
const parseFormat = cachePictures((format): { numberings: Numbering[]; punctuation: string[] } => {
  const parts = format.split(/([\p{L}\p{N}]+)/u);
  const tokens = parts.filter((_, i) => i % 2 === 1);
  if (tokens.length === 0) return { numberings: [DECIMAL], punctuation: [format, format] };
  return { numberings: tokens.map(numberingOf), punctuation: parts.filter((_, i) => i % 2 === 0) };
});

function numberingOf(token: string): Numbering {
  const refuse = (): never => fail("XTDE0030", `${quote(token)} is not a format token`);
  const pattern = /^\p{Nd}+$/u.test(token) ? attempt(() => parseDigitPattern(token, refuse), undefined) : undefined;
  return pattern ?? SEQUENCES.get(token) ?? DECIMAL;
}

export function formatNumbers(
  numbers: readonly Integer[],
  format: string,
  isOrdinal: boolean,
  grouping?: DigitGrouping,
): string {
  const { numberings, punctuation } = parseFormat(format);
  let text = punctuation[0];
  numbers.forEach((number, i) => {
    const index = Math.min(i, numberings.length - 1);
    let numbering = numberings[index];
    if (grouping !== undefined && typeof numbering !== "function") {
      numbering = { ...numbering, separators: new Map([[grouping.size, grouping.separator]]), interval: grouping.size };
    }
    text += (i === 0 ? "" : index === 0 ? "." : punctuation[index]) + formatInteger(number, numbering, isOrdinal);
    spend(4);
    checkBytes(text.length);
  });
  return text + punctuation.at(-1);
}
