/**
 * EXSLT's module Dynamic, and Saxon's functions of the same kind, on the mechanism behind `xylem:evaluate`. Unlike
 * there, the expression sees the variables and the focus of its caller.
 * @module
 */
import { checkItems, filling, forgive } from "../../base/budget.ts";
import { fail, quote } from "../../base/error.ts";
import { NS, QName } from "../../base/qname.ts";
import { andThen, catching, gather, laterWith } from "../../base/suspension.ts";
import { type Resumable, SUSPENDED } from "../../base/task.ts";
import { isWhitespace } from "../../base/whitespace.ts";
import { callOf } from "../../compile/check/bind.ts";
import { reference } from "../../expr/build.ts";
import type { FunctionTraits, NativeFunction, ShorthandFunction } from "../../expr/declarations.ts";
import type { Call, Focus } from "../../expr/dynamic_context.ts";
import type { Expr } from "../../expr/expr.ts";
import { mapOperands } from "../../expr/operands.ts";
import type { Target } from "../../expr/runtime.ts";
import type { StaticContext } from "../../expr/static_context.ts";
import { Builtin, defineContextual } from "../../functions/define.ts";
import { isCatchable } from "../../run/errors.ts";
import type { Evaluation } from "../../run/evaluation.ts";
import { TreeNode } from "../../tree/node.ts";
import { combineNodes, documentOrder } from "../../tree/order.ts";
import { appendTo, EMPTY, type Item, type Items, itemsOf, type Value } from "../../values/items.ts";
import { NativeFunctionItem } from "../../values/types/conversion.ts";
import { describe } from "../../values/types/matching.ts";
import { ANY_SEQUENCE } from "../../values/types/sequence_type.ts";
import { CURRENT_ITEM } from "../compile/scope.ts";
import { itemToString1 } from "../dialect/xpath1_functions.ts";
import { numbersOf, objectType, textElements } from "./common.ts";
import { extremeOf } from "./math.ts";
import { EXTENSION_NAMESPACES } from "./namespaces.ts";

/** Evaluates an expression as if it stood in the place of the call, under a focus. */
type Evaluator = (text: string, focus: Focus | undefined, context?: StaticContext) => Resumable<Value>;
type EvaluatingBody = (call: Call, evaluate: Evaluator, ...args: unknown[]) => unknown;

const TRAITS: FunctionTraits = { effects: true, createsNodes: true, waits: true, focus: true };

/** A function whose body gets an {@link Evaluator} before its arguments, once {@link seeingVariables} has wrapped it. */
export class EvaluatingBuiltin extends Builtin {}

function evaluating<Args extends unknown[]>(
  signature: string,
  body: (call: Call, evaluate: Evaluator, ...args: Args) => unknown,
): Builtin {
  return new EvaluatingBuiltin(signature, true, body as EvaluatingBody, TRAITS);
}

/** Each call passes the local variables as further arguments, so that the optimizer sees them used. */
export function seeingVariables(definition: NativeFunction): ShorthandFunction {
  const { name, parameters, result } = definition;
  const expand: ShorthandFunction["expand"] = (args, context, at, { locals, globals }) => {
    const named = locals.filter((variable) => variable.name !== undefined);
    const body = (call: Call, ...values: Value[]): unknown => {
      const variables = named.map(({ name }, i) => ({ name: name!, value: values[args.length + i] }));
      const evaluate: Evaluator = (text, focus, context = call.staticContext) =>
        call.dynamicContext.runtime.evaluate({ ...targetAt(call, text, focus, variables), context, globals }, call);
      return (definition.body as EvaluatingBody)(call, evaluate, ...values.slice(0, args.length));
    };
    const all = [...parameters, ...named.map(({ name }) => ({ name: name!, type: ANY_SEQUENCE }))];
    const references = named.map((variable) => reference(variable, at));
    return callOf({ ...definition, parameters: all, body }, [...args, ...references], context, at);
  };
  return { kind: "shorthand", name, parameters, result, expand };
}

/** A later parameter hides an earlier one, so the caller's `current()` holds if it is among the variables. */
function targetAt(call: Call, text: string, focus: Focus | undefined, variables: Target["parameters"]): Target {
  const parameters = [{ name: CURRENT_ITEM, value: call.focus?.item }, ...variables];
  const { item: contextItem, position, size } = focus ?? {};
  return { text, context: call.staticContext, contextItem, position, size, parameters, adapt: readingCurrent };
}

function readingCurrent(expr: Expr): Expr {
  const isCurrent = expr.kind === "namedCall" && expr.name.uri === NS.fn && expr.name.local === "current";
  return isCurrent ? { kind: "variableName", at: expr.at, name: CURRENT_ITEM } : mapOperands(expr, readingCurrent);
}

