/**
 * An expression tree as indented text, for `explain()`.
 * @module
 */
import { quote } from "../base/error.ts";
import { formatPath, formatStep } from "../tree/paths/format_program.ts";
import { isAtomic } from "../values/atomic/atomic.ts";
import { atomicToString } from "../values/atomic/lexical.ts";
import type { Item, Items } from "../values/items.ts";
import { describe } from "../values/types/matching.ts";
import { formatItemType, formatType } from "../values/types/sequence_type.ts";
import type { Expr, Variable } from "./expr.ts";
import { forEachOperand } from "./operands.ts";
import { staticType } from "./properties.ts";

/** One line for each expression, with its type; its operands follow, indented. */
export function printExpr(root: Expr, indent: string = ""): string {
  const lines: string[] = [];
  const unnamed: Variable[] = [];
  const nameOf = (variable: Variable): string => {
    if (variable.name !== undefined) return `$${variable.name.display}`;
    if (!unnamed.includes(variable)) unnamed.push(variable);
    return `$#${unnamed.indexOf(variable) + 1}`;
  };
  const visit = (expr: Expr, margin: string): void => {
    lines.push(`${margin}${label(expr, nameOf)}  as ${formatType(staticType(expr))}`);
    forEachOperand(expr, (operand) => visit(operand, `${margin}  `));
  };
  visit(root, indent);
  return lines.join("\n");
}

function label(expr: Expr, nameOf: (variable: Variable) => string): string {
  switch (expr.kind) {
    case "literal":
      return formatItems(expr.value);
    case "variable":
      return nameOf(expr.variable);
    case "global":
      return `$${expr.declaration.name.display}`;
    case "contextItem":
      return ".";
    case "step":
      return `step ${formatStep(expr.axis, expr.test)}`;
    case "kernel":
      return `kernel ${formatPath(expr.program.path)}`;
    case "let":
      return `let ${nameOf(expr.variable)} (${expr.strategy})`;
    case "for":
    case "window":
    case "remembered":
      return `${expr.kind} ${nameOf(expr.variable)}`;
    case "indexed": {
      const criteria = expr.alternatives.map((all) => all.map(({ operator }) => operator).join(" and ")).join(" or ");
      return `indexed ${nameOf(expr.variable)} (${[expr.gives, expr.axis, criteria].filter(Boolean).join(", ")})`;
    }
    case "quantified":
      return `${expr.quantifier} ${nameOf(expr.variable)}`;
    case "tuples":
      return `${expr.operation.kind} ${expr.variables.map(nameOf).join(", ")}`;
    case "function":
      return `function ${expr.name?.display ?? ""}(${expr.parameters.map(nameOf).join(", ")})`;
    case "call":
      return `${expr.definition.name.display}()`;
    case "instanceOf":
      return `instance of ${formatType(expr.type)}`;
    case "convert":
      return `convert to ${formatItemType(expr.target)}`;
    case "cast":
      return `${expr.castable ? "castable" : "cast"} as ${expr.target}`;
    case "leaf":
      return expr.nodeKind;
    case "update":
      return expr.operation;
    case "instruction":
      return expr.instruction.name;
    default:
      return "operator" in expr ? `${expr.kind} ${expr.operator}` : expr.kind;
  }
}

function formatItems(items: Items): string {
  const ITEMS_SHOWN = 5;
  const format = (item: Item): string =>
    typeof item === "string" ? quote(item) : isAtomic(item) ? atomicToString(item) : describe(item);
  const shown = [...items.slice(0, ITEMS_SHOWN)].map(format).join(", ");
  return items.length === 1 ? shown : `(${shown}${items.length > ITEMS_SHOWN ? `, … ${items.length} items` : ""})`;
}
