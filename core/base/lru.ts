/** A cache that, when it is full, forgets the entry that has gone unused the longest. */
export class LruCache<Key, Held> {
  /** A `Map` keeps the order of insertion, so its first entry is the least recently used. */
  readonly #entries = new Map<Key, Held>();
  /** Asking again for the newest key, as a loop does, needs no reordering. */
  #newest: Key | undefined;
  /** The weights other than 1, and the sum of all. */
  #weights: Map<Key, number> | undefined;
  #load = 0;

  /** `capacity` bounds the sum of the weights, which is the number of entries unless {@link set} is told otherwise. */
  constructor(readonly capacity: number) {}

  get size(): number {
    return this.#entries.size;
  }

  get(key: Key): Held | undefined {
    const value = this.#entries.get(key);
    // While there is plenty of room, the order is not worth keeping.
    if (value !== undefined && key !== this.#newest && 2 * this.#load > this.capacity) {
      this.#entries.delete(key);
      this.#entries.set(this.#newest = key, value);
    }
    return value;
  }

  set(key: Key, value: Held, weight = 1): void {
    this.#forget(key);
    this.#entries.set(this.#newest = key, value);
    if (weight !== 1) (this.#weights ??= new Map()).set(key, weight);
    this.#load += weight;
    while (this.#load > this.capacity) this.#forget(this.#entries.keys().next().value!);
  }

  #forget(key: Key): void {
    if (!this.#entries.delete(key)) return;
    this.#load -= this.#weights?.get(key) ?? 1;
    this.#weights?.delete(key);
  }
}

/** What a map or a cache has for a key. If it has nothing, `create` makes the value, which it then keeps. */
export function getOrCreate<Key, Held>(
  map: { get(key: Key): Held | undefined; set(key: Key, value: Held): unknown },
  key: Key,
  create: (key: Key) => NoInfer<Held>,
): Held {
  let value = map.get(key);
  if (value === undefined) map.set(key, value = create(key));
  return value;
}
