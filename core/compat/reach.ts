/**
 * Finds whether an expression stays inside its context node, so that less of a DOM has to be copied.
 * @module
 */
import type { Expr } from "../expr/expr.ts";
import { forEachOperand } from "../expr/operands.ts";
import { NS } from "../base/qname.ts";
import { customFunctions } from "./registry.ts";

const DOWNWARD_AXES = new Set(["self", "child", "attribute", "descendant", "descendant-or-self"]);

/** The standard functions that look around a node, or call what cannot be seen from here. */
const ROAMING = new Set("root path id idref element-with-id function-lookup load-xquery-module transform".split(" "));

/**
 * Whether an expression reads nothing but the subtree of the context node and the tags of its ancestors. If so, a loop
 * that evaluates it on each node of a large DOM need not copy the whole DOM each time.
 */
export function staysInSubtree(root: Expr): boolean {
  // The set grows as it is walked.
  const pending = new Set([root]);
  for (const expr of pending) {
    if (expr.kind === "root" || (expr.kind === "step" && !DOWNWARD_AXES.has(expr.axis))) return false;
    if (expr.kind === "global" && expr.declaration.value !== undefined) pending.add(expr.declaration.value);
    if (expr.kind === "call") {
      const { definition } = expr;
      const { name, parameters, result } = definition;
      if (definition.kind === "user") pending.add(definition.body!);
      else if (customFunctions.bind(name, parameters.length) === definition) {
        // A node that it returns could be anywhere.
        if (result.item.kind !== "atomic") return false;
      } else if (name.uri === NS.xylem || (name.uri === NS.fn && ROAMING.has(name.local))) return false;
    }
    forEachOperand(expr, (operand) => void pending.add(operand));
  }
  return true;
}
