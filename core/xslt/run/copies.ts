/**
 * Copying nodes, into content or as trees of their own.
 * @module
 */
import { NO_ROW, RowKind } from "../../../wasm/layout.ts";
import { spend } from "../../base/budget.ts";
import { fail } from "../../base/error.ts";
import { type Namespaces, NS } from "../../base/qname.ts";
import { andThen, fillResumably } from "../../base/suspension.ts";
import type { Resumable } from "../../base/task.ts";
import { BARE_CONTEXT, type StaticContext } from "../../expr/static_context.ts";
import { Content } from "../../run/construct/content.ts";
import { TextDocument } from "../../run/construct/text_document.ts";
import type { Evaluation } from "../../run/evaluation.ts";
import { TreeBuilder } from "../../tree/builder.ts";
import { CopyingBuilder } from "../../tree/copying_builder.ts";
import { TreeNode } from "../../tree/node.ts";
import { PerTable } from "../../tree/per_table.ts";
import { declarationsOf, scopeOf, sendEvents } from "../../tree/send.ts";
import type { NodeTable } from "../../tree/table.ts";
import { carriesUnescaped } from "../../tree/unescaped.ts";
import { copyEntities, unparsedEntities } from "../../tree/unparsed_entities.ts";
import { arrayOf, type Item } from "../../values/items.ts";
import { NO_NAMESPACES } from "../../values/receiver.ts";
import { isNamespaceSensitive } from "../../values/types/annotations.ts";
import type { NodeKind } from "../../values/types/sequence_type.ts";
import { withoutType } from "../typed/stripping.ts";

/** The nodes whose namespaces were last asked for, each inside the one before. */
const ancestries = new PerTable<{ row: number; scope: Namespaces }[]>(() => []);

/** The namespaces in scope on a node. A walk down a tree finds them without looking at the ancestors again. */
function namespacesOf(node: TreeNode): Namespaces {
  const { table, index: row } = node;
  if (!table.declaresNamespaces) return NO_NAMESPACES;
  const ancestry = ancestries.of(table);
  while (ancestry.length > 0 && ancestry[ancestry.length - 1].row > row) ancestry.pop();
  if (ancestry.length > 0 && ancestry[ancestry.length - 1].row === row) return ancestry[ancestry.length - 1].scope;
  const parent = table.parent(row);
  while (ancestry.length > 0 && ancestry[ancestry.length - 1].row > parent) ancestry.pop();
  const last = ancestry.at(-1);
  const scope = last?.row === parent && declarationsOf(table, row).size === 0 ? last.scope : scopeOf(node);
  ancestry.push({ row, scope });
  return scope;
}

/** A copy with no parent has the base URI of the original, unless its own `xml:base` is resolved against another. */
function baseOfCopy(node: TreeNode, other?: string): string | undefined {
  return node.attribute(NS.xml, "base") === undefined ? node.baseUri() : other ?? (node.parent() ?? node).baseUri();
}

/** Starts a shallow copy of a document or an element. */
export function startCopy(
  node: TreeNode,
  content: Content,
  given: StaticContext,
  keepsNamespaces: boolean = true,
): void {
  const context = content.isInsideNode ? given : { ...given, baseUri: baseOfCopy(node, given.baseUri) };
  if (node.kind === "document") content.startDocument(context);
  else content.startElement(node.name!, keepsNamespaces ? namespacesOf(node) : NO_NAMESPACES, context);
}

/** A shallow copy of a document that has unparsed entities, which belong to a table. `fill` writes its content. */
export function copyWithEntities(
  document: TreeNode,
  context: StaticContext,
  fill: (content: Content) => Resumable<void>,
): Resumable<TreeNode> {
  const builder = new TreeBuilder();
  const content = new Content(builder);
  startCopy(document, content, context);
  return andThen(fillResumably(builder.table, () => fill(content)), () => {
    content.endDocument();
    const copy = builder.finish(content.baseUri);
    copyEntities(document.table, builder.table);
    return copy;
  });
}

export function endCopy(kind: NodeKind | undefined, content: Content): void {
  if (kind === "element") content.endElement();
  else if (kind === "document") content.endDocument();
}

export function newText(text: string, evaluation: Evaluation, isUnescaped: boolean = false): TreeNode {
  const builder = evaluation.takeBuilder();
  if (isUnescaped) builder.unescapedText(text);
  else builder.text(text);
  const node = builder.finish();
  evaluation.giveBack(builder);
  return node;
}

export function writeText(text: string, content: Content, evaluation: Evaluation): void {
  if (content.isInsideNode) content.text(text);
  else content.item(newText(text, evaluation));
}

/** Writes a deep copy of a node, or any other item as it is. */
export function copyItem(item: Item, content: Content, evaluation: Evaluation, keepsTypes: boolean): void {
  if (!(item instanceof TreeNode)) return content.item(item);
  if (!content.isInsideNode) return content.item(copyOf(item, evaluation, keepsTypes));
  if (item instanceof TextDocument) return content.item(item);
  const { table, index } = item;
  if (keepsTypes && item.kind === "attribute") refuseLossOfNamespaces(item);
  if (item.rank !== 0 || carriesUnescaped(table) || table.isTyped) {
    return content.copy(item, keepsTypes && content.keepsTypes);
  }
  const [kind, end] = [table.kind(index), table.end(index)];
  const first = kind === RowKind.Document ? index + 1 : index;
  const isPlain = kind === RowKind.Document
    ? first < end && content.sink instanceof TreeBuilder
    : kind === RowKind.Element && declarationsOf(table, index).size === 0;
  if (!isPlain || !copyChildren(table, first, end, content)) content.item(item);
}

