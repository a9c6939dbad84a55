/**
 * Rewrites that compute at compile time what is already known.
 * @module
 */
import { emptySequence, literal, rebuild } from "../../expr/build.ts";
import type { Expr } from "../../expr/expr.ts";
import { convertibleTypes } from "../../expr/inference.ts";
import { forEachOperand } from "../../expr/operands.ts";
import { MAY_WAIT, propertiesOf, staticType } from "../../expr/properties.ts";
import { isEmptyLiteral } from "../../expr/recognize.ts";
import { isItemSubtype, isSubtype, overlaps } from "../../values/types/subtyping.ts";
import { builtInCall, type Optimizer, type Rewrite, rewrite } from "./rewrite.ts";

/** `1 + 2` → `3`, and `upper-case("a")` → `"A"`. What fails is left to fail if it is reached. */
const foldConstants = rewrite("constant folding", [
  "sequence",
  "range",
  "arithmetic",
  "unary",
  "valueComparison",
  "generalComparison",
  "instanceOf",
  "check",
  "atomize",
  "typedValue",
  "convert",
  "cast",
  "call",
  "mapConstructor",
  "arrayConstructor",
  "lookup",
  "template",
  "filter",
], (expr, optimizer) => {
  if ((propertiesOf(expr).depends & ~MAY_WAIT) !== 0) return undefined;
  let isConstant = true;
  forEachOperand(expr, (operand) => isConstant &&= operand.kind === "literal");
  const value = isConstant ? optimizer.evaluate(expr) : undefined;
  return value && { kind: "literal", at: expr.at, value };
});

/** `if (true()) then A else B` → `A` */
const chooseBranch = rewrite("constant condition", ["if"], ({ condition, then, otherwise }, optimizer) => {
  const truth = truthOf(condition, optimizer);
  return truth === undefined ? undefined : truth ? then : otherwise;
});

/** `false() and B` → `false()`, and `true() and B` → `boolean(B)` */
const decideLogic = rewrite("constant condition", ["logical"], ({ operator, left, right, at }, optimizer) => {
  const decisive = operator === "or";
  const first = truthOf(left, optimizer);
  if (first !== undefined) {
    return first === decisive ? literal(decisive, at) : builtInCall("boolean", [right], right.at);
  }
  return truthOf(right, optimizer) === !decisive ? builtInCall("boolean", [left], left.at) : undefined;
});

function truthOf(expr: Expr, optimizer: Optimizer): boolean | undefined {
  if (expr.kind !== "literal") return undefined;
  return optimizer.evaluate(builtInCall("boolean", [expr], expr.at))?.at(0) as boolean | undefined;
}

/** `declare variable $n := 3; $n` → `3` */
const constantGlobal = rewrite(
  "constant variable",
  ["global"],
  ({ declaration: { external, value }, at }) =>
    !external && value?.kind === "literal" ? rebuild(value, { at }) : undefined,
);

/** `for $x in () return E` → `()` */
const dropEmptyLoop = rewrite(
  "empty loop",
  ["for", "map", "path", "filter"],
  (expr) =>
    isEmptyLiteral(expr.base) && !(expr.kind === "for" && expr.allowingEmpty) ? emptySequence(expr.at) : undefined,
);

/** `1 treat as xs:integer` → `1`: after inlining, a type may be known that was not. */
const dropNeedlessCheck = rewrite("needless check", ["check", "atomize", "typedValue", "convert"], (expr) => {
  const type = staticType(expr.operand);
  if (expr.kind === "check") return isSubtype(type, expr.type) ? expr.operand : undefined;
  if (expr.kind !== "convert") return type.item.kind === "atomic" ? expr.operand : undefined;
  const { target } = expr;
  if (target.kind !== "atomic") return undefined;
  const converts = !isItemSubtype(type.item, target) &&
    convertibleTypes(target).some((each) => overlaps(type.item, each));
  return converts ? undefined : expr.operand;
});

export const constantRewrites: readonly Rewrite[] = [
  dropNeedlessCheck,
  foldConstants,
  chooseBranch,
  decideLogic,
  constantGlobal,
  dropEmptyLoop,
];
