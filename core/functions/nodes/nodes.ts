import type { TreeNode } from "../../tree/node.ts";
import { documentOrder } from "../../tree/order.ts";
import { checkBytes, spend } from "../../base/budget.ts";
import { arrayOf, type Items } from "../../values/items.ts";
import { NS } from "../../base/qname.ts";
import { ANY_NODE, OPTIONAL, ZERO_OR_MORE } from "../../values/types/sequence_type.ts";
import { type Builtin, define, selects } from "../define.ts";

/** Functions on nodes (F&O 3.1, section 13). */
export const nodeFunctions: readonly Builtin[] = [
  define("fn:name($arg as node()? := .) as xs:string", (node?: TreeNode) => node?.name?.toString() ?? ""),
  define("fn:local-name($arg as node()? := .) as xs:string", (node?: TreeNode) => node?.name?.local ?? ""),
  define("fn:namespace-uri($arg as node()? := .) as xs:anyURI", (node?: TreeNode) => node?.name?.uri ?? ""),
  define("fn:lang($testlang as xs:string?, $node as node() := .) as xs:boolean", lang),
  define("fn:root($arg as node()? := .) as node()?", (node?: TreeNode) => node?.root(), {
    infer: ([{ occurs }]) => ({ item: ANY_NODE, occurs: occurs & OPTIONAL }),
  }),
  define("fn:path($arg as node()? := .) as xs:string?", (node?: TreeNode) => node && pathTo(node)),
  define(
    "fn:has-children($node as node()? := .) as xs:boolean",
    (node?: TreeNode) => node !== undefined && node.children().length > 0,
  ),
  define("fn:innermost($nodes as node()*) as node()*", innermost, selects(ZERO_OR_MORE)),
  define("fn:outermost($nodes as node()*) as node()*", outermost, selects(ZERO_OR_MORE)),
];

function lang(wanted: string = "", node: TreeNode): boolean {
  for (let ancestor: TreeNode | undefined = node; ancestor !== undefined; ancestor = ancestor.parent()) {
    spend(1);
    const language = ancestor.kind === "element" ? ancestor.attribute(NS.xml, "lang") : undefined;
    if (language !== undefined) return `${language}-`.toUpperCase().startsWith(`${wanted}-`.toUpperCase());
  }
  return false;
}

/** In document order, a node that has any descendant in the sequence is followed at once by one. */
function innermost(nodes: Items<TreeNode>): TreeNode[] {
  const sorted = arrayOf(documentOrder(nodes));
  return sorted.filter((node, i) => i === sorted.length - 1 || !node.contains(sorted[i + 1]));
}

function outermost(nodes: Items<TreeNode>): TreeNode[] {
  const kept: TreeNode[] = [];
  for (const node of documentOrder(nodes)) if (!kept.at(-1)?.contains(node)) kept.push(node);
  return kept;
}

/** `fn:path` */
export function pathTo(node: TreeNode): string {
  const steps: string[] = [];
  let size = 0;
  for (let parent = node.parent(); parent !== undefined; node = parent, parent = node.parent()) {
    const step = pathStep(node, parent);
    spend(1 + (step.length >> 4));
    checkBytes(size += step.length);
    steps.push(step);
  }
  steps.push(node.kind === "document" ? "" : `Q{${NS.fn}}root()`);
  return steps.reverse().join("/") || "/";
}

/** The last step of a node's `fn:path`. */
export function pathStep(node: TreeNode, parent: TreeNode): string {
  const step = stepTo(node);
  return node.kind === "attribute" || node.kind === "namespace" ? step : `${step}[${positionOf(node, parent)}]`;
}

function stepTo({ kind, name }: TreeNode): string {
  switch (kind) {
    case "element":
      return `Q{${name!.uri}}${name!.local}`;
    case "attribute":
      return `@${name!.key}`;
    case "namespace":
      return `namespace::${name?.local ?? `*[Q{${NS.fn}}local-name()=""]`}`;
    default:
      return `${kind}(${name?.local ?? ""})`;
  }
}

/** The position among like siblings. They are numbered together, so that the paths of all take linear time. */
function positionOf(node: TreeNode, parent: TreeNode): number {
  const positions = node.table.derived(siblingPositions);
  if (!positions.has(node.index)) {
    const counts = new Map<string, number>();
    for (const sibling of parent.children()) {
      const step = stepTo(sibling);
      const position = (counts.get(step) ?? 0) + 1;
      counts.set(step, position);
      positions.set(sibling.index, position);
    }
  }
  return positions.get(node.index)!;
}

function siblingPositions(): Map<number, number> {
  return new Map();
}
