/**
 * The tree that validation builds: typed, with defaults filled in. It is the result of `validate`, and what
 * assertions see (XSD 1.1 part 1, section 3.13.4.1). An element is made a root for the time of its own assertions, by
 * cutting its link to its parent.
 * @module
 */
import type { Namespaces, QName } from "../../base/qname.ts";
import { outerBaseUri } from "../../run/update/apply.ts";
import { TreeBuilder } from "../../tree/builder.ts";
import { TreeNode } from "../../tree/node.ts";
import { whileDetached } from "../../tree/rows.ts";
import { copyEntities } from "../../tree/unparsed_entities.ts";
import { ANY_TYPE_ANNOTATION } from "../../values/types/annotations.ts";
import type { ElementDeclaration, SimpleType, SimpleValue, TypeDefinition } from "../components.ts";
import { annotationOf } from "./types.ts";

/** What validation has found of an attribute. */
export interface AttributeTyping {
  readonly type: SimpleType;
  readonly value: SimpleValue;
}

/** What validation has found of an element. `value` is absent unless it has simple content and is not nil. */
export interface ElementTyping {
  readonly type: TypeDefinition;
  readonly declaration: ElementDeclaration | undefined;
  readonly isNil: boolean;
  readonly value: SimpleValue | undefined;
}

/** The text of an element with simple content must be sent normalized, since the kernel compares it as it is. */
export class TypedCopy {
  readonly #builder = new TreeBuilder();
  #depth = 0;
  #root: TreeNode | undefined;

  constructor(readonly baseUri: string | undefined) {}

  /** For a copy that stands in for `original`: it has the same base URI, document URI and unparsed entities. */
  static of(original: TreeNode): TypedCopy {
    const copy = new TypedCopy(outerBaseUri(original));
    const { table } = copy.#builder;
    table.documentUri = original.documentUri();
    copyEntities(original.table, table);
    return copy;
  }

  /** Whether a document or an element has started and not ended. */
  get isOpen(): boolean {
    return this.#depth > 0;
  }

  /** The document, element or lone attribute that was finished last. */
  get root(): TreeNode {
    return this.#root!;
  }

  startDocument(): void {
    this.#depth++;
    this.#builder.startDocument();
  }

  endDocument(): void {
    this.#builder.endDocument();
    this.#leave();
  }

  /** Returns the element's row. It is `xs:anyType` until it ends. */
  startElement(name: QName, declarations: Namespaces): number {
    const builder = this.#builder;
    this.#depth++;
    builder.startElement(name, declarations);
    builder.annotate(builder.openRow, ANY_TYPE_ANNOTATION);
    return builder.openRow;
  }

  /** One that was not assessed, or is invalid, has no typing. */
  attribute(name: QName, text: string, typing: AttributeTyping | undefined): void {
    const builder = this.#builder;
    builder.attribute(name, typing?.value.normalized ?? text);
    if (typing !== undefined) builder.annotate(builder.lastRow, annotationOf(typing.type, false, typing.value));
    if (!this.isOpen) this.#root = builder.finish(this.baseUri);
  }

  text(text: string): void {
    if (text !== "") this.#builder.text(text);
  }

  comment(text: string): void {
    this.#builder.comment(text);
  }

  processingInstruction(target: string, data: string): void {
    this.#builder.processingInstruction(target, data);
  }

  /** An element that was not assessed, or is invalid, has no typing, and stays `xs:anyType`. */
  endElement(element: number, typing: ElementTyping | undefined): void {
    if (typing !== undefined) this.#builder.annotate(element, annotationOf(typing.type, typing.isNil, typing.value));
    this.#builder.endElement();
    this.#leave();
  }

  #leave(): void {
    if (--this.#depth === 0) this.#root = this.#builder.finish(this.baseUri);
  }

  /** Uses an element as a tree of its own. Its own type is yet to be confirmed, so meanwhile it is `xs:anyType`. */
  asRoot(element: number, use: (root: TreeNode) => void): void {
    const { table } = this.#builder;
    const annotation = table.annotation(element)!;
    this.#builder.annotate(element, ANY_TYPE_ANNOTATION);
    whileDetached(table, element, () => use(new TreeNode(table, element)));
    this.#builder.annotate(element, annotation);
  }

  dispose(): void {
    this.#builder.table.dispose();
  }
}
