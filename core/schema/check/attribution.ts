/**
 * Unique Particle Attribution (XSD 1.1 part 1, section 3.8.6.4): at no point can two particles match one element.
 *
 * No automaton is built, and no count is unrolled. Each group is summed up once, by the particles that can begin it
 * and those that can still follow where it could end, after Kilpeläinen and Tuhkanen, "One-unambiguity of regular
 * expressions with numeric occurrence indicators" (2007).
 * @module
 */
import { LimitError, spend } from "../../base/budget.ts";
import { type ContentTerm, isEmptiable } from "../automata/particles.ts";
import {
  type ElementDeclaration,
  isGroup,
  type ModelGroup,
  type Particle,
  type Wildcard,
  type XsdVersion,
} from "../components.ts";
import { substitutesOf } from "../derivation.ts";
import type { SchemaElement } from "../read/schema_element.ts";
import { admitsName, wildcardsOverlap } from "../wildcards.ts";

/** How many particles a content model may have, with each reference to a group replaced by the group. */
const MOST_PARTICLES = 100_000;
const NONE: readonly never[] = [];

/** Its particles all have an element or a wildcard as their term. */
interface Summary {
  readonly first: readonly Particle[];
  readonly afterEnd: readonly Particle[];
  /** The greatest ratio between two counts of repetitions that can match the same input. */
  readonly flexibility: number;
}

export class Attribution {
  readonly #summaries = new Map<ModelGroup, Summary>();
  readonly #sizes = new Map<ModelGroup, number>();
  #source!: SchemaElement;

  constructor(readonly version: XsdVersion) {}

  /** Throws at `source` if the particle is too large, or has an `xs:all` that is not the whole of it. */
  measure({ term, maxOccurs }: Particle, source: SchemaElement): number {
    if (!isGroup(term)) return 1;
    if (term.kind === "all" && maxOccurs > 1) source.refuse("An xs:all group cannot be repeated");
    let size = this.#sizes.get(term);
    if (size !== undefined) return size;
    size = 1;
    for (const particle of term.particles) {
      if (particle.term.kind === "all") source.refuse("An xs:all group must be the whole content of a type");
      size += this.measure(particle, source);
    }
    if (size > MOST_PARTICLES) {
      throw new LimitError(`A content model has more than ${MOST_PARTICLES} particles, with its groups written out`, {
        hint: "No option raises this limit.",
      });
    }
    this.#sizes.set(term, size);
    return size;
  }

  /** Throws at `source` if the particle is ambiguous. */
  check(particle: Particle, source: SchemaElement): void {
    this.#source = source;
    this.#ofParticle(particle);
  }

