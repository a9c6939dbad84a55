/** Large maps, sorting by ranks, grouping, deep equality, dates, rounding and patterns, against plain models. */
import assert from "node:assert/strict";
import { untyped } from "../../core/values/atomic/atomic.ts";
import { DateTime } from "../../core/values/atomic/date_time.ts";
import { Decimal } from "../../core/values/atomic/decimal.ts";
import { KeyNumbers } from "../../core/values/compare/key_numbers.ts";
import { MapBuilder, MapItem } from "../../core/values/map.ts";
import { evaluate } from "../../mod.ts";
import { forSeeds, times } from "../support/model_tree.ts";

const run = (source, variables = {}) => evaluate(source, undefined, { language: "xquery", variables }).strings();

Deno.test("a map that is changed in place leaves its older versions as they were", () =>
  forSeeds(40, (random) => {
    const keys = random.pick([9, 10, 14, 40]);
    const builder = new MapBuilder();
    const built = times(random.pick([0, 8, 9, keys]), (i) => (builder.set(`k${i}`, i), [`k${i}`, [`k${i}`, i]]));
    const versions = [{ map: built.length === 0 ? MapItem.EMPTY : builder.build(), model: new Map(built) }];
    const rarely = () => random.below(random.pick([8, 200])) === 0;
    for (let step = 0; step < 300; step++) {
      const name = `k${random.below(keys)}`;
      const old = random.pick(versions);
      assert.equal(old.map.get(name), old.model.get(name)?.[1]);
      assert.equal(old.map.has(name), old.model.has(name));
      const { map, model } = rarely() ? old : versions.at(-1);
      const [key, value] = [
        random.pick([name, untyped(name)]),
        rarely() ? [step, step] : random.pick([step, undefined]),
      ];
      const next = new Map(model);
      if (rarely()) versions.push({ map: map.remove(key), model: (next.delete(name), next) });
      else versions.push({ map: map.put(key, value), model: next.set(name, [key, value]) });
    }
    for (const { map, model } of versions) {
      assert.equal(map.size, model.size);
      assert.deepEqual(map.mapEntries((key, value) => [key, value]), [...model.values()]);
    }
  }));

Deno.test("maps from one constructor share their keys, but neither values nor additions", () => {
  for (const size of [2, 8, 9, 20]) {
    const source = `let $maps := for $i in 1 to 3 return map { ${times(size, (k) => `${k}: $i * ${k}`)} }
      let $more := fold-left(100 to 300, $maps[2], function($map, $k) { map:put($map, $k, $map(1)) })
      return (($maps, $more) ! (map:size(.), sum(?*), map:contains(., 299)))`;
    const sum = size * (size - 1) / 2;
    const expected = [size, sum, false, size, 2 * sum, false, size, 3 * sum, false, size + 201, 2 * sum + 402, true];
    assert.deepEqual(run(source), expected.map(String));
  }
  assert.throws(() => run("(1, 2) ! map { 1: ., 1.0: . }"), { code: "XQDY0137" });
});

Deno.test("map:merge of a loop treats duplicates as that of a sequence does", () =>
  forSeeds(20, (random) => {
    const maps = times(
      random.pick([0, 1, 2, 6]),
      (i) => times(random.pick([0, 1, 2, 12]), (k) => [k * (1 + i % 2), 100 * i + k]),
    );
    const duplicates = random.pick(["use-first", "use-last", "combine"]);
    const model = new Map();
    for (const [key, value] of maps.flat()) {
      const earlier = duplicates === "use-last" ? [] : model.get(key) ?? [];
      model.set(key, duplicates === "use-first" && earlier.length > 0 ? earlier : [...earlier, value]);
    }
    const all = `[${maps.map((entries) => `map { ${entries.map((entry) => entry.join(": "))} }`)}]`;
    for (const input of [`${all}?*`, `(1 to xs:integer($n)) ! ${all}(.)`]) {
      const source = `map:merge(${input}, map { 'duplicates': '${duplicates}' })
        => map:for-each(function($key, $value) { string-join(($key, $value), ',') })`;
      assert.deepEqual(run(source, { n: maps.length }), [...model].map(String));
    }
  }));

