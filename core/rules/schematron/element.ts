/**
 * The elements of a Schematron schema, seen with their inclusions made and the parameters of abstract patterns filled in.
 * @module
 */
import { LimitError } from "../../base/budget.ts";
import { quote } from "../../base/error.ts";
import { NS } from "../../base/qname.ts";
import type { Source } from "../../base/source.ts";
import type { TreeNode } from "../../tree/node.ts";
import { ANY_ELEMENT } from "../../values/types/sequence_type.ts";
import { childElements, hasChildElement, RuleFileElement, type RuleFiles } from "../../api/checking/rule_files.ts";

export const SCHEMATRON = "http://purl.oclc.org/dsdl/schematron";

/** The `param` elements of an abstract pattern's instance, by name. */
export type PatternParameters = ReadonlyMap<string, RuleElement>;

/** Inclusions and abstract rules can double a schema at each level. */
const MOST_ELEMENTS = 500_000;
const XINCLUDE = "Q{http://www.w3.org/2001/XInclude}include";
const XML_BASE = `Q{${NS.xml}}base`;
/** A whole name, so that `$a` is not found in `$a-b`. It may have a prefix. */
const PLACEHOLDER = /\$([\p{L}\p{M}\p{N}_.-]+(?::[\p{L}_][\p{L}\p{M}\p{N}_.-]*)?)/gu;

export class RuleElement extends RuleFileElement {
  /** The local name of an element of Schematron, and `""` for any other. */
  readonly kind: string;
  readonly baseUri: string | undefined;

  /** `outer` is the element that holds it, or that brought it here from another place. */
  private constructor(
    node: TreeNode,
    readonly outer: RuleElement | undefined,
    private readonly reading: { readonly files: RuleFiles; elements: number },
    private readonly parameters: PatternParameters | undefined,
  ) {
    super(node);
    if (++reading.elements > MOST_ELEMENTS) throw new LimitError("The rules are too many", "elements", MOST_ELEMENTS);
    const { table, index } = node;
    const { uri, local } = this.name;
    this.kind = uri === SCHEMATRON ? local : "";
    const inherits = outer?.node.table === table && outer.node.index === table.parent(index);
    this.baseUri = inherits && !this.has(XML_BASE) ? outer.baseUri : node.baseUri();
  }

  static outermost(files: RuleFiles): RuleElement {
    return new RuleElement(files.main, undefined, { files, elements: 0 }, undefined);
  }

  get hasChildElements(): boolean {
    return hasChildElement(this.node);
  }

  override get(key: string): string | undefined {
    const value = super.get(key);
    return value && this.#filledIn(value);
  }

  /** The expression in an attribute. One that is just a parameter has that parameter's place. */
  override source(key: string): Source {
    const text = super.get(key);
    const parameter = text?.startsWith("$") ? this.parameters?.get(text.slice(1).trimEnd()) : undefined;
    return parameter?.source("value") ?? super.source(key);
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
    for (const element of root.select("descendant-or-self", ANY_ELEMENT)) {
      if ((element.attribute("", "id") ?? element.attribute(NS.xml, "id")) === id) return this.instantiate(element);
    }
    return this.refuse(`${address === "" ? "This file" : quote(address)} has no element with the id ${quote(id)}`);
  }

  get #isXInclude(): boolean {
    if (this.node.name!.key !== XINCLUDE) return false;
    if (this.has("xpointer") || this.token("parse") === "text") {
      this.refuse("XInclude can include only a whole XML file here");
    }
    return true;
  }

  #filledIn(text: string): string {
    const { parameters } = this;
    if (parameters === undefined || !text.includes("$")) return text;
    return text.replace(PLACEHOLDER, (written, name: string) => parameters.get(name)?.source("value").text ?? written);
  }
}
