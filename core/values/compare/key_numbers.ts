/**
 * A hash table that numbers keys in the order in which they come. For a string that it has not met before, as a token
 * or the text of a node is, V8's `Map` leaves compiled code to find the hash, and takes three times as long.
 * @module
 */
import type { KeyIdentity } from "./same_key.ts";

/** Keeps a stranger from preparing keys that collide. No result depends on it. */
const SEED = Math.random() * 2 ** 32 | 0;

/** Up to this many keys are searched in turn, since a typed array is slow to make. */
const FEW_KEYS = 16;
const FIRST_SLOTS = 128;

function mix(hash: number, word: number): number {
  const product = Math.imul(hash ^ word, 0x9e3779b1);
  return product ^ product >>> 15;
}

export function hashOf(key: KeyIdentity): number {
  if (typeof key === "number" && (key | 0) === key) return mix(mix(SEED, key), 0);
  const text = typeof key === "string" ? key : String(key);
  let hash = SEED;
  for (let i = 0; i < text.length; i++) hash = mix(hash, text.charCodeAt(i));
  return hash;
}

export class KeyNumbers<Key extends KeyIdentity = KeyIdentity> {
  readonly keys: Key[] = [];
  /** Pairs of a key's number plus one, or 0 for none, and its hash. At most half are in use. */
  #slots: Int32Array | undefined;

  /** -1 if the key is not there. */
  find(key: Key): number {
    const slots = this.#slots;
    return slots === undefined ? this.keys.indexOf(key) : slots[this.#slotOf(slots, key, hashOf(key))] - 1;
  }

  /** The number of the key, which is added if it is new. */
  add(key: Key): number {
    const { keys } = this;
    const slots = this.#slots;
    if (slots === undefined) {
      const number = keys.indexOf(key);
      if (number >= 0) return number;
      if (keys.length < FEW_KEYS) return keys.push(key) - 1;
      this.#slots = new Int32Array(FIRST_SLOTS);
      for (const earlier of keys.splice(0)) this.add(earlier);
      return this.add(key);
    }
    const hash = hashOf(key);
    const slot = this.#slotOf(slots, key, hash);
    if (slots[slot] !== 0) return slots[slot] - 1;
    slots[slot] = keys.push(key);
    slots[slot + 1] = hash;
    if (4 * keys.length > slots.length) this.#slots = doubled(slots);
    return keys.length - 1;
  }

  /** Where the key is, or would go. */
  #slotOf(slots: Int32Array, key: Key, hash: number): number {
    const mask = slots.length - 2;
    let slot = hash << 1 & mask;
    while (slots[slot] !== 0 && (slots[slot + 1] !== hash || this.keys[slots[slot] - 1] !== key)) {
      slot = slot + 2 & mask;
    }
    return slot;
  }
}

function doubled(old: Int32Array): Int32Array {
  const slots = new Int32Array(2 * old.length);
  const mask = slots.length - 2;
  for (let i = 0; i < old.length; i += 2) {
    if (old[i] === 0) continue;
    let slot = old[i + 1] << 1 & mask;
    while (slots[slot] !== 0) slot = slot + 2 & mask;
    slots[slot] = old[i];
    slots[slot + 1] = old[i + 1];
  }
  return slots;
}
