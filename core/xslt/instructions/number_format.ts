/**
 * The `format` of `xsl:number` (XSLT 3.0, section 12.4).
 * @module
 */
import { checkBytes, spend } from "../../base/budget.ts";
import { fail, quote } from "../../base/error.ts";
import { cachePictures } from "../../functions/format/arguments.ts";
import { parseDigitPattern } from "../../functions/format/digits.ts";
import { DECIMAL, enumerated, formatInteger, type Numbering, SEQUENCES } from "../../functions/format/numbering.ts";
import { attempt } from "../../run/errors.ts";
import type { Integer } from "../../values/atomic/atomic.ts";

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

/** Unicode's other series of numbers, each as runs of a first number, a last number and a first code point. */
const SERIES: readonly (readonly [number, number, number])[][] = [
  [[0, 0, 0x24FF], [1, 10, 0x2776], [11, 20, 0x24EB]], // negative circled
  [[0, 0, 0x1F10B], [1, 10, 0x2780]], // circled sans-serif
  [[0, 0, 0x1F10C], [1, 10, 0x278A]], // negative circled sans-serif
  [[1, 10, 0x24F5]], // double circled
  [[0, 0, 0x1F101], [1, 9, 0x1F102]], // with a comma
  [[1, 10, 0x3220]], // parenthesized ideographs
  [[1, 10, 0x3280]], // circled ideographs
  [[1, 10, 0x10107]], // Aegean
  [[1, 10, 0x102E1]], // Coptic epact
  [[1, 10, 0x10E60]], // Rumi
  [[1, 10, 0x11052]], // Brahmi
  [[1, 10, 0x111E1]], // archaic Sinhala
  [[1, 9, 0x1D360]], // counting rods
  [[1, 9, 0x1E8C7]], // Mende Kikakui
];

function numberingOf(token: string): Numbering {
  const refuse = (): never => fail("XTDE0030", `${quote(token)} is not a format token`);
  const pattern = /^\p{Nd}+$/u.test(token) ? attempt(() => parseDigitPattern(token, refuse), undefined) : undefined;
  return pattern ?? SEQUENCES.get(token) ??
    SERIES.map((runs) => enumerated(...runs)).find((sequence) => sequence("1", false) === token) ?? DECIMAL;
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
