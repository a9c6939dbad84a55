/**
 * The trees that assertions see (XSD 1.1 part 1, section 3.13.4.1): typed, with defaults filled in, and without
 * comments or processing instructions. Each outermost element that has assertions is copied once. An element inside
 * it is made a root for the time of its own assertions, by cutting its link to its parent.
 * @module
 */
import type { Namespaces, QName } from "../../base/qname.ts";
import { TreeBuilder } from "../../tree/builder.ts";
import { TreeNode } from "../../tree/node.ts";
import { ANY_TYPE_ANNOTATION, type Validated } from "../../values/items.ts";

export class TypedCopy {
  readonly #builder = new TreeBuilder();
  #depth = 0;

  constructor(readonly baseUri: string | undefined) {}

  /** Whether an element has started and not ended. */
  get isOpen(): boolean {
    return this.#depth > 0;
  }

  /** Returns the element's row. It is `xs:anyType` until it ends. */
  startElement(name: QName, declarations: Namespaces): number {
    const builder = this.#builder;
    this.#depth++;
    builder.startElement(name, declarations);
    builder.annotate(builder.openRow, ANY_TYPE_ANNOTATION);
    return builder.openRow;
  }

  attribute(name: QName, value: string, validated: Validated | undefined): void {
    const builder = this.#builder;
    builder.attribute(name, value);
    if (validated !== undefined) builder.annotate(builder.lastRow, validated);
  }

  text(text: string): void {
    if (text !== "") this.#builder.text(text);
  }

  /** An element of mixed content, or one that is invalid, stays `xs:anyType`. */
  endElement(element: number, validated: Validated | undefined): void {
    if (validated !== undefined) this.#builder.annotate(element, validated);
    this.#builder.endElement();
    if (--this.#depth === 0) this.#builder.finish(this.baseUri);
  }

  /** Uses an element as a tree of its own. Its own type is yet to be confirmed, so meanwhile it is `xs:anyType`. */
  asRoot(element: number, use: (root: TreeNode) => void): void {
    const { table } = this.#builder;
    const annotation = table.annotation(element)!;
    this.#builder.annotate(element, ANY_TYPE_ANNOTATION);
    table.whileDetached(element, () => use(new TreeNode(table, element)));
    this.#builder.annotate(element, annotation);
  }

  dispose(): void {
    this.#builder.table.dispose();
  }
}
