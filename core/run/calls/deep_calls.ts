/**
 * Recursion that is deeper than JavaScript's stack. A level of a large function takes kilobytes of it, so the stack
 * alone could not promise the limit `depth`. Shallow calls never come here.
 *
 * Calls that send events move to generators, which wait on the heap. Among calls that give values, some are
 * checkpoints: when the stack is full, one of those is run on its own from the bottom, and then its callers are run
 * again under a journal, which has its result, and sees to it that nothing with an effect is done twice.
 * @module
 */
import { type Budget, currentBudget, LimitError } from "../../base/budget.ts";
import type { Value } from "../../values/items.ts";
import { isStackOverflow, Journal, type Outcome, outcomeOf, resultOf } from "../../base/journal.ts";
import { Frame } from "../code.ts";
import type { Content } from "../construct/content.ts";

const CALLS_BETWEEN_CHECKPOINTS = 32;
/** Whatever the limit is, endless recursion must end before memory does. */
const DEEPEST = 100_000;

interface Checkpoint {
  /** Never run itself, so that it keeps its arguments. */
  readonly frame: Frame;
  readonly depth: number;
  /** Its place in the journal. */
  readonly position: number;
}

type Invoke = (frame: Frame) => Value;

/** The checkpoints that are on the stack, outermost first. */
const openCheckpoints = new WeakMap<Journal, Checkpoint[]>();
/** The calls that are sending to a content, outermost first. */
const senders = new WeakMap<Content, Iterator<void>[]>();

export function invokeAtCheckpoint(frame: Frame, invoke: Invoke): Value {
  const budget = currentBudget();
  const { journal: outer, checkpointDepth, depth } = budget;
  checkDepth(depth);
  try {
    if (frame.evaluation.updates !== undefined) {
      // A call that is skipped would not add its updates again.
      budget.checkpointDepth = depth + 1;
      return invoke(frame);
    }
    const journal = budget.journal = outer ?? new Journal(false);
    const checkpoint = { frame, depth, position: journal.position };
    const open = openCheckpoints.get(journal);
    return resultOf(open ? run(checkpoint, open, budget, invoke) : runToEnd(checkpoint, budget, invoke)) as Value;
  } finally {
    budget.journal = outer;
    budget.checkpointDepth = checkpointDepth;
  }
}

/** If the stack overflows, the checkpoint stays in `open`. */
function run(checkpoint: Checkpoint, open: Checkpoint[], budget: Budget, invoke: Invoke): Outcome {
  const { frame: { routine, evaluation, slots }, depth } = checkpoint;
  open.push(checkpoint);
  budget.depth = depth;
  budget.checkpointDepth = depth + CALLS_BETWEEN_CHECKPOINTS;
  const outcome = outcomeOf(() =>
    budget.journal!.once(routine, () => invoke(new Frame(routine, evaluation, slots.slice())))
  );
  open.pop();
  return outcome;
}

function runToEnd(first: Checkpoint, budget: Budget, invoke: Invoke): Outcome {
  const journal = budget.journal!;
  const unfinished = [first];
  const open: Checkpoint[] = [];
  openCheckpoints.set(journal, open);
  try {
    while (true) {
      try {
        const outcome = run(unfinished.at(-1)!, open, budget, invoke);
        unfinished.pop();
        if (unfinished.length === 0) return outcome;
      } catch (error) {
        if (!isStackOverflow(error) || open.length < 2) throw error;
        // The middle one leaves its callers room for their other calls.
        unfinished.push(open[open.length >> 1]);
        open.length = 0;
        budget.journal = journal;
      }
      journal.rewind(unfinished.at(-1)!.position);
    }
  } finally {
    openCheckpoints.delete(journal);
  }
}

/** The steps of a call, taken by one loop that also takes those of the calls inside it. */
export function pullFromHeap(steps: Iterator<void>, content: Content): Iterable<void> {
  checkDepth(currentBudget().depth);
  const calls = senders.get(content);
  if (calls === undefined) return takeSteps([steps], content);
  calls.push(steps);
  // The caller pauses, and is not resumed until this call is done.
  return [undefined];
}

function* takeSteps(calls: Iterator<void>[], content: Content): Iterable<void> {
  senders.set(content, calls);
  for (let count = 1; count > 0; count = calls.length) {
    if (calls[count - 1].next().done) calls.pop();
    else if (calls.length === count) yield;
  }
  senders.delete(content);
}

function checkDepth(depth: number): void {
  if (depth >= DEEPEST) throw new LimitError("Function calls nest too deep", "depth", DEEPEST);
}
