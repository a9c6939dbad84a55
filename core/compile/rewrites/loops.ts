import { rebuild } from "../../expr/build.ts";
import type { Expr, ExprOf, Variable } from "../../expr/expr.ts";
import { FOCUS, SEALED } from "../../expr/operands.ts";
import { depends, givesNodes, HAS_EFFECTS, isPositional, ON_FOCUS, staticType, uses } from "../../expr/properties.ts";
import { isEmptyLiteral } from "../../expr/recognize.ts";
import { substitute } from "../../expr/substitute.ts";
import { builtInCall, type Rewrite, rewrite } from "./rewrite.ts";
import { usesOf } from "./usage.ts";

/** A `where` clause, as the parser leaves it. */
function asWhere(expr: Expr): ExprOf<"if"> | undefined {
  return expr.kind === "if" && isEmptyLiteral(expr.otherwise) && !depends(expr.condition, HAS_EFFECTS)
    ? expr
    : undefined;
}

/** `where A and B` → `where A where B`, so that each can move by itself. */
const splitWhere = rewrite("split where", ["if"], (expr) => {
  const { condition } = expr;
  if (asWhere(expr) === undefined || condition.kind !== "logical" || condition.operator !== "and") return undefined;
  return rebuild(expr, { condition: condition.left, then: rebuild(expr, { condition: condition.right }) });
});

/** `let $y := E where C` → `where C let $y := E`, if `C` has no `$y` */
const whereBeforeLet = rewrite("where before let", ["let"], (expr) => {
  const where = asWhere(expr.body);
  if (where === undefined || uses(where.condition, expr.variable) || depends(expr.value, HAS_EFFECTS)) return undefined;
  return rebuild(where, { then: rebuild(expr, { body: where.then }) });
});

/** `base[condition]`, with `.` for the variable, if the condition can be read that way. */
function filtered(base: Expr, variable: Variable, condition: Expr): Expr | undefined {
  const { count, usage } = usesOf(variable, condition);
  if (count === 0 || usage & (FOCUS | SEALED) || depends(condition, ON_FOCUS | HAS_EFFECTS)) return undefined;
  const test = substitute(
    condition,
    variable,
    ({ at }) => ({ kind: "contextItem", at, itemType: staticType(base).item }),
  );
  return {
    kind: "filter",
    at: condition.at,
    base,
    predicate: isPositional(test) ? builtInCall("boolean", [test], test.at) : test,
  };
}

/** `for $x in E where $x/a = 1` → `for $x in E[a = 1]` */
const whereIntoPredicate = rewrite("where into predicate", ["for"], (expr) => {
  const where = asWhere(expr.body);
  if (where === undefined || expr.position !== undefined || expr.allowingEmpty) return undefined;
  const base = filtered(expr.base, expr.variable, where.condition);
  return base && rebuild(expr, { base, body: where.then });
});

/** `some $x in E satisfies $x/a = 1` → `exists(E[a = 1])`, and `every` → `empty(E[not(…)])` */
const quantifierIntoPredicate = rewrite(
  "quantifier into predicate",
  ["quantified"],
  ({ quantifier, variable, base, condition, at }) => {
    if (!givesNodes(base)) return undefined;
    const decisive = filtered(
      base,
      variable,
      quantifier === "some" ? condition : builtInCall("not", [condition], condition.at),
    );
    return decisive && builtInCall(quantifier === "some" ? "exists" : "empty", [decisive], at);
  },
);

/** `for $x in E return $x` → `E`, and `E ! .` → `E` */
const dropIdentityLoop = rewrite("identity loop", ["for", "map"], (expr) => {
  const { body } = expr;
  const isIdentity = expr.kind === "map"
    ? body.kind === "contextItem"
    : body.kind === "variable" && body.variable === expr.variable;
  return isIdentity ? expr.base : undefined;
});

export const loopRewrites: readonly Rewrite[] = [
  splitWhere,
  whereBeforeLet,
  whereIntoPredicate,
  quantifierIntoPredicate,
  dropIdentityLoop,
];
