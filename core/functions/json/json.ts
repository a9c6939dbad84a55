/**
 * The functions that parse JSON, and convert it to and from XML.
 * @module
 */
import { checkItems, filling } from "../../base/budget.ts";
import { fail, quote } from "../../base/error.ts";
import type { MemoryMeter } from "../../base/memory_meter.ts";
import { type Namespaces, NS, QName } from "../../base/qname.ts";
import { settle } from "../../base/retry.ts";
import type { Call } from "../../expr/dynamic_context.ts";
import { buildTree } from "../../tree/builder.ts";
import type { TreeNode } from "../../tree/node.ts";
import { ArrayItem } from "../../values/array.ts";
import { double } from "../../values/atomic/atomic.ts";
import { stringValue } from "../../values/atomize.ts";
import { firstOf, type FunctionItem, type Item } from "../../values/items.ts";
import { MapBuilder, type MapItem } from "../../values/map.ts";
import { NO_NAMESPACES, type Receiver } from "../../values/receiver.ts";
import { xs } from "../../values/types/atomic_types.ts";
import { type ItemType, one } from "../../values/types/sequence_type.ts";
import { readText } from "../context/resources.ts";
import { type Builtin, define, defineContextual } from "../define.ts";
import { OptionsMap } from "../options.ts";
import { type JsonContainer, type JsonHandler, parseJson } from "./json_parser.ts";
import { normalizeJsonEscapes, unescapeJson } from "./json_strings.ts";
import { xmlToJson } from "./xml_to_json.ts";

const FALLBACK: ItemType = { kind: "function", signature: { parameters: [one(xs.string)], result: one(xs.string) } };

/** Functions on JSON data (F&O 3.1, section 17.5). */
export const jsonFunctions: readonly Builtin[] = [
  define(
    "fn:parse-json($json-text as xs:string?, $options as map(*) := ()) as item()?",
    (text?: string, options?: MapItem) => text === undefined ? undefined : jsonToItem(text, new OptionsMap(options)),
    { waits: true },
  ),
  defineContextual(
    "fn:json-doc($href as xs:string?, $options as map(*) := ()) as item()?",
    (call, href?: string, options?: MapItem) =>
      href === undefined ? undefined : jsonToItem(readText(call, href), new OptionsMap(options)),
    { waits: true },
  ),
  defineContextual(
    "fn:json-to-xml($json-text as xs:string?, $options as map(*) := ()) as document-node()?",
    (call, text?: string, options?: MapItem) =>
      text === undefined ? undefined : jsonToXml(call, text, new OptionsMap(options)),
    { createsNodes: true, waits: true },
  ),
  define(
    "fn:xml-to-json($input as node()?, $options as map(*) := ()) as xs:string?",
    (node?: TreeNode, options?: MapItem) => node && xmlToJson(node, new OptionsMap(options).boolean("indent") ?? false),
  ),
];

function jsonToItem(text: string, options: OptionsMap): Item | undefined {
  const duplicates = options.choice("duplicates", ["use-first", "use-last", "reject"], "FOJS0005") ?? "use-first";
  return filling(new ItemBuilder(duplicates), (builder) => parseJson(text, stringDecoder(options), builder)).result;
}

function jsonToXml(call: Call, text: string, options: OptionsMap): TreeNode {
  const schemas = !options.boolean("validate") ? undefined : call.staticContext.schemas ??
    fail("FOJS0004", 'The option "validate" needs a schema-aware processor');
  const duplicates = options.choice("duplicates", ["retain", "use-first", "reject"], "FOJS0005") ??
    (schemas ? "reject" : "retain");
  if (schemas && duplicates === "retain") {
    fail("FOJS0005", "Duplicates cannot be retained in a result that is validated");
  }
  const decode = stringDecoder(options);
  const document = buildTree((receiver) => {
    receiver.startDocument();
    parseJson(text, decode, new XmlWriter(receiver, duplicates, options.boolean("escape") ?? false));
    receiver.endDocument();
  }, call.staticContext.baseUri);
  return schemas?.validateResult(document) ?? document;
}

