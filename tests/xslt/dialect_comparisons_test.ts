/** The comparisons of XPath 1.0 are compiled in several ways, by the types of their operands. All must agree. */
import assert from "node:assert/strict";
import { bind, NO_GLOBALS } from "../../core/compile/check/bind.ts";
import { typeCheck } from "../../core/compile/check/type_check.ts";
import { forEachOperand } from "../../core/expr/operands.ts";
import { BARE_CONTEXT } from "../../core/expr/static_context.ts";
import { BUILT_IN_FUNCTIONS } from "../../core/functions/mod.ts";
import { prepare } from "../../core/run/back_end.ts";
import { parseExpression } from "../../core/syntax/mod.ts";
import { compileStylesheet } from "../../core/xslt/mod.ts";
import { XPATH_1 } from "../../core/xslt/dialect/xpath1.ts";
import { parseXml } from "../../mod.ts";

const TEXTS = ["1", " 2.0", "+1", "INF", "", "x"];
/** Each row has at most one attribute, and any number of children. */
const ROWS = [{ a: [], c: [] }, ...TEXTS.map((text, i) => ({ a: [text], c: TEXTS.slice(i, 2 * i) }))];
const rowXml = ({ a, c }) => `<e ${a.map((text) => `a="${text}"`)}>${c.map((text) => `<c>${text}</c>`).join("")}</e>`;

// A model of section 3.4, in which a node-set is an array of strings.
const number = (value) =>
  typeof value !== "string" ? +value : /^ *-?(\d+\.?\d*|\.\d+) *$/.test(value) ? Number(value) : NaN;
const boolean = (value) => Array.isArray(value) ? value.length > 0 : Boolean(value);
const RELATIONS = { "=": (a, b) => a === b, "!=": (a, b) => a !== b, "<": (a, b) => a < b, ">=": (a, b) => a >= b };

function holds(operator, a, b) {
  const has = (type) => typeof a === type || typeof b === type;
  if (Array.isArray(a)) return has("boolean") ? holds(operator, boolean(a), b) : a.some((x) => holds(operator, x, b));
  if (Array.isArray(b)) return has("boolean") ? holds(operator, a, boolean(b)) : b.some((y) => holds(operator, a, y));
  const convert = !/^!?=/.test(operator) ? number : has("boolean") ? boolean : has("number") ? number : String;
  return RELATIONS[operator](convert(a), convert(b));
}

const CONSTANTS = { "1": 1, "1.5": 1.5, "'1'": "1", "''": "", "true()": true, "/r/e[3]/c": ROWS[2].c, "/none": [] };
const OPERANDS = [
  ["@a", ({ a }) => a],
  ["c", ({ c }) => c],
  ["string(@a)", ({ a }) => a[0] ?? ""],
  ["c + 1", ({ c }) => number(c[0] ?? "") + 1],
  ["count(c)", ({ c }) => c.length],
  // The type of a parameter is not known until it runs.
  ...Object.entries(CONSTANTS).flatMap(([text, value], i) => [[text, () => value], [`$p${i}`, () => value]]),
];

Deno.test("comparisons follow XPath 1.0 in predicates and in tests, for operands of every type", () => {
  const cases = OPERANDS.slice(0, 5).concat(OPERANDS.filter(([text]) => text === "$p0" || text === "$p4"))
    .flatMap((left) => OPERANDS.flatMap((right) => Object.keys(RELATIONS).map((operator) => [left, operator, right])));
  const tests = cases.map(([[left], operator, [right]]) => `${left} ${operator.replace("<", "&lt;")} ${right}`);
  const parameters = Object.keys(CONSTANTS).map((text, i) => `<xsl:param name="p${i}" select="${text}"/>`);
  const lines = tests.map((test) =>
    `<xsl:for-each select="r/e[${test}]"><xsl:number/></xsl:for-each>|` +
    `<xsl:for-each select="r/e"><xsl:if test="${test}"><xsl:number/></xsl:if></xsl:for-each>;`
  );
  const sheet = compileStylesheet(`<xsl:stylesheet version="1.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform">
    ${parameters.join("")}<xsl:template match="/">${lines.join("")}</xsl:template></xsl:stylesheet>`);
  const actual = sheet.transform(parseXml(`<r>${ROWS.map(rowXml).join("")}</r>`)).string().split(";");
  cases.forEach(([[, left], operator, [, right]], i) => {
    const kept = ROWS.map((row, position) => holds(operator, left(row), right(row)) ? position + 1 : "").join("");
    assert.equal(actual[i], `${kept}|${kept}`, tests[i]);
  });
});

Deno.test("the kernel takes the predicates of XPath 1.0", () => {
  const context = { ...BARE_CONTEXT, functions: BUILT_IN_FUNCTIONS, xpath1: true, dialect1: XPATH_1 };
  const kindsIn = (
    expr,
    kinds = [],
  ) => (forEachOperand(expr, (each) => kindsIn(each, kinds)), kinds.push(expr.kind), kinds);
  for (
    const predicate of [
      "@a = 'x'",
      "@a > 5",
      "c != 5",
      "@a * 2 < c + 1",
      "position() mod 2 = 0",
      "last() - 1",
      "number(@a) = number(@a)",
      "contains(c, 'x')",
      "string-length(@a) > 2",
      "normalize-space(c) != ''",
    ]
  ) {
    const checked = typeCheck(bind(parseExpression({ text: `//e[${predicate}]` }, context), NO_GLOBALS), context);
    const others = kindsIn(prepare(checked, true)).filter((kind) => !/^(kernel|check|contextItem)$/.test(kind));
    assert.deepEqual(others, [], predicate);
  }
});
