/**
 * Value, general and node comparisons.
 * @module
 */
import { spend } from "../../base/budget.ts";
import { locate } from "../../base/error.ts";
import type { ExprOf } from "../../expr/expr.ts";
import { isAtMostOne, staticType } from "../../expr/properties.ts";
import { TreeNode } from "../../tree/node.ts";
import { type Atomic, payloadOf, Typed } from "../../values/atomic/atomic.ts";
import { numberOf } from "../../values/atomic/numbers.ts";
import { xpath1NumberOf } from "../../values/atomic/xpath1_numbers.ts";
import { isSameText } from "../../values/compare/codepoint_order.ts";
import { CODEPOINT_COLLATION } from "../../values/compare/collation.ts";
import {
  type ComparisonOperator,
  compatibleCompare,
  generalCompare,
  valueCompare,
} from "../../values/compare/compare.ts";
import { arrayOf, isItems, type Item, type Items, itemsOf, type Value } from "../../values/items.ts";
import { IntegerRange } from "../../values/range.ts";
import { xs } from "../../values/types/atomic_types.ts";
import { ONE } from "../../values/types/sequence_type.ts";
import { isItemSubtype } from "../../values/types/subtyping.ts";
import type { Codes, Frame, Kinds } from "../code.ts";
import type { Compiler } from "../compiler.ts";
import { hasValueInPool } from "../construct/content.ts";
import { comparingByIndex } from "../indexes/repeated_comparison.ts";
import { expectingInteger, expectingNode, expectingString, Operand } from "../operand.ts";
import { untypedNodesOf } from "./conversions.ts";
import { compileUnboxed, DoubleOperand } from "./operators.ts";

type Comparison = ExprOf<"valueComparison" | "generalComparison">;
type Relation = (frame: Frame, a: Atomic, b: Atomic) => boolean;

export const comparisonKinds: Kinds<"valueComparison" | "generalComparison" | "nodeComparison"> = {
  valueComparison: {
    item: (expr, compiler) => compareSingles(expr, compiler, undefined),
    boolean: (expr, compiler) => compareSingles(expr, compiler, false),
  },
  generalComparison: {
    boolean(expr, compiler) {
      const { operator, context } = expr;
      if (!context.xpath1 && isAtMostOne(expr.left) && isAtMostOne(expr.right)) {
        return compareSingles(expr, compiler, false);
      }
      if (context.xpath1) return compareAsXPath1(expr, compiler);
      const withText = expr.right.kind === "literal" ? compareWithText(expr, compiler, false) : undefined;
      if (withText !== undefined) return withText;
      const [left, right] = [expectingInteger(expr.left, compiler), expectingInteger(expr.right, compiler)];
      const [relation, search] = [relationOf(expr), comparingByIndex(expr)];
      const [choices, holds] = [literalStrings(expr), NUMERIC_RELATIONS[operator]];
      return (frame) => {
        const a = left.readInteger(frame), b = right.readInteger(frame);
        if (typeof a === "number" && typeof b === "number") return (holds >> orderOf(a, b) & 1) === 1;
        if (a === undefined || b === undefined) return false;
        if (choices !== undefined && isText(a as Atomic)) return choices.includes(payloadOf<string>(a as Atomic));
        if (!isItems(a) && !isItems(b)) return relation(frame, a as Atomic, b as Atomic);
        const [these, those] = [itemsOf(a), itemsOf(b)] as Items<Atomic>[];
        return search?.(frame, these, those) ??
          somePair(frame, narrowed(these, those, operator), narrowed(those, these, operator), relation);
      };
    },
  },
  nodeComparison: {
    item({ operator, left, right }, compiler) {
      const [first, second] = [compiler.item(left), compiler.item(right)];
      return (frame) => {
        const a = first(frame) as TreeNode | undefined, b = second(frame) as TreeNode | undefined;
        if (a === undefined || b === undefined) return undefined;
        const order = a.compareOrder(b);
        return operator === "is" ? order === 0 : operator === "<<" ? order < 0 : order > 0;
      };
    },
  },
};

