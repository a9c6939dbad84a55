/**
 * What leaves a transformation beside its result: messages, failed assertions and result documents.
 * @module
 */
import { fail } from "../../base/error.ts";
import { NS, QName } from "../../base/qname.ts";
import { andThen } from "../../base/suspension.ts";
import type { Resumable } from "../../base/task.ts";
import { emptySequence, literal, newVariable, reference } from "../../expr/build.ts";
import { ERROR_VARIABLES, type Expr } from "../../expr/expr.ts";
import { MAY_WAIT, ON_EVALUATION, UNKNOWN_CALL } from "../../expr/properties.ts";
import type { Frame } from "../../run/code.ts";
import { attempt, located } from "../../run/errors.ts";
import { serialize } from "../../serialize/mod.ts";
import { TreeNode } from "../../tree/node.ts";
import { ArrayItem } from "../../values/array.ts";
import { isAtomic } from "../../values/atomic/atomic.ts";
import { itemsOf, mapItems, type Value } from "../../values/items.ts";
import { RaisedError } from "../../values/raised_error.ts";
import { ANY_NODE, ANY_SEQUENCE } from "../../values/types/sequence_type.ts";
import {
  apply,
  asItem,
  choice,
  computed,
  FOR_EFFECT,
  fromItem,
  instruction,
  INTERNAL_OBJECT,
  sequence,
  sharing,
  STRING,
} from "../compile/expressions.ts";
import {
  attributeTemplate,
  checkedTemplate,
  expression,
  type Lowerings,
  optionalExpression,
} from "../compile/lowering.ts";
import { changed, inner, partOf, type Scope } from "../compile/scope.ts";
import { sequenceConstructor } from "../compile/sequence_constructor.ts";
import { constantOf } from "../compile/value_templates.ts";
import { parseName, type StyleElement } from "../read/element.ts";
import { parseBoolean, SERIALIZATION_ATTRIBUTES, tokensOf } from "../read/vocabulary.ts";
import { type OutputDefinition, overlay, parameterDocument, readSetting } from "../results/output.ts";
import { absolute } from "../run/documents.ts";
import { Transformation } from "../run/transformation.ts";
import { preservesTypes, validationAskedBy } from "../typed/validation.ts";
import { documentNode } from "./nodes.ts";

/** The message as a document. An error in making it must not end the transformation (XSLT 3.0, section 23.1). */
function messageOf(element: StyleElement, scope: Scope): Expr {
  const { at, context } = element;
  const parts = [optionalExpression(element, "select", scope) ?? [], sequenceConstructor(element, inner(scope))].flat();
  const document = (content: Expr): Expr => ({ kind: "document", at, content, context });
  const variables = ERROR_VARIABLES.map(() => newVariable());
  const excuse = sequence([
    literal("The message failed:", at),
    ...variables.slice(0, 2).map((each) => reference(each, at)),
  ], at);
  const body = document(apply(AS_CONTENT, [sequence(parts, at)], at));
  return { kind: "try", at, body, codes: [[ANY_NODE]], handlers: [document(excuse)], variables };
}

/** What a document cannot hold is shown as text. */
const AS_CONTENT = computed("message content", ANY_SEQUENCE, (_, value: Value) =>
  mapItems(itemsOf(value), (item) => {
    const fits = item instanceof TreeNode ? item.kind !== "attribute" && item.kind !== "namespace" : isAtomic(item);
    return fits || item instanceof ArrayItem ? item : serialize([item], { method: "adaptive" });
  }));

/** Sends a message, and if `terminates` is true, raises an error that is `code` unless the element names another. */
function report(element: StyleElement, scope: Scope, terminates: Expr, code: string): Expr {
  const { at } = element;
  const standard = new QName(NS.err, code, "err");
  const send = (
    { evaluation }: Frame,
    message: TreeNode,
    isFatal?: boolean,
    written?: string,
  ): Resumable<undefined> => {
    const sent = evaluation instanceof Transformation
      ? evaluation.listener.message(message)
      : evaluation.trace([message], "xsl:message");
    return andThen(sent, () => isFatal ? terminate(message, written) : undefined);
  };
  const terminate = (message: TreeNode, written: string | undefined): never => {
    const read = (text: string): QName => parseName(text, element.settings.namespaces, (reason) => fail(code, reason));
    const name = written === undefined ? undefined : attempt(read, written);
    throw new RaisedError(name ?? standard, message.stringValue || `Stopped by ${element.name}`, [message]);
  };
  const errorCode = attributeTemplate(element, "error-code", scope) ?? emptySequence(at);
  return apply(computed(element.kind, FOR_EFFECT, send, UNKNOWN_CALL), [
    messageOf(element, scope),
    terminates,
    errorCode,
  ], at);
}

