/**
 * The storage of maps: entries in one flat array, and for a large map, a table that its versions share.
 * @module
 */
import { partitionPoint } from "../base/binary_search.ts";
import { checkItems, spend } from "../base/budget.ts";
import type { MemoryMeter } from "../base/memory_meter.ts";
import { type Atomic, Typed } from "./atomic/atomic.ts";
import { KeyNumbers } from "./compare/key_numbers.ts";
import { checkEntries, type KeyIdentity } from "./compare/same_key.ts";
import { type HashTrie, measureTrie, trieForEach, trieGet, triePut, trieRemove } from "./hash_trie.ts";
import type { Value } from "./items.ts";

/** Entries in the order of insertion. Each takes three cells in a row: the identity of its key, then these. */
export type Cells = Value[];
export const KEY_CELL = 1;
export const VALUE_CELL = 2;
export const ENTRY_CELLS = 3;

/** Up to this many cells a search is cheaper than an index, and a copy is cheaper than a record of changes. */
export const FEW_CELLS = 8 * ENTRY_CELLS;

/** The offset of an entry that is not there. */
export const NO_ENTRY = -1;

export function searchCells(cells: Cells, identity: KeyIdentity): number {
  for (let offset = 0; offset < cells.length; offset += ENTRY_CELLS) if (cells[offset] === identity) return offset;
  return NO_ENTRY;
}

export function measureCells(cells: Cells, meter: MemoryMeter): number {
  for (let offset = 0; offset < cells.length; offset += ENTRY_CELLS) {
    meter.add(cells[offset + KEY_CELL]);
    meter.add(cells[offset + VALUE_CELL]);
  }
  meter.visits += cells.length >> 2;
  return 48 + 12 * cells.length;
}

/** Cells with an index. Entries are added at the end or overwritten, and never move. */
export class MapTable {
  measuredBy = 0;
  /** What has been overwritten, oldest first, as cells that have the entry's offset in place of its identity. */
  readonly log: Cells = [];
  /** The lookups that have gone through changes or the log since a version last made a table of its own. */
  detours = 0;
  /** It may be shared with tables that have more entries. */
  #numbers: KeyNumbers | undefined;
  /** For each offset, its places in the first `#indexed` cells of the log. */
  #history: Map<Value, number[]> | undefined;
  #indexed = 0;

  /** Only a table that `put` has made is `mutable`, so that a map that lives long does not keep what others add. */
  constructor(readonly cells: Cells, public mutable: boolean) {}

  offsetOf(identity: KeyIdentity): number {
    if (this.cells.length <= FEW_CELLS) return searchCells(this.cells, identity);
    const number = this.#index().find(identity);
    return number < 0 ? NO_ENTRY : number * ENTRY_CELLS;
  }

  add(identity: KeyIdentity, key: Atomic, value: Value): void {
    const { cells } = this;
    checkEntries(cells.length / ENTRY_CELLS + 1);
    this.#numbers?.add(identity);
    cells.push(identity, key, value);
  }

  /** A copy that shares the index, and so takes over the right to change. */
  copy(): MapTable {
    const table = new MapTable(this.cells.slice(), this.mutable);
    table.#numbers = this.#index();
    this.mutable = false;
    return table;
  }

