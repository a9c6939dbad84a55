import type { TextResource } from "../expr/dynamic_context.ts";
import { type DocumentLimits, parseDocument, type ParseOptions as ReaderOptions } from "../tree/parse.ts";
import { XmlReader } from "../tree/reader.ts";
import { callHost } from "./host_calls.ts";
import { misuse } from "./misuse.ts";
import { type XmlNode, xmlNodeOf } from "./node.ts";
import { checkLimits, type Resolver } from "./options.ts";

/** How a document is read. */
export interface ParseOptions {
  /** The document's URI, against which relative URIs in it are resolved. */
  readonly baseUri?: string | URL;
  readonly limits?: DocumentLimits;
  /** Supplies external entities and DTDs, with the kind `"entity"`. Without it none is read. */
  readonly resolve?: Resolver;
  /** Keep the line and column of each node. */
  readonly locations?: boolean;
  /** Refuse the slips that are forgiven by default, such as blank lines before the XML declaration. */
  readonly strict?: boolean;
}

/**
 * Parses XML, given as text or as bytes in any encoding that it declares. The document need not be freed.
 *
 * ```ts
 * import { parseXml } from "@xylem/xpath";
 *
 * const [greeting] = parseXml("<greeting to='world'/>").children;
 * console.assert(greeting.getAttribute("to") === "world");
 * ```
 */
export function parseXml(input: string | Uint8Array, options?: ParseOptions): XmlNode {
  const text = (input as unknown) instanceof ArrayBuffer ? new Uint8Array(input as unknown as ArrayBuffer) : input;
  if (typeof text !== "string" && !(text instanceof Uint8Array)) {
    misuse("The XML to parse", "a string or a Uint8Array", input);
  }
  return xmlNodeOf(parseDocument(text, options && readerOptions(options)));
}

/** Parses XML as it arrives, in chunks that may be split anywhere. */
export async function parseXmlStream(
  input: ReadableStream<Uint8Array> | AsyncIterable<Uint8Array>,
  options: ParseOptions = {},
): Promise<XmlNode> {
  const reader = new XmlReader(readerOptions(options));
  try {
    for await (const chunk of input) reader.write(chunk);
    return xmlNodeOf(reader.end());
  } finally {
    reader.abort();
  }
}

export function readerOptions({ baseUri, limits, resolve, locations, strict }: ParseOptions): ReaderOptions {
  const uri = baseUri?.toString();
  const resolveEntity = resolve &&
    ((entity: string): TextResource | undefined =>
      textResource(callHost("resolve", () => resolve(entity, "entity"), "FODC0006"), "entity"));
  return { baseUri: uri, documentUri: uri, limits: checkLimits(limits), locations, strict, resolveEntity };
}

/** What `resolve` returned, checked. */
export function textResource(answer: unknown, kind: string): TextResource | undefined {
  if (answer === undefined || answer === null) return undefined;
  const isText = typeof answer === "string" || answer instanceof Uint8Array ||
    (answer as { bytes?: unknown }).bytes instanceof Uint8Array;
  return isText
    ? answer as TextResource
    : misuse(`What resolve returns for the kind "${kind}"`, "a string, a Uint8Array or { bytes, encoding }", answer);
}
