/**
 * The limits of the running evaluation. Evaluation is synchronous, so there is one current budget, and code at any
 * depth can charge it without being handed a context.
 * @module
 */
import { XylemError } from "./error.ts";
import { MemoryMeter } from "./memory_meter.ts";
import type { Span } from "./source.ts";
import type { Task } from "./task.ts";

/**
 * Bounds on one evaluation. Passing one raises `XPDY0130`. The defaults of `items`, `bytes` and `memory` grow with the
 * documents and texts that the evaluation is given. A limit that is set never does.
 */
export interface Limits {
  /** Work done: about one step for each item, node or call, and for each 16 characters. Default: no limit. */
  readonly steps?: number;
  /** Nesting of function calls. Tail calls do not nest. Default: 3,000. */
  readonly depth?: number;
  /** Length of a sequence, array or map that is held in memory or is the result. Default: 5,000,000. */
  readonly items?: number;
  /** Size of one string, integer or tree. Default: 32,000,000. */
  readonly bytes?: number;
  /** Estimated size of all the values that are held at one time. Default: 500,000,000. */
  readonly memory?: number;
}

export const DEFAULT_LIMITS: Required<Limits> = {
  steps: Infinity,
  depth: 3000,
  items: 5_000_000,
  bytes: 32_000_000,
  memory: 500_000_000,
};

/** What each whole megabyte of input adds to the defaults: enough to select all its nodes, and to copy or print it. */
const GROWTH = { items: 125_000, bytes: 4_000_000, memory: 4_000_000 };
const MEGABYTE = 1_000_000;

/** A closure takes about 130 bytes of the stack, so calls take about a third of the usual megabyte. */
const DIRECT_STACK_ROOM = 2400;

/** A limit was passed. `try`/`catch` in a query does not catch it. */
export class LimitError extends XylemError {
  /** A bound that no option raises has a hint in place of a name and a value. */
  constructor(what: string, limit: string | { readonly hint: string }, value?: number, cause?: unknown) {
    const isNamed = typeof limit === "string";
    super("XPDY0130", isNamed ? `${what}: the limit "${limit}" is ${value}` : what, isNamed ? { cause } : limit);
  }
}

/** More than one step can allocate, so that the first measurement comes in time. */
const MOST_BYTES_PER_STEP = 512;

let budgetsMade = 0;

/** What one evaluation, with those nested in it, has left. */
export class Budget {
  readonly id: number = ++budgetsMade;
  limits: Required<Limits>;
  /** The steps until the next {@link checkpoint}. */
  countdown = 0;
  depth = 0;
  /** Whether the host's code is running, so that any evaluation that begins is a part of this one. */
  isInHost = false;
  /** Whether the code that runs takes every node to be untyped, and so must be given no other. */
  refusesTypes = false;
  /** The variables of the call at each depth. */
  readonly frames: unknown[] = [];
  /** What is being built and is in no variable yet. */
  readonly held: unknown[] = [];
  #kept: unknown[] | undefined;
  readonly #given: Limits | undefined;
  #inputSize = 0;
  #allowed: number;
  /** The steps spent, counting the whole of the present countdown. */
  #issued = 0;
  #measuredAt = 0;
  #size = 0;
  /** How many more closures may nest. Once that is used up, calls go on from the heap. */
  stackRoom: number = DIRECT_STACK_ROOM;
  /** Present while code runs that can be suspended. */
  task: Task | undefined = undefined;
  /** Takes the errors that the run recovers from. */
  warn: ((code: string, description: string, at?: Span) => void) | undefined = undefined;

  constructor(limits?: Limits) {
    this.#given = limits;
    this.limits = limits === undefined || limits === DEFAULT_LIMITS ? DEFAULT_LIMITS : withDefaults(limits, 0);
    this.#allowed = this.limits.steps;
    this.#issue(this.limits.memory / MOST_BYTES_PER_STEP);
  }

  get spent(): number {
    return this.#issued - this.countdown;
  }

  /** The steps that are left. */
  get steps(): number {
    return this.#allowed - this.spent;
  }

