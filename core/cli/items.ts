/**
 * How the items of a result are printed.
 * @module
 */
import { compile, type Expression, type ItemKind, type Sequence, type SerializationParameters } from "../../mod.ts";
import type { CommandLine } from "./arguments.ts";
import { hasColour, onTerminal, paint, print, STDOUT } from "./terminal.ts";

const LINE_FEED = 0x0a;
const XML_TOKEN = /<!--.*?-->|<\?.*?\?>|<[^>]+>/gs;
const JSON_STRING = /("(?:[^"\\]|\\.)*")(\s*:)?/g;

const TEXT_KINDS: readonly ItemKind[] = ["text", "attribute", "namespace"];

/** The JSON method refuses attributes, and several items where one value is expected. They become text and arrays. */
const FOR_JSON = `
  declare variable $item external;
  declare variable $as-text as xs:boolean external;
  declare function local:value($value) {
    if (count($value) gt 1) then array { $value ! local:value(.) }
    else typeswitch ($value)
      case text() | attribute() | namespace-node() return string($value)
      case node() return if ($as-text) then string($value) else $value
      case array(*) return array:for-each($value, local:value#1)
      case map(*) return map:merge(map:for-each($value, function($key, $member) { map:entry($key, local:value($member)) }))
      default return $value
  };
  local:value($item)`;
/** What is printed has been computed already, within its own limits. */
const NO_LIMITS = { items: Infinity, bytes: Infinity, memory: Infinity, depth: Infinity };

let jsonQuery: Expression | undefined;

/** Prints each item on a line of its own, after `label` if there is one. */
export function printItems(result: Sequence, invocation: CommandLine, label?: string): void {
  const before = label === undefined ? "" : `${paint("magenta", label)}:`;
  const after = invocation.has("null") ? "\0" : "\n";
  const [asText, asJson, indent] = [invocation.has("text"), invocation.has("json"), invocation.has("indent")];
  const json = { method: "json", indent } as const;
  for (const item of result.items()) {
    const [kind] = item.kinds();
    const isText = kind === "atomic" || (kind !== "function" && asText) || TEXT_KINDS.includes(kind);
    print(before);
    if (kind === "map" || kind === "array") printSerialized(forJson(item, asText), json, colourJson);
    else if (asJson) printSerialized(isText && kind !== "atomic" ? forJson(item, asText) : item, json, colourJson);
    else if (isText) print(item.string());
    else printSerialized(item, { method: kind === "function" ? "adaptive" : "xml", indent }, colourXml);
    print(after);
  }
}

function printSerialized(item: Sequence, parameters: SerializationParameters, colour: (text: string) => string): void {
  // Colour needs whole tokens, and a chunk may end anywhere.
  if (hasColour(STDOUT)) print(colour(item.serialize(parameters)));
  else item.serializeTo(print, parameters);
}

function forJson(item: Sequence, asText: boolean): Sequence {
  jsonQuery ??= compile(FOR_JSON, { language: "xquery" });
  return jsonQuery.evaluate(undefined, { variables: { item, "as-text": asText }, limits: NO_LIMITS });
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
