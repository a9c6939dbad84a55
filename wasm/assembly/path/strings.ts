// Strings that are not slices of the table. They share one buffer, so each lasts only until the next is made.

import { NAME_PREFIX, Section } from "../../layout";
import { reallocate, release } from "../heap";
import { startOf } from "../table";
import { lengthOfText, localNameOf, LOWER_CASE_BIT, startOfText, storedText, Text, textAt } from "./atomize";
import { current, decline, nameRecordOf } from "./state";

const SPACE = 0x20;
const COLON = 0x3a;
const UPPER_CASE_A = 0x41;
const LETTERS = 26;
const LAST_ASCII = 0x7f;

let buffer: usize = 0;
let capacity = 0;

function reserveBuffer(size: i32): void {
  if (size <= capacity) return;
  buffer = reallocate(buffer, 0, size + 256);
  capacity = size + 256;
}

export function releaseBuffer(): void {
  if (buffer != 0) release(buffer);
  buffer = capacity = 0;
}

/** `fn:name` */
export function nameOf(row: i32): Text {
  const local = localNameOf(row);
  const prefix = storedText(startOf(current.table, Section.Strings) + load<u32>(nameRecordOf(row), NAME_PREFIX));
  const colon = lengthOfText(prefix);
  if (colon == 0) return local;
  reserveBuffer(colon + 1 + lengthOfText(local));
  memory.copy(buffer, startOfText(prefix), colon);
  store<u8>(buffer + colon, COLON);
  memory.copy(buffer + colon + 1, startOfText(local), lengthOfText(local));
  return textAt(buffer, colon + 1 + lengthOfText(local));
}

/** `fn:normalize-space`. Text holds no control character but white space. */
export function normalizeSpace(text: Text): Text {
  reserveBuffer(lengthOfText(text));
  const end = startOfText(text) + <usize>lengthOfText(text);
  let length = 0;
  let afterSpace = true;
  for (let next = startOfText(text); next < end; next++) {
    const byte = max(<i32>load<u8>(next), SPACE);
    store<u8>(buffer + length, byte);
    length += <i32>(byte != SPACE || !afterSpace);
    afterSpace = byte == SPACE;
  }
  return textAt(buffer, afterSpace ? max(length - 1, 0) : length);
}

/** `fn:upper-case` or `fn:lower-case`. Beyond ASCII they need Unicode's tables, which the kernel lacks. */
export function changeCase(text: Text, toUpper: bool): Text {
  const length = lengthOfText(text);
  const firstChanged = toUpper ? UPPER_CASE_A | LOWER_CASE_BIT : UPPER_CASE_A;
  reserveBuffer(length);
  for (let i = 0; i < length; i++) {
    const byte = <i32>load<u8>(startOfText(text) + i);
    if (byte > LAST_ASCII) decline();
    store<u8>(buffer + i, <u32>(byte - firstChanged) < <u32>LETTERS ? byte ^ LOWER_CASE_BIT : byte);
  }
  return textAt(buffer, length);
}

export function isBlank(text: Text): bool {
  const end = startOfText(text) + <usize>lengthOfText(text);
  for (let next = startOfText(text); next < end; next++) if (<i32>load<u8>(next) > SPACE) return false;
  return true;
}
