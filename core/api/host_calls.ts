/**
 * Calls out to the user's code. Closures cannot wait, so an asynchronous evaluation unwinds when a call returns a
 * promise, awaits it, and starts again, with the calls made so far answered from a record. Each is made only once.
 * @module
 */
import { type Budget, currentBudget, spend } from "../values/budget.ts";
import { XylemError } from "../values/error.ts";
import { NS } from "../values/qname.ts";
import { describeJs } from "./misuse.ts";

type Outcome = { readonly value: unknown } | { readonly thrown: unknown };

const STEPS_OF_A_CALL = 1;

/** Unwinds an evaluation. It is not a `XylemError`, so no query can catch it. */
class Suspension {
  constructor(readonly promise: PromiseLike<unknown>) {}
}

/** The calls of one asynchronous evaluation, in order. */
class CallRecord {
  readonly outcomes: Outcome[] = [];
  next = 0;
}

/** An evaluation is known here by its budget. */
const records = new WeakMap<Budget, CallRecord>();

/** Runs `attempt` until it has waited for all that it needs. Each attempt passes its new budget to `begin`. */
export async function awaitingHost<Result>(attempt: (begin: (budget: Budget) => void) => Result): Promise<Result> {
  const record = new CallRecord();
  while (true) {
    let current: Budget | undefined;
    record.next = 0;
    try {
      return attempt((budget) => records.set(current = budget, record));
    } catch (thrown) {
      if (!(thrown instanceof Suspension)) throw thrown;
      record.outcomes.push(
        await Promise.resolve(thrown.promise).then((value) => ({ value }), (error) => ({ thrown: error })),
      );
    } finally {
      if (current !== undefined) records.delete(current);
    }
  }
}

/** The result of the user's code, which `subject` names. What it throws becomes the cause of an error with `code`. */
export function callHost(subject: string, call: () => unknown, code?: string): unknown {
  const outcome = outcomeOf(subject, call);
  // The host may have caught the error of a nested evaluation that used up the steps.
  spend(STEPS_OF_A_CALL);
  if ("value" in outcome) return outcome.value;
  const { thrown } = outcome;
  if (thrown instanceof XylemError) throw thrown;
  const description = `${subject} threw: ${thrown instanceof Error ? thrown.message : describeJs(thrown)}`;
  throw new XylemError(code ?? "XYLM0003", description, {
    cause: thrown,
    namespace: code === undefined ? NS.xylem : NS.err,
  });
}

function outcomeOf(subject: string, call: () => unknown): Outcome {
  const budget = currentBudget();
  const record = records.get(budget);
  if (record !== undefined && record.next < record.outcomes.length) return record.outcomes[record.next++];
  // What the user's code calls back is not run again, so it has no place in the record.
  if (record !== undefined) records.delete(budget);
  let outcome: Outcome;
  const { isInHost } = budget;
  budget.isInHost = true;
  try {
    outcome = { value: call() };
  } catch (thrown) {
    outcome = { thrown };
  }
  budget.isInHost = isInHost;
  if (record !== undefined) records.set(budget, record);
  if ("value" in outcome && isPromise(outcome.value)) {
    if (record !== undefined) throw new Suspension(outcome.value);
    // Nobody will await it, and its failure must not end the process.
    outcome.value.then(undefined, () => {});
    throw new XylemError("XYLM0004", `${subject} returned a promise`, {
      namespace: NS.xylem,
      hint: "Use evaluateAsync().",
    });
  }
  if (record !== undefined) record.next = record.outcomes.push(outcome);
  return outcome;
}

function isPromise(value: unknown): value is PromiseLike<unknown> {
  return typeof value === "object" && typeof (value as PromiseLike<unknown> | null)?.then === "function";
}
