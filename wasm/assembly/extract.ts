// Copying a subtree into a table of its own, which has only the names that the subtree uses and no stale byte.

import {
  HEADER_ROWS_FIELD,
  HEADER_SIZE,
  HEADER_SIZE_FIELD,
  NAME_LOCAL,
  NAME_RECORD_SIZE,
  NAME_SHIFT,
  NO_ROW,
  RowKind,
  Section,
} from "../layout";
import { allocate, release } from "./heap";
import { capacityOf, cellOf, columnLength, layOut, lengthOf, setCell, setLength, startOf, want } from "./table";

/** Maps small integers to integers, in memory that needs no clearing (Briggs and Torczon's sparse set). */
@unmanaged
class SparseMap {
  /** By key, the index of its entry if it has one, and otherwise anything. */
  indexes: usize;
  /** Keys and values, in the order in which the keys came. */
  entries: usize;
  size: u32;

  /** Takes `MAP_BYTES_PER_KEY` for each possible key, and returns the address after them. */
  begin(start: usize, keys: u32): usize {
    this.indexes = start;
    this.entries = start + 4 * keys;
    this.size = 0;
    return start + MAP_BYTES_PER_KEY * keys;
  }

  /** The index of the key's entry, which is added if there is none. */
  @inline
  enter(key: u32): u32 {
    const index = load<u32>(this.indexes + 4 * key);
    if (index < this.size && this.keyAt(index) == key) return index;
    store<u32>(this.indexes + 4 * key, this.size);
    store<u32>(this.entries + 8 * this.size, key);
    return this.size++;
  }


  @inline
  keyAt(index: u32): u32 {
    return load<u32>(this.entries + 8 * index);
  }


  @inline
  valueAt(index: u32): u32 {
    return load<u32>(this.entries + 8 * index, 4);
  }


  @inline
  setValueAt(index: u32, value: u32): void {
    store<u32>(this.entries + 8 * index, value, 4);
  }
}

const MAP_BYTES_PER_KEY: u32 = 12;
const BELOW_NAME: u32 = (1 << NAME_SHIFT) - 1;

/** By old name number. An entry's index is the new number. */
const names = changetype<SparseMap>(memory.data(offsetof<SparseMap>()));
/** From a string's old offset, in words, to its new one. */
const strings = changetype<SparseMap>(memory.data(offsetof<SparseMap>()));
/** From a prefix's offset, in words, to the row that declares it innermost. */
const prefixes = changetype<SparseMap>(memory.data(offsetof<SparseMap>()));
/** The maps' memory. It is held here so that it is not lost when memory runs out. */
let scratch: usize = 0;

/** A copy of the tree whose root is at `top`. */
export function extractTree(table: usize, top: i32): usize {
  const end = cellOf(table, Section.Ends, top);
  beginMaps(table);
  const textEnd = cellOf(table, Section.TextOffsets, end);
  return copy(table, top, top + 1, end, textEnd, cellOf(table, Section.ValueOffsets, end), false);
}

/**
 * A document that holds a copy of the element at `top`, which is the last subtree of an unfinished table.
 * `declarations` lists, outermost first, the rows of the namespace declarations of the element and its ancestors.
 */
export function extractDocument(
  table: usize,
  top: i32,
  textEnd: u32,
  valuesEnd: u32,
  declarations: usize,
  declarationsEnd: usize,
): usize {
  beginMaps(table);
  let rest = top + 1;
  for (let at = declarations; at < declarationsEnd; at += 4) {
    const row = load<i32>(at);
    const prefix = load<u32>(nameRecordOf(table, cellOf(table, Section.Tags, row) >>> NAME_SHIFT), NAME_LOCAL);
    prefixes.setValueAt(prefixes.enter(prefix >> 2), row);
    rest = max(rest, row + 1);
  }
  // The declaration with the first name undeclares the default namespace, which an outermost element need not do.
  let kept: u32 = 0;
  for (let i: u32 = 0; i < prefixes.size; i++) {
    const row = prefixes.valueAt(i);
    if (cellOf(table, Section.Tags, row) != RowKind.Namespace) prefixes.setValueAt(kept++, row);
  }
  prefixes.size = kept;
  return copy(table, top, rest, cellOf(table, Section.Ends, top), textEnd, valuesEnd, true);
}

function beginMaps(table: usize): void {
  const nameCount = lengthOf(table, Section.Names) / NAME_RECORD_SIZE;
  const stringWords = lengthOf(table, Section.Strings) >> 2;
  releaseMaps();
  scratch = allocate(<u32>min<u64>(<u64>MAP_BYTES_PER_KEY * (nameCount + 2 * stringWords), u32.MAX_VALUE));
  prefixes.begin(strings.begin(names.begin(scratch, nameCount), stringWords), stringWords);
  names.enter(0);
}

function releaseMaps(): void {
  if (scratch != 0) release(scratch);
  scratch = 0;
}


@inline
function nameRecordOf(table: usize, name: u32): usize {
  return startOf(table, Section.Names) + name * NAME_RECORD_SIZE;
}

