/**
 * Which children an element may have, and what governs each (XSD 1.1 part 1, sections 3.4.4.3 and 3.8.4).
 * @module
 */
import type { QName } from "../../base/qname.ts";
import {
  derivedFrom,
  type ElementContent,
  type ElementDeclaration,
  type SchemaComponents,
  type Wildcard,
} from "../components.ts";
import { substitutesOf } from "../derivation.ts";
import { admitsName } from "../wildcards.ts";
import { AllGroup } from "./all_group.ts";
import { Automaton, type State } from "./automaton.ts";
import { type ContentTerm, leavesOf } from "./particles.ts";

export type ContentState = State<ContentTerm>;

/** What a child matches, which may be a member of the substitution group that the model names, and the state then. */
export interface ContentStep {
  readonly term: ContentTerm;
  readonly state: ContentState;
}

/** The state after the first child of an open content's suffix. Only more of those may follow. */
const SUFFIX: ContentState = { isFinal: true, isKept: true, leaves: () => [], after: () => undefined };

/** Each is made when its type is first met. */
export function contentModelOf(content: ElementContent, schema: SchemaComponents): ContentModel {
  return derivedFrom(schema, content, () => new ContentModel(content, schema));
}

export class ContentModel {
  readonly start: ContentState;
  /** Present if that is what the particle is. */
  readonly allGroup: AllGroup | undefined;
  /** By state and `QName.key`. What wildcards admit is not remembered, since there is no end to it. */
  readonly #steps = new Map<ContentState, Map<string, ContentStep>>();
  #leaves: readonly ContentTerm[] | undefined;
  #declarations: Map<string, ElementDeclaration> | undefined;

  constructor(readonly content: ElementContent, readonly schema: SchemaComponents) {
    const { particle } = content;
    this.allGroup = particle?.term.kind === "all"
      ? new AllGroup(particle.term.particles, particle.minOccurs === 0)
      : undefined;
    this.start = (this.allGroup ?? new Automaton(particle)).start;
  }

  /** The elements that it names anywhere, with their substitutes, by `QName.key`. */
  get declarations(): ReadonlyMap<string, ElementDeclaration> {
    if (this.#declarations !== undefined) return this.#declarations;
    const declarations = new Map<string, ElementDeclaration>();
    for (const leaf of this.#allLeaves.toReversed()) {
      if (leaf.kind === "element") { for (const [key, member] of substitutesOf(leaf)) declarations.set(key, member); }
    }
    return this.#declarations = declarations;
  }

  get wildcards(): Wildcard[] {
    const { openContent } = this.content;
    return [
      ...this.#allLeaves.filter((leaf) => leaf.kind === "wildcard"),
      ...openContent ? [openContent.wildcard] : [],
    ];
  }

  get #allLeaves(): readonly ContentTerm[] {
    return this.#leaves ??= leavesOf(this.content.particle);
  }

  /** A declaration comes before a wildcard that admits the same name, and both before open content. */
  step(state: ContentState, name: QName): ContentStep | undefined {
    const known = this.#steps.get(state)?.get(name.key);
    if (known !== undefined) return known;
    const declared = state.after((leaf) => leaf.kind === "element" && declarationFor(leaf, name) !== undefined);
    if (declared !== undefined) {
      const step = { term: declarationFor(declared[0] as ElementDeclaration, name)!, state: declared[1] };
      if (state.isKept && step.state.isKept) {
        this.#steps.set(state, (this.#steps.get(state) ?? new Map()).set(name.key, step));
      }
      return step;
    }
    const admitted = state.after((leaf) => leaf.kind === "wildcard" && this.admits(leaf, name));
    if (admitted !== undefined) return { term: admitted[0], state: admitted[1] };
    const open = this.#openWildcard(state);
    if (open === undefined || !this.admits(open, name)) return undefined;
    return { term: open, state: this.content.openContent!.mode === "suffix" ? SUFFIX : state };
  }

  /** What may come next. */
  expected(state: ContentState): ContentTerm[] {
    const open = this.#openWildcard(state);
    return open === undefined ? state.leaves() : [...state.leaves(), open];
  }

  admits(wildcard: Wildcard, name: QName): boolean {
    return admitsName(wildcard, name, this.schema.elements, wildcard.barsSiblings ? this.declarations : undefined);
  }

  #openWildcard({ isFinal }: ContentState): Wildcard | undefined {
    const { openContent } = this.content;
    return isFinal || openContent?.mode === "interleave" ? openContent?.wildcard : undefined;
  }
}

/** The declaration by which an element of this name stands for `leaf`, if it may. */
export function declarationFor(leaf: ElementDeclaration, name: QName): ElementDeclaration | undefined {
  if (leaf.name.local === name.local && leaf.name.uri === name.uri) return leaf;
  return leaf.members.length === 0 ? undefined : substitutesOf(leaf).get(name.key);
}
