/**
 * The rules of complex content (XQuery 3.1, section 3.9.1.3): takes items and constructors' events as they come, and
 * sends on a well-formed tree, with atomic values as text and namespaces fixed up.
 * @module
 */
import { RowKind } from "../../../wasm/layout.ts";
import { checkBytes, checkItems, recover, spend } from "../../base/budget.ts";
import { fail, quote } from "../../base/error.ts";
import type { MemoryMeter } from "../../base/memory_meter.ts";
import type { Namespaces, QName } from "../../base/qname.ts";
import { later, pause } from "../../base/suspension.ts";
import { type Resumable, SUSPENDED } from "../../base/task.ts";
import { BARE_CONTEXT, type StaticContext } from "../../expr/static_context.ts";
import { TreeBuilder } from "../../tree/builder.ts";
import type { CopyingBuilder } from "../../tree/copying_builder.ts";
import { TreeNode } from "../../tree/node.ts";
import { type RowReceiver, TreeWalk } from "../../tree/send.ts";
import type { NodeTable } from "../../tree/table.ts";
import { carriesUnescaped } from "../../tree/unescaped.ts";
import { ArrayItem } from "../../values/array.ts";
import { isAtomic } from "../../values/atomic/atomic.ts";
import { atomicToString } from "../../values/atomic/lexical.ts";
import { isItems, type Item, type Items, itemsOf, type Value } from "../../values/items.ts";
import { NO_NAMESPACES, sendUnescaped } from "../../values/receiver.ts";
import { ANY_TYPE_ANNOTATION, isNamespaceSensitive } from "../../values/types/annotations.ts";
import { describe } from "../../values/types/matching.ts";
import type { Evaluation } from "../evaluation.ts";
import { type AttributeValue, PendingAttributes } from "./attributes.ts";
import { type OpenNode, openNode, startElement } from "./open_nodes.ts";
import { TextDocument } from "./text_document.ts";

/** Where content goes. What is not inside a document or element is passed on as the item that it is. */
export interface Sink extends RowReceiver {
  item?(item: Item): void;
  /** Whether a caller that sets the pace has enough for now. */
  readonly isFull?: boolean;
  /** If it hands its events to a builder: the one for the node that is open, which can take types. */
  readonly builder?: TreeBuilder;
}

export class Content implements RowReceiver {
  /** That of the outermost node that started last. */
  baseUri: string | undefined;
  /** Whether the outermost document is a final result of XSLT, which is made by the rules of serialization. */
  isResult = false;
  #sink: Sink | undefined;
  /** The same, if it builds a tree. */
  #builder: TreeBuilder | undefined;
  #top: OpenNode | undefined;
  /** For a temporary tree: what makes its builder, and its text for as long as it has needed none. */
  #evaluation: Evaluation | undefined;
  #onlyText = "";
  /** The start tag that can still take attributes and namespaces. */
  #name: QName | undefined;
  #declared: Namespaces = NO_NAMESPACES;
  #attributes: PendingAttributes | undefined;
  #afterAtomic = false;

  constructor(sink: Sink | undefined) {
    this.#sink = sink;
    if (sink instanceof TreeBuilder) this.#builder = sink;
  }

  /** For the children of a new document, which {@link finishDocument} gives. */
  static forDocument(context: StaticContext, evaluation: Evaluation): Content {
    const content = new Content(undefined);
    content.#evaluation = evaluation;
    content.#push(context, false, false);
    return content;
  }

