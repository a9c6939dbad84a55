/**
 * How instructions convert the values of their expressions in the dialect "1.0". The type checker replaces each
 * conversion with what the operand's type leaves of it, which for nodes and strings is nothing.
 * @module
 */
import type { Expr } from "../../expr/expr.ts";
import type { StaticContext } from "../../expr/static_context.ts";
import { apply, first, instruction, type InstructionExpr } from "../compile/expressions.ts";
import type { StyleElement } from "../read/element.ts";
import { nodesOrStringOperand, numberOperand, stringOperand } from "./xpath1.ts";

function conversion(name: string, convert: (operand: Expr) => Expr): (operand: Expr) => Expr {
  const row = instruction({ name, check: ({ operands }: InstructionExpr) => convert(operands[0]) });
  return (operand) => apply(row, [operand], operand.at);
}

const asFirstString = conversion("string", stringOperand);
const asNodesOrString = conversion("nodes or string", nodesOrStringOperand);
const asNumber = conversion("number", numberOperand);

/** What a backwards compatible instruction makes a string of: the first item. */
export function firstForString(expr: Expr, { dialect1 }: StaticContext): Expr {
  return dialect1 ? asFirstString(expr) : first(expr);
}

/** For `xsl:copy-of` and the `use` of a key, which take the string of anything but nodes. */
export function nodesOrString(expr: Expr, { dialect1 }: StaticContext): Expr {
  return dialect1 ? asNodesOrString(expr) : expr;
}

/** The key of a backwards compatible `xsl:sort`. */
export function sortKey(expr: Expr, element: StyleElement): Expr {
  const { context } = element;
  return context.dialect1 && element.token("data-type") === "number" ? asNumber(expr) : firstForString(expr, context);
}
