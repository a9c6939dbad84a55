/**
 * The cache of compiled expressions, keyed by their text and their static context.
 * @module
 */
import { getOrCreate } from "../base/lru.ts";
import type { Namespaces } from "../base/qname.ts";
import type { Source } from "../base/source.ts";

/** All of the static context that a compiled expression depends on, as values that `===` can compare. */
export type ContextKey = readonly unknown[];

interface Entry {
  readonly text: string;
  readonly key: ContextKey;
  readonly compiled: unknown;
  /** The characters of the text, and those of the key, which take far less room. */
  readonly length: number;
  readonly caller: Source | undefined;
  newer: Entry | undefined;
  older: Entry | undefined;
}

/** A compiled expression takes up to a few hundred bytes for each character, so their number is bounded too. */
const CHARACTERS_PER_ENTRY = 1000;
const LEAST_CHARACTERS = 100_000;

/** How well a cache is doing. */
export interface CacheStats {
  readonly size: number;
  readonly hits: number;
  readonly misses: number;
}

/**
 * Compiled expressions, of which the least recently used goes when there are too many or they are too long. The text
 * is hashed and the context is compared part by part, so a hit builds no string.
 */
export class ExpressionCache {
  readonly #byText = new Map<string, Entry[]>();
  /** For each query that entries keep alive through their static context, how many do. */
  readonly #callers = new Map<Source, number>();
  #length = 0;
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
  find<Compiled>(text: string, key: ContextKey): Compiled | undefined {
    const entries = this.#byText.get(text);
    for (let i = 0; entries !== undefined && i < entries.length; i++) {
      const entry = entries[i];
      if (!isSameKey(entry.key, key)) continue;
      this.#hits++;
      if (entry !== this.#newest) this.#makeNewest(this.#unlink(entry));
      return entry.compiled as Compiled;
    }
    this.#misses++;
    return undefined;
  }

  /** Compiles and keeps what {@link find} did not find. `caller` is the query whose static context it has. */
  add<Compiled>(given: string, key: ContextKey, compile: (text: string) => Compiled, caller?: Source): Compiled {
    // A slice of a string would keep the whole of that string alive.
    const text = typeof given === "string" ? ` ${given}`.slice(1) : given;
    const compiled = compile(text);
    const length = key.reduce(
      (sum: number, part) => sum + (typeof part === "string" ? part.length >> 4 : 0),
      text.length,
    );
    const entry: Entry = { text, key, compiled, length, caller, newer: undefined, older: undefined };
    this.#byText.set(text, [entry, ...this.#byText.get(text) ?? []]);
    this.#makeNewest(entry);
    this.#count(entry, 1);
    const longest = Math.max(LEAST_CHARACTERS, CHARACTERS_PER_ENTRY * this.capacity);
    // The newest stays however long it is. Its caller is alive anyway, and may be counted as an entry too.
    const allowed = longest + 2 * (caller?.text.length ?? 0);
    while (this.#size > this.capacity || (this.#length > allowed && this.#size > 1)) this.#evict(this.#oldest!);
    return compiled;
  }

  #count({ length, caller }: Entry, change: 1 | -1): void {
    this.#size += change;
    this.#length += change * length;
    if (caller === undefined) return;
    const before = this.#callers.get(caller) ?? 0;
    if (before + change === 0) this.#callers.delete(caller);
    else this.#callers.set(caller, before + change);
    if (before === 0 || before + change === 0) this.#length += change * caller.text.length;
  }

  #evict(entry: Entry): void {
    const others = this.#byText.get(entry.text)!.filter((each) => each !== entry);
    if (others.length === 0) this.#byText.delete(entry.text);
    else this.#byText.set(entry.text, others);
    this.#unlink(entry);
    this.#count(entry, -1);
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

const namespaceKeys = new WeakMap<Namespaces, string>();

/** A part of a key that is the same for the same bindings. It is made once for each set of them. */
export function keyOfNamespaces(namespaces: Namespaces): string {
  return getOrCreate(namespaceKeys, namespaces, () => JSON.stringify([...namespaces]));
}

function isSameKey(a: ContextKey, b: ContextKey): boolean {
  if (a.length !== b.length) return false;
  for (let i = 0; i < a.length; i++) if (a[i] !== b[i]) return false;
  return true;
}
