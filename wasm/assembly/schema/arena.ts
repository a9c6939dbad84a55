// The block that holds every record, and one hash table over those that are looked up.

import { ARENA_SIZE } from "../../schema_layout";
import { equalBytes } from "../bytes";
import { overflow } from "./host";

/** The start of whatever is in the hash table. */
@unmanaged
export class Entry {
  next: Entry | null;
  owner: usize;
  /** An edge's symbol, or the length of a symbol. Edges and symbols never have the same owner. */
  key: u32;
}

const BUCKET_BITS = 14;
export const DEEPEST = 256;
export const FRAME_SIZE = 32;
/** The symbols of this many names of a table are kept by number. */
export const MOST_NUMBERED = 1 << 15;

let buckets: usize = 0;
export let frames: usize = 0;
export let symbolsByNumber: usize = 0;
let top: usize = 0;
let limit: usize = 0;
let seed: u64 = 0;
export let instanceNamespace: usize = 0;

/** Drops all records, and uses the block at `arena` from now on. */
export function clear(arena: usize, random: f64): void {
  buckets = arena;
  memory.fill(buckets, 0, 4 << BUCKET_BITS);
  frames = buckets + (4 << BUCKET_BITS);
  symbolsByNumber = frames + DEEPEST * FRAME_SIZE;
  top = symbolsByNumber + 4 * MOST_NUMBERED;
  limit = arena + ARENA_SIZE;
  seed = reinterpret<u64>(random);
}

/** Takes the URI of `xsi`, for which this module has no room of its own. */
export function useInstanceNamespace(start: usize, length: i32): void {
  instanceNamespace = symbolFor(0, start, length, true);
}

export function allocate(size: usize): usize {
  const address = top;
  if (size > limit - address - 8) overflow();
  top += (size + 7) & ~7;
  return address;
}


@inline
function bucketOf(hash: u64): usize {
  return buckets + ((<usize>((hash * 0x9e3779b97f4a7c15) >> (64 - BUCKET_BITS))) << 2);
}

function insert(entry: Entry, bucket: usize, owner: usize, key: u32): void {
  entry.next = load<Entry | null>(bucket);
  entry.owner = owner;
  entry.key = key;
  store<Entry>(bucket, entry);
}


@inline
function edgeBucket(owner: usize, symbol: usize): usize {
  return bucketOf(((<u64>owner) << 24) ^ symbol);
}

/** The edge from a state or a type for a name, or 0. */
@inline
export function findEdge(owner: usize, symbol: usize): usize {
  let entry: Entry | null = load<Entry | null>(edgeBucket(owner, symbol));
  while (entry && (entry.owner != owner || entry.key != <u32>symbol)) entry = entry.next;
  return changetype<usize>(entry);
}

export function addEdge(owner: usize, symbol: usize, edge: usize): usize {
  insert(changetype<Entry>(edge), edgeBucket(owner, symbol), owner, <u32>symbol);
  return edge;
}

/**
 * The one entry for some bytes under an owner: a URI under none, a local name under its URI, or a valid text under its
 * value record. Without `mayAdd` it is 0 if there is none yet.
 */
export function symbolFor(owner: usize, start: usize, length: i32, mayAdd: bool): usize {
  let hash = seed ^ owner ^ ((<u64>length) << 32);
  for (let i = 0; i < length; i += 8) {
    let word = load<u64>(start + i);
    if (length - i < 8) word <<= (<u64>(8 - (length - i))) << 3;
    hash = (hash ^ word) * 0x9e3779b97f4a7c15;
    hash ^= hash >> 32;
  }
  const bucket = bucketOf(hash);
  let entry = load<Entry | null>(bucket);
  while (entry) {
    const bytes = changetype<usize>(entry) + offsetof<Entry>();
    if (entry.owner == owner && equalBytes(bytes, entry.key, start, length)) return changetype<usize>(entry);
    entry = entry.next;
  }
  if (!mayAdd) return 0;
  const symbol = allocate(offsetof<Entry>() + length);
  memory.copy(symbol + offsetof<Entry>(), start, length);
  insert(changetype<Entry>(symbol), bucket, owner, length);
  return symbol;
}
