/**
 * Immutable maps, which keep the order of insertion and share storage so that a changed copy is cheap.
 * @module
 */
import { checkItems, spend } from "../base/budget.ts";
import { fail } from "../base/error.ts";
import type { MemoryMeter } from "../base/memory_meter.ts";
import type { Atomic } from "./atomic/atomic.ts";
import { atomizeValue } from "./atomize.ts";
import { identityOf, type KeyIdentity } from "./compare/same_key.ts";
import { firstOf, FunctionItem, lengthOf, type Value } from "./items.ts";
import {
  type Cells,
  ENTRY_CELLS,
  FEW_CELLS,
  KEY_CELL,
  MapTable,
  MapVersion,
  measureCells,
  NO_ENTRY,
  searchCells,
  VALUE_CELL,
} from "./map_table.ts";
import { xs } from "./types/atomic_types.ts";
import { describe, every, itemMatches, matches } from "./types/matching.ts";
import { ANY_SEQUENCE, type ItemType, one, type Signature } from "./types/sequence_type.ts";
import { isItemSubtype } from "./types/subtyping.ts";

export interface MapEntry {
  readonly key: Atomic;
  readonly value: Value;
}

type MapType = Extract<ItemType, { kind: "map" }>;

/** Memory is measured after so many steps, so what takes much of it must take some of them. */
const STEPS_PER_MAP = 4;

const SIGNATURE: Signature = { parameters: [one(xs.anyAtomicType)], result: ANY_SEQUENCE };

/** An XDM map. A small one has cells of its own, and is copied to be changed. */
export class MapItem extends FunctionItem {
  static readonly EMPTY: MapItem = new MapItem([]);

  measuredBy = 0;
  readonly #entries: Cells | MapVersion;
  /** A type that it is known to have. Maps made from it keep that, so a typed accumulator is not checked again. */
  #type: MapType | undefined;

  /** Maps come from {@link MapBuilder} and from other maps. */
  constructor(entries: Cells | MapVersion) {
    super();
    spend(STEPS_PER_MAP);
    this.#entries = entries;
  }

  /** `map:entry` */
  static of(key: Atomic, value: Value): MapItem {
    return new MapItem([identityOf(key), key, value]);
  }

  get size(): number {
    const entries = this.#entries;
    return Array.isArray(entries) ? entries.length / ENTRY_CELLS : entries.size;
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

  call(args: Value[]): Value {
    spend(1);
    const key = atomizeValue(args[0]);
    if (lengthOf(key) !== 1) fail("XPTY0004", `A map takes one atomic value as its key, not ${describe(key)}`);
    return this.get(firstOf(key) as Atomic);
  }

  get(key: Atomic): Value {
    return this.#find(identityOf(key)) ?? undefined;
  }

  has(key: Atomic): boolean {
    return this.#find(identityOf(key)) !== null;
  }

  /** An entry with the same key is replaced where it stands. */
  put(key: Atomic, value: Value): MapItem {
    const identity = identityOf(key);
    const entries = this.#entries;
    if (Array.isArray(entries)) {
      const offset = searchCells(entries, identity);
      if (offset === NO_ENTRY) {
        checkItems(this.size + 1);
        const cells = entries.concat([identity, key, value]);
        return new MapItem(cells.length <= FEW_CELLS ? cells : new MapVersion(new MapTable(cells, true)));
      }
      const cells = entries.slice();
      cells[offset + KEY_CELL] = key;
      cells[offset + VALUE_CELL] = value;
      return new MapItem(cells);
    }
    const map = new MapItem(entries.put(identity, key, value));
    if (this.#type !== undefined && entryMatches({ key, value }, this.#type)) map.#type = this.#type;
    return map;
  }

  remove(key: Atomic): MapItem {
    const identity = identityOf(key);
    const entries = this.#entries;
    if (this.#find(identity) === null) return this;
    if (Array.isArray(entries)) return new MapItem(entries.toSpliced(searchCells(entries, identity), ENTRY_CELLS));
    const map = new MapItem(entries.remove(identity));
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
    return this.mapEntries((key, value) => ({ key, value }));
  }

  /** What `read` makes of each entry, in the order of insertion. It must not change any map. */
  mapEntries<Result>(read: (key: Atomic, value: Value) => Result): Result[] {
    const entries = this.#entries;
    const cells = Array.isArray(entries) ? entries : entries.cells();
    const results = new Array<Result>(cells.length / ENTRY_CELLS);
    for (let i = 0, offset = 0; i < results.length; i++, offset += ENTRY_CELLS) {
      results[i] = read(cells[offset + KEY_CELL] as Atomic, cells[offset + VALUE_CELL]);
    }
    return results;
  }

  measure(meter: MemoryMeter): number {
    const entries = this.#entries;
    return 48 + (Array.isArray(entries) ? measureCells(entries, meter) : entries.measure(meter));
  }

  /** `null` if there is no such key. */
  #find(identity: KeyIdentity): Value | null {
    const entries = this.#entries;
    if (!Array.isArray(entries)) return entries.find(identity);
    const offset = searchCells(entries, identity);
    return offset === NO_ENTRY ? null : entries[offset + VALUE_CELL];
  }
}

function entryMatches({ key, value }: MapEntry, type: MapType): boolean {
  return itemMatches(key, type.key) && matches(value, type.value);
}

/** Makes a map in place. It must not be changed after {@link build} or {@link buildWith}. */
export class MapBuilder {
  readonly #table = new MapTable([], false);

  get(key: Atomic): Value {
    const offset = this.#table.offsetOf(identityOf(key));
    return offset === NO_ENTRY ? undefined : this.#table.cells[offset + VALUE_CELL];
  }

  /** Adds an entry unless there is one with the same key, and returns whether it did. */
  add(key: Atomic, value: Value): boolean {
    const identity = identityOf(key);
    const isNew = this.#table.offsetOf(identity) === NO_ENTRY;
    if (isNew) this.#table.add(identity, key, value);
    return isNew;
  }

  /** An entry with the same key is replaced where it stands. */
  set(key: Atomic, value: Value): void {
    if (this.add(key, value)) return;
    const offset = this.#table.offsetOf(identityOf(key));
    this.#table.cells[offset + KEY_CELL] = key;
    this.#table.cells[offset + VALUE_CELL] = value;
  }

  measure(meter: MemoryMeter): number {
    meter.add(this.#table);
    return 32;
  }

  build(): MapItem {
    const table = this.#table;
    // A copy gives back the room that `push` reserves. Most maps are small.
    return new MapItem(table.cells.length <= FEW_CELLS ? table.cells.slice() : new MapVersion(table));
  }

  /** A map with the same keys, and the values that `sources` give in their order. It can be called again and again. */
  buildWith<Argument>(sources: readonly ((argument: Argument) => Value)[], argument: Argument): MapItem {
    checkItems(sources.length);
    const table = this.#table.cells.length <= FEW_CELLS ? undefined : this.#table.copy();
    const cells = table?.cells ?? this.#table.cells.slice();
    for (let i = 0; i < sources.length; i++) cells[i * ENTRY_CELLS + VALUE_CELL] = sources[i](argument);
    return new MapItem(table === undefined ? cells : new MapVersion(table));
  }
}
