/**
 * Rewrites of path expressions into forms that visit fewer nodes, or need no sorting.
 * @module
 */
import { isNCName } from "../../base/names.ts";
import { rebuild } from "../../expr/build.ts";
import type { Expr, ExprOf } from "../../expr/expr.ts";
import { mapOperands, TESTED } from "../../expr/operands.ts";
import {
  depends,
  givesNodes,
  HAS_EFFECTS,
  isAtMostOne,
  isInDocumentOrder,
  isPositional,
  staticType,
} from "../../expr/properties.ts";
import { asCallOf, asRelativeStep, comparisonWith, literalItem, standardName } from "../../expr/recognize.ts";
import { CODEPOINT_COLLATION } from "../../values/compare/collation.ts";
import { ANY_ELEMENT, ANY_NODE } from "../../values/types/sequence_type.ts";
import { builtInCall, type Rewrite, rewrite } from "./rewrite.ts";

/** For `A//`, the path `A/descendant-or-self::node()` and its last step. */
function asDoubleSlash(expr: Expr): [ExprOf<"path">, ExprOf<"step">] | undefined {
  const step = expr.kind === "path" ? asRelativeStep(expr.body) : undefined;
  const isAll = step?.axis === "descendant-or-self" && step.test.nodeKind === undefined && step.predicates.length === 0;
  return isAll ? [expr as ExprOf<"path">, step] : undefined;
}

/** The steps of `x` or `(x | y)` on the descendant axis, if they are on the child axis and ignore position. */
function deepened(expr: Expr): Expr | undefined {
  if (expr.kind === "combine" && expr.operator === "union") {
    const left = deepened(expr.left);
    const right = deepened(expr.right);
    return left && right && rebuild(expr, { left, right });
  }
  const step = asRelativeStep(expr);
  const isDownward = step?.axis === "child" || step?.axis === "descendant";
  return isDownward && !step.predicates.some(isPositional) ? rebuild(step, { axis: "descendant" }) : undefined;
}

/** `A//x` → `A/descendant::x`, and `A//x[1]` → `A/descendant::x/../x[1]`: neither visits every node. */
const descendantScan = rewrite("descendant scan", ["path"], (expr) => {
  const [slashes, all] = asDoubleSlash(expr.base) ?? [];
  if (slashes === undefined || all === undefined) return undefined;
  const body = deepened(expr.body);
  if (body !== undefined) return rebuild(slashes, { body });
  const step = asRelativeStep(expr.body);
  if (step?.axis === "attribute") {
    return rebuild(expr, { base: rebuild(slashes, { body: rebuild(all, { test: ANY_ELEMENT }) }) });
  }
  if (step?.axis !== "child") return undefined;
  const candidates = rebuild(slashes, { body: rebuild(all, { axis: "descendant", test: step.test }) });
  const parents = rebuild(slashes, {
    base: candidates,
    body: rebuild(step, { axis: "parent", test: ANY_NODE, predicates: [] }),
  });
  return rebuild(expr, { base: parents });
});

/** Whether the planner may join the body of a path to the steps before it, which is better than any loop. */
function isNavigation({ kind }: Expr): boolean {
  return kind === "step" || kind === "path" || kind === "filter" || kind === "combine" || kind === "root" ||
    kind === "contextItem";
}

function asMap({ base, body, at }: ExprOf<"path">): Expr {
  return { kind: "map", at, base, body };
}

/** `A/string()` → `A ! string()`, where the result has no nodes, or has them in order already. */
const knownOrder = rewrite("order is known", ["path"], (expr) => {
  const needsNoSort = staticType(expr.body).item.kind === "atomic" ||
    (isAtMostOne(expr.base) && isInDocumentOrder(expr.body));
  return needsNoSort && !isNavigation(expr.body) ? asMap(expr) : undefined;
});

const IGNORE_ORDER = new Set(["exists", "empty", "boolean", "not"]);

/** `exists(A/f(.))` → `exists(A ! f(.))`, where neither order nor duplicates matter. */
const needlessOrder = rewrite("order is not needed", ["call", "if", "logical"], (expr) => {
  if (expr.kind === "call" && !IGNORE_ORDER.has(standardName(expr)!)) return undefined;
  const result = mapOperands(expr, (operand, usage) => {
    const isTested = expr.kind === "call" || usage & TESTED;
    return isTested && operand.kind === "path" && givesNodes(operand) && !isNavigation(operand.body)
      ? asMap(operand)
      : operand;
  });
  return result === expr ? undefined : result;
});

/** `(A/x)[P]` → `A/x[P]`, if `P` ignores position: the step then drops what fails before it gathers it. */
const predicateIntoStep = rewrite("predicate into step", ["filter"], ({ base, predicate }) => {
  const step = base.kind === "path" ? asRelativeStep(base.body) : base.kind === "step" ? base : undefined;
  if (step === undefined || isPositional(predicate) || step.predicates.some(isPositional)) return undefined;
  const narrowed = rebuild(step, { predicates: [...step.predicates, predicate] });
  return base.kind === "path" ? rebuild(base, { body: narrowed }) : narrowed;
});

/** `A/f(.) = "x"` → `exists(A[f(.) = "x"])`, which gathers no values, and which the kernel may be able to run. */
const comparisonIntoPredicate = rewrite("comparison into predicate", ["generalComparison"], (expr) => {
  const { left, right, at } = expr;
  if (left.kind !== "map" || right.kind !== "literal" || expr.context.xpath1 || !givesNodes(left.base)) {
    return undefined;
  }
  if (staticType(left.body).item.kind !== "atomic" || depends(left, HAS_EFFECTS)) return undefined;
  const predicate = rebuild(expr, { left: left.body });
  return builtInCall("exists", [{ kind: "filter", at, base: left.base, predicate }], at);
});

/** `*[local-name() = "a"]` → `*:a`, and `*[name() = "p:a"]` → `*:a[name() = "p:a"]` */
const nameIntoTest = rewrite("name into node test", ["step"], (step) => {
  const { test, predicates } = step;
  const isNamed = test.nodeKind === "element" || test.nodeKind === "attribute";
  if (predicates.length === 0 || !isNamed || test.local !== undefined) return undefined;
  const { subject, operator, other } = comparisonWith(readsOwnName, predicates[0]) ?? {};
  const name = literalItem(other);
  if (operator !== "eq" || typeof name !== "string") return undefined;
  if ((predicates[0] as ExprOf<"valueComparison">).context.collation !== CODEPOINT_COLLATION) return undefined;
  const isLocal = standardName(subject!) === "local-name";
  const local = isLocal ? name : name.slice(name.indexOf(":") + 1);
  return isNCName(local)
    ? rebuild(step, {
      test: { ...test, local, isLocalXmlOnly: local !== name },
      predicates: predicates.slice(isLocal ? 1 : 0),
    })
    : undefined;
});

function readsOwnName(expr: Expr): boolean {
  return (asCallOf("local-name", expr) ?? asCallOf("name", expr))?.args[0].kind === "contextItem";
}

export const pathRewrites: readonly Rewrite[] = [
  nameIntoTest,
  descendantScan,
  knownOrder,
  needlessOrder,
  predicateIntoStep,
  comparisonIntoPredicate,
];
