/**
 * Calls out to the user's code, and waiting for it: see `core/base/journal.ts`.
 * @module
 */
import { type Budget, currentBudget, SHALLOW_DEPTH, spend } from "../base/budget.ts";
import { fail, XylemError } from "../base/error.ts";
import { Journal, type Outcome, Suspension } from "../base/journal.ts";
import { NS } from "../base/qname.ts";
import { describeJs } from "./misuse.ts";

/** Deep in a recursion, this much stack is claimed first: if it is to overflow, that must not be in the user's code. */
const HOST_STACK_WORDS = 8192;

/** Repeats `run`, which works under `budget`, until it has waited for all that it needs. */
export async function awaitingHost<Result>(budget: Budget, run: () => Result): Promise<Result> {
  const journal = new Journal(true);
  while (true) {
    let promise: PromiseLike<unknown>;
    budget.journal = journal;
    try {
      return run();
    } catch (thrown) {
      if (!(thrown instanceof Suspension)) throw thrown;
      promise = thrown.promise;
    } finally {
      budget.journal = undefined;
    }
    const outcome = await Promise.resolve(promise).then((value) => ({ value }), (thrown) => ({ thrown }));
    journal.awaited = { outcome, stepsLeft: budget.steps };
    journal.rewind(0);
    budget.renew();
  }
}

/** The result of the user's code, which `subject` names. What it throws becomes the cause of an error with `code`. */
export function callHost(subject: string, call: () => unknown, code?: string): unknown {
  return answerOf(enterHost(call), subject, code, "It must give its answer at once.");
}

/** Like {@link callHost}, but an asynchronous evaluation waits for a promise. The caller must keep the result. */
export function awaitHost(subject: string, call: () => unknown, code?: string): unknown {
  const budget = currentBudget();
  const { journal } = budget;
  const outcome = journal?.awaited?.outcome ?? enterHost(call);
  if (journal?.awaited !== undefined) {
    budget.restrict(journal.awaited.stepsLeft);
    journal.awaited = undefined;
  } else if (journal?.canWait && "value" in outcome && isPromise(outcome.value)) throw new Suspension(outcome.value);
  return answerOf(outcome, subject, code, "Use evaluateAsync(), or for a stylesheet transformAsync().");
}

/** The user's code is not run again, so what it calls back can neither wait nor have a place in the journal. */
function enterHost(call: () => unknown): Outcome {
  const budget = currentBudget();
  const { journal, isInHost } = budget;
  if (budget.depth > SHALLOW_DEPTH) Reflect.apply(Function.prototype, undefined, new Array(HOST_STACK_WORDS));
  budget.journal = undefined;
  budget.isInHost = true;
  try {
    return { value: call() };
  } catch (thrown) {
    return { thrown };
  } finally {
    budget.journal = journal;
    budget.isInHost = isInHost;
  }
}

function answerOf(outcome: Outcome, subject: string, code: string | undefined, hintForPromise: string): unknown {
  // The host may have caught the error of a nested evaluation that used up the steps.
  spend(1);
  if ("value" in outcome) {
    if (!isPromise(outcome.value)) return outcome.value;
    // Nobody will await it, and its failure must not end the process.
    outcome.value.then(undefined, () => {});
    fail("XYLM0004", `${subject} returned a promise`, { namespace: NS.xylem, hint: hintForPromise });
  }
  const { thrown } = outcome;
  if (thrown instanceof XylemError) throw thrown;
  return fail(
    code ?? "XYLM0003",
    `${subject} threw: ${thrown instanceof Error ? thrown.message : describeJs(thrown)}`,
    {
      cause: thrown,
      namespace: code === undefined ? NS.xylem : NS.err,
    },
  );
}

function isPromise(value: unknown): value is PromiseLike<unknown> {
  return typeof value === "object" && typeof (value as PromiseLike<unknown> | null)?.then === "function";
}
