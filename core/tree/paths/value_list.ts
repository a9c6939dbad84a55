/**
 * Converts a value to the list of strings or numbers that a kernel predicate compares with.
 * @module
 */
import { ValueClass } from "../../../wasm/layout.ts";
import { DateTime } from "../../values/atomic/date_time.ts";
import { type Atomic, isAtomic, isUntyped, payloadOf, typeOf } from "../../values/atomic/atomic.ts";
import { Decimal } from "../../values/atomic/decimal.ts";
import { effectiveBooleanValue } from "../../values/atomize.ts";
import { type Item, type Items, itemsOf, NodeItem, type Value } from "../../values/items.ts";
import { parseDouble } from "../../values/atomic/lexical.ts";
import { toDecimal } from "../../values/atomic/numbers.ts";
import { VALUE_CLASSES } from "../annotations.ts";
import { NodeVector } from "../node.ts";
import type { ParameterKind, ValueList } from "./program.ts";

/** A longer list would take more of the kernel's memory than it is worth. */
const LONGEST_LIST = 1_000_000;

/** A value as the kernel compares it, if it is all strings or all numbers, as `kind` allows. Dates need a `clock`. */
export function toValueList(value: Value, kind: ParameterKind, clock?: Clock): ValueList | undefined {
  if (kind === "typed values") return typedList(itemsOf(value) as Items<Atomic>, clock);
  const takesStrings = kind === "strings" || kind === "strings or numbers";
  if (kind === "truth") return [+effectiveBooleanValue(value)];
  if (typeof value === "string") return takesStrings ? [value] : undefined;
  const items = itemsOf(value);
  if (items.length > LONGEST_LIST) return undefined;
  if (items instanceof NodeVector && kind !== "castable numbers") return takesStrings ? items.strings() : undefined;
  const list: (string | number)[] = [];
  for (let i = 0; i < items.length; i++) {
    const entry = entryOf(items.at(i)!, kind);
    const fits = typeof entry === "string" ? takesStrings : kind !== "strings";
    if (entry === undefined || !fits || (i > 0 && typeof entry !== typeof list[0])) return undefined;
    list.push(entry);
  }
  return list as ValueList;
}

interface Clock {
  readonly timezone: number;
}

/** Values that are all of one class. Integers count as decimals, and untyped values as strings. */
function typedList(values: Items<Atomic>, clock: Clock | undefined): ValueList | undefined {
  // Decimals with fewer digits than this all have different doubles.
  const EXACT_LIMIT = 1e15;
  if (values.length > LONGEST_LIST) return undefined;
  const list: (string | number)[] = [];
  let valueClass: ValueClass | undefined, timezone: number | undefined;
  for (const value of values) {
    const payload = payloadOf(value);
    const own = VALUE_CLASSES[typeOf(value).family!];
    const general = own === ValueClass.Untyped || own === ValueClass.Integer ? own + 1 : own;
    if (general === undefined || general !== (valueClass ??= general)) return undefined;
    if (payload instanceof DateTime) {
      if ((timezone = clock?.timezone) === undefined) return undefined;
      const { unscaled, scale } = payload.toInstant(timezone);
      if (scale > 3 || Math.abs(payload.year) > 9999) return undefined;
      list.push(Number(unscaled) * 10 ** (3 - scale));
    } else if (general === ValueClass.Decimal) {
      const decimal = toDecimal(value);
      if (decimal.scale > 15 || Math.abs(Number(decimal.unscaled)) >= EXACT_LIMIT) return undefined;
      list.push(decimal.toNumber());
    } else list.push(typeof payload === "string" ? payload : Number(payload));
  }
  return Object.assign(list as ValueList, { valueClass, timezone });
}

/** An exact number is to be compared with integers, and must relate to each as its double does. */
function entryOf(item: Item, kind: ParameterKind): string | number | undefined {
  if (!isAtomic(item)) return item instanceof NodeItem ? entryOf(item.typedValue, kind) : undefined;
  if (kind === "castable numbers" && isUntyped(item)) return parseDouble(item.value);
  const exact = kind === "exact numbers";
  const payload = payloadOf(item);
  // A node that is compared with a URI is cast to one, which collapses its white space. The kernel does not cast.
  if (typeof payload === "string") {
    return kind === "strings or numbers" && typeOf(item).family === "anyURI" ? undefined : payload;
  }
  if (typeof payload === "number") return exact && typeOf(item).family === "float" ? undefined : payload;
  if (!(payload instanceof Decimal)) return undefined;
  const number = payload.toNumber();
  return !exact || (payload.isInteger() ? Number.isSafeInteger(number) : !Number.isInteger(number))
    ? number
    : undefined;
}
