/**
 * Stripping white space, and perhaps types, from source documents (XSLT 3.0, section 4.4).
 * @module
 */
import { RowKind } from "../../../wasm/layout.ts";
import { spend } from "../../base/budget.ts";
import { NS, type QName } from "../../base/qname.ts";
import { isWhitespace } from "../../base/whitespace.ts";
import { TreeBuilder } from "../../tree/builder.ts";
import { TreeNode } from "../../tree/node.ts";
import type { NodeTable } from "../../tree/table.ts";
import { copyEntities } from "../../tree/unparsed_entities.ts";
import { hasSimpleContent } from "../../values/types/annotations.ts";
import { nodeMatches } from "../../values/types/matching.ts";
import { ANY_NODE, type NodeTest } from "../../values/types/sequence_type.ts";
import { priorityOfTest } from "../match/patterns.ts";
import type { StyleElement } from "../read/element.ts";
import type { Declaration } from "../read/modules.ts";
import { sendKeepingIds } from "./copies.ts";

interface SpaceRule {
  readonly test: NodeTest;
  readonly strips: boolean;
  readonly precedence: number;
}

/** Reads `name`, `prefix:*`, `*:local`, `Q{uri}*` or `*`. */
export function readNameTest(element: StyleElement, text: string, unprefixed: string): NodeTest {
  if (text === "*") return ANY_NODE;
  if (text.startsWith("*:")) return { kind: "node", local: element.resolve(text.slice(2)).local };
  if (/[:}]\*$/.test(text)) return { kind: "node", uri: element.resolve(`${text.slice(0, -1)}any`).uri };
  const { uri, local } = element.resolve(text, unprefixed);
  return { kind: "node", uri, local };
}

/** For the elements of one tree: the answer of the nearest element at or above that has one, or else `false`. */
function inherited(own: (element: TreeNode) => boolean | undefined): (element: TreeNode) => boolean {
  const known = new Map<number, boolean>();
  return (element) => {
    const unknown: number[] = [];
    let answer: boolean | undefined;
    for (let above: TreeNode | undefined = element; above && answer === undefined; above = above.parent()) {
      answer = own(above) ?? known.get(above.index);
      unknown.push(above.index);
    }
    for (const row of unknown) known.set(row, answer ?? false);
    return answer ?? false;
  };
}

interface StrippedTree {
  readonly copy: TreeNode;
  /** By the row of a node that is kept: its row in the copy. It is made when a node below the root is first asked for. */
  twins?: Map<number, number>;
}

export class SpaceStripper {
  /** From the best to the worst. */
  readonly #rules: SpaceRule[] = [];
  /** Trees are immutable, so each is stripped once: by the row of its root. */
  readonly #stripped = new WeakMap<NodeTable, Map<number, StrippedTree>>();

  constructor(declarations: readonly Declaration[], private readonly stripsTypes: boolean) {
    const seen = new Map<string, boolean>();
    for (const { element, level: { precedence } } of declarations) {
      const strips = element.kind === "strip-space";
      for (const token of element.tokens("elements")) {
        const test = readNameTest(element, token, element.context.namespaces.get("") ?? "");
        const key = JSON.stringify([precedence, test.uri, test.local]);
        if (seen.get(key) === !strips) {
          element.recover("XTSE0270", `The space in ${token} is both stripped and preserved`);
        }
        seen.set(key, strips);
        this.#rules.push({ test, strips, precedence });
      }
    }
    this.#rules.reverse().sort((a, b) =>
      b.precedence - a.precedence || priorityOfTest(b.test) - priorityOfTest(a.test)
    );
  }

  /** The same node in a copy of its tree without the space, or `undefined` if it is itself stripped. */
  strip(node: TreeNode): TreeNode | undefined {
    const root = node.root();
    const losesType = this.stripsTypes && root.table.isTyped;
    if (root.kind !== "document" && root.kind !== "element" && !(losesType && root.kind === "attribute")) return node;
    if (this.#rules.length === 0 && !losesType) return node;
    const known = this.#stripped.get(root.table) ?? new Map<number, StrippedTree>();
    this.#stripped.set(root.table, known);
    if (!known.has(root.index)) known.set(root.index, { copy: this.#copy(root) });
    const tree = known.get(root.index)!;
    const { copy } = tree;
    if (node.isSame(root)) return copy;
    if (copy.table === root.table) return node;
    const isChild = node.kind !== "attribute" && node.kind !== "namespace";
    const row = (tree.twins ??= this.#twins(root, copy)).get((isChild ? node : node.parent()!).index);
    if (row === undefined) return undefined;
    const twin = new TreeNode(copy.table, row);
    return isChild
      ? twin
      : [...twin.select(node.kind as "attribute", ANY_NODE)].find((each) => each.name?.key === node.name?.key);
  }

  /** Says whether the text node in a row is stripped. */
  #decider(table: NodeTable): (text: number) => boolean {
    const byName = new Map<QName, boolean>();
    const mayPreserve = table.names().some(({ uri, local }) => uri === NS.xml && local === "space");
    const preserves = inherited((element) => {
      const space = element.attribute(NS.xml, "space");
      return space === undefined ? undefined : space.trim() === "preserve";
    });
    // Stripping must not make an element invalid for the type that it keeps.
    const keepsTypes = table.isValidated && !this.stripsTypes;
    const isAsserted = inherited((element) => element.typeAnnotation?.type.hasAssertions || undefined);
    return (text) => {
      const parent = new TreeNode(table, table.parent(text));
      const { name } = parent;
      if (name === undefined) return false;
      let strips = byName.get(name);
      if (strips === undefined) {
        byName.set(name, strips = this.#rules.find(({ test }) => nodeMatches(parent, test))?.strips ?? false);
      }
      return strips && isWhitespace(table.stringValue(text)) && !(mayPreserve && preserves(parent)) &&
        !(keepsTypes && (hasSimpleContent(parent.typeAnnotation) || isAsserted(parent)));
    };
  }

  #twins(root: TreeNode, copy: TreeNode): Map<number, number> {
    const isStripped = this.#decider(root.table);
    const [from, to] = [root, copy].map((top) => top.select("descendant-or-self", ANY_NODE));
    const kept = [...from].filter((node) => node.kind !== "text" || !isStripped(node.index));
    return new Map(kept.map((node, i) => [node.index, to.at(i)!.index]));
  }

  #copy(root: TreeNode): TreeNode {
    const { table } = root;
    const isStripped = this.#decider(table);
    const end = table.end(root.index);
    let first = root.index;
    while (first < end && !(table.kind(first) === RowKind.Text && isStripped(first))) first++;
    spend(first - root.index);
    if (first === end && !(this.stripsTypes && table.isTyped)) return root;
    const builder = new TreeBuilder(table.isHtml);
    sendKeepingIds(root, builder, !this.stripsTypes, (row) => row >= first && isStripped(row));
    const copy = builder.finish(table.baseUris?.get(root.index) ?? table.baseUri);
    builder.table.documentUri = root.documentUri();
    copyEntities(table, builder.table);
    return copy;
  }
}
