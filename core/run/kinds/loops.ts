/**
 * The expressions that evaluate a body again and again, and join the results.
 * @module
 */
import { checkItems, spend } from "../../base/budget.ts";
import { andThen, fillResumably, later, laterWith } from "../../base/suspension.ts";
import { type Resumable, SUSPENDED } from "../../base/task.ts";
import type { Expr, ExprOf } from "../../expr/expr.ts";
import { depends, givesNodes, ON_SIZE, staticType } from "../../expr/properties.ts";
import { asCallOf, standardName } from "../../expr/recognize.ts";
import { appendTo, type Item, type Items, itemsOf, type NodeItem, type Value } from "../../values/items.ts";
import { ZERO } from "../../values/types/sequence_type.ts";
import {
  type Codes,
  FOCUS_POSITION,
  FOCUS_SIZE,
  type Forms,
  type Frame,
  type Kinds,
  mapped,
  unlessStopped,
} from "../code.ts";
import type { Compiler } from "../compiler.ts";

/** One turn of a loop, which returns `true` to stop it. */
export type Turn<Argument> = (frame: Frame, argument: Argument) => Resumable<boolean | void>;

/**
 * When a loop computes its input: `lazily`, only as far as its turns need it, or all of it `first`. Where it is
 * `kept`, every turn also adds to a sequence, so too many turns can be refused before the first.
 */
export type LoopInput = "lazily" | "first" | "kept";

/** A loop, apart from what is done in it. */
export interface Loop {
  /** The scope of the body. */
  readonly inner: Compiler;
  /** Compiles the loop. It hands its argument to each turn, and returns whether a turn stopped it. */
  around<Argument>(turn: Turn<Argument>, input: LoopInput): (frame: Frame, argument: Argument) => Resumable<boolean>;
}

/** Sets the slots for the next turn of a loop, or returns `false` at its end. */
export type Cursor = () => Resumable<boolean>;

/** A loop whose turns are found by a cursor. `open` compiles the way to make one. */
export function cursorLoop(inner: Compiler, open: () => (frame: Frame) => Cursor): Loop {
  const around = <Argument>(turn: Turn<Argument>): (frame: Frame, argument: Argument) => Resumable<boolean> => {
    const start = open();
    const run = (hasTurn: Resumable<boolean>, next: Cursor, frame: Frame, argument: Argument): Resumable<boolean> => {
      for (; hasTurn === true; hasTurn = next()) {
        const stop = turn(frame, argument);
        if (stop === true) return true;
        if (stop === SUSPENDED) return unlessStopped(advance, next, frame, argument);
      }
      return hasTurn === SUSPENDED ? laterWith(run, next, frame, argument) : false;
    };
    const advance = (next: Cursor, frame: Frame, argument: Argument): Resumable<boolean> =>
      run(next(), next, frame, argument);
    return (frame, argument) => advance(start(frame), frame, argument);
  };
  return { inner, around };
}

/** The slots that a loop over items fills. */
interface Slots {
  readonly item: number;
  readonly position: number;
  readonly size?: number;
}

export function loopOverItems(base: Expr, compiler: Compiler, inner: Compiler, { item, position, size }: Slots): Loop {
  const around = <Argument>(
    turn: Turn<Argument>,
    input: LoopInput,
  ): (frame: Frame, argument: Argument) => Resumable<boolean> => {
    if (input === "lazily" && size === undefined) {
      const each = compiler.each(base);
      return (frame, argument) => {
        let count = 0;
        return each(frame, (next) => {
          frame.slots[item] = next;
          frame.slots[position] = ++count;
          return turn(frame, argument);
        });
      };
    }
    const run = (frame: Frame, argument: Argument, items: Items, from: number): Resumable<boolean> => {
      const { slots } = frame;
      for (let i = from, { length } = items; i < length; i++) {
        spend(1);
        slots[item] = items.at(i);
        slots[position] = i + 1;
        const stop = turn(frame, argument);
        if (stop === true) return true;
        if (stop === SUSPENDED) return unlessStopped(run, frame, argument, items, i + 1);
      }
      return false;
    };
    const value = compiler.value(base);
    const isKept = input === "kept";
    return (frame, argument) => {
      const items = itemsOf(value(frame));
      if (isKept) checkItems(items.length);
      if (size !== undefined) frame.slots[size] = items.length;
      return run(frame, argument, items, 0);
    };
  };
  return { inner, around };
}

