/**
 * What expressions compile to: closures over a frame, one shape for each way in which a caller may want the result.
 * @module
 */
import { spend } from "../base/budget.ts";
import type { Expr, ExprOf, Kind } from "../expr/expr.ts";
import type { Instruction } from "../expr/operands.ts";
import type { Item, Items, Value } from "../values/items.ts";
import type { Routine } from "./calls/routine.ts";
import type { Compiler } from "./compiler.ts";
import type { Content } from "./construct/content.ts";
import type { Evaluation } from "./evaluation.ts";

/**
 * One activation of a function or query. Every variable has a slot, and so has every focus, so a loop saves and
 * restores nothing, and a half-read iterator keeps its state to itself.
 */
export class Frame {
  /** A tail call that the body has prepared and left for its caller to make. */
  next: Frame | undefined = undefined;
  /** What waits for the value of that call. */
  waiting: ExprOf<"result">[] | undefined = undefined;

  constructor(readonly routine: Routine, readonly evaluation: Evaluation, readonly slots: Value[]) {}
}

/** Takes an item, and returns `true` if it wants no more. */
export type Visit = (item: Item) => boolean | void;

/** Returns whether the visitor stopped it. */
export function visitItems(items: Items, visit: Visit): boolean {
  for (let i = 0; i < items.length; i++) {
    spend(1);
    if (visit(items.at(i)!) === true) return true;
  }
  return false;
}

/** The closure for each form. */
export interface Codes {
  /** All the items. Where the static type allows one at most, it is that item or `undefined`. */
  value: (frame: Frame) => Value;
  /** The first item. */
  item: (frame: Frame) => Item | undefined;
  /** The effective boolean value. */
  boolean: (frame: Frame) => boolean;
  /** Visits the items as they are computed, and returns whether the visitor stopped it. */
  each: (frame: Frame, visit: Visit) => boolean;
  /** Sends the items to a tree or a serializer, without building the nodes that it constructs. */
  write: (frame: Frame, content: Content) => void;
  /** Like `each` and `write`, for a caller that sets the pace. They use generators, so they are for the outermost loops. */
  iterate: (frame: Frame) => Iterable<Item>;
  pull: (frame: Frame, content: Content) => Iterable<void>;
}

export type Form = keyof Codes;

/** How a kind compiles, in the forms that are natural to it. {@link Compiler} derives any that is absent or declines. */
export type Forms<E> = { readonly [M in Form]?: (expr: E, compiler: Compiler) => Codes[M] | undefined };

/** An instruction with its own row of the table of forms. */
export interface RunnableInstruction extends Instruction {
  readonly forms: Forms<ExprOf<"instruction">>;
}

/** The closure of any form, to one that only hands its arguments on. */
export type AnyCode = (frame: Frame, argument?: unknown) => unknown;

/** The forms of a kind that leaves the result to one of its operands, whatever is wanted. */
export function inEveryForm<E>(
  compile: (expr: E, compiler: Compiler, operand: (compiler: Compiler, operand: Expr) => AnyCode) => AnyCode,
): Forms<E> {
  const forms: readonly Form[] = ["value", "item", "boolean", "each", "write", "iterate", "pull"];
  return Object.fromEntries(forms.map((form) => [
    form,
    (expr: E, compiler: Compiler) => compile(expr, compiler, (inner, operand) => inner[form](operand) as AnyCode),
  ]));
}

/** A focus takes three slots in a row. */
export const FOCUS_POSITION = 1;
export const FOCUS_SIZE = 2;
export const FOCUS_SLOTS = 3;

/** Binding leaves no names, and an instruction brings its forms with it. */
export type RunnableKind = Exclude<Kind, "variableName" | "functionName" | "namedCall" | "instruction">;

/** Some rows of the table of kinds. */
export type Kinds<K extends RunnableKind> = { readonly [Each in K]: Forms<ExprOf<Each>> };
