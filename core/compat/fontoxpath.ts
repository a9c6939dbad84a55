/**
 * fontoxpath's functions over the caller's DOM, so that a program moves to Xylem by changing one import.
 * docs/fontoxpath.md lists what differs.
 *
 * ```ts
 * import assert from "node:assert/strict";
 * import { evaluateXPathToFirstNode } from "@xylem/xpath/fontoxpath";
 * import { parseXmlDocument } from "slimdom";
 *
 * const shop = parseXmlDocument("<shop><item>Fern</item></shop>");
 * assert.equal(evaluateXPathToFirstNode("//item/..", shop), shop.documentElement);
 * ```
 * @module
 */
import { holdDom } from "../api/dom.ts";
import { guarded } from "../api/hosting/guarded.ts";
import { itemsOfSequence } from "../api/held_items.ts";
import { type Sequence, sequenceOf } from "../api/sequence.ts";
import { fail } from "../base/error.ts";
import { BARE_CONTEXT } from "../expr/static_context.ts";
import { parseSequenceType } from "../syntax/mod.ts";
import { TreeNode } from "../tree/node.ts";
import { isAtomic, typeOf } from "../values/atomic/atomic.ts";
import { stringValue } from "../values/atomize.ts";
import { arrayOf, type Item } from "../values/items.ts";
import { describe } from "../values/types/matching.ts";
import { compiled, finalizeModuleRegistration } from "./compile.ts";
import { domFacade } from "./facade.ts";
import { registerCustomXPathFunction, registerXQueryModule, runWith } from "./registry.ts";
import { shapeResult } from "./results.ts";
import {
  type IDomFacade,
  type IReturnTypes,
  Language,
  type Node,
  type Options,
  ReturnType,
  type Unchecked,
  type ValidValueSequence,
} from "./types.ts";
import { Conversions, TypedValue } from "./values.ts";

export type * from "./types.ts";
export { Language, ReturnType };
export { domFacade, finalizeModuleRegistration, holdDom, registerCustomXPathFunction, registerXQueryModule };

type Variables = Readonly<Record<string, unknown>>;

/** What the `evaluateXPathTo…` functions take. */
export type Arguments = [
  expression: string,
  contextItem?: unknown,
  facade?: IDomFacade | null,
  variables?: Variables | null,
  options?: Options | null,
];

function run(returnType: ReturnType, [source, context, facade, givenVariables, givenOptions]: Arguments): Unchecked {
  const options = givenOptions ?? {};
  const given = Object.entries(givenVariables ?? {}).filter(([, value]) => value !== undefined);
  const { expression, staysInSubtree } = compiled(source, context, given.map(([name]) => name), options);
  if (expression.updating) {
    fail("XUST0001", "An updating expression has no value", { hint: "Change a copy, with copy … modify … return." });
  }
  const conversions = new Conversions(context, facade ?? domFacade, options);
  const variables = Object.fromEntries(given.map(([name, value]) => [name, sequenceOf(conversions.toItems(value))]));
  const focus = sequenceOf(conversions.contextItem(context, staysInSubtree));
  const trace = (value: Sequence, label: string): void => {
    const message = arrayOf(itemsOfSequence(value)).map(traceLine).join("") + label;
    if (options.logger === undefined) console.log(message);
    else options.logger.trace(message);
  };
  const result = runWith(conversions, () => expression.evaluate(focus, { variables, trace }));
  return guarded(() => shapeResult(itemsOfSequence(result), returnType, conversions));
}

function traceLine(item: Item): string {
  if (isAtomic(item)) return `{type: ${typeOf(item)}, value: ${stringValue(item)}}\n`;
  return item instanceof TreeNode ? `{type: ${item.kind}(), value: ${item.stringValue}}\n` : `{${describe(item)}}\n`;
}

