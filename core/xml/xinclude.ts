/**
 * XML Inclusions 1.0. Like libxml2, it adds `xml:base` only for another directory, and never `xml:lang`.
 * @module
 */
import { NOT_CHILD, RowKind } from "../../wasm/layout.ts";
import { LimitError } from "../base/budget.ts";
import { NOT_XML_CHARACTER } from "../base/characters.ts";
import { fail, locate, quote, XylemError } from "../base/error.ts";
import { NS, QName } from "../base/qname.ts";
import { isAbsoluteUri, resolveAgainst } from "../base/uri.ts";
import { isWhitespace } from "../base/whitespace.ts";
import { TreeNode } from "../tree/node.ts";
import { scopeOf } from "../tree/send.ts";
import type { NodeTable } from "../tree/table.ts";
import type { Items } from "../values/items.ts";
import { DocumentCopier } from "./document_copier.ts";
import { decodeTextFile, type XmlInput } from "./encoding.ts";
import { describeForbidden } from "./malformed.ts";
import { parseDocument } from "./parse.ts";
import { EXPANSION_PER_BYTE, limitOf, type ReaderOptions } from "./parse_options.ts";
import { sourceAt } from "./source_element.ts";
import { nodesAtPointer } from "./xpointer.ts";

/** What inclusion needs from the layers above. */
export interface InclusionHost {
  /** `undefined` means not found. A `XylemError` is a resource error too, and so leads to the fallback. */
  read(uri: string, kind: "document" | "text"): XmlInput | TreeNode | undefined;
  /** The nodes that an XPath expression selects in a document. */
  select(xpath: string, namespaces: Record<string, string>, document: TreeNode): Items<TreeNode>;
}

const NAMESPACES = ["http://www.w3.org/2001/XInclude", "http://www.w3.org/2003/XInclude"];
const XML_BASE = new QName(NS.xml, "base", "xml");
const DEEPEST_INCLUSION = 100;

export function withInclusions(document: TreeNode, options: ReaderOptions, host: InclusionHost): TreeNode {
  return new Inclusions(options, host).expand(document, options.baseUri ?? "");
}

function isXInclude(table: NodeTable, row: number, local: string): boolean {
  return table.kind(row) === RowKind.Element && table.name(row).local === local &&
    NAMESPACES.includes(table.name(row).uri);
}

function sizeOf({ table, index, stringValue }: TreeNode): number {
  // What a node is charged beside its text.
  const NODE_SIZE = 4;
  let size = stringValue.length;
  for (let row = index, end = table.end(index); row < end; row++) {
    size += NODE_SIZE + (table.kind(row) > RowKind.Text ? table.stringValue(row).length : 0);
  }
  return size;
}

/** What one document, with all that it includes, has read. */
class Inclusions {
  /** By URI. A document is here as it was parsed until its own inclusions are done. */
  readonly #documents = new Map<string, TreeNode>();
  readonly #texts = new Map<string, string>();
  /** The `xi:include` elements that are being replaced. */
  readonly open: TreeNode[] = [];
  #allowance: number;

  constructor(readonly options: ReaderOptions, readonly host: InclusionHost) {
    this.#allowance = limitOf(options, "entityExpansion");
  }

  expand(document: TreeNode, uri: string): TreeNode {
    this.#documents.set(uri, document);
    this.#credit(sizeOf(document));
    const isPlain = NAMESPACES.every((uri) =>
      document.select("descendant", { kind: "node", nodeKind: "element", uri }, 1).length === 0
    );
    if (!isPlain) this.#documents.set(uri, new Includer(document, this).copy());
    return this.#documents.get(uri)!;
  }

  /** Inclusions can multiply as entities do, and have the same bound. */
  charge(size: number): void {
    if ((this.#allowance -= size) >= 0) return;
    throw new LimitError("Inclusions expand to too much", "entityExpansion", limitOf(this.options, "entityExpansion"));
  }

  /** A document is copied once for each inclusion that is open around it, and those copies are not expansion. */
  #credit(size: number): void {
    const growth = this.options.limits?.entityExpansion === undefined ? EXPANSION_PER_BYTE : 0;
    this.#allowance += size * (this.open.length + growth);
  }

  /** The document, or else why it cannot be had. */
  document(uri: string): TreeNode | string {
    const known = this.#documents.get(uri);
    if (known !== undefined) return known;
    const input = this.#read(uri, "document");
    if ("reason" in input) return input.reason;
    const { resource } = input;
    const options = { ...this.options, baseUri: uri, documentUri: uri };
    return this.expand(resource instanceof TreeNode ? resource.root() : parseDocument(resource, options), uri);
  }

  text(uri: string, encoding: string | undefined): { text: string } | string {
    const key = `${encoding} ${uri}`;
    if (!this.#texts.has(key)) {
      const input = this.#read(uri, "text");
      if ("reason" in input) return input.reason;
      const resource = input.resource as XmlInput;
      const text = typeof resource === "string"
        ? resource
        : resource instanceof Uint8Array
        ? decodeTextFile(resource, encoding)
        : decodeTextFile(resource.bytes, resource.encoding ?? encoding);
      const bad = NOT_XML_CHARACTER.exec(text);
      if (bad !== null) refuse(`${describeForbidden(bad[0])}, in ${uri}`);
      this.#credit(text.length);
      this.#texts.set(key, text);
    }
    return { text: this.#texts.get(key)! };
  }

  #read(uri: string, kind: "document" | "text"): { resource: XmlInput | TreeNode } | { reason: string } {
    try {
      const resource = this.host.read(uri, kind);
      return resource === undefined ? { reason: "it was not found" } : { resource };
    } catch (error) {
      if (!(error instanceof XylemError) || error.code !== "FODC0002") throw error;
      return { reason: error.description };
    }
  }
}

/** A document with a faulty element of XInclude is in error. */
function refuse(description: string): never {
  return fail("FODC0006", description);
}

class Includer extends DocumentCopier {
  constructor(original: TreeNode, readonly inclusions: Inclusions) {
    super(original);
  }

