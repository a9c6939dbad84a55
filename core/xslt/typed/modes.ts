/**
 * What `typed` on an `xsl:mode` asks of nodes and makes of patterns (XSLT 3.0, section 6.6.3).
 * @module
 */
import { fail } from "../../base/error.ts";
import { QName } from "../../base/qname.ts";
import { rebuild } from "../../expr/build.ts";
import type { Expr } from "../../expr/expr.ts";
import type { InScopeSchemas } from "../../expr/schemas.ts";
import type { TreeNode } from "../../tree/node.ts";
import { UNTYPED } from "../../values/types/annotations.ts";
import { xs } from "../../values/types/atomic_types.ts";
import { describe } from "../../values/types/matching.ts";

export type ModeTyping = boolean | "strict" | "lax";

export function checkTyping(node: TreeNode, typing: ModeTyping): void {
  if (node.kind !== "element" && node.kind !== "attribute") return;
  const type = node.typeAnnotation?.type;
  const isUntyped = type === undefined || type === UNTYPED || type === xs.untypedAtomic;
  if (typing && isUntyped) fail("XTTE3100", `The mode takes only typed nodes, but ${describe(node)} is untyped`);
  if (!typing && !isUntyped) fail("XTTE3110", `The mode takes only untyped nodes, but ${describe(node)} has a type`);
}

/** `order/line` → `schema-element(order)/line`. Under `"lax"`, a name without a declaration stays as it is. */
export function withDeclaredNames(pattern: Expr, typing: "strict" | "lax", schemas: InScopeSchemas): Expr {
  const visit = (expr: Expr): Expr => {
    switch (expr.kind) {
      case "combine":
        return rebuild(expr, { left: visit(expr.left), right: visit(expr.right) });
      case "filter":
        return rebuild(expr, { base: visit(expr.base) });
      case "path":
        return rebuild(expr, isRoot(expr.base) ? { body: visit(expr.body) } : { base: visit(expr.base) });
      case "step": {
        const { test: { nodeKind, uri, local }, at } = expr;
        const isKindTest = /^(\w+\s*::\s*)?(schema-)?element\s*\(/.test(at.source.text.slice(at.start));
        if (nodeKind !== "element" || uri === undefined || local === undefined || isKindTest) return expr;
        const name = new QName(uri, local);
        const test = schemas.declarationTest("element", name);
        if (test !== undefined) return rebuild(expr, { test });
        return typing === "lax" ? expr : fail("XTSE3105", `No imported schema declares the element ${name.key}`, {
          at,
          hint: 'In a mode with typed="strict", a pattern begins with the name of a global element.',
        });
      }
      default:
        return expr;
    }
  };
  return visit(pattern);
}

/** `/` or `//` at the start of a pattern. */
function isRoot(expr: Expr): boolean {
  if (expr.kind !== "path") return expr.kind === "root";
  return expr.base.kind === "root" && expr.body.kind === "step" && expr.body.axis === "descendant-or-self" &&
    expr.body.test.nodeKind === undefined;
}
