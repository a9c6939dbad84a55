/**
 * Functions that take sequences apart, reorder them or check their length.
 * @module
 */
import type { FunctionTraits } from "../../expr/declarations.ts";
import type { Integer } from "../../values/atomic/atomic.ts";
import { fail } from "../../base/error.ts";
import { appendTo, arrayOf, EMPTY, type Item, type Items, type Value, VirtualItems } from "../../values/items.ts";
import { describe } from "../../values/types/matching.ts";
import { IntegerRange } from "../../values/range.ts";
import { MANY, ONE, ONE_OR_MORE, OPTIONAL, ZERO, ZERO_OR_MORE } from "../../values/types/sequence_type.ts";
import { concatenate, subsequence } from "../../values/shared_items.ts";
import { commonType } from "../../values/types/subtyping.ts";
import { type Builtin, define, selects } from "../define.ts";

/** The traits of a function that returns all the items of its first argument, in some order. */
export const REORDERS: FunctionTraits = { infer: ([input]) => input };

/** General functions on sequences, and those that test cardinality (F&O 3.1, sections 14.1 and 14.3). */
export const sequenceFunctions: readonly Builtin[] = [
  define("fn:empty($arg as item()*) as xs:boolean", (items: Items) => items.length === 0),
  define("fn:exists($arg as item()*) as xs:boolean", (items: Items) => items.length > 0),
  define("fn:head($arg as item()*) as item()?", (items: Items) => items.at(0), {
    infer: ([{ item, occurs }]) => ({ item, occurs: occurs & MANY ? occurs & ZERO | ONE : occurs }),
  }),
  define("fn:tail($arg as item()*) as item()*", (items: Items) => subsequence(items, 1), selects(ZERO_OR_MORE)),
  define(
    "fn:insert-before($target as item()*, $position as xs:integer, $inserts as item()*) as item()*",
    (target: Items, position: Integer, inserts: Items) =>
      inserts.length === 0
        ? target
        : splice(target, Math.min(Math.max(Number(position) - 1, 0), target.length), 0, inserts),
    { infer: ([target, , inserts]) => ({ item: commonType(target.item, inserts.item), occurs: ZERO_OR_MORE }) },
  ),
  define(
    "fn:remove($target as item()*, $position as xs:integer) as item()*",
    (target: Items, position: Integer) =>
      position < 1 || position > target.length ? target : splice(target, Number(position) - 1, 1, EMPTY),
    selects(ZERO_OR_MORE),
  ),
  define("fn:reverse($arg as item()*) as item()*", reverse, REORDERS),
  define(
    "fn:subsequence($sourceSeq as item()*, $startingLoc as xs:double, $length as xs:double := ()) as item()*",
    subsequenceFrom,
    selects(ZERO_OR_MORE),
  ),
  define("fn:unordered($sourceSeq as item()*) as item()*", (items: Items) => items, REORDERS),
  define(
    "fn:zero-or-one($arg as item()*) as item()?",
    (items: Items) => items.length <= 1 ? items.at(0) : fail("FORG0003", `zero-or-one() was given ${describe(items)}`),
    selects(OPTIONAL),
  ),
  define(
    "fn:one-or-more($arg as item()*) as item()+",
    (items: Items) => items.length > 0 ? items : fail("FORG0004", "one-or-more() was given an empty sequence"),
    selects(ONE_OR_MORE),
  ),
  define(
    "fn:exactly-one($arg as item()*) as item()",
    (items: Items) => items.length === 1 ? items.at(0) : fail("FORG0005", `exactly-one() was given ${describe(items)}`),
    selects(ONE),
  ),
];

/** A sequence in its smallest form, for keeping in a map or array or passing to a function. */
export function unwrap(items: Items): Value {
  return items.length > 1 ? items : items.at(0);
}

/** A rearranged range. It is only ever made over ranges and arrays, so that views do not pile up. */
class RearrangedRange extends VirtualItems {
  constructor(readonly length: number, readonly itemAt: (index: number) => Item | undefined, readonly start = 0) {
    super();
  }

  at(index: number): Item | undefined {
    return index < this.length ? this.itemAt(this.start + index) : undefined;
  }

  slice(start: number, end: number = this.length): Items {
    const length = Math.min(end, this.length) - start;
    return length > 0 ? new RearrangedRange(length, this.itemAt, this.start + start) : EMPTY;
  }
}

function reverse(items: Items): Items {
  if (items instanceof IntegerRange) return new RearrangedRange(items.length, (i) => items.at(items.length - 1 - i));
  const copy: Item[] = [];
  appendTo(copy, items);
  return copy.reverse();
}

/** `target` with `inserts` in the place of the `removed` items from `index` on. */
function splice(target: Items, index: number, removed: number, inserts: Items): Items {
  if (!(target instanceof IntegerRange)) {
    return concatenate([subsequence(target, 0, index), inserts, subsequence(target, index + removed)]);
  }
  const middle = inserts instanceof IntegerRange ? inserts : arrayOf(inserts);
  const growth = middle.length - removed;
  return new RearrangedRange(
    target.length + growth,
    (i) => i < index ? target.at(i) : i < index + middle.length ? middle.at(i - index) : target.at(i - growth),
  );
}

/** `fn:subsequence` */
export function subsequenceFrom(items: Items, startingLoc: number, length?: number): Items {
  const first = Math.round(startingLoc) - 1;
  const start = Math.max(first, 0);
  const end = length === undefined ? items.length : Math.min(first + Math.round(length), items.length);
  // NaN at either end fails the test too.
  return start < end ? subsequence(items, start, end) : EMPTY;
}
