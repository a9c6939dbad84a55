/**
 * Nodes as users see them: a wrapper that hides the tree's own node.
 * @module
 */
import { Budget, within } from "../base/budget.ts";
import { QName } from "../base/qname.ts";
import { serialize } from "../serialize/mod.ts";
import type { TreeNode } from "../tree/node.ts";
import { arrayOf } from "../values/items.ts";
import type { NodeKind } from "../values/types/sequence_type.ts";
import { misuse } from "./misuse.ts";
import { plainObject, type ToObjectOptions, type XmlObject } from "./results/plain_object.ts";

/** The node behind an {@link XmlNode}. */
export let treeNodeOf: (node: XmlNode) => TreeNode;
export let xmlNodeOf: (node: TreeNode) => XmlNode;

/** A node of a parsed or constructed tree. It is immutable. Two objects may be the same node: ask `isSameNode`. */
export class XmlNode {
  readonly #node: TreeNode;

  private constructor(node: TreeNode) {
    this.#node = node;
  }

  static {
    treeNodeOf = (node) => node.#node;
    xmlNodeOf = (node) => new XmlNode(node);
  }

  get kind(): NodeKind {
    return this.#node.kind;
  }

  /** The name as it was written, with its prefix; `""` for a node that has none. */
  get name(): string {
    return this.#node.name?.toString() ?? "";
  }

  get localName(): string {
    return this.#node.name?.local ?? "";
  }

  /** `""` for a name in no namespace. */
  get namespaceUri(): string {
    return this.#node.name?.uri ?? "";
  }

  get stringValue(): string {
    return this.#node.stringValue;
  }

  /** As in the DOM: the string value, but `null` for a document. */
  get textContent(): string | null {
    return this.kind === "document" ? null : this.stringValue;
  }

  /** As in the DOM: the root element of a document, or `null` if it has none. Other nodes give `undefined`. */
  get documentElement(): XmlNode | null | undefined {
    return this.kind === "document" ? this.children.find(({ kind }) => kind === "element") ?? null : undefined;
  }

  get parent(): XmlNode | undefined {
    const parent = this.#node.parent();
    return parent && new XmlNode(parent);
  }

  /** The child nodes of every kind. */
  get children(): XmlNode[] {
    return arrayOf(this.#node.children()).map(xmlNodeOf);
  }

  /** The attributes, without namespace declarations. */
  get attributes(): XmlNode[] {
    return arrayOf(this.#node.attributes()).map(xmlNodeOf);
  }

  /** The namespaces in scope on an element, as `{ prefix: uri }` with `""` for the default. Other nodes have none. */
  get namespaces(): Record<string, string> {
    return this.kind === "element" ? Object.fromEntries(this.#node.namespaces()) : {};
  }

  /** For a document, the `baseUri` that it was parsed with. */
  get documentUri(): string | undefined {
    return this.#node.documentUri();
  }

  /** The line on which the node begins, from 1, if its document was parsed with `locations`. */
  get line(): number | undefined {
    return this.#node.table.position(this.#node.index)?.line;
  }

  get column(): number | undefined {
    return this.#node.table.position(this.#node.index)?.column;
  }

  /** The value of an attribute, named as it was written (`id`, `xml:lang`) or in full (`Q{uri}local`). */
  getAttribute(name: string): string | undefined {
    const { uri, local } = QName.fromKey(String(name));
    if (!local.includes(":")) return this.#node.attribute(uri, local);
    return this.attributes.find((attribute) => attribute.name === name)?.stringValue;
  }

  isSameNode(other: XmlNode | null | undefined): boolean {
    return other instanceof XmlNode && this.#node.isSame(other.#node);
  }

  /**
   * The node as plain data, in which every value is a string.
   *
   * ```ts
   * import assert from "node:assert/strict";
   * import { parseXml } from "@xylem/xpath";
   *
   * const data = parseXml("<a id='k'><b>1</b><b>2</b><c/></a>").toObject();
   * assert.deepEqual(data, { a: { "@id": "k", b: ["1", "2"], c: "" } });
   * ```
   */
  toObject(options?: ToObjectOptions): XmlObject {
    const arrays = options?.arrays ?? [];
    if (!Array.isArray(arrays)) misuse("The option arrays", "an array of names", arrays);
    return this.kind === "namespace" ? {} : plainObject(this.#node, arrays);
  }

  /** The node as XML. A control character, which only XML 1.1 can hold, is written as a reference. */
  toString(): string {
    const { kind } = this;
    const method = kind === "attribute" || kind === "namespace" ? "adaptive" : "xml";
    const parameters = { method, version: "1.1", "omit-xml-declaration": true } as const;
    return within(new Budget(this.#node.table.limits), () => serialize([this.#node], parameters));
  }

  /** The value of an attribute, a text node or a namespace node, and the XML of any other node. */
  toJSON(): string {
    return ["attribute", "text", "namespace"].includes(this.kind) ? this.stringValue : this.toString();
  }

  /**
   * Frees the node's whole document now, instead of when it is collected. Any later use of its nodes is an error.
   * The nodes that a query's constructors made share their storage, so for them it does nothing.
   */
  dispose(): void {
    this.#node.table.dispose();
  }

  [Symbol.dispose](): void {
    this.dispose();
  }

  [Symbol.for("nodejs.util.inspect.custom")](): string {
    // How much of a node's XML a console shows.
    const SHOWN = 200;
    if (this.#node.table.block.isFreed) return "XmlNode (disposed)";
    const xml = this.toString();
    return `XmlNode ${this.kind} ${xml.length > SHOWN ? `${xml.slice(0, SHOWN)}…` : xml}`;
  }
}
