/**
 * `fn:count`, `fn:sum`, `fn:avg`, `fn:min` and `fn:max`.
 * @module
 */
import type { FunctionTraits } from "../../expr/declarations.ts";
import type { Call } from "../../expr/dynamic_context.ts";
import { arithmetic } from "../../values/atomic/arithmetic.ts";
import { type Atomic, double, integer, isNumeric, isUntyped, Typed, typeOf } from "../../values/atomic/atomic.ts";
import { type AtomicType, xs } from "../../values/types/atomic_types.ts";
import { spend } from "../../base/budget.ts";
import { cast, castText } from "../../values/atomic/cast.ts";
import { compareAtomics, type ComparisonRules } from "../../values/compare/compare.ts";
import { fail } from "../../base/error.ts";
import type { Items } from "../../values/items.ts";
import { parseDouble } from "../../values/atomic/lexical.ts";
import { describe } from "../../values/types/matching.ts";
import { isNaNValue, toDouble } from "../../values/atomic/numbers.ts";
import { IntegerRange } from "../../values/range.ts";
import {
  type ItemType,
  type Occurs,
  ONE,
  ONE_OR_MORE,
  type SequenceType,
  ZERO,
} from "../../values/types/sequence_type.ts";
import { commonType, isItemSubtype } from "../../values/types/subtyping.ts";
import { type Builtin, define, defineContextual } from "../define.ts";

/** Sums of numbers and durations do not depend on the timezone. */
const ANY_TIMEZONE = 0;

/** The types that are closed under addition, narrowest first. */
const SUM_TYPES = [xs.integer, xs.decimal, xs.double, xs.float, xs.numeric, xs.yearMonthDuration, xs.dayTimeDuration];

/** The types whose values have an order among themselves. */
const ORDERED_TYPES = [
  xs.dateTime,
  xs.date,
  xs.time,
  xs.yearMonthDuration,
  xs.dayTimeDuration,
  xs.boolean,
  xs.hexBinary,
  xs.base64Binary,
];

const EXTREME: FunctionTraits = {
  infer: ([{ item, occurs }]) => ({
    // The members of a union may be promoted to a type that is none of them.
    item: item === xs.untypedAtomic
      ? xs.double
      : (item as AtomicType).builtIn === xs.anyAtomicType
      ? xs.anyAtomicType
      : item,
    occurs: atMostOne(occurs),
  }),
};

/** Aggregate functions (F&O 3.1, section 14.4). */
export const aggregateFunctions: readonly Builtin[] = [
  define("fn:count($arg as item()*) as xs:integer", (items: Items) => items.length),
  define(
    "fn:avg($arg as xs:anyAtomicType*) as xs:anyAtomicType?",
    (values: Items<Atomic>) =>
      values.length === 0 ? undefined : arithmetic("div")(total(values), values.length, ANY_TIMEZONE),
    { infer: inferAverage },
  ),
  defineContextual(
    "fn:max($arg as xs:anyAtomicType*, $collation as xs:string := ()) as xs:anyAtomicType?",
    (call: Call, values: Items<Atomic>, collation?: string) => extreme(values, 1, call.rules(collation)),
    EXTREME,
  ),
  defineContextual(
    "fn:min($arg as xs:anyAtomicType*, $collation as xs:string := ()) as xs:anyAtomicType?",
    (call: Call, values: Items<Atomic>, collation?: string) => extreme(values, -1, call.rules(collation)),
    EXTREME,
  ),
  define(
    "fn:sum($arg as xs:anyAtomicType*, $zero as xs:anyAtomicType? := 0) as xs:anyAtomicType?",
    sumOf,
    { infer: inferSum },
  ),
];

export function sumOf(values: Items<Atomic>, zero?: Atomic): Atomic | undefined {
  return values.length === 0 ? zero : total(values);
}

/** The sum of one or more values, added from left to right. */
function total(values: Items<Atomic>): Atomic {
  const { length } = values;
  if (values instanceof IntegerRange) {
    return integer((BigInt(values.first) + BigInt(values.at(length - 1)!)) * BigInt(length) / 2n);
  }
  spend(length);
  const add = arithmetic("+");
  let sum = promoteUntyped(values.at(0)!);
  const kind = isNumeric(sum) ? xs.numeric : typeOf(sum).builtIn;
  if (!SUM_TYPES.includes(kind)) {
    fail("FORG0006", `Cannot add up ${describe(sum)}: it is neither a number nor an ordered duration`);
  }
  for (let i = 1; i < length; i++) {
    const value = values.at(i)!;
    if (typeof sum === "number" && typeof value === "number" && Number.isSafeInteger(sum + value)) {
      sum += value;
    } else if (sum instanceof Typed && sum.type === xs.double) {
      return double(totalDoubles(sum.value as number, values, i));
    } else {
      const addend = promoteUntyped(value);
      if (kind === xs.numeric ? !isNumeric(addend) : typeOf(addend).builtIn !== kind) cannotAdd(addend, sum);
      sum = add(sum, addend, ANY_TIMEZONE);
    }
  }
  return sum;
}

