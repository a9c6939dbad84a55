/**
 * The pass that keeps repeated work from being quadratic. Where an expression is evaluated again and again, in a loop
 * or in a function, it puts in the lookups of `lookups.ts` and `joins.ts`, and what `sources.ts` remembers.
 * @module
 */
import { rebuild } from "../../expr/build.ts";
import type { Expr, ExprOf, Kind, Variable } from "../../expr/expr.ts";
import { FOCUS, LOOP, mapOperands } from "../../expr/operands.ts";
import { picksByPosition } from "../../expr/position_bounds.ts";
import { holds, HOLDS_INVARIANT, isPositional, propertiesOf } from "../../expr/properties.ts";
import { joinedLoop } from "./joins.ts";
import { asLookup, callOnLookup, sampledSideways, sidewaysComparison } from "./lookups.ts";
import type { Optimizer } from "./rewrite.ts";
import { type PlaceInLoops, remembered, rememberingOperands, splitAtDocument } from "./sources.ts";

/** The loops around an expression. */
interface Surroundings {
  readonly loops: number;
  /** How many of them lie around the place where the focus is set. */
  readonly focusLoops: number;
  readonly isAmongSiblings: boolean;
}

export function useIndexes(body: Expr, { fired }: Optimizer, isFunction: boolean): Expr {
  /** The number of loops around the place where each variable is bound. */
  const loopsAt = new Map<Variable, number>();
  const indexed = new Set<Variable>();

  const placeOf = ({ loops, focusLoops, isAmongSiblings }: Surroundings): PlaceInLoops => {
    const isOutside = (boundAt: number): boolean => boundAt < loops || (isFunction && boundAt === 0);
    return {
      isInFunction: isFunction,
      hasSteadyFocus: isOutside(focusLoops),
      isSteady: (variable) => isOutside(loopsAt.get(variable) ?? 0),
      isAmongSiblings,
    };
  };

  const visitOperands = (expr: Expr, around: Surroundings, isRemembered: boolean): Expr =>
    mapOperands(expr, (operand, usage, bound) => {
      const loops = around.loops + (usage & LOOP ? 1 : 0);
      for (const variable of bound) loopsAt.set(variable, loops);
      const inner = !(usage & (LOOP | FOCUS)) ? around : {
        loops,
        focusLoops: usage & FOCUS ? loops : around.focusLoops,
        isAmongSiblings: expr.kind === "step" && expr.axis === "child",
      };
      // What runs once for each document needs help only in its own loops.
      const isOnce = isRemembered && loops === around.loops;
      const isPart = isPartOfSelection(operand, expr) && !((isFunction || loops > 0) && splitAtDocument(operand));
      return isOnce || isPart ? visitOperands(operand, inner, isOnce) : visit(operand, inner);
    });

  const visit = (given: Expr, around: Surroundings): Expr => {
    const isRepeated = around.loops > 0 || isFunction;
    if (propertiesOf(given).size === 1 || !(isRepeated || holds(given, HOLDS_INVARIANT))) return given;
    if (isRepeated && splitAtDocument(given) !== undefined) {
      fired?.add("once for each document");
      const whole = visitOperands(given, around, true);
      return remembered(whole, splitAtDocument(whole));
    }
    const visited = visitOperands(given, around, false);
    const isIndexed = visited.kind === "let" && visited.strategy === "lazily and remembered" &&
      indexed.has(visited.variable);
    const expr = isIndexed ? rebuild(visited, { strategy: "indexed" }) : visited;
    if (!isRepeated || !IMPROVABLE.has(expr.kind)) return expr;
    const place = placeOf(around);
    const lookup = withLookup(expr, place);
    if (lookup !== undefined) {
      fired?.add("index lookup");
      const source = sourceOfLookup(lookup);
      if (source?.kind === "variable") indexed.add(source.variable);
      return lookup;
    }
    const shared = rememberingOperands(expr, place);
    if (shared !== expr) fired?.add("once for each ancestor");
    return shared;
  };
  return visit(body, { loops: 0, focusLoops: 0, isAmongSiblings: false });
}

const IMPROVABLE: ReadonlySet<Kind> = new Set(
  ["step", "path", "filter", "combine", "generalComparison", "call", "let", "for", "quantified"],
);

function withLookup(expr: Expr, place: PlaceInLoops): Expr | undefined {
  switch (expr.kind) {
    case "generalComparison":
      return sidewaysComparison(expr, place);
    case "call":
      return callOnLookup(expr, place);
    case "for":
    case "quantified":
      return joinedLoop(expr, place);
    case "let":
      return sampledSideways(expr, place);
    case "filter":
      return asLookup(expr, place) ?? sampledSideways(expr, place);
    default:
      return asLookup(expr, place);
  }
}

/** Whether an operand is looked up only as a whole with its parent. The kernel takes such a step from all origins at once. */
function isPartOfSelection(operand: Expr, parent: Expr): boolean {
  if (parent.kind === "filter") return operand === parent.base && operand.kind === "filter" && !isPicked(operand);
  if (parent.kind !== "path" || operand !== parent.body) return false;
  return operand.kind === "step" && !operand.predicates.some(isPositional);
}

function isPicked({ predicate }: ExprOf<"filter">): boolean {
  return picksByPosition(predicate);
}

function sourceOfLookup(expr: Expr): Expr | undefined {
  return expr.kind === "filter" ? sourceOfLookup(expr.base) : expr.kind === "indexed" ? expr.source : undefined;
}
