/**
 * Functions that take or inspect function items, such as `fn:for-each` and `fn:function-lookup`.
 * @module
 */
import { checkItems, spend } from "../../base/budget.ts";
import { fail } from "../../base/error.ts";
import type { QName } from "../../base/qname.ts";
import { andThen, fillResumably, repeat } from "../../base/suspension.ts";
import type { Resumable } from "../../base/task.ts";
import type { FunctionTraits } from "../../expr/declarations.ts";
import type { Call } from "../../expr/dynamic_context.ts";
import type { ArrayItem } from "../../values/array.ts";
import type { Integer } from "../../values/atomic/atomic.ts";
import {
  appendTo,
  arrayOf,
  firstOf,
  type FunctionItem,
  type Item,
  type Items,
  type Value,
} from "../../values/items.ts";
import { IntegerRange } from "../../values/range.ts";
import { ZERO_OR_MORE } from "../../values/types/sequence_type.ts";
import { type Builtin, define, defineContextual, selects } from "../define.ts";
import { REORDERS, unwrap } from "./sequences.ts";
import { sortByKey } from "./sorting.ts";

/** The traits of a function that returns what a function argument gave it, which may be new nodes. */
export const RETURNS_CALL_RESULTS: FunctionTraits = { createsNodes: true, waits: true };

/** Higher-order functions (F&O 3.1, sections 16.1 and 16.2). */
export const higherOrderFunctions: readonly Builtin[] = [
  defineContextual("fn:function-lookup($name as xs:QName, $arity as xs:integer) as function(*)?", lookUp, {
    focus: true,
  }),
  define("fn:function-name($func as function(*)) as xs:QName?", (target: FunctionItem) => target.name),
  define("fn:function-arity($func as function(*)) as xs:integer", (target: FunctionItem) => target.arity),
  define(
    "fn:for-each($seq as item()*, $action as function(item()) as item()*) as item()*",
    (items: Items, action: FunctionItem) => joinResults(items.length, (i) => action.call([items.at(i)])),
    RETURNS_CALL_RESULTS,
  ),
  define(
    "fn:filter($seq as item()*, $f as function(item()) as xs:boolean) as item()*",
    filter<Item>,
    { ...selects(ZERO_OR_MORE), waits: true },
  ),
  define(
    "fn:fold-left($seq as item()*, $zero as item()*, $f as function(item()*, item()) as item()*) as item()*",
    foldLeft,
    RETURNS_CALL_RESULTS,
  ),
  define(
    "fn:fold-right($seq as item()*, $zero as item()*, $f as function(item(), item()*) as item()*) as item()*",
    foldRight,
    RETURNS_CALL_RESULTS,
  ),
  define(
    "fn:for-each-pair($seq1 as item()*, $seq2 as item()*, $action as function(item(), item()) as item()*) as item()*",
    (left: Items, right: Items, action: FunctionItem) =>
      joinResults(Math.min(left.length, right.length), (i) => action.call([left.at(i), right.at(i)])),
    RETURNS_CALL_RESULTS,
  ),
  defineContextual(
    "fn:sort($input as item()*, $collation as xs:string? := (), $key as function(item()) as xs:anyAtomicType* := ()) as item()*",
    (call, items: Items, collation?: string, key?: FunctionItem) => {
      const rules = call.rules(collation);
      return items instanceof IntegerRange && key === undefined ? items : sortByKey(arrayOf(items), rules, key);
    },
    { ...REORDERS, waits: true },
  ),
  define("fn:apply($function as function(*), $array as array(*)) as item()*", apply, RETURNS_CALL_RESULTS),
];

function lookUp(call: Call, name: QName, arity: Integer): FunctionItem | undefined {
  if (typeof arity !== "number" || arity < 0) return undefined;
  const named = call.staticContext.functions.bind(name, arity);
  const definition = named?.kind === "shorthand" && named.lookUp ? named.lookUp() : named;
  if (definition === undefined) return undefined;
  // A variadic function has any arity, and its signature lists every parameter.
  checkItems(arity);
  spend(arity);
  return call.dynamicContext.runtime.functionItem(definition, arity, call);
}

function apply(target: FunctionItem, args: ArrayItem): Resumable<Value> {
  if (args.size !== target.arity) {
    fail("FOAP0001", `Cannot apply a function of arity ${target.arity} to an array of size ${args.size}`);
  }
  return target.call([...args.members()]);
}

/** The results of `count` calls, as one sequence. */
export function joinResults(count: number, call: (index: number) => Resumable<Value>): Resumable<Items> {
  return fillResumably<Item[]>([], (results) => repeat(count, call, (value) => appendTo(results, value)));
}

/** Like the two folds, this serves both the items of a sequence and the members of an array. */
export function filter<Member extends Value>(members: Items<Member>, test: FunctionItem): Resumable<Member[]> {
  return fillResumably<Member[]>(
    [],
    (kept) =>
      repeat(members.length, (i) => test.call([members.at(i)]), (verdict, i) => {
        spend(1);
        if (firstOf(verdict) === true) checkItems(kept.push(members.at(i) as Member));
      }),
  );
}

function fold(count: number, zero: Items, step: (result: Value, index: number) => Resumable<Value>): Resumable<Value> {
  const box = fillResumably(
    [unwrap(zero)],
    (box) => repeat(count, (i) => step(box[0], i), (result) => box[0] = result),
  );
  return andThen(box, ([result]) => result);
}

export function foldLeft(members: Items<Value>, zero: Items, step: FunctionItem): Resumable<Value> {
  return fold(members.length, zero, (result, i) => step.call([result, members.at(i)]));
}

export function foldRight(members: Items<Value>, zero: Items, step: FunctionItem): Resumable<Value> {
  return fold(members.length, zero, (result, i) => step.call([members.at(members.length - 1 - i), result]));
}
