/**
 * The XPath expressions of a schema, which see typed nodes.
 * @module
 */
import type { XylemError } from "../../base/error.ts";
import { QName } from "../../base/qname.ts";
import type { Source } from "../../base/source.ts";
import { completed } from "../../base/suspension.ts";
import { bind, NO_GLOBALS } from "../../compile/check/bind.ts";
import { typeCheck } from "../../compile/check/type_check.ts";
import { newVariable } from "../../expr/build.ts";
import type { StaticContext } from "../../expr/static_context.ts";
import type { Routine } from "../../run/calls/routine.ts";
import type { Evaluation } from "../../run/evaluation.ts";
import { parseExpression, type SyntaxLimits } from "../../syntax/mod.ts";
import type { TreeNode } from "../../tree/node.ts";
import type { Atomic } from "../../values/atomic/atomic.ts";
import { xs } from "../../values/types/atomic_types.ts";
import { zeroOrMore } from "../../values/types/sequence_type.ts";
import { focusOn, lazyRoutine, ruleError } from "../../api/checking/evaluation.ts";

const ATOMS = zeroOrMore(xs.anyAtomicType);

/** The test of an assertion or of a type alternative. */
export class Test {
  readonly text: string;
  readonly #routine: Routine;

  constructor(source: Source, given: StaticContext, limits: SyntaxLimits | undefined) {
    const context = { ...given, typed: true };
    const variables = [newVariable(new QName("", "value"), ATOMS)];
    const bound = bind(parseExpression(source, context, limits), NO_GLOBALS, variables);
    this.text = source.text;
    this.#routine = lazyRoutine(() => typeCheck(bound, context), variables, context.optimize);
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
