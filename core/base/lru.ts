/** A cache that, when it is full, forgets the entry that has gone unused the longest. */
export class LruCache<Key, Held> {
  /** A `Map` keeps the order of insertion, so its first entry is the least recently used. */
  readonly #entries = new Map<Key, Held>();
  /** Asking again for the newest key, as a loop does, needs no reordering. */
  #newest: Key | undefined;

  constructor(readonly capacity: number) {}

  get size(): number {
    return this.#entries.size;
  }

  get(key: Key): Held | undefined {
    const value = this.#entries.get(key);
    if (value !== undefined && key !== this.#newest) this.set(key, value);
    return value;
  }

  set(key: Key, value: Held): void {
    const entries = this.#entries;
    entries.delete(key);
    entries.set(key, value);
    this.#newest = key;
    if (entries.size > this.capacity) entries.delete(entries.keys().next().value!);
  }
}
