/**
 * Document order, and the set operators that depend on it.
 * @module
 */
import { partitionPoint } from "../base/binary_search.ts";
import { spend } from "../base/budget.ts";
import { getOrCreate } from "../base/lru.ts";
import { arrayOf, type Items } from "../values/items.ts";
import { NodeVector, type TreeNode } from "./node.ts";

/** The nodes in document order, without duplicates. */
export function documentOrder(nodes: Items<TreeNode>): Items<TreeNode> {
  if (nodes instanceof NodeVector || nodes.length <= 1) return nodes;
  const array = arrayOf(nodes);
  spend(array.length);
  const { table } = array[0];
  if (!array.every((node) => node.table === table && node.rank === 0)) {
    const sorted = array.toSorted((a, b) => a.compareOrder(b));
    return sorted.filter((node, i) => i === 0 || !node.isSame(sorted[i - 1]));
  }
  const rows = array.map((node) => node.index);
  if (rows.every((row, i) => i === 0 || rows[i - 1] < row)) return new NodeVector(table, rows);
  const sorted = rows.length < 64 ? rows.sort((a, b) => a - b) : Array.from(Int32Array.from(rows).sort());
  return new NodeVector(table, sorted.filter((row, i) => i === 0 || row !== sorted[i - 1]));
}

export type SetOperator = "union" | "intersect" | "except";

/** Up to this length, a sequence is sorted again each time. One that is this many times longer than another is searched. */
const SHORT = 16;
/** A long sequence is often set against one node after another. */
const sortedSequences = new WeakMap<Items<TreeNode>, Items<TreeNode>>();

function asSet(nodes: Items<TreeNode>): Items<TreeNode> {
  if (nodes instanceof NodeVector || nodes.length <= SHORT) return documentOrder(nodes);
  return getOrCreate(sortedSequences, nodes, documentOrder);
}

/** Whether a node is one of some that are in document order. */
export function isAmongSorted(node: TreeNode, sorted: Items<TreeNode>): boolean {
  spend(1);
  return sorted.at(partitionPoint(sorted.length, (i) => sorted.at(i)!.compareOrder(node) < 0))?.isSame(node) ?? false;
}

/** `count(left | right)`, without a copy of the longer. */
export function sizeOfUnion(left: Items<TreeNode>, right: Items<TreeNode>): number {
  const a = asSet(left);
  const b = asSet(right);
  return a.length + b.length - combineNodes("intersect", a, b).length;
}

export function combineNodes(operator: SetOperator, left: Items<TreeNode>, right: Items<TreeNode>): Items<TreeNode> {
  const a = asSet(left);
  const b = asSet(right);
  if (operator !== "union" && a.length * SHORT < b.length) {
    return arrayOf(a).filter((node) => isAmongSorted(node, b) === (operator === "intersect"));
  }
  if (operator === "intersect" && b.length * SHORT < a.length) {
    return arrayOf(b).filter((node) => isAmongSorted(node, a));
  }
  if (a instanceof NodeVector && b instanceof NodeVector && a.table === b.table) {
    return new NodeVector(a.table, merge(operator, a.rows, b.rows, (x, y) => x - y));
  }
  return merge(operator, arrayOf(a), arrayOf(b), (x, y) => x.compareOrder(y));
}

function merge<Member>(
  operator: SetOperator,
  left: readonly Member[],
  right: readonly Member[],
  compare: (a: Member, b: Member) => number,
): Member[] {
  spend(left.length + right.length);
  const merged: Member[] = [];
  for (let i = 0, j = 0; i < left.length || j < right.length;) {
    const order = i === left.length ? 1 : j === right.length ? -1 : compare(left[i], right[j]);
    const kept = operator === "union" || (operator === "intersect" ? order === 0 : order < 0);
    if (kept) merged.push(order <= 0 ? left[i] : right[j]);
    if (order <= 0) i++;
    if (order >= 0) j++;
  }
  return merged;
}
