/**
 * Where an updating expression may stand (XQuery Update 3.0, section 2.2). The operand table marks the places.
 * @module
 */
import type { Expr } from "../../expr/expr.ts";
import { forEachOperand, MAY_UPDATE } from "../../expr/operands.ts";
import { fail } from "../../base/error.ts";
import { NS } from "../../base/qname.ts";

/** A vacuous expression is sure to give nothing, so it can stand beside either of the others. */
type Category = "updating" | "simple" | "vacuous";

/** Checks a bound expression that may be of any category. */
export function isUpdating(expr: Expr): boolean {
  return categorize(expr) === "updating";
}

export function requireSimple(expr: Expr, hint: string = "Use copy … modify … return to get a changed copy."): void {
  if (isUpdating(expr)) fail("XUST0001", "An updating expression cannot stand here", { at: expr.at, hint });
}

export function checkFunctionBody(body: Expr, updating: boolean | undefined): void {
  if (updating) requireUpdating(body, "The body of an updating function");
  else requireSimple(body, "Mark the function %updating.");
}

function requireUpdating(expr: Expr, subject: string): void {
  if (categorize(expr) === "simple") fail("XUST0002", `${subject} must be an updating expression`, { at: expr.at });
}

function categorize(expr: Expr): Category {
  if (expr.kind === "function") {
    checkFunctionBody(expr.body, expr.updating);
    return "simple";
  }
  if (expr.kind === "modify") {
    const { variables, sources, change, body } = expr;
    for (const operand of [...sources, body]) requireSimple(operand);
    // `transform with` has no name for its copy, and makes it the focus of the change.
    requireUpdating(change.kind === "map" && variables[0].name === undefined ? change.body : change, "A modify clause");
    return "simple";
  }
  const branches: Partial<Record<Category, Expr>> = {};
  forEachOperand(expr, (operand, usage) => {
    if (usage & MAY_UPDATE) branches[categorize(operand)] = operand;
    else requireSimple(operand);
  });
  const { updating, simple, vacuous } = branches;
  if (updating && simple) {
    fail("XUST0001", "An expression that gives a value cannot stand beside one that updates", { at: simple.at });
  }
  return updating ? "updating" : simple ? "simple" : vacuous ? "vacuous" : ownCategory(expr);
}

function ownCategory(expr: Expr): Category {
  switch (expr.kind) {
    case "update":
      return "updating";
    case "literal":
      return expr.value.length === 0 ? "vacuous" : "simple";
    case "dynamicCall":
      return expr.updating ? "updating" : "simple";
    case "call": {
      const { name, updating } = expr.definition;
      return updating ? "updating" : name.uri === NS.fn && name.local === "error" ? "vacuous" : "simple";
    }
    default:
      return "simple";
  }
}
