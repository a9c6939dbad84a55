/**
 * The node table: one block of the kernel's memory that holds trees, with a row for each node.
 *
 * `NodeTable` is how the rest of the engine reads it. The functions before it take a table's address and index the
 * memory itself, so they are for `core/tree` alone. An address holds only until the next table is made, grown or
 * brought back into the kernel, any of which may move the others: read `block.address` again after such a call.
 * @module
 */
import {
  HEADER_ROWS_FIELD,
  HEADER_SECTIONS,
  IS_ID,
  IS_IDREFS,
  KIND_MASK,
  NAME_LOCAL,
  NAME_PREFIX,
  NAME_RECORD_SIZE,
  NAME_SHIFT,
  NAME_URI,
  NO_ROW,
  RowKind,
  Section,
  SECTION_CAPACITY,
  SECTION_LENGTH,
  SECTION_OFFSET,
  SECTION_RECORD_SIZE,
} from "../../wasm/layout.ts";
import { checkMemory, currentBudget, type Limits, spend } from "../base/budget.ts";
import type { MemoryMeter } from "../base/memory_meter.ts";
import { asciiLowerCase, interned, type Namespaces, NS, QName } from "../base/qname.ts";
import type { TypeAnnotation } from "../values/types/annotations.ts";
import type { NameTest } from "../values/types/sequence_type.ts";
import { AnnotationList } from "./annotations.ts";
import type { DomNode } from "./dom/dom.ts";
import { bytes, decode, kernel, words } from "./kernel/kernel.ts";
import { Block } from "./kernel/memory.ts";
import { decodeFromPool, decodeTogether } from "./text.ts";

/** The index in `words` of a field of a section's record. */
export function sectionField(table: number, section: Section, field: number): number {
  return (table + HEADER_SECTIONS + section * SECTION_RECORD_SIZE + field) >> 2;
}

/** The address of a section of the table at `table`. */
export function sectionStart(table: number, section: Section): number {
  return table + words[sectionField(table, section, SECTION_OFFSET)];
}

/** The index in `words` of a column of the table at `table`. */
export function columnOf(table: number, column: Section): number {
  return sectionStart(table, column) >> 2;
}

export function sectionLength(table: number, section: Section): number {
  return words[sectionField(table, section, SECTION_LENGTH)];
}

export function sectionCapacity(table: number, section: Section): number {
  return words[sectionField(table, section, SECTION_CAPACITY)];
}

/** The namespaces that an element declares, in a table that the parser is still filling and that has `rows` so far. */
export function readDeclarations(table: number, element: number, rows: number): Namespaces {
  const declarations = new Map<string, string>();
  const tags = columnOf(table, Section.Tags);
  for (let row = element + 1; row < rows && (words[tags + row] & KIND_MASK) === RowKind.Namespace; row++) {
    const { local: prefix, uri } = readName(table, words[tags + row] >>> NAME_SHIFT);
    declarations.set(prefix, uri);
  }
  return declarations;
}

/** The name that has this number in the table at `table`. `parts` remembers its strings, by where they are. */
export function readName(table: number, number: number, parts: string[] = []): QName {
  const record = sectionStart(table, Section.Names) + number * NAME_RECORD_SIZE;
  const part = (field: number): string => {
    const offset = words[(record + field) >> 2];
    const string = sectionStart(table, Section.Strings) + offset;
    return offset === 0 ? "" : parts[offset >> 2] ??= interned(decode(string + 4, string + 4 + words[string >> 2]));
  };
  return new QName(part(NAME_URI), part(NAME_LOCAL), part(NAME_PREFIX));
}

/** Past this many bytes the engine compares two strings sooner than a loop does. */
const LONGEST_COMPARED = 32;

let tablesMade = 0;

