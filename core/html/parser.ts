/**
 * Runs parse5 within a document's limits.
 * @module
 */

import { LimitError, spend } from "../base/budget.ts";
import { type DocumentLimits, EXPANSION_PER_BYTE, limitError, limitOf } from "../xml/parse_options.ts";
import { defaultTreeAdapter, type DefaultTreeAdapterMap, type Parsed, Parser, type Token } from "./parse5.ts";
import { RunTokenizer } from "./run_tokenizer.ts";

export type ParsedAttribute = Token.Attribute;
export type ParsedLocation = Token.Location;

/** Most tags make the parser search the open elements, so its time grows with the depth. */
const DEFAULT_DEPTH = 2048;
/** The elements that the parser reopens (HTML, "the list of active formatting elements"). */
const FORMATTING = new Set("a b big code em font i nobr s small strike strong tt u".split(" "));

export interface ParsedPage {
  readonly source: string;
  readonly document: Parsed.Document;
}

export interface ParserOptions {
  readonly limits?: DocumentLimits;
  readonly locations?: boolean;
}

/** The tree that a browser without scripts builds. `onMeta` gets the attributes of each `meta` element, in order. */
export function parseText(
  text: string,
  { limits, locations = false }: ParserOptions,
  onMeta?: (attributes: readonly ParsedAttribute[]) => void,
): ParsedPage {
  const options = { limits: { ...limits, depth: limits?.depth ?? DEFAULT_DEPTH } };
  const mostAttributes = limitOf(options, "attributes");
  // An unclosed `b` or `font` is made anew in each later paragraph, so the tree can be far larger than its text.
  let room = text.length +
    (limits?.entityExpansion ?? limitOf({}, "entityExpansion") + EXPANSION_PER_BYTE * text.length);
  let depth = 0;
  const treeAdapter: typeof defaultTreeAdapter = {
    ...defaultTreeAdapter,
    createElement(tagName, namespace, attributes): Parsed.Element {
      if (attributes.length > mostAttributes) throw limitError(options, "attributes");
      if (tagName === "meta") onMeta?.(attributes);
      if (FORMATTING.has(tagName) && (room -= markupSize(tagName, attributes)) < 0) {
        const value = limitOf(options, "entityExpansion");
        throw new LimitError("Unclosed formatting elements are repeated too often", "entityExpansion", value);
      }
      return defaultTreeAdapter.createElement(tagName, namespace, attributes);
    },
    adoptAttributes(element, attributes): void {
      defaultTreeAdapter.adoptAttributes(element, attributes);
      if (element.attrs.length > mostAttributes) throw limitError(options, "attributes");
    },
    appendChild(parent, node): void {
      // Most elements have one child, and `push` would make room for seventeen.
      if (parent.childNodes.length === 0) parent.childNodes = [node];
      else parent.childNodes.push(node);
      node.parentNode = parent;
    },
    insertText(parent, text): void {
      const last = parent.childNodes.at(-1);
      if (last?.nodeName === "#text") (last as Parsed.TextNode).value += text;
      else treeAdapter.appendChild(parent, defaultTreeAdapter.createTextNode(text));
    },
    onItemPush(): void {
      if (++depth > options.limits.depth) throw limitError(options, "depth");
      spend(1 + (depth >> 4));
    },
    onItemPop: () => void depth--,
  };
  const parser = new Parser<DefaultTreeAdapterMap>({
    treeAdapter,
    scriptingEnabled: false,
    sourceCodeLocationInfo: locations,
  });
  if (!locations) parser.tokenizer = new RunTokenizer(parser);
  parser.tokenizer.write(text, true);
  return { source: text, document: parser.document };
}

/** The least that a start tag takes in the text. */
function markupSize(tagName: string, attributes: readonly ParsedAttribute[]): number {
  let size = tagName.length + "<>".length;
  for (const { name, value } of attributes) size += 1 + name.length + value.length;
  return size;
}
