import { NO_ROW, NOT_CHILD, RowKind } from "../../../wasm/layout.ts";
import type { Namespaces } from "../../base/qname.ts";
import { TreeNode } from "../../tree/node.ts";
import type { NodeTable } from "../../tree/table.ts";
import { NO_NAMESPACES } from "../../values/receiver.ts";

/** The namespaces in scope during a walk through a tree. One map is changed and changed back, so nothing is copied. */
export class NamespaceScope {
  #current: Map<string, string> | undefined;
  /** For each open element, what its declarations replaced. */
  readonly #replaced: Namespaces[] = [];

  /** The walk begins inside the node at `row`, if there is one. */
  constructor(table: NodeTable, row: number) {
    if (row === NO_ROW || table.kind(row) !== RowKind.Element) return;
    this.#current = new Map(new TreeNode(table, row).namespaces());
    this.#current.delete("xml");
  }

  get current(): Namespaces {
    return this.#current ?? NO_NAMESPACES;
  }

  /** Returns the element's own declarations. */
  enter(table: NodeTable, element: number): Namespaces {
    let declared: Map<string, string> | undefined;
    let replaced: Map<string, string> | undefined;
    for (let row = element + 1, end = table.end(element); row < end && table.kind(row) & NOT_CHILD; row++) {
      if (table.kind(row) !== RowKind.Namespace) continue;
      const { local: prefix, uri } = table.name(row);
      if (prefix === "xml") continue;
      (declared ??= new Map()).set(prefix, uri);
      (replaced ??= new Map()).set(prefix, this.current.get(prefix) ?? "");
      (this.#current ??= new Map()).set(prefix, uri);
    }
    this.#replaced.push(replaced ?? NO_NAMESPACES);
    return declared ?? NO_NAMESPACES;
  }

  leave(): void {
    const replaced = this.#replaced.pop()!;
    if (replaced.size === 0) return;
    for (const [prefix, uri] of replaced) {
      if (uri === "") this.#current!.delete(prefix);
      else this.#current!.set(prefix, uri);
    }
  }
}
