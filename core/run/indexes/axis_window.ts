/**
 * The sideways axes of all the nodes under one parent, or in one tree, are windows on one list of nodes.
 * @module
 */
import { NO_ROW } from "../../../wasm/layout.ts";
import { partitionPoint } from "../../base/binary_search.ts";
import { spend } from "../../base/budget.ts";
import { isReverseAxis, isSiblingAxis, type Sideways } from "../../tree/axes.ts";
import { NodeVector, TreeNode } from "../../tree/node.ts";
import { EMPTY, type Item, type Items, soleItem, type Value, VirtualItems } from "../../values/items.ts";

/** Some positions, from 0, in a list: those from `from` up to `to`, less the `holes`, which ascend. */
export interface Window {
  readonly from: number;
  readonly to: number;
  readonly holes: readonly number[];
}

/** The node below which the axis of `origin` lies, if the origin is one node for which it is such a window. */
export function scopeOfAxis(axis: Sideways, origin: Value): TreeNode | undefined {
  const node = soleItem(origin);
  if (!(node instanceof TreeNode) || node.rank !== 0) return undefined;
  if (!isSiblingAxis(axis)) return node.root();
  return node.kind === "attribute" ? undefined : node.parent();
}

/** Which of `nodes`, which lie below the scope in document order, are on the axis of `origin`. */
export function windowOfAxis(axis: Sideways, { table, index }: TreeNode, nodes: Items<TreeNode>): Window {
  const rowAt = (position: number): number =>
    nodes instanceof NodeVector ? nodes.rowAt(position) : nodes.at(position)!.index;
  const countBefore = (row: number): number => partitionPoint(nodes.length, (position) => rowAt(position) < row);
  if (!isReverseAxis(axis)) return { from: countBefore(table.end(index)), to: nodes.length, holes: EMPTY };
  const holes: number[] = [];
  // Ancestors come before a node, but are not on its preceding axis.
  for (let row = axis === "preceding" ? table.parent(index) : NO_ROW; row !== NO_ROW; row = table.parent(row)) {
    spend(1);
    const position = countBefore(row);
    if (position < nodes.length && rowAt(position) === row) holes.push(position);
  }
  return { from: 0, to: countBefore(index), holes: holes.reverse() };
}

export function sizeOfWindow({ from, to, holes }: Window): number {
  return to - from - holes.length;
}

/** The items in a window, forwards or `backwards`, without a copy. */
export class WindowItems extends VirtualItems {
  readonly length: number;

  constructor(private readonly items: Items, private readonly window: Window, private readonly backwards: boolean) {
    super();
    this.length = sizeOfWindow(window);
  }

  at(index: number): Item | undefined {
    if (index >= this.length) return undefined;
    let position = this.window.from + (this.backwards ? this.length - 1 - index : index);
    for (const hole of this.window.holes) if (hole <= position) position++;
    return this.items.at(position);
  }

  slice(start: number, end: number = this.length): Items {
    const length = Math.max(Math.min(end, this.length) - start, 0);
    spend(length);
    return Array.from({ length }, (_, i) => this.at(start + i)!);
  }
}
