/**
 * EXSLT's module Math.
 * @module
 */
import { recover } from "../../base/budget.ts";
import { fail, quote } from "../../base/error.ts";
import type { Call } from "../../expr/dynamic_context.ts";
import { type Builtin, define, defineContextual } from "../../functions/define.ts";
import type { TreeNode } from "../../tree/node.ts";
import { documentOrder } from "../../tree/order.ts";
import { arrayOf, type Items } from "../../values/items.ts";
import { numbersOf } from "./common.ts";

/** `SQRRT2` is how EXSLT spells it. */
const CONSTANTS: ReadonlyMap<string, number> = new Map([
  ["PI", Math.PI],
  ["E", Math.E],
  ["SQRRT2", Math.SQRT2],
  ["LN2", Math.LN2],
  ["LN10", Math.LN10],
  ["LOG2E", Math.LOG2E],
  ["SQRT1_2", Math.SQRT1_2],
]);

export function mathModuleFunctions(): Builtin[] {
  const ofOne = (["abs", "sqrt", "log", "exp", "sin", "cos", "tan", "asin", "acos", "atan"] as const)
    .map((name) => define(`${name}($number as xs:double?) as xs:double`, (number: number = NaN) => Math[name](number)));
  const ofTwo = (name: string, body: (a: number, b: number) => number): Builtin =>
    define(
      `${name}($first as xs:double?, $second as xs:double?) as xs:double`,
      (a: number = NaN, b: number = NaN) => Number.isNaN(a) ? NaN : body(a, b),
    );
  return [
    ...ofOne,
    ofTwo("power", Math.pow),
    ofTwo("atan2", Math.atan2),
    define("min($nodes as item()*) as xs:double", (items: Items) => extremeOf(numbersOf(items), Math.min)),
    define("max($nodes as item()*) as xs:double", (items: Items) => extremeOf(numbersOf(items), Math.max)),
    define("lowest($nodes as node()*) as node()*", (nodes: Items<TreeNode>) => nodesAtExtreme(nodes, Math.min)),
    define("highest($nodes as node()*) as node()*", (nodes: Items<TreeNode>) => nodesAtExtreme(nodes, Math.max)),
    defineContextual("constant($name as xs:string, $precision as xs:double?) as xs:double", constant),
    define("random() as xs:double", () => Math.random(), { effects: true }),
  ];
}

/** It is NaN if there are no numbers, or if any is. */
export function extremeOf(numbers: readonly number[], choose: (a: number, b: number) => number): number {
  return numbers.length === 0 ? NaN : numbers.reduce((a, b) => choose(a, b));
}

function nodesAtExtreme(given: Items<TreeNode>, choose: (a: number, b: number) => number): Items<TreeNode> {
  const nodes = documentOrder(given);
  const numbers = numbersOf(nodes);
  const extreme = extremeOf(numbers, choose);
  return arrayOf(nodes).filter((_, i) => numbers[i] === extreme);
}

/** The precision counts characters, the decimal point among them. */
function constant({ staticContext }: Call, name: string, precision: number = NaN): number {
  if (!CONSTANTS.has(name)) {
    const description = `${quote(name)} is none of the constants ${[...CONSTANTS.keys()].join(", ")}`;
    (staticContext.dialect1 ? recover : fail)("XTDE1420", description);
  }
  return precision >= 1 ? Number(String(CONSTANTS.get(name)).slice(0, precision)) : NaN;
}
