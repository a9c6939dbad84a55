// A reader interns every name, prefix and URI as a symbol, and keeps on the symbol all that it has worked out about it.
// A name is thus checked, split and numbered once, and after that costs one look-up.

import { SYMBOL_BYTES } from "../../parse_status";
import { allocate, release } from "../heap";
import { reader } from "./state";

/** The fields fill `SYMBOL_BYTES`. The UTF-8 follows them, and then zeros to the end of a vector: at least one. */
@unmanaged
export class Symbol {
  length: u32;
  hash: u32;
  nextInBucket: Symbol | null;
  /** Its offset in the table's strings, once it is there. */
  string: u32;
  /** As a qualified name, once it is known to be one: its parts. */
  prefix: Symbol | null;
  local: Symbol;
  /** As a name: the first namespace that it was met in, and the name bits of its tag there. */
  namespace: Symbol | null;
  nameBits: u32;
  /** As a prefix: its namespace now. As an attribute declaration: its default value. */
  value: Symbol | null;
  /** As an attribute name: the last start tag that had it. */
  lastTag: u32;
  /** As an element name: its first attribute declaration with a default. As one of those: the next. */
  nextDefault: Symbol | null;
  /** As an attribute declaration: its type. As an element name: not 0 if it has declarations. */
  type: u32;
  /** As an element name: the element that last came after its start tag, and after its end tag. */
  firstChild: Symbol | null;
  nextSibling: Symbol | null;
}

const FIRST_BUCKETS: u32 = 1024;
const ARENA_SIZE: u32 = 32768;
/** An arena begins with the address of the one before. */
const ARENA_HEADER: u32 = 16;

/** Sixteen bytes of ones, then of zeros: a load from within it is a mask for the first lanes. */
const LANE_MASKS = memory.data<i64>([-1, -1, 0, 0]);
const hashKey = memory.data(16, 16);
const scratch = memory.data(64, 16);

/** Sets the secret without which no document can choose names that collide. Call it before the first reader. */
export function seedSymbols(first: f64, second: f64): void {
  store<u64>(hashKey, reinterpret<u64>(first) * 0x9e3779b97f4a7c15);
  store<u64>(hashKey, reinterpret<u64>(second) * 0x9e3779b97f4a7c15, 8);
}


@inline
export function bytesOf(symbol: Symbol): usize {
  return changetype<usize>(symbol) + SYMBOL_BYTES;
}

/** The bytes after the last whole vector of a string, padded with zeros. */
@inline
function tailOf(start: usize, length: u32): v128 {
  return v128.and(v128.load(start + (length & ~15)), v128.load(LANE_MASKS + 16 - (length & 15)));
}

/** Adds a vector to a hash by NH, the universal hash function of UMAC. */
@inline
function mix(hash: u64, bytes: v128): u64 {
  const keyed = i32x4.add(bytes, v128.load(hashKey));
  const low = <u64>i64x2.extract_lane(keyed, 0);
  const high = <u64>i64x2.extract_lane(keyed, 1);
  return (
    (rotl<u64>(hash, 29) + (low & 0xffffffff) * (low >> 32) + (high & 0xffffffff) * (high >> 32)) * 0x9e3779b97f4a7c15
  );
}


@inline
function differences(first: usize, second: usize): i32 {
  return i8x16.bitmask(i8x16.eq(v128.load(first), v128.load(second))) ^ 0xffff;
}

/** Whether the bytes at `start` begin with those of the symbol. It reads no vector past the first that differs. */
@inline
export function isSpelledAt(symbol: Symbol, start: usize): bool {
  const length = symbol.length;
  const whole = length & ~15;
  for (let i: u32 = 0; i < whole; i += 16) {
    if (differences(start + i, bytesOf(symbol) + i) != 0) return false;
  }
  return (differences(start + whole, bytesOf(symbol) + whole) & ((1 << (length & 15)) - 1)) == 0;
}

export function intern(start: usize, length: u32): Symbol {
  let wide: u64 = 0;
  for (let i: u32 = 16; i <= length; i += 16) wide = mix(wide, v128.load(start + i - 16));
  const hash = <u32>(mix(wide, tailOf(start, length)) >> 32);
  let symbol = load<Symbol | null>(bucketOf(hash));
  while (symbol) {
    if (symbol.hash == hash && symbol.length == length && isSpelledAt(symbol, start)) return symbol;
    symbol = symbol.nextInBucket;
  }
  return addSymbol(start, length, hash);
}

/** The symbol for two symbols together. Its key holds bytes that UTF-8 never does. */
export function pairOf(first: Symbol, second: Symbol): Symbol {
  v128.store(scratch, i32x4(changetype<i32>(first), changetype<i32>(second), -1, 0));
  return intern(scratch, 12);
}


@inline
export function secondOf(pair: Symbol): Symbol {
  return load<Symbol>(bytesOf(pair), 4);
}

export function internAscii(text: string): Symbol {
  for (let i = 0; i < text.length; i += 8) {
    const units = v128.load(changetype<usize>(text) + 2 * i);
    v128.store(scratch + i, i8x16.narrow_i16x8_u(units, units));
  }
  return intern(scratch, text.length);
}


@inline
function bucketOf(hash: u32): usize {
  return reader.buckets + ((hash & reader.bucketMask) << 2);
}


@inline
function addToBucket(symbol: Symbol): void {
  const bucket = bucketOf(symbol.hash);
  symbol.nextInBucket = load<Symbol | null>(bucket);
  store<Symbol>(bucket, symbol);
}

function addSymbol(start: usize, length: u32, hash: u32): Symbol {
  const whole = length & ~15;
  const size: u32 = SYMBOL_BYTES + whole + 16;
  if (reader.arenaNext + size > reader.arenaEnd) addArena(size);
  const address = reader.arenaNext;
  reader.arenaNext += size;
  v128.store(address, i32x4(length, hash, 0, 0));
  v128.store(address, i32x4.splat(0), 16);
  v128.store(address, i32x4.splat(0), 32);
  store<u64>(address, 0, 48);
  const symbol = changetype<Symbol>(address);
  for (let i: u32 = 0; i < whole; i += 16) v128.store(bytesOf(symbol) + i, v128.load(start + i));
  v128.store(bytesOf(symbol) + whole, tailOf(start, length));
  addToBucket(symbol);
  if (++reader.symbolCount > reader.bucketMask / 2) growBuckets();
  return symbol;
}

function addArena(least: u32): void {
  const size = ARENA_HEADER + least + ARENA_SIZE;
  const arena = allocate(size);
  store<usize>(arena, reader.arena);
  reader.arena = arena;
  reader.arenaNext = arena + ARENA_HEADER;
  reader.arenaEnd = arena + size;
}

/** Makes the hash table, or a larger one. */
export function growBuckets(): void {
  const old = reader.buckets;
  const oldCount = old != 0 ? reader.bucketMask + 1 : 0;
  const count = max(4 * oldCount, FIRST_BUCKETS);
  reader.buckets = allocate(4 * count);
  reader.bucketMask = count - 1;
  memory.fill(reader.buckets, 0, 4 * count);
  for (let i: u32 = 0; i < oldCount; i++) {
    for (let symbol = load<Symbol | null>(old + 4 * i); symbol;) {
      const next = symbol.nextInBucket;
      addToBucket(symbol);
      symbol = next;
    }
  }
  if (old != 0) release(old);
}
