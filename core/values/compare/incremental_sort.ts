/**
 * A heap sort that yields its results one at a time.
 * @module
 */
import { spend } from "../../base/budget.ts";

/**
 * The numbers from 0 up to `count`, in the order that `compare` gives them, and where it does not, ascending. They come
 * from a heap, so the first few cost a linear pass, not a sort.
 */
export function* ascending(count: number, compare: (a: number, b: number) => number): IterableIterator<number> {
  const heap = Array.from({ length: count }, (_, i) => i);
  const precedes = (a: number, b: number): boolean => (compare(a, b) || a - b) < 0;
  const sink = (from: number): void => {
    const sinking = heap[from];
    let hole = from;
    for (let child = 2 * hole + 1; child < heap.length; child = 2 * hole + 1) {
      spend(1);
      if (child + 1 < heap.length && precedes(heap[child + 1], heap[child])) child++;
      if (!precedes(heap[child], sinking)) break;
      heap[hole] = heap[child];
      hole = child;
    }
    heap[hole] = sinking;
  };
  for (let i = (count >> 1) - 1; i >= 0; i--) sink(i);
  while (heap.length > 0) {
    yield heap[0];
    const last = heap.pop()!;
    if (heap.length === 0) return;
    heap[0] = last;
    sink(0);
  }
}
