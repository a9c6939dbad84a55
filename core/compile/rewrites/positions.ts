/**
 * Rewrites for expressions that keep only some positions of a sequence, and so can stop early.
 * @module
 */
import { literal, rebuild } from "../../expr/build.ts";
import type { Expr } from "../../expr/expr.ts";
import { mapOperands, TAIL } from "../../expr/operands.ts";
import { depends, HAS_EFFECTS, staticType } from "../../expr/properties.ts";
import { asCallOf, comparisonWith, integerLiteral, standardName } from "../../expr/recognize.ts";
import { partialSort } from "../../functions/sequences/sorting.ts";
import { double, Typed } from "../../values/atomic/atomic.ts";
import { xs } from "../../values/types/atomic_types.ts";
import { IntegerRange } from "../../values/range.ts";
import { typeError } from "../../values/types/conversion.ts";
import { one } from "../../values/types/sequence_type.ts";
import { isSubtype } from "../../values/types/subtyping.ts";
import { builtInCall, type Rewrite, rewrite } from "./rewrite.ts";

const INTEGER = one(xs.integer);
const isPosition = ({ kind }: Expr): boolean => kind === "position";

/** `E[position() = N]` → `E[N]` */
const positionEquals = rewrite("positional predicate", ["filter", "step"], (expr) => {
  const result = mapOperands(expr, (operand) => {
    const isPredicate = operand !== (expr.kind === "filter" ? expr.base : expr.origin);
    const comparison = isPredicate ? comparisonWith(isPosition, operand) : undefined;
    return comparison?.operator === "eq" && isSubtype(staticType(comparison.other), INTEGER)
      ? comparison.other
      : operand;
  });
  return result === expr ? undefined : result;
});

/** The first and last positions that a predicate keeps, where constants say so. */
function boundsOf(predicate: Expr): [number, number] | undefined {
  if (predicate.kind === "logical" && predicate.operator === "and") {
    const a = boundsOf(predicate.left);
    const b = boundsOf(predicate.right);
    return a && b && [Math.max(a[0], b[0]), Math.min(a[1], b[1])];
  }
  const { operator, other } = comparisonWith(isPosition, predicate) ?? {};
  if (
    operator === "eq" && other?.kind === "literal" && other.value instanceof IntegerRange &&
    predicate.kind === "generalComparison"
  ) {
    return [Number(other.value.first), Number(other.value.first) + other.value.length - 1];
  }
  const bound = other && integerLiteral(other);
  if (bound === undefined || operator === "ne") return undefined;
  const first = operator === "gt" ? bound + 1 : operator === "ge" || operator === "eq" ? bound : 1;
  return [first, operator === "lt" ? bound - 1 : operator === "le" || operator === "eq" ? bound : Infinity];
}

/** `E[position() <= 10]` → `subsequence(E, 1, 10)`, which looks at no other item. */
const positionRange = rewrite("range predicate", ["filter"], ({ base, predicate, at }) => {
  const number = (value: number): Expr => literal(double(value), at);
  const [from, last] = boundsOf(predicate) ?? [];
  if (from !== undefined && last !== undefined) {
    const first = Math.max(from, 1);
    return builtInCall("subsequence", [base, number(first), number(last - first + 1)], at);
  }
  // With a bound that is computed, the same needs one that cannot fail: the predicate of an empty base is never run.
  const { operator, other } = comparisonWith(isPosition, predicate) ?? {};
  if (other?.kind !== "variable" || !isSubtype(staticType(other), INTEGER)) return undefined;
  const bound: Expr = {
    kind: "convert",
    at,
    operand: other,
    target: xs.double,
    purpose: typeError("A position"),
  };
  if (operator === "ge") return builtInCall("subsequence", [base, bound], at);
  const start = operator === "le" ? 1 : operator === "lt" ? 0 : undefined;
  return start === undefined ? undefined : builtInCall("subsequence", [base, number(start), bound], at);
});

/** The input of an expression that takes only the start of it, and how many items that is, if it is known. */
function prefixOf(expr: Expr): { input: Expr; length: number | undefined } | undefined {
  if (expr.kind === "filter") {
    const length = integerLiteral(expr.predicate);
    return length === undefined ? undefined : { input: expr.base, length };
  }
  const name = standardName(expr);
  if (expr.kind !== "call" || (name !== "head" && name !== "subsequence")) return undefined;
  const [input, ...bounds] = expr.args;
  if (name === "head") return { input, length: 1 };
  const [first, count] = bounds.map((bound) => {
    const item = bound.kind === "literal" ? bound.value.at(0) ?? double(Infinity) : undefined;
    return item instanceof Typed ? Math.round(item.value as number) : undefined;
  });
  if (count === Infinity) return undefined;
  return { input, length: first === undefined || count === undefined ? undefined : first + count - 1 };
}

/** The expression with its sort made to find only the `length` items that come first. */
function sortingPartly(expr: Expr, length: number | undefined, fromEnd: boolean): Expr | undefined {
  if (expr.kind === "tuples") {
    const { operation } = expr;
    const applies = operation.kind === "order" && !operation.incremental && !fromEnd;
    return applies ? rebuild(expr, { operation: { ...operation, incremental: true } }) : undefined;
  }
  if (expr.kind === "call" && length !== undefined) {
    if (asCallOf("sort", expr)) return rebuild(expr, { definition: partialSort(expr.definition, length, fromEnd) });
    const inner = asCallOf("reverse", expr) && sortingPartly(expr.args[0], length, !fromEnd);
    return inner && rebuild(expr, { args: [inner] });
  }
  const result = mapOperands(
    expr,
    (operand, usage) => (usage & TAIL && sortingPartly(operand, length, fromEnd)) || operand,
  );
  return result === expr ? undefined : result;
}

/** `sort(E)[1]`, and `subsequence(for … order by …, 1, 10)`: a heap gives the first few without sorting the rest. */
const topK = rewrite("top k", ["filter", "call"], (expr) => {
  const fromEnd = expr.kind === "filter" && expr.predicate.kind === "last";
  const prefix = fromEnd ? { input: expr.base, length: 1 } : prefixOf(expr);
  const input = prefix && !depends(expr, HAS_EFFECTS) ? sortingPartly(prefix.input, prefix.length, fromEnd) : undefined;
  return input && mapOperands(expr, (operand) => operand === prefix!.input ? input : operand);
});

export const positionRewrites: readonly Rewrite[] = [positionEquals, positionRange, topK];
