/**
 * Immutable maps, which keep the order of insertion and share storage so that a changed copy is cheap.
 * @module
 */
import { checkItems, spend } from "../base/budget.ts";
import { fail } from "../base/error.ts";
import type { MemoryMeter } from "../base/memory_meter.ts";
import type { Atomic } from "./atomic/atomic.ts";
import { atomizeValue } from "./atomize.ts";
import { checkEntries, identityOf, type KeyIdentity } from "./compare/same_key.ts";
import { type HashTrie, measureTrie, trieForEach, trieGet, triePut, trieRemove } from "./hash_trie.ts";
import { firstOf, FunctionItem, lengthOf, type Value } from "./items.ts";
import { xs } from "./types/atomic_types.ts";
import { describe, every, itemMatches, matches } from "./types/matching.ts";
import { ANY_SEQUENCE, type ItemType, one, type Signature } from "./types/sequence_type.ts";
import { isItemSubtype } from "./types/subtyping.ts";

export interface MapEntry {
  readonly key: Atomic;
  readonly value: Value;
}

interface Entry extends MapEntry {
  readonly identity: KeyIdentity;
}

type MapType = Extract<ItemType, { kind: "map" }>;

/** Up to this size a search is cheaper than an index, and a copy is cheaper than a record of changes. */
const SMALL = 8;
/** Memory is measured after so many steps, so what takes much of it must take some of them. */
const STEPS_PER_MAP = 4;

const SIGNATURE: Signature = { parameters: [one(xs.anyAtomicType)], result: ANY_SEQUENCE };

/** Entries in the order of insertion. A table never changes once a map has it. */
class Table {
  measuredBy = 0;
  #positions: Map<KeyIdentity, number> | undefined;

  constructor(public entries: Entry[]) {}

  get(identity: KeyIdentity): Entry | undefined {
    const position = this.#positionOf(identity);
    return position === undefined ? undefined : this.entries[position];
  }

  set(entry: Entry): void {
    const position = this.#positionOf(entry.identity);
    if (position !== undefined) this.entries[position] = entry;
    else {
      checkEntries(this.entries.length + 1);
      this.#positions?.set(entry.identity, this.entries.length);
      this.entries.push(entry);
    }
  }

  /** Gives back the room for 17 entries that the first `push` reserves. Most maps are small. */
  trimmed(): this {
    if (this.entries.length <= SMALL + 1) this.entries = this.entries.slice();
    return this;
  }

  measure(meter: MemoryMeter): number {
    for (const { key, value } of this.entries) {
      meter.add(key);
      meter.add(value);
    }
    meter.visits += this.entries.length >> 1;
    return 104 + this.entries.length * (this.#positions === undefined ? 56 : 88);
  }

  #positionOf(identity: KeyIdentity): number | undefined {
    const { entries } = this;
    if (entries.length > SMALL) return (this.#positions ??= indexEntries(entries)).get(identity);
    for (let i = 0; i < entries.length; i++) if (entries[i].identity === identity) return i;
    return undefined;
  }
}

function indexEntries(entries: readonly Entry[]): Map<KeyIdentity, number> {
  const positions = new Map<KeyIdentity, number>();
  for (let i = 0; i < entries.length; i++) positions.set(entries[i].identity, i);
  return positions;
}

/** What has become of one key since the table was made. */
interface Change {
  /** Absent if the key was removed. */
  readonly entry: Entry | undefined;
  /** When the key was added, which orders it after those of the table. Absent if it keeps its place there. */
  readonly added: number | undefined;
}

/**
 * An XDM map: a flat table, shared with the maps it was made from, and a persistent record of the changes to it.
 * Changes are folded into a new table only when reading has paid for that, so no pattern of use is quadratic.
 */
export class MapItem extends FunctionItem {
  static readonly EMPTY: MapItem = new MapItem(new Table([]));

  measuredBy = 0;
  #table: Table;
  #changes: HashTrie<Change>;
  /** Greater than the `added` of every change. */
  readonly #clock: number;
  /** How many lookups have gone through the changes. */
  #detours = 0;
  /** A type that it is known to have. Maps made from it keep that, so a typed accumulator is not checked again. */
  #type: MapType | undefined;

  /** Maps come from {@link MapBuilder} and from other maps. */
  constructor(table: Table, readonly size: number = table.entries.length, changes?: HashTrie<Change>, clock = 0) {
    super();
    spend(STEPS_PER_MAP);
    this.#table = table;
    this.#changes = changes;
    this.#clock = clock;
  }

