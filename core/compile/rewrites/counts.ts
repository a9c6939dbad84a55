/**
 * Rewrites that avoid counting a whole sequence.
 * @module
 */
import type { Expr } from "../../expr/expr.ts";
import { depends, HAS_EFFECTS } from "../../expr/properties.ts";
import { asCallOf, comparisonWith, integerLiteral } from "../../expr/recognize.ts";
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

export const countRewrites: readonly Rewrite[] = [countToExists];
