import assert from "node:assert/strict";
import * as fc from "fast-check";
import { ArrayItem } from "../../core/values/array.ts";
import { type Atomic, double, untyped } from "../../core/values/atomic/atomic.ts";
import { castText } from "../../core/values/atomic/cast.ts";
import { AtomicIndex } from "../../core/values/compare/atomic_index.ts";
import {
  CODEPOINT_COLLATION,
  type Collation,
  customCollation,
  standardCollation,
} from "../../core/values/compare/collation.ts";
import {
  compatibleCompare,
  generalCompare,
  sameValue,
  sortOrder,
  valueCompare,
} from "../../core/values/compare/compare.ts";
import { deepEqual } from "../../core/values/compare/deep_equal.ts";
import type { Value } from "../../core/values/items.ts";
import { MapItem } from "../../core/values/map.ts";
import { xs } from "../../core/values/types/atomic_types.ts";

const RULES = { collation: CODEPOINT_COLLATION, timezone: 60 };
const UCA = "http://www.w3.org/2013/collation/UCA";
const uca = (query: string): Collation => standardCollation(`${UCA}?${query}`)!;

Deno.test("value comparisons promote numbers and refuse unlike types", () => {
  assert.ok(valueCompare("eq", castText("0.1", xs.decimal), castText("0.1", xs.float), RULES));
  assert.ok(valueCompare("ne", double(0.1), castText("0.1", xs.float), RULES));
  assert.ok(valueCompare("lt", 2n ** 64n, 2n ** 64n + 1n, RULES));
  assert.ok(valueCompare("ne", double(NaN), double(NaN), RULES));
  assert.ok(valueCompare("eq", castText("13:00:00", xs.time), castText("12:00:00Z", xs.time), RULES));
  assert.ok(valueCompare("lt", "\uffff", "\u{10000}", RULES));
  assert.ok(sortOrder(double(NaN), double(-Infinity), RULES) < 0);
  const year = castText("2000", xs.gYear);
  assert.ok(valueCompare("eq", year, year, RULES));
  assert.throws(() => valueCompare("le", year, year, RULES), { code: "XPTY0004" });
  assert.throws(() => valueCompare("eq", untyped("1"), 1, RULES), { code: "XPTY0004" });
});

Deno.test("general comparisons give an untyped value the type of the other", () => {
  assert.ok(generalCompare("gt", untyped("10"), 9, RULES));
  assert.ok(generalCompare("lt", untyped("10"), untyped("9"), RULES));
  assert.ok(generalCompare("eq", castText("P1D", xs.dayTimeDuration), untyped("PT24H"), RULES));
  assert.throws(() => generalCompare("eq", untyped("a"), 1, RULES), { code: "FORG0001" });
});

Deno.test("XPath 1.0 comparisons convert instead of failing", () => {
  assert.ok(compatibleCompare("gt", "10", "9", RULES));
  assert.ok(compatibleCompare("eq", ["a", "1.0"], 1, RULES));
  assert.ok(compatibleCompare("eq", undefined, false, RULES));
  assert.ok(!compatibleCompare("ne", undefined, 1, RULES));
});

Deno.test("UCA parameters decide what differs", () => {
  const cases: [query: string, a: string, b: string, order: number][] = [
    ["", "a", "B", -1],
    ["strength=primary", "a", "Â", 0],
    ["strength=2", "a", "A", 0],
    ["strength=2;caseLevel=yes", "a", "A", -1],
    ["caseFirst=upper", "a", "A", 1],
    ["numeric=yes", "a10", "a9", 1],
    ["lang=sv", "ä", "z", 1],
    ["backwards=yes", "côte", "coté", -1],
    ["alternate=shifted", "a-b", "ab", 0],
    ["alternate=shifted;strength=4", "a-b", "ab", -1],
    ["alternate=blanked;maxVariable=space", "a-b", "ab", -1],
    ["unknown=1;lang=?", "a", "B", -1],
  ];
  for (const [query, a, b, order] of cases) assert.equal(Math.sign(uca(query).compare(a, b)), order, query);
  assert.equal(standardCollation(`${UCA}?fallback=no;unknown=1`), undefined);
});