function assert(element: StyleElement, scope: Scope): Expr {
  const { at } = element;
  const test = choice(expression(element, "test", scope), literal(true, at), literal(false, at));
  // An error in the test counts as its failure.
  const variables = ERROR_VARIABLES.map(() => newVariable());
  const holds: Expr = { kind: "try", at, body: test, codes: [[ANY_NODE]], handlers: [literal(false, at)], variables };
  const isChecked = scope.compilation.environment.assertions !== false;
  return choice(
    isChecked ? holds : literal(true, at),
    emptySequence(at),
    report(element, scope, literal(true, at), "XTMM9001"),
  );
}

const DESTINATION = computed("destination", STRING, ({ evaluation }, isTemporary: boolean, href: string) => {
  if (isTemporary || !(evaluation instanceof Transformation)) {
    fail("XTDE1480", "A result document cannot be made while a variable, a function or the like is evaluated");
  }
  return absolute(href, evaluation.baseOutputUri);
}, UNKNOWN_CALL);

/** The {@link OutputDefinition} of a result document. */
function definitionOf(element: StyleElement, scope: Scope): Expr {
  const { at, settings: { namespaces } } = element;
  const { declared } = scope.compilation;
  const names = [...tokensOf(SERIALIZATION_ATTRIBUTES), "output-version"].filter((name) => element.has(name));
  const templates = names.map((name) => attributeTemplate(element, name, scope)!);
  names.forEach((name, i) => {
    const constant = constantOf(templates[i]);
    if (constant !== undefined && name !== "parameter-document") {
      readSetting(element, name, constant, declared, "XTSE0020");
    }
  });
  const define = ({ evaluation }: Frame, format: string | undefined, ...values: string[]): Value => {
    const key = format === undefined ? "" : parseName(format, namespaces, (reason) => fail("XTDE1460", reason)).key;
    const named = declared.outputs.get(key) ??
      (key === "" ? {} : fail("XTDE1460", `There is no output definition named ${format}`));
    const own = names.map((name, i) =>
      name === "parameter-document" ? {} : readSetting(element, name, values[i], declared, "XTDE0030")
    );
    const document = parameterDocument(element, values[names.indexOf("parameter-document")], evaluation);
    return asItem([...own, document].reduce(overlay, named));
  };
  const format = attributeTemplate(element, "format", scope) ?? emptySequence(at);
  return apply(
    computed("output definition", INTERNAL_OBJECT, define, ON_EVALUATION | MAY_WAIT),
    [format, ...templates],
    at,
  );
}

const RESULT_DOCUMENT = instruction({
  name: "result-document",
  depends: UNKNOWN_CALL,
  type: () => FOR_EFFECT,
  forms: {
    value({ operands, at }, compiler) {
      const [uriOf, definitionOf, body] = [
        compiler.item(operands[0]),
        compiler.item(operands[1]),
        compiler.write(operands[2]),
      ];
      const keepsTypes = compiler.boolean(operands[3]);
      return located(at, (frame) => {
        const transformation = frame.evaluation as Transformation;
        const [uri, definition] = [uriOf(frame) as string, fromItem<OutputDefinition>(definitionOf(frame))];
        const result = transformation.build(definition, uri, (content) => body(frame, content), keepsTypes(frame));
        return andThen(andThen(result, (built) => transformation.deliver(uri, built)), () => undefined);
      });
    },
  },
});

function resultDocument(element: StyleElement, scope: Scope): Expr {
  const { at } = element;
  const href = attributeTemplate(element, "href", scope) ?? literal("", at);
  return sharing(apply(DESTINATION, [partOf(scope, "isTemporary", at), href], at), (outputUri) => {
    const content = sequenceConstructor(element, changed(scope, { outputUri }));
    const isValidated = validationAskedBy(element) !== undefined;
    const body = isValidated ? documentNode(element, content) : content;
    const keepsTypes = literal(isValidated || preservesTypes(element), at);
    return apply(RESULT_DOCUMENT, [outputUri, definitionOf(element, scope), body, keepsTypes], at);
  });
}

export const resultInstructions: Lowerings = {
  "message": (element, scope) =>
    report(element, scope, checkedTemplate(element, "terminate", scope, parseBoolean), "XTMM9000"),
  "assert": assert,
  "result-document": resultDocument,
};
