/**
 * What a check takes and what it gives.
 * @module
 */
import { parseXml } from "../documents.ts";
import { fromDom, nodeToOutput } from "../dom.ts";
import { guarded } from "../hosting/guarded.ts";
import { itemsOfSequence } from "../held_items.ts";
import { misuse } from "../misuse.ts";
import { treeNodeOf, XmlNode } from "../node.ts";
import { Sequence } from "../sequence.ts";
import type { XylemError } from "../../base/error.ts";
import { pathStep, pathTo } from "../../functions/nodes/nodes.ts";
import type { DomNode } from "../../tree/dom/dom.ts";
import { TreeNode } from "../../tree/node.ts";
import type { Item } from "../../values/items.ts";

/** A document or an element, a result that is one of those, or XML that is yet to be parsed. */
export type Checkable = XmlNode | Sequence | string | Uint8Array;

/** One rule that one node breaks. */
export interface Failure<Node = XmlNode> {
  /** That of the assertion. */
  readonly id: string | undefined;
  /** How grave it is, in the words of the rules: `"fatal"`, `"warning"`. */
  readonly flag: string | undefined;
  /** One line of text, which may quote the document. */
  readonly message: string;
  /** The expression, as the rule has it; `""` where the failure is not that of an expression. */
  readonly test: string;
  /** What `fn:path` gives for the node. */
  readonly path: string;
  /** It has a `line` and `column` if its document was parsed with `locations`, as XML given to `check` is. */
  readonly node: Node;
  /** Present if the test raised an error instead of giving a verdict. */
  readonly error?: XylemError;
}

/** The outcome of a check. */
export interface Report<Node = XmlNode> {
  /** Whether there is no failure, of any flag. */
  readonly valid: boolean;
  readonly failures: Failure<Node>[];
}

/** The message of a failure that has an error. */
export function withError(message: string, { code, description }: XylemError): string {
  return `${message} (${code}: ${description})`;
}

export function nodeToCheck(input: Checkable | DomNode): TreeNode {
  const node = nodeOf(input);
  if (node instanceof TreeNode && (node.kind === "document" || node.kind === "element")) return node;
  return misuse("What is checked", "a document, an element, a string or a Uint8Array", input);
}

function nodeOf(input: Checkable | DomNode): Item | undefined {
  if (typeof input === "string" || input instanceof Uint8Array) return treeNodeOf(parseXml(input, { locations: true }));
  if (input instanceof Sequence) return input.length === 1 ? itemsOfSequence(input).at(0) : undefined;
  return input instanceof XmlNode ? treeNodeOf(input) : guarded(() => fromDom(input));
}

/** Says where failures are. Paths share their beginnings, so those of a deep document take linear time in all. */
export class Places {
  readonly #paths = new Map<string, string>();

  of(node: TreeNode): Pick<Failure, "path" | "node"> {
    const below: TreeNode[] = [];
    let known = node;
    for (let parent = known.parent(); parent && !this.#paths.has(known.identity); parent = known.parent()) {
      below.push(known);
      known = parent;
    }
    let path = this.#paths.get(known.identity) ?? (known.kind === "document" ? "" : pathTo(known));
    for (const child of below.reverse()) {
      this.#paths.set(child.identity, path = `${path}/${pathStep(child, known)}`);
      known = child;
    }
    return { path: path || "/", node: nodeToOutput(node) as XmlNode };
  }
}