/** Classes of equal keys, in ascending order. */
const SCALES = [
  [["''"], ["'B'"], ["'a'", "xs:untypedAtomic('a')", "xs:anyURI('a')"], ["'ab'"], ["'é'"]],
  [["'a'"], ["'\ufffd'"], ["'😀'"]],
  [["xs:double('-INF')"], ["-1", "-1.0"], ["0", "-0e0", "0.0"], ["0.1"], ["2.5", "2.5e0"], ["10", "xs:byte(10)"]],
  [["0.1"], ["0.10000000000000000001"], ["9007199254740992"], ["9007199254740993"]],
  [["0.9007199254740990"], ["0.9007199254740991"], ["900719925474099.1"]],
  [["0.1", "xs:float(0.1)"], ["1"]],
  [["xs:date('1999-12-31Z')"], ["xs:date('2000-01-01-12:00')", "xs:date('2000-01-02+12:00')"], [
    "xs:date('2001-01-01')",
  ]],
  [["false()"], ["true()"]],
];
const CASELESS = "http://www.w3.org/2005/xpath-functions/collation/html-ascii-case-insensitive";

Deno.test("sorting by ranks gives the order that comparing does", () =>
  forSeeds(80, (random) => {
    const count = random.pick([23, 24, 25, 60]);
    const columns = times(1 + random.below(2), () => {
      const isCaseless = random.below(8) === 0;
      const scale = isCaseless ? [["'a'", "'A'"], ["'B'", "'b'"]] : random.pick(SCALES);
      const [descending, greatest] = times(2, () => random.below(2) === 0);
      const classes = [["()"], scale === SCALES[2] ? ["xs:double('NaN')"] : ["()"], ...scale];
      const keys = times(count, () => random.pick(random.pick(classes)));
      const least = (i) => classes.findIndex((equals) => equals.includes(keys[i]));
      const rank = (i) => (greatest && least(i) < 2 ? 100 - least(i) : least(i)) * (descending ? -1 : 1);
      const modifiers = `${descending ? "descending" : ""} empty ${greatest ? "greatest" : "least"}`;
      return { keys, least, rank, modifiers, collation: isCaseless ? `'${CASELESS}'` : undefined };
    });
    const sortedBy = (...ranks) =>
      times(count, (i) => i).sort((a, b) => ranks.reduce((order, rank) => order || rank(a) - rank(b), 0)).map(String);
    const lets = columns.map(({ keys }, c) => `let $c${c} := [${keys}]`).join(" ");
    const specs = columns.map(({ modifiers, collation }, c) =>
      `$c${c}($i + 1) ${modifiers} ${collation ? `collation ${collation}` : ""}`
    );
    assert.deepEqual(
      run(`${lets} for $i in 0 to ${count - 1} stable order by ${specs} return $i`),
      sortedBy(...columns.map(({ rank }) => rank)),
    );
    const { keys, least, collation } = columns[0];
    const present = times(count, (i) => i).filter((i) => keys[i] !== "()");
    assert.deepEqual(
      run(`${lets} return sort((${present}), ${collation ?? "()"}, function($i) { $c0($i + 1) })`),
      sortedBy(least).filter((i) => keys[i] !== "()"),
    );
  }));

Deno.test("many keys of which two cannot be compared are an error", () => {
  const pairs = [["1", "'1'"], ["1", "xs:date('2000-01-01')"], ["xs:time('10:00:00')", "xs:date('2000-01-01')"], [
    "xs:gYear('2000')",
    "xs:gYear('2001')",
  ]];
  for (const [most, one] of pairs) {
    const keys = `((1 to 40) ! ${most}, ${one})`;
    assert.throws(() => run(`sort(${keys})`), { code: "XPTY0004" });
    assert.throws(() => run(`for $key in ${keys} order by $key return 1`), { code: "XPTY0004" });
  }
});

