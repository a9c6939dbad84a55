/**
 * The automaton of `xs:all`, whose state is how often each of its particles has occurred.
 * @module
 */
import { spend } from "../../base/budget.ts";
import type { Particle } from "../components.ts";
import { MOST_KEPT, type State } from "./automaton.ts";
import type { ContentTerm } from "./particles.ts";

export class AllGroup {
  readonly start: State<ContentTerm>;
  readonly #states = new Map<string, State<ContentTerm>>();

  /** With `isOptional`, the group as a whole may be absent. */
  constructor(readonly particles: readonly Particle[], readonly isOptional: boolean) {
    this.start = this.#stateOf(particles.map(() => 0));
  }

  #stateOf(counts: readonly number[]): State<ContentTerm> {
    const { particles } = this;
    spend(1 + (counts.length >> 2));
    const key = counts.join();
    const known = this.#states.get(key);
    if (known !== undefined) return known;
    const hasRoom = (index: number): boolean => counts[index] < particles[index].maxOccurs;
    const state: State<ContentTerm> = {
      isFinal: particles.every(({ minOccurs }, i) => counts[i] >= minOccurs) ||
        (this.isOptional && counts.every((count) => count === 0)),
      isKept: this.#states.size * Math.max(1, counts.length / 8) < MOST_KEPT,
      leaves: () => {
        const open = particles.filter((_, i) => hasRoom(i));
        const missing = new Set(particles.filter(({ minOccurs }, i) => counts[i] < minOccurs));
        return [...missing, ...open.filter((particle) => !missing.has(particle))].map(({ term }) =>
          term as ContentTerm
        );
      },
      after: (accepts) => {
        const index = particles.findIndex(({ term }, i) => hasRoom(i) && accepts(term as ContentTerm));
        if (index < 0) return undefined;
        const { term, minOccurs, maxOccurs } = particles[index];
        const count = maxOccurs === Infinity ? Math.min(counts[index] + 1, minOccurs || 1) : counts[index] + 1;
        return [term as ContentTerm, this.#stateOf(counts.with(index, count))];
      },
    };
    if (state.isKept) this.#states.set(key, state);
    return state;
  }
}
