// The values of nodes: their strings, which are slices of the table's pools, and the doubles that those spell.

import { NAME_LOCAL, RowKind, Section } from "../../layout";
import { parseNumeral } from "../host";
import { startOf } from "../table";
import { cell, charge, current, decline, endOf, kindOf, nameRecordOf } from "./state";
import { at } from "./vectors";

/** A string as one value: its address in the low half and its length in the high half. */
export type Text = u64;


@inline
export function textAt(start: usize, length: i32): Text {
  return ((<u64>length) << 32) | (<u64>start);
}


@inline
export function startOfText(text: Text): usize {
  return <usize>text;
}


@inline
export function lengthOfText(text: Text): i32 {
  return <i32>(text >> 32);
}

/** A string that is stored as its length and then its bytes. */
@inline
export function storedText(address: usize): Text {
  return textAt(address + 4, load<i32>(address));
}

export function stringValueOf(row: i32): Text {
  const inText = kindOf(row) <= RowKind.Text;
  const offsets = startOf(current.table, inText ? Section.TextOffsets : Section.ValueOffsets);
  const start = cell(offsets, row);
  const length = cell(offsets, endOf(row)) - start;
  charge(length >> 4);
  return textAt(startOf(current.table, inText ? Section.Text : Section.Values) + <usize>start, length);
}

export function localNameOf(row: i32): Text {
  return storedText(startOf(current.table, Section.Strings) + load<u32>(nameRecordOf(row), NAME_LOCAL));
}

/** The node's untyped value cast to a double. The values of the other kinds of node are strings, and are not cast. */
export function doubleOf(row: i32): f64 {
  const kind = kindOf(row);
  const value = parseDouble(stringValueOf(row));
  if (!current.wasNumeral || (kind > RowKind.Text && kind != RowKind.Attribute)) decline();
  return value;
}

/** The node's number in XPath 1.0, which knows neither `INF` nor a plus sign. */
export function xpath1NumberOf(row: i32): f64 {
  const text = stringValueOf(row);
  const value = parseDouble(text);
  if (isNaN(value)) return value;
  let first = startOfText(text);
  while (byteAt(first) <= SPACE || byteAt(first) == MINUS) first++;
  return isDigit(first) || byteAt(first) == POINT ? value : NaN;
}

/** The node's untyped value cast to a boolean. It leaves white space, like any other spelling, to its caller. */
export function booleanOf(row: i32): bool {
  const kind = kindOf(row);
  const text = stringValueOf(row);
  const start = startOfText(text);
  const length = lengthOfText(text);
  const isTrue = length == 1 ? byteAt(start) == ZERO + 1 : length == 4 && load<i32>(start) == TRUE;
  const isFalse = length == 1 ? byteAt(start) == ZERO : length == 5 && (load<i64>(start) & FIVE_BYTES) == FALSE;
  if (isTrue == isFalse || (kind > RowKind.Text && kind != RowKind.Attribute)) decline();
  return isTrue;
}

/** The sum, in order, of the entries of the stack from `from` up to `to`. */
export function sumNodes(from: i32, to: i32): f64 {
  let sum = from < to ? doubleOf(at(from)) : 0.0;
  for (let i = from + 1; i < to; i++) sum += doubleOf(at(i));
  return sum;
}

/** Up to this many digits are an exact double, and so is every power of ten that they can be divided by. */
export const EXACT_DIGITS = 15;
export const MAX_SAFE_INTEGER: f64 = 9007199254740991;
const THREE_BYTES = 0xffffff;
const FIVE_BYTES: i64 = 0xffffffffff;
const TRUE = 0x65757274;
const FALSE: i64 = 0x65736c6166;
const INF = 0x464e49;
const NAN = 0x4e614e;
const PLUS = 0x2b;
export const MINUS = 0x2d;
export const POINT = 0x2e;
export const ZERO = 0x30;
const SPACE = 0x20;
const LOWER_CASE_E = 0x65;
export const LOWER_CASE_BIT = 0x20;

/** NaN if the text is no numeral. Text holds no control character but white space. */
export function parseDouble(text: Text): f64 {
  let start = startOfText(text);
  let end = start + <usize>lengthOfText(text);
  while (start < end && byteAt(start) <= SPACE) start++;
  while (start < end && byteAt(end - 1) <= SPACE) end--;
  const sign: f64 = byteAt(start) == MINUS ? -1 : 1;
  const first = skipSign(start, end);
  let next = first;
  let digits: u64 = 0;
  let scale: u64 = 1;
  for (; next < end && isDigit(next); next++) digits = digits * 10 + <u64>(byteAt(next) - ZERO);
  let count = <i32>(next - first);
  if (next < end && byteAt(next) == POINT) {
    for (next++; next < end && isDigit(next); next++, count++, scale *= 10)
      digits = digits * 10 + <u64>(byteAt(next) - ZERO);
  }
  if (count == 0) {
    const word = end - first == 3 ? load<i32>(first) & THREE_BYTES : 0;
    current.wasNumeral = word == INF || (word == NAN && first == start);
    return word == INF ? sign * Infinity : NaN;
  }
  current.wasNumeral = next == end || isExponent(next, end);
  if (!current.wasNumeral) return NaN;
  return next == end && count <= EXACT_DIGITS
    ? (sign * <f64>digits) / <f64>scale
    : parseNumeral(start, <i32>(end - start));
}

function isExponent(start: usize, end: usize): bool {
  if ((byteAt(start) | LOWER_CASE_BIT) != LOWER_CASE_E) return false;
  const first = skipSign(start + 1, end);
  let next = first;
  while (next < end && isDigit(next)) next++;
  return next > first && next == end;
}


@inline
function skipSign(start: usize, end: usize): usize {
  return start < end && (byteAt(start) == PLUS || byteAt(start) == MINUS) ? start + 1 : start;
}


@inline
export function byteAt(address: usize): i32 {
  return <i32>load<u8>(address);
}


@inline
export function isDigit(address: usize): bool {
  return <u32>(byteAt(address) - ZERO) < 10;
}
