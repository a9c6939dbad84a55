/**
 * Replays a stored subtree as events, to a serializer or a builder.
 * @module
 */
import { NOT_CHILD, RowKind } from "../../wasm/layout.ts";
import { spend } from "../base/budget.ts";
import type { Namespaces } from "../base/qname.ts";
import { NO_NAMESPACES, type Receiver } from "../values/receiver.ts";
import { TreeNode } from "./node.ts";
import type { NodeTable } from "./table.ts";
import { carriesUnescaped, firstUnescapedRow, sendPartlyUnescaped } from "./unescaped.ts";

/** A receiver that may take subtrees as the rows that they are, which spares an event and a string for each node. */
export interface RowReceiver extends Receiver {
  /**
   * Takes the next children of the open element, which has their parent's namespaces in scope, and returns `true`; or
   * else takes none of them. Without `keepsFlags` they lose their types, and only `xml:id` stays an ID.
   */
  copyRows?(table: NodeTable, start: number, end: number, keepsFlags: boolean): boolean;
}

/** Sends the siblings that lie from one row up to another, to a receiver that has their parent's namespaces in scope. */
export function sendEvents(table: NodeTable, start: number, end: number, receiver: Receiver): void {
  for (let row = start; row < end; row = table.end(row)) {
    new TreeWalk(new TreeNode(table, row), declarationsOf(table, row)).send(receiver, Infinity);
  }
}

/** Sends a node with its subtree. An element at the top declares all the namespaces in its scope. */
export function sendNode(node: TreeNode, receiver: Receiver): void {
  new TreeWalk(node).send(receiver, Infinity);
}

/** A walk through a subtree that can pause. */
export class TreeWalk {
  #row: number;
  readonly #end: number;
  /** The rows of the documents and elements that have started and not yet ended. */
  readonly #open: number[] = [];
  #offersRows: boolean;
  #keepsUnescaped: boolean;

  /** With `declarations`, an element at the top declares only those, and nothing is sent as rows. */
  constructor(readonly top: TreeNode, readonly declarations?: Namespaces) {
    this.#keepsUnescaped = carriesUnescaped(top.table);
    this.#row = top.index;
    this.#end = top.table.end(top.index);
    // The text nodes of a DOM may be empty, or next to each other.
    this.#offersRows = declarations === undefined && top.table.domNodes === undefined;
  }

  /** Sends text that was written with `disable-output-escaping` as such, whatever tree it is in. */
  keepingUnescaped(): this {
    this.#keepsUnescaped = this.top.table.unescaped !== undefined;
    return this;
  }

  /** The row that the event now being sent comes from. */
  get row(): number {
    return this.#row;
  }

  /** Sends up to `count` rows, and returns whether more remain. */
  send(receiver: RowReceiver, count: number): boolean {
    const { table } = this.top;
    const open = this.#open;
    const stop = Math.min(this.#end, this.#row + count);
    spend(stop - this.#row);
    while (this.#row < stop) {
      if (!this.#offersRows || receiver.copyRows === undefined || !this.#sendSiblings(table, stop, receiver)) {
        this.#sendRow(table, this.#row, receiver);
        this.#row++;
      }
      while (open.length > 0 && table.end(open[open.length - 1]) === this.#row) {
        if (table.kind(open.pop()!) === RowKind.Document) receiver.endDocument();
        else receiver.endElement();
      }
    }
    return stop < this.#end;
  }

  /** Offers the next children of an element, as many as end by `stop`. Returns whether they were taken. */
  #sendSiblings(table: NodeTable, stop: number, receiver: RowReceiver): boolean {
    // Fewer rows are quicker to send as events.
    const FEW_ROWS = 4;
    const start = this.#row;
    const parent = this.#open.at(-1);
    if (parent === undefined || table.kind(start) & NOT_CHILD || table.kind(parent) !== RowKind.Element) return false;
    if (this.#keepsUnescaped) stop = firstUnescapedRow(table, start, stop);
    let end = table.end(parent);
    if (end > stop) { for (end = start; table.end(end) <= stop;) end = table.end(end); }
    if (end - start < FEW_ROWS) return false;
    this.#offersRows = receiver.copyRows!(table, start, end, false);
    if (this.#offersRows) this.#row = end;
    return this.#offersRows;
  }

  #sendRow(table: NodeTable, row: number, receiver: Receiver): void {
    switch (table.kind(row)) {
      case RowKind.Document:
        this.#open.push(row);
        return receiver.startDocument();
      case RowKind.Element:
        this.#open.push(row);
        return receiver.startElement(
          table.name(row),
          row === this.top.index ? this.declarations ?? scopeOf(this.top) : declarationsOf(table, row),
        );
      case RowKind.Attribute:
        return receiver.attribute(table.name(row), table.stringValue(row));
      case RowKind.Text: {
        if (this.#keepsUnescaped) return sendPartlyUnescaped(table, row, receiver);
        const text = table.stringValue(row);
        return text === "" ? undefined : receiver.text(text);
      }
      case RowKind.Comment:
        return receiver.comment(table.stringValue(row));
      case RowKind.ProcessingInstruction:
        return receiver.processingInstruction(table.name(row).local, table.stringValue(row));
    }
  }
}

export function scopeOf(element: TreeNode): Namespaces {
  const scope = element.namespaces();
  scope.delete("xml");
  return scope.size === 0 ? NO_NAMESPACES : scope;
}

export function declarationsOf(table: NodeTable, element: number): Namespaces {
  let declarations: Map<string, string> | undefined;
  for (let row = element + 1, end = table.end(element); row < end && table.kind(row) & NOT_CHILD; row++) {
    if (table.kind(row) !== RowKind.Namespace) continue;
    const { local: prefix, uri } = table.name(row);
    if (prefix !== "xml") (declarations ??= new Map()).set(prefix, uri);
  }
  return declarations ?? NO_NAMESPACES;
}
