/**
 * A tree builder that can copy whole subtrees from table to table, without an event for each node.
 * @module
 */
import { FLAGS_MASK, IS_ID, KIND_MASK, NAME_SHIFT, RowKind, Section } from "../../wasm/layout.ts";
import { checkBytes, spend } from "../base/budget.ts";
import { isXmlId, ROW_SIZE, SPARE_BYTES, TreeBuilder } from "./builder.ts";
import { kernel, words } from "./kernel/kernel.ts";
import { type RowReceiver, sendEvents } from "./send.ts";
import { columnOf, type NodeTable, sectionCapacity, sectionLength, sectionStart } from "./table.ts";

const POOLS = [[Section.Text, Section.TextOffsets], [Section.Values, Section.ValueOffsets]] as const;

/** Takes subtrees by copying their rows, from another table or from the finished trees of its own. */
export class CopyingBuilder extends TreeBuilder implements RowReceiver {
  /** The table that rows were last copied from, and by the number of each name, the bits that it gives a tag here. */
  #source: NodeTable | undefined;
  #names: number[] = [];

  copyRows(source: NodeTable, first: number, end: number, keepsFlags: boolean): boolean {
    let start = first;
    if (this.inText && source.kind(start) === RowKind.Text) this.text(source.stringValue(start++));
    if (start === end) return true;
    const textSize = spanOf(source.block.address, Section.TextOffsets, start, end);
    const valueSize = spanOf(source.block.address, Section.ValueOffsets, start, end);
    spend(end - start + ((textSize + valueSize) >> 4));
    checkBytes(this.size + ROW_SIZE * (end - start) + textSize + valueSize);
    this.#learnNames(source, start, end);
    if (
      this.rows + end - start >= this.rowCapacity || this.#lacks(Section.Text, textSize) ||
      this.#lacks(Section.Values, valueSize)
    ) {
      this.#makeRoom(source, start, end);
    }
    const from = source.block.address;
    const to = this.table.block.address;
    // Where the kernel's memory is short, one table may have pushed the other out.
    if (!source.block.isResident) {
      sendEvents(source, start, end, this);
      return true;
    }
    const shift = this.rows - start;
    const textShift = this.#copyPool(from, Section.Text, Section.TextOffsets, start, textSize);
    const valueShift = this.#copyPool(from, Section.Values, Section.ValueOffsets, start, valueSize);
    const tags = columnOf(from, Section.Tags), ownTags = columnOf(to, Section.Tags) + shift;
    const parents = columnOf(from, Section.Parents), ownParents = columnOf(to, Section.Parents) + shift;
    const ends = columnOf(from, Section.Ends), ownEnds = columnOf(to, Section.Ends) + shift;
    const texts = columnOf(from, Section.TextOffsets), ownTexts = columnOf(to, Section.TextOffsets) + shift;
    const values = columnOf(from, Section.ValueOffsets), ownValues = columnOf(to, Section.ValueOffsets) + shift;
    const cells = words, names = this.#names, top = this.parent;
    const kept = keepsFlags ? KIND_MASK | FLAGS_MASK : KIND_MASK;
    for (let row = start; row < end; row++) {
      const tag = cells[tags + row];
      const parent = cells[parents + row];
      const name = names[tag >>> NAME_SHIFT];
      cells[ownTags + row] = (tag & (kept | (name & IS_ID))) | (name & ~IS_ID);
      cells[ownParents + row] = parent < start ? top : parent + shift;
      cells[ownEnds + row] = cells[ends + row] + shift;
      cells[ownTexts + row] = cells[texts + row] + textShift;
      cells[ownValues + row] = cells[values + row] + valueShift;
    }
    this.rows += end - start;
    this.size += ROW_SIZE * (end - start) + textSize + valueSize;
    this.inText = (cells[tags + end - 1] & KIND_MASK) === RowKind.Text && cells[parents + end - 1] < start;
    if (keepsFlags && source.isTyped) this.#copyAnnotations(source, start, end, shift);
    return true;
  }

  #copyAnnotations(source: NodeTable, start: number, end: number, shift: number): void {
    for (let row = start; row < end; row++) {
      const annotation = source.annotation(row);
      if (annotation !== undefined) this.annotate(row + shift, annotation);
    }
  }

  #learnNames(source: NodeTable, start: number, end: number): void {
    if (this.#source !== source) [this.#source, this.#names] = [source, [0]];
    const names = this.#names;
    let tags = columnOf(source.block.address, Section.Tags);
    for (let row = start; row < end; row++) {
      const number = words[tags + row] >>> NAME_SHIFT;
      if (number < names.length && names[number] !== undefined) continue;
      const name = source.name(row);
      names[number] = (this.nameNumber(name) << NAME_SHIFT) | (isXmlId(name) ? IS_ID : 0);
      tags = columnOf(source.block.address, Section.Tags);
    }
  }

  /** Appends the bytes of a pool from those of the row `start` on, and returns how far they have moved. */
  #copyPool(from: number, pool: Section, offsets: Section, start: number, size: number): number {
    const offset = words[columnOf(from, offsets) + start];
    const origin = sectionStart(from, pool) + offset;
    const { address } = this.table.block;
    const target = sectionLength(address, pool);
    kernel.append(address, pool, origin, size);
    return target - offset;
  }

  #lacks(pool: Section, size: number): boolean {
    const { address } = this.table.block;
    return sectionLength(address, pool) + size + SPARE_BYTES > sectionCapacity(address, pool);
  }

  /** Growing moves the whole table, so all its parts grow at once. */
  #makeRoom(source: NodeTable, start: number, end: number): void {
    const { rows } = source;
    const pools = POOLS.map(([pool, offsets]): [Section, number] => {
      const [needed, left] = [end, rows].map((last) => spanOf(source.block.address, offsets, start, last));
      return [pool, capacityFor(sectionLength(this.table.block.address, pool), needed, left) + SPARE_BYTES];
    });
    this.growRows(Math.max(this.rowCapacity, capacityFor(this.rows, end - start, rows - start)), pools);
  }
}

/** `left` is all that the source could still give. */
function capacityFor(used: number, needed: number, left: number): number {
  // A table that is being filled from another grows this many times over, if the other has that much left.
  const GROWTH = 8;
  return Math.ceil(Math.max(1.25 * (used + needed), Math.min(GROWTH * (used + needed), 1.1 * (used + left))));
}

function spanOf(table: number, offsets: Section, start: number, end: number): number {
  const column = columnOf(table, offsets);
  return words[column + end] - words[column + start];
}
