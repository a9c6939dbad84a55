/**
 * Output encodings: which characters each can hold, and their bytes.
 * @module
 */
import { fail, quote } from "../base/error.ts";
import { LruCache } from "../base/lru.ts";
import type { SerializationParameters } from "./parameters.ts";

export interface OutputEncoding {
  /** A RegExp class, for the `u` flag, of the characters that it cannot hold. Absent for the Unicode encodings. */
  readonly lacks?: string;
  encode(text: string): Uint8Array;
}

const UTF_8: OutputEncoding = { encode: (text) => new TextEncoder().encode(text) };

let singleByteEncodings: LruCache<string, OutputEncoding> | undefined;

export function encodingOf({ encoding }: SerializationParameters): OutputEncoding {
  if (encoding === undefined || /^utf-?8$/i.test(encoding)) return UTF_8;
  const label = encoding.toLowerCase();
  if (/^utf-16([bl]e)?$/.test(label)) return { encode: (text) => encodeUtf16(text, label.endsWith("le")) };
  singleByteEncodings ??= new LruCache(8);
  let known = singleByteEncodings.get(label);
  if (known === undefined) singleByteEncodings.set(label, known = singleByteEncoding(upperHalf(label)));
  return known;
}

/** A character as it is written inside a RegExp class. */
export function patternOf(character: string): string {
  return `\\u{${character.codePointAt(0)!.toString(16)}}`;
}

function encodeUtf16(text: string, littleEndian: boolean): Uint8Array {
  const view = new DataView(new ArrayBuffer(text.length * 2));
  for (let i = 0; i < text.length; i++) view.setUint16(i * 2, text.charCodeAt(i), littleEndian);
  return new Uint8Array(view.buffer);
}

/** The characters of the bytes from 128 up, with U+FFFD for a byte that has none. */
function upperHalf(label: string): string {
  // TextDecoder reads ASCII and some ISO encodings as the Windows ones that extend them.
  if (/^((us-)?ascii|iso646-us|ansi_x3\.4-1968)$/.test(label)) return "";
  const bytes = Uint8Array.from({ length: 128 }, (_, i) => 128 + i);
  try {
    const decoder = new TextDecoder(label);
    if (/^(windows-|iso-8859-|koi8-|ibm866|macintosh|x-mac-)/.test(decoder.encoding)) {
      const characters = decoder.decode(bytes);
      const isExtended = decoder.encoding.startsWith("windows-") && !/125\d|874/.test(label);
      return isExtended ? String.fromCharCode(...bytes.subarray(0, 32)) + characters.slice(32) : characters;
    }
  } catch {
    // An unknown label is refused like a multi-byte encoding.
  }
  return fail("SESU0007", `Cannot write the encoding ${quote(label)}`, {
    hint: "Use UTF-8, UTF-16 or a single-byte encoding such as ISO-8859-1.",
  });
}

function singleByteEncoding(upper: string): OutputEncoding {
  const byteOf = new Map([...upper].map((character, i) => [character, 128 + i]));
  byteOf.delete("\ufffd");
  return {
    lacks: `[^\\0-\\x7f${[...byteOf.keys()].map(patternOf).join("")}]`,
    encode(text: string): Uint8Array {
      const bytes = new Uint8Array(text.length);
      for (let i = 0; i < text.length; i++) {
        const code = text.charCodeAt(i);
        bytes[i] = code < 128 ? code : byteOf.get(text[i]) ?? unencodable(String.fromCodePoint(text.codePointAt(i)!));
      }
      return bytes;
    },
  };
}

/** For a character that the encoding lacks, in a place where it cannot be escaped. */
export function unencodable(character: string): never {
  return fail("SERE0008", `The output encoding lacks ${quote(character)}, which cannot be escaped here`);
}

/** Turns the chunks of one result into bytes. The first gets the byte-order mark, if there is to be one. */
export function encodeChunk(parameters: SerializationParameters): (chunk: string) => Uint8Array {
  const { lacks, encode } = encodingOf(parameters);
  let marks = lacks === undefined && (parameters["byte-order-mark"] ?? /^utf-16$/i.test(parameters.encoding ?? ""));
  return (chunk) => {
    const bytes = encode(marks ? `\ufeff${chunk}` : chunk);
    marks = false;
    return bytes;
  };
}
