/**
 * The expressions that evaluate a body again and again, and join the results.
 * @module
 */
import { checkItems, filling, spend } from "../../base/budget.ts";
import type { Expr, ExprOf } from "../../expr/expr.ts";
import { depends, ON_SIZE, staticType } from "../../expr/properties.ts";
import { appendTo, type Item, itemsOf } from "../../values/items.ts";
import { ZERO } from "../../values/types/sequence_type.ts";
import { FOCUS_POSITION, FOCUS_SIZE, type Forms, type Frame, type Kinds } from "../code.ts";
import type { Compiler } from "../compiler.ts";

/** Sets the slots for the next turn of a loop, or returns `false` at its end. */
export type Cursor = () => boolean;

/** A loop, apart from what is done in it. */
export interface Loop {
  /** The scope of the body. */
  readonly inner: Compiler;
  /**
   * Compiles the loop. With `lazily`, it should compute no more of its input than its turns have needed. With
   * `keepsEach`, every turn adds to a sequence, so too many turns can be refused before the first.
   */
  open(lazily: boolean, keepsEach?: boolean): (frame: Frame) => Cursor;
  /** The same as a push, where that is quicker. `turn` returns `true` to stop. */
  each?(): (frame: Frame, turn: () => boolean) => boolean;
}

/** The slots that a loop over items fills. */
interface Slots {
  readonly item: number;
  readonly position: number;
  readonly size?: number;
}

function loopOverItems(base: Expr, compiler: Compiler, inner: Compiler, { item, position, size }: Slots): Loop {
  const advance = ({ slots }: Frame, next: Item, count: number): true => {
    slots[item] = next;
    slots[position] = count;
    return true;
  };
  const open = (lazily: boolean, keepsEach = false): (frame: Frame) => Cursor => {
    if (lazily && size === undefined) {
      const iterate = compiler.iterate(base);
      return (frame) => {
        const iterator = iterate(frame)[Symbol.iterator]();
        let count = 0;
        return () => {
          const next = iterator.next();
          spend(1);
          return !next.done && advance(frame, next.value, ++count);
        };
      };
    }
    const value = compiler.value(base);
    return (frame) => {
      const items = itemsOf(value(frame));
      let count = 0;
      if (keepsEach) checkItems(items.length);
      if (size !== undefined) frame.slots[size] = items.length;
      return () => {
        spend(1);
        return count < items.length && advance(frame, items.at(count)!, ++count);
      };
    };
  };
  const each = (): (frame: Frame, turn: () => boolean) => boolean => {
    const visitBase = compiler.each(base);
    return (frame, turn) => {
      let count = 0;
      return visitBase(frame, (next) => advance(frame, next, ++count) && turn());
    };
  };
  return { inner, open, each: size === undefined ? each : undefined };
}

/** A loop that makes each item of `base` the focus of `body`. */
export function focusLoop(base: Expr, body: Expr, compiler: Compiler): Loop {
  const inner = compiler.withFocus();
  const item = inner.focus!;
  const size = depends(body, ON_SIZE) ? item + FOCUS_SIZE : undefined;
  return loopOverItems(base, compiler, inner, { item, position: item + FOCUS_POSITION, size });
}

function variableLoop(expr: ExprOf<"for" | "quantified">, compiler: Compiler): Loop {
  const [item, position] = [compiler.routine.allocate(), compiler.routine.allocate()];
  let inner = compiler.bind(expr.variable, item);
  if (expr.kind === "for" && expr.position !== undefined) inner = inner.bind(expr.position, position);
  const loop = loopOverItems(expr.base, compiler, inner, { item, position });
  if (expr.kind !== "for" || !expr.allowingEmpty) return loop;
  const open = (lazily: boolean): (frame: Frame) => Cursor => {
    const start = loop.open(lazily);
    return (frame) => {
      const next = start(frame);
      let turns = 0;
      frame.slots[item] = undefined;
      frame.slots[position] = 0;
      return () => {
        const isFirst = turns++ === 0;
        return next() || isFirst;
      };
    };
  };
  return { inner, open };
}

/** Runs a loop until `turn` returns `true`, and says whether it did. */
export function untilStopped(loop: Loop): (frame: Frame, turn: () => boolean) => boolean {
  if (loop.each !== undefined) return loop.each();
  const open = loop.open(false);
  return (frame, turn) => {
    for (const next = open(frame); next();) if (turn()) return true;
    return false;
  };
}

/** The forms of a kind whose value is that of `body` for each turn of a loop. */
export function repeating<E extends { readonly body: Expr }>(loopOf: (expr: E, compiler: Compiler) => Loop): Forms<E> {
  return {
    value(expr, compiler) {
      const loop = loopOf(expr, compiler);
      const { occurs } = staticType(expr.body);
      const [open, body] = [loop.open(false, occurs !== 0 && !(occurs & ZERO)), loop.inner.value(expr.body)];
      return (frame) =>
        filling<Item[]>([], (items) => {
          for (const next = open(frame); next();) appendTo(items, body(frame));
        });
    },
    each(expr, compiler) {
      const loop = loopOf(expr, compiler);
      const [run, body] = [untilStopped(loop), loop.inner.each(expr.body)];
      return (frame, visit) => run(frame, () => body(frame, visit));
    },
    write(expr, compiler) {
      const loop = loopOf(expr, compiler);
      const [open, body] = [loop.open(false), loop.inner.write(expr.body)];
      return (frame, content) => {
        for (const next = open(frame); next();) body(frame, content);
      };
    },
    iterate(expr, compiler) {
      const loop = loopOf(expr, compiler);
      const [open, body] = [loop.open(true), loop.inner.iterate(expr.body)];
      return function* (frame) {
        for (const next = open(frame); next();) yield* body(frame);
      };
    },
    pull(expr, compiler) {
      const loop = loopOf(expr, compiler);
      const [open, body] = [loop.open(true), loop.inner.pull(expr.body)];
      return function* (frame, content) {
        for (const next = open(frame); next();) yield* body(frame, content);
      };
    },
  };
}

export const loopKinds: Kinds<"for" | "map" | "quantified"> = {
  for: repeating<ExprOf<"for">>(variableLoop),
  map: repeating((expr, compiler) => focusLoop(expr.base, expr.body, compiler)),
  quantified: {
    boolean(expr, compiler) {
      const loop = variableLoop(expr, compiler);
      const [run, condition] = [untilStopped(loop), loop.inner.boolean(expr.condition)];
      const decisive = expr.quantifier === "some";
      return (frame) => run(frame, () => condition(frame) === decisive) === decisive;
    },
  },
};