  get name(): undefined {
    return undefined;
  }

  get signature(): Signature {
    return SIGNATURE;
  }

  override get functionKind(): "map" {
    return "map";
  }

  call([argument]: Value[]): Value {
    spend(1);
    const key = atomizeValue(argument);
    if (lengthOf(key) !== 1) fail("XPTY0004", `A map takes one atomic value as its key, not ${describe(key)}`);
    return this.get(firstOf(key) as Atomic);
  }

  get(key: Atomic): Value {
    return this.#find(identityOf(key))?.value;
  }

  has(key: Atomic): boolean {
    return this.#find(identityOf(key)) !== undefined;
  }

  /** An entry with the same key is replaced where it stands. */
  put(key: Atomic, value: Value): MapItem {
    const identity = identityOf(key);
    const entry: Entry = { key, value, identity };
    if (this.size <= SMALL) {
      const table = new Table(this.#flatten().slice());
      table.set(entry);
      return new MapItem(table.trimmed());
    }
    const change = trieGet(this.#changes, identity)?.value;
    const isNew = (change === undefined ? this.#table.get(identity) : change.entry) === undefined;
    if (isNew) checkEntries(this.size + 1);
    const changes = triePut(this.#changes, identity, { entry, added: isNew ? this.#clock : change?.added });
    const map = new MapItem(this.#table, isNew ? this.size + 1 : this.size, changes, this.#clock + 1);
    if (this.#type !== undefined && entryMatches(entry, this.#type)) map.#type = this.#type;
    return map;
  }

  remove(key: Atomic): MapItem {
    const identity = identityOf(key);
    if (this.#find(identity) === undefined) return this;
    if (this.size <= SMALL) return new MapItem(new Table(this.#flatten().filter((kept) => kept.identity !== identity)));
    const changes = this.#table.get(identity) === undefined
      ? trieRemove(this.#changes, identity)
      : triePut(this.#changes, identity, { entry: undefined, added: undefined });
    const map = new MapItem(this.#table, this.size - 1, changes, this.#clock);
    map.#type = this.#type;
    return map;
  }

  /** `instance of` */
  isOf(type: MapType): boolean {
    if (this.#type !== undefined && isItemSubtype(this.#type, type)) return true;
    if (!every(this.entries(), (entry) => entryMatches(entry, type))) return false;
    this.#type = type;
    return true;
  }

  /** The entries in the order of insertion. */
  entries(): readonly MapEntry[] {
    return this.#flatten();
  }

  measure(meter: MemoryMeter): number {
    meter.add(this.#table);
    measureTrie(this.#changes, meter, ({ entry }) => {
      meter.add(entry?.key);
      meter.add(entry?.value);
      return 48;
    });
    return 80;
  }

  #find(identity: KeyIdentity): Entry | undefined {
    if (this.#changes !== undefined && ++this.#detours > this.#table.entries.length + this.size) this.#flatten();
    const change = trieGet(this.#changes, identity);
    return change === undefined ? this.#table.get(identity) : change.value.entry;
  }

  #flatten(): readonly Entry[] {
    if (this.#changes === undefined) return this.#table.entries;
    checkItems(this.size);
    spend(this.#table.entries.length + this.size);
    const entries: Entry[] = [];
    for (const entry of this.#table.entries) {
      const change = trieGet(this.#changes, entry.identity)?.value;
      if (change === undefined) entries.push(entry);
      else if (change.entry !== undefined && change.added === undefined) entries.push(change.entry);
    }
    const additions: Change[] = [];
    trieForEach(this.#changes, (change) => change.added !== undefined && additions.push(change));
    for (const { entry } of additions.sort((a, b) => a.added! - b.added!)) entries.push(entry!);
    this.#table = new Table(entries);
    this.#changes = undefined;
    return entries;
  }
}

function entryMatches({ key, value }: MapEntry, type: MapType): boolean {
  return itemMatches(key, type.key) && matches(value, type.value);
}

/** Makes a map in place. It must not be used after {@link build}. */
export class MapBuilder {
  readonly #table = new Table([]);

  get(key: Atomic): MapEntry | undefined {
    return this.#table.get(identityOf(key));
  }

  /** An entry with the same key is replaced where it stands. */
  set(key: Atomic, value: Value): void {
    this.#table.set({ key, value, identity: identityOf(key) });
  }

  measure(meter: MemoryMeter): number {
    meter.add(this.#table);
    return 32;
  }

  build(): MapItem {
    return new MapItem(this.#table.trimmed());
  }
}
