/**
 * Patterns (XSLT 3.0, section 5.5). One is parsed and type-checked as the expression that it looks like, and is then
 * turned round into a path from the node that is tested, which the kernel can run.
 * @module
 */
import { contextItem, literal, rebuild } from "../expr/build.ts";
import type { Expr, ExprOf } from "../expr/expr.ts";
import { CONDITIONAL, FOCUS, ONCE, SEALED, TESTED } from "../expr/operands.ts";
import { isPositional, ON_EVALUATION, propertiesOf } from "../expr/properties.ts";
import type { StaticContext } from "../expr/static_context.ts";
import type { Frame } from "../run/code.ts";
import { FOCUS_POSITION, FOCUS_SIZE } from "../run/compiler.ts";
import { isCatchable } from "../run/errors.ts";
import type { Evaluation } from "../run/evaluation.ts";
import { parseExpression } from "../syntax/mod.ts";
import type { Axis } from "../tree/axes.ts";
import { TreeNode } from "../tree/node.ts";
import { currentBudget, keptWork, spend, stepsOfError } from "../values/budget.ts";
import { fail, quote, XylemError } from "../values/error.ts";
import { type Item, type Items, itemsOf } from "../values/items.ts";
import { nodeMatches } from "../values/matching.ts";
import { NS } from "../values/qname.ts";
import { ANY_ITEM, ANY_NODE, type NodeKind, type NodeTest, one, optional } from "../values/sequence_type.ts";
import type { Source, Span } from "../values/source.ts";
import { apply, BOOLEAN, check, choice, computed, EXISTS, forEach, instruction, sharing } from "./build.ts";
import type { StyleElement } from "./element.ts";
import { type Scope, withCurrent } from "./scope.ts";
import type { Body, Sheet } from "./sheet.ts";

type Step = ExprOf<"step">;

const CHILD_KINDS: readonly NodeKind[] = ["element", "text", "comment", "processing-instruction"];
export const NODE_KINDS: readonly NodeKind[] = [...CHILD_KINDS, "document", "attribute", "namespace"];
const DOCUMENT: NodeTest = { kind: "node", nodeKind: "document" };
const FORWARD_AXES: readonly Axis[] = ["child", "attribute", "namespace", "self", "descendant", "descendant-or-self"];
const ROOT_FUNCTIONS = ["doc", "id", "element-with-id", "key", "root"];

/** A branch of a pattern, in the form that lets rules be found by the kind and name of a node. */
export interface Branch {
  /** As it was parsed. */
  readonly expr: Expr;
  /** The kinds of node that it may match, and a test that they all pass. */
  readonly kinds: readonly NodeKind[];
  readonly test: NodeTest;
  /** What remains to be asked of an item that has the kind and passes the test. It is not bound, and may fail. */
  readonly condition: Expr | undefined;
}

function branchOf(expr: Expr, sheet: Sheet): Branch {
  const last = lastStep(expr);
  const isDecided = expr.kind === "root" || expr.kind === "contextItem" || (expr === last && !last.predicates.length);
  return {
    expr,
    kinds: last === undefined ? expr.kind === "root" ? ["document"] : NODE_KINDS : kindsOf(last),
    test: last?.test ?? (expr.kind === "root" ? DOCUMENT : ANY_NODE),
    condition: isDecided ? undefined : condition(expr, sheet),
  };
}

export function branchesOf(source: Source, context: StaticContext, sheet: Sheet): Branch[] {
  return branches(parsePattern(source, context, sheet)).map((branch) => branchOf(branch, sheet));
}

/** A branch of a pattern that sees no local variables, compiled. */
export class Alternative {
  readonly kinds: readonly NodeKind[];
  readonly test: NodeTest;
  /** Whether it may match items that are not nodes. */
  readonly isOpen: boolean;
  readonly priority: number;
  readonly #condition: Body | undefined;
  /** Whether the test asks for more than a name. */
  readonly #looksInside: boolean;

  constructor(expr: Expr, sheet: Sheet) {
    const { kinds, test, condition } = branchOf(expr, sheet);
    this.kinds = kinds;
    this.test = test;
    this.isOpen = isPredicatePattern(expr);
    this.#looksInside = this.test.element !== undefined || this.test.annotation !== undefined;
    this.priority = defaultPriority(expr);
    this.#condition = condition && sheet.body(unfailing(condition), [], this.isOpen ? ANY_ITEM : ANY_NODE);
  }

  /** Whether the kind and the name of a node are enough to tell if it matches. */
  get isDecidedByName(): boolean {
    return this.#condition === undefined && !this.#looksInside;
  }

  /** Whether the name of a node, which is of one of the kinds, lets it match. */
  admits(node: TreeNode): boolean {
    return this.#looksInside || nodeMatches(node, this.test);
  }

