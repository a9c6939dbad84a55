import assert from "node:assert/strict";
import { Budget, within } from "../../core/base/budget.ts";
import { compile, parseXml } from "../../mod.ts";
import { everyLoopOf, IDIOMS, recordsOf } from "../support/idioms.ts";

/** Work is counted in steps, so these tests need no clock. A quadratic plan takes thousands of steps a row. */
const ROWS = 5000;
const LINEAR = { limits: { steps: 150 * ROWS } };

const rows = Array.from({ length: ROWS }, (_, n) => ({
  n,
  name: n % 10 === 0 ? "h" : "i",
  id: `k${n}`,
  ref: `k${n * 7 % ROWS}`,
  group: n % 7,
  value: n % 100,
}));
const wide = parseXml(
  `<r>${
    rows.map(({ n, name, id, ref, group, value }) =>
      `<${name} n="${n}" id="${id}" ref="${ref}" g="${group}" d="${1000 + n}-01-01"><v>${value}</v></${name}>`
    ).join("")
  }<z/></r>`,
);
const [items, heads] = ["i", "h"].map((name) => rows.filter((row) => row.name === name));
const headIds = new Set(heads.map(({ id }) => id));
const joined = items.filter(({ ref }) => headIds.has(ref));
const sum = (numbers) => numbers.reduce((a, b) => a + b, 0);

function assertLinear(cases) {
  for (const [source, expected] of cases) {
    assert.equal(compile(source, { language: "xquery" }).evaluate(wide, LINEAR).number(), expected, source);
  }
}

Deno.test("the allowance of steps is too small for a quadratic plan", () => {
  const join = compile("count(for $a in /r/i, $b in /r/h return $b[@id = $a/@ref])", { optimize: false });
  assert.throws(() => join.evaluate(wide, LINEAR), { code: "XPDY0130" });
});

Deno.test("sideways axes take linear work among many siblings", () =>
  assertLinear([
    ["count(/r/i/following-sibling::i)", items.length - 1],
    ["count(/r/i/preceding::v)", ROWS - 1],
    ["count(/r/i[following-sibling::z])", items.length],
    ["count(/r/i[preceding::z])", 0],
    ["count(/r/i[preceding-sibling::i/v])", items.length - 1],
    ["count(/r/i[following-sibling::h/@id = 'k20'])", 18],
    ["count(/r/i[following::i/v > 100])", 0],
    ["count(/r/i/preceding-sibling::h[1])", heads.length],
    ["/r/i/following-sibling::h[last()]/@n", ROWS - 10],
    ["/r/i/preceding::i[last()]/@n", 1],
    ["count(/r/i[not(@g = preceding-sibling::i/@g)])", 7],
    ["count(/r/i[following-sibling::i/@g != @g])", items.length - 1],
    ["sum(/r/h/following-sibling::*[upper-case(name()) = 'H'][2]/@n)", sum(heads.slice(2).map(({ n }) => n))],
    ["sum(/r/i/preceding-sibling::*[upper-case(name()) = 'H'][1]/@n)", sum(heads.map(({ n }) => n))],
    ["sum(/r/i ! count(preceding-sibling::*))", sum(items.map(({ n }) => n))],
    ["sum(reverse(/r/i) ! count(preceding-sibling::h[v = 0]))", sum(items.map(({ n }) => Math.ceil(n / 100)))],
    ["count(/r/*[count(preceding-sibling::*) = @n])", ROWS],
    ["count(for $x in /r/i return $x/following-sibling::z[1])", items.length],
  ]));

Deno.test("what lies below a shared ancestor is searched once", () =>
  assertLinear([
    ["count(/r/i[../z])", items.length],
    ["count(for $x in /r/i return $x/../z)", items.length],
    ["count(/r/i[v = max(../i/v)])", items.filter(({ value }) => value === 99).length],
    ["count(/r/i[count(../h) > @n])", items.filter(({ n }) => heads.length > n).length],
    ["count(/r/i[@ref = ../h/@id])", joined.length],
  ]));

