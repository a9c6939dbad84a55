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
} from "../layout";
import { capacityOf, columnLength, lengthOf, startOf } from "./table";

// Sets of kinds, a bit for each.
const CONTAINERS = (1 << RowKind.Document) | (1 << RowKind.Element);
const NAMED = (1 << RowKind.Element) | (1 << RowKind.Attribute) | (1 << RowKind.ProcessingInstruction);
const VALUED = (1 << RowKind.Attribute) | (1 << RowKind.Comment) | (1 << RowKind.ProcessingInstruction);
const KINDS = CONTAINERS | VALUED | (1 << RowKind.Text) | (1 << RowKind.Namespace);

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
 * first after it is a sibling unless the parent ends there too. Those tests need no stack, and few branches.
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

  let faults = 0;
  for (let row: u32 = 0; row < rows; row++) {
    const at = 4 * row;
    const tag = load<u32>(tags + at);
    const kind = (<i32>tag) & KIND_MASK;
    const end = load<u32>(ends + at);
    if (tag >>> NAME_SHIFT >= nameCount || end <= row || end > rows) return false;
    const isNameless = load<u32>(names + (tag >>> NAME_SHIFT) * NAME_RECORD_SIZE, NAME_LOCAL) == 0;
    const text = load<u32>(textOffsets + at);
    const value = load<u32>(valueOffsets + at);
    const nextText = load<u32>(textOffsets + at, 4);
    const nextValue = load<u32>(valueOffsets + at, 4);
    const hasContent = <i32>(end != row + 1);
    faults |= ~(KINDS >> kind) | ((NAMED >> kind) & (<i32>isNameless));
    faults |= hasContent & (~(CONTAINERS >> kind) | (<i32>(load<u32>(parents + at, 4) != row)));
    faults |= (<i32>(nextText < text)) | ((<i32>(nextText != text)) & (<i32>(kind != RowKind.Text)));
    faults |= (<i32>(nextValue < value)) | ((<i32>(nextValue != value)) & ~(VALUED >> kind));
    if (row == 0) continue;

    const parent = load<u32>(parents + at);
    if (parent >= row) return false;
    const parentEnd = load<u32>(ends + 4 * parent);
    faults |= (<i32>(end > parentEnd)) | (<i32>(kind == RowKind.Document));
    faults |= (<i32>(end < parentEnd)) & (<i32>(load<u32>(parents + 4 * end) != parent));
    // An attribute or a declaration comes straight after its element, or after another of that element's.
    const before = load<i32>(tags + at - 4) & KIND_MASK;
    const followsElement = (<i32>(parent == row - 1)) & (<i32>(before == RowKind.Element));
    const followsItsLike = (<i32>((before & NOT_CHILD) != 0)) & (<i32>(load<u32>(parents + at - 4) == parent));
    faults |= (<i32>((kind & NOT_CHILD) != 0)) & ~(followsElement | followsItsLike);
  }
  return (faults & 1) == 0;
}
