/**
 * Builds node tables from events, for the trees that do not come from the XML parser.
 * @module
 */
import {
  HEADER_ROWS_FIELD,
  IS_ID,
  KIND_MASK,
  NAME_LOCAL,
  NAME_PREFIX,
  NAME_RECORD_SIZE,
  NAME_SHIFT,
  NAME_URI,
  NO_ROW,
  RowKind,
  Section,
  SECTION_LENGTH,
  SECTION_RECORD_SIZE,
} from "../../wasm/layout.ts";
import { checkBytes, currentBudget, spend } from "../base/budget.ts";
import { type Namespaces, NS, QName } from "../base/qname.ts";
import type { Receiver } from "../values/receiver.ts";
import type { TypeAnnotation } from "../values/types/annotations.ts";
import { decode, encode, kernel, words } from "./kernel/kernel.ts";
import { TreeNode } from "./node.ts";
import { NodeTable, sectionField, sectionLength } from "./table.ts";

const COLUMNS = [Section.Tags, Section.Parents, Section.Ends, Section.TextOffsets, Section.ValueOffsets];
const FIRST_CAPACITY = 128;
export const ROW_SIZE = 4 * COLUMNS.length;
/** What the builder's indexes take for each name and for each of its parts. */
const NAME_OVERHEAD = 256;
const PIECE = 2 ** 16;
/** The kernel copies 16 bytes at a time, and so may write this many past the end. */
export const SPARE_BYTES = 15;
/** Up to this many cost no more steps than their row. */
const FEW_BYTES = 24;

// The engine compiles a module's own constants into its code, but loads each one that is imported.
const TEXT = Section.Text;
const VALUES = Section.Values;
/** Where in `words` a table's header has the length of a section, from the first word of the table. */
const FIRST_LENGTH = sectionField(0, 0, SECTION_LENGTH);
const RECORD_WORDS = SECTION_RECORD_SIZE >> 2;
const lengthField = (table: number, section: Section): number => (table >> 2) + FIRST_LENGTH + section * RECORD_WORDS;

type Capacity = readonly [Section, number];

/** The one document or element that `write` sends. */
export function buildTree(write: (receiver: Receiver) => void, baseUri?: string): TreeNode {
  const builder = new TreeBuilder();
  write(builder);
  return builder.finish(baseUri);
}

export function isXmlId({ local, uri }: QName): boolean {
  return local === "id" && uri === NS.xml;
}

/** Appends trees to a table of its own. Those that are finished can be used while the next is being built. */
export class TreeBuilder implements Receiver {
  readonly table: NodeTable;
  /** `IS_ID` or `IS_IDREFS`, for the next attribute. */
  flags = 0;
  /** The bytes of the tree that is being built. */
  protected size = 0;
  protected rows = 0;
  protected rowCapacity = 0;
  #root = NO_ROW;
  protected parent: number = NO_ROW;
  /** Whether the last row is a text node that more text would join. */
  protected inText = false;
  /** The name of the last declaration. One small tree after another declares the same. */
  #declared: QName | undefined;
  readonly #strings = new Map<string, number>([["", 0]]);
  /** By local name, the names that the table has, each with its number. */
  readonly #names = new Map<string, Map<string, number>>();

  /** `capacity` is the first size of each section, in bytes. */
  constructor(isHtml: boolean = false, capacity: number = FIRST_CAPACITY) {
    for (let section = Section.Text; section <= Section.ValueOffsets; section++) kernel.want(section, capacity);
    this.table = new NodeTable(kernel.layOut(0));
    this.table.isHtml = isHtml;
    this.rowCapacity = capacity / 4;
  }

