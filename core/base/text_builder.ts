/**
 * Making a text whose length a query controls.
 * @module
 */
import { checkBytes, spend } from "./budget.ts";

/** A text up to this long can be handed to the engine, whatever that makes of it. */
export const SHORT_ENOUGH = 2 ** 16;

/** Joins pieces within the limits. `+=` alone would keep an object of 32 bytes for each piece. */
export class TextBuilder {
  #done = "";
  #chunk = "";
  #pieces = 0;
  /** The second bytes of the chunks that need two for each character. */
  #extra = 0;

  add(piece: string): void {
    const PIECES_PER_CHUNK = 1024;
    spend(1 + (piece.length >> 4));
    checkBytes(this.#done.length + this.#extra + this.#chunk.length + piece.length);
    this.#chunk += piece;
    if (++this.#pieces < PIECES_PER_CHUNK && piece.length < SHORT_ENOUGH) return;
    // Reading the chunk also makes the engine flatten it, which frees the pieces.
    this.#extra += bytesOfText(this.#chunk) - this.#chunk.length;
    this.#done += this.#chunk;
    this.#chunk = "";
    this.#pieces = 0;
  }

  toString(): string {
    return this.#done + this.#chunk;
  }
}

/** A string takes two bytes a character unless all are in Latin-1. */
export function bytesOfText(text: string): number {
  return /[\u0100-\uffff]/.test(text) ? 2 * text.length : text.length;
}

/**
 * Unlike `String.replace`, this stops at the limits, and holds no list of all the matches. The pattern must be global
 * and match no empty string.
 */
export function replaceMatches(
  text: string,
  pattern: RegExp,
  replace: (match: string, offset: number) => string,
  between?: (substring: string) => string,
): string {
  let result: TextBuilder | undefined;
  let from = 0;
  for (
    let match;
    pattern.lastIndex = from, (match = pattern.exec(text)) !== null;
    from = match.index + match[0].length
  ) {
    const substring = text.slice(from, match.index);
    (result ??= new TextBuilder()).add((between?.(substring) ?? substring) + replace(match[0], match.index));
  }
  const rest = between?.(text.slice(from)) ?? text.slice(from);
  result?.add(rest);
  return result?.toString() ?? rest;
}

/** Unicode normalization, which may make a text 18 times as long. */
export function normalizeText(text: string, form: string): string {
  // Reordering takes the engine time in the square of the length of a run of combining marks.
  for (const [run] of text.length < 64 ? [] : text.matchAll(/[\p{M}\uff9e\uff9f]{32,}/gu)) {
    spend(Math.floor(run.length ** 2 / 16));
  }
  // Whether a text fits is found out a piece at a time. Only a whole text can be normalized exactly.
  for (let start = 0, size = 0; text.length > SHORT_ENOUGH && start < text.length; start += SHORT_ENOUGH) {
    const piece = text.slice(start, start + SHORT_ENOUGH).normalize(form);
    spend(piece.length >> 2);
    checkBytes(size += bytesOfText(piece));
  }
  return text.normalize(form);
}
