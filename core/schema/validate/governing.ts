/**
 * Finds the declaration that governs a child or an attribute (XSD 1.1 part 1, sections 3.4.4 and 3.10.4).
 * @module
 */
import type { QName } from "../../base/qname.ts";
import { contentModelOf } from "../automata/content_model.ts";
import type { ContentTerm } from "../automata/particles.ts";
import { ANY_TYPE, instanceAttribute } from "../built_in.ts";
import {
  type AttributeDeclaration,
  type AttributeUse,
  contentTypeOf,
  type ElementDeclaration,
  type SchemaComponents,
  type TypeDefinition,
} from "../components.ts";
import { admitsName } from "../wildcards.ts";

/** How an element is to be assessed. */
export interface Governed {
  readonly declaration?: ElementDeclaration;
  readonly isSkipped?: boolean;
  /** It has no declaration although it must, so it needs an `xsi:type`. */
  readonly isStrict?: boolean;
  /** Where a wildcard admitted it: the declaration of that name in its parent's type, with which it must agree. */
  readonly namesake?: ElementDeclaration;
}

export const SKIPPED: Governed = { isSkipped: true };

/** For a child that matches `term` in the content model of `parent`. */
export function childGovernedBy(
  term: ContentTerm,
  name: QName,
  parent: TypeDefinition,
  schema: SchemaComponents,
): Governed {
  if (term.kind === "element") return { declaration: term };
  if (term.processContents === "skip") return SKIPPED;
  const declaration = schema.elements.get(name.key);
  const namesake = schema.version === "1.0" ? undefined : declaredIn(parent, name, schema);
  const isStrict = declaration === undefined && term.processContents === "strict";
  return { declaration, isStrict, namesake: namesake === declaration ? undefined : namesake };
}

/** The declaration of a name in a type's content model, or else in that of a base type. */
function declaredIn(parent: TypeDefinition, name: QName, schema: SchemaComponents): ElementDeclaration | undefined {
  for (let type = parent; type.kind === "complex" && type !== ANY_TYPE; type = type.base!) {
    if (type.content.kind === "simple") break;
    const declaration = contentModelOf(type.content, schema).declarations.get(name.key);
    if (declaration !== undefined) return declaration;
  }
  return undefined;
}

/**
 * For a child whose position is wrong, or is not looked at. One content model gives all its elements of one name the
 * same type, so the name is enough.
 */
export function childGovernedByName(name: QName, parent: TypeDefinition, schema: SchemaComponents): Governed {
  const content = contentTypeOf(parent);
  const model = content.kind === "simple" ? undefined : contentModelOf(content, schema);
  const declaration = model?.declarations.get(name.key);
  if (declaration !== undefined) return { declaration };
  const wildcard = model?.wildcards.find((each) => model.admits(each, name));
  return wildcard?.processContents === "skip" ? SKIPPED : { declaration: schema.elements.get(name.key) };
}

/** `"undeclared"` is for one that a strict wildcard admits. */
export function attributeGovernedBy(
  name: QName,
  owner: TypeDefinition,
  schema: SchemaComponents,
): AttributeUse | AttributeDeclaration | "unchecked" | "undeclared" | "forbidden" {
  const declared = (owner.kind === "complex" ? owner.attributeUses.get(name.key) : undefined) ??
    instanceAttribute(name);
  if (declared !== undefined) return declared;
  const wildcard = owner.kind === "complex" ? owner.attributeWildcard : undefined;
  if (wildcard === undefined || !admitsName(wildcard, name, schema.attributes)) return "forbidden";
  if (wildcard.processContents === "skip") return "unchecked";
  return schema.attributes.get(name.key) ?? (wildcard.processContents === "lax" ? "unchecked" : "undeclared");
}
