/**
 * From the operands of `insert`, `delete`, `replace` and `rename` to update primitives, with all that each requires
 * of its target and its source.
 * @module
 */
import type { DynamicContext } from "../../expr/dynamic_context.ts";
import type { ExprOf } from "../../expr/expr.ts";
import { addUpdate, type Insertion, type InsertionPoint } from "../../expr/pending_updates.ts";
import { TreeNode } from "../../tree/node.ts";
import { ArrayItem } from "../../values/array.ts";
import { isAtomic } from "../../values/atomic/atomic.ts";
import { atomizeValue } from "../../values/atomize.ts";
import { checkItems, spend } from "../../base/budget.ts";
import { fail, quote } from "../../base/error.ts";
import { firstOf, itemsOf, lengthOf, type Value } from "../../values/items.ts";
import { atomicToString } from "../../values/atomic/lexical.ts";
import { describe } from "../../values/types/matching.ts";
import type { QName } from "../../base/qname.ts";
import type { NodeKind } from "../../values/types/sequence_type.ts";
import { joinAtomics } from "../kinds/constructors.ts";
import { checkedText, nodeName } from "../construct/node_rules.ts";

type Update = ExprOf<"update">;

const PARENTS: readonly NodeKind[] = ["element", "document"];
const CHILDREN: readonly NodeKind[] = ["element", "text", "comment", "processing-instruction"];
const REPLACEABLE: readonly NodeKind[] = ["attribute", ...CHILDREN];
const NAMED: readonly NodeKind[] = ["element", "attribute", "processing-instruction"];

export function addPrimitives(expr: Update, source: Value, targets: Value, evaluation: DynamicContext): void {
  const { operation, at, context } = expr;
  switch (operation) {
    case "delete":
      for (const target of itemsOf(targets)) {
        spend(1);
        if (!(target instanceof TreeNode)) fail("XUTY0007", `Only nodes can be deleted, not ${describe(target)}`);
        if (target.kind !== "namespace" && target.parent()) addUpdate(evaluation, { operation, target, at, context });
      }
      return;
    case "rename": {
      const target = oneTarget(expr, targets, NAMED, "XUTY0012");
      const name = nodeName(target.kind, atomizeValue(source), context);
      if (target.kind === "element") checkBinding(target, name);
      else if (target.kind === "attribute") checkAttributeBinding(target.parent(), name);
      return addUpdate(evaluation, { operation, target, name, at, context });
    }
    case "replace value": {
      const target = oneTarget(expr, targets, REPLACEABLE, "XUTY0008");
      const value = checkedText(target.kind, joinAtomics(atomizeValue(source)));
      return addUpdate(evaluation, { operation, target, value, at, context });
    }
    case "replace node": {
      const target = oneTarget(expr, targets, REPLACEABLE, "XUTY0008");
      const nodes = insertionOf(source);
      const parent = target.parent() ?? fail("XUDY0009", "A node that has no parent cannot be replaced");
      if (target.kind === "attribute") {
        if (!nodes.every(isAttribute)) fail("XUTY0011", "An attribute can be replaced only by attributes");
        for (const { name } of nodes) checkAttributeBinding(parent, name!);
      } else if (nodes.some(isAttribute)) fail("XUTY0010", "Only an attribute can be replaced by attributes");
      return addUpdate(evaluation, { operation, target, nodes, at, context });
    }
    default:
      return addInsertion(expr, operation, insertionOf(source), targets, evaluation);
  }
}

function addInsertion(
  expr: Update,
  place: InsertionPoint,
  all: Insertion,
  targets: Value,
  evaluation: DynamicContext,
): void {
  const { at, context } = expr;
  const attributes = all.filter(isAttribute);
  const nodes = all.slice(attributes.length);
  if (nodes.some(isAttribute)) fail("XUTY0004", "Attributes must come before the other nodes that are inserted");
  const beside = place === "insert before" || place === "insert after";
  const target = oneTarget(expr, targets, beside ? CHILDREN : PARENTS, beside ? "XUTY0006" : "XUTY0005");
  const parent = beside ? target.parent() ?? fail("XUDY0029", `The target of "${place}" has no parent`) : target;
  if (attributes.length > 0) {
    if (parent.kind === "document") fail(beside ? "XUDY0030" : "XUTY0022", "A document node cannot have attributes");
    for (const { name } of attributes) checkAttributeBinding(parent, name!);
    addUpdate(evaluation, { operation: "insert attributes", target: parent, nodes: attributes, at, context });
  }
  if (nodes.length > 0) addUpdate(evaluation, { operation: place, target, nodes, at, context });
}

function oneTarget(
  { operation, target: { at } }: Update,
  value: Value,
  kinds: readonly NodeKind[],
  code: string,
): TreeNode {
  const node = firstOf(value) ?? fail("XUDY0027", `The target of "${operation}" is empty`, { at });
  if (lengthOf(value) === 1 && node instanceof TreeNode && kinds.includes(node.kind)) return node;
  return fail(code, `The target of "${operation}" must be one ${kinds.join(" or ")} node, but is ${describe(value)}`, {
    at,
    hint: lengthOf(value) > 1 ? "Take each in turn with for … return." : undefined,
  });
}

function isAttribute(node: TreeNode | string): node is TreeNode {
  return typeof node !== "string" && node.kind === "attribute";
}

/** A value as the content of an element. Nodes never change, so copying them can wait until the list is applied. */
function insertionOf(source: Value): Insertion {
  const nodes: (TreeNode | string)[] = [];
  let afterAtomic = false;
  const add = (value: Value): void => {
    for (const item of itemsOf(value)) {
      spend(1);
      if (item instanceof ArrayItem) {
        item.members().forEach(add);
        continue;
      }
      if (isAtomic(item)) nodes.push((afterAtomic ? " " : "") + atomicToString(item));
      else if (!(item instanceof TreeNode)) fail("XQTY0105", `A node cannot hold ${describe(item)}`);
      else if (item.kind === "namespace") fail("XPTY0004", "A namespace node cannot be inserted");
      else nodes.push(item);
      checkItems(nodes.length);
      afterAtomic = isAtomic(item);
    }
  };
  add(source);
  return nodes.filter((node) =>
    typeof node === "string" ? node !== "" : node.kind !== "text" || node.stringValue !== ""
  );
}

function checkAttributeBinding(element: TreeNode | undefined, name: QName): void {
  if (element !== undefined && name.uri !== "") checkBinding(element, name);
}

function checkBinding(element: TreeNode, { prefix, uri }: QName): void {
  const own = element.name!;
  // The element's name spares a walk up the tree for the commonest case.
  const bound = own.prefix === prefix ? own.uri || undefined : element.namespaces().get(prefix);
  if (bound === undefined || bound === uri) return;
  fail("XUDY0023", `On ${element.name}, the prefix ${quote(prefix)} is ${quote(bound)}, and cannot be ${quote(uri)}`);
}
