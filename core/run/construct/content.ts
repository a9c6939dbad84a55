/**
 * The rules of complex content (XQuery 3.1, section 3.9.1.3): takes items and constructors' events as they come, and
 * sends on a well-formed tree, with atomic values as text and namespaces fixed up.
 * @module
 */
import { checkBytes, checkItems, spend } from "../../base/budget.ts";
import { fail, quote } from "../../base/error.ts";
import type { Namespaces, QName } from "../../base/qname.ts";
import { later, pause } from "../../base/suspension.ts";
import { type Resumable, SUSPENDED } from "../../base/task.ts";
import { BARE_CONTEXT, type StaticContext } from "../../expr/static_context.ts";
import { TreeBuilder } from "../../tree/builder.ts";
import { TreeNode } from "../../tree/node.ts";
import { type RowReceiver, TreeWalk } from "../../tree/send.ts";
import type { NodeTable } from "../../tree/table.ts";
import { ArrayItem } from "../../values/array.ts";
import { isAtomic } from "../../values/atomic/atomic.ts";
import { atomicToString } from "../../values/atomic/lexical.ts";
import { ANY_TYPE_ANNOTATION, isItems, type Item, itemsOf, type Value } from "../../values/items.ts";
import { NO_NAMESPACES, sendUnescaped } from "../../values/receiver.ts";
import { describe } from "../../values/types/matching.ts";
import { StartTag } from "./start_tag.ts";

/** Where content goes. What is not inside a document or element is passed on as the item that it is. */
export interface Sink extends RowReceiver {
  item?(item: Item): void;
  /** Whether a caller that sets the pace has enough for now. */
  readonly isFull?: boolean;
}

/** A document or element that has started and not ended. */
interface Open {
  /** The static context of its constructor. */
  readonly context: StaticContext;
  readonly isElement: boolean;
  /** Whether it is written directly inside its parent's tags. */
  readonly nested: boolean;
  /** Whether it is part of a copy that keeps only the namespaces which it uses. */
  readonly stripped: boolean;
  /** Whether it is a copy in which the default namespace is the original's, so that its children need no fixing up. */
  isFaithful: boolean;
  /** The namespaces in scope in the output, once its start tag has been sent. */
  scope: Namespaces;
  /** The prefixes that are in scope only because its own names need them. A nested element does not get those. */
  ownPrefixes?: readonly string[];
  /** The prefixes that its children do not inherit, if its constructor says so. */
  uninherited?: readonly string[];
}

/** What an attribute takes, beside its name and value, while its start tag is open. */
const ATTRIBUTE_SIZE = 200;

/** How many rows of a tree are copied between two looks at the sink. */
const ROWS_AT_A_TIME = 256;
const FEW_ATTRIBUTES = 8;

export class Content implements RowReceiver {
  /** That of the outermost node that started last. */
  baseUri: string | undefined;
  /** Whether the outermost document is a final result of XSLT, which is made by the rules of serialization. */
  isResult = false;
  readonly #open: Open[] = [];
  /** The start tag that can still take attributes and namespaces. */
  #name: QName | undefined;
  #declared: Namespaces = NO_NAMESPACES;
  readonly #attributeNames: QName[] = [];
  readonly #attributeValues: string[] = [];
  /** How many of those belong to that tag: the arrays are reused. */
  #attributeCount = 0;
  /** Their keys, once they are too many to compare in turn. */
  #attributeKeys: Set<string> | undefined;
  #attributeBytes = 0;
  #afterAtomic = false;

  constructor(readonly sink: Sink) {}

