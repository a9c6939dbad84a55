/**
 * The XPointer Framework: a bare ID, and the schemes `element()`, `xmlns()` and, without ranges, `xpointer()`.
 * @module
 */
import { IS_ID, RowKind } from "../../wasm/layout.ts";
import { fail, quote } from "../base/error.ts";
import { isNCName } from "../base/names.ts";
import { trimWhitespace } from "../base/whitespace.ts";
import { TreeNode } from "../tree/node.ts";
import type { NodeTable } from "../tree/table.ts";
import { EMPTY, type Items } from "../values/items.ts";
import { ANY_ELEMENT } from "../values/types/sequence_type.ts";
import type { InclusionHost } from "./xinclude.ts";

/** The nodes of the first part of a pointer that has any. */
export function nodesAtPointer(pointer: string, document: TreeNode, select: InclusionHost["select"]): Items<TreeNode> {
  const text = trimWhitespace(pointer);
  const namespaces: Record<string, string> = {};
  for (const [scheme, data] of isNCName(text) ? [["element", text]] : partsOf(text)) {
    const binding = scheme === "xmlns" && /^\s*([^\s=]+)\s*=\s*(.*)$/s.exec(data);
    if (binding) namespaces[binding[1]] = binding[2];
    const nodes = scheme === "element"
      ? elementAt(data, document)
      : scheme === "xpointer" || scheme === "xpath1"
      ? select(data, namespaces, document)
      : EMPTY;
    if (nodes.length > 0) return nodes;
  }
  return EMPTY;
}

/** Each scheme with its data, in which parentheses are balanced or follow a circumflex. */
function partsOf(pointer: string): [string, string][] {
  const parts: [string, string][] = [];
  let depth = 0;
  let scheme = "";
  let data = "";
  for (const [token] of pointer.matchAll(/\^[()^]|[^()^]+|./gs)) {
    if (token === ")" && --depth < 0) break;
    if (depth > 0) data += token[0] === "^" ? token.at(-1) : token;
    else if (token === ")") {
      parts.push([trimWhitespace(scheme), data]);
      scheme = data = "";
    } else if (token !== "(") scheme += token;
    if (token === "(") depth++;
  }
  return depth === 0 && scheme === "" ? parts : fail("FODC0006", `${quote(pointer)} is not an XPointer`);
}

/** An ID, or the document, and then the positions of child elements. */
function elementAt(data: string, document: TreeNode): Items<TreeNode> {
  const [id, ...positions] = data.split("/");
  let node = id === "" ? document : document.table.derived(elementsById).get(id);
  for (const position of positions) {
    node = /^[1-9]\d*$/.test(position) ? node?.select("child", ANY_ELEMENT).at(Number(position) - 1) : undefined;
  }
  return node === undefined ? EMPTY : [node];
}

function elementsById(table: NodeTable): Map<string, TreeNode> {
  const elements = new Map<string, TreeNode>();
  for (let row = table.rows - 1; row > 0; row--) {
    if (table.kind(row) !== RowKind.Attribute || !(table.idFlags(row) & IS_ID)) continue;
    elements.set(trimWhitespace(table.stringValue(row)), new TreeNode(table, table.parent(row)));
  }
  return elements;
}