Deno.test("groups by several keys, some of them absent, keep the order of their first members", () =>
  forSeeds(10, (random) => {
    const classes = [["()"], ["0", "0e0"], ["'0'", "xs:untypedAtomic('0')"], ["''"]];
    const rows = times(30, () => times(2, () => random.below(classes.length)));
    const source = `for $row at $i in (${rows.map((row) => `[${row.map((key) => random.pick(classes[key]))}]`)})
      group by $a := $row(1), $b := $row(2) return string-join($i, ',')`;
    const groups = Map.groupBy(times(rows.length, (i) => i + 1), (i) => rows[i - 1].join());
    assert.deepEqual(run(source), [...groups.values()].map(String));
  }));

Deno.test("deep-equal of rows heeds shape, names and values, but not comments, prefixes or the order of attributes", () =>
  forSeeds(12, (random) => {
    const element = (depth) => {
      const name = random.below(6) === 0 ? random.pick(["p:a", "q:a", "b"]) : "a";
      const attributes = random.pick([[], [], [], ["x='1'", "y='2'"], ["y='2'", "x='1'"], ["x='2'", "y='1'"], [
        "x='1'",
      ]]);
      const children = times(depth === 0 ? 0 : random.below(3), () => element(depth - 1));
      const text = random.pick(["", "", "", "t", "u"]);
      const noise = () => random.pick(["", "", "<!--c-->", "<?p i?>"]);
      const content = [...children.map(({ xml }) => xml), text].map((part) => noise() + part).join("");
      return {
        xml: `<${name} ${attributes.join(" ")} xmlns:p='u' xmlns:q='u'>${content}${noise()}</${name}>`,
        form: `(${name.replace("q:", "p:")} ${attributes.toSorted()} ${children.map(({ form }) => form)} ${text})`,
      };
    };
    const trees = [
      ...times(40, () => element(random.below(3))),
      { xml: "<a><a/><a/></a>", form: "(a  (a   ),(a   ) )" },
      { xml: "<a><a><a/></a></a>", form: "(a  (a  (a   ) ) )" },
    ];
    const xml = `<all>${trees.map(({ xml }) => xml).join("")}</all>`;
    assert.deepEqual(
      run("for $a in parse-xml($xml)/*/*, $b in parse-xml($xml)/*/* return deep-equal($a, $b)", { xml }),
      trees.flatMap((a) => trees.map((b) => String(a.form === b.form))),
    );
  }));

Deno.test("keys are numbered in the order in which they come, as the table grows", () =>
  forSeeds(10, (random) => {
    const [numbers, model] = [new KeyNumbers(), new Map()];
    for (let step = 0, span = random.pick([2, 3, 6, 200]); step < 600; step++) {
      const n = random.below(span);
      const key = random.pick([n, -n, String(n), n * 2 ** 28, n / 4, n % 2 === 0, ""]);
      assert.equal(numbers.find(key), model.get(key) ?? -1);
      if (!model.has(key)) model.set(key, model.size);
      assert.equal(numbers.add(key), model.get(key));
    }
  }));

Deno.test("days are added as the calendar of Date has them, around the end of every month", () => {
  const start = new DateTime(1970, 1, 1, 0, 0, Decimal.ZERO, undefined);
  for (let year = -401; year < 2402; year += year > 1890 && year < 2110 ? 1 : 7) {
    for (let month = 0; month < 12; month++) {
      for (const day of [0, 1]) {
        const date = new Date(0);
        const found = start.addSeconds(Decimal.fromInteger(date.setUTCFullYear(year, month, day) / 1000));
        assert.equal(
          `${found.year} ${found.month} ${found.day}`,
          `${date.getUTCFullYear()} ${date.getUTCMonth() + 1} ${date.getUTCDate()}`,
        );
      }
    }
  }
});

