/**
 * Value, general and node comparisons.
 * @module
 */
import { spend } from "../../base/budget.ts";
import { locate } from "../../base/error.ts";
import type { ExprOf } from "../../expr/expr.ts";
import { isAtMostOne } from "../../expr/properties.ts";
import type { TreeNode } from "../../tree/node.ts";
import { type Atomic, payloadOf, Typed } from "../../values/atomic/atomic.ts";
import { isSameText } from "../../values/compare/codepoint_order.ts";
import { CODEPOINT_COLLATION } from "../../values/compare/collation.ts";
import {
  type ComparisonOperator,
  compatibleCompare,
  generalCompare,
  valueCompare,
} from "../../values/compare/compare.ts";
import { isItems, type Items, itemsOf } from "../../values/items.ts";
import { IntegerRange } from "../../values/range.ts";
import { xs } from "../../values/types/atomic_types.ts";
import type { Frame, Kinds } from "../code.ts";
import type { Compiler } from "../compiler.ts";
import { located } from "../errors.ts";
import { ValueIndex } from "../indexes/value_index.ts";

type Comparison = ExprOf<"valueComparison" | "generalComparison">;
type Operand = (frame: Frame) => Atomic | undefined;
type Relation = (frame: Frame, a: Atomic, b: Atomic) => boolean;

export const comparisonKinds: Kinds<"valueComparison" | "generalComparison" | "nodeComparison"> = {
  valueComparison: {
    item: (expr, compiler) => compareSingles(expr, compiler, undefined),
    boolean: (expr, compiler) => compareSingles(expr, compiler, false),
  },
  generalComparison: {
    boolean(expr, compiler) {
      const { operator, context, at } = expr;
      if (!context.xpath1 && isAtMostOne(expr.left) && isAtMostOne(expr.right)) {
        return compareSingles(expr, compiler, false);
      }
      const [left, right] = [compiler.value(expr.left), compiler.value(expr.right)];
      if (context.xpath1) {
        return located(
          at,
          (frame) =>
            compatibleCompare(
              operator,
              left(frame),
              right(frame),
              frame.evaluation.rules(context.collation),
              context.namespaces,
            ),
        );
      }
      const relation = relationOf(expr);
      const search = operator === "eq" && context.collation === CODEPOINT_COLLATION ? searchingByIndex() : undefined;
      return (frame) => {
        const a = left(frame), b = right(frame);
        if (a === undefined || b === undefined) return false;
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

function compareSingles<Empty>(
  expr: Comparison,
  compiler: Compiler,
  ifEmpty: Empty,
): (frame: Frame) => boolean | Empty {
  const [left, right] = [compiler.item(expr.left), compiler.item(expr.right)] as Operand[];
  const { operator } = expr;
  const relation = relationOf(expr);
  return (frame) => {
    const a = left(frame), b = right(frame);
    if (typeof a === "number" && typeof b === "number") return compareNumbers(operator, a, b);
    return a === undefined || b === undefined ? ifEmpty : relation(frame, a, b);
  };
}

function compareNumbers(operator: ComparisonOperator, a: number, b: number): boolean {
  switch (operator) {
    case "eq":
      return a === b;
    case "ne":
      return a !== b;
    case "lt":
      return a < b;
    case "le":
      return a <= b;
    case "gt":
      return a > b;
    case "ge":
      return a >= b;
  }
}

function relationOf({ kind, operator, context, at }: Comparison): Relation {
  const { collation, namespaces } = context;
  const testsIdentity = collation === CODEPOINT_COLLATION && (operator === "eq" || operator === "ne");
  return (frame, a, b) => {
    if (testsIdentity && isText(a) && isText(b)) return isSameText(payloadOf(a), payloadOf(b)) === (operator === "eq");
    if (isDouble(a) && isDouble(b)) return compareNumbers(operator, payloadOf(a), payloadOf(b));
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

/** With fewer items than this, trying each is as quick as hashing. */
const WORTH_HASHING = 8;

/** `=` by an index of the longer side, where the other is long too, or the longer is the same as it was last time. */
function searchingByIndex(): (frame: Frame, these: Items<Atomic>, those: Items<Atomic>) => boolean | undefined {
  const newLatest = (): { keys?: Items<Atomic>; index?: ValueIndex } => ({ keys: undefined, index: undefined });
  return ({ evaluation }, these, those) => {
    const [probes, keys] = these.length < those.length ? [these, those] : [those, these];
    if (keys.length < WORTH_HASHING || keys instanceof IntegerRange) return undefined;
    const latest = evaluation.state(newLatest);
    if (latest.keys !== keys) {
      latest.keys = keys;
      latest.index = undefined;
      if (probes.length < WORTH_HASHING) return undefined;
    }
    latest.index ??= new ValueIndex(keys.length, true, evaluation);
    return latest.index.has(probes, (position) => [keys.at(position)!]);
  };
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
