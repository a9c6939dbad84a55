/** What the cache of compiled expressions costs: a short predicate over a small document, beside the same precompiled. */
import assert from "node:assert/strict";
import { compile, type CompileOptions, evaluate, type EvaluateOptions, evaluator, parseXml } from "../../mod.ts";

const plain = parseXml("<order><item price='12' kind='fern'/></order>").children[0].children[0];
const spaced = parseXml("<order xmlns:s='urn:shop'><item s:price='12'/></order>").children[0].children[0];
const variables = { min: 10 };
const namespaces = { s: "urn:shop" };
const variableTypes = { min: "item()*" };

const ROWS: [string, string, typeof plain, CompileOptions & EvaluateOptions | undefined][] = [
  ["no options", "@price > 10", plain, undefined],
  ["a variable", "@price > $min", plain, { variables }],
  ["namespaces", "@s:price > 10", spaced, { namespaces }],
  ["a variable and namespaces", "@s:price > $min", spaced, { variables, namespaces }],
  ["namespaces of a node", "@s:price > 10", spaced, { namespaceContext: spaced }],
  ["a step limit", "@price > $min", plain, { variables, limits: { steps: 1000 } }],
];

function bench(group: string, ways: Record<string, () => boolean>): void {
  for (const [name, run] of Object.entries(ways)) {
    assert.equal(run(), true);
    Deno.bench(name, { group: `dynamic: ${group}`, baseline: name === "precompiled" }, () => void run());
  }
}

for (const [group, source, node, options] of ROWS) {
  const compiled = compile(source, { ...options, limits: undefined, variableTypes });
  const withDefaults = evaluator({ ...options, variables: undefined });
  const own = options?.variables && { variables };
  bench(group, {
    precompiled: () => compiled.evaluate(node, options).boolean(),
    evaluate: () => evaluate(source, node, options).boolean(),
    evaluator: () => withDefaults.evaluate(source, node, own).boolean(),
  });
}

const direct = compile("@price > 10");
const indirect = compile("xylem:evaluate($rule, map { 'context-item': . })", { variableTypes: { rule: "xs:string" } });
const rule = { variables: { rule: "@price > 10" } };
bench("inside a query", {
  precompiled: () => direct.evaluate(plain).boolean(),
  "xylem:evaluate": () => indirect.evaluate(plain, rule).boolean(),
});
