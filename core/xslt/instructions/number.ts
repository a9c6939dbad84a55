/**
 * `xsl:number` (XSLT 3.0, section 12).
 * @module
 */
import { NO_ROW, NOT_CHILD } from "../../../wasm/layout.ts";
import { recover, spend } from "../../base/budget.ts";
import { fail } from "../../base/error.ts";
import { retry, settle } from "../../base/retry.ts";
import { emptySequence } from "../../expr/build.ts";
import type { Expr } from "../../expr/expr.ts";
import { CONDITIONAL, FOCUS, LOOP, ONCE, SEALED, TESTED } from "../../expr/operands.ts";
import { ON_EVALUATION, propertiesOf } from "../../expr/properties.ts";
import {
  FOCUS_POSITION,
  FOCUS_SIZE,
  type Frame,
  type ResumableCodes,
  type RunnableInstruction,
} from "../../run/code.ts";
import type { Compiler } from "../../run/compiler.ts";
import { located } from "../../run/errors.ts";
import { TreeNode } from "../../tree/node.ts";
import { type Atomic, double, type Integer, integer, payloadOf, typeOf } from "../../values/atomic/atomic.ts";
import { atomicToString } from "../../values/atomic/lexical.ts";
import { numberOf } from "../../values/atomic/numbers.ts";
import { xpath1NumberOf, xpath1StringOf } from "../../values/atomic/xpath1_numbers.ts";
import { atomize } from "../../values/atomize.ts";
import { arrayOf, type Value } from "../../values/items.ts";
import { xs } from "../../values/types/atomic_types.ts";
import { describe } from "../../values/types/matching.ts";
import { ANY_NODE, one, zeroOrMore } from "../../values/types/sequence_type.ts";
import {
  apply,
  computed,
  instruction,
  type InstructionExpr,
  optionalFocus,
  STRING,
  textNode,
  treatAs,
} from "../compile/expressions.ts";
import {
  allowing,
  attributeTemplate,
  checkedTemplate,
  LANGUAGE,
  type Lowerings,
  optionalExpression,
} from "../compile/lowering.ts";
import type { Scope } from "../compile/scope.ts";
import { patternTestOf } from "../match/patterns.ts";
import type { StyleElement } from "../read/element.ts";
import { parseBoolean, tokensOf } from "../read/vocabulary.ts";
import { formatNumbers } from "./number_format.ts";

type Test = (node: TreeNode) => boolean;

/** The node before this one in document order, leaving out attributes and namespaces. */
function previousNode(node: TreeNode): TreeNode | undefined {
  const { table, index, kind } = node;
  if (kind === "attribute" || kind === "namespace" || table.parent(index) === NO_ROW) return node.parent();
  let row = index - 1;
  while (table.kind(row) & NOT_CHILD) row--;
  return new TreeNode(table, row);
}

function previousSibling(node: TreeNode): TreeNode | undefined {
  const { table, index } = node;
  let row = previousNode(node)?.index;
  const parent = node.rank === 0 ? table.parent(index) : index;
  if (row === undefined || row === parent) return undefined;
  for (; table.parent(row) !== parent; row = table.parent(row)) spend(1);
  return new TreeNode(table, row);
}

/** By the identity of a node: the count up to it. It keeps the numbering of a long list linear. */
type Counts = Map<string, number>;

/** How many nodes pass `counts`, going back from `start` as far as one that passes `stops`. */
function countBack(
  start: TreeNode,
  previous: (node: TreeNode) => TreeNode | undefined,
  counts: Test,
  stops: Test | undefined,
  known: Counts | undefined,
): number {
  let total = 0;
  for (let node: TreeNode | undefined = start; node !== undefined; node = previous(node)) {
    spend(1);
    const earlier = known?.get(node.identity);
    total += earlier ?? Number(counts(node));
    if (earlier !== undefined || stops?.(node)) break;
  }
  known?.set(start.identity, total);
  return total;
}

function placeOf(
  node: TreeNode,
  element: StyleElement,
  counts: Test,
  stops: Test | undefined,
  known?: Counts,
): number[] {
  const [level, { dialect1 }] = [element.get("level")?.trim() ?? "single", element.context];
  // A count that is known tests fewer nodes, so an attempt after a wait must not count again.
  const count = (start: TreeNode, previous: typeof previousNode, limit?: Test): number =>
    settle(() => retry(() => countBack(start, previous, counts, limit, known)));
  if (level === "any") return [count(node, previousNode, stops)].filter((total) => total > 0 || dialect1);
  const place: number[] = [];
  for (let above: TreeNode | undefined = node; above !== undefined; above = above.parent()) {
    spend(1);
    // XSLT 1.0 counts only below the node that `from` matches.
    if (dialect1 && stops?.(above)) break;
    if (counts(above)) place.push(count(above, previousSibling));
    if ((level === "single" && place.length > 0) || stops?.(above)) break;
  }
  return place.reverse();
}

