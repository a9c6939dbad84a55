/**
 * Literals, sequences, variables and the focus.
 * @module
 */
import { fail, locate } from "../../base/error.ts";
import { later } from "../../base/suspension.ts";
import { type Resumable, SUSPENDED } from "../../base/task.ts";
import type { Expr } from "../../expr/expr.ts";
import { isAtMostOne } from "../../expr/properties.ts";
import { isEmptyLiteral } from "../../expr/recognize.ts";
import { type Atomic, type Integer, payloadOf } from "../../values/atomic/atomic.ts";
import { EMPTY, firstOf } from "../../values/items.ts";
import { range } from "../../values/range.ts";
import { concatenate } from "../../values/shared_items.ts";
import {
  type Codes,
  FOCUS_POSITION,
  FOCUS_SIZE,
  type Frame,
  type Kinds,
  type ResumableCodes,
  unlessStopped,
  type Visit,
} from "../code.ts";
import type { Compiler } from "../compiler.ts";
import type { Content } from "../construct/content.ts";
import { located } from "../errors.ts";
import { placeOfGlobal } from "../global_places.ts";
import { Operand, readAll } from "../operand.ts";

export const basicKinds: Kinds<
  "literal" | "sequence" | "range" | "variable" | "global" | "contextItem" | "position" | "last"
> = {
  literal: {
    value: ({ value }) => () => value,
    write: ({ value }) => value.length === 0 ? () => {} : undefined,
    item({ value }) {
      const item = value.at(0);
      return () => item;
    },
  },
  sequence: {
    value({ items, at }, compiler) {
      const parts = items.map((item) => Operand.of(item, compiler));
      return (frame) => {
        const values = readAll(parts, frame);
        try {
          return concatenate(values);
        } catch (error) {
          throw locate(error, at);
        }
      };
    },
    each({ items }, compiler) {
      const parts = items.map((item) => compiler.each(item));
      const run = (frame: Frame, visit: Visit, from: number = 0): Resumable<boolean> => {
        for (let i = from; i < parts.length; i++) {
          const stop = parts[i](frame, visit);
          if (stop !== false) return stop === true || unlessStopped(run, frame, visit, i + 1);
        }
        return false;
      };
      return run;
    },
    write({ items }, compiler) {
      const parts = items.filter((item) => !isEmptyLiteral(item)).map((item) => compiler.write(item));
      const run = (frame: Frame, content: Content, from: number = 0): Resumable<void> => {
        for (let i = from; i < parts.length; i++) {
          if (parts[i](frame, content) === SUSPENDED) return later(run, frame, content, i + 1);
        }
      };
      return run;
    },
  },
  range: {
    value(expr, compiler) {
      const [first, last] = [compiler.item(expr.first), compiler.item(expr.last)];
      return located(expr.at, (frame) => {
        const [from, to] = [first(frame), last(frame)] as (Atomic | undefined)[];
        return from === undefined || to === undefined ? EMPTY : range(payloadOf<Integer>(from), payloadOf<Integer>(to));
      });
    },
  },
  variable: {
    value: readVariable,
    item(expr, compiler) {
      if (isAtMostOne(expr)) return readVariable(expr, compiler) as ResumableCodes["item"];
      const { slot, read } = compiler.bindingOf(expr.variable);
      return read === undefined ? (frame) => firstOf(frame.slots[slot]) : undefined;
    },
  },
  global: {
    value({ declaration }) {
      const place = placeOfGlobal(declaration);
      return ({ evaluation }) =>
        place.evaluation === evaluation.id ? evaluation.globalValues[place.index] : evaluation.global(declaration);
    },
  },
  contextItem: { item: (expr, compiler) => readFocus(expr, compiler, 0) },
  position: { item: (expr, compiler) => readFocus(expr, compiler, FOCUS_POSITION) },
  last: { item: (expr, compiler) => readFocus(expr, compiler, FOCUS_SIZE) },
};

function readVariable({ variable }: Expr & { kind: "variable" }, compiler: Compiler): ResumableCodes["value"] {
  const { slot, read } = compiler.bindingOf(variable);
  return read ?? ((frame) => frame.slots[slot]);
}

function readFocus({ at }: Expr, { focus, routine }: Compiler, offset: number): Codes["item"] {
  const hint = routine.isFunction
    ? "A function body has none: pass the node as an argument."
    : "Give the expression a document or item to start from.";
  const absent = (): never => fail("XPDY0002", "There is no context item", { at, hint });
  if (focus === undefined) return absent;
  const slot = focus + offset;
  return ((frame) => frame.slots[slot] ?? absent()) as Codes["item"];
}
