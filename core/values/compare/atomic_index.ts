/**
 * A lookup table keyed by atomic values, under XPath's equality and a collation.
 * @module
 */
import { partitionPoint } from "../../base/binary_search.ts";
import { spend } from "../../base/budget.ts";
import { type Atomic, payloadOf, Typed } from "../atomic/atomic.ts";
import { DateTime } from "../atomic/date_time.ts";
import { DECIMAL, DOUBLE, rankOf, toDouble, toFloat } from "../atomic/numbers.ts";
import type { Collation } from "./collation.ts";
import type { ComparisonRules } from "./compare.ts";
import { KeyNumbers } from "./key_numbers.ts";
import { checkEntries, identityOf, type KeyIdentity } from "./same_key.ts";

interface Entry<Held> {
  readonly key: Atomic;
  readonly value: Held;
}

/**
 * A mutable table whose keys are the same when `sameValue` says so. That relation is not transitive among numbers of
 * different types: where a key equals several in the table, it finds one of them.
 */
export class AtomicIndex<Held> {
  readonly #rules: ComparisonRules;
  #size = 0;
  /** The collation keys of the strings, and what is held for each. */
  readonly #strings = new KeyNumbers<string>();
  readonly #forStrings: Held[] = [];
  /** Integers, decimals and all else that has an identity. */
  #exact: Map<KeyIdentity, Entry<Held>> | undefined;
  /** Doubles and floats, which can share a table because a double holds any float exactly. */
  #floating: Map<number, Entry<Held>> | undefined;
  /** Whether any of them is a float, for which an integer or a decimal is rounded further. */
  #hasFloats = false;
  /** The integers and decimals as they are promoted, for each promotion that a lookup has needed. */
  #promoted: Map<(numeric: Atomic) => number, Map<number, Entry<Held>>> | undefined;
  /** The strings, if the collation has no keys. */
  #sorted: SortedStrings<Held> | undefined;

  constructor(rules: ComparisonRules) {
    this.#rules = rules;
    if (rules.collation.key === undefined) this.#sorted = new SortedStrings(rules.collation);
  }

  get(key: Atomic): Held | undefined {
    const text = this.#collationKeyOf(key);
    if (text === undefined) return this.#find(key)?.value;
    const number = this.#strings.find(text);
    return number < 0 ? undefined : this.#forStrings[number];
  }

  /** There must be no such key yet. */
  add(key: Atomic, value: Held): void {
    checkEntries(++this.#size);
    const text = this.#collationKeyOf(key);
    if (text === undefined) this.#add({ key, value });
    else this.#forStrings[this.#strings.add(text)] = value;
  }

  #collationKeyOf(key: Atomic): string | undefined {
    const payload = payloadOf(key);
    if (typeof payload !== "string") return undefined;
    if (payload.length >= 16) spend(payload.length >> 4);
    return this.#rules.collation.key?.(payload);
  }

  #find(key: Atomic): Entry<Held> | undefined {
    const payload = payloadOf(key);
    if (typeof payload === "string" && this.#sorted !== undefined) return this.#sorted.find(payload);
    const rank = rankOf(key);
    if (rank > DECIMAL) {
      return this.#floating?.get(payload as number) ??
        this.#promotedBy(rank === DOUBLE ? toDouble : toFloat).get(payload as number);
    }
    const found = this.#exact?.get(this.#identityOf(key));
    if (found !== undefined || this.#floating === undefined || Number.isNaN(rank)) return found;
    const asDouble = this.#floating.get(toDouble(key));
    if (asDouble !== undefined || !this.#hasFloats) return asDouble;
    const asFloat = this.#floating.get(toFloat(key));
    return asFloat !== undefined && rankOf(asFloat.key) !== DOUBLE ? asFloat : undefined;
  }

  #add(entry: Entry<Held>): void {
    const { key } = entry;
    const rank = rankOf(key);
    if (typeof payloadOf(key) === "string" && this.#sorted !== undefined) return this.#sorted.add(entry);
    if (rank > DECIMAL) {
      (this.#floating ??= new Map()).set(toDouble(key), entry);
      this.#hasFloats ||= rank !== DOUBLE;
    } else {
      (this.#exact ??= new Map()).set(this.#identityOf(key), entry);
      if (rank <= DECIMAL) this.#promoted?.forEach((table, promote) => table.set(promote(key), entry));
    }
  }

  /** As the identity of a map's key, once the implicit timezone has been applied. */
  #identityOf(key: Atomic): KeyIdentity {
    const payload = payloadOf(key);
    if (!(payload instanceof DateTime) || payload.timezone !== undefined) return identityOf(key);
    return identityOf(new Typed((key as Typed).type, payload.adjustTo(this.#rules.timezone)));
  }

  #promotedBy(promote: (numeric: Atomic) => number): Map<number, Entry<Held>> {
    let table = this.#promoted?.get(promote);
    if (table === undefined) {
      (this.#promoted ??= new Map()).set(promote, table = new Map());
      for (const entry of this.#exact?.values() ?? []) {
        if (rankOf(entry.key) <= DECIMAL) table.set(promote(entry.key), entry);
      }
    }
    return table;
  }
}

/** Entries with string keys, kept in the order of a collation as a list of runs. */
class SortedStrings<Held> {
  readonly #runs: Entry<Held>[][] = [[]];

  constructor(readonly collation: Collation) {}

  find(text: string): Entry<Held> | undefined {
    const [run, index] = this.#locate(text);
    const entry = this.#runs[run].at(index);
    return entry !== undefined && this.#compare(entry, text) === 0 ? entry : undefined;
  }

  add(entry: Entry<Held>): void {
    // A run is split in two at this length, so an insertion moves few entries.
    const LONGEST_RUN = 1024;
    const [run, index] = this.#locate(payloadOf<string>(entry.key));
    const entries = this.#runs[run];
    entries.splice(index, 0, entry);
    if (entries.length === LONGEST_RUN) this.#runs.splice(run + 1, 0, entries.splice(LONGEST_RUN / 2));
  }

  /** The place of the first entry that is not before the text. */
  #locate(text: string): [run: number, index: number] {
    const runs = this.#runs;
    const run = partitionPoint(runs.length - 1, (i) => this.#compare(runs[i].at(-1)!, text) < 0);
    return [run, partitionPoint(runs[run].length, (i) => this.#compare(runs[run][i], text) < 0)];
  }

  #compare(entry: Entry<Held>, text: string): number {
    return this.collation.compare(payloadOf<string>(entry.key), text);
  }
}
