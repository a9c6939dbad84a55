// Character references and entity references (section 4.1).

import { ParseError } from "../../parse_status";
import { recovered } from "../host";
import {
  AMPERSAND,
  APOSTROPHE,
  byteAt,
  GREATER_THAN,
  HASH,
  isCharacter,
  LESS_THAN,
  QUOTE,
  SEMICOLON,
  skipNcName,
  SPACE,
  within,
} from "./characters";
import { reader, refuse } from "./state";
import { intern } from "./symbols";

/** What the last reference stood for: a code point, or 0 for the declared entity `reader.entity`. */
export let referenced: i32 = 0;

// The names of the predefined entities with their semicolons, as little-endian integers.
const LT: u64 = 0x3b746c;
const GT: u64 = 0x3b7467;
const AMP: u64 = 0x3b706d61;
const APOS: u64 = 0x3b736f7061;
const QUOT: u64 = 0x3b746f7571;
const LOWER_CASE = 0x20;
const LETTER_X = 0x78;
const REPLACEMENT_CHARACTER = 0xfffd;
/** What `readNumber` leaves in `referenced` if there is no digit. */
const NO_NUMBER = -1;

/** Reads the reference at `start` and returns its end, or 0 if the rest of it has yet to come. */
export function readReference(start: usize): usize {
  const name = start + 1;
  const isNumeric = byteAt(name) == HASH;
  const end = isNumeric ? readNumber(name + 1) : skipNcName(name);
  if (end == reader.end && !reader.isComplete) return 0;
  if (end == name || byteAt(end) != SEMICOLON || (isNumeric && referenced == NO_NUMBER)) {
    recover(ParseError.BadReference, start, AMPERSAND);
    return name;
  }
  if (!isNumeric) {
    referenced = predefined(name, <u32>(end + 1 - name));
    if (referenced == 0) reader.entity = intern(name, <u32>(end - name));
  } else if (!isCharacter(referenced) && !(reader.isXml11 && within(referenced, 1, SPACE))) {
    recover(ParseError.BadCharacterReference, start, REPLACEMENT_CHARACTER);
  }
  return end + 1;
}

/** Takes a wrong reference to stand for a character, if the reader recovers. */
function recover(reason: ParseError, at: usize, character: i32): void {
  if (!reader.recovers) refuse(reason, at);
  recovered(reason, at);
  referenced = character;
}

function predefined(name: usize, length: u32): i32 {
  if (length > 5) return 0;
  const word = load<u64>(name) & (((<u64>1) << (8 * length)) - 1);
  if (word == AMP) return AMPERSAND;
  if (word == LT) return LESS_THAN;
  if (word == GT) return GREATER_THAN;
  return word == QUOT ? QUOTE : word == APOS ? APOSTROPHE : 0;
}

function readNumber(at: usize): usize {
  const radix = byteAt(at) == LETTER_X ? 16 : 10;
  if (radix == 16) at++;
  for (referenced = NO_NUMBER; ; at++) {
    const byte = byteAt(at);
    let digit = byte - 0x30;
    if (radix == 16 && within(byte | LOWER_CASE, 0x61, 0x66)) digit = (byte | LOWER_CASE) - 0x61 + 10;
    else if (!within(digit, 0, 9)) break;
    referenced = min(max(referenced, 0) * radix + digit, 0x110000);
  }
  return at;
}

/** Writes the referenced character as UTF-8, and returns its length. */
export function writeReferenced(out: usize): u32 {
  let code = referenced;
  if (code < 0x80) {
    store<u8>(out, code);
    return 1;
  }
  const length = code < 0x800 ? 2 : code < 0x10000 ? 3 : 4;
  for (let i = length - 1; i > 0; i--, code >>= 6) store<u8>(out + i, 0x80 | (code & 0x3f));
  store<u8>(out, (0xf00 >> length) | code);
  return length;
}
