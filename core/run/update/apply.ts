/**
 * Applying updates. Trees are immutable, so a changed tree is copied through a builder, with the changes made on the
 * way. The order in which they are looked at gives the outcome of `upd:applyUpdates`.
 * @module
 */
import { NOT_CHILD, RowKind } from "../../../wasm/layout.ts";
import { spend } from "../../base/budget.ts";
import type { Namespaces } from "../../base/qname.ts";
import type { Insertion, Primitive } from "../../expr/pending_updates.ts";
import type { StaticContext } from "../../expr/static_context.ts";
import { CopyingBuilder } from "../../tree/copying_builder.ts";
import type { TreeNode } from "../../tree/node.ts";
import { declarationsOf, scopeOf } from "../../tree/send.ts";
import type { NodeTable } from "../../tree/table.ts";
import { NO_NAMESPACES } from "../../values/receiver.ts";
import { ANY_TYPE_ANNOTATION } from "../../values/types/annotations.ts";
import { Content } from "../construct/content.ts";
import { type Change, Changes } from "./changes.ts";

const NO_CHANGE: Change = {};

/** The new version of each tree that changes, then each document that is stored. */
export function applyUpdates(primitives: readonly Primitive[], context?: StaticContext): TreeNode[] {
  const changes = new Changes(primitives);
  const make = (node: TreeNode, uri: string | undefined, isStored: boolean): TreeNode => {
    const builder = new CopyingBuilder(node.table.isHtml);
    const needsDocument = isStored && node.kind !== "document";
    if (needsDocument) builder.startDocument();
    new Copier(node, builder, changes).copy();
    if (needsDocument) builder.endDocument();
    builder.table.documentUri = uri;
    return builder.finish(isStored ? uri : outerBaseUri(node));
  };
  return [
    ...changes.roots.map((root) => revalidated(make(root, root.documentUri(), false), context)),
    ...Array.from(changes.stored, ([uri, node]) => make(node, uri, true)),
  ];
}

/** A changed tree, validated again if the query asks for that. */
export function revalidated(root: TreeNode, context: StaticContext | undefined): TreeNode {
  return context?.revalidation === undefined ? root : context.schemas!.revalidate(root, context.revalidation);
}

/** A copy with no parent. With `changes`, it is the node as they leave it; without, it has none of a schema's types. */
export function copyNode(node: TreeNode, builder: CopyingBuilder, context: StaticContext, changes?: Changes): TreeNode {
  const isExact = context.preserveNamespaces && !(context.typed && node.table.isTyped);
  if (node.kind === "namespace") builder.namespace(node.name?.local ?? "", node.stringValue);
  else if (changes !== undefined || isExact) new Copier(node, builder, changes).copy();
  else if (node.kind === "element") Content.within(builder, context, NO_NAMESPACES).copy(node, false);
  else if (node.kind !== "document") new Copier(node, builder).copy();
  else {
    builder.startDocument();
    Content.within(builder, context, NO_NAMESPACES).copy(node, false);
    builder.endDocument();
  }
  return builder.finish(outerBaseUri(node));
}

/** The base URI that a node has before any `xml:base` of its own. */
export function outerBaseUri(node: TreeNode): string | undefined {
  const { table: { baseUris, baseUri }, index } = node;
  const parent = node.parent();
  return baseUris?.has(index) ? baseUris.get(index) : parent === undefined ? baseUri : parent.baseUri();
}

/** A document or element whose children are being copied. */
interface Open {
  readonly end: number;
  readonly change: Change;
  /** The namespaces in scope in the copy. */
  readonly scope: Namespaces;
  /** The prefixes that it has gained, and that its old children do not inherit. */
  readonly withheld: readonly string[];
  /** What is inserted into an untyped element becomes untyped. */
  readonly isUntyped: boolean;
}

interface Inserted {
  readonly nodes: Insertion;
  readonly context: StaticContext;
}

class Copier {
  readonly #table: NodeTable;
  readonly #changes: ReadonlyMap<number, Change> | undefined;
  readonly #open: Open[] = [];
  /** No row from the one being copied up to this has a change. */
  #unchangedEnd = 0;

  constructor(readonly top: TreeNode, readonly builder: CopyingBuilder, readonly changes?: Changes) {
    this.#table = top.table;
    this.#changes = changes?.within(top.table);
  }

  copy(): void {
    const table = this.#table;
    const open = this.#open;
    const { index } = this.top;
    // What happens around the top node, or instead of it, belongs to its parent.
    for (let row = this.#copyNode(index, this.#changeAt(index)); open.length > 0;) {
      if (row === open[open.length - 1].end) {
        this.#close();
        continue;
      }
      const unchanged = this.#unchangedSiblings(row);
      if (unchanged > row) {
        this.builder.copyRows(table, row, unchanged, true);
        row = unchanged;
        continue;
      }
      const change = this.#changeAt(row);
      this.#insert(change["insert before"]);
      if (change["replace node"] === undefined && change.delete === undefined) {
        const depth = open.length;
        row = this.#copyNode(row, change);
        if (open.length > depth) continue;
      } else {
        this.#insert(change["replace node"]);
        row = table.end(row);
      }
      this.#insert(change["insert after"]);
    }
  }

