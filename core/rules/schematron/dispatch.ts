/**
 * Sorting the nodes of a document among the rules that they may match, in one walk.
 * @module
 */
import { RowKind } from "../../../wasm/layout.ts";
import { spend } from "../../base/budget.ts";
import type { TreeNode } from "../../tree/node.ts";
import { Dispatch } from "../../xslt/match/dispatch.ts";
import type { Context, Rule, RulePattern } from "./components.ts";

/** A branch of a rule's context. */
export interface RuleBranch extends Context {
  readonly rule: Rule;
  /** Its place in the schema. */
  readonly order: number;
}

/** The rules of the patterns that check the same documents. */
export class RuleSet {
  readonly #branches: readonly RuleBranch[];
  readonly #dispatch: Dispatch<RuleBranch>;

  constructor(readonly patterns: readonly RulePattern[]) {
    let order = 0;
    this.#branches = patterns.flatMap(({ rules }) => rules)
      .flatMap((rule) => rule.contexts.map((context) => ({ ...context, rule, order: order++ })));
    this.#dispatch = new Dispatch(this.#branches, (branch) => branch);
  }

  /** In the order of the schema, each branch that has candidates at or under `top`, with their rows. */
  candidates({ table, index }: TreeNode): [RuleBranch, number[]][] {
    const rows = new Array<number[] | undefined>(this.#branches.length);
    for (let row = index, end = table.end(index); row < end; row++) {
      if (table.kind(row) === RowKind.Namespace) continue;
      const branches = this.#dispatch.forRow(table, row);
      spend(1 + branches.length);
      for (let i = 0; i < branches.length; i++) (rows[branches[i].order] ??= []).push(row);
    }
    return this.#branches.filter(({ order }) => rows[order]).map((branch) => [branch, rows[branch.order]!]);
  }
}
