import assert from "node:assert/strict";
import * as fc from "fast-check";
import { integer } from "../../core/values/atomic/atomic.ts";
import { Budget, switchBudget } from "../../core/base/budget.ts";
import { Decimal, type RoundingMode } from "../../core/values/atomic/decimal.ts";
import {
  addIntegers,
  divideIntegers,
  multiplyIntegers,
  remainderOfIntegers,
} from "../../core/values/atomic/integers.ts";

const SEEDED = { seed: 1, numRuns: 500 };
const parse = (text: string): Decimal => Decimal.parse(text)!;

/** Small, around the last safe integer, and far beyond it. */
const integers = fc.oneof(
  fc.bigInt(-1000n, 1000n),
  fc.bigInt(2n ** 53n - 9n, 2n ** 53n + 9n),
  fc.bigInt(-(2n ** 54n), 2n ** 54n),
  fc.bigInt(-(10n ** 40n), 10n ** 40n),
);
const decimals = fc.tuple(integers, fc.nat(25)).map(([unscaled, scale]) => Decimal.of(integer(unscaled), scale));

Deno.test("integer arithmetic agrees with bigint and keeps safe integers as numbers", async () => {
  const property = fc.property(integers, integers, (a, b) => {
    assert.equal(addIntegers(integer(a), integer(b)), integer(a + b));
    assert.equal(multiplyIntegers(integer(a), integer(b)), integer(a * b));
    if (b === 0n) return;
    assert.equal(divideIntegers(integer(a), integer(b)), integer(a / b));
    assert.equal(remainderOfIntegers(integer(a), integer(b)), integer(a % b));
  });
  await fc.assert(property, SEEDED);
});

Deno.test("decimals are read and written canonically", async () => {
  const forms = { "+001.500": "1.5", "-0.0": "0", ".5": "0.5", "5.": "5", "-.050": "-0.05", "100": "100" };
  for (const [text, canonical] of Object.entries(forms)) assert.equal(parse(text).toString(), canonical);
  for (const text of ["", ".", "+", "-.", ".-5", "1.2.3", "1e3", " 1", "1.-2", "0x1"]) {
    assert.equal(Decimal.parse(text), undefined, text);
  }
  await fc.assert(fc.property(decimals, (value) => assert.deepEqual(parse(value.toString()), value)), SEEDED);
});

Deno.test("decimal arithmetic is exact", async () => {
  assert.equal(parse("0.1").add(parse("0.2")).toString(), "0.3");
  const property = fc.property(decimals, decimals, decimals, (a, b, c) => {
    assert.deepEqual(a.add(b).subtract(b), a);
    assert.deepEqual(a.multiply(b.add(c)), a.multiply(b).add(a.multiply(c)));
    assert.equal(a.compare(b), a.subtract(b).sign);
    if (b.sign === 0) return;
    assert.deepEqual(Decimal.fromInteger(a.integerDivide(b)).multiply(b).add(a.modulo(b)), a);
    assert.equal(a.divide(b).multiply(b).subtract(a).abs().compare(b.abs().multiply(Decimal.of(1, 18))), -1);
    assert.equal(a.divide(b).sign === 0, a.sign === 0);
  });
  await fc.assert(property, SEEDED);
});

Deno.test("division keeps 18 fraction digits", () => {
  assert.equal(parse("2").divide(parse("3")).toString(), "0.666666666666666667");
  assert.equal(parse("-1").divide(parse("8")).toString(), "-0.125");
  assert.throws(() => parse("1").divide(Decimal.ZERO), { code: "FOAR0001" });
});

Deno.test("each rounding mode takes its own side", () => {
  const values = ["-2.5", "-1.5", "-0.4", "0.6", "1.5", "2.5"].map(parse);
  const rounded = (mode: RoundingMode): string => values.map((value) => value.round(0, mode)).join(" ");
  assert.equal(rounded("floor"), "-3 -2 -1 0 1 2");
  assert.equal(rounded("ceiling"), "-2 -1 0 1 2 3");
  assert.equal(rounded("truncate"), "-2 -1 0 0 1 2");
  assert.equal(rounded("half-up"), "-2 -1 0 1 2 3");
  assert.equal(rounded("half-even"), "-2 -2 0 1 2 2");
  assert.equal(parse("1250").round(-2, "half-even").toString(), "1200");
  assert.equal(parse("9.9").round(-1e12, "half-up").toString(), "0");
  assert.equal(parse("9.9").round(1e12, "half-up").toString(), "9.9");
});

Deno.test("a double survives the trip through a decimal", async () => {
  assert.equal(Decimal.fromNumber(0.1).toString(), "0.1000000000000000055511151231257827021181583404541015625");
  const finite = fc.double({ noNaN: true, noDefaultInfinity: true });
  await fc.assert(fc.property(finite, (value) => Decimal.fromNumber(value).toNumber() === value), SEEDED);
  await fc.assert(fc.property(decimals, (value) => value.toNumber() === Number(value.toString())), SEEDED);
});

Deno.test("repeated squaring meets the limit on size", () => {
  const previous = switchBudget(new Budget({ bytes: 10_000 }));
  try {
    for (const start of ["3", "0.1"]) {
      assert.throws(() => {
        for (let value = parse(start), i = 0; i < 20; i++) value = value.multiply(value);
      }, { code: "XPDY0130" });
    }
  } finally {
    switchBudget(previous);
  }
});
