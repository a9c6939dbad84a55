/** Path programs, their string functions, and the indexes, against a model. */
import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { evaluate, parseXml } from "../../mod.ts";
import {
  along,
  attributeOf,
  AXES,
  bracketed,
  escaped,
  filtered,
  forSeeds,
  inOrder,
  LABEL,
  labelOf,
  markupOf,
  PREDICATES,
  PREFIXES,
  randomTree,
  times,
} from "../support/model_tree.ts";

/** The kernel has no `matches`, so a closure has to filter with this predicate. */
const forClosure = ([source, holds]) => [
  /^(\d|last|number)/.test(source)
    ? `position() = (${source}) and matches(name(), '.*')`
    : `(${source}) and matches(name(), '.*')`,
  holds,
];

function randomStep(random) {
  const axis = random.pick(Object.keys(AXES));
  const test = random.pick(axis === "attribute" ? ["x", "y"] : ["a", "b", "*", "*", "node()", "text()", "p:*", "*:a"]);
  const predicates = times(random.pick([0, 1, 1, 2]), () => {
    const predicate = random.pick(PREDICATES);
    return random.below(3) === 0 ? forClosure(predicate) : predicate;
  });
  return [`${axis}::${test}${bracketed(predicates)}`, (node) => filtered(along(node, axis, test), predicates)];
}

function check(source, document, expected, variables = {}) {
  for (const optimize of [true, false]) {
    const actual = evaluate(source, document, { namespaces: PREFIXES, optimize, variables }).strings();
    assert.deepEqual({ source, optimize, actual }, { source, optimize, actual: expected.map(String) });
  }
}

Deno.test("every axis selects what the model does, under predicates of the kernel and of closures", () =>
  forSeeds(20, (random, seed) => {
    // The large trees have subtrees that are long enough to be scanned, and to be given an index of names.
    const isLarge = seed % 20 === 0;
    const tree = randomTree(random, isLarge ? 1500 : 30);
    const document = parseXml(markupOf(tree));
    for (let round = 0; round < 15; round++) {
      const spacing = isLarge ? 301 : random.pick([1, 2, 7]);
      const start = `//*[@i mod ${spacing} = 0]`;
      const origins = along(tree, "descendant", "*").filter((node) => attributeOf(node, "i") % spacing === 0);
      const steps = times(isLarge ? 1 : 1 + random.below(2), () => randomStep(random));
      const path = steps.map(([source]) => source).join("/");
      const from = (nodes) => steps.reduce((found, [, select]) => inOrder(found.flatMap(select)), nodes);
      const all = from(origins);
      const whole = random.pick(PREDICATES);
      const [source, expected] = random.pick([
        () => [`${start}/${path} ! ${LABEL}`, all.map(labelOf)],
        () => [`(${start}/${path})[${whole[0]}] ! ${LABEL}`, filtered(all, [whole]).map(labelOf)],
        () => [
          `${start}[${path}]/@i`,
          origins.filter((node) => from([node]).length).map((node) => attributeOf(node, "i")),
        ],
        () => [`${start} ! count(${path})`, origins.map((node) => from([node]).length)],
        () => [`${start} ! head(${path}) ! ${LABEL}`, origins.flatMap((node) => from([node]).slice(0, 1)).map(labelOf)],
        () => [
          `count(${start}/${path}), sum(${start}/${path}/@x)`,
          [all.length, all.reduce((sum, node) => sum + Number(attributeOf(node, "x") ?? 0), 0)],
        ],
      ])();
      check(source, document, expected);
    }
  }));

Deno.test("scans for a name find the same nodes before and after the name has an index", () =>
  forSeeds(1, (random) => {
    const tree = randomTree(random, 6000, { texts: ["t"] });
    const document = parseXml(markupOf(tree));
    const elements = along(tree, "descendant", "*");
    for (let round = 0; round < 6; round++) {
      for (const name of ["a", "p:b"]) {
        check(
          `//* ! count(descendant::${name})`,
          document,
          elements.map((node) => along(node, "descendant", name).length),
        );
        check(
          `//*[.//${name}]/@i`,
          document,
          elements.filter((node) => along(node, "descendant", name).length).map((node) => attributeOf(node, "i")),
        );
      }
    }
  }));

const STRING_FUNCTIONS = {
  "string": (text) => text,
  "upper-case": (text) => text.toUpperCase(),
  "lower-case": (text) => text.toLowerCase(),
  "normalize-space": (text) => text.split(/[ \t\r\n]+/).filter(Boolean).join(" "),
};
const byCodePoints = (a, b) => Buffer.compare(Buffer.from(a), Buffer.from(b));
const STRING_TESTS = [
  [(a, b) => `${a} = ${b}`, (a, b) => a === b],
  [(a, b) => `${a} < ${b}`, (a, b) => byCodePoints(a, b) < 0],
  [(a, b) => `contains(${a}, ${b})`, (a, b) => a.includes(b)],
  [(a, b) => `starts-with(${a}, ${b})`, (a, b) => a.startsWith(b)],
  [(a, b) => `ends-with(${a}, ${b})`, (a, b) => a.endsWith(b)],
  [(a, b) => `string-length(${a}) = string-length(${b})`, (a, b) => [...a].length === [...b].length],
  [(a) => a, (a) => a !== ""],
];

