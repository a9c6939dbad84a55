/**
 * Typed nodes on their way into an evaluation. Code that was compiled without schemas reads nodes by their text, so it
 * must never meet one: an expression is compiled again for those that it is given, and any other is refused.
 * @module
 */
import { currentBudget } from "../../base/budget.ts";
import { fail } from "../../base/error.ts";
import { anyValidated } from "../../tree/annotations.ts";
import { NodeVector, TreeNode } from "../../tree/node.ts";
import { ArrayItem } from "../../values/array.ts";
import { MapItem } from "../../values/map.ts";
import { HeldItems, itemsOfSequence } from "../held_items.ts";
import { treeNodeOf, XmlNode } from "../node.ts";

/** Whether an input, or a value of the data model, holds a node of a tree that has been validated. */
export function holdsTypedNode(input: unknown, seen?: Set<unknown>): boolean {
  if (!anyValidated || typeof input !== "object" || seen?.has(input)) return false;
  if (input instanceof XmlNode) return treeNodeOf(input).table.isValidated;
  if (input instanceof TreeNode || input instanceof NodeVector) return input.table.isValidated;
  const members = input instanceof HeldItems
    ? [itemsOfSequence(input)]
    : input instanceof MapItem
    ? input.entries().map(({ value }) => value)
    : input instanceof ArrayItem
    ? input.members()
    : input;
  return Array.isArray(members) && members.some((member) => holdsTypedNode(member, (seen ??= new Set()).add(input)));
}

/** The input, if the running code can take it. */
export function admitted<Given>(input: Given): Given {
  if (!(currentBudget().refusesTypes && holdsTypedNode(input))) return input;
  return fail("XPTY0004", "A validated node was given to code that was compiled without schemas", {
    hint: "Compile it with the option schemas.",
  });
}
