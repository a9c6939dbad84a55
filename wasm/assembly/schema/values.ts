// Proving that a text is valid for a simple type. `false` means only that the host must look.

import { IDENTIFIES, NO_STATE, NORMALIZES, Reading, REMEMBERS, TRIMS } from "../../schema_layout";
import { countCodePoints, firstLanes } from "../bytes";
import { symbolFor } from "./arena";
import { checkValue, identify, patternStep } from "./host";
import { ASCII_END, linkAt, PatternState, Value } from "./records";

const SPACE: u32 = 0x20;
const PLUS: u32 = 0x2b;
const MINUS: u32 = 0x2d;
const POINT: u32 = 0x2e;
const SLASH: u32 = 0x2f;
const ZERO: u32 = 0x30;
const EQUALS: u32 = 0x3d;
const SMALL_A: u32 = 0x61;
const LONGEST_REMEMBERED: usize = 96;
/** Numerals of up to this many digits are different doubles if they are different numbers. */
const EXACT_DIGITS: u32 = 15;

/** Sees to it that the value of a row is checked, here or by the host. */
export function settle(value: Value, row: i32, start: usize, end: usize): void {
  if (proves(value, start, end)) {
    if (value.flags & IDENTIFIES) identify(value.id, row);
    return;
  }
  const mayRemember = value.flags & REMEMBERS && end - start <= LONGEST_REMEMBERED;
  if (mayRemember && symbolFor(changetype<usize>(value), start, <i32>(end - start), false) != 0) return;
  if (checkValue(value.id, row) && mayRemember) symbolFor(changetype<usize>(value), start, <i32>(end - start), true);
}

/** XML 1.1 has other characters below the space, so they are named one by one. */
@inline
function isSpace(byte: u32): bool {
  return byte <= SPACE && (byte == SPACE || byte == 0x0a || byte == 0x09 || byte == 0x0d);
}


@inline
function spacesIn(bytes: v128): v128 {
  const blanks = v128.or(i8x16.eq(bytes, i8x16.splat(0x20)), i8x16.eq(bytes, i8x16.splat(0x09)));
  return v128.or(blanks, v128.or(i8x16.eq(bytes, i8x16.splat(0x0a)), i8x16.eq(bytes, i8x16.splat(0x0d))));
}


@inline
export function isBlank(start: usize, end: usize): bool {
  for (let at = start; at < end; at += 16) {
    if (~i8x16.bitmask(spacesIn(v128.load(at))) & firstLanes(<i32>(end - at))) return false;
  }
  return true;
}

function proves(value: Value, start: usize, end: usize): bool {
  const reading = value.reading;
  if (reading == Reading.Unknown) return false;
  if (value.flags & TRIMS) {
    while (start < end && isSpace(load<u8>(start))) start++;
    while (start < end && isSpace(load<u8>(end - 1))) end--;
  }
  if (value.flags & NORMALIZES && !isNormalized(start, end)) return false;
  for (let link = value.patterns; link != 0; link = linkAt(link).next) {
    if (!matches(changetype<PatternState>(linkAt(link).item), start, end)) return false;
  }
  switch (reading) {
    case Reading.Text:
      return (
        (value.minLength <= 1 && end - start >= value.minLength && end - start <= value.maxLength) ||
        hasLength(value, countCodePoints(start, <i32>(end - start)))
      );
    case Reading.Base64:
      return provesBase64(value, start, end);
    case Reading.List:
      return provesList(value, start, end);
    case Reading.Union:
      for (let link = value.parts; link != 0; link = linkAt(link).next) {
        if (proves(changetype<Value>(linkAt(link).item), start, end)) return true;
      }
      return false;
    default:
      return provesNumber(value, start, end);
  }
}


@inline
function hasLength(value: Value, length: u32): bool {
  return length >= value.minLength && length <= value.maxLength;
}

/** Whether its only white space is single spaces. */
function isNormalized(start: usize, end: usize): bool {
  for (let at = start; at < end; at++) {
    const byte = <u32>load<u8>(at);
    if (byte <= SPACE && (byte < SPACE || (at + 1 < end && load<u8>(at + 1) == SPACE))) return false;
  }
  return true;
}


