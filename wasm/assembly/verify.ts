// Checks on a table that comes from outside. The rest of the kernel trusts a table's structure and tests no bounds,
// so all that it relies on is established here.

import {
  HEADER_ROWS_FIELD,
  HEADER_SIZE,
  HEADER_SIZE_FIELD,
  KIND_MASK,
  NAME_LOCAL,
  NAME_RECORD_SIZE,
  NAME_SHIFT,
  NO_ROW,
  NOT_CHILD,
  RowKind,
  Section,
  SECTION_COUNT,
  STORED_ANY_TYPE,
} from "../layout";
import { capacityOf, columnLength, lengthOf, startOf } from "./table";

// What a row may be or have. `TRAITS` has the bits for each `RowKind`, and none for a number that is no kind.
const ROW: u8 = 1;
const INNER: u8 = 2;
const CONTENT: u8 = 4;
const NAME: u8 = 8;
const TEXT: u8 = 16;
const VALUE: u8 = 32;
const TRAITS = memory.data<u8>([
  ROW | CONTENT,
  ROW | INNER | CONTENT | NAME,
  ROW | INNER | TEXT,
  ROW | INNER | VALUE,
  ROW | INNER | VALUE | NAME,
  0,
  0,
  0,
  ROW | INNER | VALUE | NAME,
  ROW | INNER,
  0,
  0,
  0,
  0,
  0,
  0,
]);

const FIRST_PRIME: u64 = 0x9e3779b185ebca87;
const SECOND_PRIME: u64 = 0xc2b2ae3d27d4eb4f;


@inline
function mix(lane: u64, word: u64): u64 {
  return rotl<u64>(lane + word * SECOND_PRIME, 31) * FIRST_PRIME;
}

/** Of a multiple of 32 bytes, by the round of xxHash64 in four lanes. Stored snapshots depend on every step of it. */
export function checksum(start: usize, length: u32): i32 {
  let a: u64 = 1;
  let b: u64 = 2;
  let c: u64 = 3;
  let d: u64 = 4;
  for (let at = start; at < start + length; at += 32) {
    a = mix(a, load<u64>(at));
    b = mix(b, load<u64>(at, 8));
    c = mix(c, load<u64>(at, 16));
    d = mix(d, load<u64>(at, 24));
  }
  const all = mix(mix(mix(mix(length, a), b), c), d);
  return <i32>(all ^ (all >> 32));
}

/** Whether these `size` bytes are a table of one tree. */
export function isSound(table: usize, size: u32): bool {
  return size >= <u32>HEADER_SIZE && hasSoundHeader(table, size) && hasSoundNames(table) && hasSoundRows(table);
}

let typedElements = false;

/** Whether the table that last proved sound has an element with the flag `STORED_ANY_TYPE`. */
export function hadTypedElements(): bool {
  return typedElements;
}

function hasSoundHeader(table: usize, size: u32): bool {
  const rows = load<u32>(table, HEADER_ROWS_FIELD);
  if (load<u32>(table, HEADER_SIZE_FIELD) != size || rows == 0 || rows > size >> 2) return false;
  const hasLocations = capacityOf(table, Section.Lines) != 0;
  let offset: u32 = HEADER_SIZE;
  for (let section = 0; section < SECTION_COUNT; section++) {
    const length = lengthOf(table, section);
    const capacity = capacityOf(table, section);
    if (startOf(table, section) != table + offset || (capacity & 15) != 0) return false;
    if (length > capacity || capacity > size - offset) return false;
    if (section >= Section.Tags && length != columnLength(section, rows, hasLocations)) return false;
    offset += capacity;
  }
  return offset == size;
}

function hasSoundNames(table: usize): bool {
  const strings = startOf(table, Section.Strings);
  const room = lengthOf(table, Section.Strings);
  const names = startOf(table, Section.Names);
  const length = lengthOf(table, Section.Names);
  if (length == 0 || length % NAME_RECORD_SIZE != 0 || room < 4) return false;
  for (let field: u32 = 0; field < length; field += 4) {
    const offset = load<u32>(names + field);
    if ((offset & 3) != 0 || offset > room - 4 || (field < <u32>NAME_RECORD_SIZE && offset != 0)) return false;
    const bytes = load<u32>(strings + offset);
    if (bytes > room - 4 - offset || (bytes == 0) != (offset == 0)) return false;
  }
  return true;
}

/**
 * The rows nest properly if each lies within its parent, the first inside a subtree is a child of its top, and the
 * first after it is a sibling unless the parent ends there too. Those tests need no stack, so four rows take them
 * at a time. An index that has yet to pass its own test is clamped before it is followed.
 */
