// The classes of characters in XML 1.0, fifth edition. Line ends and UTF-8 are already checked (see `input.ts`).

export const TAB = 0x09;
export const LINE_FEED = 0x0a;
export const CARRIAGE_RETURN = 0x0d;
export const SPACE = 0x20;
export const EXCLAMATION_MARK = 0x21;
export const QUOTE = 0x22;
export const HASH = 0x23;
export const AMPERSAND = 0x26;
export const APOSTROPHE = 0x27;
export const HYPHEN = 0x2d;
export const SLASH = 0x2f;
export const COLON = 0x3a;
export const SEMICOLON = 0x3b;
export const LESS_THAN = 0x3c;
export const EQUALS = 0x3d;
export const GREATER_THAN = 0x3e;
export const QUESTION_MARK = 0x3f;
export const RIGHT_BRACKET = 0x5d;


@inline
export function byteAt(at: usize): i32 {
  return load<u8>(at);
}


@inline
export function within(value: i32, first: i32, last: i32): bool {
  return <u32>(value - first) <= <u32>(last - first);
}

/** The only control characters that reach the parser are white space and the zero at the end. */
@inline
export function isSpace(byte: i32): bool {
  return within(byte, 1, SPACE);
}


@inline
export function skipSpace(at: usize): usize {
  while (isSpace(byteAt(at))) at++;
  return at;
}

/** Production 2, `Char`. */
export function isCharacter(code: i32): bool {
  if (code < SPACE) return code == TAB || code == LINE_FEED || code == CARRIAGE_RETURN;
  return code < 0xd800 || within(code, 0xe000, 0xfffd) || within(code, 0x10000, 0x10ffff);
}

/** The length of the UTF-8 sequence that begins with this byte of 0xC0 or more. */
@inline
export function sequenceLength(lead: i32): i32 {
  return clz(~(lead << 24));
}

/** The code point of a sequence of two to four bytes, or -1 if it is not UTF-8. */
@inline
export function decodeSequence(at: usize, length: i32): i32 {
  let code = byteAt(at) & (0x7f >> length);
  for (let i = 1; i < length; i++) {
    const byte = byteAt(at + i);
    code = (byte & 0xc0) == 0x80 ? (code << 6) | (byte & 0x3f) : -1;
  }
  return code < (length == 2 ? 0x80 : length == 3 ? 0x800 : 0x10000) ? -1 : code;
}

/** Productions 4 and 4a beyond ASCII. */
function isNameCharacter(code: i32, isFirst: bool): bool {
  if (code == 0xb7 || within(code, 0x300, 0x36f) || within(code, 0x203f, 0x2040)) return !isFirst;
  if (code < 0x2000) return code >= 0xc0 && code != 0xd7 && code != 0xf7 && code != 0x37e;
  return (
    within(code, 0x200c, 0x200d) ||
    within(code, 0x2070, 0x218f) ||
    within(code, 0x2c00, 0x2fef) ||
    within(code, 0x3001, 0xd7ff) ||
    within(code, 0xf900, 0xfdcf) ||
    within(code, 0xfdf0, 0xeffff)
  );
}

// A byte is an ASCII name character, other than the colon, if the entries for its two halves share a bit. The bits stand
// for the rows of the ASCII chart: 1 for "-" and ".", 2 for digits, 4 for A to O and a to o, 8 for P to _, 16 for p to z.
const NAME_COLUMNS = memory.data<u8>([26, 30, 30, 30, 30, 30, 30, 30, 30, 30, 28, 4, 4, 5, 5, 12]);
const NAME_ROWS = memory.data<u8>([0, 0, 1, 2, 4, 8, 4, 16, 0, 0, 0, 0, 0, 0, 0, 0]);

/** The end of the NCName at `start`, which is `start` if there is none. */
export function skipNcName(start: usize): usize {
  if (byteAt(start) <= COLON) return start;
  let at = start;
  while (true) {
    const bytes = v128.load(at);
    const classes = v128.and(
      i8x16.swizzle(v128.load(NAME_COLUMNS), lowHalves(bytes)),
      i8x16.swizzle(v128.load(NAME_ROWS), i8x16.shr_u(bytes, 4)),
    );
    const count = ctz(i8x16.bitmask(i8x16.eq(classes, i8x16.splat(0))) | 0x10000);
    at += count;
    if (count == 16) continue;
    if (byteAt(at) < 0x80) return at;
    const length = sequenceLength(byteAt(at));
    if (!isNameCharacter(decodeSequence(at, length), at == start)) return at;
    at += length;
  }
}


@inline
function lowHalves(bytes: v128): v128 {
  return v128.and(bytes, i8x16.splat(15));
}

/** The lanes that hold a member of a set. The set lists each member at the index of its low four bits. */
@inline
export function lanesIn(bytes: v128, set: v128): v128 {
  return i8x16.eq(i8x16.swizzle(set, lowHalves(bytes)), bytes);
}

/** A bit for each of the 16 bytes at `at` that is this one. */
@inline
export function matches(at: usize, byte: i32): i32 {
  return i8x16.bitmask(i8x16.eq(v128.load(at), i8x16.splat(<i8>byte)));
}

/** Whether this ASCII text is at `at`. */
export function startsWith(at: usize, text: string): bool {
  for (let i = 0; i < text.length; i++) if (byteAt(at + i) != text.charCodeAt(i)) return false;
  return true;
}