  override copy(): TreeNode {
    const copy = super.copy();
    const top = [...copy.children()].filter(({ kind }) => kind === "element" || kind === "text");
    if (top.length !== 1 || top[0].kind === "text") {
      refuse(`After XInclude, ${copy.baseUri() ?? "the document"} does not have one root element`);
    }
    return copy;
  }

  protected override replaces(table: NodeTable, row: number): boolean {
    const isInclude = isXInclude(table, row, "include");
    if (!isInclude && !isXInclude(table, row, "fallback")) return false;
    const element = new TreeNode(table, row);
    const { open } = this.inclusions;
    try {
      if (!isInclude) refuse(`${element.name} must be a child of an include element`);
      if (open.some((each) => each.isSame(element))) refuse("The inclusion includes itself");
      if (open.push(element) > DEEPEST_INCLUSION) {
        throw new LimitError("Inclusions are nested too deeply", "inclusion nesting", DEEPEST_INCLUSION);
      }
      this.#include(element);
    } catch (error) {
      const text = `<${element.name}>`;
      throw locate(error, { source: sourceAt(table, row, text), start: 0, end: text.length });
    }
    open.pop();
    return true;
  }

  #include(element: TreeNode): void {
    const [href = "", parse = "xml", pointer, encoding] = ["href", "parse", "xpointer", "encoding"]
      .map((name) => element.attribute("", name));
    if (parse !== "xml" && parse !== "text") refuse(`parse must be "xml" or "text", not ${quote(parse)}`);
    if (href.includes("#")) refuse("An href has no fragment; use the attribute xpointer");
    if (parse === "text" ? pointer !== undefined : href === "" && pointer === undefined) {
      refuse(parse === "text" ? "Text cannot have an xpointer" : `${element.name} needs href or xpointer`);
    }
    const children = [...element.children()].filter(({ name }) => NAMESPACES.includes(name?.uri ?? ""));
    if (children.length > 1 || children.some(({ name }) => name!.local !== "fallback")) {
      refuse(`Of XInclude's elements, ${element.name} may hold only one fallback`);
    }
    const uri = href === "" ? element.root().baseUri() ?? "" : resolveAgainst(href, element.baseUri());
    const found = parse === "text"
      ? this.inclusions.text(uri, encoding)
      : this.#nodes(href === "" ? element.root() : this.inclusions.document(uri), pointer);
    if (typeof found === "string" && children.length === 0) {
      const hint = found.endsWith("not found") ? "Supply it through `resolve`." : undefined;
      fail("FODC0002", `Cannot include ${JSON.stringify(uri)}: ${found}`, { hint });
    }
    if (typeof found === "string" || !("text" in found)) {
      for (const node of typeof found === "string" ? children[0].children() : found) this.#copyNode(node, element);
    } else if (found.text !== "") {
      this.inclusions.charge(found.text.length);
      this.builder.text(found.text);
      this.notePlace();
    }
  }

  /** The nodes to include, or else why there are none. */
  #nodes(document: TreeNode | string, pointer: string | undefined): Items<TreeNode> | string {
    if (typeof document === "string") return document;
    const nodes = pointer === undefined ? [document] : nodesAtPointer(pointer, document, this.inclusions.host.select);
    this.others.add(document.table);
    return nodes.length > 0 ? nodes : `the xpointer ${quote(pointer!)} selects nothing`;
  }

  /** Copies a node from elsewhere into the place of `include`. */
  #copyNode(node: TreeNode, include: TreeNode): void {
    const { table, index, kind } = node;
    if (kind === "attribute" || kind === "namespace") refuse(`The xpointer selects an ${kind} node`);
    if (kind === "document") return [...node.children()].forEach((child) => this.#copyNode(child, include));
    if (kind === "text" && this.defaults.length === 1 && isWhitespace(node.stringValue)) return;
    this.inclusions.charge(sizeOf(node));
    if (kind !== "element" || isXInclude(table, index, "include")) return this.copyRows(table, index, table.end(index));
    const { builder } = this;
    const declarations = new Map(scopeOf(node));
    if ((declarations.get("") ?? "") === this.defaults.at(-1)) declarations.delete("");
    else if (!declarations.has("")) declarations.set("", "");
    const base = node.baseUri();
    const reference = base && relativeReference(base, include.parent()!.baseUri() ?? "");
    const isWritten = reference && (reference.includes("/") || node.attribute(NS.xml, "base") !== undefined);
    this.startElement(node.name!, declarations, isWritten ? undefined : base);
    let row = index + 1;
    for (; row < table.end(index) && table.kind(row) & NOT_CHILD; row++) {
      if (table.kind(row) === RowKind.Attribute && !table.name(row).equals(XML_BASE)) {
        this.copyRows(table, row, row + 1);
      }
    }
    if (isWritten) builder.attribute(XML_BASE, reference);
    this.notePlace();
    this.copyRows(table, row, table.end(index));
    this.endElement();
  }
}

/** A reference that leads from `base` to `uri`. */
function relativeReference(uri: string, base: string): string {
  const to = uri.split("/");
  const from = base.split("/").slice(0, -1);
  let shared = 0;
  while (shared < from.length && shared < to.length - 1 && to[shared] === from[shared]) shared++;
  // The scheme and the authority are three segments.
  if (isAbsoluteUri(uri) && shared < 3) return uri;
  return "../".repeat(from.length - shared) + to.slice(shared).join("/");
}
