/**
 * A changed copy of a parsed document, which keeps what the parser knew: IDs, entities, base URIs and locations.
 * @module
 */
import { RowKind } from "../../wasm/layout.ts";
import type { Namespaces, QName } from "../base/qname.ts";
import { isWhitespace } from "../base/whitespace.ts";
import { TreeBuilder } from "../tree/builder.ts";
import type { TreeNode } from "../tree/node.ts";
import { declarationsOf } from "../tree/send.ts";
import type { NodeTable } from "../tree/table.ts";
import { unparsedEntities } from "../tree/unparsed_entities.ts";

export class DocumentCopier {
  protected readonly builder: TreeBuilder = new TreeBuilder();
  /** The default namespace of each open element of the copy. */
  protected readonly defaults: string[] = [""];
  /** The other documents that nodes have come from. */
  protected readonly others: Set<NodeTable> = new Set();
  /** The row of the original that the next rows are said to be at. */
  #place = 0;

  constructor(readonly original: TreeNode) {
    if (original.table.position(0) !== undefined) this.builder.table.positions = [];
  }

  /** The copy of the document. */
  copy(): TreeNode {
    const { builder, original } = this;
    builder.startDocument();
    this.notePlace();
    this.copyRows(original.table, 1, original.table.end(0));
    builder.endDocument();
    builder.table.documentUri = original.table.documentUri;
    const copy = builder.finish(original.table.baseUri);
    for (const table of [...this.others, original.table]) {
      for (const [name, entity] of unparsedEntities(table)) unparsedEntities(copy.table).set(name, entity);
    }
    return copy;
  }

  /** Whether a row has been dealt with in another way, and is not to be copied, nor anything below it. */
  protected replaces(_table: NodeTable, _row: number): boolean {
    return false;
  }

  /** Copies the siblings that lie from one row up to another, which have the namespaces of the open element. */
  protected copyRows(table: NodeTable, start: number, end: number): void {
    const ends: number[] = [];
    for (let row = start; row < end;) {
      if (table === this.original.table) this.#place = row;
      if (this.replaces(table, row)) row = table.end(row);
      else {
        if (table.kind(row) === RowKind.Element) ends.push(table.end(row));
        this.#copyRow(table, row++);
      }
      for (; ends.at(-1) === row; ends.pop()) this.endElement();
    }
  }

  protected startElement(name: QName, declarations: Namespaces, baseUri: string | undefined): void {
    const { builder, defaults } = this;
    builder.startElement(name, declarations);
    defaults.push(declarations.get("") ?? defaults.at(-1)!);
    this.#setBaseUri(baseUri, builder.openRow);
  }

  #setBaseUri(baseUri: string | undefined, row: number): void {
    if (baseUri !== undefined) (this.builder.table.baseUris ??= new Map()).set(row, baseUri);
  }

  protected endElement(): void {
    this.builder.endElement();
    this.defaults.pop();
  }

  /** Gives the rows that have been added their location. */
  protected notePlace(): void {
    const { table: { positions }, lastRow } = this.builder;
    while (positions !== undefined && positions.length <= lastRow) {
      positions.push(this.original.table.position(this.#place)!);
    }
  }

  #copyRow(table: NodeTable, row: number): void {
    const { builder } = this;
    const kind = table.kind(row);
    if (kind === RowKind.Element) {
      this.startElement(table.name(row), declarationsOf(table, row), table.baseUris?.get(row));
    } else if (kind === RowKind.Attribute) {
      builder.flags = table.idFlags(row);
      builder.attribute(table.name(row), table.stringValue(row));
    } else if (kind === RowKind.Text) builder.text(table.stringValue(row));
    else if (kind === RowKind.Comment) builder.comment(table.stringValue(row));
    else if (kind === RowKind.ProcessingInstruction) {
      builder.processingInstruction(table.name(row).local, table.stringValue(row));
      this.#setBaseUri(table.baseUris?.get(row), builder.lastRow);
    }
    this.notePlace();
  }
}

/** The document without the white space in the elements that have these names, as they are written. */
export function withoutWhitespaceIn(names: ReadonlySet<string>, document: TreeNode): TreeNode {
  class Stripper extends DocumentCopier {
    protected override replaces(table: NodeTable, row: number): boolean {
      return table.kind(row) === RowKind.Text && names.has(table.name(table.parent(row)).toString()) &&
        isWhitespace(table.stringValue(row));
    }
  }
  const copy = new Stripper(document).copy();
  document.table.dispose();
  return copy;
}