function hasSoundRows(table: usize): bool {
  const rows = load<u32>(table, HEADER_ROWS_FIELD);
  const tags = startOf(table, Section.Tags);
  const parents = startOf(table, Section.Parents);
  const ends = startOf(table, Section.Ends);
  const textOffsets = startOf(table, Section.TextOffsets);
  const valueOffsets = startOf(table, Section.ValueOffsets);
  const names = startOf(table, Section.Names);
  const nameCount = lengthOf(table, Section.Names) / NAME_RECORD_SIZE;
  if (load<i32>(parents) != NO_ROW || load<u32>(ends) != rows) return false;
  if (load<u32>(textOffsets) != 0 || load<u32>(textOffsets + 4 * rows) != lengthOf(table, Section.Text)) return false;
  if (load<u32>(valueOffsets) != 0 || load<u32>(valueOffsets + 4 * rows) != lengthOf(table, Section.Values))
    return false;

  const lastRow = i32x4.splat(rows - 1);
  const one = i32x4.splat(1);
  const kindMask = i32x4.splat(KIND_MASK);
  const typedElement = i32x4.splat(RowKind.Element | STORED_ANY_TYPE);
  let faults = i32x4.splat(0);
  let typed = i32x4.splat(0);
  for (let at: u32 = 0, row = i32x4(0, 1, 2, 3); at < 4 * rows; at += 16, row = i32x4.add(row, i32x4.splat(4))) {
    const tag = v128.load(tags + at);
    const traits = i8x16.swizzle(v128.load(TRAITS), v128.and(tag, kindMask));
    const name = i32x4.shr_u(tag, NAME_SHIFT);
    const record = i32x4.mul(i32x4.min_u(name, i32x4.splat(nameCount - 1)), i32x4.splat(NAME_RECORD_SIZE / 4));
    const next = i32x4.add(row, one);
    const end = v128.load(ends + at);
    let own = v128.or(lacks(traits, ROW), i32x4.ge_u(name, i32x4.splat(nameCount)));
    own = v128.or(own, v128.andnot(i32x4.eq(gather(names + NAME_LOCAL, record), i32x4.splat(0)), lacks(traits, NAME)));
    own = v128.or(own, v128.or(misfits(textOffsets + at, traits, TEXT), misfits(valueOffsets + at, traits, VALUE)));
    const cannotHold = v128.or(lacks(traits, CONTENT), i32x4.ne(v128.load(parents + at, 4), row));
    own = v128.or(own, v128.or(i32x4.lt_u(end, next), v128.and(i32x4.ne(end, next), cannotHold)));

    const parent = v128.load(parents + at);
    const parentEnd = gather(ends, i32x4.min_u(parent, lastRow));
    const isStranger = i32x4.ne(gather(parents, i32x4.min_u(end, lastRow)), parent);
    let nested = v128.or(lacks(traits, INNER), v128.or(i32x4.ge_u(parent, row), i32x4.gt_u(end, parentEnd)));
    nested = v128.or(nested, v128.and(i32x4.ne(end, parentEnd), isStranger));
    // An attribute or a declaration comes straight after its element, or after another of that element's.
    const before = v128.and(v128.load(tags + at - 4), kindMask);
    const followsElement = v128.and(
      i32x4.eq(i32x4.add(parent, one), row),
      i32x4.eq(before, i32x4.splat(RowKind.Element)),
    );
    const followsItsLike = v128.andnot(i32x4.eq(v128.load(parents + at - 4), parent), lacks(before, NOT_CHILD));
    nested = v128.or(nested, v128.not(v128.or(lacks(tag, NOT_CHILD), v128.or(followsElement, followsItsLike))));

    const all = v128.or(own, v128.and(nested, i32x4.ge_u(row, one)));
    const isRow = i32x4.le_u(row, lastRow);
    faults = v128.or(faults, v128.and(all, isRow));
    typed = v128.or(typed, v128.and(i32x4.eq(v128.and(tag, v128.or(kindMask, typedElement)), typedElement), isRow));
  }
  typedElements = v128.any_true(typed);
  return !v128.any_true(faults);
}


@inline
function lacks(bits: v128, bit: i32): v128 {
  return i32x4.eq(v128.and(bits, i32x4.splat(bit)), i32x4.splat(0));
}

/** The rows whose part of a pool ends before it starts, or is not empty though their kind has none there. */
@inline
function misfits(offsets: usize, traits: v128, trait: i32): v128 {
  const start = v128.load(offsets);
  const end = v128.load(offsets, 4);
  return v128.or(i32x4.lt_u(end, start), v128.and(i32x4.ne(end, start), lacks(traits, trait)));
}

/** The words at four indexes. */
@inline
function gather(words: usize, indexes: v128): v128 {
  return i32x4(
    load<i32>(words + 4 * i32x4.extract_lane(indexes, 0)),
    load<i32>(words + 4 * i32x4.extract_lane(indexes, 1)),
    load<i32>(words + 4 * i32x4.extract_lane(indexes, 2)),
    load<i32>(words + 4 * i32x4.extract_lane(indexes, 3)),
  );
}
