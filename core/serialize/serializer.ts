/**
 * The interface of every output method, and the base class that tells items apart among events.
 * @module
 */
import type { TreeNode } from "../tree/node.ts";
import { type RowReceiver, sendNode } from "../tree/send.ts";
import type { NodeTable } from "../tree/table.ts";
import { fail } from "../base/error.ts";
import type { Item, NodeItem } from "../values/items.ts";
import { describe } from "../values/types/matching.ts";
import type { Namespaces, QName } from "../base/qname.ts";
import { type Receiver, sendUnescaped } from "../values/receiver.ts";

/**
 * Takes a result an item at a time. A node may come as events instead, and then no tree is needed.
 * Outside any element or document, each `text` event is one text node.
 */
export interface Serializer extends RowReceiver {
  /** An item of the result itself, never the content of a node that has started. */
  item(item: Item): void;
  /** Writes whatever is held back. */
  end(): void;
}

/** Finds where each node of the result starts and ends among the events. */
export abstract class ItemSerializer implements Serializer {
  /** Where the events of the current node go. */
  #receiver: RowReceiver | undefined;
  #depth = 0;

  abstract item(item: Item): void;
  abstract end(): void;
  /** A node of the result starts. Returns what takes its events. */
  protected abstract startItem(): Receiver;
  protected abstract endItem(): void;

  /** An attribute that is an item of the result. */
  protected loneAttribute(name: QName, _value: string): void {
    fail("SENR0001", `Cannot serialize the attribute ${name} outside an element`, { hint: ADAPTIVE_HINT });
  }

  startDocument(): void {
    this.#enter();
  }

  endDocument(): void {
    this.#leave();
  }

  startElement(name: QName, declarations: Namespaces): void {
    this.#enter().startElement(name, declarations);
  }

  attribute(name: QName, value: string): void {
    if (this.#depth === 0) this.loneAttribute(name, value);
    else this.#receiver!.attribute(name, value);
  }

  endElement(): void {
    this.#receiver!.endElement();
    this.#leave();
  }

  copyRows(table: NodeTable, start: number, end: number, keepsFlags: boolean): boolean {
    return this.#receiver!.copyRows?.(table, start, end, keepsFlags) ?? false;
  }

  text(text: string): void {
    const receiver = this.#enter();
    if (text !== "") receiver.text(text);
    this.#leave();
  }

  unescapedText(text: string): void {
    sendUnescaped(text, this.#enter());
    this.#leave();
  }

  comment(text: string): void {
    this.#enter().comment(text);
    this.#leave();
  }

  processingInstruction(target: string, data: string): void {
    this.#enter().processingInstruction(target, data);
    this.#leave();
  }

  #enter(): Receiver {
    if (this.#depth++ === 0) this.#receiver = this.startItem();
    return this.#receiver!;
  }

  #leave(): void {
    if (--this.#depth === 0) this.endItem();
  }
}

const ADAPTIVE_HINT = 'The method "adaptive" can write any item.';

export function notSerializable(item: Item): never {
  return fail("SENR0001", `Cannot serialize ${describe(item)} with this output method`, { hint: ADAPTIVE_HINT });
}

/** Sends a node of any kind that a document can hold, or a document. */
export function sendContent(node: NodeItem, receiver: Receiver): void {
  if (node.kind === "attribute" || node.kind === "namespace") notSerializable(node);
  if (node.kind !== "text" || node.stringValue !== "") sendNode(node as TreeNode, receiver);
}
