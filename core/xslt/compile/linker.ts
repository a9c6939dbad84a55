/**
 * Binding and type checking. Any component may refer to any other, so both wait until all have been lowered.
 * @module
 */
import { bind } from "../../compile/check/bind.ts";
import { checkDeclaration, typeCheck } from "../../compile/check/type_check.ts";
import { without } from "../../compile/link.ts";
import type { GlobalVariable, UserFunction } from "../../expr/declarations.ts";
import type { Expr, Variable } from "../../expr/expr.ts";
import { ANY_ITEM, type ItemType } from "../../values/types/sequence_type.ts";
import { deferred } from "../dialect/leniency.ts";
import { Body } from "../run/body.ts";

export class Linker {
  readonly #unbound: [UserFunction | GlobalVariable, Expr][] = [];
  readonly #unchecked: [Body, Expr, ItemType][] = [];

  constructor(private readonly globals: ReadonlyMap<string, GlobalVariable>, private readonly optimize: boolean) {}

  /** Code that can run once {@link link} has been called. `focus` is the type of its context item. */
  body(expr: Expr, variables: readonly Variable[] = [], focus: ItemType = ANY_ITEM): Body {
    const body = new Body(variables, this.optimize);
    this.#unchecked.push([body, expr, focus]);
    return body;
  }

  /** Gives a function its body or a variable its value, once {@link link} has bound that. */
  define(declaration: UserFunction | GlobalVariable, expr: Expr): void {
    this.#unbound.push([declaration, expr]);
  }

  /** Binds and type-checks all that has been lowered since the last call. With `isLenient`, errors wait for the run. */
  link(isLenient: boolean = false): void {
    const onUnknown = isLenient ? deferred : undefined;
    const { globals } = this;
    const declarations = this.#unbound.splice(0);
    for (const [declaration, expr] of declarations) {
      if ("kind" in declaration) declaration.body = bind(expr, globals, declaration.variables, onUnknown);
      else declaration.value = bind(expr, without(globals, declaration), [], onUnknown);
    }
    for (const [declaration] of declarations) checkDeclaration(declaration);
    for (const [body, expr, focus] of this.#unchecked.splice(0)) {
      body.checked = typeCheck(bind(expr, globals, body.variables, onUnknown), focus, !isLenient);
    }
  }
}
