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

/** Gets the attributes of each `meta` element, in order. */
type MetaListener = (attributes: readonly ParsedAttribute[]) => void;

/** What one parse has used of its limits. */
class Allowance {
  readonly #options: ParserOptions;
  readonly #mostDepth: number;
  readonly #mostAttributes: number;
  /** An unclosed `b` or `font` is made anew in each later paragraph. This much more of such markup may be made. */
  #room: number;
  #depth = 0;

  constructor(size: number, limits: DocumentLimits | undefined) {
    this.#mostDepth = limits?.depth ?? DEFAULT_DEPTH;
    this.#options = { limits: { ...limits, depth: this.#mostDepth } };
    this.#mostAttributes = limitOf(this.#options, "attributes");
    this.#room = size + (limits?.entityExpansion ?? limitOf({}, "entityExpansion") + EXPANSION_PER_BYTE * size);
  }

  checkAttributes({ length }: readonly ParsedAttribute[]): void {
    if (length > this.#mostAttributes) throw limitError(this.#options, "attributes");
  }

  addElement(tagName: string, attributes: readonly ParsedAttribute[]): void {
    this.checkAttributes(attributes);
    if (!FORMATTING.has(tagName) || (this.#room -= markupSize(tagName, attributes)) >= 0) return;
    const limit = limitOf(this.#options, "entityExpansion");
    throw new LimitError("Unclosed formatting elements are repeated too often", "entityExpansion", limit);
  }

  nest(change: 1 | -1): void {
    if ((this.#depth += change) > this.#mostDepth) throw limitError(this.#options, "depth");
    spend(1 + (this.#depth >> 4));
  }
}

type Adapter = typeof defaultTreeAdapter & { allowance: Allowance; onMeta: MetaListener | undefined };

/** All parses share these functions, so that the engine can inline them into parse5's. */
const ADAPTER: typeof defaultTreeAdapter & ThisType<Adapter> = {
  ...defaultTreeAdapter,
  createElement(tagName, namespace, attributes): Parsed.Element {
    this.allowance.addElement(tagName, attributes);
    if (tagName === "meta") this.onMeta?.(attributes);
    return defaultTreeAdapter.createElement(tagName, namespace, attributes);
  },
  adoptAttributes(element, attributes): void {
    defaultTreeAdapter.adoptAttributes(element, attributes);
    this.allowance.checkAttributes(element.attrs);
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
    else this.appendChild(parent, defaultTreeAdapter.createTextNode(text));
  },
  onItemPush(): void {
    this.allowance.nest(1);
  },
  onItemPop(): void {
    this.allowance.nest(-1);
  },
};

/** The tree that a browser without scripts builds. */
export function parseText(source: string, { limits, locations }: ParserOptions, onMeta?: MetaListener): ParsedPage {
  const treeAdapter: Adapter = Object.assign(Object.create(ADAPTER), {
    allowance: new Allowance(source.length, limits),
    onMeta,
  });
  const parser = new Parser<DefaultTreeAdapterMap>({
    treeAdapter,
    scriptingEnabled: false,
    sourceCodeLocationInfo: Boolean(locations),
  });
  if (!locations) parser.tokenizer = new RunTokenizer(parser);
  parser.tokenizer.write(source, true);
  return { source, document: parser.document };
}

/** The least that a start tag takes in the text. */
function markupSize(tagName: string, attributes: readonly ParsedAttribute[]): number {
  let size = tagName.length + "<>".length;
  for (const { name, value } of attributes) size += 1 + name.length + value.length;
  return size;
}
