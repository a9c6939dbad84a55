/**
 * Plain facts about particles. Groups are shared, so what takes a walk is remembered for each.
 * @module
 */
import { spend } from "../../base/budget.ts";
import { type ElementDeclaration, isGroup, type ModelGroup, type Particle, type Wildcard } from "../components.ts";

/** The leaves of a content model. */
export type ContentTerm = ElementDeclaration | Wildcard;

/** The leaves of any tree of particles. */
export interface Leaf {
  readonly kind: "element" | "wildcard" | "characters" | "name";
}

/** Whether it matches no input at all, as an absent particle does. */
export function isEmptiable(particle: Particle<Leaf> | undefined): boolean {
  if (particle === undefined || particle.minOccurs === 0) return true;
  const { term } = particle;
  if (!isGroup(term)) return false;
  return term.isEmptiable ??= term.kind === "choice"
    ? term.particles.some(isEmptiable)
    : term.particles.every(isEmptiable);
}

/** Each leaf once, in the order in which they are written. */
export function leavesOf(particle: Particle | undefined): ContentTerm[] {
  const leaves = new Set<ContentTerm>();
  const visited = new Set<ModelGroup>();
  const visit = ({ term }: Particle): void => {
    if (!isGroup(term)) return void leaves.add(term);
    if (visited.has(term)) return;
    visited.add(term);
    spend(term.particles.length);
    term.particles.forEach(visit);
  };
  if (particle !== undefined) visit(particle);
  return [...leaves];
}
