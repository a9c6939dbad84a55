// Making, growing and trimming a table's block. `../layout.ts` describes it.

import {
  HEADER_SECTIONS,
  HEADER_SIZE,
  HEADER_SIZE_FIELD,
  MEMORY_CEILING,
  NAME_RECORD_SIZE,
  Section,
  SECTION_CAPACITY,
  SECTION_COUNT,
  SECTION_LENGTH,
  SECTION_OFFSET,
  SECTION_RECORD_SIZE,
  Status,
} from "../layout";
import { allocate, release, releaseFront, roomFor, shrink, widen } from "./heap";
import { fail } from "./host";

/** The bounds of the free memory that is left below a growing table. */
const LEAST_GAP: u32 = 1 << 16;
const GREATEST_GAP: u32 = 1 << 24;

/** The capacities, in bytes, that the next `layOut` is to give at least. */
const wanted = memory.data(SECTION_COUNT * 4);
/** The header that a table will have, while its sections are on their way. */
const plan = memory.data(HEADER_SIZE, 16);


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
 * Gives a table the capacities that were asked for, where they are greater than it has, and returns its new address.
 * For the table 0 it makes an empty one, with just the empty string and the absent name.
 */
export function layOut(old: usize): usize {
  for (let section = 0; section < SECTION_COUNT; section++) {
    const least: u32 = old != 0 ? capacityOf(old, section) : section <= Section.Names ? 16 : 0;
    want(section, max(load<u32>(wanted + ((<usize>section) << 2)), least));
  }
  if (old != 0) return resize(old);
  memory.fill(plan, 0, HEADER_SIZE);
  const table = allocate(planSections());
  memory.copy(table, plan, HEADER_SIZE);
  v128.store(startOf(table, Section.Strings), i32x4.splat(0));
  setLength(table, Section.Strings, 4);
  v128.store(startOf(table, Section.Names), i32x4.splat(0));
  setLength(table, Section.Names, NAME_RECORD_SIZE);
  return table;
}

/**
 * Gives a table just the capacities that were asked for, in place if there is room around it, and returns its new
 * address. Only the bytes within each section's length are kept. If memory runs out, the old table stands.
 */
export function resize(old: usize): usize {
  memory.copy(plan, old, HEADER_SIZE);
  const size = planSections();
  const gap = gapBelow(old, size);
  const widened = widen(old, gap + size);
  const block = widened != 0 ? widened : allocate(gap + size);
  const table = block + gap;
  moveSections(old, table);
  memory.copy(table, plan, HEADER_SIZE);
  if (gap != 0) releaseFront(block, gap);
  shrink(table, size);
  if (widened == 0) release(old);
  return table;
}

/** Places the sections in `plan`, forgets what was asked for, and returns the size of the table. */
function planSections(): u32 {
  let size: u64 = HEADER_SIZE;
  for (let section = 0; section < SECTION_COUNT; section++) {
    const capacity = (<u64>load<u32>(wanted + ((<usize>section) << 2)) + 15) & ~15;
    want(section, 0);
    place(plan, section, <u32>size, <u32>capacity);
    size += capacity;
  }
  if (size > <u64>MEMORY_CEILING) fail(Status.OutOfMemory, 0, 0);
  store<u32>(plan, <u32>size, HEADER_SIZE_FIELD);
  return <u32>size;
}

/** Free memory to leave below a large table. Small allocations land there, and not above, where it is to grow. */
function gapBelow(old: usize, size: u32): u32 {
  const gap = min((<u32>1) << (31 - clz(size >> 4)), GREATEST_GAP);
  return gap >= LEAST_GAP && size + gap <= roomFor(old, true) ? gap : 0;
}

/**
 * Moves the sections to where `plan` has them in `table`, which may overlap `old`. They keep their order, so none is
 * overwritten if those that go down go first to last, and then those that go up, last to first.
 */
function moveSections(old: usize, table: usize): void {
  const origins = memory.data(SECTION_COUNT * 4);
  for (let section = 0; section < SECTION_COUNT; section++) store<usize>(origins + 4 * section, startOf(old, section));
  for (let turn = 0; turn < 2 * SECTION_COUNT; turn++) {
    const goesDown = turn < SECTION_COUNT;
    const section = goesDown ? turn : 2 * SECTION_COUNT - 1 - turn;
    const from = load<usize>(origins + 4 * section);
    const to = table + (startOf(plan, section) - plan);
    if (goesDown ? to < from : to > from) memory.copy(to, from, lengthOf(plan, section));
  }
}

/** Up to this many bytes a loop is done before a call of the engine's own copy has begun. */
const SHORT_COPY: u32 = 256;

/** Adds some bytes from elsewhere to the end of a section. It must have room for them, and for 15 more. */
export function append(table: usize, section: i32, from: usize, size: u32): void {
  const length = lengthOf(table, section);
  const to = startOf(table, section) + length;
  if (size > SHORT_COPY) memory.copy(to, from, size);
  else for (let i: u32 = 0; i < size; i += 16) v128.store(to + i, v128.load(from + i));
  setLength(table, section, length + size);
}

/** Closes up the sections of a finished table, and gives back the rest of its block. */
export function trim(table: usize): void {
  closeUp(table, table);
}

/** The same into a block that is at least as large, and has the same header. */
export function closeUp(source: usize, table: usize): void {
  let offset: u32 = HEADER_SIZE;
  for (let section = 0; section < SECTION_COUNT; section++) {
    const length = lengthOf(table, section);
    if (length != 0 && startOf(source, section) != table + offset) {
      memory.copy(table + offset, startOf(source, section), length);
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
