// The XML or HTML markup of elements, attributes and text, with indentation. It stops at what needs the serializer's
// judgement: a namespace declaration, a comment, a processing instruction, a special name, a character that takes a
// numeric reference, or a very long value.

import {
  After,
  AT_MARGIN,
  DEEPEST_INDENTATION,
  HTML_ATTRIBUTES,
  INDENTS,
  KEEPS_SPACE,
  KIND_MASK,
  MARKUP_ALWAYS_ENDED,
  MARKUP_INLINE,
  MARKUP_NEVER_ENDED,
  MARKUP_SPACED,
  MARKUP_SPECIAL,
  MARKUP_URI,
  MARKUP_VERBATIM,
  NAME_LOCAL,
  NAME_PREFIX,
  NAME_RECORD_SIZE,
  NAME_SHIFT,
  NO_ROW,
  NOT_CHILD,
  ONLY_ASCII,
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
/** Room for a line break, the punctuation around a name or a value, and the overrun of a vector. */
const MARGIN = 2 * DEEPEST_INDENTATION + 48;
const LEFT_BRACE = 0x7b;
const DELETE = 0x7f;

/** The state of one call of `writeMarkup`. It stays until the next, for the host to read where that stopped. */
@unmanaged
class Writer {
  table: usize;
  /** The flags of each name, or 0 if none has any; and those of all the markup. */
  styles: usize;
  flags: i32;
  /** Where the next byte goes, and how far names and values may reach. */
  next: usize;
  limit: usize;
  /** The next row, and the innermost element that has started and not ended. */
  row: i32;
  open: i32;
  /** For indentation: the depth of the next row, and the outermost open element whose white space must stay, if any. */
  depth: i32;
  after: After;
  verbatim: i32;
}


@inline
const writer = changetype<Writer>(memory.data(offsetof<Writer>()));

export function markupRow(): i32 {
  return writer.row;
}

export function markupOpen(): i32 {
  return writer.open;
}

export function markupAfter(): After {
  return writer.after;
}

export function markupVerbatim(): i32 {
  return writer.verbatim;
}

/**
 * Writes the siblings from `start` up to `end`, as far as it can and as fits, and returns the number of bytes. If it
 * indents, they must have no text among them.
 */
export function writeMarkup(
  source: usize,
  start: i32,
  end: i32,
  styles: usize,
  flags: i32,
  depth: i32,
  after: After,
  to: usize,
  size: u32,
): i32 {
  const outer = cellOf(source, Section.Parents, start);
  writer.table = source;
  writer.styles = styles;
  writer.flags = flags;
  writer.row = start;
  writer.open = outer;
  writer.depth = depth;
  writer.after = after;
  writer.verbatim = NO_ROW;
  writer.next = to;
  writer.limit = to + size - MARGIN;
  while (writer.open != outer || writer.row < end) {
    const before = writer.next;
    const row = writer.row;
    if (writeNext(writer.open == outer ? end : endOf(writer.open), writer.open != outer)) continue;
    writer.next = before;
    writer.row = row;
    break;
  }
  return <i32>(writer.next - to);
}

/** Whether any of the siblings from `start` up to `end` is text that a line break cannot replace. */
export function hasText(table: usize, start: i32, end: i32, countsSpace: bool): bool {
  const pool = startOf(table, Section.Text);
  for (let row = start; row < end; row = cellOf(table, Section.Ends, row)) {
    if ((cellOf(table, Section.Tags, row) & KIND_MASK) != RowKind.Text) continue;
    if (countsSpace) return true;
    const last = pool + cellOf(table, Section.TextOffsets, row + 1);
    for (let at = pool + cellOf(table, Section.TextOffsets, row); at < last; at++) {
      const byte = load<u8>(at);
      if (byte != SPACE && byte != LINE_FEED && byte != TAB) return true;
    }
  }
  return false;
}

/** Writes a tag or a text. `end` is where the children of the open element end. */
@inline
function writeNext(end: i32, mayClose: bool): bool {
  if (writer.flags & INDENTS && writer.verbatim == NO_ROW && !writeSpace(end, mayClose)) return false;
  return writer.row == end ? writeEndTag() : kindOf(writer.row) == RowKind.Element ? writeStartTag() : writeText();
}

/** Writes a line break before the next tag, if one may be there, and otherwise the white space that was. */
function writeSpace(end: i32, mayClose: bool): bool {
  const hasSpace = writer.row < end && kindOf(writer.row) == RowKind.Text;
  const tag = writer.row + <i32>hasSpace;
  const closes = tag == end;
  if (closes ? !mayClose : kindOf(tag) != RowKind.Element) return false;
  const breaks = closes ? writer.after == After.Block : writer.after != After.Inline && !(styleOf(tag) & MARKUP_INLINE);
  if (!breaks) return !hasSpace || writeText();
  if (writer.next > writer.limit) return false;
  put(LINE_FEED);
  const depth = writer.flags & AT_MARGIN ? 0 : min(writer.depth - <i32>closes, DEEPEST_INDENTATION);
  for (let spaces = 2 * depth; spaces > 0; spaces--) put(SPACE);
  writer.row = tag;
  return true;
}


@inline
function styleOf(node: i32): i32 {
  const name = cellOf(writer.table, Section.Tags, node) >>> NAME_SHIFT;
  return writer.styles == 0 ? 0 : load<u8>(writer.styles + 2 * name + <i32>(kindOf(node) == RowKind.Attribute));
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
  const element = writer.row;
  const end = endOf(element);
  const style = styleOf(element);
  put(LESS_THAN);
  if (style & MARKUP_SPECIAL || !putName(element)) return false;
  let child = element + 1;
  for (; child < end && kindOf(child) & NOT_CHILD; child++) if (!putAttribute(child)) return false;
  if (child == end && !(style & (MARKUP_ALWAYS_ENDED | MARKUP_NEVER_ENDED))) {
    if (style & MARKUP_SPACED) put(SPACE);
    put(SLASH);
    writer.after = afterEndOf(style);
  } else open(element, child, style);
  put(GREATER_THAN);
  writer.row = child;
  return true;
}


@inline
function open(element: i32, firstChild: i32, style: i32): void {
  writer.open = element;
  writer.depth++;
  writer.after = After.StartTag;
  if (!(writer.flags & INDENTS) || writer.verbatim != NO_ROW) return;
  const countsSpace = (writer.flags & KEEPS_SPACE) != 0;
  if (style & MARKUP_VERBATIM || hasText(writer.table, firstChild, endOf(element), countsSpace)) {
    writer.verbatim = element;
  }
}


@inline
function afterEndOf(style: i32): After {
  return style & MARKUP_INLINE ? After.Inline : After.Block;
}


@inline
function putAttribute(node: i32): bool {
  if (kindOf(node) != RowKind.Attribute) return false;
  const style = styleOf(node);
  put(SPACE);
  if (style & MARKUP_SPECIAL || !putName(node)) return false;
  put(EQUALS);
  put(QUOTE);
  const value = writer.next;
  if (!putValue(node, Section.Values, Section.ValueOffsets, true)) return false;
  if (style & MARKUP_URI) {
    for (let at = value; at < writer.next; at++) {
      const byte = <i32>load<u8>(at);
      if (byte <= SPACE || byte >= DELETE) return false;
    }
  }
  put(QUOTE);
  return true;
}

function writeEndTag(): bool {
  const element = writer.open;
  const style = styleOf(element);
  if (!(style & MARKUP_NEVER_ENDED)) {
    put(LESS_THAN);
    put(SLASH);
    if (!putName(element)) return false;
    put(GREATER_THAN);
  }
  writer.open = cellOf(writer.table, Section.Parents, element);
  writer.depth--;
  writer.after = afterEndOf(style);
  if (writer.verbatim == element) writer.verbatim = NO_ROW;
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
    if (suspects != 0 && !putSuspect(from++, inAttribute)) return false;
  }
  return true;
}

