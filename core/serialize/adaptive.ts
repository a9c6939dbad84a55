/**
 * The adaptive output method, which can write any item.
 * @module
 */
import { NS, type QName } from "../base/qname.ts";
import { ArrayItem } from "../values/array.ts";
import { type Atomic, isAtomic, payloadOf, typeOf } from "../values/atomic/atomic.ts";
import { atomicToString, scientificNotation } from "../values/atomic/lexical.ts";
import { firstOf, type FunctionItem, type Item, itemsOf, lengthOf, NodeItem, type Value } from "../values/items.ts";
import { MapItem } from "../values/map.ts";
import type { Receiver } from "../values/receiver.ts";
import { characterReference, Characters, type Expand, SPECIAL_IN_ATTRIBUTE } from "./characters.ts";
import { type Group, walk } from "./nesting.ts";
import { documentWriter } from "./normalization.ts";
import { type Emit, TextOutput } from "./output.ts";
import type { SerializationParameters } from "./parameters.ts";
import { ItemSerializer, sendContent } from "./serializer.ts";
import type { DocumentWriter } from "./text.ts";

/** The adaptive output method (Serialization 3.1, section 10): any item, much as a query would write it. */
export class AdaptiveSerializer extends ItemSerializer {
  readonly #parameters: SerializationParameters;
  readonly #output: TextOutput;
  readonly #literal: Expand;
  readonly #expandString: Expand;
  readonly #expandAttribute: Expand;
  #nodeWriter: DocumentWriter | undefined;
  #hasItem = false;

  constructor(parameters: SerializationParameters, emit: Emit) {
    super();
    const characters = new Characters(parameters);
    this.#parameters = parameters;
    this.#output = new TextOutput(emit);
    this.#literal = characters.literal;
    this.#expandString = characters.expander(
      /"/u,
      (character) => character === '"' ? '""' : characterReference(character),
    );
    this.#expandAttribute = characters.expander(
      SPECIAL_IN_ATTRIBUTE,
      (character) => characterReference(character, true),
    );
  }

  item(item: Item): void {
    this.#separate();
    walk(item, (value) => this.#visit(value));
  }

  end(): void {
    this.#output.flush();
  }

  protected startItem(): Receiver {
    this.#separate();
    return this.#startNode();
  }

  protected endItem(): void {
    this.#nodeWriter!.end();
  }

  protected override loneAttribute(name: QName, value: string): void {
    this.#separate();
    this.#writeAttribute(name.toString(), value);
  }

  #write(text: string): void {
    this.#output.write(this.#literal(text));
  }

  #separate(): void {
    if (this.#hasItem) this.#write(this.#parameters["item-separator"] ?? "\n");
    this.#hasItem = true;
  }

  #startNode(): Receiver {
    return this.#nodeWriter = documentWriter(this.#parameters, (chunk) => this.#output.write(chunk));
  }

  #writeAttribute(name: string, value: string): void {
    this.#write(`${name}="${this.#expandAttribute(value)}"`);
  }

  #visit(value: Value): Group | undefined {
    if (lengthOf(value) !== 1) return this.#group("(", ")", lengthOf(value), (index) => itemsOf(value).at(index));
    const item = firstOf(value)!;
    if (item instanceof ArrayItem) return this.#group("[", "]", item.size, (index) => item.get(index + 1));
    if (item instanceof MapItem) {
      const entries = item.entries();
      return this.#group("map{", "}", entries.length, (index) => {
        this.#write(`${this.#atomic(entries[index].key)}:`);
        return entries[index].value;
      });
    }
    if (item instanceof NodeItem) this.#writeNode(item);
    else this.#write(isAtomic(item) ? this.#atomic(item) : functionReference(item));
  }

  #group(open: string, close: string, size: number, member: (index: number) => Value): Group {
    this.#write(open);
    return {
      size,
      member: (index) => {
        if (index > 0) this.#write(",");
        return member(index);
      },
      close: () => this.#write(close),
    };
  }

  #writeNode(node: NodeItem): void {
    const { kind, name } = node;
    if (kind === "attribute") this.#writeAttribute(name!.toString(), node.stringValue);
    else if (kind === "namespace") {
      this.#writeAttribute(name === undefined ? "xmlns" : `xmlns:${name}`, node.stringValue);
    } else {
      sendContent(node, this.#startNode());
      this.endItem();
    }
  }

  #atomic(atomic: Atomic): string {
    const { family } = typeOf(atomic);
    const text = atomicToString(atomic);
    switch (family) {
      case "string":
      case "untypedAtomic":
      case "anyURI":
        return `"${this.#expandString(text)}"`;
      case "boolean":
        return `${text}()`;
      case "integer":
      case "decimal":
        return text;
      case "double":
        return Number.isFinite(payloadOf(atomic)) ? doubleLiteral(payloadOf(atomic)) : text;
      case "QName":
      case "NOTATION":
        return expandedName(payloadOf(atomic));
      default:
        return `xs:${family}("${text}")`;
    }
  }
}

/** As the picture `0.0##########################e0` has it. */
function doubleLiteral(value: number): string {
  return (Object.is(value, -0) ? "-" : "") + scientificNotation(value, "e");
}

function expandedName({ uri, local }: QName): string {
  return `Q{${uri}}${local}`;
}

function functionReference({ name, arity }: FunctionItem): string {
  if (name === undefined) return `(anonymous-function)#${arity}`;
  const prefix = (["fn", "math", "map", "array", "xs"] as const).find((prefix) => NS[prefix] === name.uri);
  return `${prefix === undefined ? expandedName(name) : `${prefix}:${name.local}`}#${arity}`;
}
