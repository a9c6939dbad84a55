/** Shared sequences, arrays, maps, positions and sorting, against JavaScript's arrays and maps. */
import assert from "node:assert/strict";
import { evaluate } from "../../mod.ts";
import { forSeeds, times } from "../support/model_tree.ts";

/** Around the lengths at which the representations change. */
const LENGTHS = [0, 1, 7, 8, 9, 31, 32, 33, 34, 70];

function check(source, expected, variables = {}) {
  for (const optimize of [true, false]) {
    const actual = evaluate(source, undefined, { language: "xquery", optimize, variables }).strings();
    assert.deepEqual({ source, optimize, actual }, { source, optimize, actual: expected.map(String) });
  }
}

/** Makes each value from earlier ones, and reads all at the end: no operation may have changed its operand. */
function checkVersions(random, first, operations, read, show) {
  const numbers = times(random.pick(LENGTHS), (i) => i);
  const [sources, values] = [[first[0]], [first[1](numbers)]];
  for (let step = 1; step < 25; step++) {
    const [i, j] = [Math.max(0, step - 1 - random.below(3)), random.below(step)];
    const [source, value] = random.pick(operations(`$v${i}`, values[i], `$v${j}`, values[j], 100 + step));
    sources.push(source);
    values.push(value);
  }
  const lets = sources.map((source, i) => `let $v${i} := ${source}`).join("\n");
  const all = sources.map((_, i) => `[$v${i}]`);
  check(
    `${lets} return (${all}, ${all}) ! (let $v := ?1 return string-join((${read}), ','))`,
    [...values, ...values].map(show),
    { numbers },
  );
}

Deno.test("sequences that share their items stay as they were made", () =>
  forSeeds(
    60,
    (random) =>
      checkVersions(
        random,
        ["$numbers ! xs:integer(.)", (numbers) => numbers],
        (a, x, b, y, fresh) => {
          const at = random.pick([0, 1, x.length >> 1, Math.max(x.length - 1, 0), x.length]);
          return [
            ...times(4, () => [`(${a}, ${fresh})`, [...x, fresh]]),
            [`(${fresh}, ${a})`, [fresh, ...x]],
            [`(${a}, subsequence(${b}, 1, 40))`, [...x, ...y.slice(0, 40)]],
            [`tail(${a})`, x.slice(1)],
            [`subsequence(${a}, 1, ${at})`, x.slice(0, at)],
            [`subsequence(${a}, ${at + 1})`, x.slice(at)],
            [`remove(${a}, ${at + 1})`, x.toSpliced(at, 1)],
            [`insert-before(${a}, ${at + 1}, ${fresh})`, x.toSpliced(at, 0, fresh)],
            [`reverse(${a})`, x.toReversed()],
            [`fold-left(1 to 3, ${a}, function($all, $i) { $all, $i })`, [...x, 1, 2, 3]],
          ];
        },
        "count($v), $v[last()], $v",
        (value) => [value.length, ...value.slice(-1), ...value].join(),
      ),
  ));

Deno.test("a type check of one window on a sequence says nothing about the items outside it", () =>
  forSeeds(15, (random) => {
    const odd = random.below(60);
    const windows = times(
      12,
      () => [Math.max(0, odd + random.pick([-20, -2, -1, 0, 1, 2])), random.pick([1, 2, 3, 20, 40])],
    );
    check(
      `let $all := (0 to 99) ! (if (. = $odd) then 'x' else .)
       return (${
        windows.map(([start, length]) => `subsequence($all, ${start + 1}, ${length}) instance of xs:integer*`)
      })`,
      windows.map(([start, length]) => odd < start || odd >= start + length),
      { odd },
    );
  }));

