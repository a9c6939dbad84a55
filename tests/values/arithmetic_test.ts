import assert from "node:assert/strict";
import * as fc from "fast-check";
import { arithmetic, type ArithmeticOperator, arithmeticType, negate } from "../../core/values/atomic/arithmetic.ts";
import { type Atomic, double, typeOf, untyped } from "../../core/values/atomic/atomic.ts";
import { type AtomicType, xs } from "../../core/values/types/atomic_types.ts";
import { castText } from "../../core/values/atomic/cast.ts";
import { DateTime } from "../../core/values/atomic/date_time.ts";
import { XylemError } from "../../core/base/error.ts";
import { describe } from "../../core/values/types/matching.ts";

const date = (text: string): Atomic => castText(text, xs.date);
const time = (text: string): Atomic => castText(text, xs.time);
const months = (text: string): Atomic => castText(text, xs.yearMonthDuration);
const seconds = (text: string): Atomic => castText(text, xs.dayTimeDuration);

/** The result with its type, or the error code. */
function outcome(a: Atomic, operator: ArithmeticOperator, b: Atomic): string {
  try {
    return describe(arithmetic(operator)(a, b, 60));
  } catch (error) {
    if (error instanceof XylemError) return error.code;
    throw error;
  }
}

Deno.test("numbers are promoted to a common type", () => {
  assert.equal(outcome(2 ** 53 - 1, "+", 2), 'xs:integer "9007199254740993"');
  assert.equal(outcome(1, "div", 4), 'xs:decimal "0.25"');
  assert.equal(outcome(castText("0.1", xs.float), "*", 3), 'xs:float "0.3"');
  assert.equal(outcome(untyped("7"), "mod", -2), 'xs:double "1"');
  assert.equal(outcome(double(-7.5), "idiv", 2), 'xs:integer "-3"');
  assert.equal(outcome(double(1), "div", 0), 'xs:double "INF"');
  assert.equal(negate(0), 0);
  assert.equal(negate(castText("-128", xs.byte)), 128);
});

Deno.test("dates, times and durations combine", () => {
  assert.equal(outcome(date("2000-03-31"), "-", months("P1M")), 'xs:date "2000-02-29"');
  assert.equal(outcome(date("0001-01-01"), "-", seconds("PT1S")), 'xs:date "0000-12-31"');
  assert.equal(outcome(seconds("P999999999999DT2H"), "+", time("23:00:00Z")), 'xs:time "01:00:00Z"');
  assert.equal(outcome(date("2000-01-02"), "-", date("2000-01-01Z")), 'xs:dayTimeDuration "PT23H"');
  assert.equal(outcome(seconds("PT2H10M"), "*", double(2.1)), 'xs:dayTimeDuration "PT4H33M"');
  assert.equal(outcome(months("-P3M"), "div", 2), 'xs:yearMonthDuration "-P1M"');
  assert.equal(outcome(months("P1Y"), "div", months("P8M")), 'xs:decimal "1.5"');
});

Deno.test("each way in which arithmetic fails has its own code", () => {
  assert.equal(outcome(1, "mod", 0), "FOAR0001");
  assert.equal(outcome(double(NaN), "idiv", 1), "FOAR0002");
  assert.equal(outcome(untyped("a"), "+", 1), "FORG0001");
  assert.equal(outcome("1", "+", 1), "XPTY0004");
  assert.equal(outcome(months("P1M"), "+", seconds("P1D")), "XPTY0004");
  assert.equal(outcome(months("P1M"), "*", double(NaN)), "FOCA0005");
  assert.equal(outcome(seconds("P1D"), "*", double(1e300)), "FODT0002");
  assert.equal(outcome(date("9999999999-12-31"), "+", seconds("P1D")), "FODT0001");
});

Deno.test("the static type of an operation covers its result, whatever is known of the operands", () => {
  const numeric = [xs.byte, xs.integer, xs.decimal, xs.float, xs.double, xs.untypedAtomic];
  const stamp = castText("2000-01-01T00:00:00Z", xs.dateTimeStamp);
  const values = numeric.map((type) => castText("2", type))
    .concat("a", stamp, date("2000-01-01"), time("01:00:00"), months("P1M"), seconds("P1D"));
  const typesOf = (value: Atomic): AtomicType[] => Object.values(xs).filter((type) => typeOf(value).derivesFrom(type));
  for (const operator of ["+", "-", "*", "div", "idiv", "mod"] as const) {
    for (const [a, b] of values.flatMap((a) => values.map((b) => [a, b]))) {
      const refused = outcome(a, operator, b) === "XPTY0004";
      assert.equal(arithmeticType(operator, typeOf(a), typeOf(b)) === undefined, refused);
      if (refused) continue;
      const actual = typeOf(arithmetic(operator)(a, b, 0));
      for (const left of typesOf(a)) {
        for (const right of typesOf(b)) {
          assert.ok(actual.derivesFrom(arithmeticType(operator, left, right)!), `${left} ${operator} ${right}`);
        }
      }
    }
  }
  assert.equal(arithmeticType("+", xs.byte, xs.integer), xs.integer);
  assert.equal(arithmeticType("*", xs.numeric, xs.double), xs.double);
  assert.equal(arithmeticType("+", xs.anyAtomicType, xs.integer), xs.numeric);
});

Deno.test("the calendar agrees with Date", async () => {
  const instants = fc.integer({ min: -8e15, max: 8e15 });
  const property = fc.property(instants, fc.integer({ min: -840, max: 840 }), (milliseconds, timezone) => {
    const local = DateTime.fromEpochMilliseconds(milliseconds, timezone);
    const { year, month, day, hour, minute } = local.adjustTo(0);
    const utc = new Date(milliseconds);
    assert.deepEqual(
      [year, month - 1, day, hour, minute],
      [utc.getUTCFullYear(), utc.getUTCMonth(), utc.getUTCDate(), utc.getUTCHours(), utc.getUTCMinutes()],
    );
    assert.equal(local.toInstant(0).toNumber(), milliseconds / 1000);
  });
  await fc.assert(property, { seed: 4, numRuns: 1000 });
});
