/**
 * How the expressions of a schema run. A check has one frame, which they all share, with two foci: the document, and
 * the node that a rule has fired on. An expression is bound when the schema is compiled, but is type-checked,
 * optimized and planned only when a document first needs it.
 * @module
 */
import { isOrdinaryError } from "../../base/budget.ts";
import type { XylemError } from "../../base/error.ts";
import { bind } from "../../compile/check/bind.ts";
import { typeCheck } from "../../compile/check/type_check.ts";
import { emptySequence } from "../../expr/build.ts";
import type { Globals } from "../../expr/declarations.ts";
import type { Expr, ExprOf, Variable } from "../../expr/expr.ts";
import { CONDITIONAL, FOCUS, type Instruction, LOOP, ONCE } from "../../expr/operands.ts";
import {
  CREATES_NODES,
  depends,
  HAS_EFFECTS,
  ON_FOCUS,
  ON_ITEM,
  propertiesOf,
  staticType,
} from "../../expr/properties.ts";
import { prepare, routineWithFocus } from "../../run/back_end.ts";
import type { Routine } from "../../run/calls/routine.ts";
import {
  type Codes,
  FOCUS_POSITION,
  FOCUS_SIZE,
  FOCUS_SLOTS,
  type Frame,
  type RunnableInstruction,
} from "../../run/code.ts";
import { Compiler } from "../../run/compiler.ts";
import type { Evaluation } from "../../run/evaluation.ts";
import type { TreeNode } from "../../tree/node.ts";
import type { Value } from "../../values/items.ts";
import { ANY_NODE, ANY_SEQUENCE, zeroOrMore } from "../../values/types/sequence_type.ts";

/** The slots of the two foci. */
export const DOCUMENT_SLOT = 0;
export const NODE = FOCUS_SLOTS;
/** The slot of the nodes that are offered to a rule's context. */
export const CANDIDATES = NODE + FOCUS_SLOTS;

/**
 * Stands for the firings of a rule, so that the optimizer sees a rule's expression as the body of a loop over one document. It then
 * moves absolute paths and their like out of the loop, and answers joins from an index.
 */
const FOR_EACH_NODE: Instruction = {
  name: "for each node",
  depends: 0,
  usage: () => LOOP | FOCUS | CONDITIONAL,
  binds: () => true,
  staysInTree: true,
  type: () => ANY_SEQUENCE,
};

const THE_CANDIDATES: RunnableInstruction = {
  name: "candidates",
  depends: ON_ITEM,
  usage: () => ONCE,
  staysInTree: true,
  type: () => zeroOrMore(ANY_NODE),
  forms: { value: () => (frame) => frame.slots[CANDIDATES] },
};

/** Those of the candidates for which a condition holds. The kernel can often test them all in one call. */
export function candidatesWith(predicate: Expr): Expr {
  const { at } = predicate;
  const base: Expr = { kind: "instruction", at, instruction: THE_CANDIDATES, operands: [], variables: [] };
  return { kind: "filter", at, base, predicate };
}

/** An expression that is compiled by its first run. */
export class Lazy<Result> {
  run: (frame: Frame) => Result;

  constructor(compile: () => (frame: Frame) => Result) {
    this.run = (frame) => (this.run = failingLater(compile))(frame);
  }
}

/** A type error is a failure of each node that meets it, whether it is found before the expression runs or as it does. */
function failingLater<Result>(compile: () => (frame: Frame) => Result): (frame: Frame) => Result {
  try {
    return compile();
  } catch (error) {
    if (!isOrdinaryError(error)) throw error;
    return () => {
      throw error;
    };
  }
}

/** The layout of a schema's frame. It grows as expressions are compiled. */
export class FrameLayout {
  readonly routine: Routine = routineWithFocus(() => emptySequence({ source: { text: "" }, start: 0, end: 0 }));

  constructor(readonly optimize: boolean) {
    this.routine.allocate(CANDIDATES + 1 - this.routine.size);
  }

  newFrame(evaluation: Evaluation): Frame {
    const frame = this.routine.newFrame(evaluation);
    for (const focus of [DOCUMENT_SLOT, NODE]) {
      frame.slots[focus + FOCUS_POSITION] = frame.slots[focus + FOCUS_SIZE] = 1;
    }
    evaluation.budget.keep(frame.slots);
    return frame;
  }
}

