// The document's buffer. Input is checked and its line ends are normalized as it arrives, so the parser proper meets
// only XML characters in valid UTF-8, and needs no test for the end but the zero that follows them.

import { countCodePoints, firstLanes } from "../bytes";
import { allocate, release } from "../heap";
import {
  APOSTROPHE,
  byteAt,
  CARRIAGE_RETURN,
  decodeSequence,
  GREATER_THAN,
  isCharacter,
  LESS_THAN,
  LINE_FEED,
  matches,
  QUOTE,
  sequenceLength,
  SPACE,
  TAB,
  within,
} from "./characters";
import { reader } from "./state";

/** New input is put this far past the old, so that copying it down by vectors overwrites nothing unread. */
const GAP: u32 = 32;

/** Drops what has been read, and returns the address at which to write up to `bytes` more for `acceptInput`. */
export function reserveInput(bytes: u32): usize {
  locateInput(reader.unread);
  // No warning is about what has been read, so they go on from here.
  reader.warnedLine = reader.line;
  reader.warnedColumn = reader.column;
  const old = reader.input;
  const kept = <u32>(reader.inputEnd - reader.unread);
  const needed = kept + bytes + 2 * GAP;
  if (needed > reader.inputCapacity) {
    const capacity = needed + kept + 1024;
    reader.input = allocate(capacity);
    reader.inputCapacity = capacity;
  }
  const input = reader.input;
  if (input != reader.unread) memory.copy(input, reader.unread, kept);
  if (old != input && old != 0) release(old);
  reader.unread = reader.located = input;
  reader.warnedAt = input;
  reader.inputEnd = input + kept;
  return reader.inputEnd + GAP;
}

/** Takes the new input up to the first bytes that are not a whole XML character, and returns how many are left. */
export function acceptInput(length: u32): u32 {
  let out = reader.inputEnd;
  let at = out + GAP;
  const end = at + length;
  store<u8>(end, 0);
  reader.accepted += length;
  if (reader.afterCarriageReturn && length != 0) {
    reader.afterCarriageReturn = false;
    if (byteAt(at) == LINE_FEED) at++;
  }
  while (true) {
    const first = v128.load(at);
    const second = v128.load(at, 16);
    v128.store(out, first);
    v128.store(out, second, 16);
    const unusual = unusualLanes(first) | (unusualLanes(second) << 16);
    if (unusual == 0) {
      at += 32;
      out += 32;
      continue;
    }
    at += ctz(unusual);
    out += ctz(unusual);
    if (byteAt(at) == CARRIAGE_RETURN) {
      store<u8>(out++, LINE_FEED);
      if (++at == end) reader.afterCarriageReturn = true;
      if (byteAt(at) == LINE_FEED) at++;
      continue;
    }
    let size = checkVector(at);
    if (size == 0 && (size = checkCharacter(at)) == 0) break;
    do {
      v128.store(out, v128.load(at));
      at += size;
      out += size;
    } while ((size = checkVector(at)) != 0);
  }
  store<u8>(out, 0);
  reader.inputEnd = out;
  return <u32>(end - at);
}

/** The control characters but tab and line feed, and all beyond ASCII, which as signed bytes are negative. */
@inline
function unusualLanes(bytes: v128): i32 {
  const usual = v128.or(i8x16.eq(bytes, i8x16.splat(<i8>LINE_FEED)), i8x16.eq(bytes, i8x16.splat(<i8>TAB)));
  return i8x16.bitmask(v128.andnot(i8x16.lt_s(bytes, i8x16.splat(<i8>SPACE)), usual));
}

/** The length of the XML character beyond ASCII at `at`, or 0 if there is none. */
function checkCharacter(at: usize): i32 {
  if (!within(byteAt(at), 0xc2, 0xf4)) return 0;
  const size = sequenceLength(byteAt(at));
  return isCharacter(decodeSequence(at, size)) ? size : 0;
}