  /** The end of the subtrees from `start` on whose rows can be copied as they are. */
  #unchangedSiblings(start: number): number {
    const table = this.#table;
    const parent = this.#open[this.#open.length - 1];
    if (parent.withheld.length > 0 || table.domNodes !== undefined) return start;
    let limit = Math.max(this.#unchangedEnd, start);
    while (limit < parent.end && !this.#changes?.has(limit)) limit++;
    this.#unchangedEnd = limit;
    let end = start;
    while (end < parent.end && table.end(end) <= limit) end = table.end(end);
    return end;
  }

  #changeAt(row: number): Change {
    return this.#changes?.get(row) ?? NO_CHANGE;
  }

  /** Copies a node without children, or opens any other. Returns the row that comes next. */
  #copyNode(row: number, change: Change): number {
    const table = this.#table;
    const builder = this.builder;
    const kind = table.kind(row);
    if (kind === RowKind.Document || kind === RowKind.Element) return this.#start(row, change);
    const name = change.rename?.[0].name ?? table.name(row);
    const value = change["replace value"]?.[0].value ?? table.stringValue(row);
    if (kind === RowKind.Attribute) {
      builder.flags = change.rename === undefined ? table.idFlags(row) : 0;
      builder.attribute(name, value);
      if (this.changes?.losesType(table, row) === false) this.#keepType(table, row);
    } else if (kind === RowKind.Comment) builder.comment(value);
    else if (kind === RowKind.ProcessingInstruction) builder.processingInstruction(name.local, value);
    else if (kind === RowKind.Namespace) builder.namespace(name.local, name.uri);
    else if (value !== "" || this.#open.length === 0) builder.text(value);
    return row + 1;
  }

  /** Gives the attribute that has just been added the type of this one. */
  #keepType(table: NodeTable, row: number): void {
    const annotation = table.annotation(row);
    if (annotation !== undefined) this.builder.annotate(this.builder.lastRow, annotation);
  }

  #start(row: number, change: Change): number {
    const table = this.#table;
    const builder = this.builder;
    const end = table.end(row);
    let firstChild = row + 1;
    while (firstChild < end && table.kind(firstChild) & NOT_CHILD) firstChild++;
    if (table.kind(row) === RowKind.Document) {
      builder.startDocument();
      this.#open.push({ end, change, scope: NO_NAMESPACES, withheld: [], isUntyped: false });
    } else {
      const name = change.rename?.[0].name ?? table.name(row);
      builder.startElement(name, this.#openElement(row, change));
      const annotation = table.annotation(row);
      if (annotation !== undefined) {
        builder.annotate(builder.openRow, this.changes?.losesType(table, row) ? ANY_TYPE_ANNOTATION : annotation);
      }
      this.#copyAttributes(row, firstChild, change);
    }
    const text = change["replace value"]?.[0].value;
    if (text === undefined) this.#insert(change["insert as first"]);
    else if (text !== "") builder.text(text);
    return text === undefined ? firstChild : end;
  }

  /** Returns the namespaces that the copy declares. */
  #openElement(row: number, change: Change): Namespaces {
    const parent = this.#open.at(-1);
    const outer = parent?.scope ?? NO_NAMESPACES;
    let declared = parent === undefined ? scopeOf(this.top) : declarationsOf(this.#table, row);
    const withheld: string[] = [];
    if (change.bindings !== undefined || parent?.withheld.length) {
      const all = new Map([...parent?.withheld.map((prefix) => [prefix, ""] as const) ?? [], ...declared]);
      for (const [prefix, { uri, inherited }] of change.bindings ?? []) {
        if ((all.get(prefix) ?? outer.get(prefix) ?? "") === uri) continue;
        all.set(prefix, uri);
        if (!inherited) withheld.push(prefix);
      }
      declared = new Map([...all].filter(([prefix, uri]) => uri !== (outer.get(prefix) ?? "")));
    }
    if (declared.size > 0) spend(outer.size);
    const scope = declared.size === 0 ? outer : new Map([...outer, ...declared]);
    this.#open.push({ end: this.#table.end(row), change, scope, withheld, isUntyped: !this.#table.annotation(row) });
    return declared;
  }

  #copyAttributes(element: number, firstChild: number, change: Change): void {
    const add = ({ nodes, context }: Inserted): void => {
      for (const node of nodes as TreeNode[]) {
        this.builder.attribute(node.name!, node.stringValue);
        if (context.preserveTypes && !this.#open.at(-1)!.isUntyped) this.#keepType(node.table, node.index);
      }
    };
    for (let row = element + 1; row < firstChild; row++) {
      if (this.#table.kind(row) !== RowKind.Attribute) continue;
      const own = this.#changeAt(row);
      if (own["replace node"] !== undefined) add(own["replace node"][0]);
      else if (own.delete === undefined) this.#copyNode(row, own);
    }
    change["insert attributes"]?.forEach(add);
  }

  #close(): void {
    const { change } = this.#open[this.#open.length - 1];
    if (change["replace value"] === undefined) {
      this.#insert(change["insert into"]);
      this.#insert(change["insert as last"]);
    }
    this.builder.endElement();
    this.#open.pop();
    if (this.#open.length > 0) this.#insert(change["insert after"]);
  }

  #insert(primitives: readonly Inserted[] | undefined): void {
    if (primitives === undefined) return;
    for (const { nodes, context } of primitives) {
      const { scope, isUntyped } = this.#open.at(-1)!;
      const content = Content.within(this.builder, context, scope);
      for (const node of nodes) {
        if (typeof node === "string") content.text(node);
        else content.copy(node, context.preserveTypes && !isUntyped);
      }
    }
  }
}
