import { NOT_CHILD, RowKind } from "../../wasm/layout.ts";
import { spend } from "../values/budget.ts";
import type { Namespaces } from "../values/qname.ts";
import { NO_NAMESPACES, type Receiver } from "../values/receiver.ts";
import type { TreeNode } from "./node.ts";
import type { NodeTable } from "./table.ts";

/** Sends a node with its subtree as events. An element at the top declares all the namespaces in its scope. */
export function sendNode(node: TreeNode, receiver: Receiver): void {
  new TreeWalk(node).send(receiver, Infinity);
}

/** A walk through a subtree that can pause. */
export class TreeWalk {
  #row: number;
  readonly #end: number;
  /** The rows of the documents and elements that have started and not yet ended. */
  readonly #open: number[] = [];

  /** `declarations` are for an element at the top, if it is not to declare all the namespaces in its scope. */
  constructor(readonly top: TreeNode, readonly declarations?: Namespaces) {
    this.#row = top.index;
    this.#end = top.table.end(top.index);
  }

  /** The row that the event now being sent comes from. */
  get row(): number {
    return this.#row;
  }

  /** Sends up to `count` rows, and returns whether more remain. */
  send(receiver: Receiver, count: number): boolean {
    const { table } = this.top;
    const open = this.#open;
    const stop = Math.min(this.#end, this.#row + count);
    spend(stop - this.#row);
    while (this.#row < stop) {
      this.#sendRow(table, this.#row, receiver);
      this.#row++;
      while (open.length > 0 && table.end(open[open.length - 1]) === this.#row) {
        if (table.kind(open.pop()!) === RowKind.Document) receiver.endDocument();
        else receiver.endElement();
      }
    }
    return stop < this.#end;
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
  return scope.size === 1 ? NO_NAMESPACES : new Map([...scope].filter(([prefix]) => prefix !== "xml"));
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
