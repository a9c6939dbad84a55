/**
 * Closures cannot wait. So an asynchronous evaluation unwinds when the host gives it a promise, awaits that, and
 * starts again from the top. Its journal makes each run follow the one before: whatever has an effect or an identity
 * is done once, and is read back from here in the later runs. Recursion that fills the stack is resumed in the same way.
 * @module
 */
import { fail } from "./error.ts";
import { NS } from "./qname.ts";

export type Outcome = { readonly value: unknown } | { readonly thrown: unknown };

/** Unwinds a run. It is not a `XylemError`, so no query can catch it. */
export class Suspension {
  constructor(readonly promise: PromiseLike<unknown>) {}
}

export class Journal {
  /** How often it has been rewound. */
  replays = 0;
  /** What the last promise gave, until the run is back at the call that returned it. */
  awaited: { readonly outcome: Outcome; readonly stepsLeft: number } | undefined;
  /** The values in the entries, for the limit `memory`. */
  readonly kept: unknown[] = [];
  /** An entry has no outcome while its work is unfinished. The entries that the work made so far follow it. */
  readonly #entries: { readonly site: unknown; outcome?: Outcome }[] = [];
  #next = 0;

  constructor(readonly canWait: boolean) {}

  get position(): number {
    return this.#next;
  }

  rewind(position: number): void {
    this.replays++;
    this.#next = position;
  }

  /** What `work` gave the first time. It is skipped afterwards, so it must leave nothing in its caller's frame. */
  once<Result>(site: unknown, work: () => Result): Result {
    const position = this.#next++;
    const entry = this.#entries[position] ??= { site, outcome: undefined };
    if (entry.site !== site) {
      fail("XYLM0004", "The evaluation took another course when it was resumed", { namespace: NS.xylem });
    }
    return (this.kept[position] = resultOf(entry.outcome ??= this.forgetting(() => outcomeOf(work)))) as Result;
  }

  /** For work whose result the evaluation keeps, so that a later run will not come this way. */
  forgetting<Result>(work: () => Result): Result {
    const start = this.#next;
    const result = work();
    this.#entries.length = this.kept.length = this.#next = start;
    return result;
  }
}

/** What only unwinds a run is not an outcome, and passes. */
export function outcomeOf(work: () => unknown): Outcome {
  try {
    return { value: work() };
  } catch (thrown) {
    if (thrown instanceof Suspension || isStackOverflow(thrown)) throw thrown;
    return { thrown };
  }
}

export function resultOf(outcome: Outcome): unknown {
  if ("thrown" in outcome) throw outcome.thrown;
  return outcome.value;
}

export function isStackOverflow(error: unknown): boolean {
  // No regular expression: compiling one needs the stack too.
  return error instanceof RangeError ? error.message.includes("stack") : (error as Error)?.name === "InternalError";
}
