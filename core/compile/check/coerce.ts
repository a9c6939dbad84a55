/**
 * The run-time checks and conversions that the type checker inserts where it cannot prove them needless.
 * @module
 */
import { fail } from "../../base/error.ts";
import { literal, standardCall } from "../../expr/build.ts";
import type { Expr } from "../../expr/expr.ts";
import { convertibleTypes } from "../../expr/inference.ts";
import { givesNodes, isAtMostOne, staticType } from "../../expr/properties.ts";
import type { StaticContext } from "../../expr/static_context.ts";
import { BUILT_IN_FUNCTIONS } from "../../functions/mod.ts";
import { xs } from "../../values/types/atomic_types.ts";
import { needsConversion, type Purpose } from "../../values/types/conversion.ts";
import { ANY_ITEM, formatType, MANY, type SequenceType, ZERO, ZERO_OR_MORE } from "../../values/types/sequence_type.ts";
import { isItemSubtype, isSubtype, overlaps } from "../../values/types/subtyping.ts";
import { bind, NO_GLOBALS } from "./bind.ts";

/** `typed` is that of the static context, here and below. */
export function atomized(expr: Expr, typed: boolean | undefined): Expr {
  if (staticType(expr).item.kind === "atomic") return expr;
  return { kind: mayHaveTypes(expr, typed) ? "typedValue" : "atomize", at: expr.at, operand: expr };
}

/** Whether the value may hold an element or attribute that has a type. */
export function mayHaveTypes(expr: Expr, typed: boolean | undefined): boolean {
  if (!typed) return false;
  const { item } = staticType(expr);
  return item.kind !== "node" || (item.nodeKind ?? "element") === "element" || item.nodeKind === "attribute";
}

export function firstItem(expr: Expr): Expr {
  return isAtMostOne(expr) ? expr : { kind: "filter", at: expr.at, base: expr, predicate: literal(1, expr.at) };
}

/**
 * An expression that must match a type as it is. With `certain`, it is evaluated whenever its function or query is,
 * and a check that no value could pass is reported now.
 */
export function checked(expr: Expr, type: SequenceType, purpose: Purpose, certain: boolean): Expr {
  const actual = staticType(expr);
  if (isSubtype(actual, type)) return expr;
  const occurs = actual.occurs & type.occurs;
  if (
    certain && purpose.code.startsWith("XPTY") &&
    (occurs === 0 || (!(occurs & ZERO) && !overlaps(actual.item, type.item)))
  ) {
    fail(purpose.code, `${purpose.subject} must be ${formatType(type)}, but is ${formatType(actual)}`, { at: expr.at });
  }
  return { kind: "check", at: expr.at, operand: expr, type, purpose };
}

/** An expression under the function conversion rules. */
export function converted(
  expr: Expr,
  type: SequenceType,
  purpose: Purpose,
  certain: boolean,
  typed: boolean | undefined,
): Expr {
  const target = type.item;
  const needsCoercion = target.kind === "function" && needsConversion(target);
  if (!needsCoercion && isSubtype(staticType(expr), type)) return expr;
  let operand = expr;
  if (target.kind === "atomic") {
    // An untyped node gives one value, so the number of nodes can be checked first, and no sequence of values is made.
    if (givesNodes(expr) && type.occurs !== ZERO_OR_MORE && !mayHaveTypes(expr, typed)) {
      operand = checked(expr, { item: ANY_ITEM, occurs: type.occurs }, purpose, false);
    }
    operand = atomized(operand, typed);
  }
  const { item } = staticType(operand);
  const converts = target.kind === "atomic"
    ? needsConversion(target) && !isItemSubtype(item, target) &&
      convertibleTypes(target).some((each) => overlaps(item, each))
    : needsCoercion && overlaps(item, target);
  if (converts) operand = { kind: "convert", at: expr.at, operand, target, purpose };
  return checked(operand, type, purpose, certain);
}

/** What XPath 1.0 compatibility mode does to an argument first (XPath 3.1, section 3.1.5.2). */
export function compatible(expr: Expr, type: SequenceType, context: StaticContext): Expr {
  if (type.occurs & MANY || isSubtype(staticType(expr), type)) return expr;
  const { at } = expr;
  const own = context.dialect1?.argument(expr, type);
  if (own !== undefined) return own;
  const first = firstItem(expr);
  // `xs:numeric` counts as `xs:double`, or `round("1.5")` would not give what it does in XPath 1.0.
  if (type.item !== xs.string && type.item !== xs.double && type.item !== xs.numeric) return first;
  const standard = { ...context, functions: BUILT_IN_FUNCTIONS, xpath1: false };
  const call = type.item === xs.string ? standardCall("string", [first], standard, at) : standardCall(
    "number",
    [{ kind: "filter", at, base: atomized(first, context.typed), predicate: literal(1, at) }],
    standard,
    at,
  );
  return bind(call, NO_GLOBALS);
}
