/**
 * Has the kernel write ordinary elements and text as XML or HTML, straight from the bytes of their table.
 * @module
 */
import type { After } from "../../wasm/layout.ts";
import { bytes, decode, kernel } from "./kernel/kernel.ts";
import type { NodeTable } from "./table.ts";

/** A table with more names cannot have styles. */
export const MOST_STYLED_NAMES = 2048;

/** The buffer, and after it the styles that were last used. */
let buffer = 0;
let lastStyles: Uint8Array | undefined;

/** How some siblings are to be written. `wasm/layout.ts` explains the flags. */
export interface MarkupOptions {
  readonly styles: Uint8Array | undefined;
  readonly flags: number;
  readonly depth: number;
  readonly after: After;
}

/** Some markup, and where the writing stopped. */
export interface Markup {
  readonly text: string;
  /** The first row that it does not cover. */
  readonly row: number;
  /** The elements whose end tags are still to come, from the outermost. */
  readonly open: readonly number[];
  /** The first of those whose white space must stay as it is, or `NO_ROW`. */
  readonly verbatim: number;
  readonly after: After;
}

/** Writes siblings from `start` towards `end`, or returns `undefined` if what comes next is not for the kernel. */
export function writeMarkup(table: NodeTable, start: number, end: number, options: MarkupOptions): Markup | undefined {
  const BUFFER_SIZE = 2 ** 16;
  const { styles, flags, depth, after } = options;
  buffer ||= kernel.allocate(BUFFER_SIZE + 2 * MOST_STYLED_NAMES);
  if (styles !== undefined && styles !== lastStyles) bytes.set(lastStyles = styles, buffer + BUFFER_SIZE);
  const stylesAt = styles === undefined ? 0 : buffer + BUFFER_SIZE;
  const length = kernel.writeMarkup(
    table.block.address,
    start,
    end,
    stylesAt,
    flags,
    depth,
    after,
    buffer,
    BUFFER_SIZE,
  );
  if (length === 0) return undefined;
  const open: number[] = [];
  for (let row = kernel.markupOpen(); row >= start; row = table.parent(row)) open.push(row);
  return {
    row: kernel.markupRow(),
    open: open.reverse(),
    verbatim: kernel.markupVerbatim(),
    after: kernel.markupAfter(),
    text: decode(buffer, buffer + length),
  };
}

/** Whether any of the siblings from `start` up to `end` is text, other than white space unless that counts. */
export function hasText(table: NodeTable, start: number, end: number, countsSpace: boolean): boolean {
  return Boolean(kernel.hasText(table.block.address, start, end, countsSpace));
}
