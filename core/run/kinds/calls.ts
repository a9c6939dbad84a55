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
import { routineOf, writesThrough } from "../calls/routine.ts";
import { shortcutFor } from "../calls/shortcuts.ts";
import type { Frame, Kinds, ResumableCodes } from "../code.ts";
import type { Compiler } from "../compiler.ts";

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
      const prepare = compileFrame(expr, expr.definition as UserFunction, compiler);
      if (compiler.isTailCall(expr)) return (frame) => void (frame.next = prepare(frame));
      return (frame, content) => invokeWriting(prepare(frame), content);
    },
  },
};

function compileCall(expr: CallExpr, compiler: Compiler): ResumableCodes["value"] {
  const { definition } = expr;
  if (definition.kind === "native") {
    return shortcutFor(expr)?.value?.(expr, compiler) ?? compileNativeCall(expr, definition, compiler);
  }
  const prepare = compileFrame(expr, definition, compiler);
  if (compiler.isTailCall(expr)) return (frame) => void (frame.next = prepare(frame));
  const run = definition.memo ? invokeMemoized : invoke;
  if (!isAtMostOne(expr)) return (frame) => run(prepare(frame));
  return (frame) => {
    const value = run(prepare(frame));
    return value === SUSPENDED ? laterWith(firstOf) : firstOf(value);
  };
}

/** Makes the frame of a call, with the arguments in it. */
function compileFrame({ args }: CallExpr, definition: UserFunction, compiler: Compiler): (frame: Frame) => Frame {
  const routine = routineOf(definition, compiler.routine.backEnd);
  const codes = args.map((arg, i) => compiler.valueAs(arg, definition.variables[i].type));
  return (frame) => {
    const callee = routine.newFrame(frame.evaluation);
    for (let i = 0; i < codes.length; i++) callee.slots[i] = codes[i](frame);
    return callee;
  };
}
