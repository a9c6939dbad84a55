/**
 * `xsl:key`. An index is built for a tree when it is first asked for, and lasts as long as the evaluation.
 * @module
 */
import { checkItems, spend } from "../../base/budget.ts";
import { fail, quote } from "../../base/error.ts";
import { retry } from "../../base/retry.ts";
import { andThen, catching, laterWith, repeat } from "../../base/suspension.ts";
import { type Resumable, SUSPENDED } from "../../base/task.ts";
import { findCollation } from "../../expr/static_context.ts";
import type { Evaluation } from "../../run/evaluation.ts";
import { atomizing } from "../../syntax/lowering.ts";
import { TreeNode } from "../../tree/node.ts";
import { documentOrder } from "../../tree/order.ts";
import { PerTable } from "../../tree/per_table.ts";
import type { Atomic } from "../../values/atomic/atomic.ts";
import { atomicToString } from "../../values/atomic/lexical.ts";
import { isNaNValue } from "../../values/atomic/numbers.ts";
import { AtomicIndex } from "../../values/compare/atomic_index.ts";
import type { Collation } from "../../values/compare/collation.ts";
import type { ComparisonRules } from "../../values/compare/compare.ts";
import { arrayOf, EMPTY, type Items, itemsOf, type Value } from "../../values/items.ts";
import { concatenate } from "../../values/shared_items.ts";
import { ANY_ELEMENT, ANY_NODE } from "../../values/types/sequence_type.ts";
import type { Compilation } from "../compile/compilation.ts";
import { expression } from "../compile/lowering.ts";
import { sequenceConstructor } from "../compile/sequence_constructor.ts";
import { nodesOrString } from "../dialect/conversions.ts";
import type { StyleElement } from "../read/element.ts";
import type { Body } from "../run/body.ts";
import { type Alternative, alternativesOf } from "./patterns.ts";

/** Lists by a sequence of atomic values. */
export class CompositeIndex<Member> {
  members: Member[] | undefined;
  #longer: AtomicIndex<CompositeIndex<Member>> | undefined;

  constructor(readonly rules: ComparisonRules) {}

  find(key: Items<Atomic>, from: number = 0, to: number = key.length): Member[] | undefined {
    spend(to - from);
    let branch = this as CompositeIndex<Member> | undefined;
    for (let i = from; i < to && branch !== undefined; i++) branch = branch.#longer?.get(key.at(i)!);
    return branch?.members;
  }

  /** The list for the values of `key` from `from` up to `to`, which is empty if it is new. */
  open(key: Items<Atomic>, from: number = 0, to: number = key.length): Member[] {
    spend(to - from);
    let branch = this as CompositeIndex<Member>;
    for (let i = from; i < to; i++) {
      const longer = branch.#longer ??= new AtomicIndex(this.rules);
      const known = longer.get(key.at(i)!);
      branch = known ?? new CompositeIndex(this.rules);
      if (known === undefined) longer.add(key.at(i)!, branch);
    }
    return branch.members ??= [];
  }
}

interface KeyDefinition {
  readonly patterns: readonly Alternative[];
  readonly use: Body;
}

type KeyIndex = CompositeIndex<TreeNode>;

const BEING_BUILT = null;

type IndexesByRoot = Map<number, KeyIndex | typeof BEING_BUILT>;

export class Key {
  readonly #definitions: () => readonly KeyDefinition[];
  readonly #collation: Collation;
  readonly #isComposite: boolean;
  /** XSLT 1.0 compares keys as strings. */
  readonly #comparesStrings: boolean;
  /** By table, and by the row of the root. */
  readonly #newIndexes = (): PerTable<IndexesByRoot> => new PerTable(() => new Map());

  /** `elements` are all the declarations of one name. */
  constructor(readonly elements: readonly StyleElement[], compilation: Compilation) {
    this.#collation = collationOf(elements[0]);
    this.#isComposite = elements[0].flag("composite") ?? false;
    this.#comparesStrings = elements.some((element) => element.isBackwardsCompatible);
    const define = (element: StyleElement): KeyDefinition => {
      if (collationOf(element).uri !== this.#collation.uri) element.fail("XTSE1220", "The key has two collations");
      if ((element.flag("composite") ?? false) !== this.#isComposite) {
        element.fail("XTSE1222", "The key is both composite and not");
      }
      const content = sequenceConstructor(element, { compilation });
      if (element.has("use") === element.children.length > 0) {
        element.fail("XTSE1205", `${element.name} needs either use or content`);
      }
      const use = element.has("use")
        ? nodesOrString(expression(element, "use", { compilation }), element.context)
        : content;
      return {
        patterns: alternativesOf(element, "match", compilation),
        use: compilation.linker.body(() => atomizing(use), [], ANY_NODE),
      };
    };
    this.#definitions = compilation.linker.whenReached(() => elements.map(define));
  }

  /** The nodes at or under `top` that have one of the values. */
  lookUp(given: Items<Atomic>, top: TreeNode, evaluation: Evaluation): Resumable<Items<TreeNode>> {
    checkItems(given.length);
    const { table } = top;
    const row = table.root(top.index);
    const indexes = evaluation.state(this.#newIndexes).of(table);
    const known = indexes.get(row);
    if (known === BEING_BUILT) fail("XTDE0640", `The key ${this.elements[0].token("name")} depends on itself`);
    const index = known ?? this.#addIndex(new TreeNode(table, row), indexes, evaluation);
    return index === SUSPENDED
      ? laterWith(this.#search.bind(this), given, top, row)
      : this.#search(index, given, top, row);
  }

  #search(index: KeyIndex, given: Items<Atomic>, top: TreeNode, root: number): Items<TreeNode> {
    const isString = given.length === 1 && typeof given.at(0) === "string";
    const values = this.#comparesStrings && !isString ? arrayOf(given).map(atomicToString) : given;
    const found = this.#isComposite || values.length === 1 ? index.find(values) ?? EMPTY : withAnyOf(values, index);
    return top.index === root && top.rank === 0 ? found : within(top, found);
  }

  #addIndex(root: TreeNode, indexes: IndexesByRoot, evaluation: Evaluation): Resumable<KeyIndex> {
    const { index: row } = root;
    indexes.set(row, BEING_BUILT);
    const built = catching(() => this.#build(root, evaluation), (error) => {
      indexes.delete(row);
      throw error;
    });
    return andThen(built, (index) => (indexes.set(row, index), index));
  }

