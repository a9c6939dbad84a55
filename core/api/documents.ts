/**
 * The public functions that read documents: from text, bytes, streams and snapshots.
 * @module
 */
import type { XylemError } from "../base/error.ts";
import type { TextResource } from "../expr/dynamic_context.ts";
import { setKernelBudget } from "../tree/kernel/memory.ts";
import type { TreeNode } from "../tree/node.ts";
import { readSnapshot, writeSnapshot } from "../tree/snapshot.ts";
import { decodeTextFile } from "../xml/encoding.ts";
import type { DocumentLimits, ParseOptions as ReaderOptions } from "../xml/parse.ts";
import { XmlReader } from "../xml/reader.ts";
import { PathNode, Sieve } from "../xml/sieve.ts";
import { withInclusions } from "../xml/xinclude.ts";
import type { Expression } from "./expression.ts";
import { callHost } from "./hosting/host_calls.ts";
import { storedBytes } from "./hosting/stored_bytes.ts";
import { askResolver } from "./hosting/text_resource.ts";
import { sieveFor } from "./keep_for.ts";
import { misuse, textOrBytes } from "./misuse.ts";
import { treeNodeOf, XmlNode, xmlNodeOf } from "./node.ts";
import { checkLimits, type Resolver } from "./options.ts";
import { webChunks } from "./web_chunks.ts";
import { selectForPointer } from "./xpointer_engine.ts";

/** How a document is read. */
export interface ParseOptions {
  /** The document's URI, against which relative URIs in it are resolved. */
  readonly baseUri?: string | URL;
  /** The encoding of bytes, as the charset of an HTTP header gives it. Only a byte-order mark overrides it. */
  readonly encoding?: string | null;
  readonly limits?: DocumentLimits;
  /** Supplies external entities and DTDs, with the kind `"entity"`, and inclusions. Without it none is read. */
  readonly resolve?: Resolver;
  /** Process XInclude, through `resolve`. `keepFor` then has no effect. */
  readonly xinclude?: boolean;
  /** Drop the white space in the elements that the DTD says hold only elements, as Saxon does. */
  readonly stripIgnorableWhitespace?: boolean;
  /** Keep the line and column of each node. */
  readonly locations?: boolean;
  /** Throw for the mistakes that are accepted by default, such as blank lines before the XML declaration. */
  readonly strict?: boolean;
  /** Accept a bare `&`, the named entities of HTML 4, and forbidden characters, each of which becomes U+FFFD. */
  readonly recover?: boolean;
  /** Gets each fault that `recover` accepts, with its line and column. */
  readonly onWarning?: (warning: XylemError) => void;
  /** Keep only the parts of the document that these can see. Any other expression may then give a wrong answer. */
  readonly keepFor?: readonly Expression[];
}

/** XML in chunks: a web stream, or anything else that `for await` can read, such as a stream of Node's. */
export type XmlStream = ReadableStream<Uint8Array> | AsyncIterable<Uint8Array> | AsyncIterable<string>;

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
  const text = textOrBytes("The XML to parse", input);
  return finishDocument(readerFor(options).end(text), options);
}

/**
 * Parses XML as it arrives, in chunks that may be split anywhere. After an error the stream is cancelled.
 *
 * ```ts
 * import { compile, parseXmlStream } from "@xylem/xpath";
 *
 * const total = compile("sum(//item/@price)");
 * const response = new Response("<shop><item price='12'>Fern</item><item price='4'>Moss</item></shop>");
 * console.assert(total.first(await parseXmlStream(response.body!, { keepFor: [total] })) === 16);
 * ```
 */
export async function parseXmlStream(input: XmlStream, options?: ParseOptions): Promise<XmlNode> {
  const reader = readerFor(options);
  try {
    for await (const chunk of chunksOf(input)) reader.write(chunk);
    return finishDocument(reader.end(), options);
  } finally {
    reader.abort();
  }
}

/**
 * The namespaces that the root element declares, read from the start of a document, or `undefined` if its start tag is
 * not all there. With them, the expressions for `keepFor` can be compiled before the document is parsed.
 *
 * ```ts
 * import { rootNamespaces } from "@xylem/xpath";
 *
 * console.assert(rootNamespaces("<feed xmlns='urn:feed'><entry><tit")?.[""] === "urn:feed");
 * ```
 */
export function rootNamespaces(
  start: string | Uint8Array,
  options?: Omit<ParseOptions, "keepFor">,
): Record<string, string> | undefined {
  if (typeof start !== "string" && !(start instanceof Uint8Array)) {
    misuse("The start of the XML", "a string or a Uint8Array", start);
  }
  let found: Record<string, string> | undefined;
  const sieve = new Sieve((namespaces) => {
    found = Object.fromEntries(namespaces);
    return new PathNode();
  });
  const reader = readerFor(options, sieve);
  try {
    reader.write(start);
  } finally {
    reader.abort();
  }
  return found;
}

/**
 * Decodes a text file as `unparsed-text()` does: by its byte-order mark, or else as `encoding`, which defaults to UTF-8.
 * A byte that is not in the encoding throws `FOUT1190`, with its line and column.
 */