/** Reads the options that the JSON parsing functions share. */
function stringDecoder(options: OptionsMap): (content: string) => string {
  // Which deviations "liberal" accepts is left to the processor, and here there are none; its type is still checked.
  options.boolean("liberal");
  const fallback = options.item<FunctionItem>("fallback", FALLBACK);
  if (options.boolean("escape")) {
    if (fallback !== undefined) fail("FOJS0005", 'The option "fallback" cannot be used when "escape" is true');
    return normalizeJsonEscapes;
  }
  const replace = (escape: string): string =>
    fallback === undefined ? "\ufffd" : stringValue(firstOf(settle(() => fallback.call([escape])))!);
  return (content) => unescapeJson(content, replace);
}

function duplicateKey(key: string): never {
  return fail("FOJS0003", `The key ${quote(key)} occurs twice in a JSON object`);
}

/** Makes maps and arrays. */
class ItemBuilder implements JsonHandler {
  result: Item | undefined;
  readonly #open: { readonly content: MapBuilder | (Item | undefined)[]; readonly key: string | undefined }[] = [];

  constructor(readonly duplicates: "use-first" | "use-last" | "reject") {}

  start(container: JsonContainer, key: string | undefined): void {
    this.#open.push({ content: container === "map" ? new MapBuilder() : [], key });
  }

  end(): void {
    // An array that has grown has room for at least this many members, which a copy gives back.
    const SHORT_ARRAY = 17;
    const { content, key } = this.#open.pop()!;
    this.#add(
      Array.isArray(content) ? ArrayItem.of(content.length < SHORT_ARRAY ? content.slice() : content) : content.build(),
      key,
    );
  }

  scalar(type: string, text: string, key: string | undefined): void {
    if (type === "string") this.#add(text, key);
    else if (type === "number") this.#add(double(Number(text)), key);
    else this.#add(type === "boolean" ? text === "true" : undefined, key);
  }

  measure(meter: MemoryMeter): number {
    for (const { content } of this.#open) meter.add(content);
    meter.visits += this.#open.length;
    return 80 * this.#open.length;
  }

  #add(item: Item | undefined, key: string | undefined): void {
    const content = this.#open.at(-1)?.content;
    if (content === undefined) this.result = item;
    else if (Array.isArray(content)) checkItems(content.push(item));
    else if (this.duplicates === "use-last") content.set(key!, item);
    else if (!content.add(key!, item) && this.duplicates === "reject") duplicateKey(key!);
  }
}

const ELEMENTS = new Map(
  ["map", "array", "string", "number", "boolean", "null"].map((local) => [local, new QName(NS.fn, local)]),
);
const KEY = new QName("", "key");
const ESCAPED_KEY = new QName("", "escaped-key");
const ESCAPED = new QName("", "escaped");
const ROOT_NAMESPACES: Namespaces = new Map([["", NS.fn]]);

/** Writes the XML representation of JSON (F&O 3.1, section 17.4.2). */
class XmlWriter implements JsonHandler {
  /** For each open element, the keys seen in it, where they matter. */
  readonly #open: (Set<string> | undefined)[] = [];
  /** How deep the parser is inside the value of a duplicate key that is being left out. */
  #skipping = 0;

  constructor(
    readonly receiver: Receiver,
    readonly duplicates: "retain" | "use-first" | "reject",
    readonly escape: boolean,
  ) {}

  start(container: JsonContainer, key: string | undefined): void {
    if (!this.#startElement(container, key)) this.#skipping++;
    else this.#open.push(container === "map" && this.duplicates !== "retain" ? new Set() : undefined);
  }

  end(): void {
    if (this.#skipping > 0) {
      this.#skipping--;
      return;
    }
    this.#open.pop();
    this.receiver.endElement();
  }

  scalar(type: string, text: string, key: string | undefined): void {
    if (!this.#startElement(type, key)) return;
    if (this.escape && text.includes("\\")) this.receiver.attribute(ESCAPED, "true");
    if (type !== "null" && text !== "") this.receiver.text(text);
    this.receiver.endElement();
  }

  /** Returns false, having written nothing, for a value that is left out. */
  #startElement(type: string, key: string | undefined): boolean {
    if (this.#skipping > 0) return false;
    const seen = this.#open.at(-1);
    if (seen?.has(key!)) return this.duplicates === "reject" && duplicateKey(key!);
    seen?.add(key!);
    this.receiver.startElement(ELEMENTS.get(type)!, this.#open.length === 0 ? ROOT_NAMESPACES : NO_NAMESPACES);
    if (key !== undefined) {
      this.receiver.attribute(KEY, key);
      if (this.escape && key.includes("\\")) this.receiver.attribute(ESCAPED_KEY, "true");
    }
    return true;
  }
}