/** Copies the rows of some siblings without their types, if their namespaces need no fixing up. Returns whether it did. */
export function copyChildren(table: NodeTable, start: number, end: number, content: Content): boolean {
  const parent = table.parent(start);
  // The text nodes of a DOM may be empty, or next to each other.
  if (parent === NO_ROW || table.domNodes !== undefined || carriesUnescaped(table)) return false;
  const sink = content.sinkForChildren(namespacesOf(new TreeNode(table, parent)));
  if (sink !== undefined && !sink.copyRows?.(table, start, end, !table.isTyped)) sendEvents(table, start, end, sink);
  return sink !== undefined;
}

/** A deep copy with no parent. */
export function copyOf(
  node: TreeNode,
  evaluation: Evaluation,
  keepsTypes: boolean = true,
  keepsNamespaces: boolean = true,
  baseUri?: string,
): TreeNode {
  const { kind } = node;
  if (keepsTypes && (kind === "attribute" || !keepsNamespaces)) refuseLossOfNamespaces(node);
  const entities = kind === "document" ? unparsedEntities(node.table) : undefined;
  // Unparsed entities belong to a table, so a document that has some gets its own.
  const builder = entities?.size ? new CopyingBuilder() : evaluation.takeBuilder(node);
  if (kind === "namespace") builder.namespace(node.name?.local ?? "", node.stringValue);
  else if (kind === "text") builder.text(node.stringValue);
  else if (keepsNamespaces || (kind !== "element" && kind !== "document")) sendKeepingIds(node, builder, keepsTypes);
  else {
    const content = new Content(builder);
    const preserveTypes = keepsTypes && (kind === "document" || node.typeAnnotation !== undefined);
    const context = { ...BARE_CONTEXT, preserveNamespaces: false, preserveTypes, xslt: true };
    startCopy(node, content, context, false);
    for (const part of [node.attributes(), node.children()]) content.value(part);
    endCopy(kind, content);
  }
  const copy = builder.finish(baseOfCopy(node, baseUri));
  if (keepsTypes && !keepsNamespaces) copyAnnotation(node, copy);
  if (entities?.size) copyEntities(node.table, builder.table);
  else evaluation.giveBack(builder);
  return copy;
}

function refuseLossOfNamespaces({ typeAnnotation, name }: TreeNode): void {
  if (isNamespaceSensitive(typeAnnotation)) fail("XTTE0950", `${name} cannot keep its type without its namespaces`);
}

function copyAnnotation({ typeAnnotation }: TreeNode, { table, index }: TreeNode): void {
  if (typeAnnotation !== undefined) table.setAnnotation(index, typeAnnotation);
}

/** Sends a subtree to a builder, with the flags that make attributes IDs, and without the text nodes that it `omits`. */
export function sendKeepingIds(
  node: TreeNode,
  builder: TreeBuilder,
  keepsTypes: boolean,
  omits?: (text: number) => boolean,
): void {
  const { table, index: top } = node;
  const { isTyped } = table;
  /** Where each open document or element ends. */
  const ends: number[] = [];
  for (let row = top, end = table.end(top); row < end;) {
    const kind = table.kind(row);
    if (kind === RowKind.Text) {
      if (omits?.(row) || table.hasEmptyValue(row)) spend(1);
      else builder.textOf(table, row);
    } else if (kind === RowKind.Attribute) {
      builder.flags = table.idFlags(row);
      builder.attributeOf(table.name(row), table, row);
    } else if (kind === RowKind.Element) {
      builder.startElement(table.name(row), row === top ? scopeOf(node) : declarationsOf(table, row));
    } else if (kind === RowKind.Document) builder.startDocument();
    else if (kind !== RowKind.Namespace) sendEvents(table, row, row + 1, builder);
    if (isTyped && (kind === RowKind.Element || kind === RowKind.Attribute)) {
      const annotation = keepsTypes ? table.annotation(row) : withoutType(table, row);
      if (annotation) builder.annotate(kind === RowKind.Element ? builder.openRow : builder.lastRow, annotation);
    }
    if (kind === RowKind.Element || kind === RowKind.Document) ends.push(table.end(row));
    for (row++; ends.length > 0 && ends[ends.length - 1] === row; ends.pop()) builder.endElement();
  }
}

/** `fn:snapshot`: a deep copy, under copies of the ancestors with their attributes. */
export function snapshotOf(node: TreeNode, evaluation: Evaluation): TreeNode {
  const { kind, name } = node;
  const ancestors: TreeNode[] = [];
  for (let above = node.parent(); above !== undefined; above = above.parent()) ancestors.push(above);
  if (ancestors.length === 0) return copyOf(node, evaluation);
  const builder = new TreeBuilder(node.table.isHtml);
  const content = new Content(builder);
  const context = { ...BARE_CONTEXT, preserveTypes: node.table.isTyped, xslt: true };
  for (const ancestor of ancestors.toReversed()) {
    startCopy(ancestor, content, context);
    for (const attribute of ancestor.attributes()) content.copy(attribute, false);
  }
  const isChild = kind !== "attribute" && kind !== "namespace";
  if (isChild) content.item(node);
  for (const ancestor of ancestors) endCopy(ancestor.kind, content);
  let copy = builder.finish(content.baseUri);
  copyEntities(node.table, builder.table);
  ancestors.toReversed().forEach((ancestor, depth) => {
    if (context.preserveTypes) {
      const originals = ancestor.attributes();
      arrayOf(copy.attributes()).forEach((attribute, i) => copyAnnotation(originals.at(i)!, attribute));
    }
    if (isChild || depth < ancestors.length - 1) copy = copy.children().at(0)!;
  });
  return isChild ? copy : [...copy.select(kind, { kind: "node" })].find((each) => each.name?.key === name?.key)!;
}
