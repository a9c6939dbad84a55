/**
 * A pattern turned round into a path from the node that is tested, which the kernel can run. This works on expressions
 * that are type-checked, and must give such ones.
 * @module
 */
import { spend } from "../../base/budget.ts";
import type { Span } from "../../base/source.ts";
import { rebuild } from "../../expr/build.ts";
import type { Expr, ExprOf } from "../../expr/expr.ts";
import { CONDITIONAL, FOCUS, ONCE } from "../../expr/operands.ts";
import { isPositional, ON_EVALUATION, propertiesOf } from "../../expr/properties.ts";
import { FOCUS_POSITION, FOCUS_SIZE, type Frame } from "../../run/code.ts";
import { isSmallSubtree } from "../../run/indexes/memory.ts";
import type { Axis } from "../../tree/axes.ts";
import { TreeNode } from "../../tree/node.ts";
import { isAmongSorted } from "../../tree/order.ts";
import { PerTable } from "../../tree/per_table.ts";
import { type Items, itemsOf, type Value } from "../../values/items.ts";
import { ANY_NODE, type NodeKind, type NodeTest, one, optional } from "../../values/types/sequence_type.ts";
import { apply, BOOLEAN, computed, instruction, sharing } from "../compile/expressions.ts";

export type StepExpr = ExprOf<"step">;

const CHILD_KINDS: readonly NodeKind[] = ["element", "text", "comment", "processing-instruction"];
export const ALL_NODE_KINDS: readonly NodeKind[] = [...CHILD_KINDS, "document", "attribute", "namespace"];
export const DOCUMENT: NodeTest = { kind: "node", nodeKind: "document" };

/** The kinds of node that a step can select. */
export function kindsOf({ axis, test: { nodeKind }, at }: StepExpr): readonly NodeKind[] {
  // `document-node()` is on the self axis, unless it names another (XSLT 3.0, section 5.5.3).
  if (axis === "child" && nodeKind === "document") {
    return at.source.text.startsWith("child", at.start) ? [] : [nodeKind];
  }
  const onAxis = axis === "attribute" || axis === "namespace"
    ? [axis]
    : axis.endsWith("self")
    ? ALL_NODE_KINDS
    : CHILD_KINDS;
  return nodeKind === undefined ? onAxis : onAxis.filter((kind) => kind === nodeKind);
}

const here = (at: Span): Expr => ({ kind: "contextItem", at, itemType: ANY_NODE });

function step(axis: Axis, test: NodeTest, predicates: readonly Expr[], at: Span): Expr {
  return { kind: "step", at, origin: here(at), axis, test, predicates };
}

function path(base: Expr, body: Expr): Expr {
  return { kind: "path", at: body.at, base, body };
}

const IS_CHILD = computed("is a child", BOOLEAN, (_, node: TreeNode) => CHILD_KINDS.includes(node.kind), 0);

/** The context node, if a step could have led to it. */
function arrival(from: StepExpr): Expr {
  const { at, axis, test, predicates } = from;
  const kinds = kindsOf(from);
  if (kinds.length === 0) return { kind: "literal", at, value: [] };
  if (kinds.length === 1) return step("self", { ...test, nodeKind: kinds[0] }, predicates, at);
  return step("self", test, axis.endsWith("self") ? predicates : [apply(IS_CHILD, [here(at)], at), ...predicates], at);
}

export function isOneLevel({ axis }: StepExpr): boolean {
  return axis === "child" || axis === "attribute" || axis === "namespace";
}

/** The context node, if it is what a step selects from some node; `undefined` if that takes a search. */
function selectedBy(from: StepExpr): Expr | undefined {
  const { at } = from;
  if (from.axis === "self" || !from.predicates.some(isPositional)) return arrival(from);
  if (!isOneLevel(from)) return undefined;
  const candidate = arrival(rebuild(from, { predicates: [] }));
  return path(candidate, apply(AMONG_SIBLINGS, [here(at), rebuild(from, { origin: here(at) }), arrival(from)], at));
}

/**
 * Whether the context node matches a pattern, given that it has the kind and name that the last step asks for.
 * `a/b[p]` → `p and parent::a`
 */
export function matchingOnceNamed(pattern: Expr): Expr {
  const last = pattern.kind === "path" ? pattern.body : pattern;
  if (last.kind !== "step" || !isOneLevel(last) || last.predicates.some(isPositional)) return matching(pattern);
  const above = pattern.kind === "path" ? [matchingAlong("parent", pattern.base)] : [];
  return [...last.predicates, ...above].reduce((left, right) => ({
    kind: "logical",
    at: right.at,
    operator: "and",
    left,
    right,
  }));
}

/** The nodes on an upward axis that match a pattern. `a/b` on the parent axis → `parent::b/parent::a` */
function matchingAlong(axis: "parent" | "ancestor", pattern: Expr): Expr {
  const last = pattern.kind === "path" ? pattern.body : pattern;
  if (axis === "parent" && pattern.kind === "path" && isAnyDescendant(last)) {
    return matchingAlong("ancestor", pattern.base);
  }
  const kinds = last.kind === "step" && isOneLevel(last) && !last.predicates.some(isPositional) ? kindsOf(last) : [];
  if (last.kind !== "step" || kinds.length !== 1) return path(step(axis, ANY_NODE, [], pattern.at), matching(pattern));
  const up = step(axis, { ...last.test, nodeKind: kinds[0] }, last.predicates, last.at);
  return pattern.kind === "path" ? path(up, matchingAlong("parent", pattern.base)) : up;
}

