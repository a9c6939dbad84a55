/**
 * Tests for common shapes of expression, such as a call of a standard function or an integer literal.
 * @module
 */
import { NS } from "../base/qname.ts";
import type { ComparisonOperator } from "../values/compare/compare.ts";
import type { Item } from "../values/items.ts";
import type { ComparisonKind, Expr, ExprOf } from "./expr.ts";
import type { XPath1Rules } from "./static_context.ts";

/** The local name of the built-in `fn:` function that the expression calls, if it is such a call. */
export function standardName(expr: Expr): string | undefined {
  if (expr.kind !== "call") return undefined;
  const { kind, name } = expr.definition;
  return kind === "native" && name.uri === NS.fn ? name.local : undefined;
}

/** The call, if the expression calls that built-in `fn:` function. */
export function asCallOf(local: string, expr: Expr): ExprOf<"call"> | undefined {
  return standardName(expr) === local ? expr as ExprOf<"call"> : undefined;
}

/** Whether it is `/` or a call of `root()`. */
export function isRoot(expr: Expr): boolean {
  return expr.kind === "root" || standardName(expr) === "root";
}

/** The call, if it is one that the dialect "1.0" made of `string()`, `number()` or `sum()`. */
export function asXPath1CallOf(name: keyof XPath1Rules["functions"], expr: Expr): ExprOf<"call"> | undefined {
  return expr.kind === "call" && expr.definition === expr.context.dialect1?.functions[name].definition
    ? expr
    : undefined;
}

/** The value of an expression that is a literal of one item. */
export function literalItem(expr: Expr | undefined): Item | undefined {
  return expr?.kind === "literal" && expr.value.length === 1 ? expr.value.at(0) : undefined;
}

/** The value of an expression that is one small integer. */
export function integerLiteral(expr: Expr): number | undefined {
  const item = literalItem(expr);
  return typeof item === "number" ? item : undefined;
}

export function isEmptyLiteral(expr: Expr): boolean {
  return expr.kind === "literal" && expr.value.length === 0;
}

/** A step from the context item. */
export function asRelativeStep(expr: Expr): ExprOf<"step"> | undefined {
  return expr.kind === "step" && expr.origin.kind === "contextItem" ? expr : undefined;
}

export function comparisonKindOf({ kind, context }: ExprOf<"valueComparison" | "generalComparison">): ComparisonKind {
  return kind === "valueComparison"
    ? "value"
    : !context.xpath1
    ? "general"
    : context.dialect1
    ? "xpath1"
    : "compatible";
}

/** The operator that says the same with the operands swapped. */
export const MIRRORED: Readonly<Record<ComparisonOperator, ComparisonOperator>> = {
  eq: "eq",
  ne: "ne",
  lt: "gt",
  le: "ge",
  gt: "lt",
  ge: "le",
};

/** A value or general comparison, read as `subject operator other`, whichever side the subject is on. */
export function comparisonWith(
  isSubject: (operand: Expr) => boolean,
  expr: Expr,
): { subject: Expr; operator: ComparisonOperator; other: Expr } | undefined {
  if (expr.kind !== "valueComparison" && expr.kind !== "generalComparison") return undefined;
  const { left, operator, right } = expr;
  if (isSubject(left)) return { subject: left, operator, other: right };
  return isSubject(right) ? { subject: right, operator: MIRRORED[operator], other: left } : undefined;
}