  finishDocument(): TreeNode {
    const builder = this.#sink as CopyingBuilder | undefined;
    if (builder === undefined) return new TextDocument(this.#onlyText, this.baseUri, this.#evaluation!);
    builder.endDocument();
    const root = builder.finish(this.baseUri);
    this.#evaluation!.giveBack(builder);
    return root;
  }

  get sink(): Sink {
    return this.#sink ?? this.#startBuilding();
  }

  #startBuilding(): Sink {
    const builder = this.#sink = this.#builder = this.#evaluation!.takeBuilder();
    builder.startDocument();
    if (this.#onlyText !== "") builder.text(this.#onlyText);
    return builder;
  }

  /** Whether the reader of a paced evaluation has enough for now. */
  get isFull(): boolean {
    return this.#sink?.isFull === true;
  }

  measure(meter: MemoryMeter): number {
    meter.add(this.#onlyText);
    return 128;
  }

  /** For more children of an element whose start tag the sink has had, and which has these namespaces in scope. */
  static within(sink: Sink, context: StaticContext, scope: Namespaces): Content {
    const content = new Content(sink);
    const uninherited = context.inheritNamespaces ? undefined : [...scope.keys()];
    content.#push(context, true, false);
    Object.assign(content.#top!, { scope, uninherited });
    return content;
  }

  get isInsideNode(): boolean {
    return this.#top !== undefined;
  }

  /** Whether the nodes that are added to the open document or element may keep their types. */
  get keepsTypes(): boolean {
    return this.#top!.keepsTypes;
  }

  /** The sink, if it can be sent the next children of an element as they are, given the namespaces of their parent. */
  sinkForChildren(namespaces: Namespaces): Sink | undefined {
    const top = this.#top;
    const parent = top?.isElement ? top : top?.outerElement ?? (this.sink instanceof TreeBuilder ? top : undefined);
    if (
      parent === undefined || top!.stripped || !parent.context.inheritNamespaces || !top!.context.preserveNamespaces
    ) return;
    this.#startChild();
    const { scope } = parent;
    if (namespaces.size === 0) return scope.size > 0 && scope.get("") ? undefined : this.sink;
    for (const [prefix, uri] of namespaces) if (scope.get(prefix) !== uri) return;
    return scope.get("") && !namespaces.has("") ? undefined : this.sink;
  }

  copyRows(table: NodeTable, start: number, end: number, keepsFlags: boolean): boolean {
    if (this.sink.copyRows === undefined) return false;
    this.#startChild();
    return this.#top!.isFaithful && this.sink.copyRows(table, start, end, keepsFlags);
  }

  /** Atomic values before and after this are not separated by a space. */
  separate(): void {
    this.#afterAtomic = false;
  }

  value(value: Value): void {
    if (!isItems(value)) return value === undefined ? undefined : this.item(value);
    spend(value.length);
    for (let i = 0; i < value.length; i++) this.item(value.at(i)!);
  }

  item(item: Item): void {
    if (!this.isInsideNode) this.sink.item!(item);
    else if (item instanceof TextDocument) this.text(item.stringValue);
    else if (item instanceof TreeNode) this.copy(item, this.keepsTypes);
    else if (isAtomic(item)) {
      this.text(this.#afterAtomic ? ` ${atomicToString(item)}` : atomicToString(item));
      this.#afterAtomic = true;
    } else if (item instanceof ArrayItem) this.#flatten(item, 0);
    else if (this.isResult && this.#top!.outer === undefined) {
      fail("SENR0001", `A document cannot hold ${describe(item)}`);
    } else fail(this.#code("XQTY0105", "XTDE0450"), `A node cannot hold ${describe(item)}`);
  }

  /** Adds a copy of a node to the open document or element. */
  copy(node: TreeNode, keepsTypes: boolean): void {
    const { table, index } = node;
    const kind = node.rank === 0 && !carriesUnescaped(table) ? table.kind(index) : undefined;
    if (kind === RowKind.Text) this.textOf(node);
    else if (kind === RowKind.Attribute) this.attribute(table.name(index), node);
    else this.#startCopy(node)?.send(this, Infinity);
    if (keepsTypes && table.isTyped && node.rank === 0) this.#keepTypes(node);
  }

  /** Gives the copy that has just been added the types of its original. Only a tree can hold them. */
  #keepTypes(original: TreeNode): void {
    const { table, index, kind } = original;
    const builder = this.#builder ?? this.#sink?.builder;
    const losesNamespaces = kind === "attribute" || !this.#top!.context.preserveNamespaces;
    const isNamed = (source: NodeTable, row: number): boolean =>
      source.kind(row) === RowKind.Element || source.kind(row) === RowKind.Attribute;
    // Namespaces and text may have taken more or fewer rows, so the elements and attributes are paired from the end.
    let copy = builder?.lastRow ?? 0;
    for (let row = table.end(index) - 1; row >= index; row--) {
      if (!isNamed(table, row)) continue;
      const annotation = table.annotation(row);
      if (losesNamespaces && isNamespaceSensitive(annotation)) {
        fail(this.#code("XQTY0086", "XTTE0950"), `${table.name(row)} cannot keep its type without its namespaces`);
      }
      if (kind === "attribute") return annotation && void this.#attributes?.keepType(original, annotation);
      if (builder === undefined) continue;
      while (!isNamed(builder.table, copy)) copy--;
      if (annotation !== undefined) builder.annotate(copy, annotation);
      copy--;
    }
  }

  /** Adds to the count of the `members` visited, which may be very many where arrays share them. */
  #flatten(array: ArrayItem, members: number): number {
    checkItems(members += array.size);
    spend(array.size);
    for (const member of array.members()) {
      for (const item of itemsOf(member)) {
        spend(1);
        if (item instanceof ArrayItem) members = this.#flatten(item, members);
        else this.item(item);
      }
    }
    return members;
  }

  /** Only the sink of a paced evaluation is ever full. */
  pauseIfFull(): Resumable<void> {
    return this.isFull ? pause() : undefined;
  }

  /** Like {@link item}, but it pauses whenever the sink is full, also in the middle of a tree. */
  pacedItem(item: Item): Resumable<void> {
    if (this.isInsideNode && item instanceof TreeNode) {
      // What builds a tree is never full.
      if (this.keepsTypes && this.#sink?.isFull === undefined) return this.item(item);
      return this.#sendPaced(this.#startCopy(item), this);
    }
    if (
      item instanceof TreeNode && this.sink.isFull !== undefined &&
      (item.kind === "document" || item.kind === "element")
    ) {
      return this.#sendPaced(new TreeWalk(item), this.sink);
    }
    this.item(item);
    return this.pauseIfFull();
  }

  #sendPaced(walk: TreeWalk | undefined, receiver: RowReceiver): Resumable<void> {
    // How many rows of a tree are copied between two looks at the sink.
    const ROWS_AT_A_TIME = 256;
    while (walk?.send(receiver, ROWS_AT_A_TIME)) {
      if (this.pauseIfFull() === SUSPENDED) return later(() => this.#sendPaced(walk, receiver));
    }
    return this.pauseIfFull();
  }

  /** The walk that copies a node, unless it has been copied already. */
  #startCopy(node: TreeNode): TreeWalk | undefined {
    if (node.kind === "namespace") return void this.namespace(node.name?.local ?? "", node.stringValue);
    this.separate();
    return new TreeWalk(node);
  }

  startDocument(context: StaticContext = this.#top?.context ?? BARE_CONTEXT): void {
    this.separate();
    if (this.#top === undefined) this.sink.startDocument();
    // A document inside another node leaves only its children. It shares that node's scope, once there is one.
    this.#push(context, false, false);
  }

  endDocument(): void {
    this.separate();
    this.#top = this.#top!.outer;
    if (!this.isInsideNode) this.sink.endDocument();
  }

  /** Without `context` the element is part of a copy. */
  startElement(name: QName, namespaces: Namespaces, context?: StaticContext, nested = false): void {
    this.#startChild();
    this.#name = name;
    this.#declared = namespaces;
    this.#push(context ?? BARE_CONTEXT, true, nested, context === undefined);
  }

  #push(context: StaticContext, isElement: boolean, nested: boolean, isCopy: boolean = false): void {
    const parent = this.#top;
    if (parent === undefined) this.baseUri = context.baseUri;
    this.#top = openNode(parent, context, isElement, nested, isCopy);
  }

  endElement(): void {
    this.#startChild();
    this.#top = this.#top!.outer;
    this.sink.endElement();
  }

  attribute(name: QName, value: AttributeValue): void {
    // In HTML, `xmlns` is an attribute that declares nothing. Elsewhere no attribute may have that name.
    if (!this.#isTagOpen(name) || (name.local === "xmlns" && name.uri === "")) return;
    // In XSLT the later of two attributes wins.
    if (!(this.#attributes ??= new PendingAttributes()).set(name, value) && !this.#top!.context.xslt) {
      fail("XQDY0025", `The element ${this.#name} has the attribute ${name} twice`);
    }
  }

  namespace(prefix: string, uri: string): void {
    if (!this.#isTagOpen(uri)) return;
    const other = prefix === "" && this.#name!.uri === "" ? "" : this.#declared.get(prefix);
    if (other !== undefined && other !== uri) {
      return this.#refuse(
        this.#code("XQDY0102", other === "" ? "XTDE0440" : "XTDE0430"),
        `On ${this.#name}, the prefix ${quote(prefix)} cannot be both ${quote(other)} and ${quote(uri)}`,
      );
    }
    spend(this.#declared.size);
    this.#declared = new Map(this.#declared).set(prefix, uri);
  }

  text(text: string): void {
    this.separate();
    if (text === "") return;
    if (this.#name !== undefined) this.#sendStartTag();
    if (this.#sink !== undefined) return this.#sink.text(text);
    spend(1 + (text.length >> 4));
    checkBytes((this.#onlyText += text).length);
  }

  /** Like {@link text} for the string value of a node, which a tree takes without decoding it. */
  textOf(node: TreeNode): void {
    const builder = this.#builder;
    if (builder === undefined || !hasValueInPool(node)) return this.text(node.stringValue);
    const { table, index } = node;
    if (table.hasEmptyValue(index)) return this.separate();
    this.#startChild();
    builder.textOf(table, index);
  }

  /** Like {@link text} for all the text in a range of rows, which has some. */
  textOfRows(table: NodeTable, start: number, end: number): void {
    const builder = this.#builder;
    if (builder === undefined) return this.text(table.textBetween(table.textOffset(start), table.textOffset(end)));
    this.#startChild();
    builder.textOfRows(table, start, end);
  }

  unescapedText(text: string): void {
    this.separate();
    if (text === "") return;
    this.#startChild();
    sendUnescaped(text, this.sink);
  }

  comment(text: string): void {
    this.#startChild();
    this.sink.comment(text);
  }

  processingInstruction(target: string, data: string): void {
    this.#startChild();
    this.sink.processingInstruction(target, data);
  }

  /** Raises now, before any of the items is written, the error for an attribute among them that could not be added. */
  checkPlace(items: Items): void {
    if (this.#top === undefined || this.#top.context.dialect1) return;
    let isOpen = this.#top.isElement && this.#name !== undefined;
    for (const item of items) {
      const isNode = item instanceof TreeNode;
      if (!isNode || (item.kind !== "attribute" && item.kind !== "namespace")) {
        isOpen &&= mayAddNothing(item);
      } else if (!isOpen) this.#refuseLate(item.kind === "attribute" ? item.name! : item.stringValue);
    }
  }

  /** For an attribute of that name, or a namespace of that URI. */
  #isTagOpen(node: QName | string): boolean {
    this.separate();
    if (this.#top!.isElement && this.#name !== undefined) return true;
    this.#refuseLate(node);
    return false;
  }

  #refuseLate(node: QName | string): void {
    const { isElement } = this.#top!;
    const what = typeof node === "string" ? `The namespace ${quote(node)}` : `The attribute ${node}`;
    if (!isElement) this.#refuse(this.#code("XPTY0004", "XTDE0420"), `${what} cannot belong to a document node`);
    else this.#refuse(this.#code("XQTY0024", "XTDE0410"), `${what} comes after the children of its element`);
  }

  /** For an attribute or namespace that cannot be added. XSLT 1.0 leaves it out (section 7.1.3). */
  #refuse(code: string, description: string): void {
    (this.#top!.context.dialect1 ? recover : fail)(code, description);
  }

  #code(xquery: string, xslt: string): string {
    return this.#top!.context.xslt ? xslt : xquery;
  }

  #startChild(): void {
    this.separate();
    if (this.#name !== undefined) this.#sendStartTag();
  }

  #sendStartTag(): void {
    const element = this.#top!.isElement ? this.#top! : this.#top!.outerElement!;
    const { sink } = this;
    const attributes = this.#attributes;
    startElement(element, this.#name!, this.#declared, attributes, sink);
    const builder = this.#builder ?? sink.builder;
    this.#name = undefined;
    if (element.keepsTypes) builder?.annotate(builder.openRow, ANY_TYPE_ANNOTATION);
    if (attributes?.count) attributes.send(sink, builder);
  }
}

function mayAddNothing(item: Item): boolean {
  if (!(item instanceof TreeNode)) return !isAtomic(item) || atomicToString(item) === "";
  return item.kind === "text" ? item.stringValue === "" : item.kind === "document" && item.children().length === 0;
}

/** Whether the string value of a node is a range of one of its table's pools. */
export function hasValueInPool(node: TreeNode): boolean {
  return !(node instanceof TextDocument) && node.rank === 0 && node.table.kind(node.index) !== RowKind.Namespace;
}
