import { type Atomic, payloadOf } from "../../values/atomic/atomic.ts";
import { toDouble } from "../../values/atomic/numbers.ts";
import { type Builtin, define } from "../define.ts";

/** Trigonometric and exponential functions (F&O 3.1, section 4.8). */
export const mathFunctions: readonly Builtin[] = [
  define("math:pi() as xs:double", () => Math.PI),
  unary("exp", "arg", Math.exp),
  unary("exp10", "arg", exp10),
  unary("log", "arg", Math.log),
  unary("log10", "arg", Math.log10),
  define(
    "math:pow($x as xs:double?, $y as xs:numeric) as xs:double?",
    (x: number | undefined, y: Atomic) => x === undefined ? undefined : pow(x, y),
  ),
  unary("sqrt", "arg", Math.sqrt),
  unary("sin", "θ", Math.sin),
  unary("cos", "θ", Math.cos),
  unary("tan", "θ", Math.tan),
  unary("asin", "arg", Math.asin),
  unary("acos", "arg", Math.acos),
  unary("atan", "arg", Math.atan),
  define("math:atan2($y as xs:double, $x as xs:double) as xs:double", Math.atan2),
];

function unary(name: string, parameter: string, compute: (value: number) => number): Builtin {
  return define(
    `math:${name}($${parameter} as xs:double?) as xs:double?`,
    (value?: number) => value === undefined ? undefined : compute(value),
  );
}

/** `**` may miss the nearest double to a power of ten; reading a literal does not. */
function exp10(exponent: number): number {
  return Number.isSafeInteger(exponent) ? Number(`1e${exponent}`) : 10 ** exponent;
}

/** IEEE 754's `pow` and `pown`, which differ from `**` where the base is 1 or -1. */
function pow(base: number, exponent: Atomic): number {
  const power = toDouble(exponent);
  const exact = payloadOf(exponent);
  const magnitude = Math.abs(base);
  // A double this large is always even, but the integer may be odd.
  if (typeof exact === "bigint") {
    const negative = (base < 0 || Object.is(base, -0)) && exact % 2n !== 0n;
    return (negative ? -1 : 1) * (magnitude === 1 ? 1 : magnitude ** power);
  }
  return base === 1 || (base === -1 && Math.abs(power) === Infinity) ? 1 : base ** power;
}
