/**
 * Calling a routine. A tail call does not call: it leaves a frame for the loop that called its body. Other calls nest
 * on the stack only while there is surely room. Past that they are suspended, and go on from the heap.
 * @module
 */
import { type Budget, currentBudget, LimitError, spend } from "../../base/budget.ts";
import { locate } from "../../base/error.ts";
import { later, laterWith } from "../../base/suspension.ts";
import { type Resumable, SUSPENDED, Task } from "../../base/task.ts";
import type { ExprOf } from "../../expr/expr.ts";
import type { Value } from "../../values/items.ts";
import { convertValue } from "../../values/types/conversion.ts";
import type { Frame } from "../code.ts";
import type { Content } from "../construct/content.ts";

/** Runs a frame whose arguments are in place, and the tail calls that follow from it. */
export function invoke(frame: Frame): Resumable<Value> {
  const budget = currentBudget();
  const { stackRoom } = budget;
  if (stackRoom <= 0) return fromHeap(invoke, frame);
  const { routine } = frame;
  enter(frame, budget, stackRoom);
  try {
    const value = budget.task === undefined ? routine.directValue(frame) : routine.code("value")(frame);
    if (value === SUSPENDED) return laterWith(followTailCalls, frame);
    return frame.next === undefined ? value : followTailCalls(value, frame);
  } finally {
    budget.depth--;
    budget.stackRoom = stackRoom;
  }
}

/** Like {@link invoke}, but what the routine gives goes straight to a content. */
export function invokeWriting(frame: Frame, content: Content): Resumable<void> {
  const budget = currentBudget();
  const { stackRoom } = budget;
  if (stackRoom <= 0) return fromHeap(invokeWriting, frame, content);
  const { routine } = frame;
  enter(frame, budget, stackRoom);
  try {
    const done = budget.task === undefined
      ? routine.directWrite(frame, content)
      : routine.code("write")(frame, content);
    if (done === SUSPENDED) return later(writeTailCalls, frame, content);
    return frame.next === undefined ? undefined : writeTailCalls(frame, content);
  } finally {
    budget.depth--;
    budget.stackRoom = stackRoom;
  }
}

function enter(frame: Frame, budget: Budget, stackRoom: number): void {
  const depth = budget.depth + 1;
  if (depth > budget.limits.depth) throw new LimitError("Function calls nest too deep", "depth", budget.limits.depth);
  spend(1);
  budget.stackRoom = stackRoom - frame.routine.height;
  budget.frames[budget.depth = depth] = frame.slots;
}

/** Makes a call with the stack as empty as it can be made. Direct code cannot be suspended, so it gets a task. */
function fromHeap<Args extends unknown[], Result>(
  call: (...args: Args) => Resumable<Result>,
  ...args: Args
): Resumable<Result> {
  // Whatever the limit is, endless recursion must end before memory does.
  const DEEPEST = 100_000;
  const { task, depth } = currentBudget();
  if (depth >= DEEPEST) throw new LimitError("Function calls nest too deep", "depth", DEEPEST);
  return task === undefined ? new Task(() => call(...args), "resumable").advance() as Result : later(call, ...args);
}

/**
 * Makes the tail calls that a frame has left, if any. `value` is what its body gave. Each conversion of a result is
 * needed once, however often a cycle of calls passes it, so `conversions` stays small.
 */
function followTailCalls(value: Value, frame: Frame, conversions?: ExprOf<"result">[]): Resumable<Value> {
  const budget = currentBudget();
  const { stackRoom } = budget;
  while (frame.next !== undefined) {
    if (frame.conversions !== undefined) conversions = withConversions(conversions, frame.conversions);
    const { routine } = frame = takeNext(frame, budget, stackRoom);
    const result = budget.task === undefined ? routine.directValue(frame) : routine.code("value")(frame);
    if (result === SUSPENDED) return laterWith(followTailCalls, frame, conversions);
    value = result;
  }
  budget.stackRoom = stackRoom;
  return conversions === undefined ? value : conversions.reduceRight(convertResult, value);
}

/** `all` has the outermost conversion first, and `added` the innermost. */
function withConversions(all: ExprOf<"result">[] = [], added: readonly ExprOf<"result">[]): ExprOf<"result">[] {
  for (let i = added.length - 1; i >= 0; i--) {
    const known = all.lastIndexOf(added[i]);
    if (known === all.length - 1 && known >= 0) continue;
    if (known >= 0) all.splice(known, 1);
    all.push(added[i]);
  }
  return all;
}

function writeTailCalls(frame: Frame, content: Content): Resumable<void> {
  const budget = currentBudget();
  const { stackRoom } = budget;
  while (frame.next !== undefined) {
    const { routine } = frame = takeNext(frame, budget, stackRoom);
    const done = budget.task === undefined
      ? routine.directWrite(frame, content)
      : routine.code("write")(frame, content);
    if (done === SUSPENDED) return later(writeTailCalls, frame, content);
  }
  budget.stackRoom = stackRoom;
}

/** Unlinks the frames, so that the first does not keep all the others alive. */
function takeNext(frame: Frame, budget: Budget, stackRoom: number): Frame {
  const next = frame.next!;
  frame.next = undefined;
  frame.conversions = undefined;
  budget.frames[budget.depth] = next.slots;
  // The frame that began the series has paid for its own height, which is most often the same.
  budget.stackRoom = next.routine === frame.routine ? budget.stackRoom : stackRoom - next.routine.height;
  spend(1);
  return next;
}

export function convertResult(value: Value, { type, purpose, at }: ExprOf<"result">): Value {
  try {
    return convertValue(value, type, purpose);
  } catch (error) {
    throw locate(error, at);
  }
}
