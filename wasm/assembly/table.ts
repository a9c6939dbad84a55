// Making, growing and trimming a table's block. `../layout.ts` describes it.

import {
  HEADER_SECTIONS,
  HEADER_SIZE,
  HEADER_SIZE_FIELD,
  NAME_RECORD_SIZE,
  Section,
  SECTION_CAPACITY,
  SECTION_COUNT,
  SECTION_LENGTH,
  SECTION_OFFSET,
  SECTION_RECORD_SIZE,
  Status,
} from "../layout";
import { allocate, release, shrink } from "./heap";
import { fail } from "./host";

const LARGEST_TABLE: u64 = 0x7f000000;

/** The capacities, in bytes, that the next `layOut` is to give at least. */
const wanted = memory.data(SECTION_COUNT * 4);


@inline
function recordOf(table: usize, section: i32): usize {
  return table + <usize>(HEADER_SECTIONS + section * SECTION_RECORD_SIZE);
}


@inline
export function startOf(table: usize, section: i32): usize {
  return table + load<u32>(recordOf(table, section), SECTION_OFFSET);
}


@inline
export function lengthOf(table: usize, section: i32): u32 {
  return load<u32>(recordOf(table, section), SECTION_LENGTH);
}


@inline
export function setLength(table: usize, section: i32, bytes: u32): void {
  store<u32>(recordOf(table, section), bytes, SECTION_LENGTH);
}


@inline
export function capacityOf(table: usize, section: i32): u32 {
  return load<u32>(recordOf(table, section), SECTION_CAPACITY);
}


@inline
export function cellOf(table: usize, column: i32, row: i32): i32 {
  return load<i32>(startOf(table, column) + 4 * row);
}


@inline
export function setCell(table: usize, column: i32, row: i32, value: i32): void {
  store<i32>(startOf(table, column) + 4 * row, value);
}

/** The length of a column in a finished table without annotations. */
export function columnLength(column: i32, rows: u32, hasLocations: bool): u32 {
  if (column <= Section.Ends) return 4 * rows;
  if (column <= Section.ValueOffsets) return 4 * rows + 4;
  return column <= Section.Columns && hasLocations ? 4 * rows : 0;
}


@inline
function aligned(bytes: u32): u32 {
  return (bytes + 15) & ~15;
}

/** Asks the next `layOut` for room in one section. */
export function want(section: i32, bytes: u32): void {
  store<u32>(wanted + ((<usize>section) << 2), bytes);
}

/**
 * Moves a table to a block with the capacities that were asked for, and returns it. Only the bytes within each
 * section's length are kept. For the table 0 it makes an empty one, with just the empty string and the absent name.
 * If memory runs out, the old table stands.
 */
export function layOut(old: usize): usize {
  let size: u64 = HEADER_SIZE;
  const capacities = memory.data(SECTION_COUNT * 4);
  for (let section = 0; section < SECTION_COUNT; section++) {
    const slot = (<usize>section) << 2;
    const least: u32 = old != 0 ? capacityOf(old, section) : section <= Section.Names ? 16 : 0;
    const capacity = max(load<u32>(wanted + slot), least);
    store<u32>(capacities + slot, aligned(capacity));
    store<u32>(wanted + slot, 0);
    size += (<u64>capacity + 15) & ~15;
  }
  if (size > LARGEST_TABLE) fail(Status.OutOfMemory, 0, 0);
  const table = allocate(<u32>size);
  if (old != 0) memory.copy(table, old, HEADER_SIZE);
  else memory.fill(table, 0, HEADER_SIZE);
  let offset: u32 = HEADER_SIZE;
  for (let section = 0; section < SECTION_COUNT; section++) {
    const capacity = load<u32>(capacities + ((<usize>section) << 2));
    place(table, section, offset, capacity);
    if (old != 0) memory.copy(table + offset, startOf(old, section), lengthOf(old, section));
    offset += capacity;
  }
  store<u32>(table, offset, HEADER_SIZE_FIELD);
  if (old != 0) release(old);
  else {
    v128.store(startOf(table, Section.Strings), i32x4.splat(0));
    setLength(table, Section.Strings, 4);
    v128.store(startOf(table, Section.Names), i32x4.splat(0));
    setLength(table, Section.Names, NAME_RECORD_SIZE);
  }
  return table;
}

/** Closes up the sections of a finished table, and gives back the rest of its block. */
export function trim(table: usize): void {
  let offset: u32 = HEADER_SIZE;
  for (let section = 0; section < SECTION_COUNT; section++) {
    const length = lengthOf(table, section);
    if (length != 0 && startOf(table, section) != table + offset) {
      memory.copy(table + offset, startOf(table, section), length);
    }
    place(table, section, offset, aligned(length));
    offset += aligned(length);
  }
  store<u32>(table, offset, HEADER_SIZE_FIELD);
  shrink(table, offset);
}


@inline
function place(table: usize, section: i32, offset: u32, capacity: u32): void {
  store<u32>(recordOf(table, section), offset, SECTION_OFFSET);
  store<u32>(recordOf(table, section), capacity, SECTION_CAPACITY);
}
