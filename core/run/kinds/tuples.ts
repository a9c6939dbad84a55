/**
 * The FLWOR clauses that see more than one tuple: `order by`, `group by`, `count` and windows.
 * @module
 */
import { spend } from "../../base/budget.ts";
import { locate } from "../../base/error.ts";
import { andThen, laterWith } from "../../base/suspension.ts";
import { type Resumable, SUSPENDED } from "../../base/task.ts";
import type { ExprOf, Variable } from "../../expr/expr.ts";
import { ArrayItem } from "../../values/array.ts";
import { firstOf, type Item, type Items, itemsOf, type Value } from "../../values/items.ts";
import { subsequence } from "../../values/shared_items.ts";
import { checkValue, typeError } from "../../values/types/conversion.ts";
import { MANY } from "../../values/types/sequence_type.ts";
import { type Columns, Grouper, type NextRow, Sorter } from "../arrangers.ts";
import { type Frame, type Kinds, type ResumableCodes, visitItems } from "../code.ts";
import type { Compiler } from "../compiler.ts";
import { located } from "../errors.ts";
import { type Cursor, cursorLoop, type Loop, loopOverItems, repeating } from "./loops.ts";

export const tupleKinds: Kinds<"tuple" | "tuples" | "window"> = {
  tuple: {
    item({ members }, compiler) {
      const codes = members.map((member) => compiler.value(member));
      return (frame) => {
        const values = new Array<Value>(codes.length);
        for (let i = 0; i < codes.length; i++) values[i] = codes[i](frame);
        return ArrayItem.of(values);
      };
    },
  },
  tuples: repeating(tupleLoop),
  window: repeating(windowLoop),
};

function tupleLoop({ operation, stream, variables, position, at }: ExprOf<"tuples">, compiler: Compiler): Loop {
  const inner = compiler.bindAll(position === undefined ? variables : [...variables, position]);
  const slots = variables.map((variable) => inner.slotOf(variable));
  const single = variables.map(({ type }) => !(type.occurs & MANY));
  const counter = position === undefined ? compiler.routine.allocate() : inner.slotOf(position);
  if (operation.kind === "count") {
    const setSlots = (frame: Frame, tuple: ArrayItem): void => {
      const members = tuple.members();
      for (let i = 0; i < slots.length; i++) frame.slots[slots[i]] = single[i] ? firstOf(members[i]) : members[i];
    };
    const item = compiler.routine.allocate();
    const loop = loopOverItems(stream, compiler, inner, { item, position: counter });
    const around: Loop["around"] = (turn, input) =>
      loop.around(
        (frame, argument) => (setSlots(frame, frame.slots[item] as ArrayItem), turn(frame, argument)),
        input === "lazily" && compiler.isPaced ? input : "first",
      );
    return { inner, around };
  }
  return cursorLoop(inner, () => {
    const input = compiler.mayWait(stream) ? compiler.value(stream) : undefined;
    const each = input === undefined ? compiler.each(stream) : undefined;
    // The columns are held here for the memory meter, until the last turn.
    const held = compiler.routine.allocate();
    const arrange = located(at, (frame): [Columns, NextRow] => {
      const { evaluation } = frame;
      const arranger = operation.kind === "group"
        ? new Grouper(slots.length, operation.collations.map((collation) => evaluation.rules(collation)))
        : new Sorter(slots.length, operation.keys, operation.incremental, evaluation);
      frame.slots[held] = arranger.columns as unknown as Value;
      const add = (tuple: Item): void => {
        try {
          arranger.add((tuple as ArrayItem).members());
        } catch (error) {
          throw locate(error, at);
        }
      };
      if (each === undefined) visitItems(itemsOf(input!(frame)), add);
      else each(frame, add);
      return [arranger.columns, arranger.finish()];
    });
    return (frame) => {
      const [columns, next] = arrange(frame);
      let count = 0;
      return () => {
        const row = next();
        if (row === undefined) return frame.slots[held] = false;
        spend(1);
        for (let i = 0; i < slots.length; i++) {
          frame.slots[slots[i]] = single[i] ? firstOf(columns[i][row]) : columns[i][row];
        }
        frame.slots[counter] = ++count;
        return true;
      };
    };
  });
}

function windowLoop(expr: ExprOf<"window">, compiler: Compiler): Loop {
  const { variable, sliding, onlyEnd } = expr;
  const inner = compiler.bindAll([...expr.first, ...expr.last, variable]);
  const pointAt = (variables: readonly Variable[]): (frame: Frame, items: Items, index: number) => void => {
    const [item, position, previous, next] = variables.map((each) => inner.slotOf(each));
    return ({ slots }, items, index) => {
      spend(1);
      slots[item] = items.at(index);
      slots[position] = index + 1;
      slots[previous] = index === 0 ? undefined : items.at(index - 1);
      slots[next] = items.at(index + 1);
    };
  };
  const setFirst = pointAt(expr.first);
  const setLast = expr.last.length === 0 ? undefined : pointAt(expr.last);
  const base = compiler.value(expr.base);
  const start = inner.resumable("boolean", expr.start);
  const end = expr.end && inner.resumable("boolean", expr.end);
  const slot = inner.slotOf(variable);
  const purpose = typeError("The window");
  const open = (frame: Frame): Cursor => {
    const items = itemsOf(base(frame));
    let from = 0;
    let isStart = false;
    const next = (): Resumable<boolean> =>
      andThen(isStart ? from : search(frame, items, from, setFirst, start), (first) => {
        if (first >= items.length) return false;
        const bound = end === undefined
          ? search(frame, items, first + 1, setFirst, start)
          : search(frame, items, first, setLast!, end);
        return andThen(bound, (found) => {
          const last = end === undefined ? found - 1 : found;
          isStart = end === undefined;
          from = sliding ? first + 1 : last + 1;
          if (last === items.length && onlyEnd) return isUnfinished = true;
          setFirst(frame, items, first);
          const window = subsequence(items, first, last + 1);
          frame.slots[slot] = located(expr.at, () => checkValue(window, variable.type, purpose))(frame);
          return true;
        });
      });
    // With `only end`, a window that runs off the end is passed over.
    let isUnfinished = false;
    const skipUnfinished = (hasTurn: Resumable<boolean>): Resumable<boolean> => {
      for (; hasTurn === true && isUnfinished; hasTurn = next()) isUnfinished = false;
      return hasTurn === SUSPENDED ? laterWith(skipUnfinished) : hasTurn;
    };
    return () => skipUnfinished(next());
  };
  return cursorLoop(inner, () => open);
}

/** The first index from `from` on at which a window's condition holds, or else the length. */
function search(
  frame: Frame,
  items: Items,
  from: number,
  pointAt: (frame: Frame, items: Items, index: number) => void,
  condition: ResumableCodes["boolean"],
): Resumable<number> {
  for (let index = from; index < items.length; index++) {
    pointAt(frame, items, index);
    const holds = condition(frame);
    if (holds === true) return index;
    if (holds === false) continue;
    return laterWith((holds: boolean) => holds ? index : search(frame, items, index + 1, pointAt, condition));
  }
  return Math.max(from, items.length);
}
