/**
 * The schema documents that a document names in `xsi:schemaLocation` and `xsi:noNamespaceSchemaLocation`.
 * @module
 */
import { RowKind } from "../../wasm/layout.ts";
import type { RuleFiles } from "../api/checking/rule_files.ts";
import { spend } from "../base/budget.ts";
import { NS } from "../base/qname.ts";
import { splitOnWhitespace, trimWhitespace } from "../base/whitespace.ts";
import { TreeNode } from "../tree/node.ts";
import { findIfReadable } from "./read/definitions.ts";

/** Those that can be read, for the namespaces that are not `known`. A document cannot change what a schema has. */
export function hintedDocuments({ table, index }: TreeNode, known: ReadonlySet<string>, files: RuleFiles): TreeNode[] {
  const roots = new Map<string, TreeNode>();
  const end = table.end(index);
  spend(end - index);
  for (let row = index; row < end; row++) {
    if (table.kind(row) !== RowKind.Attribute || table.name(row).uri !== NS.xsi) continue;
    const [{ local }, text] = [table.name(row), table.stringValue(row)];
    const words = local === "schemaLocation"
      ? splitOnWhitespace(text)
      : local === "noNamespaceSchemaLocation"
      ? ["", trimWhitespace(text)]
      : [];
    for (let i = 0; i + 1 < words.length; i += 2) {
      const namespace = words[i];
      if (known.has(namespace) || roots.has(namespace)) continue;
      const root = findIfReadable(files, words[i + 1], new TreeNode(table, table.parent(row)));
      if (root !== undefined && (root.attribute("", "targetNamespace") ?? "") === namespace) roots.set(namespace, root);
    }
  }
  return [...roots.values()];
}