/** Whether it is the step that `//` stands for. */
function isAnyDescendant(expr: Expr): boolean {
  return expr.kind === "step" && expr.axis === "descendant-or-self" && expr.test === ANY_NODE &&
    expr.predicates.length === 0;
}

/** Nodes, if the context node matches a pattern, and otherwise nothing. */
export function matching(pattern: Expr): Expr {
  const { at } = pattern;
  switch (pattern.kind) {
    case "root":
      return step("self", DOCUMENT, [], at);
    case "step":
      return selectedBy(pattern) ?? searched(pattern);
    case "path":
      return path(origins(pattern.body), matching(pattern.base));
    case "combine": {
      const { operator, left, right } = pattern;
      const isLocal = operator === "union" || [left, right].every(isOneStep);
      return isLocal ? rebuild(pattern, { left: matching(left), right: matching(right) }) : searched(pattern);
    }
    case "filter":
      if (!isRooted(pattern) && !isPositional(pattern.predicate)) {
        return path(step("self", ANY_NODE, [pattern.predicate], at), matching(pattern.base));
      }
  }
  return isRooted(pattern) ? apply(AMONG, [here(at), pattern], at) : searched(pattern);
}

function isOneStep(expr: Expr): boolean {
  return expr.kind === "combine"
    ? isOneStep(expr.left) && isOneStep(expr.right)
    : expr.kind === "step" && isOneLevel(expr);
}

/** Whether it starts with a variable or a call, and so gives the same from any node of a tree. */
function isRooted(expr: Expr): boolean {
  return expr.kind === "filter" ? isRooted(expr.base) : !["step", "path", "combine", "root"].includes(expr.kind);
}

/** The nodes from which a relative pattern selects the context node. */
function origins(pattern: Expr): Expr {
  if (pattern.kind === "path") return path(origins(pattern.body), origins(pattern.base));
  const selected = pattern.kind === "step" ? selectedBy(pattern) : undefined;
  if (pattern.kind !== "step" || selected === undefined) return searched(pattern);
  const { axis, at } = pattern;
  if (axis === "self") return selected;
  const back = step(
    isOneLevel(pattern) ? "parent" : axis === "descendant" ? "ancestor" : "ancestor-or-self",
    ANY_NODE,
    [],
    at,
  );
  return path(selected, back);
}

/** The same by definition: `let $node := . return ancestor-or-self::node()[P intersect $node]` */
function searched(pattern: Expr): Expr {
  const { at } = pattern;
  return sharing(here(at), (node) => {
    (node as ExprOf<"variable">).variable.type = one(ANY_NODE);
    return step("ancestor-or-self", ANY_NODE, [apply(AMONG, [node, pattern], at)], at);
  });
}

function isAmong(node: TreeNode, items: Items): boolean {
  spend(items.length >> 2);
  for (const item of items) if (item instanceof TreeNode && item.isSame(node)) return true;
  return false;
}

function identitiesOf(items: Items): Set<string> {
  const identities = new Set<string>();
  spend(items.length);
  for (const item of items) if (item instanceof TreeNode) identities.add(item.identity);
  return identities;
}

/** The long sequences that have been searched: `undefined` after the first time, and from then on their nodes. */
const newSearched = (): WeakMap<Items, Set<string> | undefined> => new WeakMap();
const FEW_ITEMS = 16;

/** The node, if it is one of the items. A variable or a key gives the same items for every node that is tested. */
const AMONG = computed("among", optional(ANY_NODE), ({ evaluation }, node: TreeNode, value: Value) => {
  const items = itemsOf(value);
  const searched = evaluation.state(newSearched);
  if (!searched.has(items)) {
    if (items.length > FEW_ITEMS) searched.set(items, undefined);
    return isAmong(node, items) ? node : undefined;
  }
  const identities = searched.get(items) ?? identitiesOf(items);
  searched.set(items, identities);
  return identities.has(node.identity) ? node : undefined;
});

/**
 * The node, if a step with positional predicates selects it from its parent; the last operand serves a node that has
 * none. What the step selects is kept where it can be, or testing all the siblings would take quadratic time.
 */
const AMONG_SIBLINGS = instruction({
  name: "among siblings",
  depends: ON_EVALUATION,
  usage: (operand) => [ONCE, CONDITIONAL | FOCUS, CONDITIONAL][operand],
  type: () => optional(ANY_NODE),
  forms: {
    item({ operands: [subject, siblings, alone] }, compiler) {
      const inner = compiler.withFocus();
      const slot = inner.focus!;
      const [nodeOf, select, selectAlone] = [compiler.item(subject), inner.value(siblings), compiler.item(alone)];
      const selected = (frame: Frame, parent: TreeNode): Items => {
        frame.slots[slot] = parent;
        frame.slots[slot + FOCUS_POSITION] = frame.slots[slot + FOCUS_SIZE] = 1;
        return itemsOf(select(frame));
      };
      const isFixed = propertiesOf(siblings).variables.length === 0;
      const newCache = (): PerTable<Map<number, Items>> => new PerTable(() => new Map());
      return (frame) => {
        const node = nodeOf(frame) as TreeNode;
        const parent = node.parent();
        if (parent === undefined) return selectAlone(frame);
        const cache = isFixed && !isSmallSubtree(parent)
          ? frame.evaluation.state(newCache).of(parent.table)
          : undefined;
        const chosen = cache?.get(parent.index) ?? selected(frame, parent);
        cache?.set(parent.index, chosen);
        return isAmongSorted(node, chosen as Items<TreeNode>) ? node : undefined;
      };
    },
  },
});
