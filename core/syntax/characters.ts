/**
 * The lexical rules that tokens and direct constructors share: names, white space and references.
 * @module
 */
import { NAME_CHARACTER, NAME_START } from "../base/names.ts";
import { isSpace } from "../base/whitespace.ts";

export const TAB = 0x09;
export const LINE_FEED = 0x0a;
export const CARRIAGE_RETURN = 0x0d;
export const SPACE = 0x20;
export const QUOTE = 0x22;
export const HASH = 0x23;
export const DOLLAR = 0x24;
export const AMPERSAND = 0x26;
export const APOSTROPHE = 0x27;
export const LEFT_PARENTHESIS = 0x28;
export const RIGHT_PARENTHESIS = 0x29;
export const ASTERISK = 0x2a;
export const PLUS = 0x2b;
export const COMMA = 0x2c;
export const HYPHEN = 0x2d;
export const DOT = 0x2e;
export const SLASH = 0x2f;
export const COLON = 0x3a;
export const LESS_THAN = 0x3c;
export const EQUALS = 0x3d;
export const GREATER_THAN = 0x3e;
export const LEFT_BRACE = 0x7b;
export const RIGHT_BRACE = 0x7d;

const NCNAME = new RegExp(`[${NAME_START}][${NAME_CHARACTER}]*`, "uy");

const IN_NAME = 1;
const STARTS_NAME = 2;
/** A table, because the lexer often runs before V8 has compiled it, and then a call for each character is dear. */
const ASCII_CLASSES = new Uint8Array(0x80)
  .fill(IN_NAME, HYPHEN, DOT + 1).fill(IN_NAME, 0x30, 0x3a)
  .fill(STARTS_NAME, 0x41, 0x5b).fill(STARTS_NAME, 0x5f, 0x60).fill(STARTS_NAME, 0x61, 0x7b);

/** The code unit at an offset, or 0 past the end: V8 deoptimizes a `charCodeAt` that is out of bounds. */
export function codeAt(text: string, offset: number): number {
  return offset < text.length ? text.charCodeAt(offset) : 0;
}

export function isDigit(code: number): boolean {
  return code >= 0x30 && code <= 0x39;
}

/** Where the NCName at `start` ends: `start` itself if there is none. */
export function nameEnd(text: string, start: number): number {
  let end = start;
  for (let least = STARTS_NAME; end < text.length; end++, least = IN_NAME) {
    const code = text.charCodeAt(end);
    if (code >= 0x80) {
      NCNAME.lastIndex = start;
      return NCNAME.test(text) ? NCNAME.lastIndex : start;
    }
    if (ASCII_CLASSES[code] < least) break;
  }
  return end;
}

/** Where the lexical QName at `start` ends: `start` itself if there is none. */
export function qualifiedNameEnd(text: string, start: number): number {
  const colon = nameEnd(text, start);
  if (colon === start || codeAt(text, colon) !== COLON) return colon;
  const end = nameEnd(text, colon + 1);
  return end > colon + 1 ? end : colon;
}

export function digitsEnd(text: string, offset: number): number {
  while (isDigit(codeAt(text, offset))) offset++;
  return offset;
}

export function spaceEnd(text: string, offset: number): number {
  while (offset < text.length && text.charCodeAt(offset) <= SPACE && isSpace(text.charCodeAt(offset))) offset++;
  return offset;
}
