/**
 * Rewrites of loops, which test conditions as early as possible and turn them into predicates.
 * @module
 */
import { contextItem, emptySequence, letIn, newVariable, rebuild, reference } from "../../expr/build.ts";
import type { Expr, ExprOf, Variable } from "../../expr/expr.ts";
import { FOCUS, LOOP, SEALED } from "../../expr/operands.ts";
import {
  CALLS_OUT,
  CREATES_NODES,
  depends,
  givesNodes,
  HAS_EFFECTS,
  isPositional,
  ON_FOCUS,
  ON_POSITION,
  ON_SIZE,
  propertiesOf,
  staticType,
  uses,
} from "../../expr/properties.ts";
import { isEmptyLiteral, standardName } from "../../expr/recognize.ts";
import { substitute, substituteContextItem, withFreshVariables } from "../../expr/substitute.ts";
import { xs } from "../../values/types/atomic_types.ts";
import { ANY_ITEM, one } from "../../values/types/sequence_type.ts";
import { isSubtype } from "../../values/types/subtyping.ts";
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

function isEquality(expr: Expr): boolean {
  return (expr.kind === "generalComparison" || expr.kind === "valueComparison") && expr.operator === "eq";
}

/** Whether it is small and cheap enough to be written out twice. */
function isRepeatable(expr: Expr): boolean {
  const LARGEST_REPEATED = 32;
  return propertiesOf(expr).size <= LARGEST_REPEATED && !depends(expr, CREATES_NODES | CALLS_OUT | HAS_EFFECTS);
}

/** `let $y := E where C` → `where C let $y := E`. If `C` is an equality with `$y`, it gets its own `E`, for a join. */
const whereBeforeLet = rewrite("where before let", ["let"], (expr) => {
  const { variable, value } = expr;
  const where = asWhere(expr.body);
  if (where === undefined || depends(value, HAS_EFFECTS)) return undefined;
  let { condition } = where;
  if (uses(condition, variable)) {
    const { count, usage } = usesOf(variable, condition);
    if (!isEquality(condition) || count > 1 || usage & (LOOP | FOCUS | SEALED)) return undefined;
    if (!isRepeatable(value)) return undefined;
    condition = substitute(condition, variable, () => withFreshVariables(value));
  }
  return rebuild(where, { condition, then: rebuild(expr, { body: where.then }) });
});

/**
 * `for $z in E where A = B` → `where exists(E) where A = B for $z in E`, so that the loops around it can be joined. The
 * first `where` keeps the equality from failing where it would not have been reached.
 */
const whereBeforeFor = rewrite("where before for", ["for"], (expr) => {
  const { variable, position, base, at } = expr;
  const where = asWhere(expr.body);
  if (where === undefined || !isEquality(where.condition) || !isRepeatable(base)) return undefined;
  const { variables } = propertiesOf(where.condition);
  if (variables.length === 0 || variables.some((each) => each === variable || each === position)) return undefined;
  const moved = rebuild(where, { then: rebuild(expr, { body: where.then }) });
  if (expr.allowingEmpty) return moved;
  return rebuild(where, { condition: builtInCall("exists", [withFreshVariables(base)], at), then: moved });
});

/**
 * What `use` makes of `base[condition]`, with `.` for the variable, if the condition can be read that way. The context
 * item that the condition had becomes a variable.
 */
function filtering(base: Expr, variable: Variable, condition: Expr, use: (filter: Expr) => Expr): Expr | undefined {
  if (usesOf(variable, condition).usage & (FOCUS | SEALED) || depends(condition, ON_POSITION | ON_SIZE | HAS_EFFECTS)) {
    return undefined;
  }
  const { at } = condition;
  const outer = newVariable(undefined, one(ANY_ITEM));
  let outerItem: Expr | undefined;
  const unfocused = substituteContextItem(condition, (item) => {
    outer.type = staticType(outerItem = item);
    return reference(outer, item.at);
  });
  if (depends(unfocused, ON_FOCUS) || usesOf(outer, unfocused).usage & SEALED) return undefined;
  const test = substitute(
    unfocused,
    variable,
    ({ at }) => contextItem(at, staticType(base).item),
  );
  const result = use({
    kind: "filter",
    at,
    base,
    predicate: isPositional(test) ? builtInCall("boolean", [test], test.at) : test,
  });
  return outerItem === undefined ? result : letIn(outer, outerItem, result, at);
}

/** `for $x in E where $x/a = 1` → `for $x in E[a = 1]` */
const whereIntoPredicate = rewrite("where into predicate", ["for"], (expr) => {
  const where = asWhere(expr.body);
  if (where === undefined || expr.position !== undefined || expr.allowingEmpty) return undefined;
  // One that does not use the variable moves only to let the next one through.
  if (!uses(where.condition, expr.variable) && asWhere(where.then) === undefined) return undefined;
  return filtering(expr.base, expr.variable, where.condition, (base) => rebuild(expr, { base, body: where.then }));
});

/** `some $x in E satisfies $x/a = 1` → `exists(E[a = 1])`, and `every` → `empty(E[not(…)])` */
const quantifierIntoPredicate = rewrite(
  "quantifier into predicate",
  ["quantified"],
  ({ quantifier, variable, base, condition, at }) => {
    if (!givesNodes(base) || !uses(condition, variable)) return undefined;
    const isSome = quantifier === "some";
    const decisive = isSome ? condition : builtInCall("not", [condition], condition.at);
    return filtering(base, variable, decisive, (filter) => builtInCall(isSome ? "exists" : "empty", [filter], at));
  },
);

/** `filter(E, function($x) { C })` → `for $x in E where C return $x`, and likewise `for-each`. */
const functionIntoLoop = rewrite("function into loop", ["call"], (expr) => {
  const name = standardName(expr);
  if (name !== "filter" && name !== "for-each") return undefined;
  const { at, args: [base, given] } = expr;
  let inline = given;
  while (inline.kind === "check" || inline.kind === "convert") inline = inline.operand;
  if (inline.kind !== "function" || inline.updating || inline.parameters.length !== 1) return undefined;
  const { parameters: [parameter], body } = inline;
  const type = one(staticType(base).item);
  // The call must have nothing to convert, and the body must not find the focus of the loop.
  if (!isSubtype(type, parameter.type) || parameter.type.item.kind === "function" || depends(body, ON_FOCUS)) return;
  if (name === "filter" && !isSubtype(staticType(body), one(xs.boolean))) return undefined;
  const variable = { ...parameter, type };
  const value = withFreshVariables(body, new Map([[parameter, variable]]));
  const kept: Expr = { kind: "if", at, condition: value, then: reference(variable, at), otherwise: emptySequence(at) };
  return { kind: "for", at, variable, allowingEmpty: false, base, body: name === "filter" ? kept : value };
});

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
  whereBeforeFor,
  whereIntoPredicate,
  quantifierIntoPredicate,
  functionIntoLoop,
  dropIdentityLoop,
];
