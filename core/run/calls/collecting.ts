/**
 * Built-in functions that take the items of a loop as it makes them. The sequence is then never held, and most of its
 * items are garbage while that is still free to collect. And `fold-left`, which can be a loop itself.
 * @module
 */
import { spend, whileHeld } from "../../base/budget.ts";
import { locate } from "../../base/error.ts";
import type { Measurable } from "../../base/memory_meter.ts";
import type { ExprOf } from "../../expr/expr.ts";
import { depends, isAtMostOne, ON_FOCUS, staticType } from "../../expr/properties.ts";
import { isEmptyLiteral } from "../../expr/recognize.ts";
import { DistinctValues } from "../../functions/sequences/equality.ts";
import { MapMerger } from "../../functions/sequences/maps.ts";
import { type Item, itemsOf, type Value } from "../../values/items.ts";
import type { MapItem } from "../../values/map.ts";
import { convertArguments } from "../../values/types/conversion.ts";
import { signatureOf } from "../../values/types/subtyping.ts";
import type { Codes, Frame } from "../code.ts";
import type { Compiler } from "../compiler.ts";
import { located } from "../errors.ts";

/** The state of one call. */
interface Collector extends Measurable {
  add(item: Item): void;
  finish(): Value;
}

export function compileMerge(call: ExprOf<"call">, compiler: Compiler): Codes["item"] | undefined {
  if (!takesLoop(call, compiler)) return undefined;
  const options = compiler.item(call.args[1]);
  return collecting(call, compiler, (frame) => new MapMerger(options(frame) as MapItem | undefined)) as Codes["item"];
}

export function compileDistinctValues(call: ExprOf<"call">, compiler: Compiler): Codes["value"] | undefined {
  if (!takesLoop(call, compiler) || isAtMostOne(call) || !isEmptyLiteral(call.args[1])) return undefined;
  return collecting(call, compiler, ({ evaluation }) => new DistinctValues(evaluation.rules(call.context.collation)));
}

/** `fold-left` with an inline function is a loop, whose two variables are slots of the caller's frame. */
export function compileFoldLeft(call: ExprOf<"call">, compiler: Compiler): Codes["value"] | undefined {
  const [input, zero, given] = call.args;
  const step = given.kind === "convert" ? given.operand : given;
  if (step.kind !== "function" || step.parameters.length !== 2 || step.updating) return undefined;
  if (depends(step.body, ON_FOCUS) || compiler.mayWait(call)) return undefined;
  const [itemsIn, start] = [compiler.value(input), compiler.value(zero)];
  const inner = compiler.bindAll(step.parameters);
  const [resultSlot, itemSlot] = step.parameters.map((parameter) => inner.slotOf(parameter));
  const body = inner.value(step.body);
  const callee = { name: step.name, signature: signatureOf(staticType(step).item)! };
  return located(call.at, (frame) => {
    const items = itemsOf(itemsIn(frame));
    let result = start(frame);
    for (let i = 0; i < items.length; i++) {
      spend(1);
      const args = convertArguments([result, items.at(i)], callee);
      frame.slots[resultSlot] = args[0];
      frame.slots[itemSlot] = args[1];
      result = body(frame);
    }
    return result;
  });
}

function takesLoop(call: ExprOf<"call">, compiler: Compiler): boolean {
  const input = call.args[0];
  const { kind } = input.kind === "check" ? input.operand : input;
  return (kind === "for" || kind === "map" || kind === "path" || kind === "tuples") && !compiler.mayWait(call);
}

function collecting(
  { args, at }: ExprOf<"call">,
  compiler: Compiler,
  start: (frame: Frame) => Collector,
): Codes["value"] {
  const each = compiler.each(args[0]);
  return located(at, (frame) =>
    whileHeld(start(frame), (collector) => {
      each(frame, (item) => {
        try {
          collector.add(item);
        } catch (error) {
          throw locate(error, at);
        }
      });
      return collector.finish();
    }));
}