  /** Ends the tree that was sent since the last call, and returns its root. */
  finish(baseUri?: string): TreeNode {
    const { table } = this;
    const { address, textOffsets, valueOffsets } = table.block.resident;
    words[textOffsets + this.rows] = sectionLength(address, Section.Text);
    words[valueOffsets + this.rows] = sectionLength(address, Section.Values);
    this.#setLengths(address);
    table.block.isGrowing = this.#root !== 0;
    this.inText = false;
    this.size = 0;
    if (this.#root === 0) table.baseUri = baseUri;
    else if (baseUri !== table.baseUri) (table.baseUris ??= new Map()).set(this.#root, baseUri);
    table.limits = currentBudget().limits;
    table.forgetDerived();
    return new TreeNode(table, this.#root);
  }

  /** Like {@link finish} for the last tree. The table gives back its spare room, and is freed once it is garbage. */
  finishLast(baseUri?: string): TreeNode {
    const root = this.finish(baseUri);
    const { block } = this.table;
    block.grow((address) => (kernel.trim(address), address));
    block.freeWith(this.table);
    return root;
  }

  /** The row of the innermost element that has started and not ended. */
  get openRow(): number {
    return this.parent;
  }

  /** The row that was added last. */
  get lastRow(): number {
    return this.rows - 1;
  }

  /** Gives a type to an element or attribute that has been added, in place of any that it had. */
  annotate(row: number, annotation: TypeAnnotation): void {
    // The builder must make the column itself: a move keeps only the rows that it has recorded.
    if (!this.table.isTyped) this.#grow([[Section.Annotations, 4 * this.rowCapacity]]);
    this.table.setAnnotation(row, annotation);
  }

  startDocument(): void {
    this.parent = this.#addRow(RowKind.Document, 0);
  }

  endDocument(): void {
    this.endElement();
  }

  startElement(name: QName, declarations: Namespaces): void {
    this.parent = this.#addRow(RowKind.Element, this.nameNumber(name));
    if (declarations.size > 0) { for (const [prefix, uri] of declarations) this.namespace(prefix, uri); }
  }

  endElement(): void {
    const { ends, parents } = this.table.block.resident;
    const cells = words, row = this.parent;
    cells[ends + row] = this.rows;
    this.parent = cells[parents + row];
    this.inText = false;
  }

  /** A declaration on the element that has just started, or else a namespace node of its own. */
  namespace(prefix: string, uri: string): void {
    if (this.#declared?.uri !== uri || this.#declared.local !== prefix) this.#declared = new QName(uri, prefix);
    this.#addRow(RowKind.Namespace, this.nameNumber(this.#declared));
  }

  attribute(name: QName, value: string): void {
    this.#startAttribute(name);
    this.#append(VALUES, value);
  }

  /** Like {@link attribute} for the string value of a row. */
  attributeOf(name: QName, source: NodeTable, row: number): void {
    this.#startAttribute(name);
    this.#appendValueOf(VALUES, source, row);
  }

  #startAttribute(name: QName): void {
    const flags = this.#takeFlags() | (isXmlId(name) ? IS_ID : 0);
    this.#addRow(RowKind.Attribute | flags, this.nameNumber(name));
  }

  #startText(): void {
    if (!this.inText) this.#addRow(RowKind.Text, 0);
    this.inText = true;
  }

  text(text: string): void {
    this.#startText();
    this.#append(TEXT, text);
  }

  /** The tree holds it like any text. Where it lies is noted beside the table: see `unescaped.ts`. */
  unescapedText(text: string): void {
    const start = sectionLength(this.table.block.address, Section.Text);
    this.text(text);
    (this.table.unescaped ??= []).push(start, sectionLength(this.table.block.address, Section.Text));
  }

  /** Like {@link text} for the string value of a row. */
  textOf(source: NodeTable, row: number): void {
    this.#startText();
    this.#appendValueOf(TEXT, source, row);
  }

  /** Like {@link text} for all the text in a range of rows. */
  textOfRows(source: NodeTable, start: number, end: number): void {
    this.#startText();
    const { textOffsets } = source.block.resident;
    this.#appendRange(TEXT, source, true, words[textOffsets + start], words[textOffsets + end]);
  }

  #appendValueOf(pool: Section, source: NodeTable, row: number): void {
    const { tags, ends, textOffsets, valueOffsets } = source.block.resident;
    const cells = words;
    const inText = (cells[tags + row] & KIND_MASK) <= RowKind.Text;
    const offsets = inText ? textOffsets : valueOffsets;
    this.#appendRange(pool, source, inText, cells[offsets + row], cells[offsets + cells[ends + row]]);
  }

  /** Copies a range of the source's pool of text, or else of values, as the bytes that it is. */
  #appendRange(pool: Section, source: NodeTable, inText: boolean, start: number, end: number): void {
    const size = end - start;
    if (size > FEW_BYTES) spend(size >> 4);
    checkBytes(this.size += size);
    this.#reserve(pool, size + SPARE_BYTES);
    // Making room may have pushed the source out of the kernel's memory.
    const { isResident, resident } = source.block;
    const origin = (inText ? resident.text : resident.values) + start;
    if (!isResident) return this.#append(pool, decode(origin, origin + size));
    kernel.append(this.table.block.address, pool, origin, size);
  }

  /** Makes the next text a node of its own, as a DOM allows. */
  endText(): void {
    this.inText = false;
  }

  comment(text: string): void {
    this.#addRow(RowKind.Comment, 0);
    this.#append(VALUES, text);
  }

  processingInstruction(target: string, data: string): void {
    this.#addRow(RowKind.ProcessingInstruction, this.nameNumber(new QName("", target)));
    this.#append(VALUES, data);
  }

