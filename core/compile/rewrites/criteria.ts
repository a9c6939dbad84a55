/**
 * Reads predicates as the criteria of a search in an index: comparisons of a key, which depends only on the item, with
 * a probe, which does not depend on it.
 * @module
 */
import { contextItem } from "../../expr/build.ts";
import type { Criterion, Expr, ExprOf } from "../../expr/expr.ts";
import {
  CREATES_NODES,
  depends,
  HAS_EFFECTS,
  isPositional,
  ON_FOCUS,
  ON_ITEM,
  ON_POSITION,
  ON_SIZE,
  propertiesOf,
} from "../../expr/properties.ts";
import { comparisonKindOf, comparisonWith } from "../../expr/recognize.ts";
import { CODEPOINT_COLLATION } from "../../values/compare/collation.ts";
import type { ComparisonOperator } from "../../values/compare/compare.ts";
import { ANY_NODE } from "../../values/types/sequence_type.ts";
import { atomized } from "../check/coerce.ts";
import { builtInCall } from "./rewrite.ts";

/** `key operator probe` */
export interface KeyComparison extends Omit<Criterion, "key"> {
  readonly key: Expr;
  readonly probe: Expr;
}

/** The fields of an `indexed` expression that say what it looks for. */
export type Search = Pick<ExprOf<"indexed">, "keys" | "probes" | "alternatives">;

/** An index answers two comparisons of order at once: the ends of a range, or of an interval. */
const MOST_ORDERS = 2;
const MOST_ALTERNATIVES = 16;

function operandsOf(operator: "and" | "or", expr: Expr): Expr[] {
  const splits = expr.kind === "logical" && expr.operator === operator;
  return splits ? [expr.left, expr.right].flatMap((operand) => operandsOf(operator, operand)) : [expr];
}

/** `A and B` as a predicate is `[A][B]`. */
export function conjuncts(predicate: Expr): Expr[] {
  const parts = operandsOf("and", predicate);
  return parts.some(isPositional) ? [predicate] : parts;
}

export function hasVariables(expr: Expr): boolean {
  return propertiesOf(expr).variables.length > 0;
}

export function isKey(expr: Expr): boolean {
  return depends(expr, ON_ITEM | ON_POSITION) && !depends(expr, ON_SIZE | HAS_EFFECTS) && !hasVariables(expr);
}

/** The comparison of `key` with the other operand of `expr`, if an index can answer it. */
export function keyComparison(
  expr: Expr,
  operator: ComparisonOperator,
  key: Expr,
  probe: Expr,
): KeyComparison | undefined {
  if (expr.kind !== "generalComparison" && expr.kind !== "valueComparison") return undefined;
  if (operator === "ne" || expr.context.collation !== CODEPOINT_COLLATION || depends(expr, HAS_EFFECTS)) {
    return undefined;
  }
  const { typed } = expr.context;
  return { key: atomized(key, typed), probe: atomized(probe, typed), operator, rules: comparisonKindOf(expr) };
}

function identityOf(node: Expr): Expr {
  const item = contextItem(node.at, ANY_NODE);
  return { kind: "map", at: node.at, base: node, body: builtInCall("generate-id", [item], node.at) };
}

function asKeyComparison(expr: Expr): KeyComparison | undefined {
  if (expr.kind === "nodeComparison" && expr.operator === "is") {
    const [key, probe] = isKey(expr.left) ? [expr.left, expr.right] : [expr.right, expr.left];
    if (!isKey(key) || depends(probe, ON_FOCUS | HAS_EFFECTS) || depends(expr, CREATES_NODES)) return undefined;
    return { key: identityOf(key), probe: identityOf(probe), operator: "eq", rules: "value" };
  }
  const { subject, operator, other } = comparisonWith(isKey, expr) ?? {};
  return other === undefined || depends(other, ON_FOCUS) ? undefined : keyComparison(expr, operator!, subject!, other);
}

/** Those of the conditions that an index can answer together, with the equalities first. */
function answerable(conditions: readonly Expr[]): Map<Expr, KeyComparison> {
  const all = conditions.map((each) => [each, asKeyComparison(each)!] as const).filter(([, found]) => found);
  const orders = all.filter(([, { operator }]) => operator !== "eq");
  return new Map([...all.filter((each) => !orders.includes(each)), ...orders.slice(0, MOST_ORDERS)]);
}

export function searchFor(alternatives: readonly (readonly KeyComparison[])[]): Search {
  const all = alternatives.flat();
  return {
    keys: all.map(({ key }) => key),
    probes: all.map(({ probe }) => probe),
    alternatives: alternatives.map((comparisons) =>
      comparisons.map((each) => ({ key: all.indexOf(each), operator: each.operator, rules: each.rules }))
    ),
  };
}

/**
 * A search for the items that meet some of the conditions, and the conditions that are left to test on what it finds.
 * A condition without variables is the same from one search to the next, and is no reason for an index.
 */
export function searchAmong(conditions: readonly Expr[]): { search: Search; left: readonly Expr[] } | undefined {
  const varying = conditions.filter(hasVariables);
  const taken = answerable(varying);
  const together = { search: searchFor([[...taken.values()]]), left: conditions.filter((each) => !taken.has(each)) };
  if ([...taken.values()].some(({ operator }) => operator === "eq")) return together;
  for (const condition of varying) {
    const branches = operandsOf("or", condition).map((branch) => operandsOf("and", branch));
    if (branches.length === 1 || branches.length > MOST_ALTERNATIVES) continue;
    const found = branches.map(answerable);
    if (found.some(({ size }) => size === 0)) continue;
    const isAnswered = found.every(({ size }, i) => size === branches[i].length);
    const left = conditions.filter((each) => each !== condition || !isAnswered);
    return { search: searchFor(found.map((each) => [...each.values()])), left };
  }
  return taken.size > 0 ? together : undefined;
}
