/**
 * Compiled bodies, and calling them. A tail call does not call: it leaves a frame for the loop that called its body.
 * @module
 */
import { type Budget, currentBudget, LimitError, SHALLOW_DEPTH, spend } from "../../base/budget.ts";
import { locate } from "../../base/error.ts";
import type { UserFunction } from "../../expr/declarations.ts";
import type { Expr, ExprOf, Variable } from "../../expr/expr.ts";
import { forEachOperand, TAIL } from "../../expr/operands.ts";
import { CREATES_NODES, depends } from "../../expr/properties.ts";
import type { Value } from "../../values/items.ts";
import { convertValue } from "../../values/types/conversion.ts";
import { type Codes, FOCUS_SLOTS, type Form, Frame, type Kinds, type RunnableKind } from "../code.ts";
import { Compiler } from "../compiler.ts";
import type { Content } from "../construct/content.ts";
import type { Evaluation } from "../evaluation.ts";
import { invokeAtCheckpoint, pullFromHeap } from "./deep_calls.ts";

const NO_CALLS: ReadonlySet<Expr> = new Set();

/** What turns a body into closures. The kinds make routines themselves, so a routine is handed this. */
export interface BackEnd {
  readonly kinds: Kinds<RunnableKind>;
  /** The body of a user function, optimized and planned. */
  prepare(definition: UserFunction): Expr;
}

/** The body of a function, a global variable or a query. Each form is compiled when it is first wanted. */
export class Routine {
  /** How many slots its frames need. Its variables come first, then any focus. */
  size: number;
  readonly #prepare: () => Expr;
  #body: Expr | undefined;
  readonly #codes: Partial<Codes> = {};
  /** The commonest form, kept apart for speed. */
  value: Codes["value"] = compileAndRun;

  /** `body` gives the planned expression. It is not asked for until it has to run: much of a library never does. */
  constructor(
    readonly backEnd: BackEnd,
    body: () => Expr,
    readonly variables: readonly Variable[],
    readonly hasFocus: boolean,
    readonly isFunction: boolean,
  ) {
    this.#prepare = body;
    this.size = variables.length + (hasFocus ? FOCUS_SLOTS : 0);
  }

  get body(): Expr {
    return this.#body ??= this.#prepare();
  }

  allocate(count: number = 1): number {
    return (this.size += count) - count;
  }

  newFrame(evaluation: Evaluation): Frame {
    return new Frame(this, evaluation, emptySlots(this.size));
  }

  code<M extends Form>(form: M): Codes[M] {
    return this.#codes[form] ??= this.#compile(form);
  }

  #compile<M extends Form>(form: M): Codes[M] {
    let compiler = new Compiler(this, this.isFunction ? findTailCalls(this.body, form !== "value") : NO_CALLS);
    this.variables.forEach((variable, slot) => compiler = compiler.bind(variable, slot));
    if (this.hasFocus) compiler = compiler.withFocus(this.variables.length);
    return compiler[form](this.body) as Codes[M];
  }
}

/** Not a closure of each routine: V8 puts a function that is assigned to a field in its old space, with all it sees. */
function compileAndRun(frame: Frame): Value {
  return (frame.routine.value = frame.routine.code("value"))(frame);
}

/** A literal is allocated in line, and never has to change the form of its elements. */
function emptySlots(count: number): Value[] {
  const none = undefined;
  if (count <= 4) return [none, none, none, none];
  return count <= 10 ? [none, none, none, none, none, none, none, none, none, none] : new Array(count).fill(none);
}

const routines = new WeakMap<UserFunction, Routine>();

export function routineOf(definition: UserFunction, backEnd: BackEnd): Routine {
  let routine = routines.get(definition);
  if (routine === undefined) {
    routine = new Routine(backEnd, () => backEnd.prepare(definition), definition.variables, false, true);
    routines.set(definition, routine);
  }
  return routine;
}

/** Whether a call should send what it constructs straight on to its caller's content. */
export function writesThrough(call: ExprOf<"call">): boolean {
  return call.definition.kind === "user" && !call.definition.memo && depends(call.definition.body!, CREATES_NODES);
}

function findTailCalls(body: Expr, writing: boolean): ReadonlySet<Expr> {
  const calls = new Set<Expr>();
  const visit = (expr: Expr): void => {
    if (expr.kind === "call") {
      if (writing ? writesThrough(expr) : expr.definition.kind === "user" && !expr.definition.memo) calls.add(expr);
    } else if (expr.kind === "dynamicCall") {
      if (!writing) calls.add(expr);
    } else if (!writing || expr.kind !== "result") {
      forEachOperand(expr, (operand, usage) => usage & TAIL ? visit(operand) : undefined);
    }
  };
  visit(body);
  return calls;
}

/** Counts a call. An error leaves the count high; whoever catches the error puts it back. */
function enter(frame: Frame): Budget {
  const budget = currentBudget();
  if (++budget.depth > budget.limits.depth) {
    throw new LimitError("Function calls nest too deep", "depth", budget.limits.depth);
  }
  budget.frames[budget.depth] = frame.slots;
  spend(1);
  return budget;
}

/** Runs a frame whose arguments are in place, and the tail calls that follow from it. */
export function invoke(frame: Frame): Value {
  const { depth, checkpointDepth } = currentBudget();
  if (depth >= checkpointDepth) return invokeAtCheckpoint(frame, invoke);
  const budget = enter(frame);
  let value = frame.routine.value(frame);
  if (frame.next !== undefined) value = followTailCalls(frame);
  budget.depth--;
  return value;
}

function followTailCalls(frame: Frame): Value {
  // Each conversion is needed once, however often a cycle of calls passes it, so the set stays small.
  const waiting = new Set<ExprOf<"result">>();
  let value: Value;
  while (frame.next !== undefined) {
    if (frame.waiting !== undefined) {
      for (const conversion of frame.waiting.reverse()) {
        waiting.delete(conversion);
        waiting.add(conversion);
      }
    }
    frame = takeNext(frame);
    value = frame.routine.value(frame);
  }
  return waiting.size === 0 ? value : [...waiting].reduceRight(convertResult, value);
}

export function convertResult(value: Value, { type, purpose, at }: ExprOf<"result">): Value {
  try {
    return convertValue(value, type, purpose);
  } catch (error) {
    throw locate(error, at);
  }
}

/** Unlinks the frames, so that the first does not keep all the others alive. */
function takeNext(frame: Frame): Frame {
  const next = frame.next!;
  frame.next = undefined;
  const budget = currentBudget();
  budget.frames[budget.depth] = next.slots;
  spend(1);
  return next;
}

export function invokeWriting(frame: Frame, content: Content): void {
  if (currentBudget().depth >= SHALLOW_DEPTH) {
    for (const _pause of invokePulling(frame, content));
    return;
  }
  const budget = enter(frame);
  for (;; frame = takeNext(frame)) {
    frame.routine.code("write")(frame, content);
    if (frame.next === undefined) break;
  }
  budget.depth--;
}

export function invokePulling(frame: Frame, content: Content): Iterable<void> {
  const steps = pullCalls(frame, content);
  return currentBudget().depth < SHALLOW_DEPTH ? steps : pullFromHeap(steps, content);
}

function* pullCalls(frame: Frame, content: Content): IterableIterator<void> {
  const budget = enter(frame);
  for (;; frame = takeNext(frame)) {
    yield* frame.routine.code("pull")(frame, content);
    if (frame.next === undefined) break;
  }
  budget.depth--;
}
