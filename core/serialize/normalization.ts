/**
 * Sequence normalization, which makes one document of a result for the XML, HTML and text methods.
 * @module
 */
import { spend } from "../base/budget.ts";
import { ArrayItem } from "../values/array.ts";
import { isAtomic } from "../values/atomic/atomic.ts";
import { atomicToString } from "../values/atomic/lexical.ts";
import { isItems, type Item, NodeItem, type Value } from "../values/items.ts";
import type { Receiver } from "../values/receiver.ts";
import { HtmlWriter } from "./html.ts";
import { type Group, walk } from "./nesting.ts";
import type { Emit } from "./output.ts";
import { type SerializationParameters, XSLT_1_WRITER } from "./parameters.ts";
import { ItemSerializer, notSerializable, sendContent } from "./serializer.ts";
import { type DocumentWriter, TextJoiner, TextWriter } from "./text.ts";
import { XhtmlWriter } from "./xhtml.ts";
import { XmlWriter } from "./xml.ts";

/** The writer for `method`: `text`, `html`, `xhtml`, or else XML. */
export function documentWriter(parameters: SerializationParameters, emit: Emit): DocumentWriter {
  const { method, "normalization-form": form = "none" } = parameters;
  const Writer = method === "text"
    ? TextWriter
    : method === "html"
    ? HtmlWriter
    : method === "xhtml"
    ? XhtmlWriter
    : XmlWriter;
  const writer = parameters[XSLT_1_WRITER]?.(parameters, emit) ?? new Writer(parameters, emit);
  return form === "none" ? writer : new TextJoiner(writer);
}

/** Sequence normalization (Serialization 3.1, section 2): makes one document of the items, for a writer. */
export class NormalizingSerializer extends ItemSerializer {
  readonly #writer: DocumentWriter;
  readonly #separator: string | undefined;
  #previous: "atomic" | "node" | undefined;

  constructor(parameters: SerializationParameters, emit: Emit) {
    super();
    this.#writer = documentWriter(parameters, emit);
    this.#separator = parameters["item-separator"];
  }

  item(item: Item): void {
    spend(1);
    if (isAtomic(item)) {
      this.#separate("atomic");
      const text = atomicToString(item);
      if (text !== "") this.#writer.text(text);
    } else if (item instanceof NodeItem) sendContent(item, this.startItem());
    else if (item instanceof ArrayItem) walk(item, (value) => this.#flatten(value));
    else notSerializable(item);
  }

  end(): void {
    this.#writer.end();
  }

  protected startItem(): Receiver {
    this.#separate("node");
    return this.#writer;
  }

  protected endItem(): void {}

  #flatten(value: Value): Group | undefined {
    if (isItems(value)) return { size: value.length, member: (index) => value.at(index) };
    if (value instanceof ArrayItem) return { size: value.size, member: (index) => value.get(index + 1) };
    if (value !== undefined) this.item(value);
  }

  #separate(next: "atomic" | "node"): void {
    const previous = this.#previous;
    this.#previous = next;
    if (previous === undefined) return;
    const separator = this.#separator ?? (previous === "atomic" && next === "atomic" ? " " : "");
    if (separator !== "") this.#writer.text(separator);
  }
}