  #ofParticle(particle: Particle): Summary {
    const { term, minOccurs, maxOccurs } = particle;
    const inner = isGroup(term) ? this.#ofGroup(term) : { first: [particle], afterEnd: NONE, flexibility: 1 };
    const flexibility = isEmptiable(particle) ? Infinity : inner.flexibility * maxOccurs / minOccurs;
    let { afterEnd } = inner;
    if (maxOccurs > 1) {
      if (afterEnd.length > 0) {
        const first = this.#index(inner.first);
        for (const leaf of afterEnd) this.#compare(leaf, first, leaf);
      }
      const mayEndEarly = maxOccurs > minOccurs || inner.flexibility >= maxOccurs / (maxOccurs - 1);
      if (mayEndEarly) afterEnd = afterEnd.length === 0 ? inner.first : [...new Set([...afterEnd, ...inner.first])];
    }
    return { first: inner.first, afterEnd, flexibility };
  }

  #ofGroup(group: ModelGroup): Summary {
    let summary = this.#summaries.get(group);
    if (summary !== undefined) return summary;
    const parts = group.particles.map((particle) => this.#ofParticle(particle));
    summary = group.kind === "sequence" ? this.#ofSequence(group, parts) : this.#ofChoice(parts);
    this.#summaries.set(group, summary);
    return summary;
  }

  /** The particles of an `xs:all` compete just as those of a choice do. */
  #ofChoice(parts: readonly Summary[]): Summary {
    const first = new Candidates();
    const afterEnd: Particle[] = [];
    let flexibility = 1;
    for (const part of parts) {
      for (const leaf of part.first) this.#compare(leaf, first);
      this.#index(part.first, first);
      for (const leaf of part.afterEnd) afterEnd.push(leaf);
      flexibility = Math.max(flexibility, part.flexibility);
    }
    return { first: first.particles, afterEnd, flexibility };
  }

  #ofSequence({ particles }: ModelGroup, parts: readonly Summary[]): Summary {
    const first: Particle[] = [];
    const required: Summary[] = [];
    let open: Candidates | undefined;
    parts.forEach((part, i) => {
      for (const leaf of part.first) {
        if (open !== undefined) this.#compare(leaf, open);
        if (required.length === 0) first.push(leaf);
      }
      if (isEmptiable(particles[i])) open = this.#index(part.first, open);
      else {
        open = undefined;
        required.push(part);
      }
      if (part.afterEnd.length > 0) open = this.#index(part.afterEnd, open);
    });
    const flexibility = required.length === 0 ? Infinity : required.length === 1 ? required[0].flexibility : 1;
    return { first, afterEnd: open?.particles ?? NONE, flexibility };
  }

  #index(leaves: readonly Particle[], candidates: Candidates = new Candidates()): Candidates {
    spend(leaves.length);
    for (const leaf of leaves) {
      const term = leaf.term as ContentTerm;
      if (term.kind === "wildcard") candidates.wildcards.push(leaf);
      else if (candidates.byName.get(term.name.key) === leaf) continue;
      else if (term.members.length === 0) candidates.byName.set(term.name.key, leaf);
      else for (const { name } of this.#matchedBy(term)) candidates.byName.set(name.key, leaf);
      candidates.particles.push(leaf);
    }
    return candidates;
  }

  #matchedBy(head: ElementDeclaration): readonly ElementDeclaration[] {
    if (head.members.length === 0) return [head];
    return [...substitutesOf(head).values()].filter((each) =>
      each === head || !each.isAbstract || this.version === "1.1"
    );
  }

  /** In XSD 1.1 a declaration wins over a wildcard, so those two never compete. */
  #compare({ term }: Particle, candidates: Candidates, itself?: Particle): void {
    if (candidates.particles.length === 0) return;
    // Most often it is one plain name among others.
    if (term.kind === "element" && term.members.length === 0 && candidates.wildcards.length === 0) {
      if ((candidates.byName.get(term.name.key) ?? itself) !== itself) this.#refuse(`<${term.name.local}>`);
    } else this.#compareAll(term, candidates, itself);
  }

  #compareAll(term: Particle["term"], candidates: Candidates, itself: Particle | undefined): void {
    const others = (leaves: readonly Particle[]): ContentTerm[] =>
      leaves.filter((leaf) => leaf !== itself).map((leaf) => leaf.term as ContentTerm);
    const isOld = this.version === "1.0";
    if (term.kind === "element") {
      for (const { name } of this.#matchedBy(term)) {
        const isAdmitted = isOld && candidates.wildcards.some((leaf) => admitsName(leaf.term as Wildcard, name));
        if ((candidates.byName.get(name.key) ?? itself) !== itself || isAdmitted) this.#refuse(`<${name.local}>`);
      }
    } else if (term.kind === "wildcard") {
      for (const other of others(isOld ? candidates.particles : candidates.wildcards)) {
        spend(1);
        if (other.kind === "wildcard" && wildcardsOverlap(term, other)) {
          this.#refuse("an element that two wildcards admit");
        }
        const admitted = other.kind === "element" && this.#matchedBy(other).find(({ name }) => admitsName(term, name));
        if (admitted) this.#refuse(`<${admitted.name.local}>`);
      }
    }
  }

  #refuse(subject: string): never {
    return this.#source.refuse(
      `The content model is ambiguous: ${subject} could match two of its particles`,
      "Each element must be told from its name and what came before it (Unique Particle Attribution).",
    );
  }
}

/** The particles that can match the next element at one point. */
class Candidates {
  readonly particles: Particle[] = [];
  readonly byName = new Map<string, Particle>();
  readonly wildcards: Particle[] = [];
}
