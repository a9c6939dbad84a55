/**
 * Waiting inside code that cannot be suspended, such as the XML reader or the choice of a template rule. Such code
 * runs under {@link retry}, and is started again after a wait. So it must be small, and do nothing that shows except
 * through {@link settle}, which does each piece of work once and gives later attempts the same result.
 * @module
 */
import { currentBudget, spend } from "./budget.ts";
import { completed, resultOf, withOutcome } from "./suspension.ts";
import { type Outcome, type Resumable, SUSPENDED } from "./task.ts";

/** What the attempts at one piece of work have settled so far. */
export interface Attempt {
  readonly outcomes: Outcome[];
  /** How many of them the present attempt has had. */
  position: number;
}

/** Ends an attempt. It is no `XylemError`, so no query can catch it. */
class Interruption {
  /** `isRecorded` says whether the outcome of what was suspended is for {@link settle}. */
  constructor(readonly isRecorded: boolean) {}
}

const [IN_SETTLE, IN_CACHED_WORK] = [new Interruption(true), new Interruption(false)];

/** Does `work`, and after each wait that interrupts it, does it again. */
export function retry<Result>(work: () => Resumable<Result>, outcomes: Outcome[] = []): Resumable<Result> {
  const { task } = currentBudget();
  if (task === undefined) return work();
  const outer = task.attempt;
  task.attempt = { outcomes, position: 0 };
  let interruption: Interruption;
  try {
    return work();
  } catch (thrown) {
    if (!(thrown instanceof Interruption)) throw thrown;
    interruption = thrown;
  } finally {
    task.attempt = outer;
  }
  return withOutcome(() => SUSPENDED, (outcome) => {
    if (interruption.isRecorded) outcomes.push(outcome);
    else resultOf(outcome);
    return retry(work, outcomes);
  });
}

/** The result of work that may be suspended. Every attempt must settle the same things in the same order. */
export function settle<Result>(work: () => Resumable<Result>): Result {
  const { task } = currentBudget();
  const attempt = task?.attempt;
  if (attempt === undefined) return completed(work());
  const { outcomes } = attempt;
  if (attempt.position === outcomes.length) {
    let value: Resumable<Result>;
    task!.attempt = undefined;
    try {
      value = work();
    } catch (thrown) {
      outcomes[attempt.position++] = { thrown };
      throw thrown;
    } finally {
      task!.attempt = attempt;
    }
    if (value === SUSPENDED) throw IN_SETTLE;
    outcomes.push({ value });
  } else spend(1);
  return resultOf(outcomes[attempt.position++]) as Result;
}

/** Like {@link settle}, for work that keeps its own outcome, where a later attempt will find it. */
export function finish(work: Resumable<unknown>): void {
  if (work === SUSPENDED) throw IN_CACHED_WORK;
}
