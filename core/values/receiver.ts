/**
 * The interface by which trees travel as events, to builders and serializers.
 * @module
 */
import type { Namespaces, QName } from "../base/qname.ts";

/**
 * Takes a tree as events. What it is sent is well-formed: names and namespace declarations agree, and attributes
 * follow their element's start at once. Text may come in several pieces, none of them empty.
 */
export interface Receiver {
  startDocument(): void;
  endDocument(): void;
  /** `declarations` is what differs from the parent's namespaces. The URI `""` takes a prefix out of scope. */
  startElement(name: QName, declarations: Namespaces): void;
  attribute(name: QName, value: string): void;
  endElement(): void;
  text(text: string): void;
  /** Text that a serializer should write as it is. A receiver that lacks this takes it as any other text. */
  unescapedText?(text: string): void;
  comment(text: string): void;
  processingInstruction(target: string, data: string): void;
}

export const NO_NAMESPACES: Namespaces = new Map();

export function sendUnescaped(text: string, receiver: Receiver): void {
  if (receiver.unescapedText === undefined) receiver.text(text);
  else receiver.unescapedText(text);
}
