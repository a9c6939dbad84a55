// Vectors of rows, on one stack. A vector is named by the index at which it starts, and the newest reaches up to `top`.
// The stack may move whenever it grows, so nobody keeps an address into it across a call.

import { allocate, reallocate, release } from "../heap";
import { charge, parentOf, rowCount } from "./state";

const LEAST_CAPACITY = 1 << 12;
/** A larger stack is given back before the next run. */
const KEPT_CAPACITY = 1 << 20;


@unmanaged
class Stack {
  base: usize;
  capacity: i32;
  top: i32;
  /** One bit for each row. All are clear between uses. */
  marks: usize;
  markBytes: i32;
}

/** Its memory is kept from one run to the next. */
@inline
export const stack = changetype<Stack>(memory.data(offsetof<Stack>()));

/** Empties the stack, and returns the address at which the host may write the `count` rows to start from. */
export function reserveNodes(count: i32): usize {
  stack.top = 0;
  if (stack.capacity > KEPT_CAPACITY) {
    release(stack.base);
    stack.base = stack.capacity = 0;
  }
  reserve(count);
  return stack.base;
}

/** Gives back the memory that is kept between runs. */
export function releaseVectors(): void {
  if (stack.base != 0) release(stack.base);
  if (stack.marks != 0) release(stack.marks);
  memory.fill(changetype<usize>(stack), 0, offsetof<Stack>());
}

/** Where the host finds the result of a run. */
export function resultNodes(): usize {
  return stack.base;
}


@inline
export function reserve(count: i32): void {
  if (stack.top + count > stack.capacity) grow(stack.top + count);
}

function grow(needed: i32): void {
  const larger = max(needed + (needed >> 1), LEAST_CAPACITY);
  stack.base = reallocate(stack.base, stack.top << 2, min(larger, 1 << 29) << 2);
  stack.capacity = larger;
}


@inline
export function at(index: i32): i32 {
  return load<i32>(stack.base + ((<usize>index) << 2));
}


@inline
export function put(index: i32, row: i32): void {
  store<i32>(stack.base + ((<usize>index) << 2), row);
}


@inline
export function push(row: i32): void {
  reserve(1);
  put(stack.top++, row);
}


@inline
export function setTop(index: i32): void {
  stack.top = index;
}

/** Pushes a copy of the entries from `from` up to `to`. */
export function pushCopy(from: i32, to: i32): void {
  reserve(to - from);
  memory.copy(stack.base + ((<usize>stack.top) << 2), stack.base + ((<usize>from) << 2), (<usize>(to - from)) << 2);
  stack.top += to - from;
}

/** Pushes `count` rows from outside the stack. */
export function pushFrom(address: usize, count: i32): void {
  reserve(count);
  memory.copy(stack.base + ((<usize>stack.top) << 2), address, (<usize>count) << 2);
  stack.top += count;
}

/** A new allocation that holds the newest vector. */
export function copyToHeap(from: i32): usize {
  const copy = allocate((stack.top - from) << 2);
  memory.copy(copy, stack.base + ((<usize>from) << 2), (<usize>(stack.top - from)) << 2);
  return copy;
}

/** Moves the newest vector down to `to`, over what was there. */
@inline
export function moveDown(from: i32, to: i32): void {
  const end = stack.top;
  for (; from < end; from++) put(to++, at(from));
  stack.top = to;
}

export function reverse(from: i32): void {
  for (let to = stack.top - 1; from < to; from++, to--) {
    const row = at(from);
    put(from, at(to));
    put(to, row);
  }
}

/** Puts the newest vector in document order, without duplicates. Most steps leave it so, which one pass shows. */
export function order(from: i32): void {
  let sorted = from + 1;
  while (sorted < stack.top && at(sorted - 1) < at(sorted)) sorted++;
  if (sorted >= stack.top) return;
  let least = at(from);
  let greatest = least;
  for (let i = from; i < stack.top; i++) {
    least = min(least, at(i));
    greatest = max(greatest, at(i));
  }
  if ((greatest - least) >> 10 > stack.top - from) orderSparse(from);
  else orderDense(from, least, greatest);
}

/** Marks the rows and reads the marks back, which is linear. */
function orderDense(from: i32, least: i32, greatest: i32): void {
  ensureMarks();
  for (let i = from; i < stack.top; i++) mark(at(i));
  for (let word = least >> 6; word <= greatest >> 6; word++) {
    const address = stack.marks + ((<usize>word) << 3);
    for (let bits = load<u64>(address); bits != 0; bits &= bits - 1) put(from++, (word << 6) + <i32>ctz(bits));
    store<u64>(address, 0);
  }
  stack.top = from;
}

/** A Shell sort, for a few rows that lie far apart. */
function orderSparse(from: i32): void {
  for (let gap = stack.top - from; gap > 1;) {
    gap = gap / 3 + 1;
    for (let i = from + gap; i < stack.top; i++) {
      const row = at(i);
      let j = i;
      for (; j >= from + gap && at(j - gap) > row; j -= gap) put(j, at(j - gap));
      put(j, row);
    }
  }
  let kept = from + 1;
  for (let i = kept; i < stack.top; i++) if (at(i) != at(kept - 1)) put(kept++, at(i));
  stack.top = kept;
}

/** Keeps only the first row of each parent in the newest vector. Rows without a parent go. */
export function keepOnePerParent(from: i32): void {
  charge(stack.top - from);
  ensureMarks();
  let kept = from;
  for (let i = from; i < stack.top; i++) {
    const parent = parentOf(at(i));
    if (parent >= 0 && mark(parent)) put(kept++, at(i));
  }
  stack.top = kept;
  for (let i = from; i < kept; i++) store<u8>(stack.marks + <usize>(parentOf(at(i)) >> 3), 0);
}

/** Keeps the rows of the vector at `to` whose parents are in the vector before it, at `from`. */
export function keepChildrenOf(from: i32, to: i32): void {
  ensureMarks();
  for (let i = from; i < to; i++) mark(at(i));
  let kept = to;
  for (let i = to, end = stack.top; i < end; i++) {
    const row = at(i);
    const parent = parentOf(row);
    put(kept, row);
    if (parent >= 0) kept += ((<i32>load<u8>(stack.marks + <usize>(parent >> 3))) >> (parent & 7)) & 1;
  }
  stack.top = kept;
  memory.fill(stack.marks + <usize>(at(from) >> 3), 0, (at(to - 1) >> 3) - (at(from) >> 3) + 1);
}

/** Returns whether the row was not marked before. */
@inline
function mark(row: i32): bool {
  const address = stack.marks + <usize>(row >> 3);
  const before = <i32>load<u8>(address);
  store<u8>(address, before | (1 << (row & 7)));
  return (before & (1 << (row & 7))) == 0;
}

function ensureMarks(): void {
  const needed = (rowCount() >> 3) + 8;
  if (needed <= stack.markBytes) return;
  const larger = allocate(needed);
  if (stack.marks != 0) release(stack.marks);
  stack.marks = larger;
  stack.markBytes = needed;
  memory.fill(stack.marks, 0, needed);
}
