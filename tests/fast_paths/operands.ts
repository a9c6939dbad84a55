/** Operands that are read without a closure, unboxed arithmetic, short paths and loops of calls, against plain models. */
import assert from "node:assert/strict";
import { evaluate, parseXml } from "../../mod.ts";
import {
  along,
  forSeeds,
  inOrder,
  LABEL,
  labelOf,
  linked,
  markupOf,
  parentNode,
  PREFIXES,
  randomTree,
  times,
} from "../support/model_tree.ts";

const run = (source, variables = {}, context?) =>
  evaluate(source, context, { language: "xquery", variables, namespaces: PREFIXES });

function outcomeOf(source) {
  try {
    return run(source).strings();
  } catch (error) {
    return error.code;
  }
}

function randomShortStep(random) {
  const axis = random.pick(["child", "child", "attribute", "self", "parent", "ancestor", "ancestor-or-self"]);
  if (random.below(6) === 0) {
    return ["following-sibling::b[1]", (node) => along(node, "following-sibling", "b").slice(0, 1)];
  }
  const names = axis === "attribute" ? ["x", "y"] : ["a", "b", "r", "*", "node()", "text()", "p:*", "*:a"];
  const tests = times(random.pick([1, 1, 2]), () => random.pick(names));
  if (tests.length === 2) {
    const source = `(${tests.map((test) => `${axis}::${test}`).join("|")})`;
    return [source, (node) => tests.flatMap((test) => along(node, axis, test))];
  }
  const count = random.pick([1, undefined, undefined]);
  return [`${axis}::${tests[0]}${count ? "[1]" : ""}`, (node) => along(node, axis, tests[0]).slice(0, count)];
}

Deno.test("a short path from each node selects what the model does, also where it hands over to the kernel", () =>
  forSeeds(12, (random, seed) => {
    // A walk gives up after some 64 rows that do not pass.
    const [root] = randomTree(random, 14).children;
    const crowd = seed % 3 === 0 ? times(random.pick([62, 64, 66, 130]), () => parentNode("c", [])) : [];
    const tree = linked(parentNode("", [parentNode("r", [...root.attributes, ...crowd, ...root.children])]));
    const document = parseXml(markupOf(tree));
    for (let round = 0; round < 10; round++) {
      const steps = times(1 + random.below(3), () => randomShortStep(random));
      const path = steps.map(([source]) => source).join("/");
      const from = (node) => steps.reduce((found, [, select]) => inOrder(found.flatMap(select)), [node]);
      const source = `for $n in (/, //node(), //@*) return string-join((
        $n ! (${path}) ! ${LABEL}, "first", head($n/${path}) ! ${LABEL}, $n ! exists(${path}), $n ! count(${path})), "|")`;
      const expected = tree.all.filter(({ kind }) => kind !== "attribute")
        .concat(tree.all.filter(({ kind }) => kind === "attribute")).map(from)
        .map((nodes) =>
          [...nodes.map(labelOf), "first", ...nodes.slice(0, 1).map(labelOf), nodes.length > 0, nodes.length].join("|")
        );
      assert.deepEqual({ path, found: run(source, {}, document).strings() }, { path, found: expected });
    }
  }));

const DOUBLES = [0, -0, 1, -3, 0.1, 2.5, 1e308, 5e-324, 2 ** 53, Infinity, NaN];
const INTEGERS = [0, 1, -7, 2 ** 31, 2 ** 53 - 1];
const OPERATORS = {
  "+": (a, b) => a + b,
  "-": (a, b) => a - b,
  "*": (a, b) => a * b,
  "div": (a, b) => a / b,
  "mod": (a, b) => a % b,
};
const RELATIONS = { lt: (a, b) => a < b, eq: (a, b) => a === b, ne: (a, b) => a !== b, ge: (a, b) => a >= b };

Deno.test("arithmetic on doubles that are never boxed is IEEE's, with integers, decimals and () among them", () =>
  forSeeds(40, (random) => {
    const written = (x) => `xs:double("${Object.is(x, -0) ? "-0" : String(x).replace("Infinity", "INF")}")`;
    const [x, y, i] = [random.pick(DOUBLES), random.pick(DOUBLES), random.pick(INTEGERS)];
    const doubles = [["$x", x], ["$y", y], ["$y[1]", y], ["2e0", 2], ["$x", x], ["$none", undefined]];
    const others = [["$i", i], ["3", 3], ["0.5", 0.5]];
    const term = (depth) => {
      if (depth === 0) return random.pick(doubles);
      const [operator, operate] = random.pick(Object.entries(OPERATORS));
      const sides = [term(depth - 1), random.below(3) ? term(random.below(depth)) : random.pick(others)];
      const [[left, a], [right, b]] = random.below(2) ? sides : sides.reverse();
      return [`(${left} ${operator} ${right})`, a === undefined || b === undefined ? undefined : operate(a, b)];
    };
    const [[left, a], [right, b]] = [term(1 + random.below(3)), term(random.below(2))];
    const [relation, holds] = random.pick(Object.entries(RELATIONS));
    // The recursion keeps the function from being inlined, and so its arithmetic from being folded.
    const source = `declare function local:f($x as xs:double, $y as xs:double, $i as xs:integer, $none as xs:double?) {
        if (exists($none)) then local:f($x, $y, $i, ()) else [${left}, ${left} ${relation} ${right}, ${left} instance of xs:double]
      };
      local:f(${written(x)}, ${written(y)}, ${i}, 1e0) ! (?1, ?2, ?3)`;
    const expected = [a, a === undefined || b === undefined ? undefined : holds(a, b), a !== undefined];
    assert.deepEqual([source, ...run(source)], [source, ...expected.filter((each) => each !== undefined)]);
  }));

