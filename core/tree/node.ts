/**
 * Nodes as items of the data model. A `TreeNode` is only a table and a row number, made when it is needed; a
 * `NodeVector` is many rows of one table, with no object for each. Steps along an axis run in the kernel.
 * @module
 */
import { IS_ID, IS_IDREFS, NO_ROW, NOT_CHILD, RowKind } from "../../wasm/layout.ts";
import { Op, UNLIMITED } from "../../wasm/opcodes.ts";
import { checkItems, spend } from "../base/budget.ts";
import { LruCache } from "../base/lru.ts";
import type { MemoryMeter } from "../base/memory_meter.ts";
import { NS, QName } from "../base/qname.ts";
import { resolveIfPossible } from "../base/uri.ts";
import { type Atomic, untyped } from "../values/atomic/atomic.ts";
import { EMPTY, type Items, NodeItem, VirtualItems } from "../values/items.ts";
import type { TypeAnnotation } from "../values/types/annotations.ts";
import { nodeMatches } from "../values/types/matching.ts";
import { ANY_NODE, type NodeKind, type NodeTest } from "../values/types/sequence_type.ts";
import type { Axis } from "./axes.ts";
import { NODE_KINDS } from "./kinds.ts";
import { LocalPath } from "./paths/local_path.ts";
import { PathProgram } from "./paths/program.ts";
import { resultRows, runProgram } from "./paths/run_program.ts";
import type { NodeTable } from "./table.ts";

/** A node: a row of a table. Two objects may be the same node. */
export class TreeNode extends NodeItem {
  // These are assigned, not defined, so that a subclass can make them accessors.
  declare readonly table: NodeTable;
  declare readonly index: number;

  constructor(table: NodeTable, index: number) {
    super();
    this.table = table;
    this.index = index;
  }

  get kind(): NodeKind {
    return NODE_KINDS[this.table.kind(this.index)];
  }

  get name(): QName | undefined {
    const name = this.table.name(this.index);
    if (name.local === "") return undefined;
    return name.uri !== "" && this.kind === "namespace" ? new QName("", name.local) : name;
  }

  override hasName(test: NodeTest): boolean {
    return this.table.isHtml && this.kind !== "namespace"
      ? this.table.passesInHtml(this.index, test)
      : super.hasName(test);
  }

  get stringValue(): string {
    const { table, index } = this;
    return table.kind(index) === RowKind.Namespace ? table.name(index).uri : table.stringValue(index);
  }

  get typedValue(): Atomic {
    const kind = this.table.kind(this.index);
    return kind <= RowKind.Text || kind === RowKind.Attribute
      ? untyped(this.table.stringValue(this.index))
      : this.stringValue;
  }

  /** `undefined` for an untyped node. A namespace node shares its element's row, but not its type. */
  get typeAnnotation(): TypeAnnotation | undefined {
    const annotation = this.table.annotation(this.index);
    return annotation === undefined || this.rank !== 0 ? undefined : annotation;
  }

  get isId(): boolean {
    return this.kind === "attribute" && this.#hasFlag(IS_ID);
  }

  get isIdrefs(): boolean {
    return this.kind === "attribute" && this.#hasFlag(IS_IDREFS);
  }

  /** Where a namespace node stands among those of its element, from 1. It is 0 for a node that has a row. */
  get rank(): number {
    return 0;
  }

  /** An NCName that no other node has. */
  get identity(): string {
    return `d${this.table.id}n${this.index}${this.rank === 0 ? "" : `s${this.rank}`}`;
  }

  isSame(other: TreeNode): boolean {
    return this.compareOrder(other) === 0;
  }

  /** Negative if this node comes first in document order. */
  compareOrder(other: TreeNode): number {
    return this.table.id - other.table.id || this.index - other.index || this.rank - other.rank;
  }

  /** Whether this node is `other` or one of its ancestors. */
  contains(other: TreeNode): boolean {
    if (this.rank !== 0 || this.table !== other.table) return this.isSame(other);
    return other.index >= this.index && other.index < this.table.end(this.index);
  }

