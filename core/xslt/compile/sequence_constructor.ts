/**
 * Sequence constructors, and the variables in them.
 * @module
 */
import { emptySequence, letIn, literal, newVariable } from "../../expr/build.ts";
import type { Expr } from "../../expr/expr.ts";
import { CREATES_NODES } from "../../expr/properties.ts";
import type { Frame } from "../../run/code.ts";
import { TextDocument } from "../../run/construct/text_document.ts";
import { one } from "../../values/types/sequence_type.ts";
import { deferringErrors } from "../dialect/leniency.ts";
import { DOCUMENT } from "../match/pattern_paths.ts";
import { type Child, isElement, StyleElement } from "../read/element.ts";
import { apply, coerce, computed, raise, sequence, textNode } from "./expressions.ts";
import { declaredType, expression, valueTemplate } from "./lowering.ts";
import { inner, type Scope, temporary } from "./scope.ts";
import { joinedText } from "./value_templates.ts";

/** The expression for some children of `parent`, by default all. */
export function sequenceConstructor(parent: StyleElement, scope: Scope, all: readonly Child[] = parent.children): Expr {
  const { at } = parent;
  const children = withoutFallbacks(all);
  const isConditional = children.some((child) => isElement(child, "on-empty") || isElement(child, "on-non-empty"));
  const before = inner(scope);
  const lowered = children.map((child, i) => {
    if (!(child instanceof StyleElement)) return textNode(textOf(child, parent, before), parent);
    if (child.kind === "on-empty" && i < children.length - 1) child.fail("XTSE0010", `${child.name} must come last`);
    if (child.kind !== "variable") {
      return deferringErrors(
        child,
        () => lowerInstruction(child, i < children.length - 1 || isConditional ? before : scope),
      );
    }
    const global = child.has("static") ? "static" : child.has("visibility") ? "visibility" : undefined;
    if (global !== undefined) child.fail("XTSE0090", `A local variable has no attribute ${global}`);
    return deferringErrors(child, () => variableValue(child, before, "XTTE0570"));
  });
  // A variable's scope is what follows it, so the expression is put together from the end.
  let following: Expr[] = [];
  for (let i = children.length - 1; i >= 0; i--) {
    const child = children[i];
    if (!isElement(child, "variable")) following.push(lowered[i]);
    else following = [letIn(newVariable(child.ownName()), lowered[i], sequence(following.reverse(), at), child.at)];
  }
  const result = sequence(following.reverse(), at);
  return isConditional ? scope.compilation.language.conditionalContent(result) : result;
}

export function withoutFallbacks(children: readonly Child[]): readonly Child[] {
  return children.some(isFallback) ? children.filter((child) => !isFallback(child)) : children;
}

function isFallback(child: Child): boolean {
  return isElement(child, "fallback");
}

/** The string that a text node of the stylesheet stands for. */
export function textOf(text: Exclude<Child, StyleElement>, parent: StyleElement, scope: Scope): Expr {
  return parent.settings.expandText ? valueTemplate(text, parent, scope) : literal(text.text, parent.at);
}

function lowerInstruction(element: StyleElement, scope: Scope): Expr {
  const { kind, name, at } = element;
  const { instructions, literalResultElement } = scope.compilation.language;
  if (kind === "") {
    const foreign = scope.lowerForeign?.(element.node);
    if (foreign !== undefined) return foreign;
    if (!element.settings.extensions.has(name.uri)) return literalResultElement(element, inner(scope));
    return instructions.get(name.key)?.(element, scope) ?? fallback(element, scope) ??
      raise("XTDE1450", `The extension instruction ${name} is not available`, at);
  }
  return instructions.get(kind)?.(element, scope) ??
    (element.isForwardsCompatible ? fallback(element, scope) : undefined) ??
    element.refuse(kind === "include" ? "XTSE0170" : kind === "import" ? "XTSE0190" : "XTSE0010");
}

/** What the `xsl:fallback` children do, if there are any. */
export function fallback(element: StyleElement, scope: Scope): Expr | undefined {
  const bodies = element.all("fallback").map((child) => sequenceConstructor(child, inner(scope)));
  return bodies.length === 0 ? undefined : sequence(bodies, element.at);
}

/** The `select` attribute or else the content. `code` is the error for having both. */
export function selectOrContent(
  element: StyleElement,
  scope: Scope,
  code: string,
  children: readonly Child[] = element.children,
): Expr {
  if (!element.has("select")) return sequenceConstructor(element, scope, children);
  if (withoutFallbacks(children).length > 0) {
    element.overlook(code, `${element.name} cannot have both select and content`);
  }
  return expression(element, "select", scope);
}

/** Content that can only be text is computed as a string. */
function temporaryTree(content: Expr, { at, context }: StyleElement): Expr {
  const text = joinedText(content);
  if (text === undefined) return { kind: "document", at, content, context };
  const make = ({ evaluation }: Frame, text: string): TextDocument =>
    new TextDocument(text, context.baseUri, evaluation);
  return apply(computed("text document", one(DOCUMENT), make, CREATES_NODES), [text], at);
}

/** The value of a variable or parameter (XSLT 3.0, section 9.3). `code` is the error if its type is wrong. */
export function variableValue(element: StyleElement, scope: Scope, code: string): Expr {
  const { at } = element;
  const type = declaredType(element);
  const isEmpty = element.children.length === 0;
  let value: Expr;
  if (isEmpty && !element.has("select")) value = type === undefined ? literal("", at) : emptySequence(at);
  else value = selectOrContent(element, temporary(scope, at), "XTSE0620");
  if (type === undefined) {
    return isEmpty || element.has("select") ? value : temporaryTree(value, element);
  }
  return coerce(value, type, { code, subject: `The value of $${element.token("name")}` });
}
