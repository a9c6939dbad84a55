/**
 * A cache with one entry for each table, which goes when the table is collected.
 * @module
 */
import type { NodeTable } from "./table.ts";

/**
 * What has been learnt about the rows or names of each table. Unlike a table's own derived data it outlasts the table's
 * growth, and it is quick to find for the table that was asked about last. It must not refer to its table.
 */
export class PerTable<Data> {
  readonly #all = new WeakMap<NodeTable, Data>();
  #lastId = 0;
  #last!: Data;

  constructor(private readonly create: () => Data) {}

  of(table: NodeTable): Data {
    if (table.id === this.#lastId) return this.#last;
    let data = this.#all.get(table);
    if (data === undefined) this.#all.set(table, data = this.create());
    this.#lastId = table.id;
    return this.#last = data;
  }
}
