/**
 * What front ends need of a table's bytes, without making strings of them.
 * @module
 */
import { isSpace } from "../base/whitespace.ts";
import { bytes, words } from "./kernel/kernel.ts";
import type { NodeTable } from "./table.ts";

/** Whether a text node is only white space. */
export function isBlank(table: NodeTable, row: number): boolean {
  const { text, textOffsets } = table.block.resident;
  const memory = bytes;
  const end = text + words[textOffsets + row + 1];
  for (let at = text + words[textOffsets + row]; at < end; at++) if (!isSpace(memory[at])) return false;
  return true;
}

/** For another WebAssembly module on the kernel's memory. It holds until a table is made, grown or brought back. */
export function addressOf(table: NodeTable): number {
  return table.block.address;
}
