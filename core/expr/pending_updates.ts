/**
 * The pending update list (XQuery Update 3.0, section 3.1).
 * @module
 */
import type { TreeNode } from "../tree/node.ts";
import { checkItems } from "../base/budget.ts";
import { fail } from "../base/error.ts";
import type { QName } from "../base/qname.ts";
import type { Span } from "../base/source.ts";
import type { DynamicContext } from "./dynamic_context.ts";
import type { StaticContext } from "./static_context.ts";

/** Nodes to be copied in. A string is a text node. */
export type Insertion = readonly (TreeNode | string)[];

/** Where nodes go, relative to the target. */
export type InsertionPoint = "insert before" | "insert as first" | "insert into" | "insert as last" | "insert after";

/** One update primitive. `context` says how namespaces are copied and inherited. */
export type Primitive =
  & { readonly target: TreeNode; readonly at: Span; readonly context: StaticContext }
  & (
    | { readonly operation: InsertionPoint | "insert attributes" | "replace node"; readonly nodes: Insertion }
    | { readonly operation: "replace value"; readonly value: string }
    | { readonly operation: "rename"; readonly name: QName }
    | { readonly operation: "delete" }
    | { readonly operation: "put"; readonly uri: string }
  );

export function addUpdate({ updates }: DynamicContext, primitive: Primitive): void {
  if (updates === undefined) {
    fail("XUST0001", "Nothing can be updated here", { hint: "Call it from a query, and run that with update()." });
  }
  checkItems(updates.push(primitive));
}
