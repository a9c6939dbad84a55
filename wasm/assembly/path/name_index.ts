// A large table's index by name: for each name of elements and of attributes, the rows that have it. A name gets its
// list only when scans for it have cost as much as making the list would, so a query that runs once builds nothing.

import { FLAGS_MASK, HEADER_ROWS_FIELD, KIND_MASK, NAME_RECORD_SIZE, NAME_SHIFT, RowKind, Section } from "../../layout";
import { allocate, release } from "../heap";
import { lengthOf } from "../table";
import { cell, current, rowCount } from "./state";


@unmanaged
export class Entry {
  /** The rows, in order, or 0 until there is a list. */
  rows: usize;
  /** The length of the list. Until there is one, how many rows have been scanned for the name. */
  count: i32;
}

// An index is the number of rows that it covers, its size, and then two entries for each name.
const INDEX_ROWS = 0;
const INDEX_SIZE = 4;
const INDEX_ENTRIES = 8;
const ENTRY_SIZE = 8;

export function newNameIndex(table: usize): usize {
  const size = INDEX_ENTRIES + (lengthOf(table, Section.Names) / NAME_RECORD_SIZE) * 2 * ENTRY_SIZE;
  const index = allocate(size);
  memory.fill(index, 0, size);
  store<i32>(index, load<i32>(table, HEADER_ROWS_FIELD), INDEX_ROWS);
  store<i32>(index, size, INDEX_SIZE);
  return index;
}

export function releaseNameIndex(index: usize): void {
  for (let entry = index + INDEX_ENTRIES; entry < index + load<u32>(index, INDEX_SIZE); entry += ENTRY_SIZE) {
    if (changetype<Entry>(entry).rows != 0) release(changetype<Entry>(entry).rows);
  }
  release(index);
}

/** The entry for the rows whose masked tag has this value, if they are those of one name in a table with an index. */
@inline
export function entryFor(mask: i32, value: i32): Entry | null {
  const kind = value & KIND_MASK;
  if (current.nameIndex == 0 || mask != ~FLAGS_MASK || (kind != RowKind.Element && kind != RowKind.Attribute))
    return null;
  // A table of constructed nodes may have grown since.
  if (load<i32>(current.nameIndex, INDEX_ROWS) != rowCount()) return null;
  const number = 2 * (value >>> NAME_SHIFT) + <i32>(kind == RowKind.Attribute);
  return changetype<Entry>(current.nameIndex + INDEX_ENTRIES + <usize>(number * ENTRY_SIZE));
}

/** The position in the entry's list of the first row that is not before `row`. */
export function positionOf(entry: Entry, row: i32): i32 {
  let low = 0;
  for (let length = entry.count; length > 0;) {
    const half = length >> 1;
    const isBefore = cell(entry.rows, low + half) < row;
    low = isBefore ? low + half + 1 : low;
    length = isBefore ? length - half - 1 : half;
  }
  return low;
}
