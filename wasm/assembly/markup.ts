// The XML markup of elements, attributes and text. It stops at what needs the serializer's judgement: a namespace
// declaration, a comment, a processing instruction, a character that takes a numeric reference, or a very long value.

import {
  KIND_MASK,
  NAME_LOCAL,
  NAME_PREFIX,
  NAME_RECORD_SIZE,
  NAME_SHIFT,
  NOT_CHILD,
  RowKind,
  Section,
} from "../layout";
import { firstLanes } from "./bytes";
import {
  AMPERSAND,
  COLON,
  EQUALS,
  GREATER_THAN,
  LESS_THAN,
  LINE_FEED,
  QUOTE,
  SLASH,
  SPACE,
  TAB,
} from "./parser/characters";
import { cellOf, startOf } from "./table";

/** The length of `&quot;`. */
const MOST_BYTES_PER_BYTE = 6;
/** Room for the punctuation around a name or a value, and for the overrun of a vector. */
const MARGIN = 32;

/** The state of one call of `writeMarkup`. It stays until the next, for the host to read where that stopped. */
@unmanaged
class Writer {
  table: usize;
  /** Where the next byte goes, and how far names and values may reach. */
  next: usize;
  limit: usize;
  /** The next row, and the innermost element that has started and not ended. */
  row: i32;
  open: i32;
}


@inline
const writer = changetype<Writer>(memory.data(offsetof<Writer>()));

export function markupRow(): i32 {
  return writer.row;
}

export function markupOpen(): i32 {
  return writer.open;
}

/**
 * Writes the rows from `start` up to `end`, as many as it can and as fit, and returns the number of bytes. `parent` is
 * the innermost open element. It writes the end tags of those inside `outer`, and stops where `outer` itself ends.
 */
export function writeMarkup(source: usize, start: i32, end: i32, parent: i32, outer: i32, to: usize, size: u32): i32 {
  writer.table = source;
  writer.row = start;
  writer.open = parent;
  writer.next = to;
  writer.limit = to + size - MARGIN;
  for (const stop = min(end, endOf(outer)); writer.open != outer || writer.row < stop;) {
    const before = writer.next;
    if (
      writer.row == endOf(writer.open)
        ? writeEndTag()
        : kindOf(writer.row) == RowKind.Element
          ? writeStartTag()
          : writeText()
    )
      continue;
    writer.next = before;
    break;
  }
  return <i32>(writer.next - to);
}


@inline
function kindOf(node: i32): i32 {
  return cellOf(writer.table, Section.Tags, node) & KIND_MASK;
}


@inline
function endOf(node: i32): i32 {
  return cellOf(writer.table, Section.Ends, node);
}

function writeStartTag(): bool {
  const end = endOf(writer.row);
  let child = writer.row + 1;
  put(LESS_THAN);
  if (!putName(writer.row)) return false;
  for (; child < end && kindOf(child) & NOT_CHILD; child++) {
    put(SPACE);
    if (kindOf(child) != RowKind.Attribute || !putName(child)) return false;
    put(EQUALS);
    put(QUOTE);
    if (!putValue(child, Section.Values, Section.ValueOffsets, true)) return false;
    put(QUOTE);
  }
  if (child == end) put(SLASH);
  else writer.open = writer.row;
  put(GREATER_THAN);
  writer.row = child;
  return true;
}

function writeEndTag(): bool {
  put(LESS_THAN);
  put(SLASH);
  if (!putName(writer.open)) return false;
  put(GREATER_THAN);
  writer.open = cellOf(writer.table, Section.Parents, writer.open);
  return true;
}

function writeText(): bool {
  if (kindOf(writer.row) != RowKind.Text || !putValue(writer.row, Section.Text, Section.TextOffsets, false))
    return false;
  writer.row++;
  return true;
}


@inline
function put(byte: i32): void {
  store<u8>(writer.next++, byte);
}

function putName(node: i32): bool {
  const record =
    startOf(writer.table, Section.Names) + (cellOf(writer.table, Section.Tags, node) >>> NAME_SHIFT) * NAME_RECORD_SIZE;
  const prefix = startOf(writer.table, Section.Strings) + load<u32>(record, NAME_PREFIX);
  const local = startOf(writer.table, Section.Strings) + load<u32>(record, NAME_LOCAL);
  if (writer.next + load<u32>(prefix) + load<u32>(local) > writer.limit) return false;
  if (load<u32>(prefix) != 0) {
    putString(prefix);
    put(COLON);
  }
  putString(local);
  return true;
}


@inline
function putString(string: usize): void {
  const length = load<u32>(string);
  for (let i: u32 = 0; i < length; i += 16) v128.store(writer.next + i, v128.load(string + i, 4));
  writer.next += length;
}

function putValue(node: i32, pool: i32, offsets: i32, inAttribute: bool): bool {
  let from = startOf(writer.table, pool) + cellOf(writer.table, offsets, node);
  const end = startOf(writer.table, pool) + cellOf(writer.table, offsets, node + 1);
  if (<u64>writer.next + MOST_BYTES_PER_BYTE * <u64>(end - from) > writer.limit) return false;
  while (from < end) {
    const bytes = v128.load(from);
    const suspects = suspectsIn(bytes, inAttribute) & firstLanes(<i32>(end - from));
    const plain = <usize>(suspects == 0 ? min(<i32>(end - from), 16) : ctz(suspects));
    v128.store(writer.next, bytes);
    writer.next += plain;
    from += plain;
    if (suspects != 0 && !putSuspect(from++)) return false;
  }
  return true;
}

/** The lanes that may need an escape. `core/serialize/characters.ts` has the characters that do. */
@inline
function suspectsIn(bytes: v128, inAttribute: bool): i32 {
  const controls = i8x16.bitmask(i8x16.lt_u(bytes, i8x16.splat(<i8>SPACE)));
  const markup = lanesOf(bytes, AMPERSAND) | lanesOf(bytes, LESS_THAN) | lanesOf(bytes, GREATER_THAN);
  const rare = lanesOf(bytes, 0x7f) | lanesOf(bytes, 0xc2) | lanesOf(bytes, 0xe2) | lanesOf(bytes, 0xef);
  const spaces = lanesOf(bytes, TAB) | lanesOf(bytes, LINE_FEED);
  return markup | rare | (inAttribute ? controls | lanesOf(bytes, QUOTE) : controls & ~spaces);
}


@inline
function lanesOf(bytes: v128, byte: i32): i32 {
  return i8x16.bitmask(i8x16.eq(bytes, i8x16.splat(<i8>byte)));
}

/** Puts an entity reference for one byte, or the byte itself if it begins an ordinary character. */
function putSuspect(at: usize): bool {
  const byte = load<u8>(at);
  if (byte >= 0x80) {
    const rest = bswap(load<u16>(at, 1));
    put(byte);
    // The C1 controls, U+2028, and U+FFFE with U+FFFF.
    return byte == 0xc2 ? rest >= 0xa000 : byte == 0xe2 ? rest != 0x80a8 : rest < 0xbfbe;
  }
  const reference =
    byte == AMPERSAND
      ? "&amp;"
      : byte == LESS_THAN
        ? "&lt;"
        : byte == GREATER_THAN
          ? "&gt;"
          : byte == QUOTE
            ? "&quot;"
            : "";
  for (let i = 0; i < reference.length; i++) put(reference.charCodeAt(i));
  return reference.length > 0;
}
