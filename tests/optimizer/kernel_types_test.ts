/** The kernel and the value index hold only strings and doubles. They must agree with the closures on every type. */
import assert from "node:assert/strict";
import * as fc from "fast-check";
import { compile, evaluate, parseXml, XylemError } from "../../mod.ts";
import { text } from "../support/random_xml.ts";

const BIG = ["9007199254740991", "9007199254740992", "9007199254740993", "-9007199254740993"];
const INTEGERS = ["0", "-0", "1", "-1", "2", " 2 ", "16777217", ...BIG];
const DECIMALS = [...INTEGERS, "0.1", "1.5", "1.00000000000000000001", "0.99999999999999999999"];
const DOUBLES = [...DECIMALS, "NaN", "INF", "-INF", "1e0", "5e-324"];
const NAMES = ["x", " x ", "y"];
const TEXTS = [...NAMES, "", " ", "x y", "x  y", "1", " 2 ", "\uFFFD", "𝄞"];

/** Types, with spellings that are valid for them. */
const FAMILIES: [string, string[]][] = [
  ["string normalizedString token", TEXTS],
  ["anyURI", TEXTS],
  ["untypedAtomic", [...TEXTS, ...DOUBLES]],
  ["language NMTOKEN Name NCName ID IDREF ENTITY QName", NAMES],
  ["double", DOUBLES],
  ["float", DOUBLES],
  ["decimal", DECIMALS],
  ["integer long", INTEGERS],
  ["int short byte nonPositiveInteger", ["0", "-0", "-1"]],
  ["negativeInteger", ["-1"]],
  ["nonNegativeInteger positiveInteger unsignedLong unsignedInt unsignedShort unsignedByte", ["1", " 2 "]],
  ["boolean", ["true", "false", "1", "0", " true "]],
  ["dateTime dateTimeStamp", ["2020-01-01T00:00:00Z", "2020-01-01T01:00:00+01:00", "2021-01-01T00:00:00Z"]],
  ["date", ["2020-01-01", "2020-01-01Z", " 2020-01-02 "]],
  ["time", ["00:00:00", "24:00:00", "01:00:00+01:00"]],
  ["gYear", ["2020", "2020Z"]],
  ["gYearMonth", ["2020-01", "2020-02"]],
  ["gMonth", ["--01", "--02"]],
  ["gMonthDay", ["--01-01", "--01-02"]],
  ["gDay", ["---01", "---02"]],
  ["duration dayTimeDuration", ["P1D", "PT24H", "PT0S"]],
  ["yearMonthDuration", ["P1Y", "P12M", "P0M"]],
  ["hexBinary base64Binary", ["abcd", "ABCD", ""]],
];

const oneOf = (words) => fc.constantFrom(...words.split(" "));
const general = oneOf("= = != < <= > >=");
const relation = fc.oneof(general, oneOf("eq ne lt le gt ge"));
const operator = oneOf("+ - * * div idiv mod");
const TEXT_TERMS = oneOf("@x v . string(@x) normalize-space(@x) local-name() upper-case(@x) comment()");
const NUMBER_TERMS = oneOf("@x number(@x) count(v) count(v) -count(v) position() last() sum(v) string-length(@x)");
const term = fc.oneof(TEXT_TERMS, NUMBER_TERMS);
const arithmetic = fc.oneof(text`(${NUMBER_TERMS} ${operator} $v)`, text`($v ${operator} ${NUMBER_TERMS})`);
const predicate = fc.oneof(
  text`${oneOf("@x v . following-sibling::a/@x")} ${general} $v`,
  text`${term} ${relation} $v`,
  text`$v ${relation} ${term}`,
  text`${arithmetic} ${relation} ${fc.oneof(NUMBER_TERMS, oneOf("0 1 $v"))}`,
  text`${oneOf("contains starts-with ends-with")}(${TEXT_TERMS}, $v)`,
  fc.oneof(arithmetic, fc.constantFrom("$v", "@x and $v")),
);

/** Dividing by a zero shows its sign. */
const SIGNS = ["+", "-", "*", "div", "idiv", "mod"].flatMap((operator) =>
  ["count(v)", "(0 - count(v))", "number(@x)"].map((operand) => `1e0 div (${operand} ${operator} $v) > 0`)
);

function documentOf(spellings) {
  const elements = spellings.map((x, i) =>
    `<a id="${i}" x="${x}">${`<v>${x}</v>`.repeat(i % 3)}<!--${x.replaceAll("-", "")}--></a>`
  );
  return parseXml(`<r>${elements.join("")}<a id="none"/></r>`);
}

/** For each type: its values, and a document whose nodes spell them. */
const TYPES = FAMILIES.flatMap(([types, spellings]) => {
  const document = documentOf(spellings);
  return types.split(" ").map((name) => {
    const literals = spellings.map((spelling) => `xs:${name}('${spelling}')`);
    return { type: `xs:${name}`, document, literals, values: literals.map((literal) => evaluate(literal)) };
  });
});

