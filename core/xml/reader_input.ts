/**
 * Brings a document's chunks, whatever their encoding, into the reader's buffer as UTF-8. It does so a window at a
 * time, so that the buffer stays small and in the processor's cache.
 * @module
 */
import { NOT_XML_CHARACTER } from "../base/characters.ts";
import {
  ChunkDecoder,
  describeBadByte,
  detectEncoding,
  ENCODING_HINT,
  endsHead,
  type InputEncoding,
  isUtf8,
} from "./encoding.ts";
import { placeOf, type Source, type Span } from "../base/source.ts";
import { bytes, decode, encode } from "../tree/kernel/kernel.ts";
import { describeForbidden, Malformed, RECOVER_HINT } from "./malformed.ts";
import type { ReaderOptions } from "./parse_options.ts";
import { parser } from "./reader_kernel.ts";
import { declaresXml11, LINE_ENDS_1_1 } from "./xml_declaration.ts";

export const WINDOW: number = 2 ** 15;
const LONGEST_SEQUENCE = 4;
const NO_BYTES = new Uint8Array(0);
const [DOT, ONE, GREATER_THAN] = [0x2e, 0x31, 0x3e];
/** XML 1.1 allows these only as references. */
const RESTRICTED_IN_1_1 = /[\x7f-\x9f\p{Cs}]/u;

export interface InputListener {
  /** The input is so many bytes longer than was known. */
  countInput(length: number): void;
  /** So many more bytes are in the buffer. */
  accepted(length: number, isLast: boolean): void;
  /** What would follow the buffer's end is not XML. */
  refused(fault: Malformed): never;
  /** What follows the buffer's end stands in for something that is not XML. */
  warn(description: string, at: Span): void;
}

export class ReaderInput {
  /** Unknown until the head has come, and for strings. */
  encoding: InputEncoding | undefined;
  readonly #listener: InputListener;
  readonly #stated: string | undefined;
  #decoder: ChunkDecoder | undefined;
  /** The chunks that came before the encoding could be known. */
  #head: Uint8Array[] = [];
  #headLength = 0;
  /** The start of a character that the last chunk split. */
  #splitBytes = NO_BYTES;
  #splitText = "";
  #isAtStart = true;
  /** The start of a text, until that has shown its version. */
  #textHead: string | undefined = "";
  #isXml11 = false;
  readonly #options: ReaderOptions;
  /** With `recover`, where the next text begins. */
  #place: Omit<Source, "text"> | undefined;

  constructor(listener: InputListener, stated: string | undefined, options: ReaderOptions) {
    this.#options = options;
    this.#listener = listener;
    this.#stated = stated;
  }

  add(chunk: string | Uint8Array | undefined, isLast: boolean): void {
    chunk ??= this.encoding === undefined && this.#headLength === 0 ? "" : NO_BYTES;
    if (typeof chunk === "string") return this.#addText(chunk, isLast);
    if (this.encoding === undefined) return this.#addHead(chunk, isLast);
    if (this.#decoder === undefined) return this.#addUtf8(chunk, isLast);
    let start = 0;
    do {
      const isEnd = isLast && start + WINDOW >= chunk.length;
      const text = this.#decoder.decode(chunk.subarray(start, start += WINDOW), isEnd);
      const { fault } = this.#decoder;
      this.#addText(text, isEnd && fault === undefined);
      if (fault !== undefined) this.#listener.refused(new Malformed(fault, ENCODING_HINT));
    } while (start < chunk.length);
  }

  #addHead(chunk: Uint8Array, isLast: boolean): void {
    this.#headLength += chunk.length;
    if (!isLast && this.#headLength < WINDOW && (this.#headLength < LONGEST_SEQUENCE || !endsHead(chunk))) {
      // The caller may use its array again.
      this.#head.push(new Uint8Array(chunk));
      return;
    }
    const head = this.#head.length === 0 ? chunk : concatenate([...this.#head.splice(0), chunk], this.#headLength);
    const { name, skip } = this.encoding = detectEncoding(head, this.#stated);
    this.#isAtStart = false;
    // The kernel takes UTF-8 as it is. What may have to be changed first goes by way of text.
    if (!isUtf8(name) || this.#options.recover || bytesDeclareXml11(head.subarray(skip, WINDOW))) {
      this.#decoder = new ChunkDecoder(name);
    }
    this.add(skip === 0 ? head : head.subarray(skip), isLast);
  }

  #addUtf8(chunk: Uint8Array, isLast: boolean): void {
    let start = 0;
    do {
      const window = chunk.length <= WINDOW ? chunk : chunk.subarray(start, start + WINDOW);
      const split = this.#splitBytes;
      const address = parser.reserveInput(split.length + window.length);
      if (split.length > 0) bytes.set(split, address);
      bytes.set(window, address + split.length);
      start += WINDOW;
      this.#accept(address, split.length + window.length, isLast && start >= chunk.length, true);
    } while (start < chunk.length);
  }

