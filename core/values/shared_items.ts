/**
 * Sequences that share one array, so that a fold that appends and a recursion that takes tails are both linear.
 * @module
 */
import { checkItems, spend } from "../base/budget.ts";
import type { MemoryMeter } from "../base/memory_meter.ts";
import {
  appendTo,
  EMPTY,
  isItems,
  type Item,
  type Items,
  itemsOf,
  lengthOf,
  type Value,
  VirtualItems,
} from "./items.ts";

/** Below this length a copy is cheaper than a view. */
const SHORT = 32;

/** For each array, and each property that has been asked about, a range whose items all have it. */
const verified = new WeakMap<readonly Item[], Map<object, readonly [start: number, end: number]>>();

/** A window on an array. The array may grow at its end, but what is in it never changes. */
export class SharedItems extends VirtualItems {
  constructor(
    readonly store: readonly Item[],
    readonly start: number,
    readonly length: number,
    /** Whether the array was made here; any other may be in use as a sequence itself, and must not grow. */
    readonly growable: boolean,
  ) {
    super();
  }

  measure(meter: MemoryMeter): number {
    meter.add(this.store);
    return 56;
  }

  at(index: number): Item | undefined {
    return index < this.length ? this.store[this.start + index] : undefined;
  }

  slice(start: number, end: number = this.length): Items {
    const length = Math.min(end, this.length) - start;
    return length > 0 ? new SharedItems(this.store, this.start + start, length, this.growable) : EMPTY;
  }

  /** Whether all pass the test that `property` stands for. Items that passed through another window are not tried. */
  every(property: object, test: (item: Item) => boolean): boolean {
    const { store, start } = this;
    const end = start + this.length;
    const ranges = verified.get(store) ?? new Map();
    const known = ranges.get(property);
    const [from, to] = known !== undefined && known[0] <= end && known[1] >= start ? known : [start, start];
    spend(Math.max(from - start, 0) + Math.max(end - to, 0));
    for (let i = start; i < from; i++) if (!test(store[i])) return false;
    for (let i = to; i < end; i++) if (!test(store[i])) return false;
    verified.set(store, ranges.set(property, [Math.min(from, start), Math.max(to, end)]));
    return true;
  }
}

/** The items from `start` up to `end`, counted from 0, without copying a long sequence. */
export function subsequence(items: Items, start: number, end: number = items.length): Items {
  const view = Array.isArray(items) && items.length > SHORT ? new SharedItems(items, 0, items.length, false) : items;
  return view.slice(start, end);
}

/** The values one after another, which may be the array itself. Where the first ends its store, the rest are added in place. */
export function concatenate(values: readonly Value[]): Items {
  let single = 0;
  while (single < values.length && values[single] !== undefined && !isItems(values[single])) single++;
  if (single === values.length) return (checkItems(single), values as Items);
  let from = 0;
  while (from < values.length - 1 && lengthOf(values[from]) === 0) from++;
  const head = values[from];
  let last = values.length - 1;
  while (last > from && lengthOf(values[last]) === 0) last--;
  if (from === last) return itemsOf(head);
  const inPlace = head instanceof SharedItems && head.growable && head.start + head.length === head.store.length;
  const tail = values[last];
  // A recursion that puts an item before its own result copies that at each level, which the engine does sooner.
  if (last === from + 1 && !isItems(head) && Array.isArray(tail)) {
    checkItems(tail.length + 1);
    spend(tail.length);
    return [head as Item].concat(tail);
  }
  const store = inPlace ? head.store as Item[] : [];
  const start = inPlace ? head.start : 0;
  for (let i = inPlace ? from + 1 : from; i <= last; i++) appendTo(store, values[i]);
  return inPlace || lengthOf(head) > SHORT ? new SharedItems(store, start, store.length - start, true) : store;
}
