/**
 * From bytes to characters: finding the encoding (XML 1.0, appendix F), and decoding it without ever substituting.
 * @module
 */
import { GREATER_THAN } from "../base/characters.ts";
import { fail, quote } from "../base/error.ts";
import type { Span } from "../base/source.ts";
import { describeByte, malformed } from "./malformed.ts";
import { PlatformDecoder } from "./platform_decoder.ts";

/** Text, bytes whose encoding is to be found, or bytes with the encoding that a protocol gave them, and the URI they came from. */
export type XmlInput = string | Uint8Array | {
  readonly bytes: Uint8Array;
  readonly encoding?: string;
  readonly baseUri?: string;
};

export interface InputEncoding {
  readonly name: string;
  /** The length of the byte-order mark. */
  readonly skip: number;
  /** The first bytes showed the encoding, so a declaration can only agree or be wrong. */
  readonly isEvident: boolean;
}

export const UTF_8: InputEncoding = { name: "UTF-8", skip: 0, isEvident: false };
export const ENCODING_HINT = "Save the text as UTF-8, or name its real encoding in the XML declaration.";

/** How many bytes are decoded at a time, which bounds the search for a bad one. */
const SLICE = 2 ** 16;
const ASCII_NAMES = /^(?:(?:us-)?ascii|ansi_x3\.4-1968)$/i;
/** `TextDecoder` takes these for Windows code pages, which have letters where they have control characters. */
const ISO_NAMES =
  /^(?:iso[-_]?8859-?(?:1|9|11)(?::\d+)?|l(?:atin)?[15]|(?:cp|ibm)819|csisolatin[15]|iso-ir-1(?:00|48))$/i;
