/**
 * The limits of the parser, apart from it, since reading documents checks their names too.
 * @module
 */

/** Bounds on a source text. Passing one raises `XPDY0130`. */
export interface SyntaxLimits {
  /** Length of the text, in UTF-16 code units. */
  readonly length?: number;
  /** Depth of the expression tree. A link of a chain, such as a step, an operator or a clause, counts a quarter. */
  readonly nesting?: number;
}

export const DEFAULT_SYNTAX_LIMITS: Required<SyntaxLimits> = { length: 4_000_000, nesting: 500 };