/** The place of a node. The operands are the node and the tests for `count` and `from`, each a literal if absent. */
function counting(element: StyleElement): RunnableInstruction {
  /** By the kind and name of the nodes that are counted, where the pattern does not say. */
  const newCounts = (): Map<string, Counts> => new Map();
  const value = (
    { operands: [subject, ...patterns], at }: InstructionExpr,
    compiler: Compiler,
  ): ResumableCodes["value"] => {
    const within = compiler.withFocus();
    const slot = within.focus!;
    const select = compiler.item(subject);
    const codes = ["count", "from"].map((name, i) =>
      element.has(name) ? within.resumable("boolean", patterns[i]) : undefined
    );
    const isFixed = patterns.every((pattern) => propertiesOf(pattern).variables.length === 0);
    return located(at, (frame) => {
      const node = select(frame) as TreeNode;
      const [count, from] = codes.map((code): Test | undefined =>
        code && ((candidate) => {
          frame.slots[slot] = candidate;
          frame.slots[slot + FOCUS_POSITION] = frame.slots[slot + FOCUS_SIZE] = 1;
          return settle(() => code(frame));
        })
      );
      const { kind, name } = node;
      const isAlike: Test = (other) => other.kind === kind && other.name?.key === name?.key;
      if (!isFixed) return retry(() => placeOf(node, element, count ?? isAlike, from));
      const [all, key] = [frame.evaluation.state(newCounts), count === undefined ? `${kind} ${name?.key}` : ""];
      if (!all.has(key)) all.set(key, new Map());
      return retry(() => placeOf(node, element, count ?? isAlike, from, all.get(key)));
    });
  };
  return instruction({
    name: "number",
    depends: ON_EVALUATION,
    usage: (operand) => operand === 0 ? ONCE : LOOP | CONDITIONAL | FOCUS | SEALED | TESTED,
    type: () => zeroOrMore(xs.integer),
    forms: { value },
  });
}

function placeExpression(element: StyleElement, scope: Scope): Expr {
  const { at } = element;
  const select = optionalExpression(element, "select", scope);
  const node = treatAs(
    select ?? optionalFocus(at),
    one(ANY_NODE),
    select ? "XTTE1000" : "XTTE0990",
    "What is numbered",
  );
  const tests = ["count", "from"].map((name) =>
    element.has(name) ? patternTestOf(element, name, scope) : emptySequence(at)
  );
  return apply(counting(element), [node, ...tests], at);
}

function wholeNumber(value: Atomic): Integer | undefined {
  const payload = payloadOf(value);
  if (typeOf(value).family === "integer") return Number(payload) < 0 ? undefined : payload as Integer;
  const number = Math.round(numberOf(value));
  return Number.isFinite(number) && number >= 0 ? integer(BigInt(number)) : undefined;
}

/** What the dialect "1.0" writes where there is no number from 0 up. */
function unusualNumber([first]: readonly Atomic[], picture: string, element: StyleElement): string | undefined {
  if (first === undefined) return element.has("value") ? "NaN" : "";
  const value = Math.round(xpath1NumberOf(first));
  if (!Number.isFinite(value)) return xpath1StringOf(double(value));
  if (value >= 0) return undefined;
  recover("XTDE0980", `${describe(first)} is not a number from 0 up`, element.at);
  return formatNumbers([0], picture, false);
}

function number(element: StyleElement, scope: Scope): Expr {
  const { at, isBackwardsCompatible } = element;
  const given = optionalExpression(element, "value", scope);
  if (given !== undefined && ["select", "level", "count", "from"].some((attribute) => element.has(attribute))) {
    element.fail("XTSE0975", `${element.name} with a value has nothing to count`);
  }
  const isLenient = isBackwardsCompatible && given !== undefined;
  const format = (
    _: Frame,
    value: Value,
    picture: string = "1",
    startAt: string = "1",
    ordinal: string = "",
    separator?: string,
    size?: string,
  ): string => {
    const atomics = arrayOf(atomize(value));
    const settled = element.context.dialect1 ? unusualNumber(atomics, picture, element) : undefined;
    if (settled !== undefined) return settled;
    if (isLenient && (atomics.length === 0 || wholeNumber(atomics[0]) === undefined)) {
      return atomicToString(double(numberOf(atomics[0])));
    }
    const starts = tokensOf(startAt).map(BigInt);
    const numbers = (isLenient ? atomics.slice(0, 1) : atomics).map((atomic, i) => {
      const whole = wholeNumber(atomic) ?? fail("XTDE0980", `${describe(atomic)} is not a number from 0 up`);
      return integer(BigInt(whole) + (starts[i] ?? starts.at(-1)!) - 1n);
    });
    const grouping = separator && Number(size) > 0 ? { separator, size: Number(size) } : undefined;
    return formatNumbers(numbers, picture, ordinal !== "" && parseBoolean(ordinal) !== false, grouping);
  };
  const template = (attribute: string): Expr => attributeTemplate(element, attribute, scope) ?? emptySequence(at);
  const text = apply(computed("format numbers", STRING, format), [
    given ?? placeExpression(element, scope),
    template("format"),
    checkedTemplate(element, "start-at", scope, allowing(/^-?\d+(\s+-?\d+)*$/)),
    template("ordinal"),
    template("grouping-separator"),
    element.context.dialect1
      ? template("grouping-size")
      : checkedTemplate(element, "grouping-size", scope, allowing(/^[-+]?\d+$/)),
    checkedTemplate(element, "lang", scope, allowing(LANGUAGE)),
    checkedTemplate(element, "letter-value", scope, allowing(/^(alphabetic|traditional)$/)),
  ], at);
  return textNode(text, element);
}

export const numberInstructions: Lowerings = { number };
