/**
 * Parsing XML that is all at hand. A malformed document raises `FODC0006`, with its line and column.
 * @module
 */
import type { TreeNode } from "../tree/node.ts";
import type { XmlInput } from "./encoding.ts";
import type { ReaderOptions } from "./parse_options.ts";
import { XmlReader } from "./reader.ts";

export type { XmlInput } from "./encoding.ts";
export { DEFAULT_DOCUMENT_LIMITS, type DocumentLimits, type ReaderOptions as ParseOptions } from "./parse_options.ts";

export function parseDocument(input: XmlInput, options: ReaderOptions = {}): TreeNode {
  if (typeof input === "string" || ArrayBuffer.isView(input)) return new XmlReader(options).end(input);
  const { bytes, encoding, baseUri = options.baseUri } = input;
  return new XmlReader({ ...options, baseUri }, { encoding }).end(bytes);
}

/** Parses an external general parsed entity: any content, under a document node. */
export function parseFragment(text: string, options: ReaderOptions = {}): TreeNode {
  return new XmlReader(options, { isFragment: true }).end(text);
}
