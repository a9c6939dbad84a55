/**
 * Why a result is empty, where a namespace is the reason. It compares the expression's names with those of its
 * documents, and evaluates nothing again, so reading a hint calls none of the user's code.
 * @module
 */
import { quote } from "../../base/error.ts";
import { documentsRead } from "../../functions/context/resources.ts";
import type { Evaluation } from "../../run/evaluation.ts";
import type { Query } from "../../run/query.ts";
import { nodesFound, TreeNode } from "../../tree/node.ts";
import { PathProgram } from "../../tree/paths/program.ts";
import { runProgram } from "../../tree/paths/run_program.ts";
import { Typed } from "../../values/atomic/atomic.ts";
import { type Items, itemsOf } from "../../values/items.ts";
import { ANY_NODE, type NodeTest } from "../../values/types/sequence_type.ts";

/** What a path that matches nothing gives, alone or inside `count`, `sum`, `string`, `number` or `exists`. */
export function isNothing(items: Items): boolean {
  const item = items.length < 2 && items.at(0);
  return items.length < 2 && !(item instanceof Typed ? item.value : item);
}

/** Describes the first name of the query that its documents have only in another namespace. */
export function namespaceHint(query: Query, evaluation: Evaluation): string | undefined {
  // Of a sequence of documents, only so many are searched.
  const MOST_DOCUMENTS = 16;
  const roots = [evaluation.focus?.item, ...evaluation.globalValues, documentsRead(evaluation)]
    .flatMap((value) => [...itemsOf(value).slice(0, MOST_DOCUMENTS)])
    .flatMap((item) => item instanceof TreeNode && !item.table.block.isFreed ? item.root() : []);
  for (const test of query.nameTests()) {
    const { nodeKind, uri, local } = test;
    const other = !findFirst(roots, test) && findFirst(roots, { ...test, uri: undefined });
    if (!other) continue;
    const found = JSON.stringify(other.name!.uri);
    const fix = found === '""'
      ? "Write the name with no prefix or default namespace"
      : uri === "" && nodeKind === "element"
      ? `Pass namespaces: { "": ${found} }`
      : `Pass namespaces: { p: ${found} } and write p:${local}`;
    return `The expression looks for the ${nodeKind} ${quote(local!)} in ${describeNamespace(uri!)}, but the ` +
      `document has it in ${describeNamespace(other.name!.uri)}. ${fix}, or write *:${local} to match any namespace.`;
  }
}

function describeNamespace(uri: string): string {
  return uri === "" ? "no namespace" : `the namespace ${JSON.stringify(uri)}`;
}

function findFirst(roots: readonly TreeNode[], test: NodeTest): TreeNode | undefined {
  const program = new PathProgram([
    { move: "descendant-or-self", test: ANY_NODE },
    { move: test.nodeKind === "attribute" ? "attribute" : "self", test },
  ]);
  for (const { table, index } of roots) {
    const count = runProgram(program, table, index, 1);
    if (count > 0) return nodesFound(table, count).at(0);
  }
}
