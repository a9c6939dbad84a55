/**
 * The deep equality of nodes. It reads the rows of two subtrees side by side, with no object for a node.
 * @module
 */
import { NOT_CHILD, RowKind } from "../../../wasm/layout.ts";
import { spend } from "../../base/budget.ts";
import { TreeNode } from "../../tree/node.ts";
import type { NodeTable } from "../../tree/table.ts";
import { atomize } from "../../values/atomize.ts";
import { CODEPOINT_COLLATION, type Collation } from "../../values/compare/collation.ts";
import { deepEqual } from "../../values/compare/deep_equal.ts";
import { hasSimpleContent } from "../../values/types/annotations.ts";

/** `fn:deep-equal` of two nodes, at any depth. */
export function deepEqualNodes(first: TreeNode, second: TreeNode, collation: Collation): boolean {
  if (first.isSame(second)) return true;
  if (first.kind !== second.kind) return false;
  if (first.kind === "namespace") {
    return first.name?.key === second.name?.key && first.stringValue === second.stringValue;
  }
  const left = first.table;
  const right = second.table;
  let a = first.index;
  let b = second.index;
  // Where the open parents end, in pairs.
  const ends: number[] = [];
  do {
    spend(1);
    const kind = left.kind(a);
    if (kind !== right.kind(b) || !left.name(a).equals(right.name(b))) return false;
    if (kind === RowKind.Element && !sameAttributes(left, a, right, b, collation)) return false;
    if (kind === RowKind.Element && varietyOf(left, a) !== varietyOf(right, b)) return false;
    if ((kind === RowKind.Element || kind === RowKind.Document) && !isSimple(left, a)) {
      ends.push(left.end(a++), right.end(b++));
    } else if (sameContent(left, a, right, b, collation)) {
      a = left.end(a);
      b = right.end(b);
    } else return false;
    for (; ends.length > 0; ends.pop(), ends.pop()) {
      const leftEnd = ends[ends.length - 2];
      const rightEnd = ends[ends.length - 1];
      a = nextContent(left, a, leftEnd);
      b = nextContent(right, b, rightEnd);
      if (a < leftEnd !== b < rightEnd) return false;
      if (a < leftEnd) break;
    }
  } while (ends.length > 0);
  return true;
}

/** The first element or text from `row` on, or else `end`. */
function nextContent(table: NodeTable, row: number, end: number): number {
  for (; row < end && table.kind(row) !== RowKind.Element && table.kind(row) !== RowKind.Text; row++) spend(1);
  return row;
}

function attributesOf(table: NodeTable, element: number): number[] {
  const rows: number[] = [];
  for (let row = element + 1, end = table.end(element); row < end && table.kind(row) & NOT_CHILD; row++) {
    if (table.kind(row) === RowKind.Attribute) rows.push(row);
  }
  return rows;
}

function sameAttributes(left: NodeTable, a: number, right: NodeTable, b: number, collation: Collation): boolean {
  const lefts = attributesOf(left, a);
  const rights = attributesOf(right, b);
  if (lefts.length !== rights.length) return false;
  spend(lefts.length);
  let byName: Map<string, number> | undefined;
  for (let i = 0; i < lefts.length; i++) {
    const name = left.name(lefts[i]);
    const other = name.equals(right.name(rights[i]))
      ? rights[i]
      : (byName ??= indexByName(right, rights)).get(name.key);
    if (other === undefined || !sameContent(left, lefts[i], right, other, collation)) return false;
  }
  return true;
}

function indexByName(table: NodeTable, rows: readonly number[]): Map<string, number> {
  return new Map(rows.map((row) => [table.name(row).key, row]));
}

/** Whether a schema gave the node a simple value. */
function isSimple(table: NodeTable, row: number): boolean {
  return hasSimpleContent(table.annotation(row));
}

function varietyOf(table: NodeTable, element: number): string {
  return isSimple(table, element) ? "simple" : table.annotation(element)?.content ?? "mixed";
}

/** Nodes that have simple values are compared by those. */
function sameContent(left: NodeTable, a: number, right: NodeTable, b: number, collation: Collation): boolean {
  if (!isSimple(left, a) && !isSimple(right, b)) {
    const x = left.stringValue(a);
    const y = right.stringValue(b);
    return x === y || (collation !== CODEPOINT_COLLATION && collation.compare(x, y) === 0);
  }
  const x = atomize(new TreeNode(left, a));
  const y = atomize(new TreeNode(right, b));
  return deepEqual(x, y, { collation, timezone: 0 }, () => false);
}
