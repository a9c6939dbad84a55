/**
 * The kernel's XML parser as TypeScript sees it.
 * @module
 */
import { type Pause, type ReaderField, SYMBOL_BYTES, SYMBOL_LENGTH } from "../../wasm/parse_status.ts";
import { decode, encode, kernel, readWord } from "../tree/kernel/kernel.ts";

/** What `wasm/assembly/parser/index.ts` exports. A symbol is an address; booleans pass as they are. */
interface ParserKernel {
  seedSymbols(first: number, second: number): void;
  openReader(): number;
  resumeReader(handle: number): void;
  closeReader(handle: number): void;
  beginDocument(
    size: number,
    window: number,
    isFragment: boolean,
    hasLocations: boolean,
    recovers: boolean,
    depthLimit: number,
    attributeLimit: number,
  ): void;
  beginXml11(): void;
  reserveInput(bytes: number): number;
  acceptInput(length: number): number;
  sealInput(isLast: boolean): void;
  readInput(skipped: number, isLast: boolean): Pause;
  readEntity(text: number, offset: number, floor: number): Pause;
  endDocument(): number;
  beginSieve(state: number): void;
  copyTable(): number;
  sift(): void;
  takeRecord(): number;
  locateInput(address: number): void;
  exchangePlaces(): void;
  readerField(field: ReaderField): number;
  intern(start: number, length: number): number;
  declareAttribute(element: number, name: number, type: number, value: number): void;
  chargeExpansion(bytes: number, at?: number): void;
}

export const parser: ParserKernel = kernel as unknown as ParserKernel;
parser.seedSymbols(Math.random(), Math.random());

export function symbolLength(symbol: number): number {
  return readWord(symbol + SYMBOL_LENGTH);
}

export function symbolText(symbol: number): string {
  return decode(symbol + SYMBOL_BYTES, symbol + SYMBOL_BYTES + symbolLength(symbol));
}

/** Interns a text in the reader at work. */
export function symbolFor(text: string): number {
  const scratch = kernel.allocate(3 * text.length);
  try {
    return parser.intern(scratch, encode(text, scratch));
  } finally {
    kernel.release(scratch);
  }
}
