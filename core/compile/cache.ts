/** All of the static context that a compiled expression depends on, as values that `===` can compare. */
export type ContextKey = readonly unknown[];

interface Entry {
  readonly text: string;
  readonly key: ContextKey;
  readonly compiled: unknown;
  newer: Entry | undefined;
  older: Entry | undefined;
}

/** How well a cache is doing. */
export interface CacheStats {
  readonly size: number;
  readonly hits: number;
  readonly misses: number;
}

/**
 * Compiled expressions, of which the least recently used goes when there are too many. The text is hashed and the
 * context is compared part by part, so a hit builds no string.
 */
export class ExpressionCache {
  readonly #byText = new Map<string, Entry[]>();
  #newest: Entry | undefined;
  #oldest: Entry | undefined;
  #size = 0;
  #hits = 0;
  #misses = 0;

  constructor(readonly capacity: number = 100) {}

  get stats(): CacheStats {
    return { size: this.#size, hits: this.#hits, misses: this.#misses };
  }

  /** The key must also tell apart callers that compile to different kinds of thing. */
  get<Compiled>(text: string, key: ContextKey, compile: () => Compiled): Compiled {
    const known = this.#byText.get(text)?.find((entry) => isSameKey(entry.key, key));
    if (known !== undefined) {
      this.#hits++;
      if (known !== this.#newest) this.#makeNewest(this.#unlink(known));
      return known.compiled as Compiled;
    }
    this.#misses++;
    const compiled = compile();
    const entry: Entry = { text, key, compiled, newer: undefined, older: undefined };
    this.#byText.set(text, [entry, ...this.#byText.get(text) ?? []]);
    this.#makeNewest(entry);
    if (++this.#size > this.capacity) this.#evict(this.#oldest!);
    return compiled;
  }

  #evict(entry: Entry): void {
    const others = this.#byText.get(entry.text)!.filter((each) => each !== entry);
    if (others.length === 0) this.#byText.delete(entry.text);
    else this.#byText.set(entry.text, others);
    this.#unlink(entry);
    this.#size--;
  }

  #unlink(entry: Entry): Entry {
    const { newer, older } = entry;
    if (newer === undefined) this.#newest = older;
    else newer.older = older;
    if (older === undefined) this.#oldest = newer;
    else older.newer = newer;
    return entry;
  }

  #makeNewest(entry: Entry): void {
    entry.newer = undefined;
    entry.older = this.#newest;
    if (this.#newest === undefined) this.#oldest = entry;
    else this.#newest.newer = entry;
    this.#newest = entry;
  }
}

function isSameKey(a: ContextKey, b: ContextKey): boolean {
  if (a.length !== b.length) return false;
  for (let i = 0; i < a.length; i++) if (a[i] !== b[i]) return false;
  return true;
}
