/**
 * How the parts of the parser report XML that is not well-formed.
 * @module
 */
import { hex } from "../base/characters.ts";
import type { Span } from "../base/source.ts";

export const RECOVER_HINT = "To read the document as it is, use the option recover.";

/**
 * A fault in a document, on its way to the reader, which makes a `XylemError` of it. Being a class of its own, it is
 * never confused with what the caller's `resolveEntity` throws.
 */
export class Malformed {
  /** Without `at`, the fault is wherever the reader has come to. */
  constructor(public description: string, readonly hint?: string, public at?: Span) {}
}

export function malformed(description: string, hint?: string, at?: Span): never {
  throw new Malformed(description, hint, at);
}

export function describeByte(byte: number): string {
  return `0x${hex(byte, 2)}`;
}

/** The first character of a text, by its number unless it can be seen. */
export function describeCharacter(text: string): string {
  const code = text.codePointAt(0);
  if (code === undefined) return "the end of the text";
  if (code <= 0x7e && code >= 0x20) return code === 0x22 ? `'"'` : `"${text[0]}"`;
  const character = String.fromCodePoint(code);
  return /[\p{C}\p{Z}]/u.test(character) ? `U+${hex(code, 4)}` : `"${character}" (U+${hex(code, 4)})`;
}

export function describeForbidden(text: string): string {
  const what = /^\p{Cs}/u.test(text) ? "lone surrogate" : "character";
  return `The ${what} ${describeCharacter(text)} is not allowed in XML`;
}

/** A name as a message shows it: cut short if it is long. */
export function shorten(name: string): string {
  return name.length > 80 ? `${name.slice(0, 80)}…` : name;
}
