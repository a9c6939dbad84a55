// Writing the node table. Whatever adds to it may move it, so hold offsets across such a call, not addresses.

import {
  HEADER_ROWS_FIELD,
  HEADER_SIZE,
  HEADER_SIZE_FIELD,
  NAME_LOCAL,
  NAME_PREFIX,
  NAME_RECORD_SIZE,
  NAME_SHIFT,
  NAME_URI,
  NO_ROW,
  RowKind,
  Section,
} from "../../layout";
import { allocate } from "../heap";
import { capacityOf, cellOf, closeUp, layOut, lengthOf, resize, setCell, setLength, startOf, want } from "../table";
import { wantMore } from "./growth";
import { locateInput } from "./input";
import { clearTheWay, reader } from "./state";
import { bytesOf, pairOf, Symbol } from "./symbols";

/** Copying by vectors writes up to this much too far. */
const OVERRUN: u32 = 32;
/** Of a longer document, this much is read before the size of its table is judged. */
const SAMPLE: u32 = 1 << 20;


@inline
function lastColumn(): i32 {
  return reader.hasLocations ? Section.Columns : Section.ValueOffsets;
}

/** Makes a table that suits most documents of `size` bytes, of which `window` are read at a time. */
export function beginTable(size: u32, window: u32): void {
  reader.expected = size;
  size = min(size, SAMPLE);
  want(Section.Text, size + OVERRUN);
  want(Section.Values, min(size, size / 4 + 2 * window) + OVERRUN);
  want(Section.Strings, size / 64 + 4096);
  want(Section.Names, size / 64 + 3072);
  for (let column = <i32>Section.Tags; column <= lastColumn(); column++) want(column, size / 4 + 256);
  useTable(layOut(0));
  reader.parent = NO_ROW;
  if (reader.hasLocations) markRow(reader.input);
  reader.parent = addRow(RowKind.Document, 0);
}

/** Returns the finished table, which the reader then no longer owns. */
export function endTable(): usize {
  endText();
  const table = reader.table;
  finish(table);
  reader.table = 0;
  return table;
}

/** A finished table of the rows so far, in which the open elements end with them. */
export function copyTable(): usize {
  reader.isWatched = true;
  const copy = allocate(load<u32>(reader.table, HEADER_SIZE_FIELD));
  finish(copy);
  return copy;
}

/** Makes the finished table in a block, which may be that of the reader's own. */
function finish(table: usize): void {
  const rows = reader.rows;
  const source = reader.table;
  recordLengths(0);
  setLength(source, Section.TextOffsets, 4 * rows + 4);
  setLength(source, Section.ValueOffsets, 4 * rows + 4);
  store<i32>(source, rows, HEADER_ROWS_FIELD);
  memory.copy(table, source, HEADER_SIZE);
  closeUp(source, table);
  for (let row = reader.parent; row != NO_ROW; row = cellOf(table, Section.Parents, row)) {
    setCell(table, Section.Ends, row, rows);
  }
  setCell(table, Section.TextOffsets, rows, reader.textStart);
  setCell(table, Section.ValueOffsets, rows, reader.valuesLength);
}

function recordLengths(spareRows: i32): void {
  const table = reader.table;
  setLength(table, Section.Text, reader.textLength);
  setLength(table, Section.Values, reader.valuesLength);
  for (let column = <i32>Section.Tags; column <= lastColumn(); column++)
    setLength(table, column, 4 * (reader.rows + spareRows));
}

function useTable(table: usize): void {
  reader.table = table;
  reader.text = startOf(table, Section.Text);
  reader.values = startOf(table, Section.Values);
  reader.tags = startOf(table, Section.Tags);
  reader.parents = startOf(table, Section.Parents);
  reader.ends = startOf(table, Section.Ends);
  reader.textOffsets = startOf(table, Section.TextOffsets);
  reader.valueOffsets = startOf(table, Section.ValueOffsets);
  // One entry is kept spare, for the location of the next row and for the last offsets.
  reader.rowCapacity = capacityOf(table, Section.Tags) / 4 - 1;
}

