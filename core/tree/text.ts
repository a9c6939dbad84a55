/**
 * Strings from a table's pools. Decoding has a high fixed cost and slicing almost none, so a pool is decoded a page at
 * a time, as it is needed, and string values are slices of the pages.
 * @module
 */
import { KIND_MASK, RowKind, type Section } from "../../wasm/layout.ts";
import { spend } from "../base/budget.ts";
import { bytes, decode, kernel, words } from "./kernel/kernel.ts";
import type { Block } from "./kernel/memory.ts";

const PAGE_BITS = 11;
/** A page runs on into the next one, so that a short string lies wholly in the page where it starts. */
const OVERLAP = 256;

interface Page {
  /** The offsets in the pool that it covers, at the borders of code points. */
  readonly start: number;
  readonly end: number;
  readonly text: string;
  /** Where the last string that was cut from it ends, in the pool and in the text. The next most often lies near. */
  offset: number;
  unit: number;
}

/** The text from `start` to `end` of the pool that lies at `address` and holds `length` bytes. */
export function decodeFromPool(
  block: Block,
  pool: Section,
  address: number,
  length: number,
  start: number,
  end: number,
): string {
  if (end - start === 1) return String.fromCharCode(bytes[address + start]);
  const number = start >> PAGE_BITS;
  const pages = (block.pages[pool] ??= new Array((length >> PAGE_BITS) + 1)) as (Page | undefined)[];
  // The last page of a table that is being built is soon out of date, and would be decoded for one string.
  if (block.isGrowing && (number + 1 << PAGE_BITS) + OVERLAP > length) return decode(address + start, address + end);
  const page = pages[number] ??= decodePage(address, length, number);
  if (end > page.end) return decode(address + start, address + end);
  if (page.text.length === page.end - page.start) return page.text.slice(start - page.start, end - page.start);
  const { offset, unit } = page;
  const distance = kernel.countCodeUnits(address + Math.min(start, offset), Math.abs(start - offset));
  const from = start < offset ? unit - distance : unit + distance;
  page.offset = end;
  return page.text.slice(from, page.unit = from + kernel.countCodeUnits(address + start, end - start));
}

const MOST_GATHERED = 2 ** 17;
let gathering = 0;

/**
 * The string values of `count` rows that may lie far apart, by one call of the decoder. `undefined` if they are too
 * long, or if the table is so small that it has few pages.
 */
export function decodeTogether(
  block: Block,
  rows: readonly number[],
  first: number,
  count: number,
): string[] | undefined {
  if (block.size < MOST_GATHERED) return undefined;
  const start = gathering ||= kernel.allocate(MOST_GATHERED);
  let end = start;
  for (let i = first; i < first + count; i++) {
    const row = rows[i];
    const inText = (words[block.tags + row] & KIND_MASK) <= RowKind.Text;
    const offsets = inText ? block.textOffsets : block.valueOffsets, pool = inText ? block.text : block.values;
    const from = pool + words[offsets + row], to = pool + words[offsets + words[block.ends + row]];
    if (end - start + to - from >= MOST_GATHERED) return undefined;
    bytes.copyWithin(end, from, to);
    end += to - from;
    bytes[end++] = 0;
  }
  spend((end - start) >> 4);
  // Only a tree that was not parsed can have a NUL of its own.
  const strings = decode(start, end).split("\0").slice(0, -1);
  return strings.length === count ? strings : undefined;
}

function decodePage(address: number, length: number, number: number): Page {
  const border = (offset: number): number => {
    while (offset < length && (bytes[address + offset] & 0xc0) === 0x80) offset++;
    return Math.min(offset, length);
  };
  const start = border(number << PAGE_BITS);
  const end = border(((number + 1) << PAGE_BITS) + OVERLAP);
  return { start, end, text: decode(address + start, address + end), offset: start, unit: 0 };
}
