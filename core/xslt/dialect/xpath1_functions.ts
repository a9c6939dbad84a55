/**
 * What `string()`, `number()` and `sum()` do in XPath 1.0. No query can name these: the type checker inserts them.
 * @module
 */
import { spend } from "../../base/budget.ts";
import { NodeVector } from "../../tree/node.ts";
import { isAtomic } from "../../values/atomic/atomic.ts";
import { isFloatingPoint } from "../../values/atomic/numbers.ts";
import { parseXPath1Number, xpath1NumberOf, xpath1StringOf } from "../../values/atomic/xpath1_numbers.ts";
import { stringValue } from "../../values/atomize.ts";
import type { Item, Items } from "../../values/items.ts";
import { type Builtin, define } from "../../functions/define.ts";

export const STRING_1: Builtin = define("xylem:string-1.0($arg as item()?) as xs:string", itemToString1);

/** For a function that takes a node-set, or else the string of any other object. */
export const NODES_OR_STRING_1: Builtin = define(
  "xylem:nodes-or-string-1.0($arg as item()*) as item()*",
  (items: Items) => {
    const item = items.length === 1 && !(items instanceof NodeVector) ? items.at(0) : undefined;
    return isAtomic(item) && isFloatingPoint(item) ? xpath1StringOf(item) : items;
  },
);

export const NUMBER_1: Builtin = define("xylem:number-1.0($arg as item()?) as xs:double", itemToNumber1);

export const SUM_1: Builtin = define("xylem:sum-1.0($arg as item()*) as xs:double", (items: Items) => {
  spend(items.length);
  const terms = items instanceof NodeVector ? items.strings() : items;
  let sum = 0;
  for (let i = 0; i < terms.length; i++) sum += itemToNumber1(terms.at(i));
  return sum;
});

export function itemToString1(item: Item = ""): string {
  return typeof item === "string" ? item : isAtomic(item) ? xpath1StringOf(item) : stringValue(item);
}

export function itemToNumber1(item: Item | undefined): number {
  if (typeof item === "number") return item;
  return item === undefined || isAtomic(item) ? xpath1NumberOf(item) : parseXPath1Number(stringValue(item));
}
