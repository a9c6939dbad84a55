/**
 * The parts of paths that the planner could not give to the kernel whole.
 * @module
 */
import { fail } from "../../base/error.ts";
import type { ExprOf } from "../../expr/expr.ts";
import { givesNodes, isAtMostOne, isInDocumentOrder, staticType } from "../../expr/properties.ts";
import { isReverseAxis, isSideways } from "../../tree/axes.ts";
import { TreeNode } from "../../tree/node.ts";
import { combineNodes, documentOrder } from "../../tree/order.ts";
import { arrayOf, type Items, itemsOf } from "../../values/items.ts";
import { describe } from "../../values/types/matching.ts";
import { type Forms, type Kinds, mapped } from "../code.ts";
import { compileFilters, compileNearestFilter } from "./filters.ts";
import { focusLoop, repeating } from "./loops.ts";

const mapping: Forms<ExprOf<"path">> = repeating((expr, compiler) => focusLoop(expr.base, expr.body, compiler));

/** Whether a path's result needs neither sorting nor checking. */
function isPlainMapping({ base, body }: ExprOf<"path">): boolean {
  return staticType(body).item.kind === "atomic" || (isAtMostOne(base) && isInDocumentOrder(body));
}

export const pathKinds: Kinds<"root" | "step" | "path" | "combine"> = {
  root: {
    item({ origin, at }, compiler) {
      const node = compiler.item(origin);
      return (frame) => {
        const root = (node(frame) as TreeNode).root();
        return root.kind === "document"
          ? root
          : fail("XPDY0050", `"/" needs a document, but the root is ${describe(root)}`, { at });
      };
    },
  },
  step: {
    value({ origin, axis, test, predicates }, compiler) {
      const node = compiler.item(origin);
      const alongAxis = (nodes: Items): Items =>
        isReverseAxis(axis) && predicates.length > 0 ? arrayOf(nodes).toReversed() : nodes;
      const filter = isSideways(axis) ? compileNearestFilter(predicates, compiler) : undefined;
      if (filter === undefined) {
        const whole = compileFilters(predicates, compiler);
        return mapped((frame) => whole(frame, alongAxis((node(frame) as TreeNode).select(axis, test))), alongAxis);
      }
      return mapped((frame) => {
        const from = node(frame) as TreeNode;
        return filter(frame, (count) => alongAxis(from.select(axis, test, count)));
      }, alongAxis);
    },
  },
  path: {
    value(expr, compiler) {
      const map = mapping.value!(expr, compiler)!;
      if (isPlainMapping(expr)) return map;
      if (givesNodes(expr)) return mapped(map, (nodes) => documentOrder(nodes as Items<TreeNode>));
      return mapped(map, (value) => {
        const items = arrayOf(itemsOf(value));
        if (items.every((item) => item instanceof TreeNode)) return documentOrder(items);
        if (!items.some((item) => item instanceof TreeNode)) return items;
        return fail("XPTY0018", "The last step of a path gives both nodes and other items", { at: expr.at });
      });
    },
    each: (expr, compiler) => isPlainMapping(expr) ? mapping.each!(expr, compiler) : undefined,

    boolean(expr, compiler) {
      if (!givesNodes(expr)) return undefined;
      const each = mapping.each!(expr, compiler)!;
      return (frame) => each(frame, () => true);
    },
  },
  combine: {
    value({ operator, left, right }, compiler) {
      const a = compiler.value(left);
      const b = compiler.value(right);
      return (frame) =>
        combineNodes(operator, itemsOf(a(frame)) as Items<TreeNode>, itemsOf(b(frame)) as Items<TreeNode>);
    },
  },
};
