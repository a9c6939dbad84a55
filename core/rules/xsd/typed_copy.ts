/**
 * The trees that assertions see (XSD 1.1 part 1, section 3.13.4.1): typed, with defaults filled in, and without
 * comments or processing instructions. Each outermost element that has assertions is copied once. An element inside
 * it is made a root for the time of its own assertions, by cutting its link to its parent.
 * @module
 */
import { IS_ANY_TYPE, NO_ROW, RowKind, Section } from "../../../wasm/layout.ts";
import { TreeBuilder } from "../../tree/builder.ts";
import { words } from "../../tree/kernel/kernel.ts";
import { TreeNode } from "../../tree/node.ts";
import { columnOf } from "../../tree/table.ts";
import type { Validated } from "../../values/items.ts";
import type { Namespaces, QName } from "../../base/qname.ts";

export class TypedCopy {
  readonly #builder = new TreeBuilder();
  /** For each element and attribute, in the order in which they came, which is that of their rows. */
  readonly #types: (Validated | undefined)[] = [];
  readonly #rows: number[] = [];
  readonly #byRow: (Validated | undefined)[] = [];
  #depth = 0;

  constructor(readonly baseUri: string | undefined) {}

  /** Whether an element has started and not ended. */
  get isOpen(): boolean {
    return this.#depth > 0;
  }

  /** Returns a number for the element. */
  startElement(name: QName, declarations: Namespaces): number {
    this.#depth++;
    this.#builder.flags = IS_ANY_TYPE;
    this.#builder.startElement(name, declarations);
    return this.#types.push(undefined) - 1;
  }

  attribute(name: QName, value: string, validated: Validated | undefined): void {
    this.#builder.attribute(name, value);
    this.#types.push(validated);
  }

  text(text: string): void {
    if (text !== "") this.#builder.text(text);
  }

  /** An element of mixed content, or one that is invalid, is left without a type. */
  endElement(element: number, validated: Validated | undefined): void {
    this.#types[element] = validated;
    this.#builder.endElement();
    if (--this.#depth === 0) this.#builder.finish(this.baseUri);
  }

  /** Gives the rows their types, after the last element has ended. */
  finish(): void {
    const { table } = this.#builder;
    for (let row = 0, rows = table.rows; row < rows; row++) {
      const kind = table.kind(row);
      const isTyped = kind === RowKind.Element || kind === RowKind.Attribute;
      this.#byRow.push(isTyped ? this.#types[this.#rows.push(row) - 1] : undefined);
    }
    table.validated = this.#byRow;
  }

  /** Uses an element as a tree of its own. Its own type is yet to be confirmed, so meanwhile it is `xs:anyType`. */
  asRoot(element: number, use: (root: TreeNode) => void): void {
    const { table } = this.#builder;
    const row = this.#rows[element];
    const parent = table.parent(row);
    this.#link(row, NO_ROW, undefined);
    use(new TreeNode(table, row));
    this.#link(row, parent, this.#types[element]);
  }

  dispose(): void {
    this.#builder.table.dispose();
  }

  #link(row: number, parent: number, validated: Validated | undefined): void {
    const { table } = this.#builder;
    const { address } = table.block;
    words[columnOf(address, Section.Parents) + row] = parent;
    this.#byRow[row] = validated;
    table.forgetDerived();
  }
}
