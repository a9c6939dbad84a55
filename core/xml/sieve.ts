/**
 * Which parts of a document a reader keeps. They are described by a tree of downward steps, which is run as an
 * automaton whose states are made when a document first needs them. The kernel remembers each transition.
 * @module
 */
import { KIND_MASK, NAME_SHIFT } from "../../wasm/layout.ts";
import { ReaderField, Verdict, VERDICT_BITS } from "../../wasm/parse_status.ts";
import { getOrCreate } from "../base/lru.ts";
import type { Namespaces, QName } from "../base/qname.ts";
import { NODE_KINDS } from "../tree/kinds.ts";
import { readDeclarations, readName } from "../tree/table.ts";
import { ANY_NODE, type NodeKind, type NodeTest } from "../values/types/sequence_type.ts";
import { parser } from "./reader_kernel.ts";

/** The nodes that a path of downward steps, without predicates, reaches from the document node. */
export class PathNode {
  /** What becomes of those nodes. */
  verdict: Verdict = Verdict.Search;
  /** Its `descendant-or-self::node()`, if that has been asked for. */
  subtree: PathNode | undefined;
  readonly steps: Map<string, PathNode> = new Map();

  /** With no arguments it is the document node. A step with an attribute test is on the attribute axis. */
  constructor(
    readonly origin?: PathNode,
    readonly test: NodeTest = { kind: "node", nodeKind: "document" },
    readonly isSubtree: boolean = false,
  ) {}

  step(test: NodeTest): PathNode {
    const key = `${test.nodeKind} ${test.local ?? "*"} ${test.uri ?? "{*}"}`;
    return getOrCreate(this.steps, key, () => new PathNode(this, test));
  }

  descendantsOrSelf(): PathNode {
    return this.isSubtree ? this : this.subtree ??= new PathNode(this, ANY_NODE, true);
  }

  want(verdict: Verdict): void {
    this.verdict = Math.max(this.verdict, verdict);
  }
}

/** Gives the document's place, once the namespaces of the root element are known. */
export type Plan = (rootNamespaces: Namespaces) => PathNode;

/** The automaton for one document. A state is a number, with its {@link Verdict} in the low bits. */
export class Sieve {
  static readonly START: number = Verdict.Search;
  readonly #plan: Plan;
  /** By the high bits of a state, the places that its nodes are in. */
  readonly #places: (readonly PathNode[])[] = [];
  readonly #states = new Map<string, number>();
  readonly #numbers = new Map<PathNode, number>();

  /** With `takesRecords`, the plan's verdict is `Record`, and nothing else may be kept. */
  constructor(plan: Plan, readonly takesRecords: boolean = false) {
    this.#plan = plan;
  }

  /** The state of the row `row`, which has this tag, in the unfinished table at `table`. The first is the root element. */
  judge(parentState: number, tag: number, table: number, row: number): number {
    if (this.#places.length === 0) {
      const document = this.#plan(readDeclarations(table, row, parser.readerField(ReaderField.Rows)));
      this.#places.push(document.subtree === undefined ? [document] : [document, document.subtree]);
    }
    const kind = NODE_KINDS[tag & KIND_MASK];
    const name = readName(table, tag >>> NAME_SHIFT);
    const reached = new Set<PathNode>();
    for (const place of this.#places[parentState >> VERDICT_BITS]) {
      if (place.isSubtree && kind !== "attribute") reached.add(place);
      for (const next of place.steps.values()) {
        if (passes(next.test, kind, name)) reached.add(next).add(next.subtree ?? next);
      }
    }
    return this.#stateOf([...reached]);
  }

  #stateOf(places: PathNode[]): number {
    // Wildcards after `//` can make exponentially many states. Past this many, all that lies further in is kept.
    const MOST_STATES = 2 ** 14;
    const verdict = places.reduce((most, place) => Math.max(most, place.verdict), Verdict.Drop);
    if (verdict !== Verdict.Search && verdict !== Verdict.Keep) return verdict;
    const key = places.map((place) => this.#numberOf(place)).sort().join();
    let state = this.#states.get(key);
    if (state !== undefined) return state;
    if (this.#places.length >= MOST_STATES && !this.takesRecords) return Verdict.Whole;
    this.#states.set(key, state = (this.#places.push(places) - 1) << VERDICT_BITS | verdict);
    return state;
  }

  #numberOf(place: PathNode): number {
    if (!this.#numbers.has(place)) this.#numbers.set(place, this.#numbers.size);
    return this.#numbers.get(place)!;
  }
}

function passes({ nodeKind, local, uri }: NodeTest, kind: NodeKind, name: QName): boolean {
  return (nodeKind === undefined ? kind !== "attribute" : nodeKind === kind) &&
    (local ?? name.local) === name.local && (uri ?? name.uri) === name.uri;
}