const VALUES = [
  "'a b'",
  "''",
  "xs:token('b')",
  "xs:anyURI('a')",
  "xs:untypedAtomic('2')",
  "2",
  "2.5e0",
  "()",
  "('a', 'b')",
  "<e x='1'>a</e>",
  "(<e x='1'/>, <e x='2'/>)",
  "['a']",
  "true#0",
];
const WRAPPERS = [
  "#",
  "#[1]",
  "#[2]",
  "data(#)",
  "string(#)",
  "(# treat as xs:string)",
  "(# treat as node())",
  "``[`{#}`]``",
];
const USES = [
  "contains(#, 'a')",
  "concat(#, '-')",
  "string(#)",
  "substring('abc', #)",
  "# * 2e0",
  "#/@x",
  "# instance of element()",
  "<o a='{#}'>{#}</o> ! (@a, .)",
  "# ! string(.)",
];

Deno.test("a variable under conversions gives the value or the error that an opaque expression does", () =>
  forSeeds(12, (random) => {
    const inside = (outer, inner) => outer.replaceAll("#", () => inner);
    const use = times(random.below(3), () => random.pick(WRAPPERS)).reduce(inside, random.pick(USES));
    for (const value of VALUES) {
      const [direct, opaque] = ["$v", "reverse(reverse($v))"].map((operand) =>
        outcomeOf(`declare function local:f($v, $n) { if ($n) then local:f($v, 0) else ${inside(use, operand)} };
          local:f(${value}, 1)`)
      );
      assert.deepEqual([use, value, direct], [use, value, opaque]);
    }
  }));

Deno.test("an integer in a variable passes for a double only where it is converted to one", () => {
  assert.equal(outcomeOf(called(["$v"], "($v treat as xs:double) * 2e0", "2")), "XPDY0050");
  assert.equal(outcomeOf(called(["$v"], "($v treat as xs:double) lt 3e0", "2")), "XPDY0050");
  assert.deepEqual(outcomeOf(called(["$v"], "($v treat as xs:numeric) * 2e0", "2")), ["4"]);
});

Deno.test("a function that loops in its own frame gives each turn the arguments of the last", () =>
  forSeeds(20, (random) => {
    const choices = [
      ...times(3, (k) => [`$p${k}`, (p) => p[k]]),
      ["$p0 + $p1", (p) => p[0] + p[1]],
      ["$kept", (p) => p[1] - p[2]],
      ["local:f(0, $p2, $p0, $p1)[2]", (p) => p[0]],
      ["function() { $p2 }()", (p) => p[2]],
    ];
    const [args, turns] = [times(3, () => random.pick(choices)), random.below(12)];
    let expected = [1, 20, 300];
    for (let turn = 0; turn < turns; turn++) expected = args.map(([, of]) => of(expected));
    const body = (end) =>
      `let $kept := $p1 - $p2 return if ($n = 0) then ${end} else local:f($n - 1, ${args.map(([arg]) => arg)})`;
    const found = (end, call) =>
      run(`declare function local:f($n, $p0, $p1, $p2) as item()+ { ${body(end)} }; ${call}`).numbers();
    const call = `local:f(${turns}, 1, 20, 300)`;
    assert.deepEqual(found("($p0, $p1, $p2)", call), expected);
    assert.deepEqual(found("(<p>{$p0}</p>, <p>{$p1}</p>, <p>{$p2}</p>)", `<o>{${call}}</o>/*`), expected);
  }));

Deno.test("translate replaces each code point as its first place in the map says", () =>
  forSeeds(60, (random) => {
    const alphabet = random.pick([[..."abc\x7f"], [..."abc\x7f\x80éÿĀ€😀😁"]]);
    const some = (lengths) => times(random.pick(lengths), () => random.pick(alphabet));
    const from = some([0, 1, 3, 8]);
    // The same map with other replacements must not find the table of the first.
    for (const to of [some([0, 2, 8]), some([0, 2, 8])]) {
      const text = some([0, 1, 5, 12, 13, 40, 4095, 4096, 4097]);
      const expected = text.map((each) => from.includes(each) ? to[from.indexOf(each)] ?? "" : each).join("");
      const variables = { text: text.join(""), from: from.join(""), to: to.join("") };
      assert.equal(run("translate($text, $from, $to)", variables).string(), expected);
    }
  }));

