/**
 * The XPath expressions of a schema, which see typed nodes.
 *
 * The compiler takes it that a node atomizes to one untyped value, and the kernel compares nodes by their text. So
 * before either sees a test, each operand that would be atomized is wrapped in {@link TYPED_VALUE}: they then meet
 * only atomic values, of any type and any number.
 * @module
 */
import type { XylemError } from "../../base/error.ts";
import { QName } from "../../base/qname.ts";
import type { Source } from "../../base/source.ts";
import { completed } from "../../base/suspension.ts";
import { bind, NO_GLOBALS } from "../../compile/check/bind.ts";
import { typeCheck } from "../../compile/check/type_check.ts";
import { newVariable, rebuild } from "../../expr/build.ts";
import { parameterAt } from "../../expr/declarations.ts";
import type { Expr } from "../../expr/expr.ts";
import { ATOMIZED, mapOperands, ONCE } from "../../expr/operands.ts";
import { staticType } from "../../expr/properties.ts";
import { standardName } from "../../expr/recognize.ts";
import type { StaticContext } from "../../expr/static_context.ts";
import type { Routine } from "../../run/calls/routine.ts";
import type { RunnableInstruction } from "../../run/code.ts";
import { located } from "../../run/errors.ts";
import type { Evaluation } from "../../run/evaluation.ts";
import { parseExpression, type SyntaxLimits } from "../../syntax/mod.ts";
import type { TreeNode } from "../../tree/node.ts";
import type { Atomic } from "../../values/atomic/atomic.ts";
import { atomizeValue } from "../../values/atomize.ts";
import { xs } from "../../values/types/atomic_types.ts";
import { ANY_ITEM, zeroOrMore } from "../../values/types/sequence_type.ts";
import { focusOn, lazyRoutine, ruleError } from "../../api/checking/evaluation.ts";

const ATOMS = zeroOrMore(xs.anyAtomicType);

const TYPED_VALUE: RunnableInstruction = {
  name: "typed value",
  depends: 0,
  usage: () => ONCE,
  check: (expr) => staticType(expr.operands[0]).item.kind === "atomic" ? expr.operands[0] : expr,
  type: () => ATOMS,
  forms: {
    value({ operands, at }, compiler) {
      const code = compiler.value(operands[0]);
      return located(at, (frame) => atomizeValue(code(frame)));
    },
  },
};

/** The test of an assertion or of a type alternative. */
export class Test {
  readonly text: string;
  readonly #routine: Routine;

  constructor(source: Source, context: StaticContext, limits: SyntaxLimits | undefined) {
    const variables = [newVariable(new QName("", "value"), ATOMS)];
    const bound = bind(parseExpression(source, context, limits), NO_GLOBALS, variables);
    this.text = source.text;
    this.#routine = lazyRoutine(() => typeCheck(withTypedValues(bound), ANY_ITEM), variables, context.optimize);
  }

  /** The verdict, or the error that took its place. A facet's test has no element. */
  run(evaluation: Evaluation, element: TreeNode | undefined, value: readonly Atomic[]): boolean | XylemError {
    try {
      const code = this.#routine.code("boolean");
      const frame = evaluation.frameFor(this.#routine, element && focusOn(element));
      frame.slots[0] = value;
      return completed(code(frame));
    } catch (thrown) {
      return ruleError(thrown);
    }
  }
}

function withTypedValues(outer: Expr): Expr {
  const expr = mapOperands(
    outer,
    (operand, usage) => usage & ATOMIZED ? typedValue(withTypedValues(operand)) : withTypedValues(operand),
  );
  if (expr.kind === "function" && expr.result?.item.kind === "atomic") {
    return rebuild(expr, { body: typedValue(expr.body) });
  }
  if (expr.kind !== "call") return expr;
  if (standardName(expr) === "data") return typedValue(expr.args[0]);
  const isAtomized = (index: number): boolean => parameterAt(expr.definition, index).type.item.kind === "atomic";
  return rebuild(expr, { args: expr.args.map((arg, i) => isAtomized(i) ? typedValue(arg) : arg) });
}

function typedValue(operand: Expr): Expr {
  if (operand.kind === "literal") return operand;
  return { kind: "instruction", at: operand.at, instruction: TYPED_VALUE, operands: [operand], variables: [] };
}
