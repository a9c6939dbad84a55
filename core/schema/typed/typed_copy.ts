/**
 * The trees that assertions see (XSD 1.1 part 1, section 3.13.4.1): typed, with defaults filled in, and without
 * comments or processing instructions. Each outermost element that has assertions is copied once. An element inside
 * it is made a root for the time of its own assertions, by cutting its link to its parent.
 * @module
 */
import type { Namespaces, QName } from "../../base/qname.ts";
import { TreeBuilder } from "../../tree/builder.ts";
import { TreeNode } from "../../tree/node.ts";
import { ANY_TYPE_ANNOTATION, EMPTY, type Validated } from "../../values/items.ts";
import type { ElementDeclaration, SimpleType, SimpleValue, TypeDefinition } from "../components.ts";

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

  /** One that was not assessed, or is invalid, has no typing. */
  attribute(name: QName, text: string, typing: AttributeTyping | undefined): void {
    const builder = this.#builder;
    builder.attribute(name, typing?.value.normalized ?? text);
    if (typing !== undefined) builder.annotate(builder.lastRow, annotationOf({ ...typing, isNil: false })!);
  }

  text(text: string): void {
    if (text !== "") this.#builder.text(text);
  }

  /** An element of mixed content, or one that is invalid, stays `xs:anyType`. */
  endElement(element: number, typing: ElementTyping | undefined): void {
    const validated = typing && annotationOf(typing);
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

function annotationOf({ type, isNil: nilled, value }: Omit<ElementTyping, "declaration">): Validated | undefined {
  const content = type.kind === "simple" ? type : type.content;
  if (content.kind === "simple") {
    return { annotation: content.builtIn, nilled, isSimple: true, atoms: value?.atoms ?? EMPTY };
  }
  if (content.kind === "mixed" && !nilled) return undefined;
  const atoms = nilled || content.kind === "empty" ? EMPTY : undefined;
  return { annotation: "anyType", nilled, isSimple: false, atoms };
}
