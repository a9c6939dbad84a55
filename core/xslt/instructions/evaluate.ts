/**
 * `xsl:evaluate` (XSLT 3.0, section 10.4), on the mechanism behind `xylem:evaluate`.
 * @module
 */
import { fail, quote } from "../../base/error.ts";
import { type Namespaces, QName } from "../../base/qname.ts";
import { catching } from "../../base/suspension.ts";
import type { Resumable } from "../../base/task.ts";
import { emptySequence } from "../../expr/build.ts";
import { Call } from "../../expr/dynamic_context.ts";
import type { Expr } from "../../expr/expr.ts";
import { UNKNOWN_CALL } from "../../expr/properties.ts";
import type { Target } from "../../expr/runtime.ts";
import { FunctionChain } from "../../functions/library.ts";
import type { Frame } from "../../run/code.ts";
import { isCatchable } from "../../run/errors.ts";
import type { TreeNode } from "../../tree/node.ts";
import { type Atomic, payloadOf } from "../../values/atomic/atomic.ts";
import { atomicToString } from "../../values/atomic/lexical.ts";
import type { Item, Value } from "../../values/items.ts";
import type { MapItem } from "../../values/map.ts";
import { describe } from "../../values/types/matching.ts";
import {
  ANY_ITEM,
  ANY_MAP,
  ANY_NODE,
  ANY_SEQUENCE,
  one,
  optional,
  type SequenceType,
} from "../../values/types/sequence_type.ts";
import { apply, coerce, computed, raise, STRING } from "../compile/expressions.ts";
import {
  attributeTemplate,
  checkedTemplate,
  declaredType,
  type Lowerings,
  optionalExpression,
} from "../compile/lowering.ts";
import type { Scope } from "../compile/scope.ts";
import { fallback } from "../compile/sequence_constructor.ts";
import type { StyleElement } from "../read/element.ts";
import { parseBoolean } from "../read/vocabulary.ts";
import { absolute } from "../run/documents.ts";
import { argumentsOf } from "./invocations.ts";

/** The namespaces in scope on a node, or on the element that it belongs to. */
function namespacesAt(node: TreeNode): Namespaces {
  return (node.kind === "element" ? node : node.parent() ?? node).namespaces();
}

function parametersFrom(map: MapItem | undefined): Target["parameters"] {
  return (map?.entries() ?? []).map(({ key, value }) => {
    const name = payloadOf(key);
    return name instanceof QName
      ? { name, value }
      : fail("XTTE3165", `A key of with-params is ${describe(key)}, not a QName`);
  });
}

function evaluate(element: StyleElement, scope: Scope): Expr {
  const { at } = element;
  const { compilation } = scope;
  if (compilation.environment.dynamicEvaluation === false) {
    return fallback(element, scope) ??
      raise("XTDE3175", `${element.name} is not available`, at, "It is turned off by `dynamicEvaluation: false`.");
  }
  const given = argumentsOf(element, scope, "XTTE0590");
  const as = declaredType(element);
  const { schemas, targetFunctions: functions } = compilation;
  const plain = { ...element.context, functions, schemas: schemas?.unimported, xpath1: false, dialect1: undefined };
  const aware = schemas
    ? { ...plain, schemas, functions: new FunctionChain([functions, schemas.constructors]) }
    : plain;
  const run = (
    { evaluation }: Frame,
    xpath: Atomic,
    baseUri: string | undefined,
    isSchemaAware: boolean | undefined,
    node: TreeNode | undefined,
    contextItem: Item | undefined,
    map: MapItem | undefined,
    ...values: Value[]
  ): Resumable<Value> => {
    const own = isSchemaAware ? aware : plain;
    const context = node === undefined && baseUri === undefined ? own : {
      ...own,
      namespaces: node === undefined ? own.namespaces : namespacesAt(node),
      baseUri: baseUri === undefined ? own.baseUri : absolute(baseUri, own.baseUri),
    };
    // Of two variables with one name the later is seen, and the map comes before `xsl:with-param`.
    const parameters = [...given.map(({ name }, i) => ({ name, value: values[i] })), ...parametersFrom(map)];
    const target = { text: atomicToString(xpath), context, contextItem, parameters, as };
    return catching(() => evaluation.runtime.evaluate(target, new Call(context, evaluation, at)), (error) => {
      // A variable that was not passed is a fault of the call, not of the target, and keeps its code.
      if (!isCatchable(error) || error.code === "XPST0008") throw error;
      if (!error.code.startsWith("XPST") && !(schemas && error.code === "XQST0052")) throw error;
      const description = `${quote(target.text)} is not a valid expression: ${error.code}: ${error.description}`;
      return fail("XTDE3160", description, { cause: error });
    });
  };
  const operand = (attribute: string, type: SequenceType, code: string = "XPTY0004"): Expr => {
    const expr = optionalExpression(element, attribute, scope);
    return expr === undefined ? emptySequence(at) : coerce(expr, type, { code, subject: `The attribute ${attribute}` });
  };
  return apply(computed("evaluate", as ?? ANY_SEQUENCE, run, UNKNOWN_CALL), [
    operand("xpath", STRING),
    attributeTemplate(element, "base-uri", scope) ?? emptySequence(at),
    checkedTemplate(element, "schema-aware", scope, parseBoolean),
    operand("namespace-context", one(ANY_NODE), "XTTE3170"),
    operand("context-item", optional(ANY_ITEM), "XTTE3210"),
    operand("with-params", one(ANY_MAP), "XTTE3165"),
    ...given.map(({ value }) => value),
  ], at);
}

export const evaluateInstructions: Lowerings = { evaluate };
