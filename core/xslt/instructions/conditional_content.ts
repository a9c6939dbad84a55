/**
 * Conditional content construction (XSLT 3.0, section 8.4).
 * @module
 */
import { andThen, gather } from "../../base/suspension.ts";
import type { Resumable } from "../../base/task.ts";
import type { Expr } from "../../expr/expr.ts";
import { CONDITIONAL, SEALED } from "../../expr/operands.ts";
import { HAS_EFFECTS } from "../../expr/properties.ts";
import { TreeNode } from "../../tree/node.ts";
import { ArrayItem } from "../../values/array.ts";
import { isAtomic } from "../../values/atomic/atomic.ts";
import { atomicToString } from "../../values/atomic/lexical.ts";
import { arrayOf, type Item, itemsOf, type Value } from "../../values/items.ts";
import { MapItem } from "../../values/map.ts";
import { concatenate } from "../../values/shared_items.ts";
import { ANY_SEQUENCE, zeroOrMore } from "../../values/types/sequence_type.ts";
import { apply, asItem, computed, instruction } from "../compile/expressions.ts";
import type { Lowering, Lowerings } from "../compile/lowering.ts";
import { inner } from "../compile/scope.ts";
import { selectOrContent, sequenceConstructor } from "../compile/sequence_constructor.ts";

/** Stands in a sequence for an instruction that waits to hear whether the rest is empty. */
class Deferred {
  constructor(readonly isForEmpty: boolean, readonly evaluate: () => Resumable<Value>) {}
}

function deferring(isForEmpty: boolean): Lowering {
  const row = instruction({
    name: isForEmpty ? "on-empty" : "on-non-empty",
    depends: HAS_EFFECTS,
    usage: () => CONDITIONAL | SEALED,
    forms: {
      value({ operands }, compiler) {
        const code = compiler.resumable("value", operands[0]);
        return (frame) => asItem(new Deferred(isForEmpty, () => code(frame)));
      },
    },
  });
  return (element, scope) => apply(row, [selectOrContent(element, inner(scope), "XTSE3185")], element.at);
}

function isVacuous(item: Item): boolean {
  if (item instanceof ArrayItem) return item.members().every((member) => arrayOf(itemsOf(member)).every(isVacuous));
  if (!(item instanceof TreeNode)) return isAtomic(item) && atomicToString(item) === "";
  return item.kind === "document" ? item.children().length === 0 : item.kind === "text" && item.stringValue === "";
}

const RESOLVE = computed("conditional content", ANY_SEQUENCE, (_, value: Value) => {
  const items: readonly (Item | Deferred)[] = arrayOf(itemsOf(value));
  const isEmpty = items.every((item) => item instanceof Deferred || isVacuous(item));
  const last = items.at(-1);
  if (isEmpty && last instanceof Deferred && last.isForEmpty) return last.evaluate();
  const valueAt = (i: number): Resumable<Value> => {
    const item = items[i];
    return !(item instanceof Deferred) ? item : isEmpty || item.isForEmpty ? undefined : item.evaluate();
  };
  return andThen(gather(items.length, valueAt), concatenate);
});

/** A sequence constructor that holds `xsl:on-empty` or `xsl:on-non-empty`. */
export function conditionalContent(content: Expr): Expr {
  return apply(RESOLVE, [content], content.at);
}

function isPopulated(item: Item): boolean {
  if (item instanceof MapItem) return item.size > 0;
  if (item instanceof ArrayItem) return item.members().some((member) => arrayOf(itemsOf(member)).some(isPopulated));
  if (!(item instanceof TreeNode)) return !isVacuous(item);
  return item.kind === "document" || item.kind === "element" ? item.children().length > 0 : item.stringValue !== "";
}

const POPULATED = computed(
  "where-populated",
  ([{ item }]) => zeroOrMore(item),
  (_, value: Value) => arrayOf(itemsOf(value)).filter(isPopulated),
);

export const conditionalInstructions: Lowerings = {
  "on-empty": deferring(true),
  "on-non-empty": deferring(false),
  "where-populated": (element, scope) => apply(POPULATED, [sequenceConstructor(element, inner(scope))], element.at),
};
