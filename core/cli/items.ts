/**
 * How the items of a result are printed.
 * @module
 */
import type { Sequence } from "../../mod.ts";
import { itemsOfSequence } from "../api/held_items.ts";
import { currentBudget, within } from "../base/budget.ts";
import { createSerializer, type SerializationParameters } from "../serialize/mod.ts";
import { TreeNode } from "../tree/node.ts";
import { ArrayItem } from "../values/array.ts";
import { isAtomic } from "../values/atomic/atomic.ts";
import { stringValue } from "../values/atomize.ts";
import { arrayOf, firstOf, type Item, itemsOf, lengthOf, type Value } from "../values/items.ts";
import { MapBuilder, MapItem } from "../values/map.ts";
import type { CommandLine } from "./arguments.ts";
import { hasColour, onTerminal, paint, print, STDOUT } from "./terminal.ts";

const LINE_FEED = 0x0a;
const XML_TOKEN = /<!--.*?-->|<\?.*?\?>|<[^>]+>/gs;
const JSON_STRING = /("(?:[^"\\]|\\.)*")(\s*:)?/g;

/** Prints each item on a line of its own, after `label` if there is one. */
export function printItems(result: Sequence, invocation: CommandLine, label?: string): void {
  const items = itemsOfSequence(result);
  const before = label === undefined ? "" : `${paint("magenta", label)}:`;
  const after = invocation.has("null") ? "\0" : "\n";
  const [asText, asJson, indent] = [invocation.has("text"), invocation.has("json"), invocation.has("indent")];
  within(currentBudget(), () => {
    for (let i = 0; i < items.length; i++) {
      const item = items.at(i)!;
      print(before);
      if (asJson || item instanceof MapItem || item instanceof ArrayItem) {
        printSerialized(forJson(item, asText), { method: "json", indent }, colourJson);
      } else if (isAtomic(item) || (item instanceof TreeNode && isText(item, asText))) print(stringValue(item));
      else printSerialized(item, { method: item instanceof TreeNode ? "xml" : "adaptive", indent }, colourXml);
      print(after);
    }
  });
}

function isText({ kind }: TreeNode, asText: boolean): boolean {
  return asText || kind === "text" || kind === "attribute" || kind === "namespace";
}

function printSerialized(item: Item, parameters: SerializationParameters, colour: (text: string) => string): void {
  // Colour needs whole tokens, and a chunk may end anywhere.
  let whole = "";
  const serializer = createSerializer(parameters, hasColour(STDOUT) ? (chunk) => void (whole += chunk) : print);
  serializer.item(item);
  serializer.end();
  if (whole !== "") print(colour(whole));
}

/** The JSON method refuses attributes, and several items where one value is expected. They become text and arrays. */
function forJson(item: Item, asText: boolean): Item {
  const member = (value: Value): Value =>
    lengthOf(value) > 1
      ? ArrayItem.of(arrayOf(itemsOf(value)).map((each) => forJson(each, asText)))
      : lengthOf(value) === 1
      ? forJson(firstOf(value)!, asText)
      : value;
  if (item instanceof TreeNode) return isText(item, asText) ? item.stringValue : item;
  if (item instanceof ArrayItem) return ArrayItem.of(item.members().map(member));
  if (!(item instanceof MapItem)) return item;
  const map = new MapBuilder();
  for (const { key, value } of item.entries()) map.set(key, member(value));
  return map.build();
}

function colourXml(xml: string): string {
  return xml.replace(
    XML_TOKEN,
    (token) =>
      /^<[!?]/.test(token)
        ? paint("dim", token)
        : token.split(/("[^"]*")/).map((part, i) => paint(i % 2 === 0 ? "blue" : "green", part)).join(""),
  );
}

function colourJson(json: string): string {
  return json.replace(JSON_STRING, (_, text, colon) => paint(colon ? "blue" : "green", text) + (colon ?? ""));
}

/** Prints a serialized result. Only on a terminal is anything added: the end of its last line. */
export async function printStream(stream: ReadableStream<Uint8Array>): Promise<void> {
  let last: number | undefined;
  for await (const chunk of stream) {
    print(chunk);
    last = chunk.at(-1);
  }
  if (onTerminal(STDOUT) && last !== undefined && last !== LINE_FEED) print("\n");
}
