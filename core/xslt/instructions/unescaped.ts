/**
 * `disable-output-escaping` (XSLT 3.0, section 26.2). It holds for text that goes to a final result, also where an
 * instruction such as `xsl:try` must see all its content before it writes any. In XSLT 1.0 it also holds for the text
 * of a variable, if that is copied to one (erratum E2).
 * @module
 */
import { literal } from "../../expr/build.ts";
import type { Expr } from "../../expr/expr.ts";
import { CREATES_NODES, ON_EVALUATION } from "../../expr/properties.ts";
import { one } from "../../values/types/sequence_type.ts";
import { apply, instruction, writing } from "../compile/expressions.ts";
import { partOf, type Scope } from "../compile/scope.ts";
import type { StyleElement } from "../read/element.ts";
import { newText, writeText } from "../run/copies.ts";

const UNESCAPED = instruction({
  name: "unescaped text",
  depends: CREATES_NODES | ON_EVALUATION,
  type: () => one({ kind: "node", nodeKind: "text" }),
  forms: writing(({ operands }, compiler) => {
    const [textOf, isIgnored] = operands.map((operand) => compiler.item(operand));
    return (frame, content) => {
      const text = textOf(frame) as string;
      if (isIgnored(frame) || text === "") writeText(text, content, frame.evaluation);
      else if (content.isInsideNode) content.unescapedText(text);
      else content.item(newText(text, frame.evaluation, true));
    };
  }),
});

export function unescapedText(text: Expr, scope: Scope, { at, context }: StyleElement): Expr {
  return apply(UNESCAPED, [text, context.dialect1 ? literal(false, at) : partOf(scope, "isTemporary", at)], at);
}
