/**
 * Which types may stand for which, and which elements (XSD 1.1 part 1, sections 3.3.6, 3.4.6.5 and 3.16.6.3).
 * @module
 */
import { spend } from "../base/budget.ts";
import type { Derivation, ElementDeclaration, SimpleType, TypeDefinition } from "./components.ts";

/** Whether `type` may stand where `declared` is expected, with no step of its derivation among those `blocked`. */
export function isDerivedFrom(
  type: TypeDefinition,
  declared: TypeDefinition,
  blocked: readonly Derivation[] = [],
): boolean {
  const targets = declared.kind === "simple" && declared.variety.kind === "union" && !blocked.includes("restriction")
    ? openMembers(declared)
    : undefined;
  for (let step: TypeDefinition | undefined = type; step !== undefined; step = step.base) {
    if (step === declared || targets?.has(step)) return true;
    if (blocked.includes(step.kind === "simple" ? "restriction" : step.derivation)) return false;
  }
  return false;
}

/** A union, and the members of it and of unions in it, as far as no facet narrows them. */
function openMembers(union: SimpleType): Set<TypeDefinition> {
  const members = new Set([union]);
  // The set grows as it is walked.
  for (const { variety, facets, assertions } of members) {
    if (variety.kind !== "union" || facets.length + assertions.length > 0) continue;
    spend(variety.memberTypes.length);
    for (const member of variety.memberTypes) members.add(member);
  }
  return members;
}

/** What neither `xsi:type` nor a type alternative may do to the type of an element. */
export function blockedFor(declaration: ElementDeclaration | undefined, type: TypeDefinition): readonly Derivation[] {
  const own = declaration?.block ?? [];
  return type.kind === "complex" && type.block.length > 0 ? [...own, ...type.block] : own;
}

/** By `QName.key`, the declarations that may stand where this one does: itself, and its substitution group. */
export function substitutesOf(head: ElementDeclaration): ReadonlyMap<string, ElementDeclaration> {
  if (head.substitutes !== undefined) return head.substitutes;
  const group = new Set([head]);
  // The set grows as it is walked.
  for (const { members } of head.block.includes("substitution") ? [] : group) {
    spend(1 + members.length);
    for (const member of members) group.add(member);
  }
  return head.substitutes = new Map(
    [...group].filter((each) => maySubstitute(each, head)).map((each) => [each.name.key, each]),
  );
}

/** The head blocks ways of derivation, and so does each type on the way down from its own. */
function maySubstitute({ type }: ElementDeclaration, head: ElementDeclaration): boolean {
  const blocked = [...blockedFor(head, head.type)];
  for (let step = type; step !== head.type && step.base !== undefined; step = step.base) {
    if (step.base.kind === "complex") blocked.push(...step.base.block);
  }
  return blocked.length === 0 || isDerivedFrom(type, head.type, blocked);
}
