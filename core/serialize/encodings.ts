/**
 * Output encodings: which characters each can hold, and their bytes.
 * @module
 */
import { spend } from "../base/budget.ts";
import { LINE_FEED } from "../base/characters.ts";
import { fail, quote } from "../base/error.ts";
import { getOrCreate, LruCache } from "../base/lru.ts";
import { PlatformDecoder } from "../xml/platform_decoder.ts";
import type { SerializationParameters } from "./parameters.ts";

export interface OutputEncoding {
  /** A RegExp class, for the `u` flag, of the characters that it cannot hold. Absent for the Unicode encodings. */
  readonly lacks?: string;
  encode(text: string): Uint8Array;
}

const UTF_8: OutputEncoding = { encode: (text) => new TextEncoder().encode(text) };

/** The first and the last lead byte, where 0 is for none, and the first and the last byte that follows. */
type Block = readonly [firstLead: number, lastLead: number, first: number, last: number];

const UPPER_HALF: Block = [0, 0, 0x80, 0xff];
const EUC: Block = [0xa1, 0xfe, 0xa1, 0xfe];
const EXTENDED_EUC: Block = [0x81, 0xfe, 0x40, 0xfe];

/**
 * The codes of the multi-byte encodings, whose characters the platform's decoder supplies. Where a character has two
 * codes, the earlier block wins, as in the Encoding Standard's encoders.
 */
const BLOCKS: Readonly<Record<string, readonly Block[]>> = {
  "shift_jis": [[0, 0, 0xa1, 0xdf], [0x81, 0xec, 0x40, 0xfc], [0xfa, 0xfc, 0x40, 0xfc]],
  "euc-jp": [[0xa1, 0xf4, 0xa1, 0xfe], [0x8e, 0x8e, 0xa1, 0xdf]],
  "euc-kr": [EXTENDED_EUC],
  "gbk": [[0, 0, 0x80, 0x80], EXTENDED_EUC],
  "gb18030": [EXTENDED_EUC],
  "big5": [[0xa4, 0xf9, 0x40, 0xfe], [0xa1, 0xa3, 0x40, 0xfe]],
};

/** `TextDecoder` reads these as the Windows encodings that extend them, and other readers do not. */
const UNEXTENDED = /euc-?kr|2312/;

let legacyEncodings: LruCache<string, OutputEncoding> | undefined;

export function encodingOf({ encoding }: SerializationParameters): OutputEncoding {
  if (encoding === undefined || /^utf-?8$/i.test(encoding)) return UTF_8;
  const label = encoding.toLowerCase();
  if (/^utf-16([bl]e)?$/.test(label)) return { encode: (text) => encodeUtf16(text, label.endsWith("le")) };
  legacyEncodings ??= new LruCache(8);
  return getOrCreate(legacyEncodings, label, () => legacyEncoding(codesOf(label)));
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

/** The code, of one byte or two, of each character beyond ASCII. */
function codesOf(label: string): Map<string, number> {
  const codes = new Map<string, number>();
  // TextDecoder reads ASCII and some ISO encodings as the Windows ones that extend them.
  if (/^((us-)?ascii|iso646-us|ansi_x3\.4-1968)$/.test(label)) return codes;
  const decoder = decoderOf(label);
  const isIso = decoder.encoding.startsWith("windows-") && !/125\d|874/.test(label);
  for (const block of UNEXTENDED.test(label) ? [EUC] : BLOCKS[decoder.encoding] ?? [UPPER_HALF]) {
    const [firstLead, lastLead, first, last] = block;
    spend(16 * (lastLead + 1 - firstLead));
    for (let lead = firstLead; lead <= lastLead; lead++) {
      // A line feed after each code keeps a bad one from taking in the next.
      const bytes: number[] = [];
      for (let byte = first; byte <= last; byte++) bytes.push(...lead ? [lead] : [], byte, LINE_FEED);
      decoder.decode(Uint8Array.from(bytes)).split("\n").forEach((decoded, i) => {
        const character = isIso && first + i < 0xa0 ? String.fromCharCode(first + i) : decoded;
        // Readers do not agree on the codes for private use.
        const isOne = character.length === 1 && !(lead ? /[\ufffd\p{Co}]/u : /\ufffd/).test(character);
        if (isOne && !codes.has(character)) codes.set(character, lead << 8 | first + i);
      });
    }
  }
  return codes;
}

function decoderOf(label: string): PlatformDecoder {
  try {
    const decoder = new PlatformDecoder(label, false);
    if (!/^(utf|iso-2022|replacement|x-user)/.test(decoder.encoding)) return decoder;
  } catch {
    // An unknown label is refused like an encoding with shift states.
  }
  return fail("SESU0007", `Cannot write the encoding ${quote(label)}`, {
    hint: "Use UTF-8, UTF-16, or an encoding without shift states, such as ISO-8859-1 or Shift_JIS.",
  });
}

function legacyEncoding(codes: ReadonlyMap<string, number>): OutputEncoding {
  return {
    lacks: `[^\\0-\\x7f${[...codes.keys()].sort().join("")}]`,
    encode(text: string): Uint8Array {
      const bytes = new Uint8Array(2 * text.length);
      let length = 0;
      for (let i = 0; i < text.length; i++) {
        const unit = text.charCodeAt(i);
        const code = unit < 128 ? unit : codes.get(text[i]) ?? unencodable(String.fromCodePoint(text.codePointAt(i)!));
        if (code > 0xff) bytes[length++] = code >> 8;
        bytes[length++] = code;
      }
      return bytes.slice(0, length);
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
