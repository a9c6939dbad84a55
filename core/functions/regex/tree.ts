/**
 * The syntax tree of a regular expression. The flags are already applied to it.
 * @module
 */

export type CodePointRange = readonly [first: number, last: number];

/** Characters by their code points, and by the escapes that need the Unicode tables. */
export interface Members {
  /** In a set they are in order and apart. */
  readonly ranges: readonly CodePointRange[];
  /** Each is what stands between the brackets of a RegExp class, and starts with "^" if it is a complement. */
  readonly escapes: readonly string[];
}

/** One character out of a set: the members, or all others, without those that are subtracted. */
export interface CharacterSet extends Members {
  readonly kind: "set";
  readonly negated: boolean;
  readonly subtracted: CharacterSet | undefined;
}

export interface Repeat {
  readonly kind: "repeat";
  readonly body: RegexTerm;
  readonly min: number;
  readonly max: number;
  readonly greedy: boolean;
}

export type Anchor = "start" | "end" | "lineStart" | "lineEnd";

export type RegexTerm =
  | CharacterSet
  | Repeat
  | { readonly kind: "sequence" | "choice"; readonly terms: readonly RegexTerm[] }
  | { readonly kind: "group"; readonly number: number; readonly body: RegexTerm }
  | { readonly kind: "backReference"; readonly number: number; readonly ignoreCase: boolean }
  | { readonly kind: "anchor"; readonly anchor: Anchor };

export interface ParsedRegex {
  readonly root: RegexTerm;
  /** For each group, the number of the group around it. Group 0 is the whole match. */
  readonly parents: readonly number[];
  readonly hasBackReferences: boolean;
}

/** Where a match lies: group `n` runs from UTF-16 offset `[2n]` to `[2n + 1]`; both are -1 if it took no part. */
export type Spans = readonly number[];

/** Whether the term matches the zero-length string, in which every anchor holds and every group is empty. */
export function matchesEmpty(term: RegexTerm): boolean {
  switch (term.kind) {
    case "set":
      return false;
    case "sequence":
      return term.terms.every(matchesEmpty);
    case "choice":
      return term.terms.some(matchesEmpty);
    case "repeat":
      return term.min === 0 || matchesEmpty(term.body);
    case "group":
      return matchesEmpty(term.body);
    case "backReference":
    case "anchor":
      return true;
  }
}

/** The one short text that the term matches, if that is all it does. */
export function literalOf(term: RegexTerm): string | undefined {
  // A search for a text can take the product of the two lengths.
  const LONGEST_LITERAL = 8;
  const parts = term.kind === "sequence" ? term.terms : [term];
  let text = "";
  for (const part of parts) {
    if (part.kind !== "set" || part.negated || part.subtracted || part.escapes.length > 0) return undefined;
    if (part.ranges.length !== 1 || part.ranges[0][0] !== part.ranges[0][1]) return undefined;
    text += String.fromCodePoint(part.ranges[0][0]);
  }
  return text.length <= LONGEST_LITERAL && text.isWellFormed() ? text : undefined;
}
