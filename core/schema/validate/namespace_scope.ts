import { NOT_CHILD, RowKind } from "../../../wasm/layout.ts";
import type { TreeNode } from "../../tree/node.ts";
import type { Namespaces } from "../../base/qname.ts";
import { NO_NAMESPACES } from "../../values/receiver.ts";

/** The namespaces in scope during a walk through a tree. One map is changed and changed back, so nothing is copied. */
export class NamespaceScope {
  readonly #current: Map<string, string>;
  /** For each open element, what its declarations replaced. */
  readonly #replaced: Namespaces[] = [];

  constructor(top: TreeNode) {
    this.#current = new Map(top.namespaces());
    this.#current.delete("xml");
  }

  get current(): Namespaces {
    return this.#current;
  }

  /** Returns the element's own declarations. */
  enter({ table, index }: TreeNode): Namespaces {
    let declared: Map<string, string> | undefined;
    let replaced: Map<string, string> | undefined;
    for (let row = index + 1, end = table.end(index); row < end && table.kind(row) & NOT_CHILD; row++) {
      const { local: prefix, uri } = table.name(row);
      if (table.kind(row) !== RowKind.Namespace || prefix === "xml") continue;
      (declared ??= new Map()).set(prefix, uri);
      (replaced ??= new Map()).set(prefix, this.#current.get(prefix) ?? "");
      this.#current.set(prefix, uri);
    }
    this.#replaced.push(replaced ?? NO_NAMESPACES);
    return declared ?? NO_NAMESPACES;
  }

  leave(): void {
    for (const [prefix, uri] of this.#replaced.pop()!) {
      if (uri === "") this.#current.delete(prefix);
      else this.#current.set(prefix, uri);
    }
  }
}
