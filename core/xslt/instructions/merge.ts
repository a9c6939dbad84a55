/**
 * `xsl:merge` (XSLT 3.0, section 15). A group is a record of its items, its key, and its items by source.
 * @module
 */
import { fail, quote } from "../../base/error.ts";
import { isNCName } from "../../base/names.ts";
import { contextItem } from "../../expr/build.ts";
import type { Expr } from "../../expr/expr.ts";
import { CREATES_NODES, ON_EVALUATION } from "../../expr/properties.ts";
import type { Evaluation } from "../../run/evaluation.ts";
import { TreeNode } from "../../tree/node.ts";
import { ArrayItem } from "../../values/array.ts";
import { appendTo, type Item, itemsOf, mapItems, type Value } from "../../values/items.ts";
import { concatenate } from "../../values/shared_items.ts";
import { xs } from "../../values/types/atomic_types.ts";
import { ANY_SEQUENCE, zeroOrMore } from "../../values/types/sequence_type.ts";
import {
  apply,
  array,
  asItem,
  coerce,
  computed,
  first,
  forEach,
  forEachRecord,
  INTERNAL_OBJECT,
  sharing,
} from "../compile/expressions.ts";
import { expression, type Lowerings, optionalExpression } from "../compile/lowering.ts";
import { refocused, type Scope } from "../compile/scope.ts";
import { sequenceConstructor, withoutFallbacks } from "../compile/sequence_constructor.ts";
import type { StyleElement } from "../read/element.ts";
import { accumulatorsUsedBy, copyAccumulators } from "../run/accumulators.ts";
import { snapshotOf } from "../run/copies.ts";
import { documentReader } from "./control.ts";
import { comparing, inOrder, keysOf, type Ordering, orderingOf } from "./sort.ts";

interface MergeSource {
  readonly name: string | undefined;
  readonly sortsFirst: boolean;
}

/** A streamable source gives snapshots of its nodes, whether or not it is streamed (XSLT 3.0, section 15.4). */
const SNAPSHOTS = computed(
  "snapshot",
  ANY_SEQUENCE,
  ({ evaluation }, value: Value) =>
    mapItems(
      itemsOf(value),
      (item) => item instanceof TreeNode ? copyAccumulators(item, snapshotOf(item, evaluation), evaluation) : item,
    ),
  CREATES_NODES | ON_EVALUATION,
);

/** One input sequence, as an array of its items and of the array of keys of each. */
function inputsOf(element: StyleElement, scope: Scope): Expr {
  const { at } = element;
  const [items, uris] = ["for-each-item", "for-each-source"].map((name) => optionalExpression(element, name, scope));
  if (
    (items !== undefined && (uris !== undefined || element.flag("streamable"))) ||
    (!uris && !items && element.has("use-accumulators"))
  ) {
    element.fail("XTSE3195", `These attributes of ${element.name} do not go together`);
  }
  if (uris === undefined && element.context.schemas && (element.has("validation") || element.has("type"))) {
    element.fail("XTSE0020", `${element.name} can validate only what for-each-source names`);
  }
  // The items of `for-each-item` keep the accumulators that their trees have, but the names must still be right.
  accumulatorsUsedBy(element, scope.compilation.declared);
  const purpose = { code: "XPTY0004", subject: "for-each-source" };
  const anchors = uris === undefined ? items : forEach(
    coerce(uris, zeroOrMore(xs.string), purpose),
    apply(documentReader(element, scope.compilation.declared), [contextItem(at)], at),
  );
  // Each key is computed under a focus of one item.
  const keys = forEach(contextItem(at), keysOf(element.all("merge-key"), scope, "XTSE3200"));
  const select = expression(element, "select", anchors === undefined ? scope : refocused(scope));
  const input = sharing(
    element.flag("streamable") ? apply(SNAPSHOTS, [select], at) : select,
    (selected) => array([selected, forEach(selected, keys)], at),
  );
  return anchors === undefined ? input : forEach(anchors, input);
}