@inline
function matches(state: PatternState, start: usize, end: usize): bool {
  for (let at = start; at < end; at++) {
    const byte = <i32>load<u8>(at);
    if (byte >= ASCII_END) return false;
    const slot = changetype<usize>(state) + offsetof<PatternState>() + 4 * byte;
    let next = load<usize>(slot);
    if (next <= <usize>NO_STATE) {
      if (next == 0) store<usize>(slot, (next = patternStep(state.id, byte)));
      if (next == <usize>NO_STATE) return false;
    }
    state = changetype<PatternState>(next);
  }
  return state.isFinal != 0;
}

/** Leading zeros are counted as digits, which can only make it decline. */
function provesNumber(value: Value, start: usize, end: usize): bool {
  const sign = start < end ? <u32>load<u8>(start) : 0;
  let digits: u32 = 0;
  let scale: u32 = 0;
  let zeros: u32 = 0;
  let hasPoint = false;
  let unscaled: f64 = 0;
  let divisor: f64 = 1;
  for (let at = start + <usize>(sign == PLUS || sign == MINUS); at < end; at++) {
    const digit = <u32>load<u8>(at) - ZERO;
    if (digit <= 9) {
      digits++;
      unscaled = 10 * unscaled + <f64>digit;
      if (!hasPoint) continue;
      scale++;
      divisor *= 10;
      zeros = digit == 0 ? zeros + 1 : 0;
    } else if (digit == POINT - ZERO && !hasPoint && value.reading == Reading.Decimal) hasPoint = true;
    else return false;
  }
  if (digits == 0 || digits - zeros > value.totalDigits || scale - zeros > value.fractionDigits) return false;
  if (digits > EXACT_DIGITS) return value.least == -Infinity && value.most == Infinity;
  const number = (sign == MINUS ? -unscaled : unscaled) / divisor;
  return number >= value.least && number <= value.most;
}

function provesList(value: Value, start: usize, end: usize): bool {
  const item = changetype<Value>(linkAt(value.parts).item);
  let count: u32 = 0;
  for (let at = start; at < end; count++) {
    const first = at;
    while (at < end && !isSpace(load<u8>(at))) at++;
    if (!proves(item, first, at)) return false;
    while (at < end && isSpace(load<u8>(at))) at++;
  }
  return hasLength(value, count);
}


@inline
function within(bytes: v128, first: u32, count: u32): v128 {
  return i8x16.lt_u(i8x16.sub(bytes, i8x16.splat(<i8>first)), i8x16.splat(<i8>count));
}

function provesBase64(value: Value, start: usize, end: usize): bool {
  let padding: u32 = 0;
  for (; padding < 2 && start < end && load<u8>(end - 1) == EQUALS; end--) padding++;
  let count: u32 = 0;
  for (let at = start; at < end; at += 16) {
    const bytes = v128.load(at);
    const lanes = firstLanes(<i32>(end - at));
    const letters = within(v128.or(bytes, i8x16.splat(0x20)), SMALL_A, 26);
    // The slash comes just before the ten digits.
    const others = v128.or(within(bytes, SLASH, 11), i8x16.eq(bytes, i8x16.splat(<i8>PLUS)));
    const symbols = i8x16.bitmask(v128.or(letters, others)) & lanes;
    if ((symbols | (i8x16.bitmask(spacesIn(bytes)) & lanes)) != lanes) return false;
    count += popcnt(symbols);
  }
  if (((count + padding) & 3) != 0) return false;
  // The bits that padding leaves over must be zero.
  if (padding != 0 && (sextetOf(load<u8>(end - 1)) & ((1 << (2 * padding)) - 1)) != 0) return false;
  return hasLength(value, 3 * ((count + padding) >> 2) - padding);
}

/** That of a letter or a digit. For anything else it has its low bits set. */
@inline
function sextetOf(byte: u32): u32 {
  if (byte >= SMALL_A) return byte - SMALL_A + 26;
  return byte >= SMALL_A - SPACE ? byte - (SMALL_A - SPACE) : byte >= ZERO ? byte - ZERO + 52 : 63;
}