  #build(root: TreeNode, evaluation: Evaluation): Resumable<CompositeIndex<TreeNode>> {
    const index = new CompositeIndex<TreeNode>(evaluation.rules(this.#collation));
    const branches = this.#definitions().flatMap(({ patterns, use }) => patterns.map((pattern) => ({ pattern, use })));
    const lists = branches.map(({ pattern, use }) => candidates(pattern, root).map((node) => ({ node, pattern, use })));
    const isOneList = lists.length === 1 && branches[0].pattern.kinds.length === 1;
    const entries = isOneList ? lists[0] : lists.flat().sort((a, b) => a.node.compareOrder(b.node));
    const keysAt = (i: number): Resumable<Value | null> => {
      const { node, pattern, use } = entries[i];
      if (!pattern.isDecidedByName) return keysIfMatching(node, pattern, use, evaluation);
      return pattern.matches(node, evaluation) ? use.evaluate(evaluation, node) : null;
    };
    const add = (keys: Value | null, i: number): unknown =>
      keys === null || this.#add(index, entries[i].node, itemsOf(keys) as Items<Atomic>);
    return andThen(repeat(entries.length, keysAt, add), () => index);
  }

  #add(index: CompositeIndex<TreeNode>, node: TreeNode, keys: Items<Atomic>): void {
    checkItems(keys.length);
    const values = this.#comparesStrings ? arrayOf(keys).map(atomicToString) : keys;
    if (this.#isComposite) return addOnce(index.open(values), node);
    for (let i = 0; i < values.length; i++) if (!isNaNValue(values.at(i)!)) addOnce(index.open(values, i, i + 1), node);
  }
}

/** `null` if the node does not match, which is not the same as a composite key of no values. */
function keysIfMatching(
  node: TreeNode,
  pattern: Alternative,
  use: Body,
  evaluation: Evaluation,
): Resumable<Value | null> {
  return andThen(
    retry(() => pattern.matches(node, evaluation)),
    (matches) => matches ? use.evaluate(evaluation, node) : null,
  );
}

function addOnce(nodes: TreeNode[], node: TreeNode): void {
  if (nodes.length === 0 || !nodes[nodes.length - 1].isSame(node)) nodes.push(node);
}

function withAnyOf(values: Items<Atomic>, index: KeyIndex): Items<TreeNode> {
  return documentOrder(concatenate(arrayOf(values).map((_, i) => index.find(values, i, i + 1))) as Items<TreeNode>);
}

/** Of nodes in document order, those at or under `top`, which are next to each other. */
function within(top: TreeNode, nodes: Items<TreeNode>): Items<TreeNode> {
  let start = 0;
  for (let end = nodes.length; start < end;) {
    const middle = (start + end) >>> 1;
    if (nodes.at(middle)!.compareOrder(top) < 0) start = middle + 1;
    else end = middle;
  }
  let end = start;
  while (end < nodes.length && top.contains(nodes.at(end)!)) end++;
  spend(end - start);
  return nodes.slice(start, end);
}

/** The nodes of a tree that pass a pattern's test, and perhaps more. */
function candidates({ kinds, test }: Alternative, root: TreeNode): readonly TreeNode[] {
  const axes = kinds.filter((kind) => kind === "attribute" || kind === "namespace");
  const below = arrayOf(root.select("descendant-or-self", test));
  if (axes.length === 0) return below;
  const owners = arrayOf(root.select("descendant-or-self", ANY_ELEMENT));
  return below.concat(owners.flatMap((owner) => axes.flatMap((axis) => arrayOf(owner.select(axis, test)))));
}

function collationOf(element: StyleElement): Collation {
  const uri = element.token("collation");
  if (uri === undefined) return element.context.collation;
  return findCollation(element.context, uri) ?? element.fail("XTSE1210", `Unknown collation ${quote(uri)}`);
}