/** The strings of `E = ("a", "b")`, if they are so few and short that trying them all is one step. */
function literalStrings({ operator, context, right }: Comparison): readonly Item[] | undefined {
  if (operator !== "eq" || context.collation !== CODEPOINT_COLLATION || right.kind !== "literal") return undefined;
  const items = right.value.length <= FEW_CHOICES ? arrayOf(right.value) : undefined;
  return items?.every((item) => typeof item === "string" && item.length < SHORT_CHOICE) ? items : undefined;
}

const FEW_CHOICES = 16;
const SHORT_CHOICE = 256;

function compareSingles<Empty>(
  expr: Comparison,
  compiler: Compiler,
  ifEmpty: Empty,
): (frame: Frame) => boolean | Empty {
  const { operator } = expr;
  const [leftType, rightType] = [staticType(expr.left).item, staticType(expr.right).item];
  if (
    (leftType === xs.double || rightType === xs.double) &&
    [leftType, rightType].every((type) => isItemSubtype(type, xs.numeric))
  ) {
    const [left, right] = [expr.left, expr.right].map((side) =>
      new DoubleOperand(side, compileUnboxed(side, compiler), compiler)
    );
    const holds = NUMERIC_RELATIONS[operator];
    return (frame) => {
      const a = left.read(frame), b = right.read(frame);
      return a === undefined || b === undefined ? ifEmpty : (holds >> orderOf(a as number, b as number) & 1) === 1;
    };
  }
  const withText = compareWithText(expr, compiler, ifEmpty);
  if (withText !== undefined) return withText;
  const [left, right] = [expr.left, expr.right].map((side) => expectingInteger(side, compiler, "item"));
  const holds = NUMERIC_RELATIONS[operator];
  const relation = relationOf(expr);
  return (frame) => {
    const a = left.readInteger(frame), b = right.readInteger(frame);
    if (typeof a === "number" && typeof b === "number") return (holds >> orderOf(a, b) & 1) === 1;
    return a === undefined || b === undefined ? ifEmpty : relation(frame, a as Atomic, b as Atomic);
  };
}

/** For `=` or `!=` of untyped nodes and one string. The nodes are not atomized, and seldom even decoded. */
function compareWithText<Empty>(
  { operator, context, left, right }: Comparison,
  compiler: Compiler,
  ifEmpty: Empty,
): ((frame: Frame) => boolean | Empty) | undefined {
  const source = untypedNodesOf(left.kind === "convert" && left.target === xs.string ? left.operand : left);
  const { item, occurs } = staticType(right);
  const isEqual = operator === "eq";
  if (source === undefined || item !== xs.string || occurs !== ONE) return undefined;
  if (context.collation !== CODEPOINT_COLLATION || !(isEqual || operator === "ne")) return undefined;
  const [nodes, string] = [expectingNode(source, compiler), expectingString(right, compiler, "item")];
  return (frame) => {
    const value = nodes.readNode(frame), text = payloadOf<string>(string.readString(frame) as Atomic);
    if (value instanceof TreeNode) return hasStringValue(value, text) === isEqual;
    const all = itemsOf(value) as Items<TreeNode>;
    spend(all.length);
    for (let i = 0; i < all.length; i++) if (hasStringValue(all.at(i)!, text) === isEqual) return true;
    return all.length === 0 && ifEmpty;
  };
}

function hasStringValue(node: TreeNode, text: string): boolean {
  return hasValueInPool(node) ? node.table.hasValue(node.index, text) : isSameText(node.stringValue, text);
}

/** For each operator, a bit for each {@link orderOf} under which it holds. */
const NUMERIC_RELATIONS: Readonly<Record<ComparisonOperator, number>> = {
  lt: 0b0001,
  eq: 0b0010,
  le: 0b0011,
  gt: 0b0100,
  ge: 0b0110,
  ne: 0b1101,
};

/** Less, equal, greater, or unordered. */
function orderOf(a: number, b: number): number {
  return a < b ? 0 : a === b ? 1 : a > b ? 2 : 3;
}

