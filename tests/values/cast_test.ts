import assert from "node:assert/strict";
import * as fc from "fast-check";
import { double, payloadOf, typeOf } from "../../core/values/atomic/atomic.ts";
import { xs } from "../../core/values/types/atomic_types.ts";
import { cast, castText, isCastable } from "../../core/values/atomic/cast.ts";
import {
  atomicToString,
  doubleToString,
  floatToString,
  parseDouble,
  parseFloat32,
} from "../../core/values/atomic/lexical.ts";
import { QName } from "../../core/base/qname.ts";

type TypeName = keyof typeof xs;
const SEEDED = { seed: 3, numRuns: 1000 };

Deno.test("text is cast to a value with a canonical form", () => {
  const cases: [TypeName, string, string][] = [
    ["integer", " -0 ", "0"],
    ["unsignedLong", "+18446744073709551615", "18446744073709551615"],
    ["double", "1000000", "1.0E6"],
    ["double", "0.000001", "0.000001"],
    ["double", "-0", "-0"],
    ["double", "+INF", "INF"],
    ["float", "0.1", "0.1"],
    ["float", "1e39", "INF"],
    ["float", "16777217", "1.6777216E7"],
    ["float", "16777217.00000000000001", "1.6777218E7"],
    ["boolean", "\n1", "true"],
    ["normalizedString", "a\t b", "a  b"],
    ["token", " a\t b\u00a0", "a b\u00a0"],
    ["language", "de-CH-1996", "de-CH-1996"],
    ["duration", "P14M1DT25H61M0.50S", "P1Y2M2DT2H1M0.5S"],
    ["yearMonthDuration", "-P0Y", "P0M"],
    ["dateTime", "1999-12-31T24:00:00-00:00", "2000-01-01T00:00:00Z"],
    ["time", "24:00:00", "00:00:00"],
    ["time", "01:02:03.4500-05:30", "01:02:03.45-05:30"],
    ["date", "0000-02-29", "0000-02-29"],
    ["gYear", "-0044-05:00", "-0044-05:00"],
    ["gMonthDay", "--02-29", "--02-29"],
    ["hexBinary", "0aFf", "0AFF"],
    ["base64Binary", "QU Jj RA==", "QUJjRA=="],
  ];
  for (const [type, text, canonical] of cases) {
    const value = castText(text, xs[type]);
    assert.deepEqual([typeOf(value).name, atomicToString(value)], [type, canonical]);
  }
});

Deno.test("text outside the lexical space or the facets is refused", () => {
  const cases: [TypeName, ...string[]][] = [
    ["integer", "", "1.0", "1 2", "\u00a01"],
    ["byte", "128", "-129"],
    ["long", "9223372036854775808"],
    ["double", "", ".", "1e", "0x10", "Infinity", "-NaN"],
    ["NCName", "", "a:b", "1a"],
    ["language", "en-", "abcdefghi", "en--a", "1"],
    ["duration", "P", "PT", "P1YT", "P1S", "PT1.S", "P-1Y"],
    ["dayTimeDuration", "P0Y1D"],
    ["yearMonthDuration", "P1Y0D"],
    ["date", "1900-02-29", "02000-01-01", "200-01-01", "2000-1-01", "2000-01-01+14:01", "2000-01-01T"],
    ["time", "24:00:01", "12:60:00", "12:00:60", "12:00:00.", "12:00"],
    ["dateTimeStamp", "2000-01-01T00:00:00"],
    ["hexBinary", "A", "GG"],
    ["base64Binary", "QQ", "QR==", "===="],
    ["error", "a"],
  ];
  for (const [type, ...texts] of cases) {
    for (const text of texts) {
      assert.equal(isCastable(text, xs[type]), false, `${text} as ${type}`);
      assert.throws(() => castText(text, xs[type]), { code: "FORG0001" });
    }
  }
});

Deno.test("values are cast between types as the casting table allows", () => {
  const cases: [TypeName, string, TypeName, string][] = [
    ["double", "-1.9", "integer", "-1"],
    ["double", "1e20", "integer", "100000000000000000000"],
    ["double", "NaN", "boolean", "false"],
    ["boolean", "true", "numeric", "1"],
    ["dateTime", "2001-02-03T04:05:06Z", "gMonthDay", "--02-03Z"],
    ["date", "2001-02-03Z", "dateTimeStamp", "2001-02-03T00:00:00Z"],
    ["duration", "-P1Y2D", "dayTimeDuration", "-P2D"],
    ["hexBinary", "FF", "base64Binary", "/w=="],
  ];
  for (const [source, text, target, result] of cases) {
    assert.equal(atomicToString(cast(castText(text, xs[source]), xs[target])), result);
  }
  assert.equal(cast(1, xs.numeric), 1);
  assert.deepEqual(payloadOf(cast("p:a", xs.QName, new Map([["p", "urn:p"]]))), new QName("urn:p", "a", "p"));
});

Deno.test("each way in which a cast fails has its own code", () => {
  assert.throws(() => cast(1, xs.date), { code: "XPTY0004" });
  assert.throws(() => cast(castText("2001-02-03", xs.date), xs.time), { code: "XPTY0004" });
  assert.throws(() => cast(double(Infinity), xs.decimal), { code: "FOCA0002" });
  assert.throws(() => cast("p:a", xs.QName), { code: "FONS0004" });
  assert.throws(() => cast("10000000000-01-01", xs.date), { code: "FODT0001" });
  assert.throws(() => cast(`P${"9".repeat(400)}Y`, xs.duration), { code: "FODT0002" });
  assert.equal(isCastable(double(NaN), xs.integer), false);
});

Deno.test("doubles and floats survive the trip through text", async () => {
  await fc.assert(fc.property(fc.double(), (value) => Object.is(parseDouble(doubleToString(value)), value)), SEEDED);
  await fc.assert(fc.property(fc.float(), (value) => Object.is(parseFloat32(floatToString(value)), value)), SEEDED);
  const short = fc.stringMatching(/^[+-]?[0-9]{1,8}\.[0-9]{0,8}$/);
  await fc.assert(fc.property(short, (text) => Object.is(parseDouble(text), Number(text))), SEEDED);
});