  #takeFlags(): number {
    const { flags } = this;
    this.flags = 0;
    return flags;
  }

  #addRow(kindAndFlags: number, name: number): number {
    spend(1);
    checkBytes(this.size += ROW_SIZE);
    // The offset columns need one entry more than there are rows.
    if (this.rows + 2 > this.rowCapacity) this.growRows(2 * this.rowCapacity);
    const block = this.table.block.resident;
    const { address } = block;
    const cells = words;
    const row = this.rows++;
    cells[block.tags + row] = kindAndFlags | (name << NAME_SHIFT);
    cells[block.parents + row] = this.parent;
    cells[block.ends + row] = row + 1;
    cells[block.textOffsets + row] = cells[lengthField(address, TEXT)];
    cells[block.valueOffsets + row] = cells[lengthField(address, VALUES)];
    if (this.parent === NO_ROW) this.#root = row;
    this.inText = false;
    return row;
  }

  #setLengths(address: number): void {
    words[(address + HEADER_ROWS_FIELD) >> 2] = this.rows;
    for (let column = Section.Tags; column <= Section.ValueOffsets; column++) {
      words[sectionField(address, column, SECTION_LENGTH)] = 4 * (this.rows + (column >= Section.TextOffsets ? 1 : 0));
    }
  }

  /** Makes room for this many rows in all, and gives other sections new capacities at the same time. */
  protected growRows(rows: number, others: readonly Capacity[] = []): void {
    const columns = this.table.isTyped ? [...COLUMNS, Section.Annotations] : COLUMNS;
    this.#grow([...columns.map((column): Capacity => [column, 4 * rows]), ...others]);
    this.rowCapacity = rows;
  }

  #grow(capacities: readonly Capacity[]): void {
    const { block } = this.table;
    this.#setLengths(block.address);
    block.grow((address) => {
      for (const [section, capacity] of capacities) kernel.want(section, capacity);
      return kernel.layOut(address);
    });
  }

  /** The address of `size` free bytes at the end of a section. */
  #reserve(section: Section, size: number): number {
    const { address } = this.table.block;
    // A section's record holds its offset, its length and its capacity.
    const cells = words, field = lengthField(address, section);
    const length = cells[field];
    if (length + size <= cells[field + 1]) return address + cells[field - 1] + length;
    this.#grow([[section, 2 * length + size]]);
    return this.#reserve(section, size);
  }

  /** Counts `size` reserved bytes as used, and returns their offset in the section. */
  #use(section: Section, size: number): number {
    const field = lengthField(this.table.block.address, section);
    return (words[field] += size) - size;
  }

  #append(pool: Section, text: string): void {
    if (text.length <= FEW_BYTES) return this.#appendPiece(pool, text);
    spend(text.length >> 4);
    checkBytes(this.size + text.length);
    // Room for the worst case is reserved a piece at a time, or a long text would take thrice its size.
    for (let start = 0, end; start < text.length; start = end) {
      end = Math.min(start + PIECE, text.length);
      if (end < text.length && (text.charCodeAt(end) & 0xfc00) === 0xdc00) end++;
      this.#appendPiece(pool, text.slice(start, end));
    }
  }

  #appendPiece(pool: Section, text: string): void {
    const size = encode(text, this.#reserve(pool, 3 * text.length));
    this.#use(pool, size);
    checkBytes(this.size += size);
  }

  protected nameNumber(name: QName): number {
    if (name.numberedIn !== this.table.id) {
      name.number = this.#numberOf(name);
      name.numberedIn = this.table.id;
    }
    return name.number;
  }

  #numberOf({ prefix, local, uri }: QName): number {
    let variants = this.#names.get(local);
    if (variants === undefined) this.#names.set(local, variants = new Map());
    const key = prefix === "" ? uri : `${prefix}\0${uri}`;
    let number = variants.get(key);
    if (number !== undefined) return number;
    checkBytes(this.size += NAME_OVERHEAD + key.length);
    const parts = [this.#stringOffset(prefix), this.#stringOffset(local), this.#stringOffset(uri)];
    const record = this.#reserve(Section.Names, NAME_RECORD_SIZE);
    [NAME_PREFIX, NAME_LOCAL, NAME_URI].forEach((field, i) => words[(record + field) >> 2] = parts[i]);
    variants.set(key, number = this.#use(Section.Names, NAME_RECORD_SIZE) / NAME_RECORD_SIZE);
    return number;
  }

  #stringOffset(text: string): number {
    let offset = this.#strings.get(text);
    if (offset !== undefined) return offset;
    spend(4 + (text.length >> 4));
    checkBytes(this.size += NAME_OVERHEAD + text.length);
    const string = this.#reserve(Section.Strings, 8 + 3 * text.length);
    const length = words[string >> 2] = encode(text, string + 4);
    this.#strings.set(text, offset = this.#use(Section.Strings, (4 + length + 3) & ~3));
    return offset;
  }
}
