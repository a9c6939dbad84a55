/**
 * Functions that give access to external information (F&O 3.1, section 14.6). All of it comes from the host's
 * `resolve`, and what has been read once stays the same for the rest of the evaluation.
 * @module
 */
import { checkBytes, checkItems, filling, forgive, isOrdinaryError, spend } from "../../base/budget.ts";
import { hex, NOT_XML_CHARACTER } from "../../base/characters.ts";
import { fail, quote } from "../../base/error.ts";
import { getOrCreate } from "../../base/lru.ts";
import { isValidUri, resolveIfPossible } from "../../base/uri.ts";
import type { Call, DynamicContext, Resources, TextResource } from "../../expr/dynamic_context.ts";
import { TreeNode } from "../../tree/node.ts";
import { stringValue } from "../../values/atomize.ts";
import type { Items } from "../../values/items.ts";
import { decodeTextFile } from "../../xml/encoding.ts";
import { parseDocument } from "../../xml/parse.ts";
import { type Builtin, defineContextual, defineReading } from "../define.ts";
import { parseOptions } from "../nodes/parsing.ts";

const ENCODING_NAME = /^[A-Za-z][\w.-]*$/;
const DECLARED_ENCODING = /^<\?xml\s[^>]*?encoding\s*=\s*["']([\w.-]+)/;

export const resourceFunctions: readonly Builtin[] = [
  defineReading(
    "fn:doc($uri as xs:string?) as document-node()?",
    (call, uri?: string) => uri === undefined ? undefined : readDocument(call, uri),
  ),
  defineReading(
    "fn:doc-available($uri as xs:string?) as xs:boolean",
    (call, uri?: string) => uri !== undefined && succeeds(() => readDocument(call, uri)),
  ),
  defineReading("fn:collection($arg as xs:string? := ()) as item()*", readCollection),
  defineReading(
    "fn:uri-collection($arg as xs:string? := ()) as xs:anyURI*",
    (call, uri?: string) =>
      Array.from(request(call, collectionUri(call, uri), "uri-collection", "FODC0002"), stringValue),
  ),
  defineReading(
    "fn:unparsed-text($href as xs:string?, $encoding as xs:string := ()) as xs:string?",
    (call, href?: string, encoding?: string) => href === undefined ? undefined : unparsedText(call, href, encoding),
  ),
  defineReading(
    "fn:unparsed-text-lines($href as xs:string?, $encoding as xs:string := ()) as xs:string*",
    (call, href?: string, encoding?: string) =>
      splitLines(href === undefined ? "" : unparsedText(call, href, encoding)),
  ),
  defineReading(
    "fn:unparsed-text-available($href as xs:string?, $encoding as xs:string := ()) as xs:boolean",
    (call, href?: string, encoding?: string) =>
      href !== undefined && succeeds(() => unparsedText(call, href, encoding)),
  ),
  defineContextual(
    "fn:environment-variable($name as xs:string) as xs:string?",
    (call, name: string) => call.dynamicContext.environment.get(name),
  ),
  defineContextual(
    "fn:available-environment-variables() as xs:string*",
    (call) => [...call.dynamicContext.environment.keys()],
  ),
];

/** What one evaluation has read: documents by URI, and texts by encoding and URI. */
function createCache(): { documents: Map<string, TreeNode>; texts: Map<string, string> } {
  return { documents: new Map(), texts: new Map() };
}

export function documentsRead(context: DynamicContext): TreeNode[] {
  return [...context.state(createCache).documents.values()];
}

function succeeds(read: () => unknown): boolean {
  try {
    read();
    return true;
  } catch (error) {
    forgive(error);
    return false;
  }
}

/** Resolves against the static base URI. Without one, the host gets the reference as it was written. */
export function absoluteUri(call: Call, reference: string, code: string): string {
  if (!isValidUri(reference)) fail(code, `${quote(reference)} is not a valid URI`);
  return resolveIfPossible(reference, call.staticContext.baseUri);
}

function request<Kind extends keyof Resources>(call: Call, uri: string, kind: Kind, code: string): Resources[Kind] {
  const resource = call.dynamicContext.resolve(uri, kind);
  if (resource !== undefined) return resource;
  const isDefault = uri === "" && kind.endsWith("collection");
  return fail(code, `Cannot find the ${isDefault ? `default ${kind}` : `${kind} ${JSON.stringify(uri)}`}`, {
    hint: `Only what the "resolve" option supplies can be read; it is asked with the kind "${kind}".`,
  });
}

/** `fn:doc` */
export function readDocument(call: Call, reference: string): TreeNode {
  const uri = absoluteUri(call, reference, "FODC0005");
  const { documents } = call.dynamicContext.state(createCache);
  let document = documents.get(uri);
  if (document === undefined) {
    // A host may well take a Windows path, so that is a fault only if it does not.
    if (uri.includes("\\") && call.dynamicContext.resolve(uri, "document") === undefined) {
      fail("FODC0005", `${quote(reference)} is not a valid URI`, { hint: "Write a path as in file:///c:/books.xml." });
    }
    const resource = request(call, uri, "document", "FODC0002");
    document = resource instanceof TreeNode ? resource : parseResource(call, uri, resource);
    if (document.kind !== "document") {
      fail("FODC0002", `The node given for ${JSON.stringify(uri)} is not a document node`);
    }
    documents.set(uri, document);
  }
  return document;
}

function parseResource(call: Call, uri: string, resource: TextResource): TreeNode {
  try {
    return parseDocument(resource, { ...parseOptions(call), baseUri: uri, documentUri: uri });
  } catch (error) {
    if (!isOrdinaryError(error)) throw error;
    const place = error.line === undefined ? "" : ` (line ${error.line}, column ${error.column})`;
    return fail("FODC0002", `Cannot parse ${JSON.stringify(uri)}${place}: ${error.description}`, { cause: error });
  }
}

function collectionUri(call: Call, reference: string | undefined): string {
  return reference === undefined ? "" : absoluteUri(call, reference, "FODC0004");
}

function readCollection(call: Call, reference?: string): Items {
  const items = request(call, collectionUri(call, reference), "collection", "FODC0002");
  // `doc(document-uri($d))` must be `$d` itself.
  const { documents } = call.dynamicContext.state(createCache);
  spend(items.length);
  for (const item of items) {
    if (!(item instanceof TreeNode)) continue;
    const uri = item.documentUri();
    if (uri !== undefined && !documents.has(uri)) documents.set(uri, item);
  }
  return items;
}

function unparsedText(call: Call, href: string, encoding: string | undefined): string {
  const text = readText(call, href, encoding);
  const offset = text.search(NOT_XML_CHARACTER);
  if (offset < 0) return text;
  const code = hex(text.charCodeAt(offset), 4);
  return fail(
    "FOUT1190",
    `The text ${JSON.stringify(href)} has U+${code}, which XML does not allow, at offset ${offset}`,
  );
}

/** A text resource, decoded, whatever characters it holds. */
export function readText(call: Call, href: string, encoding?: string): string {
  if (href.includes("#")) fail("FOUT1170", `The URI of a text cannot have a fragment identifier: ${quote(href)}`);
  const uri = absoluteUri(call, href, "FOUT1170");
  if (encoding !== undefined && !ENCODING_NAME.test(encoding)) {
    fail("FOUT1190", `${quote(encoding)} is not the name of an encoding`);
  }
  const { texts } = call.dynamicContext.state(createCache);
  const key = `${encoding ?? ""} ${uri}`;
  const text = getOrCreate(texts, key, () => decode(request(call, uri, "text", "FOUT1170"), encoding));
  checkBytes(text.length);
  spend(text.length >> 4);
  return text;
}

/** What the host says of the encoding counts first, then an XML declaration, and only then the argument. */
function decode(resource: TextResource, requested: string | undefined): string {
  if (typeof resource === "string") return resource.startsWith("\ufeff") ? resource.slice(1) : resource;
  const { bytes, encoding } = resource instanceof Uint8Array ? { bytes: resource, encoding: undefined } : resource;
  checkBytes(bytes.length);
  const known = encoding ?? declaredEncoding(bytes) ?? requested;
  try {
    return decodeTextFile(bytes, known);
  } catch (error) {
    if (known !== undefined || !isOrdinaryError(error)) throw error;
    return fail("FOUT1200", `Cannot tell the encoding of a text: ${error.description}`, {
      hint: 'Name it in the second argument of unparsed-text(), or have "resolve" give { bytes, encoding }.',
      cause: error,
    });
  }
}

function declaredEncoding(bytes: Uint8Array): string | undefined {
  // How many bytes are searched for an XML declaration.
  const DECLARATION_LENGTH = 128;
  const name = DECLARED_ENCODING.exec(String.fromCharCode(...bytes.subarray(0, DECLARATION_LENGTH)))?.[1];
  // A declaration that could be read as ASCII is not in UTF-16, whatever it says.
  return name?.toLowerCase().startsWith("utf-16") ? undefined : name;
}

function splitLines(text: string): string[] {
  return filling<string[]>([], (lines) => {
    for (const [, line] of text.matchAll(/(?!$)([^\r\n]*)(?:\r\n?|\n)?/g)) {
      spend(1);
      checkItems(lines.push(line));
    }
  });
}
