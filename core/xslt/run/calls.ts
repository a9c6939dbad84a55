/**
 * Running templates one after another.
 * @module
 */
import { later } from "../../base/suspension.ts";
import { type Resumable, SUSPENDED } from "../../base/task.ts";
import { UNKNOWN_CALL } from "../../expr/properties.ts";
import type { Forms, Frame, ResumableCodes, RunnableInstruction } from "../../run/code.ts";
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

/** An instruction that runs templates. `write` is told the template at whose end it stands, if its output is that's. */
export function calling(
  name: string,
  tailOf: Template | undefined,
  depends: number,
  write: CallWriter,
): RunnableInstruction {
  return instruction({ name, depends: UNKNOWN_CALL | depends, forms: new CallForms(write, tailOf) });
}

type CallWriter = (expr: InstructionExpr, compiler: Compiler, tailOf: Template | undefined) => ResumableCodes["write"];

/** A class, because a large stylesheet has thousands of calls that never run, and closures for each would add up. */
class CallForms implements Forms<InstructionExpr> {
  constructor(private readonly writer: CallWriter, private readonly tailOf: Template | undefined) {}

  /** Templates are run so often that each closure gives errors their place itself. */
  write(expr: InstructionExpr, compiler: Compiler): ResumableCodes["write"] {
    return this.writer(expr, compiler, this.tailOf);
  }

  value(expr: InstructionExpr, compiler: Compiler): ResumableCodes["value"] | undefined {
    return writing((expr, compiler) => this.writer(expr, compiler, undefined)).value!(expr, compiler);
  }
}
