/**
 * Patterns (XSLT 3.0, section 5.5). One is parsed and type-checked as the expression that it looks like, and is then
 * turned round by `pattern_paths.ts`.
 * @module
 */
import { forgive } from "../../base/budget.ts";
import { fail, quote, XylemError } from "../../base/error.ts";
import { NS } from "../../base/qname.ts";
import type { Source } from "../../base/source.ts";
import { onFailure } from "../../base/suspension.ts";
import { SUSPENDED } from "../../base/task.ts";
import { contextItem, literal } from "../../expr/build.ts";
import type { Expr } from "../../expr/expr.ts";
import { SEALED, TESTED } from "../../expr/operands.ts";
import type { StaticContext } from "../../expr/static_context.ts";
import type { RunnableInstruction } from "../../run/code.ts";
import { isCatchable } from "../../run/errors.ts";
import type { Evaluation } from "../../run/evaluation.ts";
import { parseExpression } from "../../syntax/mod.ts";
import type { Axis } from "../../tree/axes.ts";
import type { TreeNode } from "../../tree/node.ts";
import type { Item } from "../../values/items.ts";
import { nodeMatches } from "../../values/types/matching.ts";
import { ANY_ITEM, ANY_NODE, type NodeKind, type NodeTest, one } from "../../values/types/sequence_type.ts";
import type { Compilation } from "../compile/compilation.ts";
import { apply, BOOLEAN, choice, EXISTS, forEach, instruction, treatAs } from "../compile/expressions.ts";
import { type Scope, withCurrent } from "../compile/scope.ts";
import type { StyleElement } from "../read/element.ts";
import type { Body } from "../run/body.ts";
import { attributeRequiredBy, type RequiredAttribute } from "./by_attribute.ts";
import { Dispatch, type NodeFilter } from "./dispatch.ts";
import { Lineage } from "./lineage.ts";
import { ALL_NODE_KINDS, DOCUMENT, kindsOf, matching, matchingOnceNamed, type StepExpr } from "./pattern_paths.ts";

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

function filterOf(branch: Expr): NodeFilter {
  const last = lastStep(branch);
  return {
    kinds: last === undefined ? branch.kind === "root" ? ["document"] : ALL_NODE_KINDS : kindsOf(last),
    test: last?.test ?? (branch.kind === "root" ? DOCUMENT : ANY_NODE),
  };
}

/** Whether all that passes the filter of a branch matches it. */
function isDecided(branch: Expr): boolean {
  return branch.kind === "root" || branch.kind === "contextItem" ||
    (branch.kind === "step" && branch.predicates.length === 0);
}

export function branchesOf(source: Source, context: StaticContext, compilation: Compilation): Branch[] {
  return branches(parsePattern(source, context, compilation)).map((expr) => ({
    expr,
    ...filterOf(expr),
    condition: isDecided(expr) ? undefined : condition(expr, compilation),
  }));
}

/** A branch of a pattern that sees no local variables, compiled. */
export class Alternative {
  readonly kinds: readonly NodeKind[];
  readonly test: NodeTest;
  /** Whether it may match items that are not nodes. */
  readonly isOpen: boolean;
  readonly priority: number;
  readonly requiredAttribute: RequiredAttribute | undefined;
  /** Whether the kind and the name of a node are enough to tell if it matches. */
  readonly isDecidedByName: boolean;
  readonly #lineage: Lineage;
  readonly #condition: Body | undefined;
  /** Whether the test asks for more than a name. */
  readonly #looksInside: boolean;

