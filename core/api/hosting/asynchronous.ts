/**
 * Runs that wait for the host.
 * @module
 */
import { Budget, type Limits, within } from "../../base/budget.ts";
import { retry } from "../../base/retry.ts";
import { andThen, resultOf, withOutcome } from "../../base/suspension.ts";
import { type Resumable, SUSPENDED, Task } from "../../base/task.ts";
import { awaitBacklog } from "./host_calls.ts";
import { misuse } from "../misuse.ts";

/** Does some work of an evaluation under its limits, and gives any error its public form. */
export type RunStep = <Result>(work: () => Result) => Result;

/** What every asynchronous method takes. */
export interface AsyncOptions {
  /** Ends the run with the signal's reason, while it waits or when it next calls the host. */
  readonly signal?: AbortSignal;
}

/** A task for work that may wait. It ends only once the host is done with all that it was told. */
export function waitingTask(
  work: () => Resumable<unknown>,
  execution: Task["execution"],
  signal: AbortSignal | undefined,
): Task {
  if (signal !== undefined && typeof signal?.throwIfAborted !== "function") {
    misuse("The option signal", "an AbortSignal", signal);
  }
  const run = (): Resumable<unknown> =>
    withOutcome(work, (outcome) => andThen(awaitBacklog(), () => resultOf(outcome)));
  return new Task(run, execution, true, signal);
}

/** Does the work, which begins during this call, and waits wherever it has to. */
export async function runAsync<Result>(
  step: RunStep,
  work: () => Resumable<Result>,
  signal: AbortSignal | undefined,
): Promise<Result> {
  const task = step(() => waitingTask(work, "resumable", signal));
  while (true) {
    const result = step(() => task.advance());
    if (result !== SUSPENDED) return result as Result;
    await task.waiting;
  }
}

/** Compiles, and compiles again after each wait for a file, with the files that have come so far. */
export function compileWaiting<Result>(
  compile: () => Result,
  signal: AbortSignal | undefined,
  limits?: Limits,
): Promise<Result> {
  const budget = new Budget(limits);
  return runAsync((work) => within(budget, work), () => retry(compile), signal);
}