/** The lanes that may need an escape. `core/serialize/characters.ts` has the characters that do. */
@inline
function suspectsIn(bytes: v128, inAttribute: bool): i32 {
  const controls = i8x16.bitmask(i8x16.lt_u(bytes, i8x16.splat(<i8>SPACE)));
  const markup = lanesOf(bytes, AMPERSAND) | lanesOf(bytes, LESS_THAN) | lanesOf(bytes, GREATER_THAN);
  const wide =
    writer.flags & ONLY_ASCII
      ? i8x16.bitmask(bytes)
      : lanesOf(bytes, 0xc2) | lanesOf(bytes, 0xe2) | lanesOf(bytes, 0xef);
  const rare = lanesOf(bytes, DELETE) | wide;
  const spaces = lanesOf(bytes, TAB) | lanesOf(bytes, LINE_FEED);
  return markup | rare | (inAttribute ? controls | lanesOf(bytes, QUOTE) : controls & ~spaces);
}


@inline
function lanesOf(bytes: v128, byte: i32): i32 {
  return i8x16.bitmask(i8x16.eq(bytes, i8x16.splat(<i8>byte)));
}

/** Puts an entity reference for one byte, or the byte itself if it begins an ordinary character. */
function putSuspect(at: usize, inAttribute: bool): bool {
  const byte = load<u8>(at);
  if (inAttribute && writer.flags & HTML_ATTRIBUTES && (byte == LESS_THAN || load<u8>(at, 1) == LEFT_BRACE))
    return false;
  if (byte >= 0x80) {
    if (writer.flags & ONLY_ASCII) return false;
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
