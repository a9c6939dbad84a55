import { RowKind, Section } from "../../../wasm/layout.ts";
import { NODE_KINDS } from "../../tree/kinds.ts";
import type { TreeNode } from "../../tree/node.ts";
import { spend } from "../../base/budget.ts";
import type { Context, Rule, RulePattern } from "./components.ts";

/** A branch of a rule's context. */
export interface RuleBranch extends Context {
  readonly rule: Rule;
  /** Its place in the schema. */
  readonly order: number;
}

/** Sorts the nodes of a document among the rules that they may match, by kind and name, in one walk. */
export class Dispatch {
  readonly #entries: RuleBranch[] = [];
  /** Those that match any local name are under `undefined`. */
  readonly #byLocalName = new Map<string | undefined, RuleBranch[]>([[undefined, []]]);

  constructor(readonly patterns: readonly RulePattern[]) {
    const named = this.#byLocalName;
    for (const rule of patterns.flatMap(({ rules }) => rules)) {
      for (const context of rule.contexts) {
        const entry = { ...context, rule, order: this.#entries.length };
        this.#entries.push(entry);
        if (named.get(context.test.local)?.push(entry) === undefined) named.set(context.test.local, [entry]);
      }
    }
  }

  /** In the order of the schema, each branch that has candidates at or under `top`, with their rows. */
  candidates({ table, index }: TreeNode): [RuleBranch, number[]][] {
    const rows = new Array<number[] | undefined>(this.#entries.length);
    // A row's tag holds its kind and the number of its name, and so decides which lists it joins.
    const listsByTag = new Map<number, number[][]>();
    const listsFor = (row: number): number[][] => {
      const lists: number[][] = [];
      if (table.kind(row) === RowKind.Namespace) return lists;
      const [kind, { uri, local }] = [NODE_KINDS[table.kind(row)], table.name(row)];
      for (const key of [local, undefined]) {
        for (const { kinds, test, order } of this.#byLocalName.get(key) ?? []) {
          if (kinds.includes(kind) && (test.uri === undefined || test.uri === uri)) lists.push(rows[order] ??= []);
        }
      }
      return lists;
    };
    for (let row = index, end = table.end(index); row < end; row++) {
      const tag = table.cell(Section.Tags, row);
      let lists = listsByTag.get(tag);
      if (lists === undefined) listsByTag.set(tag, lists = listsFor(row));
      spend(1 + lists.length);
      for (let i = 0; i < lists.length; i++) lists[i].push(row);
    }
    return this.#entries.filter(({ order }) => rows[order]).map((entry) => [entry, rows[entry.order]!]);
  }
}
