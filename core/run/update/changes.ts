/**
 * A pending update list, sorted by node and checked for conflicts.
 * @module
 */
import { getOrCreate } from "../../base/lru.ts";
import type { Insertion, Primitive } from "../../expr/pending_updates.ts";
import { TreeNode } from "../../tree/node.ts";
import type { NodeTable } from "../../tree/table.ts";
import { spend } from "../../base/budget.ts";
import { fail, quote } from "../../base/error.ts";
import { arrayOf } from "../../values/items.ts";
import type { QName } from "../../base/qname.ts";

type Operation = Primitive["operation"];

/** The primitives that have one node as their target, in the order of the query. */
export type Change = { [O in Operation]?: (Primitive & { readonly operation: O })[] } & {
  /** For an element: the prefixes that its new name and its new attributes need. */
  bindings?: Map<string, { readonly uri: string; readonly inherited: boolean }>;
  /** For an element: the last primitive that gives it an attribute with a new name. */
  naming?: Primitive;
};

/** The operations that a node can undergo only once. */
const CONFLICTS: { readonly [O in Operation]?: readonly [code: string, what: string] } = {
  "rename": ["XUDY0015", "is renamed"],
  "replace node": ["XUDY0016", "is replaced"],
  "replace value": ["XUDY0017", "has its value replaced"],
};

export class Changes {
  /** The roots of the trees that change, in document order. */
  readonly roots: TreeNode[] = [];
  /** What `fn:put` stores, by URI. */
  readonly stored: Map<string, TreeNode> = new Map();
  readonly #tables = new Map<NodeTable, Map<number, Change>>();
  readonly #untyped = new Map<NodeTable, Set<number>>();

  constructor(primitives: readonly Primitive[]) {
    spend(primitives.length);
    for (const primitive of primitives) this.#add(primitive);
    for (const [table, changes] of this.#tables) {
      let end = 0;
      for (const row of [...changes.keys()].sort((a, b) => a - b)) {
        const node = new TreeNode(table, row);
        if (changes.get(row)!.naming !== undefined) checkAttributeNames(node, changes);
        if (row < end) continue;
        const root = node.root();
        this.roots.push(root);
        end = table.end(root.index);
      }
    }
    this.roots.sort((a, b) => a.compareOrder(b));
  }

  /** By row. */
  within(table: NodeTable): ReadonlyMap<number, Change> | undefined {
    return this.#tables.get(table);
  }

  /** Whether a change to the node, or inside it, takes its type away (`upd:removeType`). */
  losesType(table: NodeTable, row: number): boolean {
    return this.#untyped.get(table)?.has(row) === true;
  }

  #removeType(primitive: Primitive): void {
    const { operation, target } = primitive, { table, index } = target;
    const changesParent = /before|after|delete|node/.test(operation);
    const nodes = [..."nodes" in primitive ? primitive.nodes : [], ...operation.startsWith("insert") ? [] : [target]];
    // Comments and processing instructions have no bearing on validity.
    if (nodes.every((node) => typeof node !== "string" && /comment|instruction/.test(node.kind))) return;
    const rows = this.#untyped.get(table) ?? new Set();
    this.#untyped.set(table, rows);
    for (let row = changesParent ? table.parent(index) : index; row >= 0 && !rows.has(row); row = table.parent(row)) {
      rows.add(row);
    }
  }

  #add(primitive: Primitive): void {
    const { operation, target, at } = primitive;
    if (operation === "put") {
      if (this.stored.has(primitive.uri)) fail("XUDY0031", `${quote(primitive.uri)} is stored twice`, { at });
      return void this.stored.set(primitive.uri, target);
    }
    if (target.table.isValidated) this.#removeType(primitive);
    const earlier: Primitive[] = this.#changeOf(target)[operation] ??= [];
    const conflict = CONFLICTS[operation];
    if (earlier.push(primitive) > 1 && conflict !== undefined) {
      fail(conflict[0], `The ${target.kind} ${target.name ?? "node"} ${conflict[1]} twice`, { at });
    }
    const element = target.kind === "attribute" ? target.parent() : target;
    if (element?.kind !== "element") return;
    if (operation === "rename") this.#bind(element, primitive.name, primitive, element === target);
    else if (operation === "insert attributes" || (operation === "replace node" && element !== target)) {
      for (const node of primitive.nodes) this.#bind(element, (node as TreeNode).name!, primitive, false);
    }
  }

  #bind(element: TreeNode, { prefix, uri }: QName, primitive: Primitive, isElementName: boolean): void {
    const { at, context } = primitive;
    const change = this.#changeOf(element);
    if (!isElementName) change.naming = primitive;
    if (prefix === "xml" || (prefix === "" && !isElementName)) return;
    const bindings = change.bindings ??= new Map();
    const other = bindings.get(prefix)?.uri ?? uri;
    if (other !== uri) {
      const description = `On ${element.name}, the prefix ${quote(prefix)} cannot be both ${quote(other)} and ${
        quote(uri)
      }`;
      fail("XUDY0024", description, { at });
    }
    // A new default namespace must not capture the children that are in none.
    bindings.set(prefix, { uri, inherited: context.inheritNamespaces && prefix !== "" });
  }

  #changeOf({ table, index }: TreeNode): Change {
    const changes = getOrCreate(this.#tables, table, () => new Map());
    return getOrCreate(changes, index, () => ({}));
  }
}

/** It holds for an element that is deleted too, which only loses its parent. */
function checkAttributeNames(element: TreeNode, changes: ReadonlyMap<number, Change>): void {
  const { naming, "insert attributes": insertions = [] } = changes.get(element.index)!;
  const namesOf = ({ nodes }: { readonly nodes: Insertion }): QName[] => nodes.map((node) => (node as TreeNode).name!);
  const kept = arrayOf(element.attributes()).flatMap(({ index, name }) => {
    const change = changes.get(index) ?? {};
    return change["replace node"]?.flatMap(namesOf) ?? (change.delete ? [] : change.rename?.[0].name ?? name!);
  });
  const keys = new Set<string>();
  for (const name of kept.concat(insertions.flatMap(namesOf))) {
    if (keys.has(name.key)) {
      fail("XUDY0021", `${element.name} would have the attribute ${name} twice`, { at: naming!.at });
    }
    keys.add(name.key);
  }
}
