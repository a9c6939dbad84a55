/**
 * Ranges of integers, as sequences whose items are not stored.
 * @module
 */
import { type Integer, integer } from "./atomic/atomic.ts";
import { LimitError } from "../base/budget.ts";
import { EMPTY, type Items, VirtualItems } from "./items.ts";

/** Consecutive integers, held as the first and a count. */
export class IntegerRange extends VirtualItems<Integer> {
  /** Whether every member is a safe integer. */
  readonly #small: boolean;

  constructor(readonly first: Integer, readonly length: number) {
    super();
    this.#small = typeof first === "number" && Number.isSafeInteger(first + length);
  }

  at(index: number): Integer | undefined {
    if (index >= this.length) return undefined;
    return this.#small ? (this.first as number) + index : integer(BigInt(this.first) + BigInt(index));
  }

  slice(start: number, end: number = this.length): Items<Integer> {
    const length = Math.min(end, this.length) - start;
    return length > 0 ? new IntegerRange(this.at(start)!, length) : EMPTY;
  }
}

/** `first to last` */
export function range(first: Integer, last: Integer): Items<Integer> {
  if (first > last) return EMPTY;
  const small = typeof first === "number" && typeof last === "number";
  const length = (small ? last - first : Number(BigInt(last) - BigInt(first))) + 1;
  if (!Number.isSafeInteger(length)) throw new LimitError("A range is too long", "items", Number.MAX_SAFE_INTEGER);
  return new IntegerRange(first, length);
}
