/**
 * A deterministic automaton for a particle, whose states are made when input first leads to them. Content models and
 * patterns both run on it, so neither ever backtracks.
 *
 * A state is the set of ways in which the particle can go on. Counts are part of a way, not unrolled, so
 * `maxOccurs="1000000"` costs nothing until a document has that many. Only so many states are kept; beyond that each is
 * made, used and dropped.
 * @module
 */
import { LimitError, spend } from "../../base/budget.ts";
import { isGroup, type ModelGroup, type Particle } from "../components.ts";
import { isEmptiable, type Leaf } from "./particles.ts";

/** How far some input has come. */
export interface State<L extends Leaf> {
  /** Whether the input may end here. */
  readonly isFinal: boolean;
  /** Whether its automaton keeps it, so that the same progress always gives this object. */
  readonly isKept: boolean;
  /** Those that may come next. */
  leaves(): L[];
  /** The first leaf that may come next and passes the test, and the state after all that do. */
  after(accepts: (leaf: L) => boolean): [L, State<L>] | undefined;
}

/** One way to go on: more of a particle that has occurred `count` times, the rest of its group, and then `outer`. */
interface Way<L extends Leaf> {
  readonly group: ModelGroup<L>;
  readonly index: number;
  readonly count: number;
  /** Absent at the end of the whole particle. */
  readonly outer: Way<L> | undefined;
}

/** The ways of all the states that one automaton keeps, and of any one state. */
export const MOST_KEPT = 4096;
const MOST_WAYS = 1000;

export class Automaton<L extends Leaf> {
  readonly start: State<L>;
  readonly #states = new Map<string, State<L>>();
  readonly #numbers = new Map<ModelGroup<L>, number>();
  #kept = 0;

  constructor(particle: Particle<L> | undefined) {
    const group: ModelGroup<L> = { kind: "sequence", particles: particle ? [particle] : [] };
    this.start = this.#stateOf([{ group, index: 0, count: 0, outer: undefined }]);
  }

  #stateOf(candidates: readonly (Way<L> | undefined)[]): State<L> {
    const ways = candidates.length === 1 ? candidates : this.#withoutNeedless(candidates);
    const key = ways.length === 1 ? this.#keyOf(ways[0]) : ways.map((way) => this.#keyOf(way)).sort().join("|");
    const known = this.#states.get(key);
    if (known !== undefined) return known;
    const state: State<L> = {
      isFinal: ways.some(mayEnd),
      isKept: this.#kept + ways.length <= MOST_KEPT,
      leaves: () => [...new Set(moves(ways, () => true).map(({ leaf }) => leaf))],
      after: (accepts) => {
        const found = moves(ways, accepts);
        return found.length === 0 ? undefined : [found[0].leaf, this.#stateOf(found.map(({ way }) => way))];
      },
    };
    if (state.isKept) {
      this.#kept += ways.length;
      this.#states.set(key, state);
    }
    return state;
  }

  /** Of two ways that differ only in counts that have reached their minimum, the lower can do all that the other can. */
  #withoutNeedless(ways: readonly (Way<L> | undefined)[]): (Way<L> | undefined)[] {
    const alike = new Map<string, (Way<L> | undefined)[]>();
    for (const way of ways) {
      const key = this.#keyOf(way, true);
      const rivals = alike.get(key) ?? [];
      spend(4 + rivals.length);
      if (rivals.some((rival) => countsNoMore(rival, way))) continue;
      alike.set(key, [...rivals.filter((rival) => !countsNoMore(way, rival)), way]);
    }
    const needed = [...alike.values()].flat();
    if (needed.length <= MOST_WAYS) return needed;
    throw new LimitError(`A content model or pattern can count its input in more than ${MOST_WAYS} ways at once`, {
      hint: "Use smaller or fewer nested counts. No option raises this limit.",
    });
  }

  #keyOf(way: Way<L> | undefined, upToMinimum: boolean = false): string {
    let key = "";
    for (let at = way; at !== undefined; at = at.outer) {
      const { group, index } = at;
      if (!this.#numbers.has(group)) this.#numbers.set(group, this.#numbers.size);
      const count = upToMinimum ? Math.min(at.count, fewest(group.particles[index])) : at.count;
      key += `${this.#numbers.get(group)} ${index} ${count},`;
    }
    return key;
  }
}

interface Move<L extends Leaf> {
  readonly leaf: L;
  readonly way: Way<L> | undefined;
}

/** The leaves that may come next and pass a test, each with the way on from it. */
function moves<L extends Leaf>(ways: readonly (Way<L> | undefined)[], accepts: (leaf: L) => boolean): Move<L>[] {
  const found: Move<L>[] = [];
  /** Returns whether the group may end without more input. */
  const search = (group: ModelGroup<L>, first: number, occurred: number, outer: Way<L> | undefined): boolean => {
    const end = group.kind === "choice" ? first + 1 : group.particles.length;
    for (let index = first, count = occurred; index < end; index++, count = 0) {
      const particle = group.particles[index];
      const { term } = particle;
      spend(1);
      if (isGroup(term)) {
        const way = wayAfter(group, index, count + 1, outer);
        if (term.kind === "choice") term.particles.forEach((_, branch) => search(term, branch, 0, way));
        else search(term, 0, 0, way);
      } else if (accepts(term)) found.push({ leaf: term, way: wayAfter(group, index, count + 1, outer) });
      if (count < fewest(particle)) return false;
    }
    return true;
  };
  for (let way of ways) {
    while (way !== undefined && search(way.group, way.index, way.count, way.outer)) way = way.outer;
  }
  return found;
}

/** What has no choice left is passed over, and an unbounded count stops at its minimum, so that equal ways look alike. */
function wayAfter<L extends Leaf>(
  group: ModelGroup<L>,
  index: number,
  count: number,
  outer: Way<L> | undefined,
): Way<L> | undefined {
  const particle = group.particles[index];
  if (particle.maxOccurs === Infinity) return { group, index, count: Math.min(count, fewest(particle)), outer };
  if (count < particle.maxOccurs) return { group, index, count, outer };
  const isLast = group.kind === "choice" || index + 1 === group.particles.length;
  return isLast ? outer : { group, index: index + 1, count: 0, outer };
}

/** How often a particle must match something. */
function fewest(particle: Particle<Leaf> | undefined): number {
  return isEmptiable(particle) ? 0 : particle!.minOccurs;
}

function mayEnd(way: Way<Leaf> | undefined): boolean {
  for (let at = way; at !== undefined; at = at.outer) {
    const { group: { kind, particles }, index, count } = at;
    if (count < fewest(particles[index])) return false;
    for (let i = index + 1; kind !== "choice" && i < particles.length; i++) {
      if (!isEmptiable(particles[i])) return false;
    }
  }
  return true;
}

function countsNoMore(a: Way<Leaf> | undefined, b: Way<Leaf> | undefined): boolean {
  return a === b || (a!.count <= b!.count && countsNoMore(a!.outer, b!.outer));
}
