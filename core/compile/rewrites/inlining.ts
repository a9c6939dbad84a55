/**
 * Rewrites that drop unused variables, and inline variables and small functions.
 * @module
 */
import { letIn, rebuild } from "../../expr/build.ts";
import type { UserFunction } from "../../expr/declarations.ts";
import type { Expr, Variable } from "../../expr/expr.ts";
import { FOCUS, forEachOperand, LOOP, SEALED } from "../../expr/operands.ts";
import { CALLS_OUT, depends, HAS_EFFECTS, ON_FOCUS, propertiesOf, staticType, uses } from "../../expr/properties.ts";
import { substitute, withFreshVariables } from "../../expr/substitute.ts";
import { type Rewrite, rewrite } from "./rewrite.ts";
import { usesOf } from "./usage.ts";

/** `let $x := E return B`, where `B` has no `$x` → `B` */
const removeUnused = rewrite(
  "unused variable",
  ["let"],
  ({ variable, value, body }) => uses(body, variable) || depends(value, HAS_EFFECTS) ? undefined : body,
);

/** `let $x := E return f($x)` → `f(E)`, for a constant, or a value that is needed in one place, once. */
const inlineVariable = rewrite("inline variable", ["let"], ({ variable, value, body }) => {
  // The most expressions that a body may have for a variable to be moved into it, which bounds the depth of the tree.
  const LARGEST_HOST = 400;
  if (propertiesOf(body).size + propertiesOf(value).size > LARGEST_HOST) return undefined;
  if (value.kind !== "literal" && value.kind !== "variable") {
    const { count, usage } = usesOf(variable, body);
    if (count > 1 || usage & (LOOP | SEALED | FOCUS) || depends(value, HAS_EFFECTS)) return undefined;
  }
  return substitute(
    body,
    variable,
    ({ at }) => value.kind === "literal" || value.kind === "variable" ? rebuild(value, { at }) : value,
  );
});

/** `local:twice(E)` → `let $n := E return $n * 2`, for a small function that is not recursive. */
const inlineFunction = rewrite("inline function", ["call"], ({ definition, args, at }) => {
  const LARGEST_INLINED = 60;
  if (definition.kind !== "user" || inlinedSize(definition, LARGEST_INLINED) > LARGEST_INLINED) return undefined;
  const renamed = new Map<Variable, Variable>(
    definition.variables.map((each, i) => [each, { ...each, type: staticType(args[i]) }]),
  );
  const body = withFreshVariables(definition.body!, renamed);
  return definition.variables.reduceRight(
    (inner, variable, i) => letIn(renamed.get(variable)!, args[i], inner, at),
    body,
  );
});

/** The size of the body with what it calls, or anything past `room`. Recursion is sure to use the room up. */
function inlinedSize({ body, memo, inferred }: UserFunction, room: number): number {
  // A body that asks for the focus must fail, not find the caller's.
  if (body === undefined || memo || inferred === undefined || depends(body, ON_FOCUS)) return Infinity;
  let size = propertiesOf(body).size;
  const addCallees = (expr: Expr): void => {
    if (size > room || !depends(expr, CALLS_OUT)) return;
    if (expr.kind === "call" && expr.definition.kind === "user") size += inlinedSize(expr.definition, room - size);
    forEachOperand(expr, addCallees);
  };
  addCallees(body);
  return size;
}

export const inliningRewrites: readonly Rewrite[] = [removeUnused, inlineVariable, inlineFunction];
