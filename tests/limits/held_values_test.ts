import assert from "node:assert/strict";
import { evaluate } from "../../mod.ts";

const limits = { memory: 2_000_000 };
const refusal = { code: "XPDY0130", message: /"memory"/ };
/** About 1 MB, which `$n` keeps from being computed only once. */
const MAPS = "reverse(($n to $n + 2000) ! map { 'a': ., 'b': [.] })";

/** Ways to keep the maps in no variable while `NEXT` is evaluated. */
const HOLDERS = [
  `${MAPS} ! (if (position() = 1) then NEXT else ())`,
  `count(for $m in ${MAPS} return if ($m?a = $n) then NEXT else 0)`,
  `some $m in ${MAPS} satisfies exists(($m?a, NEXT)[2])`,
  `${MAPS}[position() = 1 and exists(NEXT)]?a`,
  `count(insert-before(${MAPS}, 1, NEXT))`,
  `array:size([${MAPS}, NEXT])`,
  `map:size(map { 1: ${MAPS}, 2: NEXT })`,
  `fold-left(${MAPS}, (), function($all, $m) { if ($m?a = $n) then NEXT else $all })`,
];

Deno.test("values that wait in no variable count towards the limit memory", () => {
  for (const holder of HOLDERS) {
    const body = holder.replace("NEXT", "$f($f, $n + 1)");
    const run = (levels) =>
      evaluate(`let $f := function($f, $n) { if ($n > ${levels}) then 0 else ${body} } return $f($f, 1)`, null, {
        limits,
      }).toArray();
    assert.equal(run(1).length, 1, holder);
    assert.throws(() => run(20), refusal, holder);
  }
});

Deno.test("values that their expression has done with do not count", () => {
  const sum = Array.from(
    { length: 10 },
    (_, i) => `count(insert-before(${MAPS.replace("'a'", i)}, 1, reverse(1 to $n)))`,
  );
  assert.equal(evaluate(sum.join(" + "), null, { limits, variables: { n: 1n } }).number(), 20_020);
});

Deno.test("many maps, arrays or functions are refused", () => {
  for (
    const item of ["map { 'a': ., 'b': [.] }", "array:append([1], .)", "function-lookup(xs:QName('fn:name'), . mod 2)"]
  ) {
    assert.throws(() => evaluate(`count(reverse((1 to 20000) ! ${item}))`, null, { limits }).first(), refusal, item);
  }
});