/** The function, and the constants that it carries. */
export interface EvaluateXPath {
  <TNode extends Node, TReturnType extends ReturnType = ReturnType.ANY>(
    expression: string,
    contextItem?: unknown,
    facade?: IDomFacade | null,
    variables?: Variables | null,
    returnType?: TReturnType,
    options?: Options | null,
  ): IReturnTypes<TNode>[TReturnType];
  readonly ALL_RESULTS_TYPE: ReturnType.ALL_RESULTS;
  readonly ANY_TYPE: ReturnType.ANY;
  readonly ARRAY_TYPE: ReturnType.ARRAY;
  readonly ASYNC_ITERATOR_TYPE: ReturnType.ASYNC_ITERATOR;
  readonly BOOLEAN_TYPE: ReturnType.BOOLEAN;
  readonly FIRST_NODE_TYPE: ReturnType.FIRST_NODE;
  readonly MAP_TYPE: ReturnType.MAP;
  readonly NODES_TYPE: ReturnType.NODES;
  readonly NUMBER_TYPE: ReturnType.NUMBER;
  readonly NUMBERS_TYPE: ReturnType.NUMBERS;
  readonly STRING_TYPE: ReturnType.STRING;
  readonly STRINGS_TYPE: ReturnType.STRINGS;
  readonly XPATH_3_1_LANGUAGE: Language.XPATH_3_1_LANGUAGE;
  readonly XQUERY_3_1_LANGUAGE: Language.XQUERY_3_1_LANGUAGE;
  readonly XQUERY_UPDATE_3_1_LANGUAGE: Language.XQUERY_UPDATE_3_1_LANGUAGE;
}

/** Evaluates an expression, and gives the result in the shape that `returnType` names. */
export const evaluateXPath: EvaluateXPath = Object.assign(
  (...[expression, contextItem, facade, variables, returnType, options]: Parameters<EvaluateXPath>): Unchecked =>
    run(returnType ?? ReturnType.ANY, [expression, contextItem, facade, variables, options]),
  {
    ALL_RESULTS_TYPE: ReturnType.ALL_RESULTS,
    ANY_TYPE: ReturnType.ANY,
    ARRAY_TYPE: ReturnType.ARRAY,
    ASYNC_ITERATOR_TYPE: ReturnType.ASYNC_ITERATOR,
    BOOLEAN_TYPE: ReturnType.BOOLEAN,
    FIRST_NODE_TYPE: ReturnType.FIRST_NODE,
    MAP_TYPE: ReturnType.MAP,
    NODES_TYPE: ReturnType.NODES,
    NUMBER_TYPE: ReturnType.NUMBER,
    NUMBERS_TYPE: ReturnType.NUMBERS,
    STRING_TYPE: ReturnType.STRING,
    STRINGS_TYPE: ReturnType.STRINGS,
    ...Language,
  } as const,
);

/** The one XDM array that the expression gives. */
export function evaluateXPathToArray(...args: Arguments): Unchecked[] {
  return run(ReturnType.ARRAY, args);
}

/** The items one by one. They are all computed by this call. */
export function evaluateXPathToAsyncIterator(...args: Arguments): AsyncIterableIterator<Unchecked> {
  return run(ReturnType.ASYNC_ITERATOR, args);
}

/** The effective boolean value. */
export function evaluateXPathToBoolean(...args: Arguments): boolean {
  return run(ReturnType.BOOLEAN, args);
}

/** The first item, which must be a node, or `null`. */
export function evaluateXPathToFirstNode<T extends Node>(...args: Arguments): T | null {
  return run(ReturnType.FIRST_NODE, args);
}

/** The one map that the expression gives. */
export function evaluateXPathToMap(...args: Arguments): Record<string, Unchecked> {
  return run(ReturnType.MAP, args);
}

/** The items, which must all be nodes. */
export function evaluateXPathToNodes<T extends Node>(...args: Arguments): T[] {
  return run(ReturnType.NODES, args);
}

/** The first item if it is a number, or else `NaN`. */
export function evaluateXPathToNumber(...args: Arguments): number {
  return run(ReturnType.NUMBER, args);
}

/** The items, which must all be numbers. */
export function evaluateXPathToNumbers(...args: Arguments): number[] {
  return run(ReturnType.NUMBERS, args);
}

/** The atomized items, joined by spaces. */
export function evaluateXPathToString(...args: Arguments): string {
  return run(ReturnType.STRING, args);
}

/** The atomized items as strings. */
export function evaluateXPathToStrings(...args: Arguments): string[] {
  return run(ReturnType.STRINGS, args);
}

/** Makes values that have the given sequence type when they are passed as variables. */
export function createTypedValueFactory(type: string): (value: ValidValueSequence, facade?: IDomFacade) => unknown {
  const sequenceType = parseSequenceType(type, BARE_CONTEXT);
  return (value) => new TypedValue(value, sequenceType);
}

/** Under Node and Deno fontoxpath is a CommonJS module, which programs import by default. */
export * as default from "./fontoxpath.ts";