/**
 * How many of the 16 bytes at `at` are whole XML characters that need no closer look. It is 0 if all 16 are ASCII, for
 * which there is a quicker way, and if the sequences do not fit together.
 */
function checkVector(at: usize): i32 {
  const bytes = v128.load(at);
  const beyondAscii = i8x16.bitmask(bytes);
  if (beyondAscii == 0) return 0;
  // Adding a byte to itself brings its next bit to the top.
  const doubled = i8x16.add(bytes, bytes);
  const leads = beyondAscii & i8x16.bitmask(doubled);
  const longLeads = leads & i8x16.bitmask(i8x16.add(doubled, doubled));
  const beforeHigh = i8x16.bitmask(i8x16.shl(v128.load(at, 1), 2));
  const doubtful =
    (unusualLanes(bytes) & ~beyondAscii) |
    (longLeads & i8x16.bitmask(i8x16.shl(bytes, 3))) | // four bytes
    (matches(at, 0xc0) | matches(at, 0xc1) | (matches(at, 0xe0) & ~beforeHigh)) | // overlong
    (matches(at, 0xed) & beforeHigh) | // a surrogate
    (matches(at, 0xef) & matches(at + 1, 0xbf)) | // perhaps U+FFFE or U+FFFF
    ((leads & 0x8000) | (longLeads & 0x4000)); // cut off by the end of the vector
  const size = ctz(doubtful | 0x10000);
  const misfits = ((leads << 1) | (longLeads << 2)) ^ (beyondAscii & ~leads);
  return (misfits & ((2 << size) - 1)) == 0 ? size : 0;
}

/** The last place of a byte between two addresses, or 0. */
function findLast(start: usize, end: usize, byte: i32): usize {
  for (; end > start; end -= 16) {
    const found = matches(end - 16, byte);
    if (found == 0) continue;
    const at = end + 15 - clz(found);
    return at >= start ? at : 0;
  }
  return 0;
}

/**
 * The last `<` of the buffer if no `>` closes it, or 0. No tag holds a `<`, so every tag before that one is whole or
 * wrong, and the parser never has to take back a part of one.
 */
export function findUnfinishedTag(): usize {
  const tag = findLast(reader.unread, reader.inputEnd, LESS_THAN);
  if (tag == 0) return 0;
  let quote = 0;
  for (let at = tag; at < reader.inputEnd; at++) {
    const byte = byteAt(at);
    if (byte == quote) quote = 0;
    else if (quote != 0) continue;
    else if (byte == QUOTE || byte == APOSTROPHE) quote = byte;
    else if (byte == GREATER_THAN) return 0;
  }
  return tag;
}

/** Moves the reader's line and column forward to a place in the buffer. */
export function locateInput(to: usize): void {
  let from = reader.located;
  if (to <= from) return;
  reader.located = to;
  const lastBreak = findLast(from, to, LINE_FEED);
  if (lastBreak != 0) {
    reader.line += countLineFeeds(from, lastBreak) + 1;
    reader.column = 1;
    from = lastBreak + 1;
  }
  reader.column += countCodePoints(from, <i32>(to - from));
}

/** Makes `locateInput` move the place of warnings instead, until this is called again. */
export function exchangePlaces(): void {
  const located = reader.located;
  const line = reader.line;
  const column = reader.column;
  reader.located = reader.warnedAt;
  reader.line = reader.warnedLine;
  reader.column = reader.warnedColumn;
  reader.warnedAt = located;
  reader.warnedLine = line;
  reader.warnedColumn = column;
}

function countLineFeeds(at: usize, end: usize): i32 {
  let count = 0;
  for (; at + 32 <= end; at += 32) count += popcnt(matches(at, LINE_FEED) | (matches(at + 16, LINE_FEED) << 16));
  for (; at < end; at += 16) count += popcnt(matches(at, LINE_FEED) & firstLanes(<i32>(end - at)));
  return count;
}
