/**
 * Estimating the memory that values take. JavaScript cannot ask, so an evaluation now and then walks over all that it
 * holds, as a collector would. The sizes are those of a 64-bit V8.
 * @module
 */

/** An object that knows what it holds. Any other counts as a small one that holds nothing. */
export interface Measurable {
  /** Where there is this field, the meter notes its visit in it, and measures the object once however it is shared. */
  measuredBy?: number;
  /** Calls {@link MemoryMeter.add} for what the object holds, and returns its own size. It must not charge the budget. */
  measure(meter: MemoryMeter): number;
}

const WORD = 8;
const SMALL_OBJECT = 64;
const ARRAY = 48;
const STRING = 24;
/** A shorter array is cheaper to measure again than to remember. */
const WORTH_REMEMBERING = 16;
const DEEPEST_RECURSION = 32;
/** A character takes one byte or two, and finding out which would flatten its string. */
const BYTES_PER_CHARACTER = 1.5;
const CHARACTERS_PER_STEP = 16;

let metersMade = 0;

export class MemoryMeter {
  visits = 0;
  readonly #id = ++metersMade;
  readonly #seen = new Set<object>();
  readonly #deferred: object[] = [];
  #depth = 0;
  #bytes = 0;
  #characters = 0;

  /** `budget` is the `id` of the budget that measures, and `spent` its steps so far. Measuring stops past `enough`. */
  constructor(readonly budget: number, readonly spent: number, readonly enough: number) {}

  total(root: unknown): number {
    this.add(root);
    while (this.#deferred.length > 0) this.add(this.#deferred.pop());
    // Strings have no identity that would show them to be shared, but each that was made was paid for in steps.
    return this.#bytes + BYTES_PER_CHARACTER * Math.min(this.#characters, CHARACTERS_PER_STEP * this.spent);
  }

  add(value: unknown): void {
    // From this length a concatenation refers to its parts, where a shorter one copies them.
    const SHORTEST_ROPE = 13;
    if (typeof value === "string") {
      this.#bytes += value.length < SHORTEST_ROPE ? STRING : 2 * STRING;
      this.#characters += value.length;
    } else if (typeof value === "bigint") this.#characters += bytesOfInteger(value);
    else if (typeof value !== "object" || value === null || this.#bytes > this.enough) return;
    else if (this.#depth === DEEPEST_RECURSION) this.#deferred.push(value);
    else {
      this.#depth++;
      this.addBytes(this.#measure(value));
      this.#depth--;
    }
  }

  addBytes(size: number): void {
    this.visits++;
    this.#bytes += size;
  }

  /** Whether this is the first time that the meter is asked about the object. */
  isNew(shared: object): boolean {
    return this.#seen.size < this.#seen.add(shared).size;
  }

  #measure(value: Partial<Measurable>): number {
    if (Array.isArray(value)) {
      if (value.length >= WORTH_REMEMBERING && !this.isNew(value)) return 0;
      for (let i = 0; i < value.length; i++) this.add(value[i]);
      this.visits += value.length >> 2;
      return ARRAY + WORD * value.length;
    }
    if (value.measure === undefined) {
      return value instanceof Uint8Array && this.isNew(value) ? 3 * SMALL_OBJECT + value.length : SMALL_OBJECT;
    }
    if (value.measuredBy === this.#id) return 0;
    if (value.measuredBy !== undefined) value.measuredBy = this.#id;
    return value.measure(this);
  }
}

const TWO_WORDS = 2n ** 127n;
const MINUS_TWO_WORDS = -TWO_WORDS;

/** The size of an integer, overstated by about a factor of two at most. */
export function bytesOfInteger(value: number | bigint): number {
  if (typeof value === "number") return WORD;
  let bytes = 2 * WORD;
  if (value < TWO_WORDS && value > MINUS_TWO_WORDS) return bytes;
  while (BigInt.asIntN(bytes * 8, value) !== value) bytes *= 2;
  return bytes;
}
