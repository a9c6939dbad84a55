/**
 * The constraints on complex types (XSD 1.1 part 1, sections 3.4.6 and 3.8.6.3).
 * @module
 */
import { isEmptiable, leavesOf } from "../automata/particles.ts";
import { ANY_TYPE } from "../built_in.ts";
import type {
  AttributeUse,
  ComplexType,
  ElementContent,
  ElementDeclaration,
  Particle,
  SchemaComponents,
  Wildcard,
} from "../components.ts";
import { isDerivedFrom, substitutesOf } from "../derivation.ts";
import type { SchemaElement } from "../read/schema_element.ts";
import { admitsName, isAsStrict, isWildcardSubset } from "../wildcards.ts";
import { whyNoRestriction } from "./content_restriction.ts";
import { haveSameAlternatives, isIdType, keepsFixedValue } from "./declarations.ts";
import { checkFinal, nameOfType } from "./simple_types.ts";

/** The attributes of a type or a group. */
interface AttributeSet {
  readonly attributeUses: ReadonlyMap<string, AttributeUse>;
  readonly attributeWildcard: Wildcard | undefined;
}

export function checkComplexType(type: ComplexType, schema: SchemaComponents): void {
  const { derivation } = type;
  const [source, base] = [type.source!, type.base!];
  checkFinal(base, derivation, source);
  checkOneId(type, source, schema);
  const reason = base.kind === "complex" && derivation === "extension" ? whyNoExtension(type, base, schema) : undefined;
  if (reason !== undefined) source.refuse(`This is no valid extension of ${nameOfType(base)}: ${reason}`);
}

export function checkRestrictedType(type: ComplexType, schema: SchemaComponents): void {
  const base = type.base!;
  if (type.derivation !== "restriction" || base.kind === "simple" || base === ANY_TYPE) return;
  const reason = whyAttributesWiden(type, base, schema) ?? whyContentWidens(type.content, base.content, schema);
  if (reason !== undefined) type.source!.refuse(`This is no valid restriction of ${nameOfType(base)}: ${reason}`);
}

export function checkOneId(
  { attributeUses }: AttributeSet,
  source: SchemaElement,
  { version }: SchemaComponents,
): void {
  if (version === "1.0" && [...attributeUses.values()].filter(({ type }) => isIdType(type)).length > 1) {
    source.refuse("An element can have only one attribute that is an ID", "XSD 1.1 allows more.");
  }
}

function whyNoExtension(
  type: ComplexType,
  { content: inherited }: ComplexType,
  schema: SchemaComponents,
): string | undefined {
  const { content, attributeWildcard: wildcard } = type;
  if (
    schema.version === "1.0" && wildcard?.isNegated && wildcard.namespaces.some(Boolean) &&
    !wildcard.namespaces.includes("")
  ) {
    return "XSD 1.0 cannot express the union of the two attribute wildcards";
  }
  if (content.kind === "simple" || inherited.kind === "simple" || inherited.kind === "empty") return undefined;
  if (content.kind !== inherited.kind) return "one has mixed content and the other has not";
  if (inherited.openContent?.mode === "interleave" && content.openContent!.mode === "suffix") {
    return "its open content is a suffix, where that of the base type is interleaved";
  }
  const [own, other] = [content.particle, inherited.particle];
  return own?.term.kind === "all" && other?.term.kind === "all" && own.minOccurs !== other.minOccurs
    ? "the two xs:all groups have different minOccurs"
    : undefined;
}

export function whyAttributesWiden(
  derived: AttributeSet,
  base: AttributeSet,
  schema: SchemaComponents,
): string | undefined {
  const { attributeWildcard: wide } = base;
  for (const [key, use] of derived.attributeUses) {
    const inherited = base.attributeUses.get(key);
    if (inherited === use || (inherited === undefined && wide && admitsName(wide, use.name, schema.attributes))) {
      continue;
    }
    const reason = inherited === undefined
      ? "is not in the base type"
      : inherited.isRequired && !use.isRequired
      ? "is required in the base type"
      : !isDerivedFrom(use.type, inherited.type)
      ? `has the type ${nameOfType(use.type)}, which is not derived from ${nameOfType(inherited.type)}`
      : !keepsFixedValue(use, inherited)
      ? "lacks the fixed value that it has in the base type"
      : use.isInheritable !== inherited.isInheritable
      ? "is inheritable in only one of the two"
      : undefined;
    if (reason !== undefined) return `the attribute ${use.name.display} ${reason}`;
  }
  for (const [key, { name, isRequired }] of base.attributeUses) {
    if (isRequired && !derived.attributeUses.has(key)) {
      return `the attribute ${name.display} is required in the base type`;
    }
  }
  const narrow = derived.attributeWildcard;
  if (narrow === undefined) return undefined;
  if (wide === undefined || !isWildcardSubset(narrow, wide)) {
    return "its attribute wildcard admits more than the base type";
  }
  return isAsStrict(narrow, wide) ? undefined : "its attribute wildcard checks less strictly than the base type's";
}

function whyContentWidens(
  content: ComplexType["content"],
  base: ComplexType["content"],
  schema: SchemaComponents,
): string | undefined {
  if (content.kind === "simple") {
    return base.kind !== "simple" || isDerivedFrom(content, base)
      ? undefined
      : "its simple type is not derived from the base type's";
  }
  if (base.kind === "simple") return "the base type has simple content";
  if (content.kind === "empty") {
    return isEmptiable(base.particle) ? undefined : "it is empty, as the base type cannot be";
  }
  if (content.kind === "mixed" && base.kind !== "mixed") return "it has mixed content, and the base type has not";
  return whyNoRestriction(content, base, schema);
}

/** Element Declarations Consistent: in one content model, one name has one type. */
export function checkConsistency(
  { particle, openContent }: Pick<ElementContent, "openContent"> & { readonly particle: Particle },
  source: SchemaElement,
  schema: SchemaComponents,
): void {
  const leaves = leavesOf(particle);
  const locals = leaves.filter((leaf): leaf is ElementDeclaration => leaf.kind === "element" && !leaf.source.isGlobal);
  if (locals.length === 0) return;
  const byName = new Map(locals.map((declaration) => [declaration.name.key, declaration]));
  const compare = (declaration: ElementDeclaration, isTypeFree: boolean = false): void => {
    const other = byName.get(declaration.name.key) ?? declaration;
    if ((isTypeFree || other.type === declaration.type) && haveSameAlternatives(other, declaration)) return;
    source.refuse(`The content model has two elements <${declaration.name.local}> with different types`);
  };
  for (const leaf of openContent ? [...leaves, openContent.wildcard] : leaves) {
    if (leaf.kind === "element") {
      (leaf.members.length === 0 ? [leaf] : substitutesOf(leaf)).forEach((each: ElementDeclaration) => compare(each));
    } else if (leaf.processContents !== "skip") {
      for (const { name } of locals) {
        const global = schema.elements.get(name.key);
        if (global !== undefined && admitsName(leaf, name, schema.elements, byName)) compare(global, true);
      }
    }
  }
}
