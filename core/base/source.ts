/**
 * Places in a source text: offsets for the compiler, lines and columns for people.
 * @module
 */

/** A text that errors can point into: an expression, a module or a document. */
export interface Source {
  readonly text: string;
  readonly uri?: string;
  /** Where the text begins in its file, if it is only a part of it. Both count from 1. */
  readonly line?: number;
  readonly column?: number;
}

/** A range of a source, in UTF-16 offsets. */
export interface Span {
  readonly source: Source;
  readonly start: number;
  readonly end: number;
}

/** A span as people read it. */
export interface Place {
  readonly line: number;
  readonly column: number;
  /** The numbered line, with carets under the span. */
  readonly excerpt: string;
}

/** Counts lines, and columns in code points, up to the span. */
export function placeOf({ source, start, end }: Span): Place {
  // How much of a long line is shown on each side of the start of the span.
  const MARGIN = 60;
  const { text } = source;
  let line = source.line ?? 1;
  let lineStart = 0;
  let column = source.column ?? 1;
  for (let i = 0; i < start; i++) {
    const unit = text.charCodeAt(i);
    if (unit === 0x0a || (unit === 0x0d && text.charCodeAt(i + 1) !== 0x0a)) {
      line++;
      column = 1;
      lineStart = i + 1;
    } else if (unit < 0xdc00 || unit > 0xdfff) column++;
  }
  const from = Math.max(lineStart, start - MARGIN);
  const before = (from > lineStart ? "…" : "") + printable(text.slice(from, start));
  const rest = text.slice(start, start + MARGIN + 1).split(/[\r\n]/, 1)[0];
  const after = printable(rest.length > MARGIN ? `${rest.slice(0, MARGIN)}…` : rest);
  const carets = "^".repeat(Math.max(1, [...after.slice(0, end - start)].length));
  const gutter = " ".repeat(String(line).length);
  const excerpt = `  ${line} | ${before}${after}\n  ${gutter} | ${" ".repeat([...before].length)}${carets}`;
  return { line, column, excerpt };
}

/** Keeps the carets in line, and a stranger's control characters away from the terminal. */
function printable(text: string): string {
  return text.replace(/[\p{Cc}\p{Cs}]/gu, (character) => character === "\t" ? " " : "\ufffd");
}
