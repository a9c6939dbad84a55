/**
 * The facet `pattern`, as an automaton over code points. It takes linear time, whatever the expression.
 * @module
 */
import { spend } from "../../base/budget.ts";
import { fail, quote } from "../../base/error.ts";
import { blockRanges } from "../../functions/regex/blocks.ts";
import { type CharacterTest, characterTest } from "../../functions/regex/character_sets.ts";
import { Flag, parseRegex } from "../../functions/regex/parse.ts";
import type { CharacterSet, RegexTerm } from "../../functions/regex/tree.ts";
import type { Particle, XsdVersion } from "../components.ts";
import { Automaton, type State } from "./automaton.ts";

interface Characters {
  readonly kind: "characters";
  readonly set: CharacterSet;
  test: CharacterTest | undefined;
}

export type PatternState = State<Characters>;

/** One pattern remembers this many transitions. */
const MOST_TRANSITIONS = 50_000;

/** Throws `FORX0002` for a wrong expression. */
export function patternParticle(expression: string, version: XsdVersion): Particle<Characters> {
  const { root } = parseRegex(version === "1.0" ? expression : withUnknownBlocks(expression), Flag.schema);
  if (version === "1.0" && hasLooseHyphen(expression)) {
    fail("FORX0002", `In ${quote(expression)}, XSD 1.0 allows a "-" only at either end of a class, or in a range`);
  }
  return particleOf(root);
}

function hasLooseHyphen(expression: string): boolean {
  const plain = expression.replace(/\\[pP]\{[^}]*\}|\\./gsu, "x");
  return [...plain.matchAll(/\[\^?([^[\]]*)/g)].some(([, members]) =>
    /.-./su.test(members.replace(/[^-]-[^-]/gu, "x").replace(/--$/, "-"))
  );
}

/** In XSD 1.1, an unknown block of Unicode has every character. */
function withUnknownBlocks(expression: string): string {
  let depth = 0;
  return expression.replace(/\\[pP]\{Is([A-Za-z\d-]+)\}|\\.|[[\]]/gs, (token, block) => {
    depth += token === "[" ? 1 : token === "]" ? -1 : 0;
    if (block === undefined || blockRanges(block) !== undefined) return token;
    return depth > 0 ? "\\s\\S" : "[\\s\\S]";
  });
}

function particleOf(term: RegexTerm): Particle<Characters> {
  const once = { minOccurs: 1, maxOccurs: 1 };
  switch (term.kind) {
    case "set":
      return { ...once, term: { kind: "characters", set: term, test: undefined } };
    case "group":
      return particleOf(term.body);
    case "sequence":
    case "choice":
      return { ...once, term: { kind: term.kind, particles: term.terms.map(particleOf) } };
    case "repeat": {
      if (term.max === 0) break;
      const body = particleOf(term.body);
      const isPlain = body.minOccurs === 1 && body.maxOccurs === 1;
      return {
        minOccurs: term.min,
        maxOccurs: term.max,
        term: isPlain ? body.term : { kind: "sequence", particles: [body] },
      };
    }
  }
  return { ...once, term: { kind: "sequence", particles: [] } };
}

export class Pattern {
  #automaton: Automaton<Characters> | undefined;
  readonly #transitions = new Map<PatternState, Map<number, PatternState>>();
  #remembered = 0;

  /** A text may match any of the alternatives. */
  constructor(readonly alternatives: readonly Particle<Characters>[]) {}

  get start(): PatternState {
    const term = { kind: "choice", particles: this.alternatives } as const;
    return (this.#automaton ??= new Automaton<Characters>({ minOccurs: 1, maxOccurs: 1, term })).start;
  }

  test(text: string): boolean {
    spend(1 + (text.length >> 2));
    let state: PatternState | undefined = this.start;
    for (let i = 0; i < text.length && state !== undefined; i++) {
      const codePoint = text.codePointAt(i)!;
      if (codePoint > 0xffff) i++;
      state = this.after(state, codePoint);
    }
    return state?.isFinal ?? false;
  }

  after(state: PatternState, codePoint: number): PatternState | undefined {
    return this.#transitions.get(state)?.get(codePoint) ?? this.#learn(state, codePoint);
  }

  #learn(state: PatternState, codePoint: number): PatternState | undefined {
    const next = state.after((leaf) => (leaf.test ??= characterTest(leaf.set))(codePoint))?.[1];
    if (next?.isKept && state.isKept && this.#remembered++ < MOST_TRANSITIONS) {
      this.#transitions.set(state, (this.#transitions.get(state) ?? new Map()).set(codePoint, next));
    }
    return next;
  }
}