  /** For an item that it admits. */
  holds(item: Item, evaluation: Evaluation): boolean {
    if (this.#looksInside && !nodeMatches(item as TreeNode, this.test)) return false;
    return this.#condition === undefined || this.#condition.test(evaluation, item);
  }

  matches(node: TreeNode, evaluation: Evaluation): boolean {
    return this.kinds.includes(node.kind) && this.admits(node) && this.holds(node, evaluation);
  }
}

export function alternativesOf(element: StyleElement, attribute: string, sheet: Sheet): Alternative[] {
  return alternatives(parsePattern(element.source(attribute), element.context, sheet), sheet);
}

export function alternatives(pattern: Expr, sheet: Sheet): Alternative[] {
  return branches(pattern).map((branch) => new Alternative(branch, sheet));
}

/** A boolean expression: whether the context item matches. It may use local variables. */
export function patternTestOf(element: StyleElement, attribute: string, { sheet }: Scope): Expr {
  const pattern = parsePattern(element.source(attribute), element.context, sheet);
  const { at } = pattern;
  const test = unfailing(condition(pattern, sheet));
  if (isPredicatePattern(pattern)) return forEach(contextItem(at), test);
  const isNode: Expr = { kind: "instanceOf", at, operand: contextItem(at), type: one(ANY_NODE) };
  return choice(isNode, forEach(check(contextItem(at), one(ANY_NODE), "XPTY0004", "A node"), test), literal(false, at));
}

export function parsePattern(source: Source, context: StaticContext, { limits }: Sheet): Expr {
  const at = { source, start: 0, end: source.text.length };
  const refuse = (reason: string): never => fail("XTSE0340", `${quote(source.text)} is not a pattern${reason}`, { at });
  let expr: Expr;
  try {
    expr = parseExpression(source, context, limits);
  } catch (error) {
    if (error instanceof XylemError && error.code === "XPST0003") refuse(`: ${error.description}`);
    throw error;
  }
  return (isPredicatePattern(expr) ? !/^\s*\((?!:)/.test(source.text) : isPathPattern(expr, true)) ? expr : refuse("");
}

function isPredicatePattern(expr: Expr): boolean {
  return expr.kind === "filter" ? isPredicatePattern(expr.base) : expr.kind === "contextItem";
}

function isPathPattern(expr: Expr, isFirst: boolean): boolean {
  switch (expr.kind) {
    case "step":
      return FORWARD_AXES.includes(expr.axis);
    case "path":
      return isPathPattern(expr.base, isFirst) && isPathPattern(expr.body, false);
    case "combine":
      return isPathPattern(expr.left, true) && isPathPattern(expr.right, true);
    case "filter":
      return isPathPattern(expr.base, isFirst);
    case "namedCall":
      return isFirst && expr.name.uri === NS.fn && ROOT_FUNCTIONS.includes(expr.name.local) &&
        expr.args.every(({ kind }) => kind === "variableName" || kind === "literal");
    default:
      return isFirst && (expr.kind === "root" || expr.kind === "variableName");
  }
}

function branches(expr: Expr): Expr[] {
  return expr.kind === "combine" && expr.operator === "union" ? [expr.left, expr.right].flatMap(branches) : [expr];
}

function lastStep(expr: Expr): Step | undefined {
  if (expr.kind === "path") return lastStep(expr.body);
  if (expr.kind === "filter") return lastStep(expr.base);
  if (expr.kind === "combine") return expr.operator === "union" ? undefined : lastStep(expr.left);
  return expr.kind === "step" ? expr : undefined;
}

function kindsOf({ axis, test: { nodeKind }, at }: Step): readonly NodeKind[] {
  // `document-node()` is on the self axis, unless it names another (XSLT 3.0, section 5.5.3).
  if (axis === "child" && nodeKind === "document") {
    return at.source.text.startsWith("child", at.start) ? [] : [nodeKind];
  }
  const onAxis = axis === "attribute" || axis === "namespace"
    ? [axis]
    : axis.endsWith("self")
    ? NODE_KINDS
    : CHILD_KINDS;
  return nodeKind === undefined ? onAxis : onAxis.filter((kind) => kind === nodeKind);
}

/** XSLT 3.0, section 6.5 */
function defaultPriority(expr: Expr): number {
  if (isPredicatePattern(expr)) return expr.kind === "filter" ? 1 : -1;
  if (expr.kind === "combine") return defaultPriority(expr.left);
  if (expr.kind === "root") return -0.5;
  return expr.kind === "step" && expr.predicates.length === 0 ? priorityOfTest(expr.test) : 0.5;
}

export function priorityOfTest({ uri, local, annotation, element, nodeKind }: NodeTest): number {
  if (element !== undefined) return priorityOfTest(element);
  if (annotation !== undefined) return local === undefined ? 0 : 0.25;
  if (local === undefined) return uri === undefined ? -0.5 : -0.25;
  return uri === undefined && nodeKind !== "processing-instruction" ? -0.25 : 0;
}

/** An error in a pattern only means that the item does not match (XSLT 3.0, section 5.5.4). */
const UNFAILING = instruction({
  name: "pattern",
  usage: () => SEALED | TESTED,
  type: () => BOOLEAN,
  modes: {
    boolean({ operands }, compiler) {
      const test = compiler.boolean(operands[0]);
      return (frame) => {
        const budget = currentBudget();
        const { depth } = budget;
        try {
          return test(frame);
        } catch (error) {
          if (!isCatchable(error) || error.code === "XTDE0640") throw error;
          budget.depth = depth;
          spend(stepsOfError(error));
          return false;
        }
      };
    },
  },
});

const TURN_ROUND = instruction({ name: "turn round", check: ({ operands }) => matching(operands[0]) });

function unfailing(test: Expr): Expr {
  return apply(UNFAILING, [test], test.at);
}

function condition(pattern: Expr, sheet: Sheet): Expr {
  const { at } = pattern;
  const test = isPredicatePattern(pattern) ? apply(EXISTS, [pattern], at) : apply(TURN_ROUND, [pattern], at);
  return withCurrent(test, { sheet, place: "pattern" });
}

// What follows works on checked expressions, and must give checked ones.

const here = (at: Span): Expr => ({ kind: "contextItem", at, itemType: ANY_NODE });

function step(axis: Axis, test: NodeTest, predicates: readonly Expr[], at: Span): Expr {
  return { kind: "step", at, origin: here(at), axis, test, predicates };
}

function path(base: Expr, body: Expr): Expr {
  return { kind: "path", at: body.at, base, body };
}

const IS_CHILD = computed("is a child", BOOLEAN, (_, node: TreeNode) => CHILD_KINDS.includes(node.kind), 0);

/** The context node, if a step could have led to it. */
function arrival(from: Step): Expr {
  const { at, axis, test, predicates } = from;
  const kinds = kindsOf(from);
  if (kinds.length === 0) return { kind: "literal", at, value: [] };
  if (kinds.length === 1) return step("self", { ...test, nodeKind: kinds[0] }, predicates, at);
  return step("self", test, axis.endsWith("self") ? predicates : [apply(IS_CHILD, [here(at)], at), ...predicates], at);
}

function isOneLevel({ axis }: Step): boolean {
  return axis === "child" || axis === "attribute" || axis === "namespace";
}

/** The context node, if it is what a step selects from some node; `undefined` if that takes a search. */
function selectedBy(from: Step): Expr | undefined {
  const { at } = from;
  if (from.axis === "self" || !from.predicates.some(isPositional)) return arrival(from);
  if (!isOneLevel(from)) return undefined;
  const candidate = arrival(rebuild(from, { predicates: [] }));
  return path(candidate, apply(AMONG_SIBLINGS, [here(at), rebuild(from, { origin: here(at) }), arrival(from)], at));
}

/** Nodes, if the context node matches a pattern, and otherwise nothing. */
function matching(pattern: Expr): Expr {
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
  for (const item of items) if (item instanceof TreeNode && item.isSame(node)) return true;
  return false;
}

const AMONG = computed(
  "among",
  optional(ANY_NODE),
  (_, node: TreeNode, items: Items) => isAmong(node, itemsOf(items)) ? node : undefined,
  0,
);

/**
 * The node, if a step with positional predicates selects it from its parent; the last operand serves a node that has
 * none. What the step selects is kept where it can be, or testing all the siblings would take quadratic time.
 */
const AMONG_SIBLINGS = instruction({
  name: "among siblings",
  depends: ON_EVALUATION,
  usage: (operand) => [ONCE, CONDITIONAL | FOCUS, CONDITIONAL][operand],
  type: () => optional(ANY_NODE),
  modes: {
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
      const newCache = (): Map<string, Set<string>> => new Map();
      return (frame) => {
        const node = nodeOf(frame) as TreeNode;
        const parent = node.parent();
        if (parent === undefined) return selectAlone(frame);
        if (!isFixed) return isAmong(node, selected(frame, parent)) ? node : undefined;
        const cache = frame.evaluation.state(newCache);
        let identities = cache.get(parent.identity);
        identities ??= new Set(
          Array.from(keptWork(() => selected(frame, parent)), (item) => (item as TreeNode).identity),
        );
        cache.set(parent.identity, identities);
        return identities.has(node.identity) ? node : undefined;
      };
    },
  },
});
