/**
 * DOM nodes as input and output.
 * @module
 */
import { type DomNode, isDomNode } from "../tree/dom/dom.ts";
import { DomImports, holdTree } from "../tree/dom/dom_imports.ts";
import type { TreeNode } from "../tree/node.ts";
import { type Budget, currentBudget } from "../base/budget.ts";
import { misuse } from "./misuse.ts";
import { type XmlNode, xmlNodeOf } from "./node.ts";

/** The promise that {@link holdDom} records. */
export interface DomHold {
  /** Ends it: the next evaluation reads the DOM again. */
  release(): void;
  [Symbol.dispose](): void;
}

/**
 * Promises that the tree of a DOM node will not change until the hold is released. Until then it is imported once,
 * whichever of its nodes are given; otherwise each evaluation imports it anew.
 *
 * ```ts
 * import assert from "node:assert/strict";
 * import { evaluate, holdDom } from "@xylem/xpath";
 * import { parseXmlDocument } from "slimdom";
 *
 * const list = parseXmlDocument("<list><item/><item/></list>").documentElement!;
 * using _hold = holdDom(list);
 * assert.deepEqual(list.children.map((item) => evaluate("count(preceding::*)", item).number()), [0, 1]);
 * ```
 */
export function holdDom(node: DomNode): DomHold {
  if (typeof node?.nodeType !== "number") misuse("The argument of holdDom()", "a DOM node", node);
  const release = holdTree(node);
  return { release, [Symbol.dispose]: release };
}

/** An evaluation is known here by its budget. */
const imports = new WeakMap<Budget, DomImports>();
/** The budget between evaluations, which is when modules load. It lasts, so it must remember nothing. */
const IDLE = currentBudget();

/** What the running evaluation has imported. */
export function currentImports(): DomImports {
  const budget = currentBudget();
  const found = imports.get(budget) ?? new DomImports();
  if (budget !== IDLE) imports.set(budget, found);
  return found;
}

/** Does some work that sees each DOM as `given` has it. */
export function withImports<Result>(given: DomImports, work: () => Result): Result {
  const budget = currentBudget();
  const outer = imports.get(budget);
  imports.set(budget, given);
  try {
    return work();
  } finally {
    if (outer === undefined) imports.delete(budget);
    else imports.set(budget, outer);
  }
}

export function fromDom(input: unknown): TreeNode | undefined {
  return isDomNode(input) ? currentImports().import(input) : undefined;
}

/** The DOM node that a node was copied from. A DOM has no namespace nodes. */
export function domNodeOf(node: TreeNode): DomNode | undefined {
  const { domNodes } = node.table;
  return domNodes === undefined || node.rank !== 0 ? undefined : domNodes[node.index];
}

export function nodeToOutput(node: TreeNode): XmlNode | DomNode {
  return domNodeOf(node) ?? xmlNodeOf(node);
}
