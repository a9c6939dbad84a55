import type { QName } from "../../values/qname.ts";
import type { NodeKind } from "../../values/sequence_type.ts";
import type { Context, Pattern, Rule } from "./components.ts";

/** A rule that a node may match. */
export interface Candidate extends Context {
  readonly rule: Rule;
}

/** Finds the few rules that a node can match, by its kind and name. */
export class Dispatch {
  /** Each list is in the order of the schema, and those by local name hold the others too. */
  readonly #byLocalName = new Map<string, Candidate[]>();
  readonly #others: Candidate[] = [];

  constructor(readonly patterns: readonly Pattern[]) {
    const named = this.#byLocalName;
    for (const rule of patterns.flatMap(({ rules }) => rules)) {
      for (const context of rule.contexts) {
        const { local } = context.test;
        if (local !== undefined && !named.has(local)) named.set(local, [...this.#others]);
        const lists = local === undefined ? [this.#others, ...named.values()] : [named.get(local)!];
        const candidate = { ...context, rule };
        for (const list of lists) list.push(candidate);
      }
    }
  }

  candidates(kind: NodeKind, { uri, local }: QName): Candidate[] {
    return (this.#byLocalName.get(local) ?? this.#others)
      .filter(({ kinds, test }) => kinds.includes(kind) && (test.uri ?? uri) === uri);
  }
}
