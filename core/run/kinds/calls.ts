/**
 * Static function calls.
 * @module
 */
import { laterWith } from "../../base/suspension.ts";
import { SUSPENDED } from "../../base/task.ts";
import type { UserFunction } from "../../expr/declarations.ts";
import type { ExprOf } from "../../expr/expr.ts";
import { isAtMostOne } from "../../expr/properties.ts";
import { firstOf } from "../../values/items.ts";
import { invoke, invokeWriting } from "../calls/invoke.ts";
import { invokeMemoized } from "../calls/memo.ts";
import { compileNativeCall } from "../calls/native_call.ts";
import { type Routine, routineOf, writesThrough } from "../calls/routine.ts";
import { shortcutFor } from "../calls/shortcuts.ts";
import type { Frame, Kinds, ResumableCodes } from "../code.ts";
import { type Compiler, formFor } from "../compiler.ts";
import { Operand } from "../operand.ts";

type CallExpr = ExprOf<"call">;

export const callKinds: Kinds<"call"> = {
  call: {
    value: compileCall,
    item(expr, compiler) {
      const shortcut = shortcutFor(expr)?.item?.(expr, compiler) ?? shortcutFor(expr)?.boolean?.(expr, compiler);
      return shortcut ?? (isAtMostOne(expr) ? compileCall(expr, compiler) as ResumableCodes["item"] : undefined);
    },
    boolean: (expr, compiler) => shortcutFor(expr)?.boolean?.(expr, compiler),
    write(expr, compiler) {
      if (!writesThrough(expr)) return undefined;
      const site = new CallSite(expr, expr.definition as UserFunction, compiler);
      if (compiler.isTailCall(expr)) return site.asTailCall(compiler.routine);
      return (frame, content) => invokeWriting(site.frameFor(frame), content);
    },
  },
};

function compileCall(expr: CallExpr, compiler: Compiler): ResumableCodes["value"] {
  const { definition } = expr;
  if (definition.kind === "native") {
    return shortcutFor(expr)?.value?.(expr, compiler) ?? compileNativeCall(expr, definition, compiler);
  }
  const site = new CallSite(expr, definition, compiler);
  if (compiler.isTailCall(expr)) return site.asTailCall(compiler.routine);
  const run = definition.memo ? invokeMemoized : invoke;
  if (!isAtMostOne(expr)) return (frame) => run(site.frameFor(frame));
  return (frame) => {
    const value = run(site.frameFor(frame));
    return value === SUSPENDED ? laterWith(firstOf) : firstOf(value);
  };
}

/** Makes the frame of a call, with the arguments in it. It is no closure, so that the engine compiles it in line. */
class CallSite {
  private readonly routine: Routine;
  private readonly args: readonly Operand[];

  constructor({ args }: CallExpr, definition: UserFunction, compiler: Compiler) {
    this.routine = routineOf(definition, compiler.routine.backEnd);
    this.args = args.map((arg, i) => Operand.of(arg, compiler, formFor(definition.variables[i].type)));
  }

  frameFor(frame: Frame): Frame {
    const { args } = this;
    const callee = this.routine.newFrame(frame.evaluation);
    for (let i = 0; i < args.length; i++) callee.slots[i] = args[i].read(frame);
    return callee;
  }

  /** A function that ends by calling itself is a loop, and keeps its frame. */
  asTailCall(caller: Routine): (frame: Frame) => undefined {
    if (caller !== this.routine) return (frame) => void (frame.next = this.frameFor(frame));
    const { args } = this;
    const changed = args.flatMap((arg, i) => arg.isSlot(i) ? [] : i);
    // No parameter may change until all the arguments are known.
    const spare = caller.allocate(changed.length);
    return (frame) => {
      const { slots } = frame;
      for (let i = 0; i < changed.length; i++) slots[spare + i] = args[changed[i]].read(frame);
      for (let i = 0; i < changed.length; i++) slots[changed[i]] = slots[spare + i];
      frame.next = frame;
    };
  }
}
