/**
 * Follows the children of one element through its content model, and on past a failure.
 *
 * After a child that does not fit, it is not known whether that is one too many, is misspelt, or comes after one that
 * is missing. So all these are supposed at once, and there is a new failure only when none of them can go on. An
 * element that has been moved is one failure, not one where it is and another where it is not.
 * @module
 */
import type { QName } from "../../base/qname.ts";
import type { ContentModel, ContentState } from "../automata/content_model.ts";
import type { ContentTerm } from "../automata/particles.ts";
import type { Check } from "./check.ts";
import { alternativesText, describeTerms, nameHint, namesOf } from "./messages.ts";

/** How many states are searched for what is missing, and how many are followed at once. */
const MOST_SEARCHED = 200;
const MOST_FOLLOWED = 32;

export class Children {
  #state: ContentState;
  /** After a failure, the other states that the children so far may have led to. */
  #others: ContentState[] | undefined;
  #previous: QName | undefined;
  /** By `QName.key`, the children that did not fit and those that were missing, while nothing has made up for them. */
  #strays: Set<string> | undefined;
  #missed: Set<string> | undefined;
  #lastFitted = true;

  constructor(readonly model: ContentModel, readonly check: Check) {
    this.#state = model.start;
  }

  /** What the child at `row` matches, unless it does not fit. */
  next(row: number, name: QName): ContentTerm | undefined {
    const term = this.#others === undefined ? this.#step(name) : this.#stepAll(name);
    if (term === undefined) this.#recover(row, name);
    this.#lastFitted = term !== undefined;
    this.#previous = name;
    return term;
  }

  #step(name: QName): ContentTerm | undefined {
    const step = this.model.step(this.#state, name);
    if (step !== undefined) this.#state = step.state;
    return step?.term;
  }

  #stepAll(name: QName): ContentTerm | undefined {
    const steps = this.#states.flatMap((state) => this.model.step(state, name) ?? []);
    if (steps.length > 0) this.#states = steps.map(({ state }) => state);
    return steps[0]?.term;
  }

  get #states(): ContentState[] {
    return [this.#state, ...this.#others ?? []];
  }

  set #states(states: ContentState[]) {
    const [first, ...others] = new Set(states);
    this.#state = first;
    this.#others = others.length === 0 ? undefined : others.slice(0, MOST_FOLLOWED);
  }

  #recover(row: number, name: QName): void {
    const { model } = this;
    const expected = model.expected(this.#state);
    const gaps = this.#gaps((state) => model.step(state, name) !== undefined, model.declarations.has(name.key));
    const isRepeat = this.#previous?.equals(name) ?? false;
    const isExplained = (isRepeat && !this.#lastFitted) || this.#missed?.delete(name.key) ||
      this.#wasStray(gaps[0]?.names);
    if (!isExplained) {
      (this.#strays ??= new Set()).add(name.key);
      for (const { key } of gaps[0]?.names ?? []) (this.#missed ??= new Set()).add(key);
      this.#reportChild(row, name, expected, isRepeat, gaps[0]?.names);
    }
    const instead = expected.flatMap((term) => this.#state.after((leaf) => leaf === term)?.[1] ?? []);
    this.#states = [
      this.#state,
      ...gaps.map(({ state }) => model.step(state, name)!.state),
      ...instead,
      ...this.#others ?? [],
    ];
  }

  /** Whether what is missing here has been reported already, as being in the wrong place. */
  #wasStray(missing: readonly QName[] | undefined): boolean {
    const strays = this.#strays;
    if (missing === undefined || strays === undefined || !missing.every(({ key }) => strays.has(key))) return false;
    for (const { key } of missing) strays.delete(key);
    return true;
  }

  /** The states within reach that pass a test, nearest first, each with the elements that would lead there. */
  #gaps(isGoal: (state: ContentState) => boolean, isWorthwhile: boolean): { state: ContentState; names: QName[] }[] {
    const routes = new Map<ContentState, QName[]>(isWorthwhile ? this.#states.map((state) => [state, []]) : []);
    const found = [];
    // The map grows as it is walked.
    for (const [state, names] of routes) {
      if (isGoal(state)) found.push({ state, names });
      else if (found.length === 0) {
        for (const leaf of state.leaves()) {
          if (routes.size >= MOST_SEARCHED) break;
          const [, next] = state.after((each) => each === leaf)!;
          if (!routes.has(next)) routes.set(next, [...names, ...namesOf([leaf]).slice(0, 1)]);
        }
      }
    }
    return found;
  }

  #reportChild(
    row: number,
    name: QName,
    expected: readonly ContentTerm[],
    isRepeat: boolean,
    missing: QName[] | undefined,
  ): void {
    const { table } = this.check;
    const parent = `<${table.name(table.parent(row))}>`;
    const write = this.#writer(name);
    const words = [...describeTerms(expected, write), ...this.#state.isFinal ? [`the end of ${parent}`] : []];
    const isKnown = this.model.declarations.has(name.key);
    const known = [...this.model.declarations.values()].map(({ name }) => name);
    const cause = !isKnown
      ? nameHint(name, namesOf(expected), (meant) => `<${write(meant)}>`) ||
        nameHint(name, known, (meant) => `<${write(meant)}>`)
      : missing?.length && words.length > 1
      ? ` It can come after <${write(missing.at(-1)!)}>.`
      : "";
    const problem = !isKnown
      ? "is not allowed in"
      : isRepeat && missing === undefined
      ? "occurs too often in"
      : "is not allowed here in";
    const message = `<${name}> ${problem} ${parent}. Expected ${
      alternativesText(words) || "nothing that can be"
    }.${cause}`;
    this.check.report(row, { id: "cvc-complex-type", message });
  }

  /** Call at the end of the element at `row`. */
  finish(row: number): void {
    if (this.#state.isFinal || this.#others?.some(({ isFinal }) => isFinal)) return;
    const [gap] = this.#gaps(({ isFinal }) => isFinal, true);
    if (this.#wasStray(gap?.names)) return;
    const name = this.check.table.name(row);
    const write = this.#writer(name);
    const words = describeTerms(this.model.expected(this.#state), write);
    const lacks = gap?.names.length && words.length > 1
      ? ` It needs at least ${gap.names.map((each) => `<${write(each)}>`).slice(0, 5).join(", ")}.`
      : "";
    const place = this.#previous === undefined ? "" : ` after <${this.#previous}>`;
    const message = `<${name}> is incomplete. Expected ${alternativesText(words) || "what cannot be"}${place}.${lacks}`;
    this.check.report(row, { id: "cvc-complex-type", message });
  }

  /** Writes a name with a prefix that the document has for its namespace. */
  #writer(near: QName): (name: QName) => string {
    return ({ uri, local }) => {
      const prefix = uri === near.uri
        ? near.prefix
        : [...this.check.scope.current].find(([, bound]) => bound === uri)?.[0];
      return prefix ? `${prefix}:${local}` : local;
    };
  }
}
