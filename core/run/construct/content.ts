/**
 * The rules of complex content (XQuery 3.1, section 3.9.1.3): takes items and constructors' events as they come, and
 * sends on a well-formed tree, with atomic values as text and namespaces fixed up.
 * @module
 */
import { RowKind } from "../../../wasm/layout.ts";
import { checkBytes, checkItems, recover, spend } from "../../base/budget.ts";
import { fail, quote } from "../../base/error.ts";
import type { MemoryMeter } from "../../base/memory_meter.ts";
import { type Namespaces, NS, type QName } from "../../base/qname.ts";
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
import { ANY_TYPE_ANNOTATION, isNamespaceSensitive, type TypeAnnotation } from "../../values/types/annotations.ts";
import { describe } from "../../values/types/matching.ts";
import type { Evaluation } from "../evaluation.ts";
import { StartTag } from "./start_tag.ts";
import { TextDocument } from "./text_document.ts";

/** Where content goes. What is not inside a document or element is passed on as the item that it is. */
export interface Sink extends RowReceiver {
  item?(item: Item): void;
  /** Whether a caller that sets the pace has enough for now. */
  readonly isFull?: boolean;
}

/** A document or element that has started and not ended. */
interface Open {
  readonly outer: Open | undefined;
  /** The nearest element around it. */
  readonly outerElement: Open | undefined;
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
  /** Declarations that are known to be all in that scope. */
  covered: Namespaces;
  /** The prefixes that are in scope only because its own names need them. A nested element does not get those. */
  ownPrefixes?: readonly string[];
  /** The prefixes that its children do not inherit, if its constructor says so. */
  uninherited?: readonly string[];
}

/** A string, or a node with a row, whose string value a tree takes without decoding it. */
type AttributeValue = string | TreeNode;

/** What an attribute takes, beside its name and value, while its start tag is open. */
const ATTRIBUTE_SIZE = 200;

/** How many rows of a tree are copied between two looks at the sink. */
const ROWS_AT_A_TIME = 256;
const FEW_ATTRIBUTES = 8;
const NO_ATTRIBUTES: never[] = [];

export class Content implements RowReceiver {
  /** That of the outermost node that started last. */
  baseUri: string | undefined;
  /** Whether the outermost document is a final result of XSLT, which is made by the rules of serialization. */
  isResult = false;
  #sink: Sink | undefined;
  #top: Open | undefined;
  /** For a temporary tree: what makes its builder, and its text for as long as it has needed none. */
  #evaluation: Evaluation | undefined;
  #onlyText = "";
  /** The start tag that can still take attributes and namespaces. */
  #name: QName | undefined;
  #declared: Namespaces = NO_NAMESPACES;
  #attributeNames: QName[] = NO_ATTRIBUTES;
  #attributeValues: AttributeValue[] = NO_ATTRIBUTES;
  /** How many of those belong to that tag: the arrays are reused. */
  #attributeCount = 0;
  /** Their keys, once they are too many to compare in turn. */
  #attributeKeys: Set<string> | undefined;
  /** The types of those that are copies and keep them. */
  #attributeTypes: Map<AttributeValue, TypeAnnotation> | undefined;
  #attributeBytes = 0;
  #afterAtomic = false;