/** One parsed document, or the trees that an evaluation constructed. `wasm/layout.ts` describes the rows. */
export class NodeTable {
  /** Orders the nodes of different tables. */
  readonly id: number = ++tablesMade;
  readonly block: Block;
  /** The URI of the document at row 0. */
  documentUri: string | undefined;
  /** The base URI of every tree, but for what {@link baseUris} says. */
  baseUri: string | undefined;
  /** By row, the base URIs that differ from {@link baseUri}: of constructed roots, and of elements from external entities. */
  baseUris: Map<number, string | undefined> | undefined;
  /** By row, where the table is a copy of a document that had locations. */
  positions: { line: number; column: number }[] | undefined;
  /** By row, where the table is a copy of a DOM: the node that the row came from. */
  domNodes: readonly (DomNode | undefined)[] | undefined;
  /** The start and end, in the pool of text, of each range that was written with `disable-output-escaping`. */
  unescaped: number[] | undefined;
  /** Whether it holds an HTML document, or a copy of a part of one. See {@link passesInHtml}. */
  isHtml = false;
  /** Whether it holds the trees of several results, so that no one of them may free it. */
  isShared = false;
  /** The limits that it was made under, which also bound its use after that evaluation. */
  limits: Limits = currentBudget().limits;
  /** The evaluation that made it, and the last one that counted it as input, by the ids of their budgets. */
  readonly #madeBy = currentBudget().id;
  #admittedBy = this.#madeBy;
  /** The last measurement of memory that counted it, so that none counts it twice. */
  measuredBy = 0;
  /** What the numbers in the column of annotations mean. A table without types has neither these nor the column. */
  #annotations: AnnotationList | undefined;
  readonly #names: (QName | undefined)[] = [];
  #nameParts: string[] | undefined;
  /** How many of the first names are known to have no URI. */
  #namesInNoNamespace = 0;
  /** How many calls of `whileDetached` are under way. */
  detached = 0;
  #hasBeenRead = false;
  #derived: Map<unknown, unknown> | undefined;

  /** Takes over the table that the kernel made at `address`. */
  constructor(address: number) {
    this.block = new Block(address);
    this.block.freeWith(this);
  }

  get rows(): number {
    const table = this.block.address;
    return words[(table + HEADER_ROWS_FIELD) >> 2];
  }

  /** One entry of a column. Outside `core/tree`, use the methods below. */
  cell(column: Section, row: number): number {
    const table = this.block.address;
    return words[columnOf(table, column) + row];
  }

  has(column: Section): boolean {
    return sectionLength(this.block.address, column) > 0;
  }

  kind(row: number): RowKind {
    const { tags } = this.block.resident;
    return words[tags + row] & KIND_MASK;
  }

  parent(row: number): number {
    const { parents } = this.block.resident;
    return words[parents + row];
  }

  root(row: number): number {
    if (this.detached === 0 && row < this.end(0)) return 0;
    for (let parent; (parent = this.parent(row)) !== NO_ROW; row = parent) spend(1);
    return row;
  }

  /** The first row after the subtree of this one. */
  end(row: number): number {
    const { ends } = this.block.resident;
    return words[ends + row];
  }

  /** The same for two rows only if they have the same kind and name. It is below {@link tagCount}. */
  tag(row: number): number {
    const { tags } = this.block.resident;
    return words[tags + row];
  }

  get tagCount(): number {
    return this.nameCount << NAME_SHIFT;
  }

  get nameCount(): number {
    return sectionLength(this.block.address, Section.Names) / NAME_RECORD_SIZE;
  }

  /** An attribute's flags `IS_ID` and `IS_IDREFS`, as {@link TreeBuilder.flags} takes them. */
  idFlags(row: number): number {
    return this.cell(Section.Tags, row) & (IS_ID | IS_IDREFS);
  }

  /** Where a node begins in its source, from 1, if the document was parsed with `locations`. */
  position(row: number): { line: number; column: number } | undefined {
    if (!this.has(Section.Lines)) return this.positions?.[row];
    return { line: this.cell(Section.Lines, row), column: this.cell(Section.Columns, row) };
  }

  /** Whether any row has been given a type annotation. */
  get isTyped(): boolean {
    return this.#annotations !== undefined;
  }

