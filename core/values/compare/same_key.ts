/**
 * Atomic values as keys of a JavaScript `Map`.
 * @module
 */
import { checkItems, LimitError, spend } from "../../base/budget.ts";
import { QName } from "../../base/qname.ts";
import { type Atomic, type Typed, typeOf } from "../atomic/atomic.ts";
import { DateTime } from "../atomic/date_time.ts";
import { Decimal } from "../atomic/decimal.ts";
import { Duration } from "../atomic/duration.ts";
import { atomicToString } from "../atomic/lexical.ts";
import { toDecimal } from "../atomic/numbers.ts";

/** Stands for a key: two are `===` exactly when `op:same-key` holds of their keys. */
export type KeyIdentity = string | number | boolean;

/** Begins the identity of a key that is no string, boolean or double. A string that begins with it gets a second. */
const TAG = "\0";

export function identityOf(key: Atomic): KeyIdentity {
  const value = typeof key === "object" ? key.value : key;
  if (typeof value === "string") {
    if (value.length >= 16) spend(value.length >> 4);
    return value !== "" && value.charCodeAt(0) === 0 ? TAG + value : value;
  }
  if (typeof value === "number") return Number.isNaN(value) ? `${TAG}NaN` : value;
  if (typeof value === "boolean") return value;
  if (typeof value === "bigint" || value instanceof Decimal) return exactIdentity(toDecimal(key));
  return `${TAG}${typeOf(key).family} ${contentOf(key as Typed)}`;
}

/** Numbers are the same key only if they are mathematically equal, whatever their types. */
function exactIdentity(value: Decimal): KeyIdentity {
  const nearest = value.toNumber();
  // A double with n fraction digits is a multiple of 2 ^ -n, which rules out most decimals at once.
  const isDouble = Number.isFinite(nearest) && !(nearest * 2 ** value.scale % 1) &&
    Decimal.fromNumber(nearest).compare(value) === 0;
  return isDouble ? nearest : TAG + value.toString();
}

function contentOf(key: Typed): string {
  const { value } = key;
  if (value instanceof DateTime) return `${value.toInstant(0)}${value.timezone === undefined ? "" : "Z"}`;
  if (value instanceof Duration) return `${value.months} ${value.seconds}`;
  return value instanceof QName ? value.key : atomicToString(key);
}

/** Call before a `Map` grows to this size. */
export function checkEntries(size: number): void {
  // The most entries that the engine allows in a `Map`.
  const MOST_ENTRIES = 2 ** 24;
  checkItems(size);
  if (size > MOST_ENTRIES) throw new LimitError("There are too many keys", "items", MOST_ENTRIES);
}
