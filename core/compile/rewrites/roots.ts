/**
 * `//a[@id = /r/b]` → `let $start := . return //a[@id = root($start)/r/b]`. A step never leaves its tree, so a `/` in a
 * predicate means the same for every item. Once it no longer depends on the focus, its path can be hoisted.
 * @module
 */
import { contextItem, newVariable, rebuild, reference } from "../../expr/build.ts";
import type { Expr, Variable } from "../../expr/expr.ts";
import { FOCUS, mapOperands, SEALED } from "../../expr/operands.ts";
import { holds, HOLDS_INNER_ROOT, isAtMostOne, uses } from "../../expr/properties.ts";
import { ANY_ITEM, ANY_NODE, one } from "../../values/types/sequence_type.ts";
import { checked } from "../check/coerce.ts";
import type { Optimizer } from "./rewrite.ts";

export function anchorRoots(body: Expr, { fired }: Optimizer): Expr {
  if (!holds(body, HOLDS_INNER_ROOT)) return body;
  const variable = newVariable(undefined, one(ANY_ITEM));
  const start = reference(variable, body.at);
  const anchors = new Map<Variable, Expr | undefined>();

  /** A variable that holds a node of the tree in which all the expression's nodes lie. `focus` is that of `.`. */
  const anchorOf = (expr: Expr, focus: Expr | undefined): Expr | undefined => {
    switch (expr.kind) {
      case "contextItem":
        return focus;
      case "variable":
        return anchors.get(expr.variable) ?? (isAtMostOne(expr) ? expr : undefined);
      case "instruction":
        return expr.instruction.staysInTree ? focus : undefined;
      case "global":
        return isAtMostOne(expr) ? expr : undefined;
      case "check":
        return anchorOf(expr.operand, focus);
      case "root":
      case "step":
        return anchorOf(expr.origin, focus);
      case "filter":
        return anchorOf(expr.base, focus);
      case "path":
      case "map":
        return anchorOf(expr.body, anchorOf(expr.base, focus));
      case "combine": {
        const left = anchorOf(expr.left, focus);
        return left === anchorOf(expr.right, focus) ? left : undefined;
      }
      default:
        return undefined;
    }
  };

  /** `focus` gives the anchor of the focus, on demand. It is absent where the focus is still the outermost. */
  const visit = (expr: Expr, focus?: () => Expr | undefined): Expr => {
    const anchorHere = (of: Expr): Expr | undefined => anchorOf(of, focus === undefined ? start : focus());
    const anchor = expr.kind === "root" && focus !== undefined ? anchorHere(expr) : undefined;
    if (expr.kind === "root" && anchor !== undefined) {
      fired?.add("fixed root");
      return rebuild(expr, {
        origin: checked(anchor, one(ANY_NODE), { code: "XPTY0020", subject: "The context item" }, false),
      });
    }
    if (expr.kind === "for" || expr.kind === "quantified") anchors.set(expr.variable, anchorHere(expr.base));
    const source = expr.kind === "step"
      ? expr
      : expr.kind === "path" || expr.kind === "map" || expr.kind === "filter"
      ? expr.base
      : expr.kind === "instruction" && expr.instruction.staysInTree
      ? contextItem(expr.at)
      : undefined;
    return mapOperands(expr, (operand, usage) => {
      if (usage & SEALED) return operand;
      return visit(operand, usage & FOCUS ? () => source && anchorHere(source) : focus);
    });
  };

  const result = visit(body);
  if (result === body || !uses(result, variable)) return result;
  return { kind: "let", at: body.at, variable, value: contextItem(body.at), body: result, strategy: "lazily" };
}