const DECLARED_ENCODING = /^([ \t\r\n]*<\?xml\s[^>]*?encoding\s*=\s*["'])([A-Za-z][\w.-]*)["']/;

/** What is often taken for XML, by its first bytes. */
const FOREIGN_FORMATS: readonly (readonly [what: string, hint: string, ...start: number[]])[] = [
  ["gzip data, not XML", 'Decompress it first, as with DecompressionStream("gzip").', 0x1f, 0x8b],
  ["a ZIP archive, not XML", "Extract the XML file from it first.", 0x50, 0x4b, 3, 4],
  ["in UTF-32, which is not supported", "Save it as UTF-8.", 0xff, 0xfe, 0, 0],
  ["in UTF-32, which is not supported", "Save it as UTF-8.", 0, 0, 0xfe, 0xff],
  ["in UTF-32, which is not supported", "Save it as UTF-8.", 0x3c, 0, 0, 0],
  ["in UTF-32, which is not supported", "Save it as UTF-8.", 0, 0, 0, 0x3c],
  ["in EBCDIC, which is not supported", "Save it as UTF-8.", 0x4c, 0x6f, 0xa7, 0x94],
];

let headDecoder: TextDecoder | undefined;

export function isUtf8(name: string): boolean {
  return name === UTF_8.name || /^utf-?8$/i.test(name);
}

export function isUtf16(name: string): boolean {
  return /^(?:utf-?16|(?:iso-10646-)?ucs-2|unicode$)/i.test(name);
}

function byteOrderMark(bytes: Uint8Array): InputEncoding | undefined {
  if (bytes[0] === 0xef && bytes[1] === 0xbb && bytes[2] === 0xbf) return { name: "UTF-8", skip: 3, isEvident: true };
  if (bytes[0] === 0xff && bytes[1] === 0xfe) return { name: "UTF-16LE", skip: 2, isEvident: true };
  if (bytes[0] === 0xfe && bytes[1] === 0xff) return { name: "UTF-16BE", skip: 2, isEvident: true };
}

/** Whether a chunk ends the part of a document that {@link detectEncoding} needs, given four bytes or more of it. */
export function endsHead(chunk: Uint8Array): boolean {
  return chunk.includes(GREATER_THAN);
}

/** A byte-order mark counts first, then what a protocol `stated`, then the XML declaration. */
export function detectEncoding(bytes: Uint8Array, stated: string | undefined): InputEncoding {
  if (bytes[0] !== 0x3c || bytes[1] === 0) {
    for (const [what, hint, ...start] of FOREIGN_FORMATS) {
      if (start.every((byte, i) => bytes[i] === byte)) malformed(`The input is ${what}`, hint);
    }
    const marked = byteOrderMark(bytes);
    if (marked !== undefined) return marked;
    if (bytes.length > 1 && (bytes[0] === 0) !== (bytes[1] === 0) && (stated === undefined || isUtf16(stated))) {
      return { name: bytes[0] === 0 ? "UTF-16BE" : "UTF-16LE", skip: 0, isEvident: true };
    }
  }
  if (stated !== undefined) return supported(stated, undefined);
  if (bytes[0] > 0x20 && bytes[1] !== 0x3f) return UTF_8;
  const text = (headDecoder ??= new TextDecoder()).decode(bytes.subarray(0, bytes.indexOf(GREATER_THAN) + 1));
  const match = DECLARED_ENCODING.exec(text);
  if (match === null || isUtf8(match[2])) return UTF_8;
  const [, before, name] = match;
  const at = { source: { text }, start: before.length, end: before.length + name.length };
  if (isUtf16(name)) malformed(`The declaration says ${name}, but the bytes are not in UTF-16`, ENCODING_HINT, at);
  return supported(name, at);
}

function supported(name: string, at: Span | undefined): InputEncoding {
  if (!isSupported(name)) malformed(`The encoding ${quote(name)} is not supported`, ENCODING_HINT, at);
  return { name, skip: 0, isEvident: false };
}

function isSupported(name: string): boolean {
  try {
    return new TextDecoder(name).encoding !== "replacement";
  } catch {
    return false;
  }
}

/** Decodes chunks that may be split anywhere. It stops for good at the first bytes that are not in the encoding. */
export class ChunkDecoder {
  /** Once set, why the text ended early. */
  fault: string | undefined;
  readonly #name: string;
  readonly #decoder: PlatformDecoder;
  /** It stays one slice behind, because a decoder that has failed cannot say where. */
  readonly #follower: PlatformDecoder;

  constructor(name: string) {
    this.#name = name;
    this.#decoder = new PlatformDecoder(name, true);
    this.#follower = new PlatformDecoder(name, true);
  }

  decode(bytes: Uint8Array, isLast: boolean): string {
    let text = "";
    let start = 0;
    do {
      text += this.#decodeSlice(bytes.subarray(start, start += SLICE), isLast && start >= bytes.length);
    } while (start < bytes.length && this.fault === undefined);
    const misread = this.#decoder.findMisread(text);
    if (misread < 0) return text;
    this.fault = `The text has a character that this runtime's decoder of ${this.#name} lacks`;
    return text.slice(0, misread);
  }

  #decodeSlice(bytes: Uint8Array, isLast: boolean): string {
    let text: string;
    try {
      text = this.#decoder.decode(bytes);
      if (isLast) this.#decoder.end();
      else this.#follower.decode(bytes);
    } catch {
      return this.#decodeToFault(bytes);
    }
    if (ASCII_NAMES.test(this.#name)) {
      const bad = text.search(/[\x80-\uffff]/);
      return bad < 0 ? text : this.#stop(text.slice(0, bad), bytes[bad]);
    }
    if (!ISO_NAMES.test(this.#name)) return text;
    return text.replace(/[\u0100-\uffff]/g, (letter, i) => bytes[i] < 0xa0 ? String.fromCharCode(bytes[i]) : letter);
  }

  #decodeToFault(bytes: Uint8Array): string {
    let text = "";
    let characterStart = 0;
    try {
      for (let i = 0; i < bytes.length; i++) {
        const piece = this.#follower.decode(bytes.subarray(i, i + 1));
        if (piece !== "") characterStart = i + 1;
        text += piece;
      }
    } catch {
      return this.#stop(text, bytes[characterStart]);
    }
    this.fault = `The input ends in the middle of a ${this.#name} character`;
    return text;
  }

  #stop(text: string, byte: number): string {
    this.fault = describeBadByte(byte, this.#name);
    return text;
  }
}

export function describeBadByte(byte: number, encoding: string): string {
  return `The byte ${describeByte(byte)} does not begin a character in ${encoding}`;
}

/** Decodes a text file: by its byte-order mark, or else as `encoding`. It fails with `FOUT1190`. */
export function decodeTextFile(bytes: Uint8Array, encoding: string = UTF_8.name): string {
  const { name, skip } = byteOrderMark(bytes) ?? { name: encoding, skip: 0 };
  if (!isSupported(name)) fail("FOUT1190", `The encoding ${quote(name)} is not supported`);
  const decoder = new ChunkDecoder(name);
  const text = decoder.decode(bytes.subarray(skip), true);
  if (decoder.fault === undefined) return text;
  return fail("FOUT1190", decoder.fault, { at: { source: { text }, start: text.length, end: text.length } });
}