/** Most comparisons in XPath 1.0 mode are of one string, number or node with another, and need none of its rules. */
function compareAsXPath1(expr: ExprOf<"generalComparison">, compiler: Compiler): Codes["boolean"] {
  const { operator, context: { collation, namespaces, dialect1 }, at } = expr;
  const number = dialect1 ? xpath1NumberOf : numberOf;
  const [left, right] = [Operand.of(expr.left, compiler), Operand.of(expr.right, compiler)];
  const holds = NUMERIC_RELATIONS[operator];
  const isEquality = operator === "eq" || operator === "ne";
  const search = comparingByIndex(expr);
  const comparesText = isEquality && collation === CODEPOINT_COLLATION;
  return (frame) => {
    const a = left.read(frame), b = right.read(frame);
    const x = plainOperand(a), y = plainOperand(b);
    if (typeof x === "string" && typeof y === "string" && comparesText) return isSameText(x, y) === (operator === "eq");
    if (x === undefined ? y !== null : y === undefined && x !== null) return false;
    if (x !== null && y !== null && (typeof x === "number" || typeof y === "number" || !isEquality)) {
      return (holds >> orderOf(typeof x === "number" ? x : number(x), typeof y === "number" ? y : number(y)) &
        1) === 1;
    }
    try {
      return search?.(frame, a, b) ??
        compatibleCompare(operator, a, b, frame.evaluation.rules(collation), namespaces, dialect1 !== undefined);
    } catch (error) {
      throw locate(error, at);
    }
  };
}

/** The text or the double that a value stands for, `undefined` if it is empty, and otherwise `null`. */
function plainOperand(value: Value): string | number | undefined | null {
  if (typeof value === "string" || typeof value === "number" || value === undefined) return value;
  if (value instanceof Typed) {
    return value.type === xs.double || value.type === xs.untypedAtomic ? value.value as string | number : null;
  }
  if (value instanceof TreeNode) return value.typeAnnotation === undefined ? value.stringValue : null;
  return !isItems(value) || value.length > 1 ? null : plainOperand(value.at(0));
}

function relationOf({ kind, operator, context, at }: Comparison): Relation {
  const { collation, namespaces } = context;
  const testsIdentity = collation === CODEPOINT_COLLATION && (operator === "eq" || operator === "ne");
  return (frame, a, b) => {
    if (testsIdentity && isText(a) && isText(b)) return isSameText(payloadOf(a), payloadOf(b)) === (operator === "eq");
    if (isDouble(a) && isDouble(b)) {
      return (NUMERIC_RELATIONS[operator] >> orderOf(payloadOf(a), payloadOf(b)) & 1) === 1;
    }
    const rules = frame.evaluation.rules(collation);
    try {
      return kind === "valueComparison"
        ? valueCompare(operator, a, b, rules)
        : generalCompare(operator, a, b, rules, namespaces);
    } catch (error) {
      throw locate(error, at);
    }
  };
}

function isText(atomic: Atomic): boolean {
  return typeof atomic === "string" || (atomic instanceof Typed && atomic.type === xs.untypedAtomic);
}

/** Whether the value is a double, or an integer that a double holds exactly. */
function isDouble(atomic: Atomic): boolean {
  return typeof atomic === "number" || (atomic instanceof Typed && atomic.type === xs.double);
}

function somePair(frame: Frame, these: Items<Atomic>, those: Items<Atomic>, relation: Relation): boolean {
  for (let i = 0; i < these.length; i++) {
    const a = these.at(i)!;
    for (let j = 0; j < those.length; j++) {
      spend(1);
      if (relation(frame, a, those.at(j)!)) return true;
    }
  }
  return false;
}

/** The members of a range that can decide its comparison with one integer: its ends, and for `=` that integer. */
function narrowed(items: Items<Atomic>, others: Items<Atomic>, operator: ComparisonOperator): Items<Atomic> {
  if (!(items instanceof IntegerRange)) return items;
  const [first, last] = [items.first, items.at(items.length - 1)!];
  if (operator !== "eq") return [first, last];
  const other = others.length === 1 ? others.at(0) : undefined;
  return typeof other !== "number" && typeof other !== "bigint"
    ? items
    : other >= first && other <= last
    ? [other]
    : [];
}
