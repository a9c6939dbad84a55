/** Lookups, windows on axes, and remembered values, against the same programs with `optimize: false`. */
import assert from "node:assert/strict";
import { compile, library, parseXml, XylemError } from "../../mod.ts";
import { everyLoopOf, IDIOMS, recordsOf } from "../support/idioms.ts";
import { forSeeds, times } from "../support/model_tree.ts";

/** The optimizer may skip an error, so only an answer binds it. Returns whether there was one. */
function agrees(label, plain, optimized) {
  let expected;
  try {
    expected = plain();
  } catch (error) {
    if (error instanceof XylemError) return false;
    throw error;
  }
  let answer;
  try {
    answer = optimized();
  } catch (error) {
    answer = error;
  }
  assert.deepEqual({ label, answer }, { label, answer: expected });
  return true;
}

Deno.test("each everyday idiom gives what it does unoptimized, on records with repeated values", () =>
  forSeeds(1, (random) => {
    const document = parseXml(recordsOf(30, () => random.below(24)));
    for (const [label, prepare] of Object.values(IDIOMS).flat().flatMap(everyLoopOf)) {
      assert.ok(agrees(label, () => prepare({ optimize: false })(document), () => prepare({})(document)), label);
    }
  }));

const NUMBERS = ["0", "-0", "1", "2", "2.0", " 3 ", "3.5", "10", "1e1", "0.1", "0.2", "NaN", "INF", "-INF"];

/** Nested `a` and `b`, some with a long run of children, whose attributes may be missing. `@t` is any text. */
function randomDocument(random) {
  let count = 0;
  const attribute = (name, values) => random.below(6) === 0 ? "" : ` ${name}="${random.pick(values)}"`;
  const element = (depth) => {
    const name = random.pick(["a", "a", "b"]);
    const start = `<${name} id="e${count++}"${attribute("n", NUMBERS)}${attribute("g", ["1", "2", "3"])}` +
      `${attribute("t", ["", "x", "y", "2", "10", "\u{1F600}", "\uFF5E"])}` +
      `${attribute("d", ["2001-01-01", "2001-01-02+14:00", "2001-01-01-10:00", "1999-12-31Z"])}>`;
    const values = times(random.below(3), () => `<v>${random.pick(NUMBERS)}</v>`);
    const children = times(depth > 0 && random.below(5) === 0 ? random.below(5) : 0, () => element(depth - 1));
    return `${start}${values.join("")}${children.join("t")}</${name}>`;
  };
  return parseXml(`<r>${times(28, () => element(2)).join("")}</r>`);
}

const VALUES = {
  numbers: ["@n", "v", "number(@n)", "@g/xs:integer(.)", "@g/xs:decimal(.) div 2", "v/number()", "count(v)", "@g"],
  text: ["@t", "string(@t)", "@g", "v", "name()", "(@t, @g)"],
  dates: ["@d", "@d/xs:date(.)", "@d/xs:date(.)"],
  mixed: ["@t", "@n", "boolean(v)", "count(v)", "(@t, 2)", "()", "string(@g)", "@g/xs:float(.)"],
};
const AXES = ["preceding", "following", "preceding-sibling", "following-sibling"];

function randomComparison(random, key = (value) => value, probe = (value) => `$x/(${value})`) {
  const values = random.pick([VALUES.numbers, VALUES.numbers, VALUES.text, VALUES.dates, VALUES.mixed]);
  const sides = [key(random.pick(values)), probe(random.pick(values))];
  const operator = random.pick(["=", "=", "=", "<", "<=", ">", ">=", "!=", random.pick(["eq", "lt", "ge"])]);
  return (random.below(2) ? sides : sides.reverse()).join(` ${operator} `);
}

function randomPredicates(random) {
  const comparison = () => randomComparison(random);
  const condition = () =>
    random.pick([
      comparison,
      comparison,
      () => `${comparison()} and ${comparison()}`,
      () => `${comparison()} or ${comparison()}`,
      () => `${comparison()} and @t or ${comparison()} and ${comparison()}`,
      () => random.pick(["v", "@g = 2", ".. is $x/..", "contains(@id, $x/@g)"]),
    ])();
  const position = () =>
    random.pick([
      ...["1", "2", "last()", "last() - 1", "position() < 3", "position() = (2 to 4)", "position() > last() - 2"],
      ...["count($x/v)", "number($x/@n)", "position() <= $x/@n", "position() = $x/v", "position() > $x/@t"],
      ...[
        "position() > $x/@g and position() < 9 and v",
        "position() = 1 or position() = 3",
        "position() = boolean($x/v)",
      ],
    ]);
  const parts = random.pick([[], [condition], [condition], [condition, condition], [position], [condition, position], [
    position,
    condition,
  ]]);
  return parts.map((part) => `[${part()}]`).join("");
}

