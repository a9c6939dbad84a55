// Operations on UTF-8. All of them may read, and ignore, up to 15 bytes past the end.

/** A bit for each of the first `count` of 16 lanes. */
@inline
export function firstLanes(count: i32): i32 {
  return count >= 16 ? 0xffff : (1 << count) - 1;
}

/** Negative, zero or positive. The order of UTF-8 bytes is the order of code points. */
export function compareBytes(a: usize, aLength: i32, b: usize, bLength: i32): i32 {
  const length = min(aLength, bLength);
  for (let i = 0; i < length; i += 16) {
    const different = i8x16.bitmask(i8x16.ne(v128.load(a + i), v128.load(b + i))) & firstLanes(length - i);
    if (different != 0) {
      const at = <usize>(i + ctz(different));
      return <i32>load<u8>(a + at) - <i32>load<u8>(b + at);
    }
  }
  return aLength - bLength;
}


@inline
export function equalBytes(a: usize, aLength: i32, b: usize, bLength: i32): bool {
  return aLength == bLength && compareBytes(a, aLength, b, bLength) == 0;
}

export function hashBytes(start: usize, length: i32): u32 {
  let hash = <u64>length;
  for (let i = 0; i < length; i += 8) {
    let word = load<u64>(start + i);
    if (length - i < 8) word <<= (<u64>(8 - (length - i))) << 3;
    hash = (hash ^ word) * 0x9e3779b97f4a7c15;
    hash ^= hash >> 32;
  }
  return <u32>((hash * 0x9e3779b97f4a7c15) >> 32);
}

/** Every byte but a continuation byte (0x80 to 0xBF, which as signed bytes lie below -64) begins a code point. */
export function countCodePoints(start: usize, length: i32): i32 {
  let count = 0;
  for (let i = 0; i < length; i += 16) {
    count += popcnt(i8x16.bitmask(i8x16.ge_s(v128.load(start + i), i8x16.splat(-64))) & firstLanes(length - i));
  }
  return count;
}

/** The length in UTF-16: a code point of four bytes, which begins with 0xF0 or more, counts twice. */
export function countCodeUnits(start: usize, length: i32): i32 {
  let count = countCodePoints(start, length);
  for (let i = 0; i < length; i += 16) {
    count += popcnt(i8x16.bitmask(i8x16.ge_u(v128.load(start + i), i8x16.splat(<i8>0xf0))) & firstLanes(length - i));
  }
  return count;
}
