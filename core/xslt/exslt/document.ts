/**
 * `exsl:document`. It is `xsl:result-document`, but may run while a variable is built, may write a URI again, and takes
 * nothing from `xsl:output`.
 * @module
 */
import { fail } from "../../base/error.ts";
import { andThen, withCleanUp } from "../../base/suspension.ts";
import type { Resumable } from "../../base/task.ts";
import { resolveAgainst } from "../../base/uri.ts";
import type { Expr } from "../../expr/expr.ts";
import { MAY_WAIT, ON_EVALUATION, UNKNOWN_CALL } from "../../expr/properties.ts";
import type { Frame } from "../../run/code.ts";
import { isCatchable, located } from "../../run/errors.ts";
import type { Value } from "../../values/items.ts";
import { apply, asItem, computed, FOR_EFFECT, fromItem, instruction, INTERNAL_OBJECT } from "../compile/expressions.ts";
import { attributeTemplate, valueTemplate } from "../compile/lowering.ts";
import { inner, type Scope } from "../compile/scope.ts";
import { sequenceConstructor } from "../compile/sequence_constructor.ts";
import type { StyleElement } from "../read/element.ts";
import { tokensOf } from "../read/vocabulary.ts";
import type { FinalResult } from "../results/final_results.ts";
import { type OutputDefinition, overlay, readSetting } from "../results/output.ts";
import { Transformation } from "../run/transformation.ts";

const SETTINGS = "method version encoding omit-xml-declaration standalone doctype-public doctype-system " +
  "cdata-section-elements indent media-type";

/** The URIs of the documents that are being made. An `href` is relative to the last. */
const openDocuments = (): string[] => [];

export function exslDocument(element: StyleElement, scope: Scope): Expr {
  const { at } = element;
  const href = valueTemplate(element.source(element.has("file") ? "file" : "href"), element, scope);
  const body = sequenceConstructor(element, inner(scope));
  return apply(DOCUMENT, [href, definitionOf(element, scope), body], at);
}

/** An empty attribute sets nothing, since a stylesheet cannot leave one out conditionally. A wrong one is a warning. */
function definitionOf(element: StyleElement, scope: Scope): Expr {
  const names = tokensOf(SETTINGS).filter((name) => element.has(name));
  const define = ({ evaluation }: Frame, ...values: string[]): Value => {
    const settings = names.map((name, i) => {
      try {
        return values[i] === "" ? {} : readSetting(element, name, values[i], scope.compilation.declared, "XTDE0030");
      } catch (error) {
        if (!isCatchable(error)) throw error;
        evaluation.warn(error.code, error.description, element.at);
        return {};
      }
    });
    return asItem(settings.reduce(overlay, { knowsXhtml: false }));
  };
  const templates = names.map((name) => attributeTemplate(element, name, scope)!);
  return apply(computed("output definition", INTERNAL_OBJECT, define, ON_EVALUATION | MAY_WAIT), templates, element.at);
}

const DOCUMENT = instruction({
  name: "exsl:document",
  depends: UNKNOWN_CALL,
  type: () => FOR_EFFECT,
  forms: {
    value({ operands, at }, compiler) {
      const [hrefOf, definitionOf] = [compiler.item(operands[0]), compiler.item(operands[1])];
      const body = compiler.write(operands[2]);
      return located(at, (frame) => {
        const { evaluation } = frame;
        if (!(evaluation instanceof Transformation)) fail("XTDE1480", "Only a transformation can make a document");
        const open = evaluation.state(openDocuments);
        const uri = resolveAgainst(hrefOf(frame) as string, open.at(-1) ?? evaluation.baseOutputUri);
        const definition = fromItem<OutputDefinition>(definitionOf(frame));
        open.push(uri);
        const build = (): Resumable<FinalResult> =>
          evaluation.build(definition, uri, (content) => body(frame, content));
        const delivered = andThen(
          withCleanUp(build, () => open.pop()),
          (built) => evaluation.deliver(uri, built, true),
        );
        return andThen(delivered, () => undefined);
      });
    },
  },
});
