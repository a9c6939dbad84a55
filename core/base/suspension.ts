/**
 * Suspending an evaluation, to wait for the host, to let a reader catch up, or to empty the stack.
 *
 * Code that cannot go on returns {@link SUSPENDED}. Each caller that gets that says what it has left to do, with
 * {@link later} or one of its kin, and returns it in turn; a caller with nothing left just returns it. The `Task` at
 * the bottom then holds the rest of the computation on the heap, and nothing that has been done is done again.
 *
 * ```ts ignore
 * const run = (frame: Frame, from: number): Resumable<void> => {
 *   for (let i = from; i < parts.length; i++) if (parts[i](frame) === SUSPENDED) return later(run, frame, i + 1);
 * };
 * ```
 *
 * State is handed over as arguments, because a closure over it would cost an allocation whenever the loop runs.
 * @module
 */
import { checkItems, currentBudget, spend, whileHeld } from "./budget.ts";
import { locate } from "./error.ts";
import type { Span } from "./source.ts";
import { type Continuation, type Outcome, type Resumable, SUSPENDED } from "./task.ts";

type Suspended = typeof SUSPENDED;

function leave(onValue: Continuation["onValue"], onError: Continuation["onError"], state: unknown[]): Suspended {
  const { task, depth } = currentBudget();
  task!.unwound.push({ onValue, onError, state, depth });
  return SUSPENDED;
}

function ignoringValue(_value: unknown, next: (...state: unknown[]) => unknown, ...state: unknown[]): unknown {
  return next(...state);
}

/** Once the suspended work is done, calls `next`. */
export function later<State extends unknown[]>(next: (...state: State) => unknown, ...state: State): Suspended {
  return leave(ignoringValue, undefined, [next, ...state]);
}

/** Once the suspended work is done, calls `next` with its result. */
export function laterWith<Input, State extends unknown[]>(
  next: (input: Input, ...state: State) => unknown,
  ...state: State
): Suspended {
  return leave(next as unknown as Continuation["onValue"], undefined, state);
}

/** If the suspended work fails, calls `recover` with the error. */
export function onFailure<State extends unknown[]>(
  recover: (error: unknown, ...state: State) => unknown,
  ...state: State
): Suspended {
  return leave(undefined, recover as unknown as Continuation["onError"], state);
}

/** Gives `at` as its place to any error of the suspended work that has none. */
export function locateLater(at: Span): Suspended {
  return onFailure((error) => {
    throw locate(error, at);
  });
}

/** `next` of a result: now if it is there, or else once it is. */
export function andThen<Input, Result>(
  input: Resumable<Input>,
  next: (input: Input) => Resumable<Result>,
): Resumable<Result> {
  return input === SUSPENDED ? laterWith(next) : next(input);
}

/** `try { work() } catch { recover() }` */
export function catching<Result>(
  work: () => Resumable<Result>,
  recover: (error: unknown) => Resumable<Result>,
): Resumable<Result> {
  try {
    const result = work();
    return result === SUSPENDED ? onFailure(recover) : result;
  } catch (error) {
    return recover(error);
  }
}

/** `try { work() } finally { cleanUp() }` */
export function withCleanUp<Result>(work: () => Resumable<Result>, cleanUp: () => unknown): Resumable<Result> {
  const rethrow = (error: unknown): never => {
    cleanUp();
    throw error;
  };
  return andThen(catching(work, rethrow), (result) => (cleanUp(), result));
}

/** Calls `start` for each index below `count`, and `take` with each result. */
export function repeat<Result>(
  count: number,
  start: (index: number) => Resumable<Result>,
  take?: (result: Result, index: number) => unknown,
  from: number = 0,
): Resumable<void> {
  for (let i = from; i < count; i++) {
    const result = start(i);
    if (result === SUSPENDED) return laterWith(resumeRepeat<Result>, count, start, take, i);
    take?.(result, i);
  }
}

function resumeRepeat<Result>(
  result: Result,
  count: number,
  start: (index: number) => Resumable<Result>,
  take: ((result: Result, index: number) => unknown) | undefined,
  index: number,
): Resumable<void> {
  take?.(result, index);
  return repeat(count, start, take, index + 1);
}

/** The result of `start` for each index below `count`. */
export function gather<Result>(count: number, start: (index: number) => Resumable<Result>): Resumable<Result[]> {
  checkItems(count);
  return fillResumably<Result[]>([], (results) => repeat(count, start, (result) => (spend(1), results.push(result))));
}

/** Lets `fill` add to a collection, which meanwhile counts towards the limit `memory`. */
export function fillResumably<Collection>(
  collection: Collection,
  fill: (collection: Collection) => Resumable<unknown>,
): Resumable<Collection> {
  return whileHeld(collection, fill) === SUSPENDED ? later(itself, collection) : collection;
}

function itself<Value>(value: Value): Value {
  return value;
}

/** Hands control back to the reader of a paced evaluation. */
export function pause(): Suspended {
  currentBudget().task!.isPausing = true;
  return SUSPENDED;
}

/** The result of work that was not under a task, and so cannot have been suspended. */
export function completed<Result>(result: Resumable<Result>): Result {
  if (result === SUSPENDED) throw new Error("An evaluation was suspended where nothing can resume it");
  return result;
}

/** Calls `next` with how the work ended. */
export function withOutcome<Result>(
  work: () => unknown,
  next: (outcome: Outcome) => Resumable<Result>,
): Resumable<Result> {
  let value: unknown;
  try {
    value = work();
  } catch (thrown) {
    return next({ thrown });
  }
  return value === SUSPENDED ? leave((value) => next({ value }), (thrown) => next({ thrown }), []) : next({ value });
}

export function resultOf(outcome: Outcome): unknown {
  if ("thrown" in outcome) throw outcome.thrown;
  return outcome.value;
}
