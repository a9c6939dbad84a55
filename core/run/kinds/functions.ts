/**
 * Function items: making them, and calling them.
 * @module
 */
import { fail, locate } from "../../base/error.ts";
import type { MemoryMeter } from "../../base/memory_meter.ts";
import type { QName } from "../../base/qname.ts";
import { andThen, locateLater, withCleanUp } from "../../base/suspension.ts";
import { type Resumable, SUSPENDED } from "../../base/task.ts";
import type { ExprOf } from "../../expr/expr.ts";
import { depends, ON_FOCUS, propertiesOf, staticType } from "../../expr/properties.ts";
import { FunctionItem, type Value } from "../../values/items.ts";
import { ArgumentPurpose, convertArguments, convertValue, NativeFunctionItem } from "../../values/types/conversion.ts";
import { describe } from "../../values/types/matching.ts";
import type { Signature } from "../../values/types/sequence_type.ts";
import { signatureOf } from "../../values/types/subtyping.ts";
import { invoke } from "../calls/invoke.ts";
import { Routine } from "../calls/routine.ts";
import { type Codes, FOCUS_SLOTS, type Frame, type Kinds } from "../code.ts";
import type { Compiler } from "../compiler.ts";
import { located } from "../errors.ts";
import type { Evaluation } from "../evaluation.ts";
import { Operand, readAll } from "../operand.ts";

/** The value of an inline function or a named reference. */
export class Closure extends FunctionItem {
  measuredBy = 0;

  constructor(
    readonly name: QName | undefined,
    readonly signature: Signature,
    readonly routine: Routine,
    /** For the slots after the arguments. */
    readonly captured: readonly Value[],
    readonly evaluation: Evaluation,
    readonly updating: boolean,
  ) {
    super();
  }

  call(args: Value[]): Resumable<Value> {
    return invoke(this.frameFor(args));
  }

  measure(meter: MemoryMeter): number {
    meter.add(this.captured);
    // Closures that come from one expression share a routine, but each function that is looked up has its own.
    return meter.isNew(this.routine) ? 2200 : 80;
  }

  frameFor(args: Value[]): Frame {
    const frame = this.routine.newFrame(this.evaluation);
    const { slots } = frame;
    const { captured } = this;
    if (this.updating) admitUpdatingCall(this.evaluation);
    convertArguments(args, this);
    for (let i = 0; i < args.length; i++) slots[i] = args[i];
    for (let i = 0; i < captured.length; i++) slots[args.length + i] = captured[i];
    return frame;
  }
}

export const functionKinds: Kinds<"function" | "dynamicCall" | "partial"> = {
  function: { item: compileFunction },
  dynamicCall: {
    value(expr, compiler) {
      const target = Operand.of<FunctionItem>(expr.target, compiler, "item");
      const operands = expr.args.map((arg) => Operand.of(arg, compiler));
      if (expr.updating) {
        return located(expr.at, (frame) => invokeUpdating(target.read(frame), readAll(operands, frame), frame));
      }
      const isTail = compiler.isTailCall(expr);
      return (frame) => {
        const callee = target.read(frame), args = readAll(operands, frame);
        try {
          checkArity(callee, args.length);
          if (isTail && callee instanceof Closure) return void (frame.next = callee.frameFor(args));
          const result = callee.call(args);
          return result === SUSPENDED ? locateLater(expr.at) : result;
        } catch (error) {
          throw locate(error, expr.at);
        }
      };
    },
  },
  partial: {
    item({ target, args, positions, arity, at }, compiler) {
      const code = compiler.item(target);
      const codes = args.map((arg) => compiler.value(arg));
      const holes = Array.from({ length: arity }, (_, position) => position).filter((position) =>
        !positions.includes(position)
      );
      return located(at, (frame) => {
        const callee = code(frame) as FunctionItem;
        checkArity(callee, arity);
        const { parameters, result } = callee.signature;
        const fixed = new Array<Value>(arity).fill(undefined);
        positions.forEach((position, i) => {
          fixed[position] = convertValue(
            codes[i](frame),
            parameters[position],
            new ArgumentPurpose(position, callee.name),
          );
        });
        return new NativeFunctionItem(
          undefined,
          { parameters: holes.map((position) => parameters[position]), result },
          (rest) => {
            const all = fixed.slice();
            holes.forEach((position, i) => all[position] = rest[i]);
            return callee.call(all);
          },
          [callee, fixed],
        );
      });
    },
  },
};

function invokeUpdating(callee: FunctionItem, args: Value[], { evaluation }: Frame): Resumable<undefined> {
  checkArity(callee, args.length);
  evaluation.expectsUpdatingCall = true;
  const call = (): Resumable<undefined> =>
    andThen(!(callee instanceof Closure) || callee.updating ? callee.call(args) : undefined, () => {
      if (evaluation.expectsUpdatingCall) fail("XUDY0038", `${describe(callee)} is not an updating function`);
      return undefined;
    });
  return withCleanUp(call, () => evaluation.expectsUpdatingCall = false);
}

function admitUpdatingCall(evaluation: Evaluation): void {
  if (!evaluation.expectsUpdatingCall) fail("XUDY0038", 'Only "invoke updating" can call an updating function item');
  evaluation.expectsUpdatingCall = false;
}

function checkArity(callee: FunctionItem, count: number): void {
  if (callee.arity !== count) {
    fail("XPTY0004", `${describe(callee)} takes ${callee.arity} arguments, but was given ${count}`);
  }
}

function compileFunction(expr: ExprOf<"function">, compiler: Compiler): Codes["item"] {
  const { name, parameters, body, at, updating = false } = expr;
  const { variables } = propertiesOf(expr);
  const focus = depends(expr, ON_FOCUS) ? compiler.focus : undefined;
  const routine = new Routine(
    compiler.routine.backEnd,
    () => body,
    [...parameters, ...variables],
    focus !== undefined,
    true,
  );
  const signature = signatureOf(staticType(expr).item)!;
  const codes = variables.map((variable) => compiler.value({ kind: "variable", at, variable }));
  for (let i = 0; focus !== undefined && i < FOCUS_SLOTS; i++) codes.push((frame) => frame.slots[focus + i]);
  return (frame) => new Closure(name, signature, routine, codes.map((code) => code(frame)), frame.evaluation, updating);
}
