/**
 * What a rewrite rule is, and how one is declared.
 * @module
 */
import type { Expr, ExprOf, Kind } from "../../expr/expr.ts";
import { BARE_CONTEXT } from "../../expr/static_context.ts";
import { BUILT_IN_FUNCTIONS } from "../../functions/mod.ts";
import type { Items } from "../../values/items.ts";
import { NS, QName } from "../../base/qname.ts";
import type { Span } from "../../base/source.ts";
import { callOf } from "../check/bind.ts";

/** What the optimizer needs from its caller. */
export interface Optimizer {
  /** The value of an expression that depends on nothing, unless it fails or takes too long. */
  evaluate(expr: Expr): Items | undefined;
  /** Takes the name of each rewrite that fires. */
  readonly fired?: Set<string>;
}

/**
 * A local rule. It sees an expression whose operands are already rewritten, and returns a replacement or `undefined`.
 * The replacement must raise no error that the expression would not.
 */
export interface Rewrite {
  readonly name: string;
  readonly kinds: readonly Kind[];
  apply(expr: Expr, optimizer: Optimizer): Expr | undefined;
}

export function rewrite<K extends Kind>(
  name: string,
  kinds: readonly K[],
  apply: (expr: ExprOf<K>, optimizer: Optimizer) => Expr | undefined,
): Rewrite {
  return { name, kinds, apply: apply as Rewrite["apply"] };
}

/** A call of a built-in `fn:` function, on arguments that already have the types that it wants. */
export function builtInCall(local: string, args: readonly Expr[], at: Span): Expr {
  return callOf(BUILT_IN_FUNCTIONS.bind(new QName(NS.fn, local), args.length)!, args, BARE_CONTEXT, at);
}
