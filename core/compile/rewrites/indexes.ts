/**
 * `for $p in A return $b/item[@id = $p]` → a lookup of `$p` in an index of `$b/item` on `@id`, which makes the loop a
 * hash join. It applies where the same items are filtered again and again: in a loop that they do not depend on, or in
 * a function.
 * @module
 */
import { emptySequence, newVariable, rebuild, reference } from "../../expr/build.ts";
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
  staticType,
} from "../../expr/properties.ts";
import { comparisonWith } from "../../expr/recognize.ts";
import { substitute } from "../../expr/substitute.ts";
import type { Axis } from "../../tree/axes.ts";
import { CODEPOINT_COLLATION } from "../../values/compare/collation.ts";
import { rememberingByAncestor, type Split, splitAtAncestor } from "./ancestors.ts";
import type { Optimizer } from "./rewrite.ts";

/** `base[predicates…]`, and the way to write `base[predicates[0]]…` for the first few of them. */
interface Selection {
  readonly predicates: readonly Expr[];
  /** The axis along which positions count, if it is a step. */
  readonly axis?: Axis;
  with(predicates: readonly Expr[]): Expr;
}

export function useIndexes(body: Expr, { fired }: Optimizer, isFunction: boolean): Expr {
  /** The number of loops around the place where each variable is bound. */
  const loopsAt = new Map<Variable, number>();
  const indexed = new Set<Variable>();

  const visit = (expr: Expr, loops: number): Expr => {
    const isSteady = (variable: Variable): boolean => isFunction || (loopsAt.get(variable) ?? 0) < loops;
    const isRepeated = loops > 0 || isFunction;
    const lookup = isRepeated ? asLookup(expr, isSteady, (operand) => visit(operand, loops + 1)) : undefined;
    if (lookup !== undefined) {
      fired?.add("index lookup");
      if (lookup.source !== undefined) indexed.add(lookup.source);
      return lookup.expr;
    }
    const shared = isRepeated ? rememberingByAncestor(expr) : expr;
    if (shared !== expr) fired?.add("once for each ancestor");
    if (shared.kind === "remembered") return shared;
    const result = mapOperands(shared, (operand, usage, bound) => {
      if (operand.kind === "remembered") return operand;
      const inner = loops + (usage & LOOP ? 1 : 0);
      for (const variable of bound) loopsAt.set(variable, inner);
      return visit(operand, inner);
    });
    const isLazy = result.kind === "let" && result.strategy === "lazily and remembered";
    return isLazy && indexed.has(result.variable) ? rebuild(result, { strategy: "indexed" }) : result;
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
    axis: step.axis,
    with: (predicates) => rebuild(expr, { body: rebuild(step, { predicates }) }),
  };
}

function isKey(expr: Expr): boolean {
  const { depends, variables } = propertiesOf(expr);
  return (depends & (ON_FOCUS | HAS_EFFECTS)) === ON_ITEM && variables.length === 0;
}

/** What the items to be searched depend on, if that stays the same from one search to the next. */
function splitAtSource(base: Expr, isSteady: (variable: Variable) => boolean): Split | undefined {
  if (depends(base, CREATES_NODES | HAS_EFFECTS)) return undefined;
  const { at } = base;
  const [variable, ...others] = propertiesOf(base).variables;
  if (others.length > 0 || depends(base, ON_FOCUS) || (variable !== undefined && !isSteady(variable))) {
    return splitAtAncestor(base);
  }
  return variable === undefined
    ? { source: emptySequence(at), from: () => base }
    : { source: reference(variable, at), from: (source) => substitute(base, variable, () => source) };
}

/** `key = probe`, where the key depends only on the item, and the probe changes from one search to the next. */
function asEquality(predicate: Expr): { key: Expr; probe: Expr; general: boolean } | undefined {
  if (predicate.kind !== "generalComparison" && predicate.kind !== "valueComparison") return undefined;
  const { subject: key, operator, other: probe } = comparisonWith(isKey, predicate) ?? {};
  if (operator !== "eq" || predicate.context.xpath1 || predicate.context.collation !== CODEPOINT_COLLATION) {
    return undefined;
  }
  if (depends(probe!, ON_FOCUS | HAS_EFFECTS) || propertiesOf(probe!).variables.length === 0) return undefined;
  return { key: key!, probe: probe!, general: predicate.kind === "generalComparison" };
}

function asLookup(
  expr: Expr,
  isSteady: (variable: Variable) => boolean,
  visitPredicate: (predicate: Expr) => Expr,
): { expr: Expr; source: Variable | undefined } | undefined {
  const selection = asSelection(expr);
  if (selection === undefined) return undefined;
  const { predicates } = selection;
  const equalities = predicates.filter(asEquality);
  const index = predicates.indexOf(
    equalities.find((each) => !propertiesOf(each).variables.every(isSteady)) ?? equalities[0],
  );
  if (index < 0) return undefined;
  // A predicate that changes from one search to the next is left until after the lookup.
  const changes = (predicate: Expr): boolean => propertiesOf(predicate).variables.length > 0;
  const fixed = predicates.findIndex(changes);
  const postponed = predicates.slice(fixed, index);
  if (postponed.some((predicate) => isPositional(predicate) || depends(predicate, HAS_EFFECTS))) return undefined;
  const rest = [...postponed, ...predicates.slice(index + 1)];
  const countsSiblings = selection.axis !== undefined && rest.some(isPositional);
  if (countsSiblings && selection.axis !== "child") return undefined;
  const split = splitAtSource(selection.with(predicates.slice(0, fixed)), isSteady);
  if (split === undefined) return undefined;
  const { source } = split;
  const { at } = predicates[index];
  const variable = newVariable(undefined, staticType(source));
  const base = split.from(reference(variable, at));
  const after = rest.map(visitPredicate);
  const lookup: Expr = {
    kind: "indexed",
    at,
    source,
    variable,
    base,
    ...asEquality(predicates[index])!,
    plain: filterBy(base, predicates.slice(fixed, index + 1)),
    predicates: countsSiblings ? after : [],
  };
  return {
    expr: filterBy(lookup, countsSiblings ? [] : after),
    source: source.kind === "variable" ? source.variable : undefined,
  };
}