Deno.test("equality joins take linear work, however they are written", () => {
  const sameRef = heads.filter(({ ref }) => headIds.has(ref)).length;
  assert.ok(sameRef > 0);
  assertLinear([
    "/r/h[@ref = //h/@id]",
    "for $a in /r/h, $b in /r/h where $a/@ref = $b/@id return 1",
    "for $a in /r/h, $b in /r/* where $a/@ref eq $b/@id return 1",
    "for $a in /r/h, $b in /r/* where $a/v >= $b/v - 100 and $a/@ref = $b/@id return 1",
    "for $a in /r/h, $b in /r/* let $key := $b/@id where $a/@ref = $key return $key",
    "for $a in /r/h, $b in /r/* where xs:decimal($a/@n) div 2 = xs:decimal($b/@n) * 0.5 return 1",
    "for $a in /r/h, $b in /r/* where xs:date($a/@d) eq xs:date($b/@d) return 1",
    "for $a in /r/h return /r/*[@id = $a/@ref][1]",
    "for $a in /r/h return $a/../*[@id = $a/@ref]",
    "for $a in /r/h return root($a)//*[@id = $a/@ref]",
    "for $a in /r/h where $a/@ref = /r/*/@id return 1",
    "/r/h[some $b in /r/* satisfies $b/@id = @ref]",
    "/r/h[@n = /r/*/(@n + 0)]",
    "let $ids := /r/*/@id ! string() return /r/h[lower-case(@ref) = $ids]",
    "let $ids := /r/*/@id ! string() for $a in /r/h return $a/v[../@ref = $ids]",
  ].map((join) => [`count(${join})`, sameRef]));
});

Deno.test("a second evaluation searches again", () => {
  const expression = compile("count(/r/h[1]/following-sibling::*[not(@n)]) + count(/r/h[1]/../*[not(@n)])");
  const fewestSteps = () => {
    let [low, high] = [0, LINEAR.limits.steps];
    while (low < high) {
      const steps = (low + high) >> 1;
      try {
        expression.evaluate(wide, { limits: { steps } });
        high = steps;
      } catch {
        low = steps + 1;
      }
    }
    return low;
  };
  assert.equal(expression.evaluate(wide).number(), 2);
  assert.ok(fewestSteps() > ROWS / 10);
});

Deno.test("folds and head/tail recursion take linear work", () =>
  assertLinear([
    [`count(fold-left(1 to ${ROWS}, (), function($all, $n) { $all, $n * 2 }))`, ROWS],
    [`map:size(fold-left(1 to ${ROWS}, map {}, function($map, $n) { map:put($map, $n, $n) }))`, ROWS],
    [`array:size(fold-left(1 to ${ROWS}, [], array:append#2))`, ROWS],
    [
      `declare function local:total($rest, $sum) {
         if (empty($rest)) then $sum else local:total(tail($rest), $sum + head($rest))
       };
       local:total(/r/*/@n ! xs:integer(.), 0)`,
      sum(rows.map(({ n }) => n)),
    ],
  ]));

Deno.test("a join stays linear with further loops before its where, or as a function", () =>
  assertLinear([
    ["count(for $a in /r/i, $b in /r/h, $v in $b/v where $a/@ref = $b/@id and $v >= 0 return $v)", joined.length],
    ["count(for $a in /r/i, $b in /r/h, $z in /r/z where $a/@ref = $b/@id return $z)", joined.length],
    [
      "count(for $a in /r/i, $b in /r/h, $c in /r/* where $a/@ref = $b/@id and $c/@id = $b/@ref return $c)",
      joined.length,
    ],
    ["count(for $a in /r/i return filter(/r/h, function($b) { $b/@id = $a/@ref }))", joined.length],
  ]));

/** The steps that `run` takes, which it must do through the public interface. */
function stepsOf(run) {
  const budget = new Budget({ steps: 1e12 });
  budget.isInHost = true;
  within(budget, run);
  return budget.spent;
}

const documents = [100, 1000].map((size) => parseXml(recordsOf(size, (n) => n)));

/** What is wrong with how the steps of `run`, a function of a document, grow. `fast_paths/indexes.ts` checks answers. */
function growthOf(label, run) {
  // The first run compiles what is compiled late, which is not the work in question.
  const [, small, large] = [documents[0], ...documents].map((document) => stepsOf(() => run(document)));
  return small >= 100 && large <= 15 * small ? [] : [`${label}: ${small} steps, then ${large}`];
}

Deno.test("ten times the input shows a quadratic plan", () => {
  const [[label, prepare]] = everyLoopOf(["count(preceding-sibling::i[@g = $x/@g])"]);
  assert.equal(growthOf(label, prepare({ optimize: false })).length, 1);
});

for (const [family, idioms] of Object.entries(IDIOMS)) {
  Deno.test(`ten times the input takes at most 15 times the steps: ${family}`, () =>
    assert.deepEqual(idioms.flatMap(everyLoopOf).flatMap(([label, prepare]) => growthOf(label, prepare({}))), []));
}