  #addText(chunk: string, isLast: boolean): void {
    let start = this.#isAtStart && chunk.charCodeAt(0) === 0xfeff ? 1 : 0;
    this.#isAtStart &&= chunk === "";
    if (this.#textHead !== undefined) {
      const head = this.#textHead + chunk.slice(0, WINDOW);
      this.#isXml11 = declaresXml11(head);
      this.#textHead = head.length < WINDOW && !head.includes(">") ? head : undefined;
    }
    const { recover, strict } = this.#options;
    do {
      let window = this.#splitText + chunk.slice(start, start += WINDOW);
      const isEnd = isLast && start >= chunk.length;
      const last = window.charCodeAt(window.length - 1);
      const mayGoOn = (last & 0xfc00) === 0xd800 || (last === 0x0d && (this.#isXml11 || recover));
      this.#splitText = mayGoOn && !isEnd ? window.slice(-1) : "";
      if (this.#splitText !== "") window = window.slice(0, -1);
      if (this.#isXml11) window = window.replace(LINE_ENDS_1_1, "\n");
      if (recover) {
        this.#addRepaired(window, isEnd);
        continue;
      }
      // The encoder would turn a lone surrogate into U+FFFD.
      const bad = this.#isXml11 && strict
        ? window.search(RESTRICTED_IN_1_1)
        : window.isWellFormed()
        ? -1
        : window.search(/\p{Cs}/u);
      this.#addWindow(bad < 0 ? window : window.slice(0, bad), isEnd && bad < 0);
      if (bad >= 0) this.#listener.refused(new Malformed(describeForbidden(window[bad])));
    } while (start < chunk.length);
  }

  /** Puts U+FFFD for each forbidden character, so that the tree can still be written as XML. */
  #addRepaired(window: string, isLast: boolean): void {
    const uri = this.#options.documentUri ?? this.#options.baseUri;
    for (let text = window;;) {
      const bad = text.search(NOT_XML_CHARACTER);
      const end = bad < 0 ? text.length : bad + 1;
      const source = { ...this.#place, text, uri };
      const { line, column } = placeOf({ source, start: end, end });
      this.#place = { line, column };
      if (bad < 0) return this.#addWindow(text, isLast);
      this.#addWindow(text.slice(0, bad), false);
      this.#listener.warn(`${describeForbidden(text[bad])}, and is read as U+FFFD`, { source, start: bad, end });
      this.#addWindow("\ufffd", false);
      text = text.slice(end);
    }
  }

  #addWindow(text: string, isLast: boolean): void {
    const address = parser.reserveInput(3 * text.length);
    const length = encode(text, address);
    if (this.encoding === undefined) this.#listener.countInput(length - text.length);
    this.#accept(address, length, isLast, false);
  }

  #accept(address: number, length: number, isLast: boolean, maySplit: boolean): void {
    const left = parser.acceptInput(length);
    const end = address + length;
    const isSplit = left > 0 && left < LONGEST_SEQUENCE && maySplit && !isLast;
    this.#splitBytes = isSplit ? bytes.slice(end - left, end) : NO_BYTES;
    const fault = left === 0 || isSplit ? undefined : explainBytes(end - left, end);
    this.#listener.accepted(length - left, isLast && left === 0);
    if (fault !== undefined) this.#listener.refused(fault);
  }
}

/** Only bytes that have ".1" in their first markup are made a string. */
function bytesDeclareXml11(head: Uint8Array): boolean {
  for (let i = 1; i < head.length && head[i] !== GREATER_THAN; i++) {
    if (head[i] === ONE && head[i - 1] === DOT) return declaresXml11(String.fromCharCode(...head.subarray(0, i + 2)));
  }
  return false;
}

function explainBytes(start: number, end: number): Malformed {
  const text = decode(start, Math.min(end, start + LONGEST_SEQUENCE));
  if (text[0] !== "\ufffd") return new Malformed(describeForbidden(text), RECOVER_HINT);
  return new Malformed(describeBadByte(bytes[start], "UTF-8"), ENCODING_HINT);
}

function concatenate(chunks: readonly Uint8Array[], length: number): Uint8Array {
  const whole = new Uint8Array(length);
  let offset = 0;
  for (const chunk of chunks) {
    whole.set(chunk, offset);
    offset += chunk.length;
  }
  return whole;
}
