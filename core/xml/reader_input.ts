/**
 * Brings a document's chunks, whatever their encoding, into the reader's buffer as UTF-8. It does so a window at a
 * time, so that the buffer stays small and in the processor's cache.
 * @module
 */
import {
  ChunkDecoder,
  describeBadByte,
  detectEncoding,
  ENCODING_HINT,
  endsHead,
  type InputEncoding,
  isUtf8,
} from "./encoding.ts";
import { bytes, decode, encode } from "../tree/kernel/kernel.ts";
import { describeForbidden, Malformed } from "./malformed.ts";
import { parser } from "./reader_kernel.ts";

export const WINDOW: number = 2 ** 15;
const LONGEST_SEQUENCE = 4;
const NO_BYTES = new Uint8Array(0);

export interface InputListener {
  /** The input is so many bytes longer than was known. */
  countInput(length: number): void;
  /** So many more bytes are in the buffer. */
  accepted(length: number, isLast: boolean): void;
  /** What would follow the buffer's end is not XML. */
  refused(fault: Malformed): never;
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

  constructor(listener: InputListener, stated: string | undefined) {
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
    if (!isUtf8(name)) this.#decoder = new ChunkDecoder(name);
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
    do {
      let window = this.#splitText + chunk.slice(start, start += WINDOW);
      const isEnd = isLast && start >= chunk.length;
      const endsInHighSurrogate = (window.charCodeAt(window.length - 1) & 0xfc00) === 0xd800;
      this.#splitText = endsInHighSurrogate && !isEnd ? window.slice(-1) : "";
      if (this.#splitText !== "") window = window.slice(0, -1);
      // The encoder would turn a lone surrogate into U+FFFD.
      const bad = window.isWellFormed() ? -1 : window.search(/\p{Cs}/u);
      const address = parser.reserveInput(3 * window.length);
      const good = bad < 0 ? window : window.slice(0, bad);
      const length = encode(good, address);
      if (this.encoding === undefined) this.#listener.countInput(length - good.length);
      this.#accept(address, length, isEnd && bad < 0, false);
      if (bad >= 0) this.#listener.refused(new Malformed(describeForbidden(window[bad])));
    } while (start < chunk.length);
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

function explainBytes(start: number, end: number): Malformed {
  const text = decode(start, Math.min(end, start + LONGEST_SEQUENCE));
  if (text[0] !== "\ufffd") return new Malformed(describeForbidden(text));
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
