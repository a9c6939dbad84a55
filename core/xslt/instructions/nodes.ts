/**
 * Literal result elements, and the instructions that make nodes (XSLT 3.0, section 11).
 * @module
 */
import { fail, quote } from "../../base/error.ts";
import { isNCName, splitQName } from "../../base/names.ts";
import { type Namespaces, NS, QName } from "../../base/qname.ts";
import { trimWhitespace } from "../../base/whitespace.ts";
import { emptySequence, literal } from "../../expr/build.ts";
import type { Expr, ExprOf } from "../../expr/expr.ts";
import type { StaticContext } from "../../expr/static_context.ts";
import { attempt } from "../../run/errors.ts";
import { nameLiteral } from "../../syntax/constructors.ts";
import { Typed } from "../../values/atomic/atomic.ts";
import type { Item } from "../../values/items.ts";
import { NO_NAMESPACES } from "../../values/receiver.ts";
import { xs } from "../../values/types/atomic_types.ts";
import { one } from "../../values/types/sequence_type.ts";
import { apply, computed, sharing, STRING, textNode } from "../compile/expressions.ts";
import { attributeTemplate, type Lowerings, valueTemplate } from "../compile/lowering.ts";
import { inner, type Scope } from "../compile/scope.ts";
import { selectOrContent, sequenceConstructor, textOf } from "../compile/sequence_constructor.ts";
import { constantOf, simpleContent } from "../compile/value_templates.ts";
import { firstForString } from "../dialect/conversions.ts";
import { type Settings, StyleElement } from "../read/element.ts";
import { XSL } from "../read/vocabulary.ts";
import { preservesTypes, validatedNode } from "../typed/validation.ts";
import { attributeSetsUsedBy } from "./invocations.ts";
import { unescapedText } from "./unescaped.ts";

export function constructorContext(element: StyleElement): StaticContext {
  const { context } = element;
  const inheritNamespaces = element.flag(element.keyOf("inherit-namespaces")) ?? context.inheritNamespaces;
  const preserveTypes = preservesTypes(element);
  return inheritNamespaces === context.inheritNamespaces && preserveTypes === context.preserveTypes
    ? context
    : { ...context, inheritNamespaces, preserveTypes };
}

/** The document that an instruction makes of its content. */
export function documentNode(element: StyleElement, content: Expr): Expr {
  return validatedNode(element, { kind: "document", at: element.at, content, context: constructorContext(element) });
}

function leaf(nodeKind: ExprOf<"leaf">["nodeKind"], element: StyleElement, content: Expr, name?: Expr): Expr {
  return { kind: "leaf", at: element.at, nodeKind, name, content, context: element.context };
}

function elementNode(
  element: StyleElement,
  name: Expr,
  namespaces: Namespaces,
  attributes: Expr[],
  scope: Scope,
): Expr {
  const { at } = element;
  const parts = [...attributeSetsUsedBy(element, scope), ...attributes, sequenceConstructor(element, inner(scope))];
  const context = constructorContext(element);
  return validatedNode(element, { kind: "element", at, name, namespaces, content: parts, context });
}

export function literalResultElement(element: StyleElement, scope: Scope): Expr {
  const { at } = element;
  const { aliases } = scope.compilation.declared;
  const aliased = (name: QName): Expr => {
    const alias = aliases.get(name.uri);
    return nameLiteral(alias === undefined ? name : new QName(alias.uri, name.local, alias.prefix), at);
  };
  const attributes = element.attributes.filter(({ name }) => name.uri !== XSL).map(({ key, name }) => {
    const value = valueTemplate(element.source(key), element, scope);
    return leaf("attribute", element, value, name.uri === "" ? nameLiteral(name, at) : aliased(name));
  });
  return elementNode(element, aliased(element.name), resultNamespaces(element.settings, aliases), attributes, scope);
}

/** Most elements have the settings of their parents. */
const namespacesBySettings = new WeakMap<Settings, Namespaces>();

/** XSLT 3.0, section 11.1.3 */
function resultNamespaces(settings: Settings, aliases: ReadonlyMap<string, QName>): Namespaces {
  let namespaces = namespacesBySettings.get(settings);
  if (namespaces !== undefined) return namespaces;
  const targets = [...aliases.values()];
  namespaces = new Map(
    [...settings.namespaces].filter(([prefix, uri]) => {
      const isTarget = targets.some((target) => target.uri === uri && (!aliases.has(uri) || target.prefix === prefix));
      return uri !== NS.xml && (isTarget || !(settings.excluded.has(uri) || aliases.has(uri)));
    }),
  );
  namespacesBySettings.set(settings, namespaces);
  return namespaces;
}

/** The errors for a name that is not a QName, an undeclared prefix, and the namespace of `xmlns`. */
const NAME_ERRORS: Readonly<Record<string, readonly string[]>> = {
  element: ["XTDE0820", "XTDE0830", "XTDE0835"],
  attribute: ["XTDE0850", "XTDE0860", "XTDE0865"],
};

function resolveName(element: StyleElement, written: string, given: string | undefined): QName {
  const { kind, settings: { namespaces } } = element;
  const [malformed, undeclared, reserved] = NAME_ERRORS[kind];
  const text = trimWhitespace(written);
  const [prefix, local] = splitQName(text) ?? fail(malformed, `${quote(text)} is not a name`);
  if (kind === "attribute" && text === "xmlns" && !given) fail("XTDE0855", "An attribute cannot be named xmlns");
  const uri = given ?? (prefix === "" && kind === "attribute" ? "" : namespaces.get(prefix)) ??
    (prefix === "" ? "" : fail(undeclared, `The prefix of ${quote(text)} is not declared`));
  if (uri === NS.xmlns) fail(reserved, `No ${kind} can be in the namespace ${uri}`);
  const isUsable = uri !== "" && prefix !== "xml" && prefix !== "xmlns";
  return new QName(uri, local, uri === NS.xml ? "xml" : isUsable ? prefix : "");
}