  constructor(sink: Sink | undefined) {
    this.#sink = sink;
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
    const builder = this.#sink = this.#evaluation!.takeBuilder();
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
    else if (item instanceof TreeNode) this.copy(item, this.#top!.context.preserveTypes);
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
    const sink = this.#sink;
    const losesNamespaces = kind === "attribute" || !this.#top!.context.preserveNamespaces;
    const isNamed = (source: NodeTable, row: number): boolean =>
      source.kind(row) === RowKind.Element || source.kind(row) === RowKind.Attribute;
    // Namespaces and text may have taken more or fewer rows, so the elements and attributes are paired from the end.
    let copy = sink instanceof TreeBuilder ? sink.lastRow : 0;
    for (let row = table.end(index) - 1; row >= index; row--) {
      if (!isNamed(table, row)) continue;
      const annotation = table.annotation(row);
      if (losesNamespaces && isNamespaceSensitive(annotation)) {
        fail(this.#code("XQTY0086", "XTTE0950"), `${table.name(row)} cannot keep its type without its namespaces`);
      }
      if (!(sink instanceof TreeBuilder)) continue;
      if (kind === "attribute") {
        return annotation && void (this.#attributeTypes ??= new Map()).set(original, annotation);
      }
      while (!isNamed(sink.table, copy)) copy--;
      if (annotation !== undefined) sink.annotate(copy, annotation);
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
    const stripped = parent !== undefined && (parent.stripped || !(nested || parent.context.preserveNamespaces));
    this.#top = {
      outer: parent,
      outerElement: parent?.isElement ? parent : parent?.outerElement,
      context,
      isElement,
      nested,
      stripped,
      isFaithful: isCopy && !stripped,
      scope: NO_NAMESPACES,
      covered: NO_NAMESPACES,
      ownPrefixes: undefined,
      uninherited: undefined,
    };
  }

  endElement(): void {
    this.#startChild();
    this.#top = this.#top!.outer;
    this.sink.endElement();
  }

  attribute(name: QName, value: AttributeValue): void {
    // In HTML, `xmlns` is an attribute that declares nothing. Elsewhere no attribute may have that name.
    if (!this.#isTagOpen(name) || (name.local === "xmlns" && name.uri === "")) return;
    if (this.#hasAttribute(name)) return this.#replaceAttribute(name, value);
    if (this.#attributeCount === 0) this.#attributeBytes = 0;
    if (this.#attributeNames === NO_ATTRIBUTES) {
      this.#attributeNames = [name];
      this.#attributeValues = [value];
    }
    const length = typeof value === "string" ? value.length : 0;
    spend(1 + (length >> 4));
    checkBytes(this.#attributeBytes += ATTRIBUTE_SIZE + name.local.length + name.uri.length + length);
    this.#attributeKeys?.add(name.key);
    this.#attributeNames[this.#attributeCount] = name;
    this.#attributeValues[this.#attributeCount++] = value;
  }

  #replaceAttribute(name: QName, value: AttributeValue): void {
    if (!this.#top!.context.xslt) fail("XQDY0025", `The element ${this.#name} has the attribute ${name} twice`);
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
    const sink = this.#sink;
    if (!(sink instanceof TreeBuilder) || !hasValueInPool(node)) return this.text(node.stringValue);
    const { table, index } = node;
    if (table.hasEmptyValue(index)) return this.separate();
    this.#startChild();
    sink.textOf(table, index);
  }

  /** Like {@link text} for all the text in a range of rows, which has some. */
  textOfRows(table: NodeTable, start: number, end: number): void {
    const sink = this.#sink;
    if (!(sink instanceof TreeBuilder)) {
      return this.text(table.textBetween(table.textOffset(start), table.textOffset(end)));
    }
    this.#startChild();
    sink.textOfRows(table, start, end);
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
    const count = this.#attributeCount;
    if (this.#needsNoDeclarations(element)) {
      const { outerElement: parent } = element;
      if (parent !== undefined) {
        element.scope = parent.scope;
        element.covered = this.#declared.size === 0 ? parent.covered : this.#declared;
      }
      this.#settleFaithfulness(element, this.#name!);
      sink.startElement(this.#name!, NO_NAMESPACES);
    } else this.#startWithDeclarations(element);
    this.#name = this.#attributeKeys = undefined;
    this.#attributeCount = 0;
    if (element.context.preserveTypes && sink instanceof TreeBuilder) sink.annotate(sink.openRow, ANY_TYPE_ANNOTATION);
    for (let i = 0; i < count; i++) {
      const name = this.#attributeNames[i], value = this.#attributeValues[i];
      if (typeof value === "string") sink.attribute(name, value);
      else if (sink instanceof TreeBuilder) {
        sink.attributeOf(name, value.table, value.index);
        if (this.#attributeTypes?.has(value)) sink.annotate(sink.lastRow, this.#attributeTypes.get(value)!);
      } else sink.attribute(name, value.stringValue);
    }
    this.#attributeTypes = undefined;
  }

  /** Whether all that the open tag declares or needs is in scope already, as it nearly always is. */
  #needsNoDeclarations({ outerElement: parent, context, nested, stripped }: Open): boolean {
    if (!context.inheritNamespaces || stripped || parent?.uninherited !== undefined) return false;
    if (nested && parent?.ownPrefixes?.length) return false;
    const scope = parent?.scope ?? NO_NAMESPACES;
    const declared = this.#declared;
    if (declared.size > 0 && declared !== parent?.covered) {
      for (const [prefix, uri] of declared) if (scope.get(prefix) !== uri) return false;
    }
    const { prefix, uri } = this.#name!;
    if (scope.size === 0 ? uri !== "" : (scope.get(prefix) ?? "") !== uri) return false;
    for (let i = 0; i < this.#attributeCount; i++) {
      const { prefix, uri } = this.#attributeNames[i];
      if (uri !== "" && (prefix === "" || (prefix === "xml" ? NS.xml : scope.get(prefix)) !== uri)) return false;
    }
    return true;
  }

  #settleFaithfulness(element: Open, name: QName): void {
    element.isFaithful &&= element.outerElement?.isFaithful || name.prefix === "" || this.#declared.has("") ||
      !element.scope.get("");
  }

  #startWithDeclarations(element: Open): void {
    const { outerElement: parent } = element;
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
    if (!element.stripped) element.covered = this.#declared;
    this.#settleFaithfulness(element, name);
    // In XSLT an element hands its namespaces to all its descendants, so only the parent's own can be held back.
    const { inheritNamespaces, xslt } = element.context;
    if (!inheritNamespaces) element.uninherited = xslt ? tag.prefixes() : [...element.scope.keys()];
    spend(declarations.size === 0 ? 1 : element.scope.size);
    this.sink.startElement(name, declarations);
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

function keysOf(names: readonly QName[]): Set<string> {
  return new Set(names.map(({ key }) => key));
}