export function decodeText(bytes: Uint8Array, encoding?: string): string {
  if (!(bytes instanceof Uint8Array)) misuse("The text to decode", "a Uint8Array", bytes);
  if (encoding !== undefined && typeof encoding !== "string") misuse("An encoding", "a string", encoding);
  return decodeTextFile(bytes, encoding);
}

/**
 * Sets how many bytes of documents stay in WebAssembly's memory, which never shrinks: 32 MiB at first. Past that, the
 * least recently used move to arrays that JavaScript can collect, and move back when they are needed.
 */
export function setMemoryBudget(bytes: number): void {
  setKernelBudget(
    typeof bytes === "number" && bytes >= 0 ? bytes : misuse("The memory budget", "a number, 0 or more", bytes),
  );
}

/**
 * The tree that a node is in, as bytes that {@link restore} opens faster than the XML can be parsed.
 *
 * ```ts
 * import { parseXml, restore, snapshot } from "@xylem/xpath";
 *
 * const stored = snapshot(parseXml("<greeting to='world'/>"));
 * console.assert(restore(stored).children[0].getAttribute("to") === "world");
 * ```
 */
export function snapshot(document: XmlNode): Uint8Array<ArrayBuffer> {
  if (!(document instanceof XmlNode)) misuse("What snapshot() is given", "an XmlNode", document);
  const node = treeNodeOf(document);
  if (node.rank !== 0) misuse("What snapshot() is given", "a node other than a namespace node", document);
  return writeSnapshot(node);
}

/** The node that {@link snapshot} was given, in a copy of its tree. Cut, corrupt or newer bytes raise `XYLM0005`. */
export function restore(bytes: Uint8Array | ArrayBuffer): XmlNode {
  return xmlNodeOf(readSnapshot(storedBytes(bytes)));
}

/** The chunks of a stream, checked. Each holds until the next is asked for. Leaving them early cancels it. */
export function chunksOf(input: XmlStream): AsyncIterable<Uint8Array | string> {
  const isWebStream = typeof (input as ReadableStream)?.getReader === "function";
  if (!isWebStream && !(Symbol.asyncIterator in Object(input))) {
    misuse("The XML to parse", "a ReadableStream or an async iterable", input, "parseXml() takes a string or bytes.");
  }
  if ((input as ReadableStream).locked) misuse("The stream to parse", "one that is not being read already", input);
  return checkedChunks(isWebStream ? webChunks(input as ReadableStream) : input);
}

async function* checkedChunks(chunks: AsyncIterable<unknown>): AsyncIterable<Uint8Array | string> {
  let type: string | undefined;
  for await (const chunk of chunks) {
    const isChunk = typeof chunk === "string" || chunk instanceof Uint8Array;
    yield isChunk && typeof chunk === (type ??= typeof chunk)
      ? chunk
      : misuse("A chunk of XML", "a Uint8Array, or a string if all are", chunk);
  }
}

/** The reader of the document itself. What that includes or refers to has an encoding of its own. */
export function readerFor(options: ParseOptions | undefined, sieve?: Sieve): XmlReader {
  if (!options && !sieve) return new XmlReader();
  const encoding = options?.encoding || undefined;
  if (encoding !== undefined && typeof encoding !== "string") misuse("The option encoding", "a string", encoding);
  const reading = readerOptions(options ?? {});
  return new XmlReader(sieve ? { ...reading, sieve } : reading, { encoding });
}

/** `ask` calls the host, and is for a caller that can wait. */
export function readerOptions(options: ParseOptions, ask: typeof callHost = callHost): ReaderOptions {
  const { baseUri, limits, resolve, locations, strict, recover, onWarning, keepFor, xinclude } = options;
  const uri = baseUri?.toString();
  const resolveEntity = resolve && ((entity: string, publicId?: string): TextResource | undefined => {
    const [answer, request] = askResolver(ask, resolve, [entity, "entity", publicId], "FODC0006");
    return request.text(answer, "entity");
  });
  const sieve = keepFor === undefined || xinclude ? undefined : sieveFor(keepFor);
  return {
    baseUri: uri,
    documentUri: uri,
    limits: checkLimits(limits),
    locations,
    strict,
    recover,
    onWarning: onWarning && ((warning) => callHost("onWarning", () => void onWarning(warning))),
    stripIgnorableWhitespace: options.stripIgnorableWhitespace,
    resolveEntity,
    sieve,
  };
}

/** A parsed document as the caller gets it: with its inclusions, if they are asked for. */
export function finishDocument(document: TreeNode, options: ParseOptions | undefined): XmlNode {
  if (!options?.xinclude) return xmlNodeOf(document);
  const included = withInclusions(document, { ...readerOptions(options), locations: true }, {
    read(uri, kind) {
      const [answer, request] = askResolver(callHost, options.resolve, [uri, kind], "FODC0002");
      return answer instanceof XmlNode && kind === "document" ? treeNodeOf(answer) : request.text(answer, kind);
    },
    select: selectForPointer,
  });
  return xmlNodeOf(included);
}
