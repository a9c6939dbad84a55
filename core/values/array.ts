/**
 * Immutable arrays, which share storage so that a changed copy is cheap.
 * @module
 */
import { checkItems, spend } from "../base/budget.ts";
import { fail } from "../base/error.ts";
import type { MemoryMeter } from "../base/memory_meter.ts";
import { type Atomic, type Integer, isUntyped, payloadOf, typeOf } from "./atomic/atomic.ts";
import { castText } from "./atomic/cast.ts";
import { atomizeValue } from "./atomize.ts";
import { type HashTrie, measureTrie, trieGet, triePut } from "./hash_trie.ts";
import { firstOf, FunctionItem, lengthOf, type Value } from "./items.ts";
import { xs } from "./types/atomic_types.ts";
import { describe, every, matches } from "./types/matching.ts";
import { ANY_SEQUENCE, one, type SequenceType, type Signature } from "./types/sequence_type.ts";
import { isSubtype } from "./types/subtyping.ts";

/** Up to this size a copy is cheaper than a record of changes. */
const SMALL = 32;

const SIGNATURE: Signature = { parameters: [one(xs.integer)], result: ANY_SEQUENCE };

/**
 * An XDM array: a window on a store that it shares with the arrays it was made from, and a persistent record of the
 * places where it differs from the store. Those places may lie beyond either end of the store.
 */
export class ArrayItem extends FunctionItem {
  measuredBy = 0;
  /** What is in a store never changes. */
  #store: Value[];
  #start: number;
  #changes: HashTrie<Value>;
  /** Whether the store may grow at its end, which it must not if it has been seen outside this class. */
  #growable: boolean;
  /** A type that every member is known to have. Arrays made from it keep that, so they are not checked again. */
  #memberType: SequenceType | undefined;

  private constructor(
    store: Value[],
    start: number,
    readonly size: number,
    growable: boolean,
    changes?: HashTrie<Value>,
  ) {
    super();
    // Memory is measured after so many steps, so what takes much of it must take some of them.
    spend(2);
    this.#store = store;
    this.#start = start;
    this.#growable = growable;
    this.#changes = changes;
  }

  /** Takes the array without copying it, so the caller must not change it afterwards. */
  static of(members: Value[]): ArrayItem {
    return new ArrayItem(members, 0, members.length, false);
  }

  get name(): undefined {
    return undefined;
  }

  get signature(): Signature {
    return SIGNATURE;
  }

  override get functionKind(): "array" {
    return "array";
  }

  call(args: Value[]): Value {
    spend(1);
    if (typeof args[0] === "number") return this.get(args[0]);
    const atoms = atomizeValue(args[0]);
    if (lengthOf(atoms) === 1) {
      const position = firstOf(atoms) as Atomic;
      if (isUntyped(position)) return this.get(castText(position.value, xs.integer) as Integer);
      if (typeOf(position).family === "integer") return this.get(payloadOf<Integer>(position));
    }
    return fail("XPTY0004", `An array takes one xs:integer as a position, not ${describe(atoms)}`);
  }

  /** `position` counts from 1. */
  get(position: Integer): Value {
    return this.#at(this.#indexOf(position));
  }

  members(): readonly Value[] {
    if (this.#growable || this.#changes !== undefined || this.size !== this.#store.length) {
      this.#store = this.#copy();
      this.#start = 0;
      this.#changes = undefined;
      this.#growable = false;
    }
    return this.#store;
  }

  /** Whether every member is of the type. */
  holdsOnly(type: SequenceType): boolean {
    if (this.#memberType !== undefined && isSubtype(this.#memberType, type)) return true;
    if (!every(this.members(), (member) => matches(member, type))) return false;
    this.#memberType = type;
    return true;
  }

  append(value: Value): ArrayItem {
    const { size } = this;
    checkItems(size + 1);
    const atEnd = this.#growable && this.#changes === undefined && this.#start + size === this.#store.length;
    if (!atEnd && size > SMALL) return this.#withChange(size, value, 0, size + 1);
    // A queue leaves ever more of its store behind it, and lets go of that once it is the greater part.
    const inPlace = atEnd && this.#start <= size + SMALL;
    const store = inPlace ? this.#store : this.#copy();
    store.push(value);
    return this.#passType(new ArrayItem(store, inPlace ? this.#start : 0, size + 1, true), value);
  }

  /** `position` counts from 1. */
  put(position: Integer, value: Value): ArrayItem {
    const index = this.#indexOf(position);
    if (this.size > SMALL) return this.#withChange(index, value, 0, this.size);
    const members = this.#copy();
    members[index] = value;
    return ArrayItem.of(members);
  }

  /** The members from `start` up to `end`, which count from 0 and are never negative. */
  slice(start: number, end: number = this.size): ArrayItem {
    const size = Math.min(end, this.size) - start;
    if (size <= 0) return ArrayItem.of([]);
    const part = new ArrayItem(this.#store, this.#start + start, size, this.#growable, this.#changes);
    part.#memberType = this.#memberType;
    return part;
  }

  /** The work is in proportion to the shorter of the two. */
  concat(other: ArrayItem): ArrayItem {
    const size = this.size + other.size;
    const shorter = Math.min(this.size, other.size);
    checkItems(size);
    if (shorter * SMALL >= size) return new ArrayItem(this.#copy().concat(other.#copy()), 0, size, true);
    spend(shorter);
    const appending = other.size === shorter;
    let result = appending ? this : other;
    for (let i = 0; i < shorter; i++) {
      result = appending
        ? result.append(other.#at(i))
        : result.#withChange(-1, this.#at(shorter - 1 - i), -1, result.size + 1);
    }
    return result;
  }

  measure(meter: MemoryMeter): number {
    meter.add(this.#store);
    measureTrie(this.#changes, meter, (member) => (meter.add(member), 0));
    // A `push` reserves room for 16 more.
    return this.#growable ? 208 : 80;
  }

  #indexOf(position: Integer): number {
    if (position >= 1 && position <= this.size) return (position as number) - 1;
    return fail("FOAY0001", `There is no position ${position} in an array of size ${this.size}`);
  }

  #at(index: number): Value {
    const change = trieGet(this.#changes, this.#start + index);
    return change === undefined ? this.#store[this.#start + index] : change.value;
  }

  /** The window of `size` members from `first`, with `value` at `index`. Both count from the start of this array. */
  #withChange(index: number, value: Value, first: number, size: number): ArrayItem {
    const changes = triePut(this.#changes, this.#start + index, value);
    return this.#passType(new ArrayItem(this.#store, this.#start + first, size, this.#growable, changes), value);
  }

  /** `array` has members of this one, and `added`. */
  #passType(array: ArrayItem, added: Value): ArrayItem {
    if (this.#memberType !== undefined && matches(added, this.#memberType)) array.#memberType = this.#memberType;
    return array;
  }

  #copy(): Value[] {
    spend(this.size);
    if (this.#changes === undefined) return this.#store.slice(this.#start, this.#start + this.size);
    const members: Value[] = [];
    for (let i = 0; i < this.size; i++) members.push(this.#at(i));
    return members;
  }
}
