// The allocator. Blocks lie back to back up to `top`; each knows its own size and that of the one before, so a freed
// block merges with its neighbours. Free blocks wait in lists, one for each power of two.

import { Status } from "../layout";
import { fail, grown } from "./host";


@unmanaged
class Block {
  size: u32;
  previousSize: u32;
  /** `IN_USE`, or the neighbours in a free list. */
  nextFree: usize;
  previousFree: usize;
}

const OVERHEAD: u32 = 16;
const IN_USE: usize = 1;
/** Memory always extends this far past the last block, so that a vector load may overrun any block. */
const SLACK: u64 = 128;
/** Addresses stay below 2 GB, and so are positive in JavaScript. */
const MEMORY_LIMIT: u64 = 0x7fff0000;
const PAGE_BITS: u64 = 16;
const LEAST_GROWTH_IN_PAGES = 16;

const freeLists = memory.data(32 * 4);
let top: usize = (__heap_base + 15) & ~15;
let lastSize: u32 = 0;


@inline
function blockAt(address: usize): Block {
  return changetype<Block>(address);
}


@inline
function listFor(size: u32): usize {
  return freeLists + ((31 - clz(size)) << 2);
}


@inline
function blockSizeFor(bytes: u64): u64 {
  return ((bytes + 15) & ~15) + OVERHEAD;
}

/** Uninitialized memory, aligned to 16 bytes. */
export function allocate(bytes: u32): usize {
  if (blockSizeFor(bytes) > MEMORY_LIMIT) fail(Status.OutOfMemory, 0, 0);
  const size = <u32>blockSizeFor(bytes);
  for (let list = listFor(size); list < freeLists + 32 * 4; list += 4) {
    for (let address = load<usize>(list); address != 0; address = blockAt(address).nextFree) {
      if (blockAt(address).size < size) continue;
      unlist(address);
      shrink(address + OVERHEAD, bytes);
      return address + OVERHEAD;
    }
  }
  const address = top;
  ensureMemory(<u64>address + size);
  top += size;
  blockAt(address).previousSize = lastSize;
  blockAt(address).nextFree = IN_USE;
  setSize(address, size);
  return address + OVERHEAD;
}

export function release(pointer: usize): void {
  let address = pointer - OVERHEAD;
  let size = blockAt(address).size;
  const next = address + size;
  if (next < top && blockAt(next).nextFree != IN_USE) {
    unlist(next);
    size += blockAt(next).size;
  }
  const previous = address - blockAt(address).previousSize;
  if (previous < address && blockAt(previous).nextFree != IN_USE) {
    unlist(previous);
    size += blockAt(previous).size;
    address = previous;
  }
  if (address + size == top) {
    top = address;
    lastSize = blockAt(address).previousSize;
    return;
  }
  setSize(address, size);
  const list = listFor(size);
  const first = load<usize>(list);
  blockAt(address).nextFree = first;
  blockAt(address).previousFree = 0;
  if (first != 0) blockAt(first).previousFree = address;
  store<usize>(list, address);
}

/** Gives back all but the first `bytes` of an allocation. */
export function shrink(pointer: usize, bytes: u32): void {
  const address = pointer - OVERHEAD;
  const size = <u32>blockSizeFor(bytes);
  const spare = blockAt(address).size - size;
  if (spare < 4 * OVERHEAD) return;
  setSize(address, size);
  blockAt(address + size).nextFree = IN_USE;
  setSize(address + size, spare);
  release(address + size + OVERHEAD);
}

/** Moves the first `used` bytes of an allocation, if there is one, to a new one of `bytes`. */
export function reallocate(pointer: usize, used: u32, bytes: u32): usize {
  const moved = allocate(bytes);
  if (pointer != 0) {
    memory.copy(moved, pointer, used);
    release(pointer);
  }
  return moved;
}

function setSize(address: usize, size: u32): void {
  blockAt(address).size = size;
  if (address + size == top) lastSize = size;
  else blockAt(address + size).previousSize = size;
}

function unlist(address: usize): void {
  const next = blockAt(address).nextFree;
  const previous = blockAt(address).previousFree;
  if (next != 0) blockAt(next).previousFree = previous;
  if (previous != 0) blockAt(previous).nextFree = next;
  else store<usize>(listFor(blockAt(address).size), next);
  blockAt(address).nextFree = IN_USE;
}

function ensureMemory(end: u64): void {
  const missing = <i32>((end + SLACK + 0xffff) >> PAGE_BITS) - memory.size();
  if (missing <= 0) return;
  if (end > MEMORY_LIMIT || memory.grow(max(missing, LEAST_GROWTH_IN_PAGES)) < 0) fail(Status.OutOfMemory, 0, 0);
  grown();
}
