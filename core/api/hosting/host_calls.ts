/**
 * Calls out to the user's code, and waiting for it.
 * @module
 */
import { currentBudget, spend } from "../../base/budget.ts";
import { fail, XylemError } from "../../base/error.ts";
import { andThen, withOutcome } from "../../base/suspension.ts";
import { type Outcome, type Resumable, SUSPENDED } from "../../base/task.ts";
import { describeJs } from "../misuse.ts";

const ASYNC_HINT = "Use the asynchronous form, such as evaluateAsync(), transformAsync() or compileAsync().";

/** The result of the user's code, which `subject` names. What it throws becomes the cause of an error with `code`. */
export function callHost(subject: string, call: () => unknown, code?: string): unknown {
  return answerOf(enterHost(call), subject, code, "It must give its answer synchronously.");
}

/** Like {@link callHost}, but an asynchronous evaluation waits for a promise. */
export function awaitHost(subject: string, call: () => unknown, code?: string): Resumable<unknown> {
  const { task } = currentBudget();
  if (!task?.canWait) return answerOf(enterHost(call), subject, code, ASYNC_HINT);
  if (task.backlog !== undefined) return andThen(awaitBacklog(), () => awaitHost(subject, call, code));
  task.signal?.throwIfAborted();
  const outcome = enterHost(call);
  if ("thrown" in outcome || !isPromise(outcome.value)) return answerOf(outcome, subject, code, ASYNC_HINT);
  task.waitFor(outcome.value);
  return withOutcome(() => SUSPENDED, (awaited) => answerOf(awaited, subject, code, ASYNC_HINT));
}

/** Like {@link awaitHost}, for code whose result is not used. */
export function informHost(subject: string, call: () => unknown): Resumable<void> {
  return andThen(awaitHost(subject, call), () => {});
}

/**
 * Like {@link informHost}, from a place that cannot be suspended. The evaluation goes on, but it calls the host again,
 * or ends, only once this call is done.
 */
export function notifyHost(subject: string, call: () => unknown): void {
  const { task } = currentBudget();
  if (!task?.canWait) return void awaitHost(subject, call);
  const outcome = task.backlog === undefined ? enterHost(call) : { value: task.backlog.then(call) };
  if ("thrown" in outcome || !isPromise(outcome.value)) return void answerOf(outcome, subject, undefined, ASYNC_HINT);
  task.backlog = Promise.resolve(outcome.value).catch((thrown) => hostFailure(thrown, subject, undefined));
  // The failure is reported when the backlog is awaited, which may be much later.
  task.backlog.catch(() => {});
}

/** Waits until the host is done with all that {@link notifyHost} has told it. */
export function awaitBacklog(): Resumable<unknown> {
  const { task } = currentBudget();
  if (task?.backlog === undefined) return undefined;
  task.waitFor(task.backlog);
  task.backlog = undefined;
  return SUSPENDED;
}

/** The user's code cannot be suspended, so what it calls back runs outside any task. */
function enterHost(call: () => unknown): Outcome {
  const budget = currentBudget();
  const { task, isInHost } = budget;
  budget.task = undefined;
  budget.isInHost = true;
  try {
    return { value: call() };
  } catch (thrown) {
    return { thrown };
  } finally {
    budget.task = task;
    budget.isInHost = isInHost;
  }
}

function answerOf(outcome: Outcome, subject: string, code: string | undefined, hintForPromise: string): unknown {
  // The host may have caught the error of a nested evaluation that used up the steps.
  spend(1);
  if ("thrown" in outcome) return hostFailure(outcome.thrown, subject, code);
  if (!isPromise(outcome.value)) return outcome.value;
  // Nobody will await it, and its failure must not end the process.
  outcome.value.then(undefined, () => {});
  return fail("XYLM0004", `${subject} returned a promise`, { hint: hintForPromise });
}

function hostFailure(thrown: unknown, subject: string, code: string | undefined): never {
  if (thrown instanceof XylemError) throw thrown;
  const description = `${subject} threw: ${thrown instanceof Error ? thrown.message : describeJs(thrown)}`;
  return fail(code ?? "XYLM0003", description, { cause: thrown });
}

export function isPromise(value: unknown): value is PromiseLike<unknown> {
  return typeof value === "object" && typeof (value as PromiseLike<unknown> | null)?.then === "function";
}
