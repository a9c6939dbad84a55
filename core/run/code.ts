/**
 * What expressions compile to: closures over a frame, in one form for each way in which a caller may want the result.
 * @module
 */
import { spend } from "../base/budget.ts";
import type { MemoryMeter } from "../base/memory_meter.ts";
import { laterWith } from "../base/suspension.ts";
import { type Resumable, SUSPENDED } from "../base/task.ts";
import type { Expr, ExprOf, Kind } from "../expr/expr.ts";
import type { Instruction } from "../expr/operands.ts";
import type { Item, Items, Value } from "../values/items.ts";
import type { Routine } from "./calls/routine.ts";
import type { Compiler } from "./compiler.ts";
import type { Content } from "./construct/content.ts";
import type { Evaluation } from "./evaluation.ts";

/**
 * One activation of a function or query. Every variable has a slot, and so has every focus, so a loop saves and
 * restores nothing, and a suspended evaluation has its state at hand.
 */
export class Frame {
  /** A tail call that the body has prepared and left for its caller to make. */
  next: Frame | undefined = undefined;
  /** The conversions that the value of that call has yet to undergo. */
  conversions: ExprOf<"result">[] | undefined = undefined;

  constructor(readonly routine: Routine, readonly evaluation: Evaluation, readonly slots: Value[]) {}

  measure(meter: MemoryMeter): number {
    meter.add(this.slots);
    return 56;
  }
}

/** A focus takes three slots in a row: the item, then these. */
export const FOCUS_POSITION = 1;
export const FOCUS_SIZE = 2;
export const FOCUS_SLOTS = 3;

/** Takes an item, and returns `true` if it wants no more. */
export type Visit = (item: Item) => Resumable<boolean | void>;

/** Returns whether the visitor stopped it. */
export function visitItems(items: Items, visit: Visit, from: number = 0): Resumable<boolean> {
  for (let i = from; i < items.length; i++) {
    spend(1);
    const stop = visit(items.at(i)!);
    if (stop === true) return true;
    if (stop === SUSPENDED) return unlessStopped(visitItems, items, visit, i + 1);
  }
  return false;
}

/** Once a suspended visit is done, calls `next`, unless the visit asked to stop. */
export function unlessStopped<State extends unknown[]>(
  next: (...state: State) => Resumable<boolean>,
  ...state: State
): typeof SUSPENDED {
  return laterWith((stop: unknown, ...state: State) => stop === true || next(...state), ...state);
}

/** The closure of each form that gives a result, where that is sure to be there on its return. */
export interface Codes {
  /** All the items. Where the static type allows one at most, it is that item or `undefined`. */
  value: (frame: Frame) => Value;
  /** The first item. */
  item: (frame: Frame) => Item | undefined;
  /** The effective boolean value. */
  boolean: (frame: Frame) => boolean;
}

/** The closure of every form, for a caller that can be suspended. */
export interface ResumableCodes {
  value: (frame: Frame) => Resumable<Value>;
  item: (frame: Frame) => Resumable<Item | undefined>;
  boolean: (frame: Frame) => Resumable<boolean>;
  /** Visits the items as they are computed, and returns whether the visitor stopped it. */
  each: (frame: Frame, visit: Visit) => Resumable<boolean>;
  /** Sends the items to a tree or a serializer, without building the nodes that it constructs. */
  write: (frame: Frame, content: Content) => Resumable<void>;
}

export type Form = keyof ResumableCodes;

/** How a kind compiles, in the forms that are natural to it. {@link Compiler} derives any that is absent or declines. */
export type Forms<E> = { readonly [F in Form]?: (expr: E, compiler: Compiler) => ResumableCodes[F] | undefined };

/** Binding leaves no names, and an instruction brings its forms with it. */
export type RunnableKind = Exclude<Kind, "variableName" | "functionName" | "namedCall" | "instruction">;

/** Some rows of the table of kinds. */
export type Kinds<K extends RunnableKind> = { readonly [Each in K]: Forms<ExprOf<Each>> };

/** An instruction with its own row of that table. */
export interface RunnableInstruction extends Instruction {
  readonly forms: Forms<ExprOf<"instruction">>;
}

/** The closure of any form, to one that only hands its arguments and its result on. */
export type AnyCode = (frame: Frame, argument?: unknown) => unknown;

const ALL_FORMS: readonly Form[] = ["value", "item", "boolean", "each", "write"];

/** The forms of a kind that leaves the result to one of its operands, whatever is wanted. */
export function inEveryForm<E>(
  compile: (
    expr: E,
    compiler: Compiler,
    operand: (compiler: Compiler, operand: Expr) => AnyCode,
    form: Form,
  ) => AnyCode,
): Forms<E> {
  return Object.fromEntries(ALL_FORMS.map((form) => [
    form,
    (expr: E, compiler: Compiler) =>
      compile(expr, compiler, (inner, operand) => inner.resumable(form, operand) as AnyCode, form),
  ]));
}

/** The closure that gives `map` of what another gives. */
export function mapped<Input, Result>(
  code: (frame: Frame) => Resumable<Input>,
  map: (input: Input, frame: Frame) => Resumable<Result>,
): (frame: Frame) => Resumable<Result> {
  return (frame) => {
    const input = code(frame);
    return input === SUSPENDED ? laterWith(map, frame) : map(input, frame);
  };
}