const MOST_KNOWN_NAMES = 256;
const LONGEST_KNOWN_NAME = 256;

function computedName(element: StyleElement, scope: Scope): Expr {
  const { at } = element;
  const name = attributeTemplate(element, "name", scope)!;
  const namespace = attributeTemplate(element, "namespace", scope);
  const resolve = (text: string, uri?: string): Item => new Typed(xs.QName, resolveName(element, text, uri));
  const [text, uri] = [constantOf(name), constantOf(namespace)];
  const isConstant = text !== undefined && (namespace === undefined || uri !== undefined);
  const constant = isConstant ? attempt(() => resolve(text, uri), undefined) : undefined;
  if (constant !== undefined) return literal(constant, at);
  // One object for each name spares parsing it, and lets a builder remember its number.
  const known = new Map<string, Item>();
  const row = computed("name", one(xs.QName), (_, text: string, uri?: string) => {
    const key = uri === undefined ? text : `${text}\0${uri}`;
    let name = known.get(key);
    if (name !== undefined) return name;
    name = resolve(text, uri);
    if (known.size < MOST_KNOWN_NAMES && key.length < LONGEST_KNOWN_NAME) known.set(key, name);
    return name;
  });
  return apply(row, [name, namespace ?? emptySequence(at)], at);
}

/** The string that `select` or the content gives. `code` is the error for having both. */
function stringContent(element: StyleElement, scope: Scope, code: string): Expr {
  const { at, kind } = element;
  const content = selectOrContent(element, inner(scope), code);
  const separator = attributeTemplate(element, "separator", scope);
  const isJoined = !element.has("select") && (kind === "value-of" || kind === "attribute" || element.context.dialect1);
  const takesFirst = kind === "value-of" && element.isBackwardsCompatible && element.has("select") && !separator;
  return simpleContent(
    takesFirst ? firstForString(content, element.context) : content,
    separator ?? literal(isJoined ? "" : " ", at),
  );
}

function rewritten(name: string, text: Expr, rewrite: (text: string) => string): Expr {
  return apply(computed(name, STRING, (_, given: string) => rewrite(given), 0), [text], text.at);
}

function processingInstruction(element: StyleElement, scope: Scope): Expr {
  const name = rewritten("target", attributeTemplate(element, "name", scope)!, (written) => {
    const target = trimWhitespace(written);
    const isValid = isNCName(target) && target.toLowerCase() !== "xml";
    return isValid ? target : fail("XTDE0890", `A processing instruction cannot be named ${quote(target)}`);
  });
  const data = rewritten("data", stringContent(element, scope, "XTSE0880"), (text) => text.replaceAll("?>", "? >"));
  return leaf("processing-instruction", element, data, name);
}

const NAMESPACE_URI = computed("namespace", STRING, (_, prefix: string, uri: string) => {
  if (uri === "") fail("XTDE0930", "A namespace node cannot be empty");
  if (uri === NS.xmlns) fail("XTDE0905", `${quote(uri)} cannot be the URI of a namespace node`);
  if ((prefix === "xml") !== (uri === NS.xml)) fail("XTDE0925", `${quote(prefix)} cannot be bound to ${quote(uri)}`);
  return uri;
}, 0);

function namespaceNode(element: StyleElement, scope: Scope): Expr {
  const name = rewritten("prefix", attributeTemplate(element, "name", scope)!, (written) => {
    const prefix = trimWhitespace(written);
    const isValid = prefix === "" || (isNCName(prefix) && prefix !== "xmlns");
    return isValid ? prefix : fail("XTDE0920", `${quote(prefix)} cannot be a prefix`);
  });
  const uri = stringContent(element, scope, "XTSE0910");
  return sharing(name, (prefix) => leaf("namespace", element, apply(NAMESPACE_URI, [prefix, uri], element.at), prefix));
}

function escapable(text: Expr, element: StyleElement, scope: Scope): Expr {
  return element.flag("disable-output-escaping") ? unescapedText(text, scope, element) : textNode(text, element);
}

function text(element: StyleElement, scope: Scope): Expr {
  const parts = element.children.map((child) =>
    child instanceof StyleElement
      ? child.fail("XTSE0010", `${element.name} can hold only text`)
      : textOf(child, element, scope)
  );
  return escapable(parts[0] ?? literal("", element.at), element, scope);
}

export const nodeInstructions: Lowerings = {
  "element": (element, scope) => elementNode(element, computedName(element, scope), NO_NAMESPACES, [], scope),
  "attribute": (element, scope) =>
    validatedNode(
      element,
      leaf("attribute", element, stringContent(element, scope, "XTSE0840"), computedName(element, scope)),
    ),
  "text": text,
  "value-of": (element, scope) => escapable(stringContent(element, scope, "XTSE0870"), element, scope),
  "comment": (element, scope) => {
    const content = stringContent(element, scope, "XTSE0940");
    return leaf("comment", element, rewritten("comment", content, (text) => text.replace(/-(?=-|$)/g, "- ")));
  },
  "processing-instruction": processingInstruction,
  "namespace": namespaceNode,
  "document": (element, scope) => documentNode(element, sequenceConstructor(element, inner(scope))),
};
