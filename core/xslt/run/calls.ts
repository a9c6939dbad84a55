/**
 * Running templates one after another.
 * @module
 */
import { later, laterWith } from "../../base/suspension.ts";
import { type Resumable, SUSPENDED } from "../../base/task.ts";
import { UNKNOWN_CALL } from "../../expr/properties.ts";
import type { Frame, RunnableInstruction } from "../../run/code.ts";
import type { Compiler } from "../../run/compiler.ts";
import type { Content } from "../../run/construct/content.ts";
import { instruction, type InstructionExpr, writing } from "../compile/expressions.ts";
import type { Template } from "./template.ts";

/** The templates that an instruction runs. */
export interface Calls {
  /** The frame of the next, or `undefined` at the end. It may write on the way. If it is suspended, ask again later. */
  next(content: Content): Resumable<Frame | undefined>;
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

/** At the end of the template `tailOf`, whose frame is `caller`, the last call may be left as a tail call. */
export function writeCalls(calls: Calls, content: Content, tailOf?: Template, caller?: Frame): Resumable<void> {
  for (let frame = calls.next(content); frame !== undefined; frame = calls.next(content)) {
    if (frame !== SUSPENDED && calls.template.canFollow(tailOf) && calls.isLast) return void (caller!.next = frame);
    if (frame === SUSPENDED || calls.template.run(frame, content) === SUSPENDED) {
      return later(writeCalls, calls, content, tailOf, caller);
    }
  }
}

/** An instruction that runs templates. `open` compiles the way to find them. */
export function calling(
  name: string,
  tailOf: Template | undefined,
  depends: number,
  open: (expr: InstructionExpr, compiler: Compiler) => (frame: Frame) => Resumable<Calls>,
): RunnableInstruction {
  const forms = writing((expr, compiler, isCollected) => {
    const [start, within] = [open(expr, compiler), isCollected ? undefined : tailOf];
    return (frame, content) => {
      const calls = start(frame);
      return calls === SUSPENDED
        ? laterWith(writeCalls, content, within, frame)
        : writeCalls(calls, content, within, frame);
    };
  });
  return instruction({ name, depends: UNKNOWN_CALL | depends, forms });
}