/** The variables that the expressions of one rule see. */
export class RuleScope {
  readonly #variables: Variable[] = [];
  readonly #values: Expr[] = [];
  /** Those of the variables whose values differ from node to node. */
  readonly #varying: Variable[] = [];
  #compiler: Compiler | undefined;

  constructor(readonly layout: FrameLayout, readonly globals: Globals) {}

  /** Adds a variable of the rule. It is computed for a node when it is first read. */
  declare(variable: Variable, value: Expr): void {
    this.#values.push(this.bind(value));
    this.#variables.push(variable);
  }

  /** What {@link test} and {@link value} take must have been through this. */
  bind(expr: Expr): Expr {
    return bind(expr, this.globals, this.#variables);
  }

  /** Long tests are mostly branches that few documents reach, so each waits. */
  test(bound: Expr): Lazy<boolean> {
    return new Lazy(() => {
      if (bound.kind !== "logical") return this.#compile(bound, "boolean");
      const [left, right] = [this.test(bound.left), this.test(bound.right)];
      return bound.operator === "and"
        ? (frame) => left.run(frame) && right.run(frame)
        : (frame) => left.run(frame) || right.run(frame);
    });
  }

  value(bound: Expr): Lazy<Value> {
    return new Lazy(() => this.#compile(bound, "value"));
  }

  #compile<M extends "boolean" | "value">(bound: Expr, mode: M): Codes[M] {
    const outer = this.#compiler ??= this.#compileVariables();
    const [compiler, body] = this.#prepare(typeCheck(bound, {}, ANY_NODE), outer);
    return compiler[mode](body) as Codes[M];
  }

  #compileVariables(): Compiler {
    const varying = this.#varying;
    varying.length = 0;
    return this.#variables.reduce(
      (outer, variable, i) => {
        const code = failingLater(() => {
          const checked = typeCheck(this.#values[i], {}, ANY_NODE);
          const [compiler, body] = this.#prepare(checked, outer);
          const varies = depends(body, ON_FOCUS | CREATES_NODES | HAS_EFFECTS) ||
            propertiesOf(body).variables.some((used) => varying.includes(used));
          if (varies) varying.push(variable);
          return compiler.valueAs(body, variable.type = staticType(checked));
        });
        return remembering(outer, variable, code, NODE);
      },
      new Compiler({ routine: this.layout.routine, execution: "direct", tailCalls: new Set() }).withFocus(
        DOCUMENT_SLOT,
      ),
    );
  }

  /** What is left to do for each node, and a compiler that has what was moved out as variables. */
  #prepare(checked: Expr, outer: Compiler): [Compiler, Expr] {
    const variables = this.#varying.slice();
    const loop: Expr = {
      kind: "instruction",
      at: checked.at,
      instruction: FOR_EACH_NODE,
      operands: [checked],
      variables,
    };
    let expr = prepare(loop, this.layout.optimize);
    let compiler = outer;
    for (; expr.kind === "let"; expr = expr.body) {
      compiler = remembering(
        compiler,
        expr.variable,
        compiler.valueAs(expr.value, expr.variable.type),
        DOCUMENT_SLOT,
      );
    }
    return [compiler.withFocus(NODE), (expr as ExprOf<"instruction">).operands[0]];
  }
}

/** Binds a variable whose value, or error, is kept for as long as a focus stays on one node. */
function remembering(compiler: Compiler, variable: Variable, code: Codes["value"], focus: number): Compiler {
  const slot = compiler.routine.allocate(3);
  const [computedFor, failure] = [slot + 1, slot + 2];
  return compiler.bind(variable, slot, (frame) => {
    const slots: (Value | TreeNode | XylemError)[] = frame.slots;
    if (slots[computedFor] !== slots[focus]) {
      try {
        slots[slot] = code(frame);
        slots[failure] = undefined;
      } catch (error) {
        if (!isOrdinaryError(error)) throw error;
        slots[failure] = error;
      }
      slots[computedFor] = slots[focus];
    }
    if (slots[failure] !== undefined) throw slots[failure];
    return slots[slot] as Value;
  });
}
