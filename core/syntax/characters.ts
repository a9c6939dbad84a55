/**
 * The lexical rules that tokens and direct constructors share: names, white space and references.
 * @module
 */
import { codeAt, COLON, DOT, HYPHEN, SPACE } from "../base/characters.ts";
import { NAME_CHARACTER, NAME_START } from "../base/names.ts";
import { isSpace } from "../base/whitespace.ts";

const NCNAME = new RegExp(`[${NAME_START}][${NAME_CHARACTER}]*`, "uy");

const IN_NAME = 1;
const STARTS_NAME = 2;
/** A table, because the lexer often runs before V8 has compiled it, and then a call for each character is dear. */
const ASCII_CLASSES = new Uint8Array(0x80)
  .fill(IN_NAME, HYPHEN, DOT + 1).fill(IN_NAME, 0x30, 0x3a)
  .fill(STARTS_NAME, 0x41, 0x5b).fill(STARTS_NAME, 0x5f, 0x60).fill(STARTS_NAME, 0x61, 0x7b);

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

export function spaceEnd(text: string, offset: number): number {
  while (offset < text.length && text.charCodeAt(offset) <= SPACE && isSpace(text.charCodeAt(offset))) offset++;
  return offset;
}