/** Once a sum is a double it stays one, and needs no box until the end. */
function totalDoubles(sum: number, values: Items<Atomic>, from: number): number {
  for (let i = from; i < values.length; i++) {
    const value = values.at(i)!;
    if (isUntyped(value)) sum += untypedToDouble(value.value);
    else sum += isNumeric(value) ? toDouble(value) : cannotAdd(value, double(sum));
  }
  return sum;
}

function cannotAdd(value: Atomic, sum: Atomic): never {
  return fail("FORG0006", `Cannot add ${describe(value)} to a sum of type ${typeOf(sum)}`);
}

/** The greatest value where `sign` is 1, the least where it is -1. */
function extreme(values: Items<Atomic>, sign: number, rules: ComparisonRules): Atomic | undefined {
  if (values.length === 0) return undefined;
  if (values instanceof IntegerRange) return values.at(sign > 0 ? values.length - 1 : 0);
  spend(values.length);
  let best = promoteUntyped(values.at(0)!);
  const kind = orderedKind(best);
  let promotion = promotionBy(best, undefined);
  for (let i = 1; i < values.length; i++) {
    const next = values.at(i)!;
    if (typeof next === "number" && typeof best === "number") {
      if ((next - best) * sign > 0) best = next;
    } else if (next instanceof Typed && best instanceof Typed && best.type === xs.double && isDoubleOrUntyped(next)) {
      const number = typeof next.value === "string" ? untypedToDouble(next.value) : next.value as number;
      if ((number - (best.value as number)) * sign > 0 || Number.isNaN(number)) best = double(number);
    } else {
      const value = promoteUntyped(next);
      if (orderedKind(value) !== kind) fail("FORG0006", `Cannot compare ${describe(value)} with ${describe(best)}`);
      promotion = promotionBy(value, promotion);
      // A NaN that has become the best stays so, since every comparison with it is false.
      if (isNaNValue(value) || compareAtomics(value, best, rules) * sign > 0) best = value;
    }
  }
  return promotion === undefined || typeOf(best).derivesFrom(promotion) ? best : cast(best, promotion);
}

function isDoubleOrUntyped({ type }: Typed): boolean {
  return type === xs.double || type === xs.untypedAtomic;
}

/** A type that stands for all the values that `value` can be compared with. */
function orderedKind(value: Atomic): AtomicType {
  if (isNumeric(value)) return xs.numeric;
  const type = typeOf(value);
  if (type.family === "string" || type.family === "anyURI") return xs.string;
  return ORDERED_TYPES.find((ordered) => type.derivesFrom(ordered)) ??
    fail("FORG0006", `Values such as ${describe(value)} have no order`);
}

/** The type to which the result is promoted, now that `value` has been seen too. */
function promotionBy(value: Atomic, earlier: AtomicType | undefined): AtomicType | undefined {
  const { family } = typeOf(value);
  return family === "double" || family === "string" || (family === "float" && earlier !== xs.double)
    ? xs[family]
    : earlier;
}

function promoteUntyped(value: Atomic): Atomic {
  return isUntyped(value) ? double(untypedToDouble(value.value)) : value;
}

function untypedToDouble(text: string): number {
  // The cast is reached only to raise its error.
  return parseDouble(text) ?? toDouble(castText(text, xs.double));
}

function atMostOne(occurs: Occurs): Occurs {
  return occurs & ZERO | (occurs & ONE_OR_MORE ? ONE : 0);
}

function sumType(item: ItemType): AtomicType {
  return item === xs.untypedAtomic
    ? xs.double
    : SUM_TYPES.find((type) => isItemSubtype(item, type)) ?? xs.anyAtomicType;
}

function inferSum([values, zero]: readonly SequenceType[]): SequenceType {
  const item = sumType(values.item);
  return values.occurs & ZERO
    ? { item: commonType(item, zero.item), occurs: ONE | zero.occurs }
    : { item, occurs: ONE };
}

function inferAverage([values]: readonly SequenceType[]): SequenceType {
  const item = sumType(values.item);
  return { item: item === xs.integer ? xs.decimal : item, occurs: atMostOne(values.occurs) };
}