Deno.test("arrays that share their members stay as they were made", () =>
  forSeeds(20, (random) =>
    checkVersions(
      random,
      ["array { $numbers }", (numbers) => numbers],
      (a, x, b, y, fresh) => {
        const at = random.pick([0, x.length >> 1, x.length - 1]);
        return [
          ...times(3, () => [`array:append(${a}, ${fresh})`, [...x, fresh]]),
          [`array:join((${a}, array:subarray(${b}, 1, ${Math.min(y.length, 40)})))`, [...x, ...y.slice(0, 40)]],
          [`array:reverse(${a})`, x.toReversed()],
          ...x.length === 0 ? [] : [
            ...times(2, () => [`array:put(${a}, ${at + 1}, ${fresh})`, x.with(at, fresh)]),
            [`array:tail(${a})`, x.slice(1)],
            [`array:subarray(${a}, 1, ${at})`, x.slice(0, at)],
            [`array:remove(${a}, ${at + 1})`, x.toSpliced(at, 1)],
            [`array:insert-before(${a}, ${at + 1}, ${fresh})`, x.toSpliced(at, 0, fresh)],
          ],
        ];
      },
      "$v?*, (1 to array:size($v)) ! $v(.)",
      (value) => [...value, ...value].join(),
    )));

Deno.test("maps that share their entries stay as they were made, however a key is spelled", () =>
  forSeeds(15, (random) =>
    checkVersions(
      random,
      ["map:merge($numbers ! map { xs:integer(.): . })", (numbers) => new Map(numbers.map((each) => [each, each]))],
      (a, x, b, y, fresh) => {
        const key = random.below(random.pick([10, 75]));
        const written = key + random.pick(["", ".0", "e0"]);
        return [
          ...times(3, () => [`map:put(${a}, ${written}, ${fresh})`, new Map(x).set(key, fresh)]),
          ...times(2, () => [`map:remove(${a}, ${written})`, new Map([...x].filter(([each]) => each !== key))]),
          [`map:merge((${a}, ${b}))`, new Map([...y, ...x])],
          [`map:merge((${a}, ${b}), map { 'duplicates': 'use-last' })`, new Map([...x, ...y])],
        ];
      },
      "map:size($v), sort(map:keys($v)), (0 to 75) ! $v(.)",
      (value) => {
        const keys = [...value.keys()].sort((a, b) => a - b);
        return [value.size, ...keys, ...keys.map((key) => value.get(key))].join();
      },
    )));

const RELATIONS = {
  "=": (a, b) => a === b,
  "!=": (a, b) => a !== b,
  "<": (a, b) => a < b,
  "<=": (a, b) => a <= b,
  ">": (a, b) => a > b,
  ">=": (a, b) => a >= b,
};

Deno.test("shortcuts for counts and positions keep the rules for fractions and for bounds out of range", () =>
  forSeeds(40, (random) => {
    const n = random.pick([0, 1, 2, 3, 5, 40]);
    const items = times(n, (i) => i + 1);
    const input = random.pick([
      "(1 to xs:integer($n))",
      "(for $i in 1 to xs:integer($n) return $i + 0)",
      "(1 to 50)[. <= $n]",
    ]);
    const [a, b] = times(2, () => random.pick([-1, 0, 0, 1, 1, 2, 3, n, n + 1, 0.5, 1.5, 2.4]));
    const queries = Object.entries(RELATIONS).flatMap(([sign, holds]) => [
      [`count(${input}) ${sign} ${a}, ${b} ${sign} count(${input})`, [holds(n, a), holds(b, n)]],
      [`${input}[position() ${sign} ${a}]`, items.filter((i) => holds(i, a))],
      [`${input}[${b} ${sign} position()]`, items.filter((i) => holds(b, i))],
    ]).concat([
      [
        `subsequence(${input}, ${a}, ${b})`,
        items.filter((i) => i >= Math.round(a) && i < Math.round(a) + Math.round(b)),
      ],
      [`${input}[last() - ${a}]`, items.filter((i) => i === n - a)],
      [`count((${input}, 0, ${input})), sum(${input})`, [2 * n + 1, n * (n + 1) / 2]],
    ]);
    const chosen = [...times(4, () => random.pick(queries)), ...queries.slice(-3)];
    check(chosen.map(([source]) => `string-join((${source}), ',')`).join(",\n"), chosen.map(([, value]) => value), {
      n,
    });
  }));

