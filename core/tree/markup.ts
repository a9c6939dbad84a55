/**
 * Has the kernel write ordinary elements and text as XML, straight from the bytes of their table.
 * @module
 */
import { decode, kernel } from "./kernel/kernel.ts";
import type { NodeTable } from "./table.ts";

const BUFFER_SIZE = 2 ** 16;
let buffer = 0;

/** Some markup, and where the writing stopped. */
export interface Markup {
  readonly text: string;
  /** The first row that it does not cover. */
  readonly row: number;
  /** The innermost element whose end tag is still to come. */
  readonly open: number;
}

/**
 * Writes from `row` towards `end`, or returns `undefined` if what comes next is not for the kernel. `open` is the
 * innermost open element, and `outer` the innermost of those whose end tags the caller writes.
 */
export function writeMarkup(
  table: NodeTable,
  row: number,
  end: number,
  open: number,
  outer: number,
): Markup | undefined {
  buffer ||= kernel.allocate(BUFFER_SIZE);
  const length = kernel.writeMarkup(table.block.address, row, end, open, outer, buffer, BUFFER_SIZE);
  if (length === 0) return undefined;
  return { row: kernel.markupRow(), open: kernel.markupOpen(), text: decode(buffer, buffer + length) };
}
