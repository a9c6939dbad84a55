/**
 * What the compiler lets pass: the errors that XSLT 1.0 lets a processor recover from, and with the option `lenient`,
 * the slips that libxslt accepts.
 * @module
 */
import type { Span } from "../../base/source.ts";
import type { Expr } from "../../expr/expr.ts";
import { HAS_EFFECTS } from "../../expr/properties.ts";
import { isCatchable } from "../../run/errors.ts";
import { ANY_SEQUENCE } from "../../values/types/sequence_type.ts";
import { apply, computed } from "../compile/expressions.ts";
import type { StyleElement } from "../read/element.ts";

/** Makes a static error a dynamic one, which is raised if the expression is reached. */
export function deferred(error: unknown, at: Span): Expr {
  if (!isCatchable(error)) throw error;
  const raise = (): never => {
    throw error;
  };
  return apply(computed("error", ANY_SEQUENCE, raise, HAS_EFFECTS), [], at);
}

/** What `lower` makes of an element. If that is lenient, an error in it waits until it runs. */
export function deferringErrors(element: StyleElement, lower: () => Expr): Expr {
  if (element.fault !== undefined) return deferred(element.fault, element.at);
  if (!element.settings.isLenient) return lower();
  try {
    return lower();
  } catch (error) {
    return deferred(error, element.at);
  }
}
