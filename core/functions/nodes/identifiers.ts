import { getOrCreate } from "../../base/lru.ts";
import type { TreeNode } from "../../tree/node.ts";
import { documentOrder } from "../../tree/order.ts";
import { spend } from "../../base/budget.ts";
import { fail } from "../../base/error.ts";
import { appendTo, type Items } from "../../values/items.ts";
import { holdsValueOf } from "../../values/types/annotations.ts";
import { xs } from "../../values/types/atomic_types.ts";
import { describe } from "../../values/types/matching.ts";
import { isNCName } from "../../base/names.ts";
import { splitOnWhitespace, trimWhitespace } from "../../base/whitespace.ts";
import { ANY_ELEMENT } from "../../values/types/sequence_type.ts";
import { type Builtin, define } from "../define.ts";

/** Functions on node identifiers (F&O 3.1, section 14.5). */
export const identifierFunctions: readonly Builtin[] = [
  define("fn:id($arg as xs:string*, $node as node() := .) as element()*", elementsWithIds("elements")),
  define("fn:element-with-id($arg as xs:string*, $node as node() := .) as element()*", elementsWithIds("owners")),
  define("fn:idref($arg as xs:string*, $node as node() := .) as node()*", referencesTo),
  define("fn:generate-id($arg as node()? := .) as xs:string", (node?: TreeNode) => node?.identity ?? "", {
    readsIdentity: true,
  }),
];

interface IdIndex {
  /** The first element with each ID. */
  readonly elements: Map<string, TreeNode>;
  /** The same, but an element whose content is the ID stands for its parent. */
  readonly owners: Map<string, TreeNode>;
  /** The attributes and elements that refer to each ID. */
  readonly references: Map<string, TreeNode[]>;
}

function elementsWithIds(which: "elements" | "owners"): (idrefs: Items<string>, node: TreeNode) => Items<TreeNode> {
  return (idrefs, node) => {
    const elements = indexFor(node)[which];
    const found = new Set<TreeNode>();
    for (const list of idrefs) {
      spend(1 + (list.length >> 4));
      for (const id of splitOnWhitespace(list)) {
        const element = elements.get(id);
        if (element !== undefined) found.add(element);
      }
    }
    return documentOrder([...found]);
  };
}

function referencesTo(ids: Items<string>, node: TreeNode): Items<TreeNode> {
  const { references } = indexFor(node);
  const found: TreeNode[] = [];
  spend(ids.length);
  for (const id of new Set(Array.from(ids, trimWhitespace))) appendTo(found, references.get(id));
  return documentOrder(found);
}

function indexFor(node: TreeNode): IdIndex {
  const root = node.root();
  if (root.kind !== "document") fail("FODC0001", `IDs are found only in a document, but the root is ${describe(root)}`);
  const indexes = root.table.derived(indexesByDocument);
  return getOrCreate(indexes, root.index, () => buildIndex(root));
}

/** A table of constructed nodes may hold several documents. */
function indexesByDocument(): Map<number, IdIndex> {
  return new Map();
}

function buildIndex(document: TreeNode): IdIndex {
  const elements = new Map<string, TreeNode>();
  const owners = new Map<string, TreeNode>();
  const references = new Map<string, TreeNode[]>();
  const add = (node: TreeNode, element: TreeNode): void => {
    const { typeAnnotation } = node;
    if (node.isId || holdsValueOf(typeAnnotation, xs.ID)) {
      const id = trimWhitespace(node.stringValue);
      if ((isNCName(id) || document.table.isHtml) && !elements.has(id)) {
        const owner = node === element ? node.parent()! : element;
        elements.set(id, element);
        if (owner.kind === "element") owners.set(id, owner);
      }
    }
    if (!node.isIdrefs && !holdsValueOf(typeAnnotation, xs.IDREF)) return;
    for (const id of splitOnWhitespace(node.stringValue).filter(isNCName)) {
      if (!references.has(id)) references.set(id, []);
      references.get(id)!.push(node);
    }
  };
  for (const element of document.select("descendant", ANY_ELEMENT)) {
    add(element, element);
    for (const attribute of element.attributes()) add(attribute, element);
  }
  return { elements, owners, references };
}
