/**
 * The elements of a Schematron schema, seen with their inclusions made and the parameters of abstract patterns filled in.
 * @module
 */
import { NOT_CHILD, RowKind } from "../../../wasm/layout.ts";
import type { TreeNode } from "../../tree/node.ts";
import { LimitError } from "../../base/budget.ts";
import { quote } from "../../base/error.ts";
import { NS } from "../../base/qname.ts";
import type { NodeTest } from "../../values/types/sequence_type.ts";
import type { Source, Span } from "../../base/source.ts";
import { splitOnWhitespace, trimWhitespace } from "../../base/whitespace.ts";
import { childElements, hasChildElement, invalidRules, type RuleFiles, sourceAt } from "../rule_files.ts";

export const SCHEMATRON = "http://purl.oclc.org/dsdl/schematron";

/** The `param` elements of an abstract pattern's instance, by name. */
export type PatternParameters = ReadonlyMap<string, RuleElement>;

/** Inclusions and abstract rules can double a schema at each level. */
const MOST_ELEMENTS = 500_000;
const ELEMENTS: NodeTest = { kind: "node", nodeKind: "element" };
const XINCLUDE = "Q{http://www.w3.org/2001/XInclude}include";
const XML_BASE = `Q{${NS.xml}}base`;
/** A whole name, so that `$a` is not found in `$a-b`. It may have a prefix. */
const PLACEHOLDER = /\$([\p{L}\p{M}\p{N}_.-]+(?::[\p{L}_][\p{L}\p{M}\p{N}_.-]*)?)/gu;

export class RuleElement {
  /** The local name of an element of Schematron, and `""` for any other. */
  readonly kind: string;
  readonly baseUri: string | undefined;
  /** Their rows, by `QName.key`. */
  readonly #attributes = new Map<string, number>();

  /** `outer` is the element that holds it, or that brought it here from another place. */
  private constructor(
    readonly node: TreeNode,
    readonly outer: RuleElement | undefined,
    private readonly reading: { readonly files: RuleFiles; elements: number },
    private readonly parameters: PatternParameters | undefined,
  ) {
    if (++reading.elements > MOST_ELEMENTS) throw new LimitError("The rules are too many", "elements", MOST_ELEMENTS);
    const { table, index } = node;
    const { uri, local } = table.name(index);
    this.kind = uri === SCHEMATRON ? local : "";
    for (let row = index + 1, end = table.end(index); row < end && table.kind(row) & NOT_CHILD; row++) {
      if (table.kind(row) === RowKind.Attribute) this.#attributes.set(table.name(row).key, row);
    }
    const inherits = outer?.node.table === table && outer.node.index === table.parent(index);
    this.baseUri = inherits && !this.has(XML_BASE) ? outer.baseUri : node.baseUri();
  }

  static outermost(files: RuleFiles): RuleElement {
    return new RuleElement(files.main, undefined, { files, elements: 0 }, undefined);
  }

  get at(): Span {
    const text = `<${this.node.name}>`;
    return { source: sourceAt(this.node.table, this.node.index, text), start: 0, end: text.length };
  }

  get hasChildElements(): boolean {
    return hasChildElement(this.node);
  }

  has(key: string): boolean {
    return this.#attributes.has(key);
  }

  /** An attribute's value, without the white space around it. */
  get(key: string): string | undefined {
    const row = this.#attributes.get(key);
    return row === undefined ? undefined : trimWhitespace(this.#filledIn(this.node.table.stringValue(row)));
  }

  require(key: string): string {
    return this.get(key) ?? this.#lacks(key);
  }

  tokens(key: string): string[] {
    return this.has(key) ? splitOnWhitespace(this.get(key)!) : [];
  }

  /** The expression in an attribute. One that is just a parameter has that parameter's place. */
  source(key: string): Source {
    const { table } = this.node;
    const row = this.#attributes.get(key) ?? this.#lacks(key);
    const text = table.stringValue(row);
    const parameter = text.startsWith("$") ? this.parameters?.get(text.slice(1).trimEnd()) : undefined;
    return parameter?.source("value") ?? sourceAt(table, row, this.#filledIn(text), `${key}="`.length);
  }

  /** The child elements, with what each `include`, or that of XInclude, names in its place. */
  children(): RuleElement[] {
    return childElements(this.node).map((node) => {
      let child = new RuleElement(node, this, this.reading, this.parameters);
      while (child.kind === "include" || child.#isXInclude) child = child.follow();
      return child;
    });
  }

  /** Another element, as it reads at this place. */
  instantiate(node: TreeNode, parameters: PatternParameters | undefined = this.parameters): RuleElement {
    for (let around = this as RuleElement | undefined; around !== undefined; around = around.outer) {
      if (around.node.isSame(node)) {
        this.refuse(`<${this.node.name}> leads back to a <${node.name}> that it is part of`);
      }
    }
    return new RuleElement(node, this, this.reading, parameters);
  }

  /** The element that `href` names: the outermost of a file, or the one whose `id` is after the `#`. */
  follow(): RuleElement {
    const [address, id] = this.require("href").split("#");
    const root = this.reading.files.require(address, this.node);
    if (id === undefined) return this.instantiate(root);
    for (const element of root.select("descendant-or-self", ELEMENTS)) {
      if ((element.attribute("", "id") ?? element.attribute(NS.xml, "id")) === id) return this.instantiate(element);
    }
    return this.refuse(`${address === "" ? "This file" : quote(address)} has no element with the id ${quote(id)}`);
  }

  refuse(description: string, hint?: string): never {
    return invalidRules(this.node, description, hint);
  }

  get #isXInclude(): boolean {
    if (this.node.name!.key !== XINCLUDE) return false;
    if (this.has("xpointer") || this.get("parse") === "text") {
      this.refuse("XInclude can include only a whole XML file here");
    }
    return true;
  }

  #filledIn(text: string): string {
    const { parameters } = this;
    if (parameters === undefined || !text.includes("$")) return text;
    return text.replace(PLACEHOLDER, (written, name: string) => parameters.get(name)?.source("value").text ?? written);
  }

  #lacks(key: string): never {
    return this.refuse(`<${this.node.name}> needs the attribute "${key}"`);
  }
}
