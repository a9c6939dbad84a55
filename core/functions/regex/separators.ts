/**
 * The commonest patterns of `fn:tokenize`, such as `,` and `\s+`, which a loop splits on several times as fast as RegExp.
 * @module
 */
import type { Term } from "./tree.ts";

const ASCII = 0x80;
/** The source of a set that lists its members, all of them in ASCII. */
const LISTS_ASCII = /^\[?(?:[\w -]|\\[tnr]|\\u\{[1-7]?[\da-f]\})+\]?$/i;

/** One character out of some in ASCII, or a run of them. */
export class Separators {
  private constructor(readonly members: readonly boolean[], readonly inRuns: boolean) {}

  static of(term: Term): Separators | undefined {
    if ((term.kind === "sequence" || term.kind === "choice") && term.terms.length === 1) {
      return Separators.of(term.terms[0]);
    }
    const inRuns = term.kind === "repeat" && term.min === 1 && term.max === Infinity && term.greedy;
    const set = inRuns ? term.body : term;
    if (set.kind !== "set" || !LISTS_ASCII.test(set.source)) return undefined;
    const member = new RegExp(set.source, "u");
    return new Separators(Array.from({ length: ASCII }, (_, unit) => member.test(String.fromCharCode(unit))), inRuns);
  }

  split(text: string): string[] {
    const { members, inRuns } = this;
    const tokens: string[] = [];
    let start = 0;
    for (let i = 0; i < text.length; i++) {
      const unit = text.charCodeAt(i);
      if (unit >= ASCII || !members[unit]) continue;
      if (i > start || i === 0 || !inRuns) tokens.push(text.slice(start, i));
      start = i + 1;
    }
    tokens.push(text.slice(start));
    return tokens;
  }
}