  /** Makes room for an input of this many bytes, which the host chose to give. */
  addInput(size: number): void {
    this.#inputSize += size;
    if (this.#inputSize < MEGABYTE) return;
    this.limits = withDefaults(this.#given ?? {}, Math.floor(this.#inputSize / MEGABYTE));
  }

  /** Counts a value towards the limit `memory` for the rest of the evaluation. */
  keep(value: unknown): void {
    (this.#kept ??= []).push(value);
  }

  /** Leaves no more than `steps`. */
  restrict(steps: number): void {
    if (steps >= this.steps) return;
    this.#allowed = this.spent + steps;
    this.#issue(this.countdown);
  }

  /** Ends a countdown of work: checks the steps and the memory, and judges how long it is safe not to look again. */
  checkpoint(): void {
    // What a step is expected to allocate, however little the steps before it did.
    const LEAST_BYTES_PER_STEP = 96;
    // A countdown aims this far past the limit on memory, or ever shorter ones would creep up to it.
    const OVERSHOOT = 1.125;
    const { spent, limits: { steps, memory } } = this;
    if (spent > this.#allowed) {
      const [what, limit] = this.#allowed < steps ? [" for what its caller has left", this.#allowed] : ["", steps];
      throw new LimitError(`Too much work${what}`, "steps", limit);
    }
    if (memory === Infinity) return this.#issue(Infinity);
    const meter = new MemoryMeter(this.id, spent, memory);
    this.frames.length = Math.min(this.frames.length, this.depth + 1);
    const size = meter.total([this.frames, this.held, this.#kept, this.task]);
    if (size > memory) throw new LimitError("Too much is held at one time", "memory", memory);
    const growth = Math.max(1.25 * (size - this.#size) / (spent - this.#measuredAt), LEAST_BYTES_PER_STEP);
    this.#measuredAt = spent;
    this.#size = size;
    // Measuring must stay a small part of the work, even close to the limit.
    this.#issue(Math.max((OVERSHOOT * memory - size) / growth, meter.visits / 8));
  }

  #issue(steps: number): void {
    // The engine does arithmetic up to this without boxing.
    const LONGEST_COUNTDOWN = 2 ** 29;
    const { spent } = this;
    this.countdown = Math.floor(Math.min(steps, this.#allowed - spent, LONGEST_COUNTDOWN)) | 0;
    this.#issued = spent + this.countdown;
  }
}

function withDefaults(limits: Limits, megabytes: number): Required<Limits> {
  return {
    steps: limits.steps ?? DEFAULT_LIMITS.steps,
    depth: limits.depth ?? DEFAULT_LIMITS.depth,
    items: limits.items ?? DEFAULT_LIMITS.items + megabytes * GROWTH.items,
    bytes: limits.bytes ?? DEFAULT_LIMITS.bytes + megabytes * GROWTH.bytes,
    memory: limits.memory ?? DEFAULT_LIMITS.memory + megabytes * GROWTH.memory,
  };
}

/** What the host asks for outside any evaluation is bounded only by the engine. */
const IDLE = new Budget({ items: Infinity, bytes: Infinity, memory: Infinity });
let current = IDLE;

export function currentBudget(): Budget {
  return current;
}

/** Makes `budget` the current one and returns the one before, which the caller must put back. */
export function switchBudget(budget: Budget): Budget {
  const previous = current;
  current = budget;
  return previous;
}

/** Does work under a budget. Work that a host function begins is also charged to the evaluation that called it. */
export function within<Result>(budget: Budget, work: () => Result): Result {
  const outer = switchBudget(budget);
  const { spent } = budget;
  const isNested = outer.isInHost && outer !== budget;
  try {
    if (isNested) {
      budget.restrict(outer.steps);
      budget.stackRoom = Math.min(budget.stackRoom, outer.stackRoom);
    }
    return work();
  } catch (error) {
    throw translateOverflow(error);
  } finally {
    current = outer;
    if (isNested) outer.countdown -= budget.spent - spent;
  }
}

/** The engine's own bounds on the stack, strings and arrays are limits like any other. */
function translateOverflow(error: unknown): unknown {
  const isOverflow = error instanceof RangeError || (error instanceof Error && error.name === "InternalError");
  if (!isOverflow) return error;
  return /stack|recursion/i.test(error.message)
    ? new LimitError("Calls or values nest too deep for the stack", "depth", current.limits.depth, error)
    : new LimitError(`A value is too large for the engine (${error.message})`, "bytes", current.limits.bytes, error);
}

/** Charges for work. Call it before the work is done, or as it goes. */
export function spend(steps: number): void {
  if ((current.countdown -= steps) < 0) current.checkpoint();
}

/** Whether what was thrown is an error that may be caught. A limit, or the interruption by a wait, may not. */
export function isOrdinaryError(error: unknown): error is XylemError {
  return error instanceof XylemError && !(error instanceof LimitError);
}

/** Drops an ordinary error, and charges what it cost to raise: its stack trace, and finding its line and column. */
export function forgive(error: unknown): undefined {
  if (!isOrdinaryError(error)) throw error;
  const { message, line = 0, column = 0 } = error;
  spend(500 + 8 * line + ((column + message.length) >> 3));
}

/** Call before holding a sequence, array or map of this length. */
export function checkItems(length: number): void {
  if (length > current.limits.items) throw new LimitError("A sequence is too long", "items", current.limits.items);
}

/** Call before making a string, an integer or a tree of this size. */
export function checkBytes(size: number): void {
  if (size > current.limits.bytes) throw new LimitError("A value is too large", "bytes", current.limits.bytes);
}

/** Call before making values that take about this much memory in all. */
export function checkMemory(size: number): void {
  if (size > current.limits.memory) {
    throw new LimitError("Too much is held at one time", "memory", current.limits.memory);
  }
}

/** Does some work, during which a value counts towards the limit `memory`. */
export function whileHeld<Held, Result>(value: Held, work: (value: Held) => Result): Result {
  const { held } = current;
  held.push(value);
  try {
    return work(value);
  } finally {
    held.pop();
  }
}

/** Lets `fill` add to a collection, which meanwhile counts towards the limit `memory`. */
export function filling<Collection>(collection: Collection, fill: (collection: Collection) => unknown): Collection {
  whileHeld(collection, fill);
  return collection;
}

/** Reports an error that the run recovers from, as XSLT 1.0 allows. */
export function recover(code: string, description: string, at?: Span): undefined {
  currentBudget().warn?.(code, description, at);
}