  /** `written` is the branch before a typed mode changed it, which gives the priority. */
  constructor(expr: Expr, compilation: Compilation, written: Expr) {
    const { kinds, test } = filterOf(expr);
    this.kinds = kinds;
    this.test = test;
    this.isOpen = isPredicatePattern(expr);
    this.#looksInside = this.test.element !== undefined || this.test.annotation !== undefined;
    this.priority = defaultPriority(written);
    this.requiredAttribute = attributeRequiredBy(lastStep(expr));
    this.isDecidedByName = isDecided(expr) && !this.#looksInside;
    this.#lineage = new Lineage(expr);
    this.#condition = isDecided(expr) || this.#lineage.isAll ? undefined : compilation.linker.body(
      () => unfailing(condition(expr, compilation, TURN_ROUND_ONCE_NAMED)),
      [],
      this.isOpen ? ANY_ITEM : ANY_NODE,
    );
  }

  /** For an item whose kind and name let it match. */
  holds(item: Item, evaluation: Evaluation): boolean {
    if (this.#looksInside && !nodeMatches(item as TreeNode, this.test)) return false;
    if (!this.#lineage.allows(item as TreeNode)) return false;
    return this.#condition === undefined || this.#condition.test(evaluation, item);
  }

  matches(node: TreeNode, evaluation: Evaluation): boolean {
    return this.kinds.includes(node.kind) && nodeMatches(node, this.test) && this.holds(node, evaluation);
  }
}

export function alternativesOf(element: StyleElement, attribute: string, compilation: Compilation): Alternative[] {
  return alternatives(parsePattern(element.source(attribute), element.context, compilation), compilation);
}

export function alternatives(pattern: Expr, compilation: Compilation, written: Expr = pattern): Alternative[] {
  const originals = branches(written);
  return branches(pattern).map((branch, i) => new Alternative(branch, compilation, originals[i]));
}

/** Tells by their kinds and names which nodes cannot match a pattern: for those it finds no branch. */
export function branchesByName(element: StyleElement, attribute: string, compilation: Compilation): Dispatch<Expr> {
  return new Dispatch(branches(parsePattern(element.source(attribute), element.context, compilation)), filterOf);
}

/** A boolean expression: whether the context item matches. It may use local variables. */
export function patternTestOf(element: StyleElement, attribute: string, { compilation }: Scope): Expr {
  const pattern = parsePattern(element.source(attribute), element.context, compilation);
  const { at } = pattern;
  const test = unfailing(condition(pattern, compilation));
  if (isPredicatePattern(pattern)) return forEach(contextItem(at), test);
  const isNode: Expr = { kind: "instanceOf", at, operand: contextItem(at), type: one(ANY_NODE) };
  return choice(
    isNode,
    forEach(treatAs(contextItem(at), one(ANY_NODE), "XPTY0004", "A node"), test),
    literal(false, at),
  );
}

export function parsePattern(source: Source, context: StaticContext, { limits }: Compilation): Expr {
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

function lastStep(expr: Expr): StepExpr | undefined {
  if (expr.kind === "path") return lastStep(expr.body);
  if (expr.kind === "filter") return lastStep(expr.base);
  if (expr.kind === "combine") return expr.operator === "union" ? undefined : lastStep(expr.left);
  return expr.kind === "step" ? expr : undefined;
}

/** XSLT 3.0, section 6.5 */
function defaultPriority(expr: Expr): number {
  if (isPredicatePattern(expr)) return expr.kind === "filter" ? 1 : -1;
  if (expr.kind === "combine") return defaultPriority(expr.left);
  if (expr.kind === "root") return -0.5;
  return expr.kind === "step" && expr.predicates.length === 0 ? priorityOfTest(expr.test) : 0.5;
}

export function priorityOfTest({ uri, local, annotation, declared, element, nodeKind }: NodeTest): number {
  if (element !== undefined) return priorityOfTest(element);
  if (annotation !== undefined) return local === undefined && declared === undefined ? 0 : 0.25;
  if (local === undefined) return uri === undefined ? -0.5 : -0.25;
  return uri === undefined && nodeKind !== "processing-instruction" ? -0.25 : 0;
}

/** An error in a pattern only means that the item does not match (XSLT 3.0, section 5.5.4). */
const UNFAILING = instruction({
  name: "pattern",
  usage: () => SEALED | TESTED,
  type: () => BOOLEAN,
  forms: {
    boolean({ operands }, compiler) {
      const test = compiler.resumable("boolean", operands[0]);
      return (frame) => {
        try {
          const verdict = test(frame);
          return verdict === SUSPENDED ? onFailure(noMatch) : verdict;
        } catch (error) {
          return noMatch(error);
        }
      };
    },
  },
});

function noMatch(error: unknown): false {
  if (!isCatchable(error) || error.code === "XTDE0640") throw error;
  forgive(error);
  return false;
}

const TURN_ROUND = instruction({ name: "turn round", check: ({ operands }) => matching(operands[0]) });

const TURN_ROUND_ONCE_NAMED = instruction({
  name: "turn round",
  check: ({ operands }) => matchingOnceNamed(operands[0]),
});

function unfailing(test: Expr): Expr {
  return apply(UNFAILING, [test], test.at);
}

function condition(pattern: Expr, compilation: Compilation, turn: RunnableInstruction = TURN_ROUND): Expr {
  const { at } = pattern;
  const test = isPredicatePattern(pattern) ? apply(EXISTS, [pattern], at) : apply(turn, [pattern], at);
  return withCurrent(test, { compilation, place: "pattern" });
}
