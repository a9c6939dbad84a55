/**
 * Equality and order of values as XML Schema has them, which is not as XPath does (XSD 1.1 part 2, section 2.2).
 * @module
 */
import { QName } from "../../base/qname.ts";
import { type Atomic, isNumeric, payloadOf, typeOf } from "../../values/atomic/atomic.ts";
import { DateTime } from "../../values/atomic/date_time.ts";
import { Decimal } from "../../values/atomic/decimal.ts";
import { Duration } from "../../values/atomic/duration.ts";
import { atomicToString } from "../../values/atomic/lexical.ts";
import { isFloatingPoint, toDecimal, toDouble } from "../../values/atomic/numbers.ts";
import type { SimpleValue } from "../components.ts";

/** The same text for values that XSD holds equal or identical. Those of different primitive types never are. */
export function valueKey({ atoms }: SimpleValue): string {
  return atoms.length === 1 ? atomKey(atoms[0]) : atoms.map(atomKey).join("\0");
}

function atomKey(atom: Atomic): string {
  const { family } = typeOf(atom);
  const payload = payloadOf(atom);
  if (typeof payload === "string") return `${family === "anyURI" ? family : "string"} ${payload}`;
  if (payload instanceof DateTime) return `${family} ${payload.timezone === undefined} ${payload.toInstant(0)}`;
  if (payload instanceof Duration) return `${family} ${payload.months} ${payload.seconds}`;
  if (payload instanceof QName) return `${family} ${payload.key}`;
  return `${family === "integer" ? "decimal" : family} ${payload === 0 ? "0" : atomicToString(atom)}`;
}

/** How far from UTC a value without a timezone may be, in minutes. */
const EXTREME_TIMEZONES = [-840, 840];
/** The years and months from which durations are measured (section 3.3.6.2). */
const DURATION_ORIGINS = [[1696, 9], [1697, 2], [1903, 3], [1903, 7]];

/** Negative, zero or positive for two values of one primitive type, or NaN where XSD leaves them incomparable. */
export function partialOrder(a: Atomic, b: Atomic): number | undefined {
  if (isFloatingPoint(a)) return toDouble(a) === toDouble(b) ? 0 : toDouble(a) - toDouble(b);
  if (isNumeric(a)) return toDecimal(a).compare(toDecimal(b));
  const [x, y] = [payloadOf(a), payloadOf(b)];
  if (x instanceof DateTime) return agreed(EXTREME_TIMEZONES.map((timezone) => x.compare(y as DateTime, timezone)));
  if (!(x instanceof Duration)) return undefined;
  return agreed(DURATION_ORIGINS.map((origin) => endOf(x, origin).compare(endOf(y as Duration, origin))));
}

function agreed(orders: readonly number[]): number {
  return orders.every((order) => Math.sign(order) === Math.sign(orders[0])) ? orders[0] : NaN;
}

const MONTHS_PER_ERA = 4800;
const SECONDS_PER_ERA = 146_097n * 86_400n;

/** The calendar repeats every 400 years, so whole eras are counted apart and no duration overflows a date. */
function endOf({ months, seconds }: Duration, [year, month]: readonly number[]): Decimal {
  const rest = months % MONTHS_PER_ERA;
  const eras = BigInt((months - rest) / MONTHS_PER_ERA);
  const instant = BigInt(Date.UTC(year, month - 1 + rest) / 1000) + eras * SECONDS_PER_ERA;
  return Decimal.parse(String(instant))!.add(seconds);
}
