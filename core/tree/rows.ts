/**
 * What only the front ends do with the rows of a table. These are no methods, so that a bundler can leave them out.
 * @module
 */
import { KIND_MASK, NO_ROW, RowKind, Section } from "../../wasm/layout.ts";
import { bytes, kernel, words } from "./kernel/kernel.ts";
import { TreeNode } from "./node.ts";
import { columnOf, NodeTable } from "./table.ts";
import { copyEntities } from "./unparsed_entities.ts";

/** The first row from `start` on whose tag does not have the value `skipped` in `byTag`, or else `end`. */
export function skipTags(table: NodeTable, start: number, end: number, byTag: Uint8Array, skipped: number): number {
  const tags = columnOf(table.block.address, Section.Tags);
  const cells = words;
  let row = start;
  while (row < end && byTag[cells[tags + row]] === skipped) row++;
  return row;
}

export function attributesAndChildren(table: NodeTable, parent: number): number[] {
  const { tags, ends } = table.block.resident;
  const rows: number[] = [];
  for (let row = parent + 1, end = words[ends + parent]; row < end; row = words[ends + row]) {
    if ((words[tags + row] & KIND_MASK) !== RowKind.Namespace) rows.push(row);
  }
  return rows;
}

/** The same node in a copy of its table that has no types, if it has been validated. */
export function withoutTypes(node: TreeNode): TreeNode {
  return node.table.isValidated && node.rank === 0 ? new TreeNode(node.table.derived(untypedCopy), node.index) : node;
}

/** The numbers in the column of annotations mean nothing to the copy. */
function untypedCopy(table: NodeTable): NodeTable {
  const { block, documentUri, baseUri, baseUris, positions } = table;
  const address = kernel.allocate(block.resident.size);
  const origin = block.address;
  bytes.copyWithin(address, origin, origin + block.size);
  const copy = Object.assign(new NodeTable(address), { documentUri, baseUri, baseUris, positions });
  copyEntities(table, copy);
  return copy;
}

/** Runs `use` while an element has no parent, so that its subtree is a tree of its own without being copied. */
export function whileDetached(table: NodeTable, row: number, use: () => void): void {
  const parent = table.parent(row);
  setParent(table, row, NO_ROW);
  table.detached++;
  try {
    use();
  } finally {
    table.detached--;
    setParent(table, row, parent);
  }
}

function setParent(table: NodeTable, row: number, parent: number): void {
  const column = columnOf(table.block.address, Section.Parents);
  words[column + row] = parent;
  table.forgetDerived();
}
