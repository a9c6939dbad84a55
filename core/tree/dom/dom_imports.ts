/**
 * Decides when a DOM is copied. Nothing says that a DOM has changed, so each evaluation makes copies of its own,
 * unless the caller holds the tree still or the platform can watch it.
 * @module
 */
import { spend } from "../../base/budget.ts";
import { fail } from "../../base/error.ts";
import { getOrCreate } from "../../base/lru.ts";
import { type DomNode, type DomProperties, type DomReader, DomType, STANDARD_READER } from "./dom.ts";
import { DomCopy } from "./dom_copy.ts";
import type { TreeNode } from "../node.ts";

/** The copies of one tree that outlive an evaluation. */
interface Kept {
  copies: WeakMap<DomReader, DomCopy>;
  holds: number;
  /** Present where the platform watches the tree. It tells whether there was a change since it was last asked. */
  readonly hasChanged?: () => boolean;
}

/** By root. */
const kept = new WeakMap<DomNode, Kept>();

/** The DOM trees that one evaluation has read. */
export class DomImports {
  readonly #byRoot = new Map<DomNode, DomCopy>();

  constructor(readonly reader: DomReader = STANDARD_READER) {}

  /** With `subtreeOnly`, the caller vouches that nothing but the node's subtree and its ancestors' tags will be read. */
  import(node: DomNode, subtreeOnly: boolean = false): TreeNode {
    const { reader } = this;
    const lineage = lineageOf(node, reader);
    const [root] = lineage;
    const known = this.#byRoot.get(root)?.find(node);
    if (known !== undefined) return known;
    const lasting = lastingCopies(root, reader);
    if (node.nodeType !== DomType.Element && lineage.length > 1) lineage.pop();
    let copy = lasting?.get(reader);
    if (copy === undefined) {
      const isPart = subtreeOnly && !kept.get(root)?.holds && lineage.length > 1;
      copy = new DomCopy(reader, isPart ? lineage : [root]);
      if (!isPart) lasting?.set(reader, copy);
    }
    const found = copy.find(node);
    if (found !== undefined) this.#byRoot.set(root, copy);
    return found ?? fail("XPTY0004", `The DOM node ${(node as DomProperties).nodeName} is no node of the data model`, {
      hint: kept.get(root)?.holds
        ? "Its tree is held by holdDom(), and may have changed since."
        : "Document types, namespace declarations and empty text are left out.",
    });
  }
}

/** The ancestors of a node from the root down, then the node. */
function lineageOf(node: DomNode, reader: DomReader): DomNode[] {
  const lineage: DomNode[] = [];
  for (let each: DomNode | null | undefined = node; each; each = reader.parent(each)) {
    spend(1);
    lineage.push(each);
  }
  return lineage.reverse();
}

function keptFor(root: DomNode): Kept {
  return getOrCreate(kept, root, () => ({ copies: new WeakMap(), holds: 0, hasChanged: watch(root) }));
}

function lastingCopies(root: DomNode, reader: DomReader): Kept["copies"] | undefined {
  const entry = keptFor(root);
  if (entry.hasChanged?.()) entry.copies = new WeakMap();
  return entry.holds > 0 || (entry.hasChanged !== undefined && reader.isStandard) ? entry.copies : undefined;
}

/** Keeps the copies of a node's tree until the function that it returns is called. */
export function holdTree(node: DomNode): () => void {
  const entry = keptFor(lineageOf(node, STANDARD_READER)[0]);
  let isHeld = true;
  entry.holds++;
  return () => {
    if (isHeld && --entry.holds === 0) entry.copies = new WeakMap();
    isHeld = false;
  };
}

/** What a browser has in its global scope. */
interface Browser {
  readonly Node?: new () => DomNode;
  readonly MutationObserver?: new (callback: () => void) => {
    observe(node: DomNode, options: object): void;
    takeRecords(): unknown[];
    disconnect(): void;
  };
}

/** Only a browser's own observer is trusted to see every change. It cannot watch an attribute that stands alone. */
function watch(root: DomNode): (() => boolean) | undefined {
  const { Node, MutationObserver } = globalThis as Browser;
  if (Node === undefined || !(root instanceof Node) || root.nodeType === DomType.Attribute) return undefined;
  if (MutationObserver === undefined || !String(MutationObserver).includes("[native code]")) return undefined;
  let isWatching = false;
  // One change is enough to know, and watching slows every later one.
  const observer = new MutationObserver(() => {
    isWatching = false;
    observer.disconnect();
  });
  return () => {
    if (isWatching) return observer.takeRecords().length > 0;
    observer.observe(root, { subtree: true, childList: true, attributes: true, characterData: true });
    return isWatching = true;
  };
}
