/**
 * A general comparison through an index of its longer side, where the other side is long too, or the longer is the
 * same sequence as it was last time.
 * @module
 */
import type { ExprOf } from "../../expr/expr.ts";
import { comparisonKindOf, MIRRORED } from "../../expr/recognize.ts";
import type { Atomic } from "../../values/atomic/atomic.ts";
import { atomize } from "../../values/atomize.ts";
import { CODEPOINT_COLLATION } from "../../values/compare/collation.ts";
import type { ComparisonOperator } from "../../values/compare/compare.ts";
import { type Items, lengthOf, type Value } from "../../values/items.ts";
import { IntegerRange } from "../../values/range.ts";
import type { Frame } from "../code.ts";
import { ValueIndex } from "./value_index.ts";

/** Gives `undefined` where the pairs must be tried. */
export function comparingByIndex(
  expr: ExprOf<"generalComparison">,
): ((frame: Frame, left: Value, right: Value) => boolean | undefined) | undefined {
  // With fewer items than this, trying each is as quick as an index.
  const WORTH_AN_INDEX = 8;
  if (expr.context.collation !== CODEPOINT_COLLATION) return undefined;
  const newLatest = (): { keys?: Value; index?: ValueIndex } => ({ keys: undefined, index: undefined });
  return ({ evaluation }, left, right) => {
    const isMirrored = lengthOf(left) < lengthOf(right);
    const keys = isMirrored ? right : left, probes = isMirrored ? left : right;
    if (lengthOf(keys) < WORTH_AN_INDEX || keys instanceof IntegerRange) return undefined;
    const operator = isMirrored ? MIRRORED[expr.operator] : expr.operator;
    const latest = evaluation.state(newLatest);
    if (latest.keys !== keys) {
      latest.keys = keys;
      latest.index = undefined;
      if (lengthOf(probes) < WORTH_AN_INDEX || operator === "ne") return undefined;
    }
    if (probes instanceof IntegerRange && operator !== "eq") return undefined;
    if (latest.index === undefined) {
      const atomics = atomize(keys);
      latest.index = new ValueIndex(atomics.length, (i) => [atomics.at(i)!], comparisonKindOf(expr), evaluation);
    }
    return holdsOfSome(latest.index, operator, atomize(probes));
  };
}

/** For an index whose entries have one key each. */
function holdsOfSome(index: ValueIndex, operator: ComparisonOperator, probes: Items<Atomic>): boolean | undefined {
  if (operator !== "eq" && operator !== "ne") {
    const found = index.passing(operator, probes);
    return found && found.count > 0;
  }
  const lists = index.equalTo(probes);
  if (lists === undefined || operator === "eq") return lists && lists.length > 0;
  return index.length > 0 && (lists.length < probes.length || lists.some((list) => list.length < index.length));
}
