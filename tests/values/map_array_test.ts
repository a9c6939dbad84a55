import assert from "node:assert/strict";
import * as fc from "fast-check";
import { ArrayItem } from "../../core/values/array.ts";
import { type Atomic, double, untyped } from "../../core/values/atomic/atomic.ts";
import { xs } from "../../core/values/types/atomic_types.ts";
import { Budget, switchBudget } from "../../core/base/budget.ts";
import { castText } from "../../core/values/atomic/cast.ts";
import type { Value } from "../../core/values/items.ts";
import { LruCache } from "../../core/base/lru.ts";
import { MapBuilder, MapItem } from "../../core/values/map.ts";

/** Each step picks an operation, a recent version to apply it to, and an operand. */
const steps = fc.array(fc.tuple(fc.nat(9), fc.nat(3), fc.nat(999)), { maxLength: 200, size: "max" });
const SEEDED = { seed: 2, numRuns: 100 };

const upTo = (length: number): number[] => Array.from({ length }, (_, i) => i);

Deno.test("keys are the same as op:same-key says", () => {
  const classes: Atomic[][] = [
    [1, double(1), castText("1.0", xs.decimal), castText("1", xs.float), castText("1", xs.byte)],
    ["1", untyped("1"), castText("1", xs.anyURI)],
    [true],
    [0, double(-0)],
    [double(NaN), castText("NaN", xs.float)],
    ["\0NaN"],
    [double(0.5), castText("0.5", xs.decimal)],
    [double(0.1)],
    [castText("0.1", xs.decimal)],
    [2n ** 60n, double(2 ** 60)],
    [2n ** 60n + 1n, castText(`${2n ** 60n + 1n}.0`, xs.decimal)],
    [castText("12:00:00Z", xs.time), castText("13:00:00+01:00", xs.time)],
    [castText("12:00:00", xs.time)],
    [castText("P0M", xs.yearMonthDuration), castText("PT0S", xs.dayTimeDuration)],
    [castText("", xs.hexBinary)],
    [castText("", xs.base64Binary)],
  ];
  const map = classes.reduce((map, [key], i) => map.put(key, i), MapItem.EMPTY);
  assert.equal(map.size, classes.length);
  classes.forEach((keys, i) => keys.forEach((key) => assert.equal(map.get(key), i)));
});

Deno.test("every version of a map keeps its entries and their order", async () => {
  const property = fc.property(fc.nat(30), steps, (size, steps) => {
    const keyFor = (n: number): Atomic => n % 2 === 0 ? n % 40 : `key ${n % 40}`;
    const builder = new MapBuilder();
    for (const n of upTo(size)) builder.set(keyFor(n), n);
    const versions = [{ map: builder.build(), model: new Map<Atomic, Value>(upTo(size).map((n) => [keyFor(n), n])) }];
    for (const [operation, age, n] of steps) {
      const { map, model } = versions.at(-1 - age % versions.length)!;
      const key = keyFor(n);
      const next = new Map(model);
      assert.equal(map.get(key), model.get(key));
      assert.equal(map.has(key), model.has(key));
      if (operation === 0) assert.equal(map.entries().length, model.size);
      if (operation < 6) next.set(key, n);
      else next.delete(key);
      versions.push({ map: operation < 6 ? map.put(key, n) : map.remove(key), model: next });
    }
    for (const { map, model } of versions) {
      assert.equal(map.size, model.size);
      assert.deepEqual(map.entries().map(({ key, value }) => [key, value]), [...model]);
    }
  });
  await fc.assert(property, SEEDED);
});

Deno.test("every version of an array keeps its members", async () => {
  const property = fc.property(fc.nat(100), steps, (size, steps) => {
    const versions: [ArrayItem, readonly Value[]][] = [[ArrayItem.of(upTo(size)), upTo(size)]];
    const seen: [readonly Value[], readonly Value[]][] = [];
    for (const [operation, age, n] of steps) {
      const [array, model] = versions.at(-1 - age % versions.length)!;
      const index = n % model.length;
      const few = upTo(n % 3);
      if (model.length > 0) assert.equal(array.get(index + 1), model[index]);
      if (operation < 4 || model.length === 0) versions.push([array.append(n), [...model, n]]);
      else if (operation === 4) versions.push([array.put(index + 1, undefined), model.with(index, undefined)]);
      else if (operation === 5) versions.push([array.slice(n % 3), model.slice(n % 3)]);
      else if (operation === 6) versions.push([array.slice(0, array.size - 1), model.slice(0, -1)]);
      else if (operation === 7) versions.push([array.concat(ArrayItem.of(few)), [...model, ...few]]);
      else if (operation === 8) versions.push([ArrayItem.of(few).concat(array), [...few, ...model]]);
      else seen.push([array.members(), model]);
    }
    for (const [array, model] of versions) assert.deepEqual(array.members(), model);
    for (const [members, model] of seen) assert.deepEqual(members, model);
  });
  await fc.assert(property, SEEDED);
});

Deno.test("folds over maps and arrays do linear work", () => {
  const count = 5000;
  const previous = switchBudget(new Budget({ steps: 50 * count }));
  try {
    let map = MapItem.EMPTY;
    let array = ArrayItem.of([]);
    for (const i of upTo(count)) map = map.put(i, map.get(i - 1) ?? 7);
    for (const i of upTo(count)) map = map.put(i + count, map.get(i)).remove(i);
    for (const i of upTo(count)) array = array.append(i);
    for (const i of upTo(count)) array = array.slice(1).append(i);
    for (const i of upTo(count)) array = array.put(i + 1, -i);
    for (const i of upTo(count)) array = ArrayItem.of([i]).concat(array);
    assert.deepEqual([map.size, map.get(2 * count - 1)], [count, 7]);
    assert.deepEqual([array.size, array.get(1), array.get(2 * count)], [2 * count, count - 1, 1 - count]);
  } finally {
    switchBudget(previous);
  }
});

Deno.test("maps and arrays check their argument when called", () => {
  const array = ArrayItem.of(["a", "b"]);
  assert.equal(array.call([untyped("2")]), "b");
  assert.equal(MapItem.EMPTY.put(1, "a").call([ArrayItem.of([1])]), "a");
  assert.throws(() => array.call([double(1)]), { code: "XPTY0004" });
  assert.throws(() => array.call([3]), { code: "FOAY0001" });
  assert.throws(() => array.get(2n ** 64n), { code: "FOAY0001" });
  assert.throws(() => MapItem.EMPTY.call([[1, 2]]), { code: "XPTY0004" });
  assert.throws(() => MapItem.EMPTY.call([undefined]), { code: "XPTY0004" });
});

Deno.test("a full cache forgets the least recently used entry", () => {
  const cache = new LruCache<string, number>(2);
  cache.set("a", 1);
  cache.set("b", 2);
  cache.get("a");
  cache.set("c", 3);
  assert.deepEqual([cache.get("a"), cache.get("b"), cache.get("c"), cache.size], [1, undefined, 3, 2]);
});
