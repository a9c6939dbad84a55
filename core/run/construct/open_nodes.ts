/**
 * The documents and elements that are being constructed, and the namespaces that each start tag has to declare.
 * @module
 */
import { spend } from "../../base/budget.ts";
import { type Namespaces, NS, type QName } from "../../base/qname.ts";
import type { StaticContext } from "../../expr/static_context.ts";
import { TreeBuilder } from "../../tree/builder.ts";
import { NO_NAMESPACES, type Receiver } from "../../values/receiver.ts";
import type { PendingAttributes } from "./attributes.ts";
import { StartTag } from "./start_tag.ts";

/** A document or element that has started and not ended. */
export interface OpenNode {
  readonly outer: OpenNode | undefined;
  /** The nearest element around it. */
  readonly outerElement: OpenNode | undefined;
  /** The static context of its constructor. */
  readonly context: StaticContext;
  readonly isElement: boolean;
  /** Whether it is written directly inside its parent's tags. */
  readonly nested: boolean;
  /** Whether it is part of a copy that keeps only the namespaces which it uses. */
  readonly stripped: boolean;
  /** Whether its constructor preserves types, and so do all those around it. */
  readonly keepsTypes: boolean;
  /** Whether it is a copy in which the default namespace is the original's, so that its children need no fixing up. */
  isFaithful: boolean;
  /** The namespaces in scope in the output, once its start tag has been sent. */
  scope: Namespaces;
  /** Declarations that are known to be all in that scope. */
  covered: Namespaces;
  /** The prefixes that are in scope only because its own names need them. A nested element does not get those. */
  ownPrefixes?: readonly string[];
  /** The prefixes that its children do not inherit, if its constructor says so. */
  uninherited?: readonly string[];
}

export function openNode(
  outer: OpenNode | undefined,
  context: StaticContext,
  isElement: boolean,
  nested: boolean,
  isCopy: boolean,
): OpenNode {
  const stripped = outer !== undefined && (outer.stripped || !(nested || outer.context.preserveNamespaces));
  return {
    outer,
    outerElement: outer?.isElement ? outer : outer?.outerElement,
    context,
    isElement,
    nested,
    stripped,
    keepsTypes: context.preserveTypes && outer?.keepsTypes !== false,
    isFaithful: isCopy && !stripped,
    scope: NO_NAMESPACES,
    covered: NO_NAMESPACES,
    ownPrefixes: undefined,
    uninherited: undefined,
  };
}

/** Sends the start of an element with the declarations that it needs. Its attributes may get other prefixes. */
export function startElement(
  element: OpenNode,
  name: QName,
  declared: Namespaces,
  attributes: PendingAttributes | undefined,
  receiver: Receiver,
): void {
  if (!needsNoDeclarations(element, name, declared, attributes)) {
    return startWithDeclarations(element, name, declared, attributes, receiver);
  }
  const { outerElement: parent } = element;
  if (parent !== undefined) {
    element.scope = parent.scope;
    element.covered = declared.size === 0 ? parent.covered : declared;
  }
  settleFaithfulness(element, name, declared);
  receiver.startElement(name, NO_NAMESPACES);
}

/** Whether all that a tag declares or needs is in scope already, as it nearly always is. */
function needsNoDeclarations(
  { outerElement: parent, context, nested, stripped }: OpenNode,
  { prefix, uri }: QName,
  declared: Namespaces,
  attributes: PendingAttributes | undefined,
): boolean {
  if (!context.inheritNamespaces || stripped || parent?.uninherited !== undefined) return false;
  if (nested && parent?.ownPrefixes?.length) return false;
  const scope = parent?.scope ?? NO_NAMESPACES;
  if (declared.size > 0 && declared !== parent?.covered) {
    for (const [prefix, uri] of declared) if (scope.get(prefix) !== uri) return false;
  }
  if (scope.size === 0 ? uri !== "" : (scope.get(prefix) ?? "") !== uri) return false;
  for (let i = 0; attributes !== undefined && i < attributes.count; i++) {
    const { prefix, uri } = attributes.names[i];
    if (uri !== "" && (prefix === "" || (prefix === "xml" ? NS.xml : scope.get(prefix)) !== uri)) return false;
  }
  return true;
}

function settleFaithfulness(element: OpenNode, name: QName, declared: Namespaces): void {
  element.isFaithful &&= element.outerElement?.isFaithful || name.prefix === "" || declared.has("") ||
    !element.scope.get("");
}

function startWithDeclarations(
  element: OpenNode,
  given: QName,
  declared: Namespaces,
  attributes: PendingAttributes | undefined,
  receiver: Receiver,
): void {
  const { outerElement: parent } = element;
  const tag = new StartTag(parent?.scope ?? NO_NAMESPACES, element.stripped ? NO_NAMESPACES : declared);
  const name = tag.bind(given, true);
  for (let i = 0; attributes !== undefined && i < attributes.count; i++) {
    attributes.names[i] = tag.bind(attributes.names[i], false);
  }
  const withheld = element.nested ? parent?.ownPrefixes : undefined;
  const declarations = tag.declarations(parent?.uninherited ?? withheld);
  // Only a tree can be asked for its in-scope namespaces, so other receivers are spared the undeclarations.
  if (receiver instanceof TreeBuilder) element.ownPrefixes = tag.ownPrefixes(withheld);
  const { outer } = tag;
  element.scope = declarations.size === 0
    ? outer
    : outer.size === 0
    ? declarations
    : new Map([...outer, ...declarations]);
  if (!element.stripped) element.covered = declared;
  settleFaithfulness(element, name, declared);
  // In XSLT an element hands its namespaces to all its descendants, so only the parent's own can be held back.
  const { inheritNamespaces, xslt } = element.context;
  if (!inheritNamespaces) element.uninherited = xslt ? tag.prefixes() : [...element.scope.keys()];
  spend(declarations.size === 0 ? 1 : element.scope.size);
  receiver.startElement(name, declarations);
}