/** Copies the row `top`, then the declarations in `prefixes`, then the rows from `rest` up to `end`. */
function copy(table: usize, top: i32, rest: i32, end: i32, textEnd: u32, valuesEnd: u32, inDocument: bool): usize {
  const newTop = <i32>inDocument;
  const newRest = newTop + 1 + <i32>prefixes.size;
  const rows = newRest + end - rest;
  const textStart = <u32>cellOf(table, Section.TextOffsets, top);
  const valuesStart = <u32>cellOf(table, Section.ValueOffsets, top);
  const hasLocations = capacityOf(table, Section.Lines) != 0;
  const tags = startOf(table, Section.Tags);

  renumber(load<u32>(tags + 4 * top));
  for (let i: u32 = 0; i < prefixes.size; i++) renumber(load<u32>(tags + 4 * prefixes.valueAt(i)));
  for (let row = rest; row < end; row++) renumber(load<u32>(tags + 4 * row));
  const made = makeTable(rows, textEnd - textStart, valuesEnd - valuesStart, placeStrings(table), hasLocations);
  copyNames(table, made);
  copySection(table, made, Section.Text, textStart, 0, textEnd - textStart);
  copySection(table, made, Section.Values, valuesStart, 0, valuesEnd - valuesStart);

  if (inDocument) writeRow(made, 0, RowKind.Document, NO_ROW, rows);
  writeRow(made, newTop, renumber(load<u32>(tags + 4 * top)), newTop - 1, rows);
  for (let row = newTop + 1; row < newRest; row++) {
    writeRow(made, row, renumber(load<u32>(tags + 4 * prefixes.valueAt(row - newTop - 1))), newTop, row + 1);
  }
  const shift = newRest - rest;
  for (let row = rest; row < end; row++) {
    const parent = cellOf(table, Section.Parents, row);
    const tag = renumber(load<u32>(tags + 4 * row));
    writeRow(made, row + shift, tag, parent == top ? newTop : parent + shift, cellOf(table, Section.Ends, row) + shift);
    setCell(made, Section.TextOffsets, row + shift, cellOf(table, Section.TextOffsets, row) - textStart);
    setCell(made, Section.ValueOffsets, row + shift, cellOf(table, Section.ValueOffsets, row) - valuesStart);
  }
  setCell(made, Section.TextOffsets, rows, textEnd - textStart);
  setCell(made, Section.ValueOffsets, rows, valuesEnd - valuesStart);
  for (let column = <i32>Section.Lines; hasLocations && column <= Section.Columns; column++) {
    for (let row = 0; row < newRest; row++) setCell(made, column, row, cellOf(table, column, top));
    copySection(table, made, column, 4 * rest, 4 * newRest, 4 * (end - rest));
  }
  releaseMaps();
  return made;
}


@inline
function renumber(tag: u32): u32 {
  return (tag & BELOW_NAME) | (names.enter(tag >>> NAME_SHIFT) << NAME_SHIFT);
}


@inline
function writeRow(table: usize, row: i32, tag: u32, parent: i32, end: i32): void {
  setCell(table, Section.Tags, row, tag);
  setCell(table, Section.Parents, row, parent);
  setCell(table, Section.Ends, row, end);
}

function copySection(from: usize, to: usize, section: i32, offset: u32, newOffset: u32, bytes: u32): void {
  memory.copy(startOf(to, section) + newOffset, startOf(from, section) + offset, bytes);
}

/** Gives each string of the names its new offset, and returns the length of them all. */
function placeStrings(table: usize): u32 {
  for (let name: u32 = 0; name < names.size; name++) {
    const record = nameRecordOf(table, names.keyAt(name));
    for (let field: u32 = 0; field < <u32>NAME_RECORD_SIZE; field += 4) strings.enter(load<u32>(record + field) >> 2);
  }
  let length: u32 = 0;
  for (let i: u32 = 0; i < strings.size; i++) {
    strings.setValueAt(i, length);
    length += 4 + ((load<u32>(startOf(table, Section.Strings) + 4 * strings.keyAt(i)) + 3) & ~3);
  }
  return length;
}

function copyNames(table: usize, made: usize): void {
  for (let i: u32 = 0; i < strings.size; i++) {
    const offset = 4 * strings.keyAt(i);
    const length = load<u32>(startOf(table, Section.Strings) + offset);
    copySection(table, made, Section.Strings, offset, strings.valueAt(i), 4 + length);
  }
  for (let name: u32 = 0; name < names.size; name++) {
    const record = nameRecordOf(table, names.keyAt(name));
    for (let field: u32 = 0; field < <u32>NAME_RECORD_SIZE; field += 4) {
      store<u32>(nameRecordOf(made, name) + field, strings.valueAt(strings.enter(load<u32>(record + field) >> 2)));
    }
  }
}

/** A table of zeros whose sections have these lengths, and no room to spare. */
function makeTable(rows: i32, text: u32, values: u32, stringBytes: u32, hasLocations: bool): usize {
  const lengths = memory.data(4 * (Section.Columns + 1));
  store<u32>(lengths, text, 4 * Section.Text);
  store<u32>(lengths, values, 4 * Section.Values);
  store<u32>(lengths, stringBytes, 4 * Section.Strings);
  store<u32>(lengths, names.size * NAME_RECORD_SIZE, 4 * Section.Names);
  for (let column = <i32>Section.Tags; column <= Section.Columns; column++) {
    store<u32>(lengths + 4 * column, columnLength(column, rows, hasLocations));
  }
  for (let section = 0; section <= Section.Columns; section++) want(section, load<u32>(lengths + 4 * section));
  const table = layOut(0);
  for (let section = 0; section <= Section.Columns; section++)
    setLength(table, section, load<u32>(lengths + 4 * section));
  memory.fill(table + HEADER_SIZE, 0, load<u32>(table, HEADER_SIZE_FIELD) - HEADER_SIZE);
  store<i32>(table, rows, HEADER_ROWS_FIELD);
  return table;
}
