/** Schematron's dispatch by name, and its skipping of tests whose names a document lacks, against a model. */
import assert from "node:assert/strict";
import { compileSchematron } from "../../core/rules/mod.ts";
import {
  along,
  attributeOf,
  escaped,
  forSeeds,
  inOrder,
  markupOf,
  randomPattern,
  randomTree,
  times,
} from "../support/model_tree.ts";

const RELATIONS = [
  ["=", "eq", (a, b) => a === b],
  ["!=", "ne", (a, b) => a !== b],
  ["<", "lt", (a, b) => a < b],
  ["<=", "le", (a, b) => a <= b],
  [">", "gt", (a, b) => a > b],
  [">=", "ge", (a, b) => a >= b],
];

/** No document has a `z`, and the small ones lack other names too. */
function randomPath(random, depth = 1) {
  const [axis, test] = [
    random.pick(["child", "child", "descendant", "ancestor"]),
    random.pick(["a", "b", "c", "p:a", "*", "z", "z"]),
  ];
  const step = [`${axis}::${test}`, (node) => along(node, axis, test)];
  if (depth === 0) return step;
  const [source, select] = randomPath(random, depth - 1);
  return random.pick([
    step,
    step,
    ["@x", (node) => along(node, "attribute", "x")],
    [`//${test}`, (node) => along(node.all[0], "descendant", test)],
    [`${step[0]}/${source}`, (node) => inOrder(step[1](node).flatMap(select))],
    [`(${step[0]} | ${source})`, (node) => inOrder([...step[1](node), ...select(node)])],
    [`(${step[0]} except ${source})`, (node) => step[1](node).filter((each) => !select(node).includes(each))],
    [`${step[0]}[not(${source})]`, (node) => step[1](node).filter((each) => select(each).length === 0)],
  ]);
}

function randomTest(random, depth) {
  if (depth > 0 && random.below(2)) {
    const [[a, first], [b, second]] = times(2, () => randomTest(random, depth - 1));
    return random.pick([
      [`(${a} and ${b})`, (node) => first(node) && second(node)],
      [`(${a} or ${b})`, (node) => first(node) || second(node)],
      [`not(${a})`, (node) => !first(node)],
      [`boolean(${a})`, first],
    ]);
  }
  const [path, select] = randomPath(random);
  const [general, value, holds] = random.pick(RELATIONS);
  const [sign, bound] = [random.pick([general, value]), random.pick([0, 0, 1, 2])];
  return random.pick([
    [path, (node) => select(node).length > 0],
    [`exists(${path})`, (node) => select(node).length > 0],
    [`empty(${path})`, (node) => select(node).length === 0],
    ...times(2, () => [`count(${path}) ${sign} ${bound}`, (node) => holds(select(node).length, bound)]),
    [`${bound} ${sign} count(${path})`, (node) => holds(bound, select(node).length)],
  ]);
}

/** Each relation with each small bound, as an assertion and as a report. */
function countChecks(name) {
  return RELATIONS.flatMap(([general, value, holds]) =>
    [0, 1, 2].flatMap((bound) =>
      [["assert", value], ["report", general]].map(([kind, sign]) => ({
        id: `${kind}-${value}-${bound}`,
        kind,
        test: [`count(${name}) ${sign} ${bound}`, (node) => holds(along(node, "child", name).length, bound)],
      }))
    )
  );
}

Deno.test("generated rules report what trying every rule and test on every node does", () =>
  forSeeds(14, (random, seed) => {
    let count = 0;
    const patterns = times(2, () =>
      times(3, () => ({
        contexts: times(1 + random.below(2), () => randomPattern(random, { onlyElements: true })),
        checks: times(
          5,
          () => ({ id: `c${count++}`, kind: random.pick(["assert", "report"]), test: randomTest(random, 2) }),
        ),
      })));
    if (seed <= 2) {
      const contexts = [{ source: "*", matches: ({ kind }) => kind === "element" }];
      patterns.push([{ contexts, checks: countChecks(seed === 1 ? "z" : "b") }]);
    }
    const writeRule = ({ contexts, checks }) =>
      `<rule context="${escaped(contexts.map(({ source }) => source).join(" | "))}">${
        checks.map(({ id, kind, test }) =>
          `<${kind} id="${id}" test="${escaped(test[0])}"><value-of select="@i"/></${kind}>`
        ).join("\n")
      }</rule>`;
    const source =
      `<schema xmlns="http://purl.oclc.org/dsdl/schematron" queryBinding="xslt2"><ns prefix="p" uri="urn:p"/>
      ${patterns.map((rules) => `<pattern>${rules.map(writeRule).join("\n")}</pattern>`).join("\n")}</schema>`;
    const compiled = [true, false].map((optimize) => compileSchematron(source, { optimize }));
    for (const size of [2, 20, 4]) {
      const tree = randomTree(random, size);
      const fired = tree.all.flatMap((node) =>
        patterns.flatMap((rules) => {
          const rule = rules.find(({ contexts }) => contexts.some(({ matches }) => matches(node)));
          return rule ? [{ node, rule }] : [];
        })
      );
      const expected = fired.flatMap(({ node, rule }) =>
        rule.checks.filter(({ kind, test }) => test[1](node) === (kind === "report")).map(({ id }) =>
          `${id} at ${attributeOf(node, "i")}`
        )
      );
      for (const rules of compiled) {
        const report = rules.check(markupOf(tree));
        const actual = report.failures.map(({ id, message }) => `${id} at ${message}`);
        assert.deepEqual({ source, actual, fired: report.firedRules }, {
          source,
          actual: expected,
          fired: fired.length,
        });
      }
    }
  }));
