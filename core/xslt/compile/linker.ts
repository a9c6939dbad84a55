/**
 * When code is lowered, bound and type-checked. Any component may refer to any other, so binding waits until all have
 * been declared. In a lazy compilation, each piece of code goes through all three when a run first reaches it.
 * @module
 */
import { deferIf } from "../../base/defer.ts";
import { bind } from "../../compile/check/bind.ts";
import { checkDeclaration, typeCheck } from "../../compile/check/type_check.ts";
import { without } from "../../compile/link.ts";
import { type Globals, type GlobalVariable, setCode, type UserFunction } from "../../expr/declarations.ts";
import type { Expr, Variable } from "../../expr/expr.ts";
import type { StaticContext } from "../../expr/static_context.ts";
import { ANY_ITEM, type ItemType } from "../../values/types/sequence_type.ts";
import { deferred } from "../dialect/leniency.ts";
import { Body } from "../run/body.ts";

/** What a linker needs to know of its compilation. The last two are settled once the principal module is open. */
interface LinkerSettings {
  readonly context: StaticContext;
  readonly isLazy: boolean;
  readonly isLenient: boolean;
}

export class Linker {
  readonly #unbound: [UserFunction | GlobalVariable, Expr][] = [];
  readonly #unchecked: (() => Expr)[] = [];

  constructor(
    private readonly globals: ReadonlyMap<string, GlobalVariable>,
    private readonly settings: LinkerSettings,
  ) {}

  /** Does `work` now, or if the compilation is lazy, when its result is first asked for. */
  whenReached<Result extends object>(work: () => Result): () => Result {
    return deferIf(this.settings.isLazy, work);
  }

  /** Code that can run once it has been linked. `focus` is the type of its context item. */
  body(lower: () => Expr, variables: readonly Variable[] = [], focus: ItemType = ANY_ITEM): Body {
    const { isLazy, context } = this.settings;
    const check = (): Expr => typeCheck(this.#bind(lower(), this.globals, variables), context, focus, !isLazy);
    const checked = deferIf(true, check);
    if (!isLazy) this.#unchecked.push(checked);
    const body = new Body(checked, variables, context.optimize);
    // Only code that can be reached without a context item takes one of any type.
    body.hasItem = focus.kind === "node";
    return body;
  }

  /** Gives a function its body or a variable its value, once it has been linked. */
  define(declaration: UserFunction | GlobalVariable, lower: () => Expr): void {
    if (!this.settings.isLazy) return void this.#unbound.push([declaration, lower()]);
    declaration.load = () => {
      try {
        return this.#bindDeclaration(declaration, lower());
      } catch (error) {
        if (!this.settings.isLenient) throw error;
        return deferred(error, declaration.at);
      }
    };
  }

  /**
   * Binds and type-checks all that has been lowered since the last call, in packages that refer to each other.
   * Checking a call checks its function, so all are bound first.
   */
  static linkTogether(linkers: readonly Linker[]): void {
    const declarations = linkers.flatMap((linker) =>
      linker.#unbound.splice(0).map(([declaration, expr]) => {
        setCode(declaration, linker.#bindDeclaration(declaration, expr));
        return declaration;
      })
    );
    for (const declaration of declarations) checkDeclaration(declaration);
    // Each body is lowered only now, so that its unchecked tree is garbage while young. That may add further bodies.
    for (const linker of linkers) {
      for (const check of linker.#unchecked) check();
      linker.#unchecked.length = 0;
    }
  }

  #bindDeclaration(declaration: UserFunction | GlobalVariable, expr: Expr): Expr {
    return "kind" in declaration
      ? this.#bind(expr, this.globals, declaration.variables)
      : this.#bind(expr, without(this.globals, declaration), []);
  }

  #bind(expr: Expr, globals: Globals, variables: readonly Variable[]): Expr {
    return bind(expr, globals, variables, this.settings.isLenient ? deferred : undefined);
  }
}
