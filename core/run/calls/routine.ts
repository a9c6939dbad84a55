/** Compiled bodies. `invoke.ts` calls them.
 * @module
 */
import { currentBudget } from "../../base/budget.ts";
import { getOrCreate } from "../../base/lru.ts";
import type { Execution, Resumable } from "../../base/task.ts";
import { checkDeclaration } from "../../compile/check/type_check.ts";
import type { UserFunction } from "../../expr/declarations.ts";
import type { Expr, ExprOf, Variable } from "../../expr/expr.ts";
import { forEachOperand, LOOP, TAIL } from "../../expr/operands.ts";
import { CREATES_NODES, depends, MAY_WAIT } from "../../expr/properties.ts";
import type { Value } from "../../values/items.ts";
import { FOCUS_SLOTS, type Form, Frame, type Kinds, type ResumableCodes, type RunnableKind } from "../code.ts";
import { Compiler } from "../compiler.ts";
import type { Content } from "../construct/content.ts";
import type { Evaluation } from "../evaluation.ts";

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
  /** Whether its focus is never absent. */
  hasItem = false;
  readonly #prepare: () => Expr;
  #body: Expr | undefined;
  readonly #codes: { [E in Execution]?: Partial<ResumableCodes> } = {};
  /** The commonest closures, which are direct, kept apart for speed. */
  directValue: ResumableCodes["value"] = compileValue;
  directWrite: ResumableCodes["write"] = compileWrite;
  directBoolean: ResumableCodes["boolean"] = compileBoolean;
  #height = 0;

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

  /** How many closures may be on the stack between its call and a call that it makes. */
  get height(): number {
    // What lies on the stack between the closure of a call and that of the body.
    const CLOSURES_PER_CALL = 4;
    return this.#height ||= CLOSURES_PER_CALL + heightOf(this.body);
  }

  allocate(count: number = 1): number {
    return (this.size += count) - count;
  }

  newFrame(evaluation: Evaluation): Frame {
    return new Frame(this, evaluation, emptySlots(this.size));
  }

  /** The closure that suits the way in which the evaluation is running now. */
  code<F extends Form>(form: F): ResumableCodes[F] {
    const execution = currentBudget().task?.execution ?? "direct";
    return (this.#codes[execution] ??= {})[form] ??= this.#compile(form, execution);
  }

  #compile<F extends Form>(form: F, execution: Execution): ResumableCodes[F] {
    const hasTailCalls = this.isFunction && (form === "value" || form === "write");
    const tailCalls = hasTailCalls ? findTailCalls(this.body, form === "write") : NO_CALLS;
    let compiler = new Compiler({ routine: this, execution, tailCalls });
    this.variables.forEach((variable, slot) => compiler = compiler.bind(variable, slot));
    if (this.hasFocus) compiler = compiler.withFocus(this.variables.length, this.hasItem);
    return compiler.resumable(form, this.body);
  }
}

// These are not closures of each routine: V8 puts a function that is assigned to a field in its old space, with all
// that it sees.

function compileValue(frame: Frame): Resumable<Value> {
  return (frame.routine.directValue = frame.routine.code("value"))(frame);
}

function compileBoolean(frame: Frame): Resumable<boolean> {
  return (frame.routine.directBoolean = frame.routine.code("boolean"))(frame);
}

function compileWrite(frame: Frame, content: Content): Resumable<void> {
  return (frame.routine.directWrite = frame.routine.code("write"))(frame, content);
}

/** How deeply the closures around a call may nest. */
function heightOf(expr: Expr): number {
  let height = 0;
  forEachOperand(expr, (operand, usage) => {
    // The body of an inline function may run in this frame: see `compileFoldLeft`.
    if (depends(operand, MAY_WAIT) || operand.kind === "function" || operand.kind === "convert") {
      height = Math.max(height, heightOf(operand) + (usage & LOOP ? 4 : 0));
    }
  });
  return height + closuresOf(expr);
}

/** A function that calls back, such as `fold-left`, takes the most. */
function closuresOf(expr: Expr): number {
  if (expr.kind === "call" && expr.definition.kind === "native" && expr.definition.waits) return 16;
  return expr.kind === "if" || expr.kind === "let" || expr.kind === "sequence" || expr.kind === "element" ? 1 : 3;
}

/** A literal is allocated in line, and never has to change the form of its elements. */
function emptySlots(count: number): Value[] {
  const _ = undefined;
  if (count <= 4) return [_, _, _, _];
  if (count <= 8) return [_, _, _, _, _, _, _, _];
  if (count <= 16) return [_, _, _, _, _, _, _, _, _, _, _, _, _, _, _, _];
  if (count <= 32) {
    return [_, _, _, _, _, _, _, _, _, _, _, _, _, _, _, _, _, _, _, _, _, _, _, _, _, _, _, _, _, _, _, _];
  }
  while (MANY_SLOTS.length < count) MANY_SLOTS.push(_);
  return MANY_SLOTS.slice(0, count);
}

const MANY_SLOTS: Value[] = [];

const routines = new WeakMap<UserFunction, Routine>();

export function routineOf(definition: UserFunction, backEnd: BackEnd): Routine {
  const prepare = (): Expr => backEnd.prepare(definition);
  return getOrCreate(routines, definition, () => new Routine(backEnd, prepare, definition.variables, false, true));
}

/** Whether a call should send what it constructs straight on to its caller's content. */
export function writesThrough(call: ExprOf<"call">): boolean {
  const { definition } = call;
  if (definition.kind !== "user" || definition.memo) return false;
  checkDeclaration(definition);
  return depends(definition.body!, CREATES_NODES);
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