Deno.test("sorting, its first few, grouping and distinct values are stable", () =>
  forSeeds(15, (random) => {
    const pool = random.pick([[-1, 0, 2, 10, 2.5], ["", "B", "a", "ab", "é", "\ufffd", "😀"]]);
    const rank = (key) => typeof key === "number" ? key : pool.indexOf(key);
    const keys = times(random.pick(LENGTHS), () => random.pick(pool));
    const sorted = (sign) =>
      times(keys.length, (i) => i + 1).sort((a, b) => sign * (rank(keys[a - 1]) - rank(keys[b - 1])));
    const top = random.pick([1, 2, 5, 100]);
    const loop = "for $k at $i in $keys";
    const bySort = "sort(1 to count($keys), (), function($i) { $keys[$i] })";
    const [source, order] = random.pick([
      [`(${loop} stable order by $k return $i)`, sorted(1)],
      [`(${loop} stable order by $k descending return $i)`, sorted(-1)],
      [`(${loop} order by $k, $i descending return $i)`, sorted(-1).reverse()],
      [bySort, sorted(1)],
      [`reverse(${bySort})`, sorted(1).reverse()],
    ]);
    check(`${source}, ${source}[position() <= ${top}], ${source}[last()]`, [
      ...order,
      ...order.slice(0, top),
      ...order.slice(-1),
    ], { keys });
    const groups = Map.groupBy(times(keys.length, (i) => i + 1), (i) => keys[i - 1]);
    check(`distinct-values($keys), ${loop} group by $k order by $i[1] return string-join($i, ',')`, [
      ...groups.keys(),
      ...groups.values(),
    ], { keys });
  }));

Deno.test("a map or an array that has passed a type check is checked again after a change", () =>
  forSeeds(12, (random, seed) => {
    const [start, type, put, remove] = seed % 2
      ? ["array { 1 to $size }", "array(xs:integer)", "array:put", "array:put($all, $key, 0)"]
      : ["map:merge((1 to $size) ! map { .: . })", "map(xs:integer, xs:integer)", "map:put", "map:remove($all, $key)"];
    const changes = times(20, () => [1 + random.below(2), random.pick([1, 1, "x", "gone"])]);
    const values = new Map();
    check(
      `let $size := ${random.pick([3, 9, 33, 40])}
       return fold-left((${changes.map((change) => JSON.stringify(change))}), ${start}, function($state, $change) {
         let $all := head($state), $key := $change(1)
         let $next := if (string($change(2)) = 'gone') then ${remove} else ${put}($all, $key, $change(2))
         return ($next, tail($state), $next instance of ${type})
       }) => tail()`,
      changes.map(([key, value]) => ![...values.set(key, value).values()].includes("x")),
    );
  }));

Deno.test("a memoized function tells apart all arguments that the plain function does", () =>
  forSeeds(6, (random) => {
    const values = [
      "1",
      "'1'",
      "1.0",
      "1e0",
      "xs:untypedAtomic('1')",
      "xs:byte(1)",
      "0e0",
      "-0e0",
      "true()",
      "'true'",
      "()",
      "(1, 1)",
      "''",
      "<a/>",
      "<b/>",
      "[1]",
    ];
    const calls = times(40, () => `local:f(${random.pick(values)}, ${random.pick(["()", "1"])})`);
    const query = (annotation) =>
      `declare ${annotation} function local:f($a, $b) {
         serialize([$a, $b, $a ! (. instance of xs:string, . instance of xs:integer, . instance of xs:byte)], map { 'method': 'adaptive' })
       }; ${calls}`;
    check(query("%xylem:memo"), evaluate(query(""), undefined, { language: "xquery" }).strings());
  }));
