/**
 * A node as plain JavaScript data, for `toObject`.
 * @module
 */
import { RowKind } from "../../../wasm/layout.ts";
import { isWhitespace } from "../../base/whitespace.ts";
import type { TreeNode } from "../../tree/node.ts";

/** Elements by their names, attributes by `@` and their names, and text by `#text`. */
export interface XmlObject {
  [name: string]: string | XmlObject | (string | XmlObject)[];
}

/** How a node becomes plain data. */
export interface ToObjectOptions {
  /** The elements that are arrays even where there is only one, named as they are written or as `Q{uri}local`. */
  readonly arrays?: readonly string[];
}

/** An element whose content is being read. */
interface OpenElement {
  readonly row: number;
  readonly members: Map<string, XmlObject[string]>;
  text: string;
  hasChildren?: boolean;
}

/** It reads the rows in one loop, so a document may have any depth. */
export function plainObject({ table, index }: TreeNode, arrays: readonly string[]): XmlObject {
  const open: OpenElement[] = [{ row: index, members: new Map(), text: "" }];
  for (let row = index, end = table.end(index); row < end || open.length > 1;) {
    const inner = open.at(-1)!;
    if (open.length > 1 && row === table.end(inner.row)) {
      open.pop();
      const name = table.name(inner.row);
      const key = name.toString();
      const outer = open.at(-1)!;
      const known = outer.members.get(key);
      const value = inner.members.size === 0 ? inner.text : objectOf(inner);
      const isArray = arrays.includes(key) || arrays.includes(name.key);
      if (Array.isArray(known)) known.push(value);
      else outer.members.set(key, known !== undefined ? [known, value] : isArray ? [value] : value);
      outer.hasChildren = true;
      continue;
    }
    const kind = table.kind(row);
    if (kind === RowKind.Element) open.push({ row, members: new Map(), text: "" });
    else if (kind === RowKind.Attribute) inner.members.set(`@${table.name(row)}`, table.stringValue(row));
    else if (kind === RowKind.Text) inner.text += table.stringValue(row);
    row++;
  }
  return objectOf(open[0]);
}

function objectOf({ members, text, hasChildren }: OpenElement): XmlObject {
  if (hasChildren ? !isWhitespace(text) : text !== "") members.set("#text", text);
  // `fromEntries` defines properties, so `__proto__` is a name like any other.
  return Object.fromEntries(members);
}
