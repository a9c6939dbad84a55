/**
 * A result as a series of events.
 * @module
 */
import type { Sink } from "../run/construct/content.ts";
import { TreeNode } from "../tree/node.ts";
import { sendNode } from "../tree/send.ts";
import { isAtomic } from "../values/atomic/atomic.ts";
import type { Item } from "../values/items.ts";
import { atomicToString } from "../values/atomic/lexical.ts";
import type { Namespaces, QName } from "../base/qname.ts";
import { type Output, toOutput } from "./values.ts";

/** The name of an element or attribute. */
export interface EventName {
  /** As it is written, with its prefix. */
  readonly name: string;
  readonly localName: string;
  readonly namespaceUri: string;
}

/**
 * One piece of a result. Documents give only their content. Atomic values are text, with a space between neighbours;
 * a map, array or function outside any element is an `item`.
 */
export type XmlEvent =
  | { readonly type: "start"; readonly namespaces: Readonly<Record<string, string>> } & EventName
  | { readonly type: "attribute"; readonly value: string } & EventName
  | { readonly type: "end" } & EventName
  | { readonly type: "text" | "comment"; readonly value: string }
  | { readonly type: "processing-instruction"; readonly name: string; readonly value: string }
  | { readonly type: "item"; readonly value: Output };

/** Takes the events that it has a method for. The last argument is the whole event. */
export interface EventReceiver {
  start?(name: string, event: XmlEvent & { type: "start" }): void;
  attribute?(name: string, value: string, event: XmlEvent & { type: "attribute" }): void;
  text?(text: string): void;
  end?(name: string, event: XmlEvent & { type: "end" }): void;
  comment?(text: string): void;
  processingInstruction?(target: string, data: string): void;
  item?(value: Output): void;
}

export function deliver(event: XmlEvent, receiver: EventReceiver): void {
  switch (event.type) {
    case "start":
      return receiver.start?.(event.name, event);
    case "attribute":
      return receiver.attribute?.(event.name, event.value, event);
    case "end":
      return receiver.end?.(event.name, event);
    case "processing-instruction":
      return receiver.processingInstruction?.(event.name, event.value);
    case "item":
      return receiver.item?.(event.value);
    default:
      return receiver[event.type]?.(event.value);
  }
}

export class EventSink implements Sink {
  isFull = false;
  readonly #open: EventName[] = [];
  #afterAtomic = false;

  constructor(private readonly take: (event: XmlEvent) => void) {}

  item(item: Item): void {
    if (item instanceof TreeNode) return sendNode(item, this);
    if (!isAtomic(item)) return this.#emit({ type: "item", value: toOutput(item) });
    this.text((this.#afterAtomic ? " " : "") + atomicToString(item));
    this.#afterAtomic = true;
  }

  startDocument(): void {
    this.#afterAtomic = false;
  }

  endDocument(): void {
    this.#afterAtomic = false;
  }

  startElement(name: QName, declarations: Namespaces): void {
    const names = namesOf(name);
    this.#open.push(names);
    this.#emit({ type: "start", ...names, namespaces: Object.fromEntries(declarations) });
  }

  attribute(name: QName, value: string): void {
    this.#emit({ type: "attribute", ...namesOf(name), value });
  }

  endElement(): void {
    this.#emit({ type: "end", ...this.#open.pop()! });
  }

  text(value: string): void {
    this.#emit({ type: "text", value });
  }

  comment(value: string): void {
    this.#emit({ type: "comment", value });
  }

  processingInstruction(name: string, value: string): void {
    this.#emit({ type: "processing-instruction", name, value });
  }

  #emit(event: XmlEvent): void {
    this.#afterAtomic = false;
    this.isFull = true;
    this.take(event);
  }
}

function namesOf(name: QName): EventName {
  return { name: name.toString(), localName: name.local, namespaceUri: name.uri };
}