Deno.test("replace gives the same for a short text as the matcher that counts steps does", () =>
  forSeeds(30, (random) => {
    const text = times(random.pick([0, 1, 9, 255, 256, 257]), () => random.pick(["a", "b", "-", "$", "😀"])).join("");
    const [pattern, by] = [
      random.pick(["(a)(b)?", "(a)|(b)", "^(.)", "(.)$"]),
      random.pick(["$2$1", "[$0]", "\\$1$3"]),
    ];
    const replaced = (limits) =>
      evaluate("replace($text, $pattern, $by)", undefined, { variables: { text, pattern, by }, limits });
    assert.deepEqual(replaced({}).strings(), replaced({ steps: 1e9 }).strings());
  }));

Deno.test("tokenize by a plain text gives what the same pattern in a group does", () =>
  forSeeds(30, (random) => {
    const text = times(random.below(9), () => random.pick(["a", "A", "aa", ",", ".", "😀"])).join("");
    const pattern = random.pick(["a", "aa", "a,", "\\.", "[,]", "[^a]", "[a-[a]]", "[a-b]", "😀", "."]);
    const variables = { text, pattern, flags: random.pick(["", "", "i"]) };
    assert.deepEqual(
      run("tokenize($text, $pattern, $flags)", variables),
      run("tokenize($text, '(' || $pattern || ')', $flags)", variables),
    );
  }));

Deno.test("rounding a double to some digits rounds its exact value, close to ties too", () =>
  forSeeds(8, (random) => {
    const digits = random.pick([-1, 1, 2, 3, 7, 22, 23]);
    const numbers = times(60, () => {
      const whole = random.below(1000) * random.pick([0, 1, -1, 1e9, 1e12]);
      return (whole + random.pick([0.5, -0.5, 0.4985, 0.4995, 0.5015, -0.1, 0])) / 10 ** digits;
    });
    for (const [name, mode] of [["round", "half-up"], ["round-half-to-even", "half-even"]]) {
      const rounded = run(`(${numbers.map((n) => n.toExponential())}) ! ${name}(., ${digits})`).map(Number);
      const exact = numbers.map((n) => Math.sign(n) * Math.abs(Decimal.fromNumber(n).round(digits, mode).toNumber()));
      assert.deepEqual(rounded, exact);
    }
  }));

Deno.test("a value is compared with a list of strings by its own type", () => {
  const values = ["'b'", "'c'", "xs:untypedAtomic('b')", "xs:token('b')", "xs:anyURI('a')", "()", "('c', 'a')"];
  const found = run(`for $i in 1 to ${values.length} return [${values}]($i) = ('a', 'b')`);
  assert.deepEqual(found, [true, false, true, true, true, false, true].map(String));
  assert.throws(() => run("for $v in ('c', 1) return $v = ('a', 'b')"), { code: "XPTY0004" });
});

Deno.test("results of analyze-string that share a table are trees of their own", () => {
  const source = `let $all := ('a1', 'b22') ! analyze-string(., '\\d+')
    return ($all ! (string(), count(..), count(following::*), count(preceding::*), string(*:match)), $all[1] << $all[2])`;
  assert.deepEqual(run(source), ["a1", "0", "0", "0", "1", "b22", "0", "0", "0", "22", "true"]);
});

Deno.test("the names of many nodes are those of each", () => {
  const xml = "<p:a xmlns:p='u' xmlns='v' p:x='1'>t<b/><?i?><!--c--></p:a>";
  const nodes = "parse-xml($xml) ! (descendant-or-self::node(), //@*, */namespace::p)";
  const names = (name) => evaluate(`${nodes} ! ${name}()`, undefined, { variables: { xml } }).strings();
  assert.deepEqual(names("name"), ["", "p:a", "", "b", "i", "", "p:x", "p"]);
  assert.deepEqual(names("local-name"), ["", "a", "", "b", "i", "", "x", "p"]);
});