/** Makes room for `bytes` more in one section. The others are sized afresh with it, so that the table seldom moves. */
function grow(full: i32, bytes: u32): void {
  clearTheWay();
  recordLengths(1);
  wantMore(full, bytes, lastColumn());
  useTable(resize(reader.table));
}

/** Makes room for `bytes` of input to become text or values. Only the DTD can make them longer than their source. */
export function reservePools(bytes: u32): void {
  reader.reserved = bytes += OVERRUN;
  const lacksText = reader.textLength + bytes > capacityOf(reader.table, Section.Text);
  if (lacksText || reader.valuesLength + bytes > capacityOf(reader.table, Section.Values)) grow(Section.Text, 0);
}

/** Adds a leaf under the open element. Its text is whatever has no row yet. */
@inline
export function addRow(tag: u32, valueOffset: u32): i32 {
  const row = reader.rows;
  if (row == reader.rowCapacity) grow(Section.Tags, 0);
  const offset = (<usize>row) << 2;
  store<u32>(reader.tags + offset, tag);
  store<i32>(reader.parents + offset, reader.parent);
  store<i32>(reader.ends + offset, row + 1);
  store<u32>(reader.textOffsets + offset, reader.textStart);
  store<u32>(reader.valueOffsets + offset, valueOffset);
  reader.rows = row + 1;
  return row;
}

/** The same, out of line and with its location, for the rarer kinds of row. */
export function addRowAt(at: usize, tag: u32, valueOffset: u32): void {
  if (reader.hasLocations) markRow(at);
  addRow(tag, valueOffset);
}

/** Gives a row to the text since the last markup, if there is any. */
@inline
export function endText(): void {
  if (reader.textLength == reader.textStart) return;
  addRow(RowKind.Text, reader.valuesLength);
  reader.textStart = reader.textLength;
}

/** Records where the next row begins. All that an entity holds begins at the reference to it. */
export function markRow(at: usize): void {
  if (!reader.inEntity) locateInput(at);
  store<i32>(startOf(reader.table, Section.Lines) + 4 * reader.rows, reader.line);
  store<i32>(startOf(reader.table, Section.Columns) + 4 * reader.rows, reader.column);
}

export function appendValue(start: usize, length: u32): void {
  memory.copy(reader.values + reader.valuesLength, start, length);
  reader.valuesLength += length;
}

/** The bits of a tag for a qualified name in a namespace. */
@inline
export function nameBitsOf(name: Symbol, namespace: Symbol): u32 {
  return name.namespace == namespace ? name.nameBits : findName(name, namespace);
}

function findName(name: Symbol, namespace: Symbol): u32 {
  const holder = name.namespace ? pairOf(name, namespace) : name;
  if (holder.namespace) return holder.nameBits;
  const prefix = stringOf(changetype<Symbol>(name.prefix));
  const local = stringOf(name.local);
  const uri = stringOf(namespace);
  const offset = extend(Section.Names, NAME_RECORD_SIZE);
  const record = startOf(reader.table, Section.Names) + offset;
  store<u32>(record, prefix, NAME_PREFIX);
  store<u32>(record, local, NAME_LOCAL);
  store<u32>(record, uri, NAME_URI);
  holder.namespace = namespace;
  return (holder.nameBits = (offset / NAME_RECORD_SIZE) << NAME_SHIFT);
}


@inline
function stringOf(symbol: Symbol): u32 {
  return symbol.string != 0 || symbol.length == 0 ? symbol.string : addString(symbol);
}

function addString(symbol: Symbol): u32 {
  const length = symbol.length;
  const offset = extend(Section.Strings, 4 + ((length + 3) & ~3));
  const string = startOf(reader.table, Section.Strings) + offset;
  store<u32>(string, length);
  for (let i: u32 = 0; i < length; i += 16) v128.store(string + i, v128.load(bytesOf(symbol) + i), 4);
  return (symbol.string = offset);
}

/** Lengthens a section, and returns the offset of the new part. */
@inline
function extend(section: i32, bytes: u32): u32 {
  const offset = lengthOf(reader.table, section);
  if (offset + bytes + OVERRUN > capacityOf(reader.table, section)) grow(section, bytes + OVERRUN);
  setLength(reader.table, section, offset + bytes);
  return offset;
}
