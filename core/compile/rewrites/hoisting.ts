/**
 * `for $x in A return $x + sum(B)` → `let $s := sum(B) for $x in A return $x + $s`. What a loop does not depend on moves
 * out as far as what it does depend on allows. It is computed lazily, so it fails only if it would have been reached.
 * @module
 */
import { newVariable, reference } from "../../expr/build.ts";
import type { Expr, Variable } from "../../expr/expr.ts";
import { FOCUS, LOOP, mapOperands, SEALED } from "../../expr/operands.ts";
import {
  CREATES_NODES,
  HAS_EFFECTS,
  holds,
  HOLDS_INVARIANT,
  isAtMostOne,
  ON_FOCUS,
  propertiesOf,
  staticType,
} from "../../expr/properties.ts";
import { integerLiteral } from "../../expr/recognize.ts";
import type { Optimizer } from "./rewrite.ts";

/** An operand that brings a variable or a focus into scope, or that nothing may leave. */
interface Scope {
  /** The numbers of scopes and of loops around it. */
  readonly depth: number;
  readonly loops: number;
  /** The scopes that set its focus, and that nothing in it may leave. */
  focus: Scope;
  seal: Scope;
  /** What has been moved to its start. */
  hoisted?: [Variable, Expr][];
}

export function hoistInvariants(body: Expr, { fired }: Optimizer): Expr {
  if (!holds(body, HOLDS_INVARIANT)) return body;
  const homes = new Map<Variable, Scope>();

  const visit = (expr: Expr, scope: Scope): Expr => {
    const home = scope.loops > scope.seal.loops && isWorthHoisting(expr) ? homeOf(expr, scope) : scope;
    if (home.loops < scope.loops) {
      const variable = newVariable(undefined, staticType(expr));
      const value = visit(expr, home);
      (home.hoisted ??= []).push([variable, value]);
      fired?.add("hoisting");
      return reference(variable, expr.at);
    }
    return mapOperands(expr, (operand, usage, bound) => {
      if (!(usage & (LOOP | FOCUS | SEALED)) && bound.length === 0) return visit(operand, scope);
      const inner: Scope = {
        depth: scope.depth + 1,
        loops: scope.loops + (usage & LOOP ? 1 : 0),
        focus: scope.focus,
        seal: scope.seal,
      };
      if (usage & FOCUS) inner.focus = inner;
      if (usage & SEALED) inner.seal = inner;
      for (const variable of bound) homes.set(variable, inner);
      return enter(operand, inner);
    });
  };

  /** The outermost scope in which the expression has all that it needs. */
  const homeOf = (expr: Expr, scope: Scope): Scope => {
    const { depends, variables } = propertiesOf(expr);
    if (depends & (CREATES_NODES | HAS_EFFECTS)) return scope;
    const inner = (a: Scope, b: Scope = a): Scope => b.depth > a.depth ? b : a;
    return variables.reduce(
      (home, variable) => inner(home, homes.get(variable)),
      inner(scope.seal, depends & ON_FOCUS ? scope.focus : undefined),
    );
  };

  const enter = (expr: Expr, scope: Scope): Expr => {
    const result = visit(expr, scope);
    return (scope.hoisted ?? []).reduceRight<Expr>(
      (inner, [variable, value]) => ({
        kind: "let",
        at: expr.at,
        variable,
        value,
        body: inner,
        strategy: "lazily and remembered",
      }),
      result,
    );
  };

  const outermost = { depth: 0, loops: 0 } as Scope;
  outermost.focus = outermost.seal = outermost;
  return enter(body, outermost);
}

/** Reading a variable is no quicker than these. A tuple and a result must also stay where they are. */
function isWorthHoisting(expr: Expr): boolean {
  if (expr.kind === "check" && isAtMostOne(expr)) return isWorthHoisting(expr.operand);
  if (expr.kind === "filter" && integerLiteral(expr.predicate) === 1) return isWorthHoisting(expr.base);
  return expr.kind !== "tuple" && expr.kind !== "result" && (propertiesOf(expr).size > 1 || expr.kind === "call");
}
