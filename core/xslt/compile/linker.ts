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

  /** Code that can run once it has been linked. `focus` is the type of its context item. */
  body(expr: Expr, variables: readonly Variable[] = [], focus: ItemType = ANY_ITEM): Body {
    const body = new Body(variables, this.optimize);
    this.#unchecked.push([body, expr, focus]);
    return body;
  }

  /** Gives a function its body or a variable its value, once it has been linked. */
  define(declaration: UserFunction | GlobalVariable, expr: Expr): void {
    this.#unbound.push([declaration, expr]);
  }

  /**
   * Binds and type-checks all that has been lowered since the last call, in packages that refer to each other.
   * Checking a call checks its function, so all are bound first. With `isLenient`, errors wait for the run.
   */
  static linkTogether(linkers: readonly Linker[], isLenient: boolean = false): void {
    const onUnknown = isLenient ? deferred : undefined;
    const declarations = linkers.flatMap((linker) => linker.#bindDeclarations(onUnknown));
    for (const declaration of declarations) checkDeclaration(declaration);
    for (const linker of linkers) linker.#checkBodies(onUnknown);
  }

  #bindDeclarations(onUnknown: typeof deferred | undefined): (UserFunction | GlobalVariable)[] {
    const { globals } = this;
    return this.#unbound.splice(0).map(([declaration, expr]) => {
      if ("kind" in declaration) declaration.body = bind(expr, globals, declaration.variables, onUnknown);
      else declaration.value = bind(expr, without(globals, declaration), [], onUnknown);
      return declaration;
    });
  }

  #checkBodies(onUnknown: typeof deferred | undefined): void {
    for (const [body, expr, focus] of this.#unchecked.splice(0)) {
      body.checked = typeCheck(bind(expr, this.globals, body.variables, onUnknown), focus, onUnknown === undefined);
    }
  }
}
