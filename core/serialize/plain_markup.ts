/**
 * A short cut for the XML, XHTML and HTML output methods: the kernel writes the markup of ordinary elements and text
 * from the bytes of their table, with no string for each. The writer gets the nodes at which it stops as events.
 * @module
 */
import { NOT_CHILD, RowKind } from "../../wasm/layout.ts";
import { spend } from "../base/budget.ts";
import type { Markup } from "../tree/markup.ts";
import { TreeNode } from "../tree/node.ts";
import { declarationsOf, sendNode } from "../tree/send.ts";
import type { NodeTable } from "../tree/table.ts";
import type { Receiver } from "../values/receiver.ts";
import type { DocumentWriter } from "./text.ts";

export interface MarkupWriter extends DocumentWriter {
  /** Whether the kernel could write any of this table. */
  takesRowsOf(table: NodeTable): boolean;
  /**
   * Has the kernel write the next children of the open element, as far as it can. The elements that it leaves open
   * are then the writer's to end. `isFirst` says that none of the siblings up to `end` has been offered before.
   */
  writeRows(table: NodeTable, start: number, end: number, isFirst: boolean): Markup | undefined;
}

/** {@link RowReceiver.copyRows} for such a writer. */
export function sendMarkup(table: NodeTable, start: number, end: number, writer: MarkupWriter): boolean {
  if (!writer.takesRowsOf(table)) return false;
  spend(end - start);
  /** Where the children of the innermost open element end, and those of the ones around it. */
  let limit = end;
  const outerLimits: number[] = [];
  const enter = (element: number): void => {
    outerLimits.push(limit);
    limit = table.end(element);
  };
  for (let row = start, isFirst = true; row < end || outerLimits.length > 0;) {
    const markup: Markup | undefined = row < limit ? writer.writeRows(table, row, limit, isFirst) : undefined;
    isFirst = false;
    if (markup !== undefined) {
      row = markup.row;
      markup.open.forEach(enter);
    } else if (row === limit) {
      writer.endElement();
      limit = outerLimits.pop()!;
    } else if (table.kind(row) === RowKind.Element) {
      enter(row);
      row = sendStartTag(table, row, writer);
      isFirst = row < limit;
    } else sendNode(new TreeNode(table, row++), writer);
  }
  return true;
}

/** Returns the row after the element's attributes. */
function sendStartTag(table: NodeTable, element: number, writer: Receiver): number {
  writer.startElement(table.name(element), declarationsOf(table, element));
  let row = element + 1;
  for (const end = table.end(element); row < end && table.kind(row) & NOT_CHILD; row++) {
    if (table.kind(row) === RowKind.Attribute) writer.attribute(table.name(row), table.stringValue(row));
  }
  return row;
}
