/**
 * XPath 1.0 proper, for the dialect "1.0" of XSLT. Its conversions become nodes of the tree. Where the static types
 * decide them, what remains is an ordinary expression, which the optimizer and the kernel know.
 * @module
 */
import { atomized, firstItem, mayHaveTypes } from "../../compile/check/coerce.ts";
import { rebuild } from "../../expr/build.ts";
import type { Expr, ExprOf } from "../../expr/expr.ts";
import { mapOperands } from "../../expr/operands.ts";
import { isAtMostOne, isTextual, staticType } from "../../expr/properties.ts";
import { integerLiteral, standardName } from "../../expr/recognize.ts";
import { BARE_CONTEXT, type StaticContext, type XPath1Rules } from "../../expr/static_context.ts";
import type { Builtin } from "../../functions/define.ts";
import { NODES_OR_STRING_1, NUMBER_1, STRING_1, SUM_1 } from "./xpath1_functions.ts";
import { type AtomicType, xs } from "../../values/types/atomic_types.ts";
import { one, type SequenceType } from "../../values/types/sequence_type.ts";
import { isSubtype, overlaps } from "../../values/types/subtyping.ts";
import { builtInCall } from "../../compile/rewrites/rewrite.ts";

/** The families of XPath 1.0's own types. Dates and the like keep the rules of the compatibility mode. */
const FAMILIES = ["string", "untypedAtomic", "anyURI", "boolean", "integer", "decimal", "float", "double", undefined];

export const XPATH_1: XPath1Rules = {
  functions: { string: STRING_1, number: NUMBER_1, sum: SUM_1 },
  call: xpath1Call,
  argument: xpath1Argument,
  arithmetic: xpath1Arithmetic,
  comparison: xpath1Comparison,
};

/** By this context the optimizer and the evaluator recognize the calls that are made here. */
const CONTEXT_OF_CALLS: StaticContext = { ...BARE_CONTEXT, dialect1: XPATH_1 };

function isOfLaterType(expr: Expr): boolean {
  const { item } = staticType(expr);
  return item.kind === "atomic" && !FAMILIES.includes(item.family);
}

function isOne(expr: Expr, type: AtomicType): boolean {
  return isSubtype(staticType(expr), one(type));
}

function mayBeDouble(expr: Expr): boolean {
  return overlaps(staticType(expr).item, xs.double);
}

function calling({ definition }: Builtin, arg: Expr): Expr {
  return { kind: "call", at: arg.at, definition, args: [arg], context: CONTEXT_OF_CALLS };
}

/** The first item, or its string if it may be a double: only those are written otherwise than in XPath 3.1. */
export function stringOperand(expr: Expr): Expr {
  return mayBeDouble(expr) ? calling(STRING_1, firstItem(expr)) : firstItem(expr);
}

/** The same for a place where all the nodes of a node-set count. */
export function nodesOrStringOperand(expr: Expr): Expr {
  return mayBeDouble(expr) ? calling(NODES_OR_STRING_1, expr) : expr;
}

export function numberOperand(expr: Expr): Expr {
  if (isOne(expr, xs.double)) return expr;
  if (!isOne(expr, xs.decimal)) return calling(NUMBER_1, firstItem(expr));
  const purpose = { code: "XPTY0004", subject: "A number" };
  return { kind: "convert", at: expr.at, operand: expr, target: xs.double, purpose };
}

function xpath1Argument(expr: Expr, type: SequenceType): Expr | undefined {
  const first = type.item === xs.string ? stringOperand(expr) : firstItem(expr);
  if (type.item === xs.double || type.item === xs.numeric) return numberOperand(first);
  return isSubtype(staticType(first), type) ? first : undefined;
}

/** The call that stands for one of a standard function, whose arguments are not yet converted. */
function xpath1Call(call: ExprOf<"call">): Expr {
  const [first, second] = call.args;
  switch (standardName(call)) {
    case "string":
      return mayBeDouble(first) ? stringOperand(first) : call;
    case "number":
      return numberOperand(first);
    case "sum":
      return integerLiteral(second) !== 0 || isOfLaterType(first) ? call : calling(SUM_1, first);
    case "concat":
      return rebuild(call, { args: call.args.map(stringOperand) });
    case "key":
      return rebuild(call, { args: call.args.with(1, nodesOrStringOperand(second)) });
    default:
      return call;
  }
}

/** Integers stay integers, which are not boxed, where doubles would give the same number. */
function keepsIntegers(expr: ExprOf<"arithmetic" | "unary">): boolean {
  const isNonZero = (operand: Expr): boolean => (integerLiteral(operand) ?? 0) !== 0;
  if (expr.kind === "unary") return isNonZero(expr.operand);
  const { operator, left, right } = expr;
  return isOne(left, xs.integer) && isOne(right, xs.integer) &&
    (operator === "+" || operator === "-" || operator === "idiv" || (operator === "mod" && isNonZero(right)));
}

function xpath1Arithmetic(expr: ExprOf<"arithmetic" | "unary">): Expr | undefined {
  if ((expr.kind === "unary" ? [expr.operand] : [expr.left, expr.right]).some(isOfLaterType)) return undefined;
  const plain = rebuild(expr, { context: ordinary(expr.context) });
  return keepsIntegers(expr) ? plain : mapOperands(plain, numberOperand);
}

/** XPath 1.0, section 3.4. Nodes that are compared as numbers, and operands of unknown type, are left to run time. */
function xpath1Comparison(expr: ExprOf<"generalComparison">): Expr {
  const { operator, context, at } = expr;
  const operands = [expr.left, expr.right];
  const plain = (convert: (operand: Expr) => Expr): Expr =>
    mapOperands(rebuild(expr, { context: ordinary(context) }), convert);
  const isNumber = (operand: Expr): boolean => isOne(operand, xs.double) || isOne(operand, xs.decimal);
  const isEquality = operator === "eq" || operator === "ne";
  if (operands.some((operand) => isOne(operand, xs.boolean))) {
    const truth = (operand: Expr): Expr => isOne(operand, xs.boolean) ? operand : builtInCall("boolean", [operand], at);
    return isEquality ? plain(truth) : expr;
  }
  if (operands.every((operand) => isOne(operand, xs.integer))) return plain((operand) => operand);
  if (isEquality && operands.every(isTextual)) {
    // Nodes that may have types do not always atomize to text.
    return operands.some((operand) => mayHaveTypes(operand, context.typed))
      ? expr
      : plain((operand) => atomized(operand, false));
  }
  if (isEquality && !operands.some(isNumber)) return expr;
  // No node and NaN both make a comparison false, except with `!=`.
  const isScalar = (operand: Expr): boolean =>
    isNumber(operand) || (isTextual(operand) && (operator === "ne" ? isOne(operand, xs.string) : isAtMostOne(operand)));
  return operands.every(isScalar) ? plain(numberOperand) : expr;
}

const ordinaryContexts = new WeakMap<StaticContext, StaticContext>();

/** The context without the compatibility mode. */
function ordinary(context: StaticContext): StaticContext {
  let plain = ordinaryContexts.get(context);
  if (plain === undefined) ordinaryContexts.set(context, plain = { ...context, xpath1: false, dialect1: undefined });
  return plain;
}