Deno.test("collations find the minimal match", async () => {
  assert.deepEqual(uca("strength=1").find("Die Straße", "STRASSE", "first"), [4, 10]);
  assert.deepEqual(uca("strength=1").find("Strasse", "ß", "first"), [4, 6]);
  assert.deepEqual(uca("alternate=blanked").find("-a-b-a-b-", "ab", "start"), [1, 4]);
  assert.deepEqual(uca("alternate=blanked").find("-a-b-a-b-", "ab", "end"), [5, 8]);
  const caseBlind = customCollation("urn:c", (a, b) => a.toLowerCase().localeCompare(b.toLowerCase(), "en"));
  assert.deepEqual(caseBlind.find("banana", "NA", "first"), [2, 4]);
  const word = (maxLength: number): fc.Arbitrary<string> => fc.string({ unit: fc.constantFrom(..."abAé"), maxLength });
  const property = fc.property(word(12), word(3), fc.constantFrom("first", "start", "end"), (text, part, from) => {
    assert.deepEqual(uca("").find(text, part, from), CODEPOINT_COLLATION.find(text, part, from));
  });
  await fc.assert(property, { seed: 5, numRuns: 500 });
});

Deno.test("an index finds a key exactly when it holds the same value", async () => {
  const pool: Atomic[] = [
    ...["0", "0.1", "0.5", "16777216", "16777217", "9007199254740993"]
      .flatMap((text) => [xs.decimal, xs.float, xs.double, xs.string].map((type) => castText(text, type))),
    ...["13:00:00", "12:00:00Z", "13:00:00Z"].map((text) => castText(text, xs.time)),
    ...[16777217, 2n ** 53n, double(NaN), castText("NaN", xs.float), double(-0), "a", untyped("A"), true],
  ];
  const collations = fc.constantFrom(CODEPOINT_COLLATION, uca("strength=1"));
  const property = fc.property(
    fc.array(fc.constantFrom(...pool), { size: "medium" }),
    collations,
    (keys, collation) => {
      const rules = { ...RULES, collation };
      const index = new AtomicIndex<Atomic>(rules);
      const held: Atomic[] = [];
      for (const key of keys) {
        const found = index.get(key);
        assert.equal(found !== undefined, held.some((other) => sameValue(key, other, rules)));
        if (found !== undefined) assert.ok(sameValue(key, found, rules));
        else {
          index.add(key, key);
          held.push(key);
        }
      }
    },
  );
  await fc.assert(property, { seed: 6, numRuns: 300 });
});

Deno.test("an index holds many strings under a collation that has no keys", () => {
  const index = new AtomicIndex<number>({ ...RULES, collation: uca("strength=1") });
  for (let i = 0; i < 3000; i++) index.add(`key ${i}`, i);
  for (let i = 0; i < 3000; i++) assert.equal(index.get(`KEY ${i}`), i);
  assert.equal(index.get("key 3000"), undefined);
});

Deno.test("deep equality looks inside maps and arrays of any depth", () => {
  const equal = (a: Value, b: Value): boolean => deepEqual(a, b, RULES, Object.is);
  const nest = (value: Value): Value => {
    for (let i = 0; i < 20_000; i++) value = i % 2 === 0 ? ArrayItem.of([value]) : MapItem.EMPTY.put("a", value);
    return value;
  };
  assert.ok(equal(nest([1, double(NaN)]), nest([double(1), double(NaN)])));
  assert.ok(!equal(nest(1), nest("1")));
  assert.ok(!equal(ArrayItem.of([[1, 2], 3]), ArrayItem.of([1, [2, 3]])));
  assert.ok(!equal(MapItem.EMPTY.put("a", undefined), MapItem.EMPTY.put("b", undefined)));
});
