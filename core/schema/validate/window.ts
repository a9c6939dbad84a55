/**
 * The part of a document that is at hand, and the places in it that failures point to.
 * @module
 */
import { type Failure, Places } from "../../api/checking/report.ts";
import { TreeNode } from "../../tree/node.ts";
import type { NodeTable } from "../../tree/table.ts";

/** A node that may have to be named in a failure, perhaps when its window is long gone. */
export interface Site {
  /** Greater for a node that comes later in the document. */
  readonly order: number;
  line(): number | undefined;
  place(): Pick<Failure, "path" | "node">;
}

/** Rows that have yet to be checked. The table also has the elements around them. */
export interface TableWindow {
  readonly table: NodeTable;
  readonly start: number;
  readonly end: number;
  /** Whether more of an element will come in a later window. */
  isUnfinished(row: number): boolean;
  /** The {@link Site.order} of a row. */
  orderOf(row: number): number;
  siteOf(row: number): Site;
}

/** A tree that is all there. */
export class WholeTree implements TableWindow {
  readonly table: NodeTable;
  readonly start: number;
  readonly end: number;
  #located: NodeTable | undefined;
  #places: Places | undefined;

  /** `withLocations` gives the same rows with their lines and columns. It is asked only if there is a failure. */
  constructor({ table, index }: TreeNode, readonly withLocations: () => NodeTable = () => table) {
    this.table = table;
    this.start = index;
    this.end = table.end(index);
  }

  isUnfinished(): boolean {
    return false;
  }

  orderOf(row: number): number {
    return row;
  }

  siteOf(row: number): Site {
    const located = (): NodeTable => this.#located ??= this.withLocations();
    return {
      order: row,
      line: () => located().position(row)?.line,
      place: () => (this.#places ??= new Places()).of(new TreeNode(located(), row)),
    };
  }
}
