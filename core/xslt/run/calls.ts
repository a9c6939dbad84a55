/**
 * Running templates one after another, pushed or at a caller's pace.
 * @module
 */
import type { Frame, RunnableInstruction } from "../../run/code.ts";
import type { Compiler } from "../../run/compiler.ts";
import type { Content } from "../../run/construct/content.ts";
import { instruction, type InstructionExpr, UNKNOWN_WORK, writing } from "../compile/expressions.ts";
import type { Template } from "./template.ts";

/** The sink is full, and no template is due yet. */
export const PAUSE = null;

/** The templates that an instruction runs. */
export interface Calls {
  /** The frame of the next, or `undefined` at the end. It may write to the content on the way. */
  next(content: Content): Frame | typeof PAUSE | undefined;
  /** The template of that frame, and whether nothing is left to do after it. */
  readonly template: Template;
  readonly isLast: boolean;
}

export class SingleCall implements Calls {
  readonly isLast = true;

  constructor(readonly template: Template, private frame: Frame | undefined) {}

  next(): Frame | undefined {
    const { frame } = this;
    this.frame = undefined;
    return frame;
  }
}

/** At the end of the template `tailOf`, the last frame may be returned instead of run. */
export function writeCalls(calls: Calls, content: Content, tailOf?: Template): Frame | undefined {
  for (let frame = calls.next(content); frame !== undefined; frame = calls.next(content)) {
    if (frame === PAUSE) continue;
    if (calls.template.canFollow(tailOf) && calls.isLast) return frame;
    calls.template.run(frame, content);
  }
}

export function* pullCalls(calls: Calls, content: Content, tailOf?: Template): Generator<void, Frame | undefined> {
  for (let frame = calls.next(content); frame !== undefined; frame = calls.next(content)) {
    if (frame === PAUSE) yield;
    else if (calls.template.canFollow(tailOf) && calls.isLast) return frame;
    else yield* calls.template.pull(frame, content);
  }
}

/** An instruction that runs templates. `open` compiles the way to find them. */
export function calling(
  name: string,
  tailOf: Template | undefined,
  depends: number,
  open: (expr: InstructionExpr, compiler: Compiler) => (frame: Frame) => Calls,
): RunnableInstruction {
  const forms = writing(
    (expr, compiler, isCollected) => {
      const start = open(expr, compiler);
      if (isCollected || tailOf === undefined) return (frame, content) => void writeCalls(start(frame), content);
      return (frame, content) => void (frame.next = writeCalls(start(frame), content, tailOf));
    },
    (expr, compiler) => {
      const start = open(expr, compiler);
      return function* (frame, content) {
        frame.next = yield* pullCalls(start(frame), content, tailOf);
      };
    },
  );
  return instruction({ name, depends: UNKNOWN_WORK | depends, forms });
}
