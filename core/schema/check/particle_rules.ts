/**
 * Whether one particle restricts another by its form (XSD 1.0 part 1, section 3.9.6). XSD 1.1 asks only that it accept
 * no more, which these rules can prove without walking through any count.
 * @module
 */
import { spend } from "../../base/budget.ts";
import { isEmptiable } from "../automata/particles.ts";
import { isGroup, type ModelGroup, type Particle, type SchemaComponents } from "../components.ts";
import { ANY_TYPE } from "../built_in.ts";
import { substitutesOf } from "../derivation.ts";
import { admitsName, isAsStrict, isWildcardSubset } from "../wildcards.ts";
import { whyNotNarrower } from "./declarations.ts";

type Occurrence = Pick<Particle, "minOccurs" | "maxOccurs">;

const ONCE = { minOccurs: 1, maxOccurs: 1 };

export function restrictsByForm(
  derived: Particle | undefined,
  base: Particle | undefined,
  schema: SchemaComponents,
): boolean {
  const [[narrow], [wide]] = [derived, base].map((particle) => particle === undefined ? [] : simplified(particle));
  if (narrow === undefined) return isEmptiable(wide);
  return wide !== undefined && restricts(narrow, wide, schema);
}

/** What stands for a particle in a group of the kind `around`: no pointless group, and a choice for each head. */
function simplified(particle: Particle, around?: ModelGroup["kind"]): Particle[] {
  let { term } = particle;
  spend(1);
  if (term.kind === "element" && term.members.length > 0 && substitutesOf(term).size > 1) {
    term = { kind: "choice", particles: [...substitutesOf(term).values()].map((term) => ({ ...ONCE, term })) };
  } else if (isGroup(term)) {
    const { kind } = term;
    term = { kind, particles: term.particles.flatMap((each) => simplified(each, kind)) };
  } else return [particle];
  const { kind, particles } = term;
  if (particles.length === 0 && (kind !== "choice" || particle.minOccurs === 0)) return [];
  const isOnce = particle.minOccurs === 1 && particle.maxOccurs === 1;
  return isOnce && (particles.length === 1 || kind === around) ? [...particles] : [{ ...particle, term }];
}

function restricts(derived: Particle, base: Particle, schema: SchemaComponents): boolean {
  const [narrow, wide] = [derived.term, base.term];
  spend(1);
  if (wide.kind === "element") {
    return narrow.kind === "element" && narrow.name.equals(wide.name) && isWithin(derived, base) &&
      whyNotNarrower(narrow, wide, schema) === undefined;
  }
  if (wide.kind === "wildcard") {
    if (isGroup(narrow)) {
      const unbounded = { minOccurs: 0, maxOccurs: Infinity, term: wide };
      return isWithin(totalRange(derived), base) &&
        narrow.particles.every((each) => restricts(each, unbounded, schema));
    }
    if (!isWithin(derived, base)) return false;
    if (narrow.kind === "element") return admitsName(wide, narrow.name, schema.elements);
    return isWildcardSubset(narrow, wide) && (isAsStrict(narrow, wide) || wide === ANY_TYPE.attributeWildcard);
  }
  if (narrow.kind === "wildcard") return false;
  if (narrow.kind === "element") {
    // The rule puts the element in a group that occurs once. It is as sound to give the group the element's counts.
    const inGroup = (group: Occurrence, element: Occurrence): boolean =>
      restricts({ ...group, term: { kind: wide.kind, particles: [{ ...element, term: narrow }] } }, base, schema);
    return inGroup(ONCE, derived) || (derived.maxOccurs > 1 && inGroup(derived, ONCE));
  }
  const fits = (each: Particle) => (candidate: Particle): boolean => restricts(each, candidate, schema);
  if (narrow.kind === "sequence" && wide.kind === "choice") {
    const { length } = narrow.particles;
    return isWithin({ minOccurs: derived.minOccurs * length, maxOccurs: derived.maxOccurs * length }, base) &&
      narrow.particles.every((each) => wide.particles.some(fits(each)));
  }
  if (!isWithin(derived, base)) return false;
  if (wide.kind === "all" && narrow.kind !== "choice" && schema.version === "1.1") {
    return fitsAllGroup(narrow, wide, schema);
  }
  const isUnordered = wide.kind === "all"
    ? narrow.kind === "sequence"
    : wide.kind === "choice" && schema.version === "1.1";
  if (narrow.kind !== wide.kind && !(narrow.kind === "sequence" && wide.kind === "all")) return false;
  let left = wide.particles;
  const mayPass = (passed: readonly Particle[]): boolean => wide.kind === "choice" || passed.every(isEmptiable);
  for (const each of narrow.particles) {
    const index = left.findIndex(fits(each));
    if (index < 0 || !(isUnordered || mayPass(left.slice(0, index)))) return false;
    spend(left.length >> 4);
    // Several branches of a choice may restrict one.
    left = isUnordered
      ? left.toSpliced(index, wide.kind === "choice" ? 0 : 1)
      : left.slice(wide.kind === "choice" ? index : index + 1);
  }
  return mayPass(left);
}

/** Several particles may share one of the base type, if their counts add up to no more and no fewer. */
function fitsAllGroup(narrow: ModelGroup, wide: ModelGroup, schema: SchemaComponents): boolean {
  const totals = wide.particles.map(() => ({ minOccurs: 0, maxOccurs: 0 }));
  for (const { term, minOccurs, maxOccurs } of narrow.particles) {
    const index = wide.particles.findIndex((each) =>
      restricts({ ...ONCE, term }, { ...ONCE, term: each.term }, schema)
    );
    if (index < 0) return false;
    totals[index].minOccurs += minOccurs;
    totals[index].maxOccurs += maxOccurs;
  }
  return totals.every((total, i) => isWithin(total, wide.particles[i]));
}

function isWithin(range: Occurrence, bounds: Occurrence): boolean {
  return range.minOccurs >= bounds.minOccurs && range.maxOccurs <= bounds.maxOccurs;
}

/** How many elements it matches, at least and at most (section 3.8.6.5). */
function totalRange(particle: Particle): Occurrence {
  const { term, minOccurs, maxOccurs } = particle;
  if (!isGroup(term)) return particle;
  const ranges = term.particles.map(totalRange);
  const total = (bound: keyof Occurrence, pick: (a: number, b: number) => number): number =>
    ranges.length === 0
      ? 0
      : ranges.map((range) => range[bound]).reduce((a, b) => term.kind === "choice" ? pick(a, b) : a + b);
  return {
    minOccurs: minOccurs * total("minOccurs", Math.min),
    maxOccurs: maxOccurs * total("maxOccurs", Math.max) || 0,
  };
}
