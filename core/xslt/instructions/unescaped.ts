/**
 * `disable-output-escaping` (XSLT 3.0, section 26.2). It holds for text that goes to a final result, also where an
 * instruction such as `xsl:try` must see all its content before it writes any.
 * @module
 */
import type { Span } from "../../base/source.ts";
import { andThen } from "../../base/suspension.ts";
import type { Expr } from "../../expr/expr.ts";
import { SEALED } from "../../expr/operands.ts";
import { CREATES_NODES, ON_EVALUATION } from "../../expr/properties.ts";
import { visitItems } from "../../run/code.ts";
import { itemsOf } from "../../values/items.ts";
import { one } from "../../values/types/sequence_type.ts";
import { apply, instruction, writing } from "../compile/expressions.ts";
import { partOf, type Scope } from "../compile/scope.ts";
import { MarkedNode, UnescapedRanges } from "../results/unescaped_ranges.ts";
import { newText, writeMarked, writeText } from "../run/copies.ts";

const UNESCAPED = instruction({
  name: "unescaped text",
  depends: CREATES_NODES | ON_EVALUATION,
  type: () => one({ kind: "node", nodeKind: "text" }),
  forms: writing(({ operands }, compiler) => {
    const [textOf, isTemporary] = operands.map((operand) => compiler.item(operand));
    return (frame, content) => {
      const text = textOf(frame) as string;
      if (isTemporary(frame)) writeText(text, content, frame.evaluation);
      else if (content.isInsideNode) content.unescapedText(text);
      else content.item(MarkedNode.of(newText(text, frame.evaluation), new UnescapedRanges().add(text, true)));
    };
  }),
});

export function unescapedText(text: Expr, scope: Scope, at: Span): Expr {
  scope.compilation.declared.disablesEscaping = true;
  return apply(UNESCAPED, [text, partOf(scope, "isTemporary", at)], at);
}

/** An instruction around an expression, which the type checker drops if the stylesheet never disables escaping. */
function wrapping(name: string, write: Parameters<typeof writing>[0]): (expr: Expr, scope: Scope) => Expr {
  const row = instruction({ name, usage: () => SEALED, type: ([type]) => type, forms: writing(write) });
  return (expr, { compilation }) =>
    apply(
      { ...row, check: (whole) => compilation.declared.disablesEscaping ? whole : whole.operands[0] },
      [expr],
      expr.at,
    );
}

/** Content as items that remember their unescaped text. */
export const held = wrapping("held", ({ operands }, compiler) => compiler.write(operands[0]));

/** Writes items that were {@link held}. */
export const released = wrapping("released", ({ operands }, compiler) => {
  const code = compiler.resumable("value", operands[0]);
  return (frame, content) =>
    andThen(code(frame), (value) => void visitItems(itemsOf(value), (item) => writeMarked(item, content)));
});
