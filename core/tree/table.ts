import {
  HEADER_ROWS_FIELD,
  HEADER_SECTIONS,
  KIND_MASK,
  NAME_LOCAL,
  NAME_PREFIX,
  NAME_RECORD_SIZE,
  NAME_SHIFT,
  NAME_URI,
  RowKind,
  Section,
  SECTION_LENGTH,
  SECTION_OFFSET,
  SECTION_RECORD_SIZE,
} from "../../wasm/layout.ts";
import { checkMemory, currentBudget, type Limits, spend } from "../base/budget.ts";
import type { MemoryMeter } from "../base/memory_meter.ts";
import { QName } from "../base/qname.ts";
import type { Validated } from "../values/items.ts";
import type { DomNode } from "./dom/dom.ts";
import { decode, words } from "./kernel/kernel.ts";
import { Block } from "./kernel/memory.ts";
import { decodeFromPool } from "./text.ts";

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

export function readName(table: number, number: number): QName {
  const record = sectionStart(table, Section.Names) + number * NAME_RECORD_SIZE;
  const part = (field: number): string => {
    const string = sectionStart(table, Section.Strings) + words[(record + field) >> 2];
    const length = words[string >> 2];
    return length === 0 ? "" : decode(string + 4, string + 4 + length);
  };
  return new QName(part(NAME_URI), part(NAME_LOCAL), part(NAME_PREFIX));
}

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
  /** By row: a constructed root with another base URI, or an element that came from an external entity. */
  baseUris: Map<number, string | undefined> | undefined;
  /** By row, where the table is a copy of a DOM: the node that the row came from. */
  domNodes: readonly (DomNode | undefined)[] | undefined;
  /** Whether it holds the trees of several results, so that no one of them may free it. */
  isShared = false;
  /** The limits that it was made under, which also bound its use after that evaluation. */
  limits: Limits = currentBudget().limits;
  readonly #madeBy = currentBudget().id;
  #admittedBy = this.#madeBy;
  measuredBy = 0;
  /** By row, in a tree that was built under a schema. */
  validated: readonly (Validated | undefined)[] | undefined;
  readonly #names: (QName | undefined)[] = [];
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

  cell(column: Section, row: number): number {
    const table = this.block.address;
    return words[columnOf(table, column) + row];
  }

  has(column: Section): boolean {
    return sectionLength(this.block.address, column) > 0;
  }

  kind(row: number): RowKind {
    return this.cell(Section.Tags, row) & KIND_MASK;
  }

  parent(row: number): number {
    return this.cell(Section.Parents, row);
  }

  end(row: number): number {
    return this.cell(Section.Ends, row);
  }

  /** The same for two rows only if they have the same kind and name. It is below {@link tagCount}. */
  tag(row: number): number {
    return this.cell(Section.Tags, row);
  }

  get tagCount(): number {
    return sectionLength(this.block.address, Section.Names) / NAME_RECORD_SIZE << NAME_SHIFT;
  }

  /** The first row from `start` on whose tag does not have the value `skipped` in `byTag`, or else `end`. */
  skipTags(start: number, end: number, byTag: Uint8Array, skipped: number): number {
    const tags = columnOf(this.block.address, Section.Tags);
    const cells = words;
    let row = start;
    while (row < end && byTag[cells[tags + row]] === skipped) row++;
    return row;
  }

  attributesAndChildren(parent: number): number[] {
    const { address } = this.block;
    const [tags, ends] = [columnOf(address, Section.Tags), columnOf(address, Section.Ends)];
    const rows: number[] = [];
    for (let row = parent + 1, end = words[ends + parent]; row < end; row = words[ends + row]) {
      if ((words[tags + row] & KIND_MASK) !== RowKind.Namespace) rows.push(row);
    }
    return rows;
  }

  /** Equal names of one table are one object. A row without a name has one of empty strings. */
  name(row: number): QName {
    return this.#name(this.cell(Section.Tags, row) >>> NAME_SHIFT);
  }

  /** The names that its rows may have. */
  names(): QName[] {
    const length = sectionLength(this.block.address, Section.Names) / NAME_RECORD_SIZE;
    return Array.from({ length }, (_, number) => this.#name(number));
  }

  #name(number: number): QName {
    return this.#names[number] ??= readName(this.block.address, number);
  }

  stringValue(row: number): string {
    const table = this.block.address;
    const inText = (words[columnOf(table, Section.Tags) + row] & KIND_MASK) <= RowKind.Text;
    const offsets = columnOf(table, inText ? Section.TextOffsets : Section.ValueOffsets);
    const start = words[offsets + row];
    const end = words[offsets + words[columnOf(table, Section.Ends) + row]];
    if (start === end) return "";
    spend((end - start) >> 4);
    const pool = inText ? Section.Text : Section.Values;
    return decodeFromPool(this.block, pool, sectionStart(table, pool), sectionLength(table, pool), start, end);
  }

  /** The string values of `count` of the rows, from the one at `first`. It finds the columns only once. */
  stringValues(rows: readonly number[], first: number, count: number): string[] {
    const { block } = this;
    const table = block.address;
    const tags = columnOf(table, Section.Tags);
    const ends = columnOf(table, Section.Ends);
    const strings = new Array<string>(count);
    for (let i = 0, size = 0; i < count;) {
      // A run of rows whose values are in the same pool.
      const inText = (words[tags + rows[first + i]] & KIND_MASK) <= RowKind.Text;
      const pool = inText ? Section.Text : Section.Values;
      const offsets = columnOf(table, inText ? Section.TextOffsets : Section.ValueOffsets);
      const [address, length] = [sectionStart(table, pool), sectionLength(table, pool)];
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

  /** An evaluation answers only for the tables that it made. */
  measure(meter: MemoryMeter): number {
    return meter.budget === this.#madeBy ? this.block.size + 1024 + 256 * this.#names.length : 0;
  }

  dispose(): void {
    if (this.isShared) return;
    this.block.free();
    this.forgetDerived();
  }
}
