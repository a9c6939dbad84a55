/**
 * The pieces from which shorthand is rewritten as the kinds of the expression tree.
 * @module
 */
import type { Expr } from "../expr/expr.ts";
import { xs } from "../values/types/atomic_types.ts";
import { typeError } from "../values/types/conversion.ts";
import { optional, type SequenceType } from "../values/types/sequence_type.ts";
import type { Span } from "../base/source.ts";

/** An expression that lacks only the expression in its scope. */
export type Clause = (body: Expr) => Expr;

export const OPTIONAL_ATOMIC: SequenceType = optional(xs.anyAtomicType);

/** Puts each clause inside the one before it, and `body` inside the last. */
export function nest(clauses: readonly Clause[], body: Expr): Expr {
  for (let i = clauses.length - 1; i >= 0; i--) body = clauses[i](body);
  return body;
}

export function ifClause(condition: Expr, then: Expr, at: Span): Clause {
  return (otherwise) => ({ kind: "if", at, condition, then, otherwise });
}

export function atomizing(operand: Expr): Expr {
  return { kind: "atomize", at: operand.at, operand };
}

/** The operand atomized, which must leave at most one value. */
export function atomicKey(operand: Expr, subject: string): Expr {
  const purpose = typeError(subject);
  return { kind: "check", at: operand.at, operand: atomizing(operand), type: OPTIONAL_ATOMIC, purpose };
}

/**
 * Joins `terms[from]` to `terms[to]` by an associative operator, in order, in a tree of logarithmic depth.
 * `spans[i]` is the operator after `terms[i]`.
 */
export function balanced(
  operator: "or" | "and" | "union",
  terms: readonly Expr[],
  spans: readonly Span[],
  from = 0,
  to: number = terms.length - 1,
): Expr {
  if (from === to) return terms[from];
  const middle = (from + to) >> 1;
  const at = spans[middle];
  const left = balanced(operator, terms, spans, from, middle);
  const right = balanced(operator, terms, spans, middle + 1, to);
  if (operator === "union") return { kind: "combine", at, operator, left, right };
  return { kind: "logical", at, operator, left, right };
}

/** The depth of a {@link balanced} tree of so many terms. */
export function balancedDepth(terms: number): number {
  return 32 - Math.clz32(terms - 1);
}
