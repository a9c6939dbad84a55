/**
 * Finding the rules that may match a node by its kind and name, for template rules and Schematron's alike.
 * @module
 */
import { NAME_SHIFT } from "../../../wasm/layout.ts";
import { spend } from "../../base/budget.ts";
import { asciiLowerCase, NS, type QName } from "../../base/qname.ts";
import { TreeNode } from "../../tree/node.ts";
import { PerTable } from "../../tree/per_table.ts";
import type { NodeTable } from "../../tree/table.ts";
import type { NodeKind, NodeTest } from "../../values/types/sequence_type.ts";

/** The nodes that a branch of a pattern may match: those of one of the kinds whose name passes the test. */
export interface NodeFilter {
  readonly kinds: readonly NodeKind[];
  readonly test: NodeTest;
}

/** The rules for the rows that have one tag, and those for other kinds of row with the same name. */
interface ByTag<Rule> {
  readonly tag: number;
  readonly rules: readonly Rule[];
  readonly other: ByTag<Rule> | undefined;
}

export class Dispatch<Rule> {
  /** The positions of the rules by the local name that they ask for. Those that take any are under `undefined`. */
  readonly #byLocalName = new Map<string | undefined, number[]>();
  /** The namespaces that rules ask for. All others are alike, as are all the local names that none asks for. */
  readonly #uris = new Set<string | undefined>();
  readonly #byKindAndName = new Map<string, readonly Rule[]>();
  /** By the number of a name in a table. Tags themselves lie so far apart that V8 would keep them in a hash table. */
  readonly #byName = new PerTable<(ByTag<Rule> | undefined)[]>(() => []);

  /** The lists that it gives keep the order of `rules`. */
  constructor(private readonly rules: readonly Rule[], private readonly filterOf: (rule: Rule) => NodeFilter) {
    rules.forEach((rule, position) => {
      const { local, uri } = filterOf(rule).test;
      this.#uris.add(uri);
      this.#byLocalName.get(local)?.push(position) ?? this.#byLocalName.set(local, [position]);
    });
  }

  forNode(node: TreeNode): readonly Rule[] {
    return node.rank === 0 ? this.forRow(node.table, node.index) : this.#find(node);
  }

  forRow(table: NodeTable, row: number): readonly Rule[] {
    const byName = this.#byName.of(table), tag = table.tag(row);
    const number = tag >>> NAME_SHIFT;
    let known = byName[number];
    while (known !== undefined && known.tag !== tag) known = known.other;
    known ??= byName[number] = { tag, rules: this.#find(new TreeNode(table, row)), other: byName[number] };
    return known.rules;
  }

  #find({ kind, name, table }: TreeNode): readonly Rule[] {
    if (table.isHtml && (kind === "element" || kind === "attribute")) return this.#findInHtml(kind, name!);
    const named = name && this.#byLocalName.get(name.local);
    const key = `${kind} ${named ? name.local : ""} ${name && this.#uris.has(name.uri) ? `{${name.uri}}` : ""}`;
    let rules = this.#byKindAndName.get(key);
    if (rules === undefined) this.#byKindAndName.set(key, rules = this.#select(kind, name, named));
    return rules;
  }

  /** As `NodeTable.passesInHtml`, but that a tag does not say whose attribute it is, so each is taken for HTML's. */
  #findInHtml(kind: NodeKind, name: QName): Rule[] {
    spend(this.rules.length);
    return this.rules.filter((rule) => {
      const { kinds, test } = this.filterOf(rule);
      const { uri = name.uri, local = name.local } = test;
      const isNamed = test.uri === "" && test.local !== undefined
        ? name.uri === (kind === "element" ? NS.xhtml : "") && [local, asciiLowerCase(local)].includes(name.local)
        : uri === name.uri && local === name.local;
      return isNamed && kinds.includes(kind);
    });
  }

  #select(kind: NodeKind, name: QName | undefined, named: readonly number[] | undefined): Rule[] {
    const positions = [...named ?? [], ...this.#byLocalName.get(undefined) ?? []].sort((a, b) => a - b);
    return positions.map((position) => this.rules[position]).filter((rule) => {
      const { kinds, test: { uri } } = this.filterOf(rule);
      return kinds.includes(kind) && (uri === undefined || uri === name?.uri);
    });
  }
}
