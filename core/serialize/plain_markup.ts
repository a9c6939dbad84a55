/**
 * A short cut for the XML output method: the kernel writes the markup of ordinary elements and text from the bytes of
 * their table, with no string for each. The serializer gets the nodes at which it stops.
 * @module
 */
import { NOT_CHILD, RowKind } from "../../wasm/layout.ts";
import { spend } from "../base/budget.ts";
import { writeMarkup } from "../tree/markup.ts";
import { TreeNode } from "../tree/node.ts";
import { declarationsOf, sendNode } from "../tree/send.ts";
import type { NodeTable } from "../tree/table.ts";
import { type Receiver, sendUnescaped } from "../values/receiver.ts";

/** Sends the siblings that lie from one row up to another, as children of an element that the serializer has open. */
export function sendMarkup(table: NodeTable, start: number, end: number, serializer: Receiver): void {
  spend(end - start);
  /** The innermost open element; and of those that the serializer has open, the innermost and the others. */
  let open = table.parent(start);
  let outer = open;
  const around: number[] = [];
  for (let row = start; row < end || open !== outer || around.length > 0;) {
    const markup = writeMarkup(table, row, end, open, outer);
    if (markup !== undefined) {
      ({ row, open } = markup);
      sendUnescaped(markup.text, serializer);
    } else if (row === table.end(open)) {
      serializer.endElement();
      open = table.parent(open);
      outer = around.pop()!;
    } else if (table.kind(row) === RowKind.Element) {
      around.push(outer);
      open = outer = row;
      row = sendStartTag(table, row, serializer);
    } else sendNode(new TreeNode(table, row++), serializer);
  }
}

/** Returns the row after the element's attributes. */
function sendStartTag(table: NodeTable, element: number, serializer: Receiver): number {
  serializer.startElement(table.name(element), declarationsOf(table, element));
  let row = element + 1;
  for (const end = table.end(element); row < end && table.kind(row) & NOT_CHILD; row++) {
    if (table.kind(row) === RowKind.Attribute) serializer.attribute(table.name(row), table.stringValue(row));
  }
  return row;
}
