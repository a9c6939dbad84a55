/**
 * Short ways to make the expressions that parsers and rewrites make most.
 * @module
 */
import type { Item } from "../values/items.ts";
import { NS, QName } from "../base/qname.ts";
import { ANY_ITEM, ANY_SEQUENCE, type ItemType, type SequenceType } from "../values/types/sequence_type.ts";
import type { Span } from "../base/source.ts";
import type { Expr, Variable } from "./expr.ts";
import type { StaticContext } from "./static_context.ts";

/** The value of the literal that stands for a native function's argument whose default, `()`, applies. */
export const OMITTED: readonly Item[] = [];

export function newVariable(name?: QName, declared?: SequenceType): Variable {
  return { name, declared, type: declared ?? ANY_SEQUENCE };
}

export function literal(item: Item, at: Span): Expr {
  return { kind: "literal", at, value: [item] };
}

export function emptySequence(at: Span): Expr {
  return { kind: "literal", at, value: [] };
}

export function contextItem(at: Span, itemType: ItemType = ANY_ITEM): Expr {
  return { kind: "contextItem", at, itemType };
}

export function reference(variable: Variable, at: Span): Expr {
  return { kind: "variable", at, variable };
}

export function letIn(variable: Variable, value: Expr, body: Expr, at: Span): Expr {
  return { kind: "let", at, variable, value, body, strategy: "at once" };
}

/** A call, not yet bound, of a function in the `fn` namespace. */
export function standardCall(local: string, args: readonly Expr[], context: StaticContext, at: Span): Expr {
  return { kind: "namedCall", at, name: new QName(NS.fn, local), args, keywords: [], context };
}

/** A copy of an expression with some fields changed. */
export function rebuild<E extends Expr>(expr: E, changes: Partial<E>): E {
  return forgetProperties(Object.assign({ ...expr }, changes));
}

/** For a copy that differs from its original. */
export function forgetProperties<E extends Expr>(copy: E): E {
  if (copy.properties !== undefined) copy.properties = undefined;
  return copy;
}