/** A loop that makes each item of `base` the focus of `body`. */
export function focusLoop(base: Expr, body: Expr, compiler: Compiler): Loop {
  const inner = compiler.withFocus(undefined, true);
  const item = inner.focus!;
  const size = depends(body, ON_SIZE) ? item + FOCUS_SIZE : undefined;
  return loopOverItems(base, compiler, inner, { item, position: item + FOCUS_POSITION, size });
}

function variableLoop(expr: ExprOf<"for" | "quantified">, compiler: Compiler): Loop {
  const item = compiler.routine.allocate();
  const position = compiler.routine.allocate();
  let inner = compiler.bind(expr.variable, item);
  if (expr.kind === "for" && expr.position !== undefined) inner = inner.bind(expr.position, position);
  const loop = loopOverItems(expr.base, compiler, inner, { item, position });
  if (expr.kind !== "for" || !expr.allowingEmpty) return loop;
  const around: Loop["around"] = (turn, input) => {
    const run = loop.around(turn, input === "lazily" && compiler.isPaced ? input : "first");
    return (frame, argument) => {
      frame.slots[item] = undefined;
      frame.slots[position] = 0;
      return andThen(
        run(frame, argument),
        (stop) => frame.slots[position] !== 0 ? stop : andThen(turn(frame, argument), (stop) => stop === true),
      );
    };
  };
  return { inner, around };
}

/** The forms of a kind whose value is that of `body` for each turn of a loop. */
export function repeating<E extends { readonly body: Expr }>(loopOf: (expr: E, compiler: Compiler) => Loop): Forms<E> {
  return {
    value(expr, compiler) {
      const loop = loopOf(expr, compiler);
      const { occurs } = staticType(expr.body);
      const body = loop.inner.resumable("value", expr.body);
      const append: Turn<Item[]> = (frame, items) => {
        const value = body(frame);
        return value === SUSPENDED ? laterWith(appendValue, items) : appendTo(items, value);
      };
      const run = loop.around(append, occurs !== 0 && !(occurs & ZERO) ? "kept" : "first");
      return (frame) => fillResumably<Item[]>([], (items) => run(frame, items));
    },
    each(expr, compiler) {
      const loop = loopOf(expr, compiler);
      return loop.around(loop.inner.each(expr.body), "lazily");
    },
    write(expr, compiler) {
      const loop = loopOf(expr, compiler);
      const run = loop.around(loop.inner.write(expr.body), compiler.isPaced ? "lazily" : "first");
      return (frame, content) => run(frame, content) === SUSPENDED ? later(() => {}) : undefined;
    },
  };
}

function appendValue(value: Value, items: Item[]): void {
  appendTo(items, value);
}

const mapForms: Forms<ExprOf<"map">> = repeating((expr, compiler) => focusLoop(expr.base, expr.body, compiler));

/** `nodes ! name()` and `nodes ! local-name()` need no focus, and the length of their result is known. */
function compileNames({ base, body }: ExprOf<"map">, compiler: Compiler): Codes["value"] | undefined {
  const call = asCallOf("name", body) ?? asCallOf("local-name", body);
  if (call?.args[0].kind !== "contextItem" || !givesNodes(base)) return undefined;
  const code = compiler.value(base);
  const isLocal = standardName(body) !== "name";
  return (frame) => {
    const nodes = itemsOf(code(frame)) as Items<NodeItem>;
    checkItems(nodes.length);
    spend(nodes.length);
    const names = new Array<string>(nodes.length);
    for (let i = 0; i < names.length; i++) {
      const { name } = nodes.at(i)!;
      names[i] = (isLocal ? name?.local : name?.toString()) ?? "";
    }
    return names;
  };
}

export const loopKinds: Kinds<"for" | "map" | "quantified"> = {
  for: repeating<ExprOf<"for">>(variableLoop),
  map: { ...mapForms, value: (expr, compiler) => compileNames(expr, compiler) ?? mapForms.value!(expr, compiler) },
  quantified: {
    boolean(expr, compiler) {
      const loop = variableLoop(expr, compiler);
      const condition = loop.inner.resumable("boolean", expr.condition);
      if (expr.quantifier === "some") {
        const some = loop.around<undefined>(condition, "lazily");
        return (frame) => some(frame, undefined);
      }
      const someNot = loop.around<undefined>(mapped(condition, (holds) => !holds), "lazily");
      return mapped((frame) => someNot(frame, undefined), (isFound) => !isFound);
    },
  },
};
