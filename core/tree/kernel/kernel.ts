/**
 * The bridge to the WebAssembly kernel, and the only file that knows that its memory can grow.
 * @module
 */
import kernelModule from "../../../wasm/kernel_module.ts";
import { type Section, Status } from "../../../wasm/layout.ts";
import { LimitError } from "../../base/budget.ts";

/** What `wasm/assembly/index.ts` exports. The functions are described where they are defined. */
interface Kernel {
  readonly memory: WebAssembly.Memory;
  allocate(bytes: number): number;
  release(address: number): void;
  want(section: Section, bytes: number): void;
  layOut(table: number): number;
  append(table: number, section: Section, from: number, size: number): void;
  trim(table: number): void;
  extractTree(table: number, top: number): number;
  checksum(start: number, length: number): number;
  isSound(table: number, size: number): boolean;
  hadTypedElements(): boolean;
  countCodeUnits(start: number, length: number): number;
  writeMarkup(
    table: number,
    start: number,
    end: number,
    styles: number,
    flags: number,
    depth: number,
    after: number,
    to: number,
    size: number,
  ): number;
  hasText(table: number, start: number, end: number, countsSpace: boolean): boolean;
  markupAfter(): number;
  markupVerbatim(): number;
  markupRow(): number;
  markupOpen(): number;
  reserveNodes(count: number): number;
  link(program: number, table: number, isRepeat: boolean, isHtml: boolean): void;
  newNameIndex(table: number): number;
  releaseNameIndex(index: number): void;
  run(
    program: number,
    table: number,
    nameIndex: number,
    epoch: number,
    count: number,
    wanted: number,
    allowance: number,
  ): number;
  resultNodes(): number;
  sumNodes(from: number, to: number): number;
  sumTyped(count: number): number;
  scaleOfSum(): number;
  workDone(): number;
}

/** How the kernel stops early. Whoever called it catches this and throws a `XylemError` instead. */
export class KernelFailure {
  constructor(readonly status: number, readonly offset: number, readonly detail: number) {}
}

/**
 * Views of the kernel's memory. Growth replaces them, and any call into the kernel may grow it: read them through
 * these names each time, and keep no copy across such a call.
 */
export let bytes: Uint8Array;
export let words: Int32Array;
export let doubles: Float64Array;

const decoder = new TextDecoder("utf-8", { ignoreBOM: true });
const encoder = new TextEncoder();

/** What the kernel's parser asks of the reader that is driving it. */
interface ReaderCallbacks {
  expandInAttribute(name: number, at: number): number;
  recovered(reason: number, at: number): void;
  judge(parentState: number, tag: number, table: number, row: number): number;
}

export const callbacks: { reader?: ReaderCallbacks } = { reader: undefined };

const host = {
  expandInAttribute: (name: number, at: number): number => callbacks.reader!.expandInAttribute(name, at),
  recovered: (reason: number, at: number): void => callbacks.reader!.recovered(reason, at),
  judge: (parentState: number, tag: number, table: number, row: number): number =>
    callbacks.reader!.judge(parentState, tag, table, row),
  fail(status: number, offset: number, detail: number): never {
    if (status !== Status.OutOfMemory) throw new KernelFailure(status, offset, detail);
    throw new LimitError(
      "Out of memory: the documents in use, at 20 bytes a node plus their text, must fit in WebAssembly's memory, " +
        "whose ceiling is 2 GB unless the host allows less",
      { hint: "Read a large document a part at a time with records(), or keep only what is needed with keepFor." },
    );
  },
  grown(): void {
    const { buffer } = kernel.memory;
    bytes = new Uint8Array(buffer);
    words = new Int32Array(buffer);
    doubles = new Float64Array(buffer);
  },
  parseNumeral: (start: number, length: number): number => Number(decode(start, start + length)),
};

export const kernel: Kernel = new WebAssembly.Instance(kernelModule, { host }).exports as unknown as Kernel;
host.grown();

/** The most UTF-16 code units in a string of V8, whose bound is the lowest. */
const LONGEST_STRING = 2 ** 29 - 24;

/** Up to this length, ASCII is quicker to turn into a string directly. */
const SHORTEST_FOR_DECODER = 32;

/** The UTF-8 between two addresses. A call costs as much as a kilobyte does, so decode in bulk. */
export function decode(start: number, end: number): string {
  if (end - start <= SHORTEST_FOR_DECODER) {
    const units = new Array<number>(end - start);
    let all = 0;
    for (let i = start; i < end; i++) all |= units[i - start] = bytes[i];
    if (all < 0x80) return String.fromCharCode.apply(undefined, units);
  }
  return end - start > LONGEST_STRING ? decodeLong(start, end) : decoder.decode(bytes.subarray(start, end));
}

/** Decoders refuse so many bytes even where they make few enough characters, and each fails in a way of its own. */
function decodeLong(start: number, end: number): string {
  const length = kernel.countCodeUnits(start, end - start);
  if (length > LONGEST_STRING) {
    throw new LimitError(
      `A text of ${length} characters is too long for a string, which holds at most ${LONGEST_STRING}`,
      { hint: "Take the values of smaller nodes, or read the document a part at a time with records()." },
    );
  }
  let middle = start + ((end - start) >> 1);
  while ((bytes[middle] & 0xc0) === 0x80) middle++;
  return decode(start, middle) + decode(middle, end);
}

/** Up to this length a loop is quicker than a call of the platform's encoder. */
const SHORT_TEXT = 48;
/** V8 has so many forms of string that it would look this method up again for each character. */
const { charCodeAt } = String.prototype;

/** Writes text as UTF-8 where there is room for three bytes a code unit, and returns the number of bytes. */
export function encode(text: string, address: number): number {
  const { length } = text;
  if (length <= SHORT_TEXT) {
    const memory = bytes;
    let i = 0;
    for (let unit; i < length && (unit = charCodeAt.call(text, i)) < 0x80; i++) memory[address + i] = unit;
    if (i === length) return i;
  }
  return encoder.encodeInto(text, bytes.subarray(address, address + 3 * length)).written;
}

/** The 32-bit integer at an address that the kernel gave out. */
export function readWord(address: number): number {
  return words[address >> 2];
}
