/**
 * Text that XSLT wrote with `disable-output-escaping` (XSLT 3.0, section 26.2). It is no part of the data model, so a
 * table only notes where it lies, and most readers of the table never look.
 * @module
 */
import { partitionPoint } from "../base/binary_search.ts";
import { type Receiver, sendUnescaped } from "../values/receiver.ts";
import type { NodeTable } from "./table.ts";

/** Whether a copy of a node of this table keeps its unescaped text so. That of a final result does not. */
export function carriesUnescaped(table: NodeTable): boolean {
  return table.unescaped !== undefined && table.isShared;
}

/** The index in `borders` of the start of the first range that ends after an offset. */
function rangeAfter(borders: readonly number[], offset: number): number {
  return 2 * partitionPoint(borders.length >> 1, (range) => borders[2 * range + 1] <= offset);
}

/** The first row from `start` on that holds unescaped text, or else `end`. */
export function firstUnescapedRow(table: NodeTable, start: number, end: number): number {
  const borders = table.unescaped!;
  const offset = borders[rangeAfter(borders, table.textOffset(start))] ?? Infinity;
  return start + partitionPoint(end - start, (i) => table.textOffset(start + i + 1) <= offset);
}

/** Sends a text node, with its unescaped parts as such. */
export function sendPartlyUnescaped(table: NodeTable, row: number, receiver: Receiver): void {
  const borders = table.unescaped!;
  const end = table.textOffset(row + 1);
  let offset = table.textOffset(row);
  for (let i = rangeAfter(borders, offset); offset < end; i++) {
    const border = Math.min(borders[i] ?? end, end);
    if (border <= offset) continue;
    if (i % 2 === 0) receiver.text(table.textBetween(offset, border));
    else sendUnescaped(table.textBetween(offset, border), receiver);
    offset = border;
  }
}
