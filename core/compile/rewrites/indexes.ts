/**
 * `for $p in A return $b/item[@id = $p]` → a lookup of `$p` in an index of `$b/item` on `@id`, which makes the loop a
 * hash join. It applies where the same items are filtered again and again: in a loop that they do not depend on, or in
 * a function.
 * @module
 */
import { newVariable, rebuild, reference } from "../../expr/build.ts";
import type { Expr, Variable } from "../../expr/expr.ts";
import { LOOP, mapOperands } from "../../expr/operands.ts";
import {
  CREATES_NODES,
  depends,
  HAS_EFFECTS,
  isPositional,
  ON_FOCUS,
  ON_ITEM,
  propertiesOf,
} from "../../expr/properties.ts";
import { comparisonWith } from "../../expr/recognize.ts";
import { substitute } from "../../expr/substitute.ts";
import { CODEPOINT_COLLATION } from "../../values/collation.ts";
import type { Optimizer } from "./rewrite.ts";

/** `base[predicates…]`, and the way to write `base[predicates[0]]…` for the first few of them. */
interface Selection {
  readonly predicates: readonly Expr[];
  with(predicates: readonly Expr[]): Expr;
}

export function useIndexes(body: Expr, { fired }: Optimizer, isFunction: boolean): Expr {
  /** The number of loops around the place where each variable is bound. */
  const loopsAt = new Map<Variable, number>();
  const indexed = new Set<Variable>();

  const visit = (expr: Expr, loops: number): Expr => {
    const isSteady = (variable: Variable): boolean => isFunction || (loopsAt.get(variable) ?? 0) < loops;
    const lookup = loops > 0 || isFunction
      ? asLookup(expr, isSteady, (operand) => visit(operand, loops + 1))
      : undefined;
    if (lookup !== undefined) {
      fired?.add("index lookup");
      if (lookup.source !== undefined) indexed.add(lookup.source);
      return lookup.expr;
    }
    const result = mapOperands(expr, (operand, usage, bound) => {
      const inner = loops + (usage & LOOP ? 1 : 0);
      for (const variable of bound) loopsAt.set(variable, inner);
      return visit(operand, inner);
    });
    const isLazy = result.kind === "let" && result.mode === "lazily and remembered";
    return isLazy && indexed.has(result.variable) ? rebuild(result, { mode: "indexed" }) : result;
  };
  return visit(body, 0);
}

/** `A and B` as a predicate is `[A][B]`. */
function conjuncts(predicate: Expr): Expr[] {
  const splits = predicate.kind === "logical" && predicate.operator === "and" && !isPositional(predicate.left) &&
    !isPositional(predicate.right);
  return splits ? [...conjuncts(predicate.left), ...conjuncts(predicate.right)] : [predicate];
}

function filterBy(base: Expr, predicates: readonly Expr[]): Expr {
  return predicates.reduce((inner, predicate) => ({ kind: "filter", at: predicate.at, base: inner, predicate }), base);
}

function asSelection(expr: Expr): Selection | undefined {
  if (expr.kind === "filter") {
    return {
      predicates: conjuncts(expr.predicate),
      with: (predicates) => filterBy(expr.base, predicates),
    };
  }
  const step = expr.kind === "path" && expr.body.kind === "step" && expr.body.origin.kind === "contextItem"
    ? expr.body
    : undefined;
  if (expr.kind !== "path" || step === undefined || step.predicates.length === 0) return undefined;
  return {
    predicates: step.predicates.flatMap(conjuncts),
    with: (predicates) => rebuild(expr, { body: rebuild(step, { predicates }) }),
  };
}

function isKey(expr: Expr): boolean {
  const { depends, variables } = propertiesOf(expr);
  return (depends & (ON_FOCUS | HAS_EFFECTS)) === ON_ITEM && variables.length === 0;
}

function asLookup(
  expr: Expr,
  isSteady: (variable: Variable) => boolean,
  visitPredicate: (predicate: Expr) => Expr,
): { expr: Expr; source: Variable | undefined } | undefined {
  const selection = asSelection(expr);
  if (selection === undefined) return undefined;
  const { predicates } = selection;
  for (const [i, predicate] of predicates.entries()) {
    if (predicate.kind !== "generalComparison" && predicate.kind !== "valueComparison") continue;
    const { subject: key, operator, other: probe } = comparisonWith(isKey, predicate) ?? {};
    if (operator !== "eq" || predicate.context.xpath1 || predicate.context.collation !== CODEPOINT_COLLATION) continue;
    if (depends(probe!, ON_FOCUS | HAS_EFFECTS) || propertiesOf(probe!).variables.length === 0) continue;
    const rest = predicates.slice(i + 1);
    // After a step, positions count among siblings, which an index of them all does not know.
    if (expr.kind === "path" && rest.some(isPositional)) continue;
    const base = selection.with(predicates.slice(0, i));
    const [source, ...others] = propertiesOf(base).variables;
    if (
      others.length > 0 || depends(base, ON_FOCUS | CREATES_NODES | HAS_EFFECTS) ||
      (source !== undefined && !isSteady(source))
    ) return undefined;
    const { at } = predicate;
    const variable = newVariable(undefined, source?.type);
    const fromSource = (each: Expr): Expr =>
      source === undefined ? each : substitute(each, source, () => reference(variable, at));
    const lookup: Expr = {
      kind: "indexed",
      at,
      source: source === undefined ? { kind: "literal", at, value: [] } : reference(source, at),
      variable,
      base: fromSource(base),
      key: key!,
      probe: probe!,
      general: predicate.kind === "generalComparison",
      plain: fromSource(selection.with(predicates.slice(0, i + 1))),
    };
    return { expr: filterBy(lookup, rest.map(visitPredicate)), source };
  }
  return undefined;
}
