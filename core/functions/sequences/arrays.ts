import { checkItems, spend } from "../../base/budget.ts";
import { fail } from "../../base/error.ts";
import { andThen, gather } from "../../base/suspension.ts";
import type { Resumable } from "../../base/task.ts";
import type { FunctionTraits } from "../../expr/declarations.ts";
import { ArrayItem } from "../../values/array.ts";
import type { Integer } from "../../values/atomic/atomic.ts";
import { type FunctionItem, isItems, type Item, type Items, type Value } from "../../values/items.ts";
import { IntegerRange } from "../../values/range.ts";
import { ANY_SEQUENCE } from "../../values/types/sequence_type.ts";
import { type Builtin, define, defineContextual } from "../define.ts";
import { filter, foldLeft, foldRight, RETURNS_CALL_RESULTS } from "./higher_order.ts";
import { unwrap } from "./sequences.ts";
import { sortByKey } from "./sorting.ts";

const RETURNS_MEMBER: FunctionTraits = { infer: ([{ item }]) => item.kind === "array" ? item.member : ANY_SEQUENCE };

/** Functions on arrays (F&O 3.1, section 17.3). */
export const arrayFunctions: readonly Builtin[] = [
  define("array:size($array as array(*)) as xs:integer", (array: ArrayItem) => array.size),
  define(
    "array:get($array as array(*), $position as xs:integer) as item()*",
    (array: ArrayItem, position: Integer) => array.get(position),
    RETURNS_MEMBER,
  ),
  define(
    "array:put($array as array(*), $position as xs:integer, $member as item()*) as array(*)",
    (array: ArrayItem, position: Integer, member: Items) => array.put(position, unwrap(member)),
  ),
  define(
    "array:append($array as array(*), $appendage as item()*) as array(*)",
    (array: ArrayItem, member: Items) => array.append(unwrap(member)),
  ),
  define("array:subarray($array as array(*), $start as xs:integer, $length as xs:integer := ()) as array(*)", subarray),
  define("array:remove($array as array(*), $positions as xs:integer*) as array(*)", remove),
  define(
    "array:insert-before($array as array(*), $position as xs:integer, $member as item()*) as array(*)",
    (array: ArrayItem, position: Integer, member: Items) => {
      const index = indexIn(array, position, array.size + 1);
      return array.slice(0, index).append(unwrap(member)).concat(array.slice(index, array.size));
    },
  ),
  define("array:head($array as array(*)) as item()*", (array: ArrayItem) => array.get(1), RETURNS_MEMBER),
  define(
    "array:tail($array as array(*)) as array(*)",
    (array: ArrayItem) => array.size > 0 ? array.slice(1, array.size) : fail("FOAY0001", "An empty array has no tail"),
  ),
  define(
    "array:reverse($array as array(*)) as array(*)",
    (array: ArrayItem) => ArrayItem.of([...membersOf(array)].reverse()),
  ),
  define("array:join($arrays as array(*)*) as array(*)", join),
  define(
    "array:for-each($array as array(*), $action as function(item()*) as item()*) as array(*)",
    (array: ArrayItem, action: FunctionItem) =>
      andThen(gather(array.size, (i) => action.call([array.get(i + 1)])), ArrayItem.of),
    RETURNS_CALL_RESULTS,
  ),
  define(
    "array:filter($array as array(*), $function as function(item()*) as xs:boolean) as array(*)",
    (array: ArrayItem, test: FunctionItem) => andThen(filter(array.members(), test), ArrayItem.of),
    { waits: true },
  ),
  define(
    "array:fold-left($array as array(*), $zero as item()*, $function as function(item()*, item()*) as item()*) as item()*",
    (array: ArrayItem, zero: Items, step: FunctionItem) => foldLeft(array.members(), zero, step),
    RETURNS_CALL_RESULTS,
  ),
  define(
    "array:fold-right($array as array(*), $zero as item()*, $function as function(item()*, item()*) as item()*) as item()*",
    (array: ArrayItem, zero: Items, step: FunctionItem) => foldRight(array.members(), zero, step),
    RETURNS_CALL_RESULTS,
  ),
  define(
    "array:for-each-pair($array1 as array(*), $array2 as array(*), $function as function(item()*, item()*) as item()*) as array(*)",
    (left: ArrayItem, right: ArrayItem, action: FunctionItem) => {
      const pair = (i: number): Resumable<Value> => action.call([left.get(i + 1), right.get(i + 1)]);
      return andThen(gather(Math.min(left.size, right.size), pair), ArrayItem.of);
    },
    RETURNS_CALL_RESULTS,
  ),
  defineContextual(
    "array:sort($array as array(*), $collation as xs:string? := (), $key as function(item()*) as xs:anyAtomicType* := ()) as array(*)",
    (call, array: ArrayItem, collation?: string, key?: FunctionItem) =>
      andThen(sortByKey(array.members(), call.rules(collation), key), ArrayItem.of),
    { waits: true },
  ),
  define("array:flatten($input as item()*) as item()*", flatten),
];

function membersOf(array: ArrayItem): readonly Value[] {
  spend(array.size + 1);
  return array.members();
}

/** The index, from 0, of a position that must lie between 1 and `last`. */
function indexIn(array: ArrayItem, position: Integer, last: number): number {
  if (position < 1 || position > last) {
    fail("FOAY0001", `Position ${position} is outside an array of size ${array.size}`);
  }
  return Number(position) - 1;
}

function subarray(array: ArrayItem, start: Integer, length?: Integer): ArrayItem {
  const index = indexIn(array, start, array.size + 1);
  if (length === undefined) return array.slice(index, array.size);
  if (length < 0) fail("FOAY0002", `The length of a subarray cannot be ${length}`);
  if (length > array.size - index) {
    fail("FOAY0001", `An array of size ${array.size} has no ${length} members from position ${start}`);
  }
  return array.slice(index, index + Number(length));
}

function remove(array: ArrayItem, positions: Items<Integer>): ArrayItem {
  const removed = new Set<number>();
  spend(positions.length);
  for (let i = 0; i < positions.length; i++) removed.add(indexIn(array, positions.at(i)!, array.size));
  if (removed.size === 0) return array;
  // Taking a member from either end copies nothing, so an array can serve as a stack or a queue.
  if (removed.size === 1 && removed.has(0)) return array.slice(1, array.size);
  if (removed.size === 1 && removed.has(array.size - 1)) return array.slice(0, array.size - 1);
  return ArrayItem.of(membersOf(array).filter((_, index) => !removed.has(index)));
}

/** Each step costs as much as its shorter side, so adding to either end of an array in a fold is not quadratic. */
function join(arrays: Items<ArrayItem>): ArrayItem {
  spend(arrays.length);
  let joined = arrays.at(0) ?? ArrayItem.of([]);
  for (let i = 1; i < arrays.length; i++) joined = joined.concat(arrays.at(i)!);
  return joined;
}

/** Uses a stack of its own, since the nesting may be as deep as a JSON text likes. */
function flatten(input: Items): Items {
  if (input instanceof IntegerRange) return input;
  const flat: Item[] = [];
  const pending: Value[] = [input];
  let members = 0;
  while (pending.length > 0) {
    const value = pending.pop();
    if (value instanceof ArrayItem || isItems(value)) {
      const inside: Items<Value> = value instanceof ArrayItem ? value.members() : value;
      spend(inside.length);
      checkItems(value instanceof ArrayItem ? members += inside.length : inside.length);
      for (let i = inside.length - 1; i >= 0; i--) pending.push(inside.at(i));
    } else if (value !== undefined) checkItems(flat.push(value));
  }
  return flat;
}