/** The kernel takes predicates even when the optimizer is off, but it has no `if`. */
const inClosures = (test) => `if (position()) then (${test}) else ()`;

/** `undefined` for an error, since the optimizer may find one sooner or never. */
function answer(query, document, variables = {}) {
  try {
    return query.evaluate(document, { variables, timezone: "Z" }).strings();
  } catch (error) {
    if (!(error instanceof XylemError)) throw error;
    return undefined;
  }
}

Deno.test("the kernel compares and calculates as the closures do, with literals and variables of every type", async () => {
  const answered = new Set();
  let inKernel = 0;
  for (const [round, test] of [...await fc.sample(predicate, { seed: 1, numRuns: 120 }), ...SIGNS].entries()) {
    const query = `/r/a[${test}]/@id`;
    const compileFor = (type) => compile(query, { variableTypes: { v: type } });
    const plain = compile(`/r/a[${inClosures(test)}]/@id`, { variableTypes: { v: "item()*" }, optimize: false });
    assert.match(plain.explain(), /filter/, test);
    const forAnyType = compileFor("item()*");
    for (const { type, document, literals, values } of TYPES) {
      let typed;
      for (const [i, v] of values.entries()) {
        const expected = answer(plain, document, { v });
        if (expected === undefined) continue;
        answered.add(type);
        const forms = [forAnyType, typed ??= compileFor(type)];
        if (i === round % values.length) forms.push(compile(query.replaceAll("$v", literals[i])));
        if (forms.length === 3 && !forms[2].explain().includes("filter")) inKernel++;
        for (const form of forms) {
          assert.deepEqual(answer(form, document, { v }), expected, `${test} with ${literals[i]}`);
        }
      }
    }
  }
  assert.equal(answered.size, TYPES.length);
  assert.ok(inKernel > 300, `only ${inKernel} predicates reached the kernel`);
});

Deno.test("a value index, or a list in the kernel, finds what comparing each pair does, for every type", async () => {
  const variableTypes = { keys: "xs:anyAtomicType*", probes: "xs:anyAtomicType*" };
  const equalsAKey = (probe) => `some $k in $keys satisfies ${probe} = $k`;
  // Each with its plain form, where turning the optimizer off is not enough.
  const joins = [
    ["for $p in $probes return count($keys[. = $p])"],
    ["for $p in $probes return count($keys[. eq $p])"],
    ["for $p in /r/a/@x return count($keys[. = $p])"],
    ["for $p in $probes return $p = $keys", `for $p in $probes return ${equalsAKey("$p")}`],
    ["$probes = $keys", `some $p in $probes satisfies ${equalsAKey("$p")}`],
    ["/r/a[@x = $keys]/@id", `/r/a[${equalsAKey("@x")}]/@id`],
    ["for $p in $probes return count(/r/a[@x = $p])", `for $p in $probes return count(/r/a[${inClosures("@x = $p")}])`],
  ].map(([query, plain = query]) => ({
    query,
    plain: compile(plain, { variableTypes, optimize: false }),
    fast: compile(query, { variableTypes }),
  }));
  const listOf = async (literal, seed) => evaluate((await fc.sample(literal, { seed, numRuns: 10 })).join(", "));
  const ofTypes = (types, spellings) => text`xs:${oneOf(types)}('${fc.constantFrom(...spellings)}')`;
  const others = [
    ofTypes("double decimal untypedAtomic", DECIMALS),
    ofTypes("double float decimal integer", INTEGERS),
    ofTypes("untypedAtomic", DOUBLES),
    ofTypes("string token untypedAtomic", TEXTS),
    ofTypes("string anyURI", TEXTS),
  ];
  for (const [seed, { type, document, literals }] of TYPES.entries()) {
    const own = fc.constantFrom(...literals);
    const list = await listOf(own, seed);
    let answers = 0;
    for (const other of await Promise.all([own, ...others].map((literal) => listOf(literal, seed + 1)))) {
      for (const variables of [{ keys: list, probes: other }, { keys: other, probes: list }]) {
        for (const { query, plain, fast } of joins) {
          const expected = answer(plain, document, variables);
          if (expected === undefined) continue;
          assert.deepEqual(answer(fast, document, variables), expected, `${query} with ${type}`);
          answers++;
        }
      }
    }
    assert.ok(answers > 0, type);
  }
});

Deno.test("an untyped node is cast to xs:anyURI, which collapses its white space, but not to xs:token", () => {
  const document = parseXml('<r><a id="1" href=" x "/><a id="2" href="x"/></r>');
  assert.deepEqual(evaluate("//a[@href = xs:anyURI('x')]/@id", document).strings(), ["1", "2"]);
  assert.deepEqual(evaluate("//a[@href = xs:token('x')]/@id", document).strings(), ["2"]);
});

Deno.test("an integer is never a negative zero", () => {
  const document = parseXml('<r><a id="1"><v/></a><a id="2"/></r>');
  assert.deepEqual(evaluate("//a[1e0 div (count(v) * -1) > 0]/@id", document).strings(), ["2"]);
});
