/**
 * The driver of an evaluation that can be suspended: see `suspension.ts`.
 * @module
 */
import { type Budget, currentBudget } from "./budget.ts";
import type { MemoryMeter } from "./memory_meter.ts";
import type { Attempt } from "./retry.ts";

/** What code returns, in the place of its result, when it cannot go on yet. */
export const SUSPENDED: unique symbol = Symbol("suspended");

/** The result of code that may be suspended. */
export type Resumable<Result> = Result | typeof SUSPENDED;

/** How some work ended. */
export type Outcome = { readonly value: unknown } | { readonly thrown: unknown };

type Handler = (input: never, ...state: never[]) => unknown;

/** What one level of a suspended computation has left to do. Without a handler, a value or an error passes it. */
export interface Continuation {
  readonly onValue: Handler | undefined;
  readonly onError: Handler | undefined;
  /** The further arguments of the handlers. They count towards the limit `memory`. */
  readonly state: readonly unknown[];
  /** How many calls were open around it. */
  readonly depth: number;
}

/**
 * Whether code can be suspended. It cannot be where it is `direct`, which is how a synchronous evaluation runs until
 * its calls nest deeply. Where it is `paced`, it also pauses whenever its reader has enough.
 */
export type Execution = "direct" | "resumable" | "paced";

export class Task {
  /** What the levels that are now returning {@link SUSPENDED} have left, innermost first. */
  readonly unwound: Continuation[] = [];
  /** The record of the innermost `retry`, while its work runs. */
  attempt: Attempt | undefined;
  /** Set while the task waits for the host. It is fulfilled, never rejected, when the task can advance. */
  waiting: Promise<void> | undefined;
  /** Notifications that the host is still working on. They are awaited before it is called again, and at the end. */
  backlog: Promise<unknown> | undefined;
  isPausing = false;
  /** Outermost first. */
  readonly #remaining: Continuation[];
  #input: Outcome = { value: undefined };

  /** With `canWait`, the host may return promises, and `signal` ends the task. */
  constructor(
    start: () => unknown,
    readonly execution: Exclude<Execution, "direct">,
    readonly canWait: boolean = false,
    readonly signal?: AbortSignal,
  ) {
    this.#remaining = [{ onValue: start, onError: undefined, state: [], depth: currentBudget().depth }];
  }

  /** Goes on until the work ends, waits or pauses. Each continuation starts from the bottom of the stack. */
  advance(): Resumable<unknown> {
    // What the calls since the last suspension may take of the stack, in the units of `Budget.stackRoom`.
    const TASK_STACK_ROOM = 600;
    this.signal?.throwIfAborted();
    const budget = currentBudget();
    const { task, depth, stackRoom } = budget;
    budget.task = this;
    budget.stackRoom = TASK_STACK_ROOM;
    try {
      return this.#resume(budget);
    } finally {
      budget.task = task;
      budget.depth = depth;
      budget.stackRoom = stackRoom;
    }
  }

  #resume(budget: Budget): Resumable<unknown> {
    const remaining = this.#remaining;
    let failed = "thrown" in this.#input;
    let input = "thrown" in this.#input ? this.#input.thrown : this.#input.value;
    this.#input = NOTHING;
    while (remaining.length > 0) {
      const { onValue, onError, state, depth } = remaining.pop()!;
      const handler = (failed ? onError : onValue) as ((...args: unknown[]) => unknown) | undefined;
      if (handler === undefined) continue;
      budget.depth = depth;
      try {
        input = handler(input, ...state);
        failed = false;
      } catch (error) {
        [input, failed] = [error, true];
      }
      if (input !== SUSPENDED) continue;
      while (this.unwound.length > 0) remaining.push(this.unwound.pop()!);
      input = undefined;
      if (!this.isPausing && this.waiting === undefined) continue;
      this.isPausing = false;
      return SUSPENDED;
    }
    if (failed) throw input;
    return input;
  }

  /** The next continuation will get what the promise gives. */
  waitFor(promise: PromiseLike<unknown>): void {
    const { signal } = this;
    this.waiting = new Promise((resolve) => {
      const resume = (outcome: Outcome): void => {
        signal?.removeEventListener("abort", abort);
        this.#input = outcome;
        this.waiting = undefined;
        resolve();
      };
      const abort = (): void => resume(NOTHING);
      signal?.addEventListener("abort", abort);
      Promise.resolve(promise).then((value) => resume({ value }), (thrown) => resume({ thrown }));
      if (signal?.aborted) queueMicrotask(abort);
    });
  }

  measure(meter: MemoryMeter): number {
    for (const { state } of this.#remaining) meter.add(state);
    return 128 * this.#remaining.length;
  }
}

const NOTHING: Outcome = { value: undefined };
