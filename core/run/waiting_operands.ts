/**
 * Makes the closure of any kind resumable. Most kinds are written as if their operands never waited. Where one may,
 * the operands are computed into slots first, and the closure finds them there. An operand that the closure may skip
 * or repeat cannot be computed ahead, so the closure is tried again after each wait in it.
 * @module
 */
import { retry, settle } from "../base/retry.ts";
import { laterWith } from "../base/suspension.ts";
import { SUSPENDED } from "../base/task.ts";
import type { Expr } from "../expr/expr.ts";
import { CONDITIONAL, FOCUS, forEachOperand, LOOP, SEALED } from "../expr/operands.ts";
import { CREATES_NODES, depends, HAS_EFFECTS } from "../expr/properties.ts";
import type { Value } from "../values/items.ts";
import type { AnyCode, Frame } from "./code.ts";
import type { Compiler } from "./compiler.ts";

/** An operand that is used so is not simply evaluated once, before its parent does anything else. */
const NOT_AHEAD = CONDITIONAL | LOOP | SEALED | FOCUS;

type Code = (frame: Frame) => unknown;

/** The operands that the closure of one expression has asked for. */
export class WaitingOperands {
  readonly #ahead: { readonly code: Code; readonly slot: number }[] = [];
  #waitsAhead = false;
  #retries = false;

  constructor(private readonly parent: Expr, private readonly compiler: Compiler) {
    forEachOperand(parent, (operand, usage, bound) => {
      this.#waitsAhead ||= !(usage & NOT_AHEAD) && bound.length === 0 && compiler.mayWait(operand);
    });
  }

  /** A closure for an operand that is never suspended, from one that may be. */
  take(operand: Expr, code: Code, mayWait: boolean): Code {
    // Kinds merge the conversions of an operand into their own closures, so they may ask for one that lies this deep.
    const DEEPEST_OPERAND = 3;
    // An operand that does not wait must still keep its turn, and must not make its nodes or have its effects twice.
    const showsRepeats = mayWait || depends(operand, CREATES_NODES | HAS_EFFECTS);
    if (!showsRepeats && (!this.#waitsAhead || operand.kind === "literal" || operand.kind === "variable")) return code;
    if (isEvaluatedOnce(operand, this.parent, DEEPEST_OPERAND)) {
      const slot = this.compiler.routine.allocate();
      this.#ahead.push({ code, slot });
      return (frame) => frame.slots[slot];
    }
    if (!showsRepeats) return code;
    this.#retries = true;
    return (frame) => settle(() => code(frame));
  }

  /** The closure of the parent, made resumable. */
  around(own: AnyCode): AnyCode {
    const ahead = this.#ahead;
    const rest: AnyCode = this.#retries ? (frame, argument) => retry(() => own(frame, argument)) : own;
    if (ahead.length === 0) return rest;
    const run = (frame: Frame, argument: unknown, from: number): unknown => {
      for (let i = from; i < ahead.length; i++) {
        const value = ahead[i].code(frame);
        if (value === SUSPENDED) return laterWith(resume, frame, argument, i);
        frame.slots[ahead[i].slot] = value as Value;
      }
      return rest(frame, argument);
    };
    const resume = (value: Value, frame: Frame, argument: unknown, index: number): unknown => {
      frame.slots[ahead[index].slot] = value;
      return run(frame, argument, index + 1);
    };
    return (frame, argument) => run(frame, argument, 0);
  }
}

/** Whether each evaluation of `parent` evaluates `target` once, under its own focus and variables. */
function isEvaluatedOnce(target: Expr, parent: Expr, levels: number): boolean {
  let isFound = false;
  forEachOperand(parent, (operand, usage, bound) => {
    if (isFound || usage & NOT_AHEAD || bound.length > 0) return;
    isFound = operand === target || (levels > 0 && operand.kind !== "literal" && isWrapper(operand) &&
      isEvaluatedOnce(target, operand, levels - 1));
  });
  return isFound;
}

function isWrapper({ kind }: Expr): boolean {
  return kind === "template" || kind === "atomize" || kind === "convert" || kind === "check" || kind === "kernel" ||
    kind === "sequence" || kind === "typedValue";
}
