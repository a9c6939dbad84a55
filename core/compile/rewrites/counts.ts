/**
 * Rewrites that avoid counting a whole sequence.
 * @module
 */
import { literal, rebuild } from "../../expr/build.ts";
import type { Expr } from "../../expr/expr.ts";
import { depends, HAS_EFFECTS, staticType, uses } from "../../expr/properties.ts";
import { asCallOf, comparisonWith, integerLiteral } from "../../expr/recognize.ts";
import { ONE } from "../../values/types/sequence_type.ts";
import { builtInCall, type Rewrite, rewrite } from "./rewrite.ts";

const TESTS: Readonly<Record<string, string>> = {
  "gt 0": "exists",
  "ge 1": "exists",
  "ne 0": "exists",
  "eq 0": "empty",
  "lt 1": "empty",
  "le 0": "empty",
};

const isCount = (expr: Expr): boolean => asCallOf("count", expr) !== undefined;

/** `count(E) > 0` → `exists(E)`, which stops at the first item. */
const countToExists = rewrite("count into existence test", ["generalComparison", "valueComparison"], (expr) => {
  const comparison = comparisonWith(isCount, expr);
  if (comparison === undefined || depends(expr, HAS_EFFECTS)) return undefined;
  const test = TESTS[`${comparison.operator} ${integerLiteral(comparison.other)}`];
  return test === undefined ? undefined : builtInCall(test, asCallOf("count", comparison.subject)!.args, expr.at);
});

/**
 * `count(for $x in E return 1)` → `count(E)`, and `count(for $x in E return B[P])` → `sum(for $x in E return
 * count(B[P]))`. An index can count the matches of a join without listing them.
 */
const countIntoLoop = rewrite("count into loop", ["call"], (expr) => {
  const loop = asCallOf("count", expr)?.args[0];
  if (loop?.kind !== "for" || loop.allowingEmpty || depends(loop, HAS_EFFECTS)) return;
  // A range takes no memory however long it is, and a list of counts would.
  if (staticType(loop.base).item.kind === "atomic") return undefined;
  const { body, at } = loop;
  const isTrivial = (body.kind === "literal" || body.kind === "variable") && staticType(body).occurs === ONE;
  if (isTrivial) return rebuild(expr, { args: [loop.base] });
  const items = body.kind === "for" ? body.base : body;
  const last = items.kind === "path" ? items.body : items;
  const predicates = last.kind === "step" ? last.predicates : last.kind === "filter" ? [last.predicate] : [];
  if (!predicates.some((predicate) => uses(predicate, loop.variable))) return undefined;
  return builtInCall("sum", [rebuild(loop, { body: rebuild(expr, { args: [body] }) }), literal(0, at)], at);
});

export const countRewrites: readonly Rewrite[] = [countToExists, countIntoLoop];
