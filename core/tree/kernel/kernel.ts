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
    parent: number,
    outer: number,
    to: number,
    size: number,
  ): number;
  markupRow(): number;
  markupOpen(): number;
  reserveNodes(count: number): number;
  link(program: number, table: number, isRepeat: boolean): void;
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
  judge(parentState: number, tag: number, table: number, row: number): number;
}

export const callbacks: { reader?: ReaderCallbacks } = { reader: undefined };

const host = {
  expandInAttribute: (name: number, at: number): number => callbacks.reader!.expandInAttribute(name, at),
  judge: (parentState: number, tag: number, table: number, row: number): number =>
    callbacks.reader!.judge(parentState, tag, table, row),
  fail(status: number, offset: number, detail: number): never {
    if (status === Status.OutOfMemory) throw new LimitError("The kernel is out of memory", "memory", bytes.length);
    throw new KernelFailure(status, offset, detail);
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

/** The UTF-8 between two addresses. A call costs as much as a kilobyte does, so decode in bulk. */
export function decode(start: number, end: number): string {
  return decoder.decode(bytes.subarray(start, end));
}

/** Up to this length a loop is quicker than a call of the platform's encoder. */
const SHORT_TEXT = 48;

/** Writes text as UTF-8 where there is room for three bytes a code unit, and returns the number of bytes. */
export function encode(text: string, address: number): number {
  let i = 0;
  if (text.length <= SHORT_TEXT) {
    for (let unit; i < text.length && (unit = text.charCodeAt(i)) < 0x80; i++) bytes[address + i] = unit;
    if (i === text.length) return i;
  }
  return encoder.encodeInto(text, bytes.subarray(address, address + 3 * text.length)).written;
}

/** The 32-bit integer at an address that the kernel gave out. */
export function readWord(address: number): number {
  return words[address >> 2];
}