  /** For more children of an element whose start tag the sink has had, and which has these namespaces in scope. */
  static within(sink: Sink, context: StaticContext, scope: Namespaces): Content {
    const content = new Content(sink);
    const uninherited = context.inheritNamespaces ? undefined : [...scope.keys()];
    content.#push(context, true, false);
    Object.assign(content.#open[0], { scope, uninherited });
    return content;
  }

  get isInsideNode(): boolean {
    return this.#open.length > 0;
  }

  /** The sink, if it can be sent the next children of an element as they are, given the namespaces of their parent. */
  sinkForChildren(namespaces: Namespaces): Sink | undefined {
    const parent = this.#open.at(-1);
    if (
      !parent?.isElement || parent.stripped || !parent.context.inheritNamespaces || !parent.context.preserveNamespaces
    ) return;
    this.#startChild();
    const { scope } = parent;
    for (const [prefix, uri] of namespaces) if (scope.get(prefix) !== uri) return;
    return scope.get("") && !namespaces.has("") ? undefined : this.sink;
  }

  copyRows(table: NodeTable, start: number, end: number, keepsFlags: boolean): boolean {
    if (this.sink.copyRows === undefined) return false;
    this.#startChild();
    return this.#open.at(-1)!.isFaithful && this.sink.copyRows(table, start, end, keepsFlags);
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
    else if (item instanceof TreeNode) this.#startCopy(item)?.send(this, Infinity);
    else if (isAtomic(item)) {
      this.text(this.#afterAtomic ? ` ${atomicToString(item)}` : atomicToString(item));
      this.#afterAtomic = true;
    } else if (item instanceof ArrayItem) this.#flatten(item, 0);
    else if (this.isResult && this.#open.length === 1) fail("SENR0001", `A document cannot hold ${describe(item)}`);
    else fail(this.#code("XQTY0105", "XTDE0450"), `A node cannot hold ${describe(item)}`);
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
    return this.sink.isFull ? pause() : undefined;
  }

  /** Like {@link item}, but it pauses whenever the sink is full, also in the middle of a tree. */
  pacedItem(item: Item): Resumable<void> {
    if (this.isInsideNode && item instanceof TreeNode) return this.#sendPaced(this.#startCopy(item), this);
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

  startDocument(context: StaticContext = this.#open.at(-1)?.context ?? BARE_CONTEXT): void {
    this.separate();
    const parent = this.#open.at(-1);
    if (parent === undefined) this.sink.startDocument();
    // A document inside another node leaves only its children. It shares that node's scope, once there is one.
    this.#push(context, false, false);
  }

  endDocument(): void {
    this.separate();
    this.#open.pop();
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
    const parent = this.#open.at(-1);
    if (parent === undefined) this.baseUri = context.baseUri;
    const stripped = parent !== undefined && (parent.stripped || !(nested || parent.context.preserveNamespaces));
    this.#open.push({
      context,
      isElement,
      nested,
      stripped,
      isFaithful: isCopy && !stripped,
      scope: NO_NAMESPACES,
      ownPrefixes: undefined,
      uninherited: undefined,
    });
  }

  endElement(): void {
    this.#startChild();
    this.#open.pop();
    this.sink.endElement();
  }

  attribute(name: QName, value: string): void {
    this.#checkTagIsOpen(name);
    if (this.#hasAttribute(name)) return this.#replaceAttribute(name, value);
    if (this.#attributeCount === 0) this.#attributeBytes = 0;
    spend(1 + (value.length >> 4));
    checkBytes(this.#attributeBytes += ATTRIBUTE_SIZE + name.local.length + name.uri.length + value.length);
    this.#attributeKeys?.add(name.key);
    this.#attributeNames[this.#attributeCount] = name;
    this.#attributeValues[this.#attributeCount++] = value;
  }

  #replaceAttribute(name: QName, value: string): void {
    if (!this.#open.at(-1)!.context.xslt) fail("XQDY0025", `The element ${this.#name} has the attribute ${name} twice`);
    const index = this.#attributeNames.findIndex((each) => each.equals(name));
    spend(index >> 2);
    this.#attributeNames[index] = name;
    this.#attributeValues[index] = value;
  }

  #hasAttribute(name: QName): boolean {
    const names = this.#attributeNames;
    const count = this.#attributeCount;
    if (count > FEW_ATTRIBUTES) return (this.#attributeKeys ??= keysOf(names.slice(0, count))).has(name.key);
    for (let i = 0; i < count; i++) if (names[i].equals(name)) return true;
    return false;
  }

  namespace(prefix: string, uri: string): void {
    this.#checkTagIsOpen(uri);
    const other = prefix === "" && this.#name!.uri === "" ? "" : this.#declared.get(prefix);
    if (other !== undefined && other !== uri) {
      fail(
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
    this.#startChild();
    this.sink.text(text);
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

  /** For an attribute of that name, or a namespace of that URI. */
  #checkTagIsOpen(node: QName | string): void {
    this.separate();
    const { isElement } = this.#open.at(-1)!;
    if (isElement && this.#name !== undefined) return;
    const what = typeof node === "string" ? `The namespace ${quote(node)}` : `The attribute ${node}`;
    if (!isElement) fail(this.#code("XPTY0004", "XTDE0420"), `${what} cannot belong to a document node`);
    fail(this.#code("XQTY0024", "XTDE0410"), `${what} comes after the children of its element`);
  }

  #code(xquery: string, xslt: string): string {
    return this.#open.at(-1)!.context.xslt ? xslt : xquery;
  }

  #startChild(): void {
    this.separate();
    if (this.#name !== undefined) this.#sendStartTag();
  }

  #sendStartTag(): void {
    const open = this.#open;
    let index = open.length - 1;
    while (!open[index].isElement) index--;
    const element = open[index];
    do index--; while (index >= 0 && !open[index].isElement);
    const parent = index < 0 ? undefined : open[index];
    const names = this.#attributeNames;
    const count = this.#attributeCount;
    const tag = new StartTag(parent?.scope ?? NO_NAMESPACES, element.stripped ? NO_NAMESPACES : this.#declared);
    const name = tag.bind(this.#name!, true);
    for (let i = 0; i < count; i++) names[i] = tag.bind(names[i], false);
    const withheld = element.nested ? parent?.ownPrefixes : undefined;
    const declarations = tag.declarations(parent?.uninherited ?? withheld);
    // Only a tree can be asked for its in-scope namespaces, so other sinks are spared the undeclarations.
    if (this.sink instanceof TreeBuilder) element.ownPrefixes = tag.ownPrefixes(withheld);
    element.scope = declarations.size === 0 ? tag.outer : new Map([...tag.outer, ...declarations]);
    element.isFaithful &&= parent?.isFaithful || name.prefix === "" || tag.declared.has("") || !element.scope.get("");
    // In XSLT an element hands its namespaces to all its descendants, so only the parent's own can be held back.
    const { inheritNamespaces, xslt } = element.context;
    if (!inheritNamespaces) element.uninherited = xslt ? tag.prefixes() : [...element.scope.keys()];
    spend(declarations.size === 0 ? 1 : element.scope.size);
    this.#name = this.#attributeKeys = undefined;
    this.#attributeCount = 0;
    this.sink.startElement(name, declarations);
    if (element.context.preserveTypes && this.sink instanceof TreeBuilder) {
      this.sink.annotate(this.sink.openRow, ANY_TYPE_ANNOTATION);
    }
    for (let i = 0; i < count; i++) this.sink.attribute(names[i], this.#attributeValues[i]);
  }
}

function keysOf(names: readonly QName[]): Set<string> {
  return new Set(names.map(({ key }) => key));
}
