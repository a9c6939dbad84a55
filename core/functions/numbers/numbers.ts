/**
 * `fn:abs`, `fn:number` and the rounding functions, for each numeric type.
 * @module
 */
import type { FunctionTraits } from "../../expr/declarations.ts";
import { type Atomic, atomicOf, type Integer, payloadOf, Typed, typeOf } from "../../values/atomic/atomic.ts";
import { Decimal } from "../../values/atomic/decimal.ts";
import { POWERS_OF_TEN } from "../../values/atomic/integers.ts";
import { numberOf } from "../../values/atomic/numbers.ts";
import { xs } from "../../values/types/atomic_types.ts";
import { OPTIONAL } from "../../values/types/sequence_type.ts";
import { isItemSubtype } from "../../values/types/subtyping.ts";
import { type Builtin, define } from "../define.ts";

type Rounding = "floor" | "ceiling" | "half-up" | "half-even";

/** Rounding of a double to a whole number, which is exact and keeps the sign of zero. */
const TO_WHOLE: Record<Rounding, (value: number) => number> = {
  floor: Math.floor,
  ceiling: Math.ceil,
  "half-up": Math.round,
  "half-even": (value) => {
    const rounded = Math.round(value);
    return rounded - value === 0.5 && rounded % 2 !== 0 ? rounded - 1 : rounded;
  },
};

/** The result has the argument's type, widened to one of the four basic numeric types. */
const KEEPS_TYPE: FunctionTraits = {
  infer: ([{ item, occurs }]) => ({
    item: [xs.integer, xs.decimal, xs.double, xs.float].find((type) => isItemSubtype(item, type)) ?? xs.numeric,
    occurs: occurs & OPTIONAL,
  }),
};

/** Functions on numeric values (F&O 3.1, sections 4.4 and 4.5). */
export const numberFunctions: readonly Builtin[] = [
  define("fn:abs($arg as xs:numeric?) as xs:numeric?", abs, KEEPS_TYPE),
  define("fn:ceiling($arg as xs:numeric?) as xs:numeric?", rounding("ceiling"), KEEPS_TYPE),
  define("fn:floor($arg as xs:numeric?) as xs:numeric?", rounding("floor"), KEEPS_TYPE),
  define(
    "fn:round($arg as xs:numeric?, $precision as xs:integer := 0) as xs:numeric?",
    rounding("half-up"),
    KEEPS_TYPE,
  ),
  define(
    "fn:round-half-to-even($arg as xs:numeric?, $precision as xs:integer := 0) as xs:numeric?",
    rounding("half-even"),
    KEEPS_TYPE,
  ),
  define("fn:number($arg as xs:anyAtomicType? := .) as xs:double", (value?: Atomic) => numberOf(value)),
];

function abs(numeric?: Atomic): Atomic | undefined {
  if (numeric === undefined) return undefined;
  if (typeof numeric === "number") return Math.abs(numeric);
  const type = typeOf(numeric).builtIn;
  const value = payloadOf<Integer | Decimal>(numeric);
  if (value instanceof Decimal) return new Typed(xs.decimal, value.abs());
  return atomicOf(
    type.family === "integer" ? xs.integer : type,
    typeof value === "number" ? Math.abs(value) : value < 0 ? -value : value,
  );
}

function rounding(mode: Rounding): (numeric?: Atomic, precision?: Integer) => Atomic | undefined {
  return (numeric, precision = 0) => {
    if (numeric === undefined || (typeof numeric === "number" && precision >= 0)) return numeric;
    const digits = typeof precision === "number" ? precision : Math.sign(Number(precision)) * Number.MAX_SAFE_INTEGER;
    const type = typeOf(numeric).builtIn;
    const value = payloadOf<Integer | Decimal>(numeric);
    if (value instanceof Decimal) return new Typed(xs.decimal, value.round(digits, mode));
    if (type.family === "integer") {
      return digits >= 0 ? value : Decimal.fromInteger(value).round(digits, mode).toInteger();
    }
    const rounded = roundDouble(value as number, digits, mode);
    return new Typed(type, type === xs.float ? Math.fround(rounded) : rounded);
  };
}

/** Rounds the exact binary value, so `35.425e0`, which is a little less than it looks, goes down to `35.42`. */
function roundDouble(value: number, digits: number, mode: Rounding): number {
  if (digits === 0) return TO_WHOLE[mode](value);
  if (value === 0 || !Number.isFinite(value)) return value;
  // The product is off by less than 0.001, which matters only close to a tie. The division is correctly rounded.
  const scaled = value * (POWERS_OF_TEN[digits] ?? NaN);
  const whole = Math.round(scaled);
  if (Math.abs(scaled) < 1e12 && Math.abs(scaled - whole) < 0.499) return whole / POWERS_OF_TEN[digits];
  return Math.sign(value) * Math.abs(Decimal.fromNumber(value).round(digits, mode).toNumber());
}
