/**
 * Static function calls.
 * @module
 */
import type { UserFunction } from "../../expr/declarations.ts";
import type { ExprOf } from "../../expr/expr.ts";
import { isAtMostOne } from "../../expr/properties.ts";
import { firstOf } from "../../values/items.ts";
import { invokeMemoized } from "../calls/memo.ts";
import { compileNativeCall } from "../calls/native_call.ts";
import { invoke, invokePulling, invokeWriting, routineOf, writesThrough } from "../calls/routine.ts";
import { shortcutFor } from "../calls/shortcuts.ts";
import type { Codes, Frame, Kinds } from "../code.ts";
import type { Compiler } from "../compiler.ts";

type CallExpr = ExprOf<"call">;

export const callKinds: Kinds<"call"> = {
  call: {
    value: compileCall,
    item(expr, compiler) {
      const shortcut = shortcutFor(expr)?.item?.(expr, compiler) ?? shortcutFor(expr)?.boolean?.(expr, compiler);
      return shortcut ?? (isAtMostOne(expr) ? compileCall(expr, compiler) as Codes["item"] : undefined);
    },
    boolean: (expr, compiler) => shortcutFor(expr)?.boolean?.(expr, compiler),
    write(expr, compiler) {
      if (!writesThrough(expr)) return undefined;
      const prepare = compileFrame(expr, expr.definition as UserFunction, compiler);
      if (compiler.tailCalls.has(expr)) return (frame) => void (frame.next = prepare(frame));
      return (frame, content) => invokeWriting(prepare(frame), content);
    },
    pull(expr, compiler) {
      if (!writesThrough(expr)) return undefined;
      const prepare = compileFrame(expr, expr.definition as UserFunction, compiler);
      if (compiler.tailCalls.has(expr)) return (frame) => (frame.next = prepare(frame), []);
      return (frame, content) => invokePulling(prepare(frame), content);
    },
  },
};

function compileCall(expr: CallExpr, compiler: Compiler): Codes["value"] {
  const { definition } = expr;
  if (definition.kind === "native") {
    return shortcutFor(expr)?.value?.(expr, compiler) ?? compileNativeCall(expr, definition, compiler);
  }
  const prepare = compileFrame(expr, definition, compiler);
  if (compiler.tailCalls.has(expr)) return (frame) => void (frame.next = prepare(frame));
  const run = definition.memo ? invokeMemoized : invoke;
  return isAtMostOne(expr) ? (frame) => firstOf(run(prepare(frame))) : (frame) => run(prepare(frame));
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
