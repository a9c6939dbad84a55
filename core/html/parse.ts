/**
 * Reading a page as a browser does, into a tree on which names match as they do there.
 * @module
 */
import { misuse, textOrBytes } from "../api/misuse.ts";
import { type XmlNode, xmlNodeOf } from "../api/node.ts";
import { checkLimits } from "../api/options.ts";
import type { TreeNode } from "../tree/node.ts";
import { type DocumentLimits, limitError, limitOf } from "../xml/parse_options.ts";
import { parseBytes } from "./encoding.ts";
import { Locations } from "./locations.ts";
import { parseText } from "./parser.ts";
import { TableWriter } from "./table_writer.ts";

/** How a page is read. */
export interface HtmlOptions {
  /** The page's URI. Relative URIs in it are resolved against that, or against its `base` element. */
  readonly baseUri?: string | URL;
  /** For bytes: the charset of an HTTP header. Only a byte-order mark overrides it, and an unknown one is ignored. */
  readonly encoding?: string | null;
  /** As for XML, but `depth` defaults to 2,048, and `entityExpansion` bounds the formatting elements that are reopened. */
  readonly limits?: DocumentLimits;
  /** Keep the line and column of each node. */
  readonly locations?: boolean;
  /** Make the content of each `template` element its children. A browser's XPath does not see it. */
  readonly includeTemplateContent?: boolean;
}

/** Parses HTML, given as text or as bytes. Any input is a document, as it is to a browser, and only a limit throws. */
export function parseHtml(input: string | Uint8Array, options?: HtmlOptions): XmlNode {
  const page = textOrBytes("The HTML to parse", input);
  const { encoding, limits } = options ?? {};
  if (typeof (encoding ?? "") !== "string") misuse("The option encoding", "a string", encoding);
  checkLimits(limits);
  return xmlNodeOf(parsePage(page, options ?? {}));
}

export function parsePage(input: string | Uint8Array, options: HtmlOptions): TreeNode {
  if (isLarger(input, limitOf({ limits: options.limits }, "bytes"))) {
    throw limitError({ limits: options.limits }, "bytes");
  }
  // Reading a file as text leaves its byte-order mark in.
  const page = typeof input === "string"
    ? parseText(input.startsWith("\ufeff") ? input.slice(1) : input, options)
    : parseBytes(input, options.encoding ?? undefined, options);
  const locations = options.locations ? new Locations(page.source) : undefined;
  const writer = new TableWriter(Boolean(options.includeTemplateContent), locations);
  const root = writer.write(page.document);
  const uri = options.baseUri?.toString();
  root.table.documentUri = uri;
  root.table.baseUri = resolved(writer.baseReference, uri);
  return root;
}

/** A string counts as its UTF-8, which is one to three bytes for each code unit. */
function isLarger(input: string | Uint8Array, most: number): boolean {
  return input.length > most ||
    (typeof input === "string" && 3 * input.length > most && new TextEncoder().encode(input).length > most);
}

/** A reference that is no URL is ignored. */
function resolved(reference: string | undefined, base: string | undefined): string | undefined {
  return reference !== undefined && URL.canParse(reference, base) ? new URL(reference, base).href : base;
}
