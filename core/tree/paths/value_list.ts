/**
 * Converts a value to the list of strings or numbers that a kernel predicate compares with.
 * @module
 */
import { isAtomic, isUntyped, payloadOf, typeOf } from "../../values/atomic/atomic.ts";
import { Decimal } from "../../values/atomic/decimal.ts";
import { type Item, itemsOf, NodeItem, type Value } from "../../values/items.ts";
import { parseDouble } from "../../values/atomic/lexical.ts";
import { NodeVector } from "../node.ts";
import type { ParameterKind, ValueList } from "./program.ts";

/** A longer list would take more of the kernel's memory than it is worth. */
const LONGEST_LIST = 1_000_000;

/** A value as the kernel compares it, if it is all strings or all numbers, as `kind` allows. */
export function toValueList(value: Value, kind: ParameterKind): ValueList | undefined {
  const takesStrings = kind === "strings" || kind === "strings or numbers";
  if (kind === "truth") return [value === true ? 1 : 0];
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
