/**
 * Memo functions: within one evaluation, equal arguments give the result that was computed the first time.
 * @module
 */
import { currentBudget, spend } from "../../base/budget.ts";
import type { Measurable } from "../../base/memory_meter.ts";
import { QName } from "../../base/qname.ts";
import { andThen } from "../../base/suspension.ts";
import type { Resumable } from "../../base/task.ts";
import { TreeNode } from "../../tree/node.ts";
import { isAtomic, payloadOf, typeOf } from "../../values/atomic/atomic.ts";
import { atomicToString } from "../../values/atomic/lexical.ts";
import { type Item, itemsOf, type Value } from "../../values/items.ts";
import type { Frame } from "../code.ts";
import { invoke } from "./invoke.ts";

/** A trie, from the routine through each item of each argument. */
interface Memory {
  next?: Map<unknown, Memory>;
  result?: { readonly value: Value };
}

const newMemory = (): Memory => ({});
const END_OF_ARGUMENT = null;
const LEVEL: Measurable = { measure: () => 200 };

export function invokeMemoized(frame: Frame): Resumable<Value> {
  let memory = frame.evaluation.state(newMemory);
  const descend = (key: unknown): void => {
    spend(1);
    const next = memory.next ??= new Map();
    if (!next.has(key)) {
      next.set(key, {});
      currentBudget().keep([key, LEVEL]);
    }
    memory = next.get(key)!;
  };
  descend(frame.routine);
  for (let i = 0; i < frame.routine.variables.length; i++) {
    for (const item of itemsOf(frame.slots[i])) descend(keyOf(item));
    descend(END_OF_ARGUMENT);
  }
  if (memory.result !== undefined) return memory.result.value;
  return andThen(invoke(frame), (value) => {
    memory.result = { value };
    currentBudget().keep(value);
    return value;
  });
}

/** The same only for items that no expression can tell apart. */
function keyOf(item: Item): unknown {
  if (item instanceof TreeNode) return `node ${item.identity}`;
  if (!isAtomic(item) || (typeof item !== "object" && typeof item !== "string")) return item;
  const payload = payloadOf(item);
  return `${typeOf(item)} ${atomicToString(item)}${payload instanceof QName ? ` ${payload.uri}` : ""}`;
}
