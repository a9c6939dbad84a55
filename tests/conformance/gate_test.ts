import assert from "node:assert/strict";
import * as fc from "fast-check";
import { readExpectations, surprises, updated } from "./gate.ts";
import { formatNames, parseNames } from "./name_ranges.ts";
import { SUITES } from "./suites.ts";

const expected = { mustPass: new Set(["a-1", "b-1"]), knownFailures: new Set(["c-1"]), unoptimized: new Set(["b-1"]) };
const USUAL = { "a-1": "pass", "b-1": "pass", "c-1": "fail" };

function run(verdicts, options = {}) {
  return { verdicts: new Map(Object.entries(verdicts)), filters: [], optimize: true, ...options };
}
const check = (verdicts, options?) => surprises(expected, run(verdicts, options));

Deno.test("the gate lets through the expected verdicts, and unknown cases that do not fail", () => {
  assert.deepEqual(check(USUAL), []);
  assert.deepEqual(check({ ...USUAL, "a-2": "pass", "a-3": "skip", "a-4": "absent" }), []);
});

Deno.test("the gate stops a new failure, and a listed one that passes", () => {
  assert.deepEqual(check({ ...USUAL, "a-1": "fail", "a-2": "fail" }), ["new failure: a-1", "new failure: a-2"]);
  assert.deepEqual(check({ ...USUAL, "c-1": "pass" }), ["listed, but passes: c-1"]);
});

Deno.test("the gate stops a case that must pass and is not run, though another passes in its place", () => {
  assert.deepEqual(check({ ...USUAL, "a-1": "skip", "a-2": "pass" }), ["must pass, but is skipped: a-1"]);
  assert.deepEqual(check({ ...USUAL, "a-1": "absent" }), ["must pass, but is absent: a-1"]);
  assert.deepEqual(check({}), ["must pass, but is absent: a-1", "must pass, but is absent: b-1"]);
});

Deno.test("a filtered run answers for the cases that it ran or named", () => {
  assert.deepEqual(check({ "a-1": "pass" }, { filters: ["a-"] }), []);
  assert.deepEqual(check({ "a-1": "skip" }, { filters: ["its set"] }), ["must pass, but is skipped: a-1"]);
  assert.deepEqual(check({}, { filters: ["a-"] }), ["must pass, but is absent: a-1"]);
});

Deno.test("without the optimizer, a case on that list may fail, but not be skipped", () => {
  assert.deepEqual(check({ ...USUAL, "b-1": "fail" }), ["new failure: b-1"]);
  assert.deepEqual(check({ ...USUAL, "b-1": "fail" }, { optimize: false }), []);
  assert.deepEqual(check({ ...USUAL, "b-1": "skip" }, { optimize: false }), ["must pass, but is skipped: b-1"]);
});

Deno.test("an update moves cases between the lists, and drops a skipped one only when told to", () => {
  const changed = run({ "a-1": "skip", "b-1": "fail", "c-1": "pass" });
  const routine = updated(expected, changed, false);
  assert.deepEqual([routine.mustPass, routine.knownFailures], [new Set(["a-1", "c-1"]), new Set(["b-1"])]);
  assert.deepEqual(surprises(routine, changed), ["must pass, but is skipped: a-1"]);
  assert.deepEqual(surprises(updated(expected, changed, true), changed), []);
  assert.deepEqual(updated(expected, run({ "a-1": "pass" }, { filters: ["a-"] }), true), expected);
  const unoptimized = updated(expected, run({ ...USUAL, "a-1": "fail" }, { optimize: false }), false);
  assert.deepEqual(unoptimized, { ...expected, unoptimized: new Set(["a-1"]) });
});

Deno.test("every suite has cases that must pass, and none of them is a known failure", () => {
  for (const suite of SUITES.keys()) {
    const { mustPass, knownFailures } = readExpectations(suite);
    assert.ok(mustPass.size > 0 && mustPass.isDisjointFrom(knownFailures), suite);
  }
});

Deno.test("ranges of names stand for exactly the names that they were made from", async () => {
  assert.equal(formatNames(["a-9", "a-10", "a-12", "b-01x", "b-02x", "c", "d1"]), "a-# 9-10 12\nb-#x 01-02\nc\nd1\n");
  const name = fc.tuple(
    fc.constantFrom("a", "a-", "a2-", ""),
    fc.integer({ min: 0, max: 12 }),
    fc.integer({ min: 1, max: 3 }),
    fc.constantFrom("", "", "b"),
  ).map(([before, number, width, after]) => before + String(number).padStart(width, "0") + after);
  await fc.assert(
    fc.property(fc.uniqueArray(name, { size: "large" }), (names) => {
      assert.deepEqual(parseNames(formatNames(names)), new Set(names));
    }),
    { seed: 1 },
  );
});