  parent(): TreeNode | undefined {
    const row = this.table.parent(this.index);
    return row === NO_ROW ? undefined : new TreeNode(this.table, row);
  }

  root(): TreeNode {
    return new TreeNode(this.table, this.table.root(this.index));
  }

  children(): Items<TreeNode> {
    if (this.rank !== 0) return EMPTY;
    const rows = CHILDREN.all(this.table, this.index);
    if (rows === undefined) return this.select("child", ANY_NODE);
    checkItems(rows.length);
    return rows.length === 0 ? EMPTY : new NodeVector(this.table, rows);
  }

  attributes(): Items<TreeNode> {
    return this.select("attribute", ANY_NODE);
  }

  attribute(uri: string, local: string): string | undefined {
    const { table, index } = this;
    for (let row = index + 1, end = table.end(index); row < end && table.kind(row) & NOT_CHILD; row++) {
      const name = table.name(row);
      const isNamed = table.isHtml ? table.passesInHtml(row, { uri, local }) : name.local === local && name.uri === uri;
      if (isNamed && table.kind(row) === RowKind.Attribute) return table.stringValue(row);
    }
    return undefined;
  }

  /** The nodes on an axis that pass a test, in document order. A caller that needs only the `nearest` few may get no more. */
  select(axis: Axis, test: NodeTest, nearest?: number): Items<TreeNode> {
    if (axis === "namespace") return this.#namespaceNodes().filter((node) => nodeMatches(node, test));
    if (!isKernelStep(axis, test)) {
      const byName = { ...test, annotation: undefined };
      return [...this.select(axis, isKernelStep(axis, byName) ? byName : ANY_NODE)].filter((node) =>
        nodeMatches(node, test)
      );
    }
    return nodesFound(this.table, runProgram(stepProgram(axis, test, nearest), this.table, this.index, UNLIMITED));
  }

  /** The namespaces in scope on an element. */
  namespaces(): Map<string, string> {
    const { table } = this;
    const scope = new Map<string, string>().set("xml", NS.xml);
    for (let element = this.index; element !== NO_ROW; element = table.parent(element)) {
      spend(1);
      for (let row = element + 1, end = table.end(element); row < end && table.kind(row) & NOT_CHILD; row++) {
        if (table.kind(row) !== RowKind.Namespace) continue;
        const { local: prefix, uri } = table.name(row);
        if (!scope.has(prefix)) scope.set(prefix, uri);
      }
    }
    for (const [prefix, uri] of scope) if (uri === "") scope.delete(prefix);
    return scope;
  }

  documentUri(): string | undefined {
    return this.index === 0 && this.kind === "document" ? this.table.documentUri : undefined;
  }

  /** XML Base: the base URI of the entity or tree, with each `xml:base` on the way down resolved against it. */
  baseUri(): string | undefined {
    const { table, kind } = this;
    if (kind === "namespace" || (kind !== "document" && kind !== "element" && this.parent() === undefined)) {
      return undefined;
    }
    const references: string[] = [];
    let row = this.index;
    for (; row !== NO_ROW; row = table.parent(row)) {
      spend(1);
      const reference = new TreeNode(table, row).attribute(NS.xml, "base");
      if (reference !== undefined) references.push(reference);
      if (table.baseUris?.has(row)) break;
    }
    return references.reduceRight<string | undefined>(
      (base, reference) => resolveIfPossible(reference, base),
      row === NO_ROW ? table.baseUri : table.baseUris!.get(row),
    );
  }

  measure(meter: MemoryMeter): number {
    meter.add(this.table);
    return 40;
  }

  #hasFlag(flag: number): boolean {
    return (this.table.idFlags(this.index) & flag) !== 0;
  }

  #namespaceNodes(): TreeNode[] {
    if (this.kind !== "element") return [];
    return [...this.namespaces()].map(([prefix, uri], i) => new NamespaceNode(this, i + 1, prefix, uri));
  }
}

/** A node of the namespace axis. Tables hold only declarations, so it borrows the row of its element. */
class NamespaceNode extends TreeNode {
  constructor(readonly element: TreeNode, readonly position: number, readonly prefix: string, readonly uri: string) {
    super(element.table, element.index);
  }

