/**
 * Chooses whether each `let` variable is evaluated eagerly or lazily.
 * @module
 */
import { rebuild } from "../../expr/build.ts";
import type { Expr, ExprOf, LetStrategy } from "../../expr/expr.ts";
import { LOOP, mapOperands, SEALED } from "../../expr/operands.ts";
import { depends, HAS_EFFECTS, holds, HOLDS_LET, propertiesOf } from "../../expr/properties.ts";
import { usesOf } from "./usage.ts";

/** Gives each `let` the evaluation strategy that suits the way in which its variable is used. */
export function chooseStrategies(given: Expr): Expr {
  if (!holds(given, HOLDS_LET)) return given;
  const expr = mapOperands(given, chooseStrategies);
  return expr.kind === "let" ? rebuild(expr, { strategy: strategyOf(expr) }) : expr;
}

function strategyOf({ variable, value, body }: ExprOf<"let">): LetStrategy {
  // Lazy variables that need one another are computed by recursion, so a long chain of them is computed in order.
  const LARGEST_LAZY_SCOPE = 1000;
  if (depends(value, HAS_EFFECTS) || propertiesOf(body).size > LARGEST_LAZY_SCOPE) return "at once";
  const { most, usage, always } = usesOf(variable, body);
  // A `try` must not catch the errors of the value, and a function may outlive the frame.
  if (always || usage & SEALED) return "at once";
  return most <= 1 && !(usage & LOOP) ? "lazily" : "lazily and remembered";
}