  /** A key or a value as it was when the log had this length. */
  cellAsOf(logged: number, offset: number, cell: number): Value {
    const { log } = this;
    if (logged === log.length) return this.cells[offset + cell];
    const history = this.#history ??= new Map();
    for (; this.#indexed < log.length; this.#indexed += ENTRY_CELLS) {
      const written = log[this.#indexed];
      if (!history.get(written)?.push(this.#indexed)) history.set(written, [this.#indexed]);
    }
    const places = history.get(offset) ?? [];
    const next = partitionPoint(places.length, (i) => places[i] < logged);
    return next < places.length ? log[places[next] + cell] : this.cells[offset + cell];
  }

  measure(meter: MemoryMeter): number {
    return 104 + measureCells(this.cells, meter) + measureCells(this.log, meter) +
      36 * (this.#numbers?.keys.length ?? 0);
  }

  #index(): KeyNumbers {
    if (this.#numbers === undefined) {
      this.#numbers = new KeyNumbers();
      for (let i = 0; i < this.cells.length; i += ENTRY_CELLS) this.#numbers.add(this.cells[i] as KeyIdentity);
    }
    return this.#numbers;
  }
}

/** What has become of one key, apart from the table. */
interface Change {
  readonly identity: KeyIdentity;
  /** Absent if the key was removed. */
  readonly key: Atomic | undefined;
  readonly value: Value;
  /** When the key was added, which orders it after those of the table. Absent if it keeps its place there. */
  readonly added: number | undefined;
}

/**
 * The entries of one large map: a table as it was at some time, and a persistent record of changes to that. The newest
 * version of a mutable table changes it in place, so a fold that puts costs what a hash table does. Any other gets a
 * table of its own only when detours have paid for that, so no pattern of use is quadratic.
 */
export class MapVersion {
  constructor(
    private table: MapTable,
    readonly size: number = table.cells.length / ENTRY_CELLS,
    /** The lengths that the table's cells and its log had. */
    private end: number = table.cells.length,
    private logged: number = table.log.length,
    private changes?: HashTrie<Change>,
    /** Greater than the `added` of every change. */
    private readonly clock: number = 0,
  ) {}

  /** `null` if there is no such key. */
  find(identity: KeyIdentity): Value | null {
    this.#payForDetour();
    const change = trieGet(this.changes, identity)?.value;
    if (change !== undefined) return change.key === undefined ? null : change.value;
    const offset = this.#offsetOf(identity);
    return offset === NO_ENTRY ? null : this.table.cellAsOf(this.logged, offset, VALUE_CELL);
  }

  put(identity: KeyIdentity, key: Atomic, value: Value): MapVersion {
    this.#payForDetour();
    const change = trieGet(this.changes, identity)?.value;
    const offset = change === undefined ? this.#offsetOf(identity) : NO_ENTRY;
    const isNew = offset === NO_ENTRY && change?.key === undefined;
    let { table } = this;
    if (table.mutable && this.#isTable() && (isNew || isLight(table.cells[offset + VALUE_CELL]))) {
      if (isNew) table.add(identity, key, value);
      else {
        // The old log goes when the versions that need it do.
        if (table.log.length >= table.cells.length) table = table.copy();
        const { cells, log } = table;
        log.push(offset, cells[offset + KEY_CELL], cells[offset + VALUE_CELL]);
        cells[offset + KEY_CELL] = key;
        cells[offset + VALUE_CELL] = value;
      }
      return new MapVersion(table);
    }
    if (isNew) checkEntries(this.size + 1);
    const added = isNew ? this.clock : change?.added;
    return this.#with(isNew ? 1 : 0, triePut(this.changes, identity, { identity, key, value, added }));
  }

  /** The key must be there. */
  remove(identity: KeyIdentity): MapVersion {
    const removal = { identity, key: undefined, value: undefined, added: undefined };
    const isAdded = this.#offsetOf(identity) === NO_ENTRY;
    return this.#with(-1, isAdded ? trieRemove(this.changes, identity) : triePut(this.changes, identity, removal));
  }

  /** They hold only until the next `put`. */
  cells(): Cells {
    if (!this.#isTable()) this.#flatten();
    return this.table.cells;
  }

  measure(meter: MemoryMeter): number {
    meter.add(this.table);
    measureTrie(this.changes, meter, ({ key, value }) => {
      meter.add(key);
      meter.add(value);
      return 56;
    });
    return 72;
  }

  #with(growth: number, changes: HashTrie<Change>): MapVersion {
    return new MapVersion(this.table, this.size + growth, this.end, this.logged, changes, this.clock + 1);
  }

  #isTable(): boolean {
    return this.changes === undefined && this.end === this.table.cells.length && this.logged === this.table.log.length;
  }

  #offsetOf(identity: KeyIdentity): number {
    const offset = this.table.offsetOf(identity);
    return offset < this.end ? offset : NO_ENTRY;
  }

  #payForDetour(): void {
    if (this.changes === undefined && this.logged === this.table.log.length) return;
    if (++this.table.detours > this.end + this.size) this.#flatten();
  }

  #flatten(): void {
    const { table, end, logged, changes } = this;
    checkItems(this.size);
    spend(end / ENTRY_CELLS + this.size);
    const cells: Cells = [];
    for (let offset = 0; offset < end; offset += ENTRY_CELLS) {
      const identity = table.cells[offset] as KeyIdentity;
      const change = trieGet(changes, identity)?.value;
      if (change === undefined) {
        cells.push(identity, table.cellAsOf(logged, offset, KEY_CELL), table.cellAsOf(logged, offset, VALUE_CELL));
      } else if (change.key !== undefined && change.added === undefined) cells.push(identity, change.key, change.value);
    }
    const additions: Change[] = [];
    trieForEach(changes, (change) => change.added !== undefined && additions.push(change));
    for (const { identity, key, value } of additions.sort((a, b) => a.added! - b.added!)) {
      cells.push(identity, key, value);
    }
    table.detours = 0;
    this.table = new MapTable(cells, true);
    this.end = cells.length;
    this.logged = 0;
    this.changes = undefined;
  }
}

/** Whether a value is so small that the log may keep it after every map has let go of it. */
function isLight(value: Value): boolean {
  const SHORT_STRING = 64;
  const held = value instanceof Typed ? value.value : value;
  return typeof held === "string" ? held.length < SHORT_STRING : typeof held !== "object" && typeof held !== "bigint";
}