function randomUse(random) {
  const test = random.pick(["a", "b", "*", "node()"]);
  const sideways = () => `${random.pick(["", "", "", "@g/", "../", "v/"])}${random.pick(AXES)}::${test}`;
  const start = random.pick([
    sideways,
    sideways,
    () => random.pick([`/r/${test}`, `//${test}`, `../${test}`, "$all", "$mixed"]),
  ])();
  const nodes = start + randomPredicates(random);
  const inLoop = () => randomComparison(random, (value) => `$b/(${value})`);
  return random.pick([
    () => `string-join(${nodes} ! @id, ',')`,
    () => `count(${nodes})`,
    () => `boolean(${nodes})`,
    () => `(${nodes})[${random.pick(["1", "2", "last()", "position() < 3", "count($x/v)"])}]/@id`,
    () => `sum(${nodes}/${random.pick(["@n", "v", "@g"])})`,
    () => randomComparison(random, (value) => `${nodes}/(${value})`, (value) => value),
    () => randomComparison(random, (value) => `${start}/(${value})`, (value) => value),
    () => `(count(. | ${nodes}), count(. intersect $mixed), count(* except $mixed), count($all intersect ..))`,
    () => `index-of(${start}/(${random.pick(VALUES.numbers)}), (${random.pick(VALUES.mixed)}, 1)[1])`,
    () => `some $b in $mixed satisfies ${inLoop()}`,
    () => `for $b at $i in $mixed where ${inLoop()} where ${random.pick([inLoop(), "$i > $x/@g"])} return $i`,
  ])();
}

const overEveryElement = (use) =>
  `let $all := /r/*, $mixed := (reverse(/r/a), /r/b, /r/a[1]) return for $x in //(a | b) return $x ! (${use}, '|')`;

Deno.test("random searches give what they do unoptimized, in XQuery and as XPath 1.0", async () => {
  let [answered, indexed] = [0, 0];
  await forSeeds(6, (random) => {
    const document = randomDocument(random);
    for (let i = 0; i < 40; i++) {
      const source = overEveryElement(randomUse(random));
      const options = source.includes(" at ") || random.below(2) ? { language: "xquery" } : { xpath1: true };
      const [plain, optimized] = [false, true].map((optimize) => compile(source, { ...options, optimize }));
      const run = (query) => () => query.evaluate(document).strings().join(" ");
      if (!agrees(`${JSON.stringify(options)} ${source}`, run(plain), run(optimized))) continue;
      answered++;
      if (optimized.explain().includes("indexed")) indexed++;
    }
  });
  assert.ok(answered > 120 && indexed > answered / 3, `${indexed} of ${answered} answers came from an index`);
});

Deno.test("a lookup may wait for its items, its keys, its probes and its bounds, and forgives their errors", async () => {
  const host = library("urn:h").define("slow($value)", (value) => Promise.resolve(value), { pure: true });
  const document = parseXml(recordsOf(40, (n) => n % 13));
  for (
    const use of [
      "/r/i[h:slow(number(@n)) = $x/@m]/@id",
      "count(preceding::i[h:slow(1)][@n < h:slow(number($x/@n))])",
      "following-sibling::i[@g = h:slow($x/@g) or @n = h:slow($x/@m)][position() < h:slow(3)]/@id",
      "/r/*[position() = h:slow(number($x/@m))]/@id",
      "/r/*[$x/@n = 99][xs:integer(h:slow(@id)) = $x/@n]",
    ]
  ) {
    const source = `for $x in /r/* return $x ! (${use}, '|')`;
    const run = async (optimize) =>
      (await compile(source, { namespaces: { h: "urn:h" }, functions: [host], optimize }).evaluateAsync(document))
        .strings();
    assert.deepEqual(await run(true), await run(false), use);
  }
});

Deno.test("a lookup reaches no error that lies beyond the item at which its user stops", () => {
  const document = parseXml(`<r>${'<a n="5"/>'.repeat(60)}<a n="none"/></r>`);
  for (
    const use of [
      "following-sibling::a[@n > $n][1]",
      "../a[@n > $n][2]",
      "(/r/a[@n > $n])[2]",
      "boolean(/r/a[@n > $n])",
    ]
  ) {
    const source = `count(for $x at $i in /r/a[position() < 40] let $n := $i mod 3 return $x ! (${use}))`;
    assert.equal(compile(source, { language: "xquery" }).evaluate(document).number(), 39, use);
  }
});