  /** Whether any row has a type from validation. */
  get isValidated(): boolean {
    return this.#annotations?.isValidated === true;
  }

  /** The type annotation of an element or attribute, unless it is untyped. */
  annotation(row: number): TypeAnnotation | undefined {
    if (this.#annotations === undefined) return undefined;
    if (4 * row >= sectionLength(this.block.address, Section.Annotations)) return undefined;
    return this.#annotations.meaningOf(this.cell(Section.Annotations, row));
  }

  /** For builders and snapshots; others call {@link TreeBuilder.annotate}. A finished table moves to gain the column. */
  setAnnotation(row: number, annotation: TypeAnnotation): void {
    const { block } = this;
    const needed = 4 * (row + 1);
    if (needed > sectionCapacity(block.address, Section.Annotations)) {
      block.grow((address) => {
        kernel.want(Section.Annotations, sectionCapacity(address, Section.Tags));
        return kernel.layOut(address);
      });
    }
    const table = block.address;
    const column = columnOf(table, Section.Annotations);
    const length = sectionLength(table, Section.Annotations);
    if (needed > length) {
      words.fill(0, column + length / 4, column + row);
      words[sectionField(table, Section.Annotations, SECTION_LENGTH)] = needed;
    }
    words[column + row] = (this.#annotations ??= new AnnotationList()).numberOf(annotation);
  }

  /** Equal names of one table are one object. A row without a name has one of empty strings. */
  name(row: number): QName {
    return this.nameOfTag(this.tag(row));
  }

  /**
   * Whether a row of an HTML table passes a name test. As in a browser's `document.evaluate`, a name without a prefix
   * selects of the elements only those in the XHTML namespace, and for them and their attributes its case does not count.
   */
  passesInHtml(row: number, test: NameTest): boolean {
    const { uri, local } = this.name(row);
    const wanted = test.isLocalXmlOnly ? undefined : test.local;
    if (wanted === undefined || test.uri !== "") return (wanted ?? local) === local && (test.uri ?? uri) === uri;
    const isElement = this.kind(row) === RowKind.Element;
    if (local.length !== wanted.length || uri !== (isElement ? NS.xhtml : "")) return false;
    if (local === wanted) return true;
    // A letter and its capital differ only in this bit, so most other names end here.
    if (((local.charCodeAt(0) ^ wanted.charCodeAt(0)) & ~0x20) !== 0 || local !== asciiLowerCase(wanted)) return false;
    const element = this.kind(row) === RowKind.Attribute ? this.parent(row) : row;
    return element !== NO_ROW && this.name(element).uri === NS.xhtml;
  }

  nameOfTag(tag: number): QName {
    return this.#name(tag >>> NAME_SHIFT);
  }

  /** Whether any of its rows may be a namespace declaration, other than one that only undeclares. */
  get declaresNamespaces(): boolean {
    const count = this.nameCount;
    while (this.#namesInNoNamespace < count && this.#name(this.#namesInNoNamespace).uri === "") {
      this.#namesInNoNamespace++;
    }
    return this.#namesInNoNamespace < count;
  }

  /** The names that its rows may have. */
  names(): QName[] {
    return Array.from({ length: this.nameCount }, (_, number) => this.#name(number));
  }

  #name(number: number): QName {
    return this.#names[number] ??= readName(this.block.address, number, this.#nameParts ??= []);
  }

  /** How much of the pool of text comes before the row. */
  textOffset(row: number): number {
    const { textOffsets } = this.block.resident;
    return words[textOffsets + row];
  }

  hasEmptyValue(row: number): boolean {
    const { tags, ends, textOffsets, valueOffsets } = this.block.resident;
    const offsets = (words[tags + row] & KIND_MASK) <= RowKind.Text ? textOffsets : valueOffsets;
    return words[offsets + row] === words[offsets + words[ends + row]];
  }

  /** Whether the string value of a row is this text. Most are told from a short one without being decoded. */
  hasValue(row: number, text: string): boolean {
    const block = this.block.resident, cells = words, memory = bytes;
    const inText = (cells[block.tags + row] & KIND_MASK) <= RowKind.Text;
    const offsets = inText ? block.textOffsets : block.valueOffsets;
    const size = cells[offsets + cells[block.ends + row]] - cells[offsets + row];
    if (size < text.length) return false;
    const start = (inText ? block.text : block.values) + cells[offsets + row];
    for (let i = 0; i < text.length; i++) {
      const unit = text.charCodeAt(i);
      if (unit >= 0x80 || i === LONGEST_COMPARED) return this.stringValue(row) === text;
      if (memory[start + i] !== unit) return false;
    }
    return size === text.length;
  }

  /** A range of the pool of text. */
  textBetween(start: number, end: number): string {
    const { text } = this.block.resident;
    return decode(text + start, text + end);
  }

  stringValue(row: number): string {
    const block = this.block.resident;
    const inText = (words[block.tags + row] & KIND_MASK) <= RowKind.Text;
    const offsets = inText ? block.textOffsets : block.valueOffsets;
    const start = words[offsets + row];
    const end = words[offsets + words[block.ends + row]];
    if (start === end) return "";
    if (end - start >= 16) spend((end - start) >> 4);
    const pool = inText ? Section.Text : Section.Values;
    return decodeFromPool(
      block,
      pool,
      inText ? block.text : block.values,
      sectionLength(block.address, pool),
      start,
      end,
    );
  }

  /** The string values of `count` of the rows, from the one at `first`. It finds the columns only once. */
  stringValues(rows: readonly number[], first: number, count: number): string[] {
    const { block } = this;
    // Pages pay where a table is read again, and many a document is read only once.
    const gathered = this.#hasBeenRead ? undefined : decodeTogether(block.resident, rows, first, count);
    this.#hasBeenRead = true;
    if (gathered !== undefined) return gathered;
    const table = block.address;
    const tags = columnOf(table, Section.Tags);
    const ends = columnOf(table, Section.Ends);
    const strings = new Array<string>(count);
    for (let i = 0, size = 0; i < count;) {
      // A run of rows whose values are in the same pool.
      const inText = (words[tags + rows[first + i]] & KIND_MASK) <= RowKind.Text;
      const pool = inText ? Section.Text : Section.Values;
      const offsets = columnOf(table, inText ? Section.TextOffsets : Section.ValueOffsets);
      const address = sectionStart(table, pool);
      const length = sectionLength(table, pool);
      for (let row; i < count && (words[tags + (row = rows[first + i])] & KIND_MASK) <= RowKind.Text === inText; i++) {
        const start = words[offsets + row];
        const end = words[offsets + words[ends + row]];
        spend((end - start) >> 4);
        // Nested elements each get a copy of their text.
        checkMemory(size += end - start);
        strings[i] = start === end ? "" : decodeFromPool(block, pool, address, length, start, end);
      }
    }
    return strings;
  }

  /** An index or other data that is built on demand and lives as long as the table. `create` is also its key. */
  derived<Data>(create: (table: NodeTable) => Data): Data {
    this.#derived ??= new Map();
    if (!this.#derived.has(create)) this.#derived.set(create, create(this));
    return this.#derived.get(create) as Data;
  }

  /** Drops what was derived from the rows, because there are more of them now, or none. */
  forgetDerived(): void {
    this.#derived = undefined;
  }

  /** Counts it as input of the running evaluation, once. */
  countAsInput(): void {
    const budget = currentBudget();
    if (this.#admittedBy !== budget.id) budget.addInput(this.block.size);
    this.#admittedBy = budget.id;
  }

  /** Its size in bytes, for the memory limit. That counts only against the evaluation that made it. */
  measure(meter: MemoryMeter): number {
    return meter.budget === this.#madeBy ? this.block.size + 1024 + 256 * this.#names.length : 0;
  }

  dispose(): void {
    if (this.isShared) return;
    this.block.free();
    this.forgetDerived();
  }
}
