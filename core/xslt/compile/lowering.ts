/**
 * From the attributes of an instruction to expressions.
 * @module
 */
import { recover } from "../../base/budget.ts";
import { fail, quote, XylemError } from "../../base/error.ts";
import type { Source } from "../../base/source.ts";
import { trimWhitespace } from "../../base/whitespace.ts";
import { emptySequence, literal } from "../../expr/build.ts";
import type { Expr } from "../../expr/expr.ts";
import type { StaticContext } from "../../expr/static_context.ts";
import { parseExpression, parseSequenceType } from "../../syntax/mod.ts";
import type { Item } from "../../values/items.ts";
import { ANY_ITEM, optional, type SequenceType } from "../../values/types/sequence_type.ts";
import type { StyleElement } from "../read/element.ts";
import { apply, computed } from "./expressions.ts";
import { type Scope, withCurrent } from "./scope.ts";
import { constantOf, parseValueTemplate } from "./value_templates.ts";

/** How an instruction becomes an expression. */
export type Lowering = (element: StyleElement, scope: Scope) => Expr;
export type Lowerings = Readonly<Record<string, Lowering>>;

/** Most expressions call no extension and none of the functions that read the scope, and need not be walked. */
export function adapted(expr: Expr, { text }: Source, { xpath1 }: StaticContext, scope: Scope): Expr {
  return /current|regex-group/.test(text) || (xpath1 && /(?:[^:]:|\})[^\s:(]+\s*\(/.test(text))
    ? withCurrent(expr, scope)
    : expr;
}

export function expression(element: StyleElement, attribute: string, scope: Scope): Expr {
  const source = element.source(attribute);
  return adapted(parseExpression(source, element.context, scope.compilation.limits), source, element.context, scope);
}

export function optionalExpression(element: StyleElement, attribute: string, scope: Scope): Expr | undefined {
  return element.has(attribute) ? expression(element, attribute, scope) : undefined;
}

export function valueTemplate(source: Source, element: StyleElement, scope: Scope): Expr {
  return parseValueTemplate(source, element.context, (expr) => adapted(expr, source, element.context, scope));
}

export function attributeTemplate(element: StyleElement, attribute: string, scope: Scope): Expr | undefined {
  return element.has(attribute) ? valueTemplate(element.source(attribute), element, scope) : undefined;
}

export function declaredType(element: StyleElement): SequenceType | undefined {
  const text = element.get("as");
  try {
    return text === undefined ? undefined : parseSequenceType(text, element.context);
  } catch (error) {
    if (!(error instanceof XylemError)) throw error;
    return element.fail(error.code, `In the type "${text}": ${error.description}`);
  }
}

/** A value template whose string is read by `parse`, which gives `undefined` for one that is not allowed. */
export function checkedTemplate(
  element: StyleElement,
  attribute: string,
  scope: Scope,
  parse: (text: string) => Item | undefined,
): Expr {
  const { at } = element;
  const template = attributeTemplate(element, attribute, scope);
  if (template === undefined) return emptySequence(at);
  const { isLenient } = element.settings;
  const read = (text: string): Item | undefined =>
    parse(trimWhitespace(text)) ??
      (isLenient ? recover : fail)("XTDE0030", `The attribute ${attribute} cannot be ${quote(text)}`);
  const constant = constantOf(template);
  if (constant !== undefined) {
    const item = parse(trimWhitespace(constant)) ??
      element.overlook("XTSE0020", `The attribute ${attribute} cannot be ${quote(constant)}`);
    return item === undefined ? emptySequence(at) : literal(item, at);
  }
  return apply(computed(attribute, optional(ANY_ITEM), (_, text: string) => read(text)), [template], at);
}

/** For {@link checkedTemplate}. */
export function allowing(pattern: RegExp): (text: string) => string | undefined {
  return (text) => pattern.test(text) ? text : undefined;
}

export const LANGUAGE = /^([a-zA-Z]{1,8}(-[a-zA-Z0-9]{1,8})*)?$/;