  override get kind(): NodeKind {
    return "namespace";
  }

  override get name(): QName | undefined {
    return this.prefix === "" ? undefined : new QName("", this.prefix);
  }

  override get stringValue(): string {
    return this.uri;
  }

  override get typedValue(): Atomic {
    return this.uri;
  }

  override get rank(): number {
    return this.position;
  }

  override parent(): TreeNode {
    return this.element;
  }

  override attribute(): undefined {
    return undefined;
  }

  override select(axis: Axis, test: NodeTest): Items<TreeNode> {
    const { element } = this;
    const self = nodeMatches(this, test) ? [this] : [];
    switch (axis) {
      case "self":
      case "descendant-or-self":
        return self;
      case "parent":
        return element.select("self", test);
      case "ancestor":
        return element.select("ancestor-or-self", test);
      case "ancestor-or-self":
        return [...element.select(axis, test), ...self];
      case "following":
        return [...element.select("descendant", test), ...element.select(axis, test)];
      case "preceding":
        return element.select(axis, test);
      default:
        return EMPTY;
    }
  }
}

/** Nodes of one table in document order, without duplicates, held as their rows. */
export class NodeVector extends VirtualItems<TreeNode> {
  constructor(
    readonly table: NodeTable,
    private readonly store: readonly number[],
    private readonly start: number = 0,
    readonly length: number = store.length,
  ) {
    super();
  }

  get rows(): readonly number[] {
    return this.length === this.store.length ? this.store : this.store.slice(this.start, this.start + this.length);
  }

  rowAt(index: number): number {
    return this.store[this.start + index];
  }

  at(index: number): TreeNode | undefined {
    return index < this.length ? new TreeNode(this.table, this.store[this.start + index]) : undefined;
  }

  slice(start: number, end: number = this.length): Items<TreeNode> {
    const length = Math.min(end, this.length) - start;
    return length > 0 ? new NodeVector(this.table, this.store, this.start + start, length) : EMPTY;
  }

  measure(meter: MemoryMeter): number {
    meter.add(this.table);
    meter.add(this.store);
    return 56;
  }

  /** The string value of each node. */
  strings(): string[] {
    const { table, store, start, length } = this;
    if (length === 1) return [this.at(0)!.stringValue];
    return table.stringValues(store, start, length);
  }
}

/** The `count` nodes that the last path program found, copied out of the kernel. */
export function nodesFound(table: NodeTable, count: number): Items<TreeNode> {
  checkItems(count);
  return count === 0 ? EMPTY : new NodeVector(table, resultRows(count));
}

/** Whether the kernel can take a step: it knows only kinds and names, and finds attributes only on their own axis. */
export function isKernelStep(axis: Axis, { nodeKind, annotation, element }: NodeTest): boolean {
  if (axis === "namespace" || nodeKind === "namespace" || annotation !== undefined || element !== undefined) {
    return false;
  }
  return axis === "attribute"
    ? nodeKind === undefined || nodeKind === axis
    : nodeKind !== "attribute" || axis === "self";
}

const CHILDREN = LocalPath.of([{ move: "child", test: ANY_NODE }], true)!;

const stepPrograms = new LruCache<string, PathProgram>(256);

function stepProgram(axis: Exclude<Axis, "namespace">, test: NodeTest, reach: number | undefined): PathProgram {
  const isPlain = test === ANY_NODE && reach === undefined;
  const key = isPlain
    ? axis
    : `${axis} ${reach} ${test.nodeKind} ${test.local ?? "*"} ${test.uri ?? "{*}"} ${test.isLocalXmlOnly}`;
  let program = stepPrograms.get(key);
  if (program === undefined) {
    // The kernel stops after `reach` nodes only in a step that has a positional predicate, so add one that is always true.
    const positional = reach === undefined ? [] : [{ op: Op.NonZero, operands: [{ op: Op.Position }] }];
    stepPrograms.set(key, program = new PathProgram([{ move: axis, test, positional, reach }]));
  }
  return program;
}
