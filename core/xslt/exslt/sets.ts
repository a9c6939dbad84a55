/**
 * EXSLT's module Sets.
 * @module
 */
import { checkMemory, spend } from "../../base/budget.ts";
import { type Builtin, define } from "../../functions/define.ts";
import type { TreeNode } from "../../tree/node.ts";
import { combineNodes, documentOrder } from "../../tree/order.ts";
import { arrayOf, EMPTY, type Items } from "../../values/items.ts";

type Nodes = Items<TreeNode>;

export function setFunctions(): Builtin[] {
  const ofTwo = (name: string, body: (a: Nodes, b: Nodes) => unknown, type: string = "node()*"): Builtin =>
    define(`${name}($first as node()*, $second as node()*) as ${type}`, body, { readsIdentity: true });
  return [
    ofTwo("difference", (a, b) => combineNodes("except", a, b)),
    ofTwo("intersection", (a, b) => combineNodes("intersect", a, b)),
    ofTwo("has-same-node", (a, b) => combineNodes("intersect", a, b).length > 0, "xs:boolean"),
    ofTwo("leading", (a, b) => beside(a, b, (nodes, index) => nodes.slice(0, index))),
    ofTwo("trailing", (a, b) => beside(a, b, (nodes, index) => nodes.slice(index + 1))),
    define("distinct($nodes as node()*) as node()*", distinct),
  ];
}

/** The nodes on one side of the first mark. They are all if there is no mark, and none if it is not among them. */
function beside(given: Nodes, marks: Nodes, side: (nodes: Nodes, index: number) => Nodes): Nodes {
  const nodes = documentOrder(given);
  const mark = documentOrder(marks).at(0);
  if (mark === undefined) return nodes;
  for (let low = 0, high = nodes.length; low < high;) {
    const middle = (low + high) >>> 1;
    const order = nodes.at(middle)!.compareOrder(mark);
    if (order === 0) return side(nodes, middle);
    if (order < 0) low = middle + 1;
    else high = middle;
  }
  return EMPTY;
}

function distinct(nodes: Nodes): Nodes {
  const seen = new Set<string>();
  let size = 0;
  return arrayOf(documentOrder(nodes)).filter(({ stringValue }) => {
    spend(1 + (stringValue.length >> 4));
    if (seen.has(stringValue)) return false;
    checkMemory(size += stringValue.length);
    return seen.add(stringValue);
  });
}
