/**
 * What a pattern such as `book/chapter/title` asks of a node's ancestors by kind and name alone. That is read from the
 * table, which settles most patterns, and most of the nodes that are tried against the others, without running any code.
 * @module
 */
import { NO_ROW, RowKind } from "../../../wasm/layout.ts";
import { spend } from "../../base/budget.ts";
import { interned } from "../../base/qname.ts";
import type { Expr } from "../../expr/expr.ts";
import type { TreeNode } from "../../tree/node.ts";
import type { NodeTable } from "../../tree/table.ts";
import { isOneLevel } from "./pattern_paths.ts";

/** A document, or an element whose name has these parts, where they are given. */
interface Ancestor {
  readonly kind: RowKind;
  readonly local: string | undefined;
  readonly uri: string | undefined;
}

export class Lineage {
  /** From the parent up. */
  readonly #ancestors: Ancestor[] = [];
  /** Whether the pattern asks nothing else of a node that passes the test of its last step. */
  readonly isAll: boolean = false;

  constructor(pattern: Expr) {
    const last = pattern.kind === "path" ? pattern.body : undefined;
    if (pattern.kind !== "path" || last?.kind !== "step" || !isOneLevel(last)) return;
    if (last.axis === "namespace" || last.test.nodeKind === "document") return;
    let hasPredicates = last.predicates.length > 0;
    for (let rest: Expr | undefined = pattern.base; rest !== undefined;) {
      const step: Expr = rest.kind === "path" ? rest.body : rest;
      const ancestor = asAncestor(step);
      if (ancestor === undefined) return;
      this.#ancestors.push(ancestor);
      hasPredicates ||= step.kind === "step" && step.predicates.length > 0;
      rest = rest.kind === "path" ? rest.base : undefined;
    }
    this.isAll = !hasPredicates;
  }

  allows(node: TreeNode): boolean {
    const ancestors = this.#ancestors;
    if (ancestors.length === 0) return true;
    spend(1);
    const { table } = node;
    for (let i = 0, row = node.index; i < ancestors.length; i++) {
      row = table.parent(row);
      if (row === NO_ROW || !passes(table, row, ancestors[i])) return false;
    }
    return true;
  }
}

function passes(table: NodeTable, row: number, ancestor: Ancestor): boolean {
  const { kind, local, uri } = ancestor;
  if (table.kind(row) !== kind) return false;
  if (table.isHtml) return table.passesInHtml(row, ancestor);
  const name = table.name(row);
  return (local === undefined || name.local === local) && (uri === undefined || name.uri === uri);
}

function asAncestor(step: Expr): Ancestor | undefined {
  if (step.kind === "root") return { kind: RowKind.Document, local: undefined, uri: undefined };
  if (step.kind !== "step" || step.axis !== "child") return undefined;
  const { nodeKind, local, uri, annotation, declared } = step.test;
  if (nodeKind !== "element" || annotation !== undefined || declared !== undefined) return undefined;
  return { kind: RowKind.Element, local: local && interned(local), uri: uri && interned(uri) };
}
