/**
 * Finds the declaration that governs a child or an attribute. One content model gives all its elements of one name
 * the same type (Element Declarations Consistent), so the name is enough, and no position in the model is needed.
 * @module
 */
import type { QName } from "../../base/qname.ts";
import type {
  AttributeDeclaration,
  ElementContent,
  ElementDeclaration,
  Particle,
  SchemaComponents,
  TypeDefinition,
  Wildcard,
} from "../components.ts";

/** The leaves of a content model. */
interface Terms {
  readonly elements: Map<string, ElementDeclaration>;
  readonly wildcards: Wildcard[];
}

const termsOfContent = new WeakMap<ElementContent, Terms>();

/** A name that the parent's type does not provide for is assessed laxly: by a global declaration, if there is one. */
export function declarationOfChild(
  name: QName,
  parent: TypeDefinition,
  schema: SchemaComponents,
): ElementDeclaration | "skip" | undefined {
  const global = schema.elements.get(name.key);
  if (parent.kind === "simple" || parent.content.kind === "simple") return global;
  const { elements, wildcards } = termsOf(parent.content);
  const declared = elements.get(name.key);
  if (declared !== undefined) return declared;
  if (global !== undefined && substitutes(global, elements)) return global;
  return wildcards.find((wildcard) => wildcard.admits(name))?.processContents === "skip" ? "skip" : global;
}

export function declarationOfAttribute(
  name: QName,
  owner: TypeDefinition,
  schema: SchemaComponents,
): AttributeDeclaration | undefined {
  if (owner.kind === "simple") return undefined;
  const { attributeUses, attributeWildcard: wildcard } = owner;
  return attributeUses.get(name.key) ??
    (wildcard?.processContents !== "skip" && wildcard?.admits(name) ? schema.attributes.get(name.key) : undefined);
}

function substitutes(member: ElementDeclaration, elements: Terms["elements"]): boolean {
  const heads = new Set(member.heads);
  // The set grows as it is walked.
  for (const head of heads) {
    if (elements.get(head.name.key) === head) return true;
    for (const further of head.heads) heads.add(further);
  }
  return false;
}

function termsOf(content: ElementContent): Terms {
  let terms = termsOfContent.get(content);
  if (terms !== undefined) return terms;
  termsOfContent.set(content, terms = { elements: new Map(), wildcards: [] });
  const reached = new Set<Particle["term"]>(content.particle && [content.particle.term]);
  for (const term of reached) {
    if (term.kind === "wildcard") terms.wildcards.push(term);
    else if (term.kind !== "element") term.particles.forEach((particle) => reached.add(particle.term));
    else if (!terms.elements.has(term.name.key)) terms.elements.set(term.name.key, term);
  }
  if (content.openContent !== undefined) terms.wildcards.push(content.openContent.wildcard);
  return terms;
}
