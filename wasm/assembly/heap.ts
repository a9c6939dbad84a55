// The allocator. Blocks lie back to back up to `top`; each knows its own size and that of the one before, so a freed
// block merges with its neighbours. Free blocks wait in lists, one for each power of two.

import { MEMORY_CEILING, Status } from "../layout";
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
const MEMORY_LIMIT = <u64>MEMORY_CEILING;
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
  const free = findFree(size);
  if (free != 0) {
    unlist(free);
    shrink(free + OVERHEAD, bytes);
    return free + OVERHEAD;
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

/**
 * Joins an allocation with the free memory around it, so that it holds `bytes`, and returns where it then begins. Its
 * content stays where it was. Returns 0, and changes nothing, if there is too little or a move would spare memory.
 */
export function widen(pointer: usize, bytes: u32): usize {
  const address = pointer - OVERHEAD;
  const start = freeBefore(address);
  const end = freeAfter(address);
  const wantedEnd = <u64>start + blockSizeFor(bytes);
  const isLast = end == top;
  if (wantedEnd > end) {
    if (!isLast || wantedEnd > MEMORY_LIMIT) return 0;
    if (wantedEnd > grownEnd() && findFree(<u32>blockSizeFor(bytes)) != 0) return 0;
    ensureMemory(wantedEnd);
    top = <usize>wantedEnd;
  }
  if (end != address + blockAt(address).size) unlist(address + blockAt(address).size);
  if (start != address) unlist(start);
  setSize(start, <u32>((isLast ? top : end) - start));
  return start + OVERHEAD;
}

/** Gives back the first `bytes` of an allocation, a multiple of 16 that leaves room for a block. */
export function releaseFront(pointer: usize, bytes: u32): void {
  const address = pointer - OVERHEAD;
  const rest = blockAt(address).size - bytes;
  setSize(address, bytes);
  blockAt(address + bytes).nextFree = IN_USE;
  setSize(address + bytes, rest);
  release(pointer);
}

/** The most bytes that an allocation could hold, widened or moved. With `mayGrow`, the memory may grow for it. */
export function roomFor(pointer: usize, mayGrow: bool): u32 {
  const address = pointer - OVERHEAD;
  const limit = max(<usize>(mayGrow ? MEMORY_LIMIT : min(grownEnd(), MEMORY_LIMIT)), top);
  const end = freeAfter(address);
  let most = max((end == top ? limit : end) - freeBefore(address), limit - top);
  for (let list = listFor(<u32>most); list < freeLists + 32 * 4; list += 4) {
    for (let free = load<usize>(list); free != 0; free = blockAt(free).nextFree) most = max(most, blockAt(free).size);
  }
  return <u32>most - OVERHEAD;
}

/** A free block of at least this size, or 0. */
@inline
function findFree(size: u32): usize {
  let found: usize = 0;
  for (let list = listFor(size); found == 0 && list < freeLists + 32 * 4; list += 4) {
    found = load<usize>(list);
    while (found != 0 && blockAt(found).size < size) found = blockAt(found).nextFree;
  }
  return found;
}

/** The start of the block, or of the one before it if that is free. */
function freeBefore(address: usize): usize {
  const previous = address - blockAt(address).previousSize;
  return blockAt(previous).nextFree != IN_USE ? previous : address;
}

/** The end of the block, or of the one after it if that is free. */
function freeAfter(address: usize): usize {
  const next = address + blockAt(address).size;
  return next < top && blockAt(next).nextFree != IN_USE ? next + blockAt(next).size : next;
}

/** How far blocks may reach in the memory that there is. */
function grownEnd(): u64 {
  return ((<u64>memory.size()) << PAGE_BITS) - SLACK;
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