export function dynamicModuleFunctions(): Builtin[] {
  const overNodes = (name: string, type: string, finish: (results: Items[], call: Call) => unknown): Builtin =>
    evaluating(
      `${name}($nodes as node()*, $expression as xs:string) as ${type}`,
      (call, evaluate, nodes: Items<TreeNode>, text: string) =>
        andThen(resultsFor(nodes, text, evaluate, call), (results) => finish(results, call)),
    );
  const numbers = (results: Items[]): number[] => results.map((items) => numbersOf(items.slice(0, 1))[0] ?? NaN);
  return [
    evaluating(
      "evaluate($expression as xs:string) as item()*",
      (call, evaluate, text: string) => ifValid(text, call, () => evaluate(text, call.focus), EMPTY),
    ),
    overNodes("map", "node()*", mapped),
    overNodes("min", "xs:double", (results) => extremeOf(numbers(results), Math.min)),
    overNodes("max", "xs:double", (results) => extremeOf(numbers(results), Math.max)),
    overNodes("sum", "xs:double", (results) => numbers(results).reduce((a, b) => a + b, 0)),
    evaluating("closure($nodes as node()*, $expression as xs:string) as node()*", closure),
  ];
}

/** EXSLT gives an empty result for an expression that is not valid. */
function ifValid<Result>(text: string, call: Call, work: () => Resumable<Result>, empty: Result): Resumable<Result> {
  return isWhitespace(text) ? empty : catching(work, (error) => {
    if (!isCatchable(error) || !error.code.startsWith("XPST")) throw error;
    forgive(error);
    const description = `${quote(text)} is not a valid expression: ${error.description}`;
    (call.dynamicContext as Evaluation).warn(error.code, description, call.at);
    return empty;
  });
}

function resultsFor(given: Items<TreeNode>, text: string, evaluate: Evaluator, call: Call): Resumable<Items[]> {
  const nodes = documentOrder(given);
  const size = nodes.length;
  const resultAt = (i: number): Resumable<Items> =>
    andThen(evaluate(text, { item: nodes.at(i)!, position: i + 1, size }), itemsOf);
  return ifValid(text, call, () => gather(size, resultAt), []);
}

function itemsIn(results: readonly Items[]): Item[] {
  return filling<Item[]>([], (items) => results.forEach((result) => appendTo(items, result)));
}

/** A result that is no node becomes an element named for its type. */
function mapped(results: readonly Items[], call: Call): Items {
  const items = itemsIn(results);
  const values = items.filter((item) => !(item instanceof TreeNode));
  const elements = textElements(
    call,
    values.map((value) => value === false ? "" : itemToString1(value)),
    (i) => new QName(EXTENSION_NAMESPACES.exsl, objectType([values[i]]), "exsl"),
  );
  return [...documentOrder(items.filter((item) => item instanceof TreeNode)), ...elements];
}

/** All the nodes that the expression leads to, from the given ones and then from those that it finds. */
function closure(
  call: Call,
  evaluate: Evaluator,
  start: Items<TreeNode>,
  text: string,
): Resumable<Items<TreeNode>> {
  let [found, latest]: Items<TreeNode>[] = [EMPTY, start];
  const take = (results: Items[]): Resumable<Items<TreeNode>> => {
    for (let next: Resumable<Items[]> = results;; next = resultsFor(latest, text, evaluate, call)) {
      if (next === SUSPENDED) return laterWith(take);
      const items = itemsIn(next);
      if (!items.every((item) => item instanceof TreeNode)) return EMPTY;
      latest = combineNodes("except", items, found);
      if (latest.length === 0) return found;
      found = combineNodes("union", found, latest);
      checkItems(found.length);
    }
  };
  return andThen(resultsFor(start, text, evaluate, call), take);
}

/** What `saxon:expression()` gives. Only `saxon:eval()` can use it. */
class StoredExpression extends NativeFunctionItem {
  constructor(readonly text: string, readonly context: StaticContext) {
    const refuse = (): never => fail("XPTY0004", "A stored expression is for saxon:eval()");
    super(undefined, { parameters: [], result: ANY_SEQUENCE }, refuse, text);
  }
}

/** Those of Saxon 6, which libxslt has too. */
export function saxon6Functions(): Builtin[] {
  return [
    evaluating(
      "evaluate($expression as xs:string) as item()*",
      (call, evaluate, text: string) => evaluate(text, call.focus),
    ),
    defineContextual(
      "expression($expression as xs:string) as item()",
      (call, text: string) => new StoredExpression(text, call.staticContext),
    ),
    evaluating(
      "eval($stored as item()) as item()*",
      (call, evaluate, stored: Item) =>
        stored instanceof StoredExpression
          ? evaluate(stored.text, call.focus, stored.context)
          : fail("XPTY0004", `saxon:eval() needs the result of saxon:expression(), not ${describe(stored)}`),
    ),
  ];
}

/** In later versions of Saxon the expression sees only the further arguments, as `$p1`, `$p2` and so on. */
export function saxonFunctions(): Builtin[] {
  const evaluate = (call: Call, text: string, ...values: Value[]): Resumable<Value> => {
    const variables = values.map((value, i) => ({ name: new QName("", `p${i + 1}`), value }));
    return call.dynamicContext.runtime.evaluate(targetAt(call, text, call.focus, variables), call);
  };
  return [defineContextual("evaluate($xpath as xs:string, $p as item()* := (), ...) as item()*", evaluate, TRAITS)];
}