/** The body in a function that is not inlined, so that nothing is known of its arguments but their declared types. */
function called(parameters, body, args) {
  const names = parameters.map((parameter) => parameter.split(" ")[0]);
  return `declare function local:f($again, ${parameters}) { if ($again) then local:f(false(), ${names}) else ${body} };
    local:f(true(), ${args})`;
}

Deno.test("idiv and mod of integers are exact on both sides of 32 bits, whatever their signs", () =>
  forSeeds(60, (random) => {
    const edges = [
      0n,
      1n,
      2n,
      7n,
      2n ** 31n - 1n,
      2n ** 31n,
      2n ** 32n + 5n,
      2n ** 52n,
      2n ** 53n - 1n,
      2n ** 53n + 1n,
    ];
    const [a, b] = times(2, () => random.pick(edges) * random.pick([1n, 1n, -1n]));
    // As a double, a zero shows whether it has kept a sign.
    const source = called(["$a", "$b"], "($a idiv $b, $a mod $b) ! (., 1e0 div . gt 0)", [a, b]);
    const expected = b === 0n ? "FOAR0001" : [a / b, a % b].flatMap((result) => [`${result}`, `${result >= 0n}`]);
    assert.deepEqual([a, b, outcomeOf(source)], [a, b, expected]);
  }));

Deno.test("nodes are equal to a string just when their string values are, within ASCII and beyond", () =>
  forSeeds(30, (random) => {
    const start = "x".repeat(random.pick([0, 0, 1, 31, 32, 33]));
    const text = () => start + times(random.below(3), () => random.pick(["a", "b", "é", "Ã©", "😀"])).join("");
    const [values, probe] = [times(random.below(4), text), text()];
    const document = parseXml(`<r>${values.map((value) => `<e a="${value}">${value}</e>`).join("")}</r>`);
    const source = `declare variable $s as xs:string external;
      //e ! (@a = $s, . ne $s, @a eq '${probe}', count(@none eq $s)), r/e = '${probe}', r/e/@a != '${probe}'`;
    const expected = [
      ...values.flatMap((value) => [value === probe, value !== probe, value === probe, 0]),
      values.includes(probe),
      values.some((value) => value !== probe),
    ];
    assert.deepEqual(run(source, { s: probe }, document).strings(), expected.map(String));
  }));

const ATOMS = [
  "1",
  "1.0",
  "2",
  "'1'",
  "'a'",
  "xs:untypedAtomic('a')",
  "true()",
  "false()",
  "()",
  "(1, 1)",
  "xs:double('NaN')",
];

Deno.test("deep-equal and subscripts give by their shortcuts what their general forms do", () =>
  forSeeds(60, (random) => {
    const same = (parameters, body, general, args) =>
      assert.deepEqual([args, outcomeOf(called(parameters, body, args))], [
        args,
        outcomeOf(called(parameters, general, args)),
      ]);
    same(["$a", "$b"], "deep-equal($a, $b)", "deep-equal([$a], [$b])", times(2, () => random.pick(ATOMS)));
    const items = random.pick(["()", "'a'", "('a', 'b')", "5 to 7", "<r><a>1</a><a>2</a></r>/a"]);
    const subscript = random.pick([...ATOMS, "0", "-1", "3", "4", "1.5", "99999999999999999999"]);
    same(["$s", "$i"], "$s[$i]", "$s[if (exists(.) and position()) then $i else .]", [items, subscript]);
    same(["$s", "$i"], "($i, $s)", "[$i, $s]?*", [items, subscript]);
  }));

Deno.test("fold-left with an inline function gives the value or the error that calling that function does", () =>
  forSeeds(60, (random) => {
    const type = () => random.pick(["", "", " as xs:integer", " as xs:double*", " as xs:string?"]);
    const body = random.pick([
      "$a + $b + $k",
      "($b, $a)",
      "$a || $b",
      "()",
      ".",
      "($a, function() { $b }())",
      "fold-left($a, $b, function($a, $c) { $c, $a, $b })",
    ]);
    const step = `function($a${type()}, $b${type()})${type()} { ${body} }`;
    const args = [
      random.pick(["()", "1 to 4", "('a', 'b')", "(<a>1</a>, <a>2</a>)"]),
      random.pick(["0", "()", "''"]),
      10,
    ];
    const [inline, opaque] = [step, `reverse(reverse([${step}]?*))`].map((each) =>
      outcomeOf(called(["$s", "$z", "$k"], `1 ! fold-left($s, $z, ${each}) ! (., . instance of xs:double)`, args))
    );
    assert.deepEqual([step, args, inline], [step, args, opaque]);
  }));
