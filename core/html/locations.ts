/**
 * The line and column of each row of a page, counted as for XML.
 * @module
 */
import { partitionPoint } from "../base/binary_search.ts";
import { setPositions } from "../tree/positions.ts";
import type { NodeTable } from "../tree/table.ts";
import type { ParsedLocation } from "./parser.ts";

export class Locations {
  readonly #lines: number[] = [];
  readonly #columns: number[] = [];
  /** The offsets of the characters that parse5 counts twice, because they take two code units. */
  readonly #wide: readonly number[];

  constructor(text: string) {
    this.#wide = Array.from(text.matchAll(/[\u{10000}-\u{10ffff}]/gu), ({ index }) => index);
  }

  /** Places the rows up to `lastRow` that have no place yet. An implied element is where the node before it is. */
  note(lastRow: number, location: ParsedLocation | null | undefined): void {
    const line = location?.startLine ?? this.#lines.at(-1) ?? 1;
    const column = location ? this.#columnOf(location) : this.#columns.at(-1) ?? 1;
    while (this.#lines.length <= lastRow) {
      this.#lines.push(line);
      this.#columns.push(column);
    }
  }

  addTo(table: NodeTable): void {
    setPositions(table, this.#lines, this.#columns);
  }

  #columnOf({ startCol, startOffset }: ParsedLocation): number {
    const wideBefore = (offset: number): number => partitionPoint(this.#wide.length, (i) => this.#wide[i] < offset);
    return startCol - (wideBefore(startOffset) - wideBefore(startOffset - startCol + 1));
  }
}
