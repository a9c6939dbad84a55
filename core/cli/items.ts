/**
 * How the items of a result are printed.
 * @module
 */
import { compile, type Expression, type ItemKind, type Sequence } from "../../mod.ts";
import type { CommandLine } from "./arguments.ts";
import { hasColour, onTerminal, paint, print, STDOUT } from "./terminal.ts";

const LINE_FEED = 0x0a;
const XML_TOKEN = /<!--.*?-->|<\?.*?\?>|<[^>]+>/gs;
const JSON_STRING = /("(?:[^"\\]|\\.)*")(\s*:)?/g;

const TEXT_KINDS: readonly ItemKind[] = ["text", "attribute", "namespace"];

/** The JSON method refuses attributes, and several items where one value is expected. They become text and arrays. */
const FOR_JSON = `
  declare variable $items external;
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
  $items ! local:value(.)`;
/** What is printed has been computed already, within its own limits. */
const NO_LIMITS = { items: Infinity, bytes: Infinity, memory: Infinity, depth: Infinity };
/** Items are read so many at a time, which shares the cost of a call and still holds little. */
const BATCH = 1024;

/** How the items of some kind are printed: as their string values, by an output method, or converted for JSON first. */
type Style = "string" | "xml" | "adaptive" | "json" | "json string" | "json value";

interface LineFormat {
  readonly before: string;
  readonly after: string;
  readonly asText: boolean;
  readonly indent: boolean;
  readonly fromJson: boolean;
}

/** The control characters of XML 1.1 are written as references. */
const WITH_CONTROLS = { version: "1.1", "omit-xml-declaration": true };

let jsonQuery: Expression | undefined;

function styleOf(kind: ItemKind, asText: boolean, asJson: boolean): Style {
  if (kind === "map" || kind === "array") return "json value";
  if (kind === "atomic" || kind === "function") return asJson ? "json" : kind === "atomic" ? "string" : "adaptive";
  if (asText || TEXT_KINDS.includes(kind)) return asJson ? "json string" : "string";
  return asJson ? "json" : "xml";
}

/**
 * Prints each item on a line of its own, after `label` if there is one. Numbers that are `fromJson` are written as JSON
 * has them, without the exponent that XPath gives a double from a million on.
 */
export function printItems(result: Sequence, invocation: CommandLine, label?: string, fromJson: boolean = false): void {
  const line = {
    before: label === undefined ? "" : `${paint("magenta", label)}:`,
    after: invocation.has("null") ? "\0" : "\n",
    asText: invocation.has("text"),
    indent: invocation.has("indent"),
    fromJson,
  };
  const asJson = invocation.has("json");
  for (let offset = 0; offset < result.length; offset += BATCH) {
    const batch = result.length <= BATCH ? result : result.slice(offset, offset + BATCH);
    const styles = batch.kinds().map((kind) => styleOf(kind, line.asText, asJson));
    for (let start = 0, end = 1; start < styles.length; start = end++) {
      while (styles[end] === styles[start]) end++;
      printAlike(end - start === styles.length ? batch : batch.slice(start, end), styles[start], line);
    }
  }
}

function printAlike(
  items: Sequence,
  style: Style,
  { before, after, asText, indent, fromJson }: LineFormat,
): void {
  if (style === "string") {
    return stringsOf(items, (text, i) => {
      const number = fromJson && text.includes("E") && items.at(i);
      print(before + (typeof number === "number" ? number : text) + after);
    });
  }
  if (style === "json string") {
    return stringsOf(items, (text) => print(before + paint("green", jsonString(text)) + after));
  }
  const isJson = style !== "xml" && style !== "adaptive";
  const values = style === "json value" ? forJson(items, asText) : items;
  // Colour needs whole tokens, and a chunk may end anywhere.
  let whole = "";
  const end = (index: number): void => {
    if (whole !== "") print(isJson ? colourJson(whole) : colourXml(whole));
    whole = "";
    print(index + 1 < values.length ? after + before : after);
  };
  print(before);
  const write = hasColour(STDOUT) ? (chunk: string) => void (whole += chunk) : print;
  values.serializeEach(write, end, { ...WITH_CONTROLS, method: isJson ? "json" : style, indent });
}

/** Many long strings may together pass the limit on memory, though each is within it. */
function stringsOf(items: Sequence, take: (text: string, index: number) => void): void {
  let strings: string[];
  try {
    strings = items.strings();
  } catch (error) {
    if (items.length === 1) throw error;
    for (let i = 0; i < items.length; i++) take(items.slice(i, i + 1).string(), i);
    return;
  }
  strings.forEach(take);
}

/** As the JSON method writes a string, which escapes a little more than JSON needs. */
function jsonString(text: string): string {
  return JSON.stringify(text).replace(
    /[/\x7f-\x9f]/g,
    (character) => character === "/" ? "\\/" : `\\u00${character.charCodeAt(0).toString(16).toUpperCase()}`,
  );
}

function forJson(items: Sequence, asText: boolean): Sequence {
  jsonQuery ??= compile(FOR_JSON, { language: "xquery" });
  return jsonQuery.evaluate(undefined, { variables: { items, "as-text": asText }, limits: NO_LIMITS });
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