function agreedOrderings(all: readonly Ordering[], count: number): Ordering[] {
  all.forEach(({ isDescending, dataType, collation }, i) => {
    const other = all[i % count];
    if (isDescending === other.isDescending && dataType === other.dataType && collation.uri === other.collation.uri) {
      return;
    }
    fail("XTDE2210", "The merge keys of two sources are not compared in the same way");
  });
  return all.slice(0, count);
}

function merged(
  sources: readonly MergeSource[],
  inputs: readonly Value[],
  orderings: Ordering[],
  evaluation: Evaluation,
): Item[] {
  const items: Item[] = [];
  const rows: ArrayItem[] = [];
  const origins: MergeSource[] = [];
  const starts = new Set<number>();
  sources.forEach((source, i) => {
    for (const input of itemsOf(inputs[i])) {
      const [selected, keys] = (input as ArrayItem).members();
      starts.add(items.length);
      appendTo(items, selected);
      appendTo(rows, keys);
      while (origins.length < items.length) origins.push(source);
    }
  });
  const compare = comparing(rows, orderings, evaluation, "XTTE2230");
  if (origins.some(({ sortsFirst }, i) => !sortsFirst && !starts.has(i) && compare(i - 1, i) > 0)) {
    fail("XTDE2220", "An input of xsl:merge is not in the order of its keys", { hint: 'Add sort-before-merge="yes".' });
  }
  const groups: number[][] = [];
  for (const position of inOrder(items.length, compare)) {
    const last = groups.at(-1);
    if (last !== undefined && compare(last[0], position) === 0) last.push(position);
    else groups.push([position]);
  }
  return groups.map((positions) => {
    const from = (source?: MergeSource): Item[] =>
      positions.filter((position) => source === undefined || origins[position] === source).map((i) => items[i]);
    const bySource = new Map(sources.map((source) => [source.name, from(source)]));
    return ArrayItem.of([from(), concatenate(rows[positions[0]].members()), asItem(bySource)]);
  });
}

function merge(element: StyleElement, scope: Scope): Expr {
  const { at } = element;
  const [elements, rest] = element.split("merge-source");
  const [[action, extra], fallbacks] = element.split("merge-action", rest);
  if (elements.length === 0 || action === undefined || extra !== undefined || withoutFallbacks(fallbacks).length > 0) {
    element.fail("XTSE0010", `${element.name} holds one xsl:merge-source or more, and then one xsl:merge-action`);
  }
  const keyCount = elements[0].children.length;
  const names = new Set<string>();
  const sources = elements.map((source): MergeSource => {
    const name = source.token("name");
    if (source.children.length === 0) source.fail("XTSE0010", `${source.name} needs an xsl:merge-key`);
    if (source.children.length !== keyCount) {
      source.fail("XTSE2200", "The merge sources differ in their number of keys");
    }
    if (name !== undefined && !isNCName(name)) source.fail("XTSE0020", `${quote(name)} is not a name`);
    if (name !== undefined && names.has(name)) source.fail("XTSE3190", `Two merge sources are named ${name}`);
    if (name !== undefined) names.add(name);
    return { name, sortsFirst: source.flag("sort-before-merge") ?? false };
  });
  const agree = computed(
    "orderings",
    INTERNAL_OBJECT,
    (_, ...all: Ordering[]) => asItem({ keys: agreedOrderings(all, keyCount) }),
  );
  const row = computed(
    "merge",
    ANY_SEQUENCE,
    ({ evaluation }, { keys }: { keys: Ordering[] }, ...inputs: Value[]) => merged(sources, inputs, keys, evaluation),
  );
  const orderings = elements.flatMap((source) => source.all("merge-key")).map((key) => orderingOf(key, scope));
  const groups = apply(row, [apply(agree, orderings, at), ...elements.map((source) => inputsOf(source, scope))], at);
  return sharing(
    groups,
    (shared) =>
      forEachRecord(
        shared,
        shared,
        (member) =>
          sharing(member(0), (group) =>
            sharing(member(1), (key) =>
              sharing(first(member(2)), (bySource) =>
                sequenceConstructor(action, { ...refocused(scope), merge: { group, key, bySource } })))),
      ),
  );
}

export const mergeInstructions: Lowerings = { merge };