Deno.test("string functions in predicates agree with JavaScript's, for every ASCII character and beyond", () => {
  const ascii = ["\t", "\n", "\r", ...times(96, (i) => String.fromCharCode(32 + i))];
  return forSeeds(2, (random, seed) => {
    // One character beyond ASCII makes the kernel hand a whole change of case back to the closures.
    const alphabet = seed % 2 ? ascii : [...ascii, ..."éÉßİ\u00a0\ufffd😀𐐨"];
    const word = () =>
      times(random.pick([0, 1, 2, 7, 15, 16, 17, 33]), () => random.pick(random.pick([alphabet, [..."aA  "]]))).join(
        "",
      );
    const texts = [...alphabet, ...times(60, word)];
    for (const [name, apply] of Object.entries(STRING_FUNCTIONS)) {
      const pairs = texts.flatMap((text) => {
        const [result, cut] = [[...apply(text)], random.below(text.length + 1)];
        const changed = result.map((each, i) => i === cut ? "#" : each);
        return [result, result.slice(0, cut), result.slice(cut), result.slice(cut >> 1, cut), changed, [text]]
          .map((other) => [text, other.join("")]);
      });
      const document = parseXml(
        `<r>${pairs.map(([a, b], i) => `<e i="${i}" b="${escaped(b)}">${escaped(a)}</e>`).join("")}</r>`,
      );
      const inner = random.pick(Object.keys(STRING_FUNCTIONS));
      for (const [write, holds] of STRING_TESTS) {
        const where = (test) => pairs.flatMap(([a, b], i) => test(a, b) ? [i] : []);
        check(`//e[${write(`${name}(.)`, "string(@b)")}]/@i`, document, where((a, b) => holds(apply(a), b)));
        check(
          `//e[${write(`${name}(.)`, `${inner}(@b)`)}]/@i`,
          document,
          where((a, b) => holds(apply(a), STRING_FUNCTIONS[inner](b))),
        );
      }
    }
  });
});

Deno.test("joins and lists of values find what nested loops do", () =>
  forSeeds(8, (random) => {
    const spelling = () => random.pick(["", "", "", "0", " "]) + random.below(random.pick([3, 12]));
    const rows = times(random.pick([3, 9, 40]), (i) => ({ i, keys: times(random.below(4), spelling) }));
    const document = parseXml(
      `<r>${rows.map(({ i, keys }) => `<e i="${i}">${keys.map((key) => `<k>${key}</k>`).join("")}</e>`).join("")}</r>`,
    );
    const having = (probes, cast) =>
      rows.filter(({ keys }) => keys.some((key) => probes.map(cast).includes(cast(key)))).map(({ i }) => i);
    const probes = times(random.pick([1, 7, 8, 9, 256, 257]), (i) =>
      i < 5 || random.below(60) === 0 ? spelling() : `${100 + i}`);
    for (const [cast, call] of [[String, "string"], [Number, "number"], [Number, "xs:integer"]]) {
      check(`let $v := $probes ! ${call}(.) return //e[k = $v]/@i`, document, having(probes, cast), { probes });
      check(
        `for $p in $probes ! ${call}(.) return /r/e[k = $p] ! @i`,
        document,
        probes.flatMap((probe) =>
          having([probe], cast)
        ),
        { probes },
      );
      check(
        `for $e in //e return /r/e[k = $e/k/${call}(.)] ! @i`,
        document,
        rows.flatMap(({ keys }) => having(keys, cast)),
      );
      check(
        `for $e in //e return /r/e[k = $e/k/${call}(.)][last()]/@i`,
        document,
        rows.flatMap(({ keys }) => having(keys, cast).slice(-1)),
      );
    }
  }));

Deno.test("a step that stops early at a position still knows its size, in every pair of conditions", () =>
  forSeeds(1, (random) => {
    const conditions = [
      ["position() <= 2", (_, position) => position <= 2],
      ["position() = 2", (_, position) => position === 2],
      ["position() > 1", (_, position) => position > 1],
      ["position() < last()", (_, position, size) => position < size],
      ["last() > 3", (_node, _position, size) => size > 3],
    ];
    const tree = randomTree(random, 30);
    const document = parseXml(markupOf(tree));
    for (const [a, first] of conditions) {
      for (const [b, second] of conditions) {
        const axis = random.pick(["descendant", "following", "preceding", "following-sibling", "preceding-sibling"]);
        const forms = [
          [[`${a} and ${b}`, (...focus) => first(...focus) && second(...focus)]],
          [[`${a} or ${b}`, (...focus) => first(...focus) || second(...focus)]],
          [[a, first], [b, second]],
        ];
        check(
          `//* ! (${forms.map((predicates) => `count(${axis}::*${bracketed(predicates)})`)})`,
          document,
          along(tree, "descendant", "*").flatMap((node) =>
            forms.map((predicates) => filtered(along(node, axis, "*"), predicates).length)
          ),
        );
      }
    }
  }));

Deno.test("what is computed once for an ancestor does not depend on the node that it was reached from", () =>
  forSeeds(2, (random) => {
    const tree = randomTree(random, 30);
    const document = parseXml(markupOf(tree));
    const x = (node) => Number(attributeOf(node, "x"));
    const sources = [["../*", (node) => along(node.parent, "child", "*")], [
      "ancestor::r//*",
      (node) => node.parent === tree ? [] : along(tree.children[0], "descendant", "*"),
    ]];
    for (const [path, select] of sources) {
      for (
        const [predicate, holds] of [["@x > 1", (each) => x(each) > 1], [
          "@x > $e/@x",
          (each, node) => x(each) > x(node),
        ]]
      ) {
        const counts = along(tree, "descendant", "*").map((node) =>
          select(node).filter((each) => holds(each, node)).length
        );
        for (const count of [`count($e/${path}[${predicate}])`, `sum($e/${path} ! number(${predicate}))`]) {
          check(`for $e in //* return ${count}`, document, counts);
        }
      }
    }
  }));
