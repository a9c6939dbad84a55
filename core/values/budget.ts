/**
 * The limits of the running evaluation. Evaluation is synchronous, so there is one current budget, and code at any
 * depth can charge it without being handed a context.
 * @module
 */
import { XylemError } from "./error.ts";

/** Bounds on one evaluation. Passing one raises `XPDY0130`. */
export interface Limits {
  /** Work done: about one step for each item, node or call, and for each 16 characters. Default: no limit. */
  readonly steps?: number;
  /** Nesting of function calls. Tail calls do not nest. */
  readonly depth?: number;
  /** Length of a sequence, array or map that is held in memory. */
  readonly items?: number;
  /** Size of a string, an integer or a constructed tree. */
  readonly bytes?: number;
}

export const DEFAULT_LIMITS: Required<Limits> = { steps: Infinity, depth: 2000, items: 20_000_000, bytes: 2 ** 28 };

/** A limit was passed. `try`/`catch` in a query does not catch it. */
export class LimitError extends XylemError {
  constructor(what: string, limit: string, value: number) {
    super("XPDY0130", `${what}: the limit "${limit}" is ${value}`);
  }
}

/** What one evaluation, with those nested in it, has left. */
export class Budget {
  readonly limits: Required<Limits>;
  steps: number;
  depth = 0;

  constructor(limits?: Limits) {
    this.limits = limits === undefined ? DEFAULT_LIMITS : {
      steps: limits.steps ?? DEFAULT_LIMITS.steps,
      depth: limits.depth ?? DEFAULT_LIMITS.depth,
      items: limits.items ?? DEFAULT_LIMITS.items,
      bytes: limits.bytes ?? DEFAULT_LIMITS.bytes,
    };
    this.steps = this.limits.steps;
  }
}

let current = new Budget();

export function currentBudget(): Budget {
  return current;
}

/** Makes `budget` the current one and returns the one before, which the caller must put back. */
export function switchBudget(budget: Budget): Budget {
  const previous = current;
  current = budget;
  return previous;
}

/** Charges for work. Call it before the work is done, or as it goes. */
export function spend(steps: number): void {
  if ((current.steps -= steps) < 0) throw new LimitError("Too much work", "steps", current.limits.steps);
}

/** Call before holding a sequence, array or map of this length. */
export function checkItems(length: number): void {
  if (length > current.limits.items) throw new LimitError("A sequence is too long", "items", current.limits.items);
}

/** Call before making a string, an integer or a tree of this size. */
export function checkBytes(size: number): void {
  if (size > current.limits.bytes) throw new LimitError("A value is too large", "bytes", current.limits.bytes);
}
