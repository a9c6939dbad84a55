import { letIn, newVariable, rebuild, reference } from "../../expr/build.ts";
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
import { isEmptyLiteral } from "../../expr/recognize.ts";
import { substitute, substituteContextItem, withFreshVariables } from "../../expr/substitute.ts";
import { ANY_ITEM, one } from "../../values/sequence_type.ts";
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

/** The most expressions that a key may have to be written out twice. */
const LARGEST_KEY = 16;

/** `let $y := E where C` → `where C let $y := E`. If `C` is an equality with `$y`, it gets its own `E`, for a join. */
const whereBeforeLet = rewrite("where before let", ["let"], (expr) => {
  const { variable, value } = expr;
  const where = asWhere(expr.body);
  if (where === undefined || depends(value, HAS_EFFECTS)) return undefined;
  let { condition } = where;
  if (uses(condition, variable)) {
    const { count, usage } = usesOf(variable, condition);
    const isEquality = (condition.kind === "generalComparison" || condition.kind === "valueComparison") &&
      condition.operator === "eq";
    if (!isEquality || count > 1 || usage & (LOOP | FOCUS | SEALED)) return undefined;
    if (propertiesOf(value).size > LARGEST_KEY || depends(value, CREATES_NODES | CALLS_OUT)) return undefined;
    condition = substitute(condition, variable, () => withFreshVariables(value));
  }
  return rebuild(where, { condition, then: rebuild(expr, { body: where.then }) });
});

/**
 * What `use` makes of `base[condition]`, with `.` for the variable, if the condition can be read that way. The context
 * item that the condition had becomes a variable.
 */
function filtering(base: Expr, variable: Variable, condition: Expr, use: (filter: Expr) => Expr): Expr | undefined {
  const { count, usage } = usesOf(variable, condition);
  if (count === 0 || usage & (FOCUS | SEALED) || depends(condition, ON_POSITION | ON_SIZE | HAS_EFFECTS)) {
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
    ({ at }) => ({ kind: "contextItem", at, itemType: staticType(base).item }),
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
  return filtering(expr.base, expr.variable, where.condition, (base) => rebuild(expr, { base, body: where.then }));
});

/** `some $x in E satisfies $x/a = 1` → `exists(E[a = 1])`, and `every` → `empty(E[not(…)])` */
const quantifierIntoPredicate = rewrite(
  "quantifier into predicate",
  ["quantified"],
  ({ quantifier, variable, base, condition, at }) => {
    if (!givesNodes(base)) return undefined;
    const isSome = quantifier === "some";
    const decisive = isSome ? condition : builtInCall("not", [condition], condition.at);
    return filtering(base, variable, decisive, (filter) => builtInCall(isSome ? "exists" : "empty", [filter], at));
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
