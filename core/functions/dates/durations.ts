import type { Integer } from "../../values/atomic/atomic.ts";
import { Decimal } from "../../values/atomic/decimal.ts";
import type { Duration } from "../../values/atomic/duration.ts";
import { type Builtin, define } from "../define.ts";

const MINUTE = Decimal.fromInteger(60);
const HOUR = Decimal.fromInteger(60 * 60);
const DAY = Decimal.fromInteger(24 * 60 * 60);

/** The components of a duration (F&O 3.1, section 8.3). Each has the sign of the whole; `+ 0` turns -0 into 0. */
export const durationFunctions: readonly Builtin[] = [
  component("years", "integer", ({ months }) => Math.trunc(months / 12) + 0),
  component("months", "integer", ({ months }) => months % 12 + 0),
  component("days", "integer", ({ seconds }) => seconds.integerDivide(DAY)),
  component("hours", "integer", ({ seconds }) => seconds.modulo(DAY).integerDivide(HOUR)),
  component("minutes", "integer", ({ seconds }) => seconds.modulo(HOUR).integerDivide(MINUTE)),
  component("seconds", "decimal", ({ seconds }) => seconds.modulo(MINUTE)),
];

function component(name: string, type: string, read: (duration: Duration) => Integer | Decimal): Builtin {
  return define(
    `fn:${name}-from-duration($arg as xs:duration?) as xs:${type}?`,
    (duration?: Duration) => duration && read(duration),
  );
}
