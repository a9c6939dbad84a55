/**
 * Lines and columns for a table that the XML parser did not make.
 * @module
 */
import { Section, SECTION_LENGTH } from "../../wasm/layout.ts";
import { kernel, words } from "./kernel/kernel.ts";
import { columnOf, type NodeTable, sectionField } from "./table.ts";

/** Gives a finished table the columns that `position` reads and snapshots keep. Both arrays are by row. */
export function setPositions({ block }: NodeTable, lines: readonly number[], columns: readonly number[]): void {
  const sections = [[Section.Lines, lines], [Section.Columns, columns]] as const;
  block.grow((address) => {
    for (const [section, values] of sections) kernel.want(section, 4 * values.length);
    return kernel.layOut(address);
  });
  const table = block.address;
  for (const [section, values] of sections) {
    words.set(values, columnOf(table, section));
    words[sectionField(table, section, SECTION_LENGTH)] = 4 * values.length;
  }
}
