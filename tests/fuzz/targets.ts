/**
 * What is fuzzed, and what must hold of it. Nothing may throw but a `XylemError`, and each target has a second way to
 * the answer to agree with.
 * @module
 */
import assert from "node:assert/strict";
import { compile, evaluate, type Input, parseXml, parseXmlStream, XylemError } from "../../mod.ts";
import { fragmentsOf, generate, type Grammar, JSON_TEXT, REGEX, XML, XQUERY } from "./grammars.ts";
import { Random } from "./random.ts";

interface Target {
  readonly name: string;
  input(random: Random): string;
  /** Throws if something is wrong. Returns whether the input was accepted. */
  check(input: string, random: Random): boolean | Promise<boolean>;
}

type Outcome<Result> = { value: Result; code?: undefined } | { value?: undefined; code: string };

const LIMIT = "XPDY0130";
const limits = { steps: 200_000 };
const SAMPLE = '<r xmlns:p="urn:p"><a x="1">1<b x="2">é</b><!--c--></a><a x="a"><p:b/><a>3</a>t</a><?pi d?></r>';
const sample = parseXml(SAMPLE);

function refusal(error: unknown): Outcome<never> {
  if (!(error instanceof XylemError)) throw error;
  return { code: error.code };
}

function outcome<Result>(work: () => Result): Outcome<Result> {
  try {
    return { value: work() };
  } catch (error) {
    return refusal(error);
  }
}

function mutated(grammar: Grammar, depth: number): (random: Random) => string {
  const fragments = fragmentsOf(grammar);
  return (random) => random.mutate(generate(grammar, "start", random, 2 + random.below(depth)), fragments);
}

async function checkXml(input: string, random: Random): Promise<boolean> {
  const bytes = new TextEncoder().encode(input);
  if (random.below(8) === 0) bytes[random.below(bytes.length + 1)] = random.below(256);
  outcome(() => parseXml(input, { locations: true, strict: true }));
  const whole = outcome(() => parseXml(bytes).toString());
  async function* chunks(): AsyncIterable<Uint8Array> {
    for (let at = 0; at < bytes.length;) yield bytes.subarray(at, at += 1 + random.below(40));
  }
  const streamed = await parseXmlStream(chunks()).then((document) => ({ value: document.toString() }), refusal);
  assert.deepEqual(streamed, whole, "the document read in chunks differs");
  if (whole.value !== undefined) assert.equal(parseXml(whole.value).toString(), whole.value);
  return whole.code === undefined;
}

function checkJson(text: string): boolean {
  const run = (source: string): Outcome<unknown> => outcome(() => evaluate(source, text).toArray());
  let isJson = true;
  try {
    JSON.parse(text);
  } catch {
    isJson = false;
  }
  const { code } = run("parse-json(.)");
  if (code !== LIMIT) assert.equal(code, isJson ? undefined : "FOJS0001");
  const same = run(
    `deep-equal(parse-json(.), parse-json(xml-to-json(json-to-xml(., map { 'duplicates': 'use-first' }))))`,
  );
  // A number beyond the range of a double cannot be written again.
  if (isJson && same.code === undefined) assert.deepEqual(same.value, [true]);
  return isJson;
}

/** Without a step limit, a pattern with more choices than this may take for ever even on a short text. */
const MOST_CHOICES = 24;

/** With a step limit patterns run on Xylem's matcher, and without one on RegExp. */
function checkRegex(pattern: string, random: Random): boolean {
  const text = Array.from({ length: random.below(9) }, () => random.pick([..."aaabbBk1 \n𝄞"])).join("");
  const variables = { text, pattern, flags: random.pick(["", "", "i", "s", "m", "x", "q", "imsx"]) };
  const sources = [
    "matches($text, $pattern, $flags)",
    "replace($text, $pattern, '[$0,$1]', $flags)",
    "tokenize($text, $pattern, $flags)",
    "serialize(analyze-string($text, $pattern, $flags))",
  ];
  return sources.map((source) => {
    const limited = outcome(() => evaluate(source, null, { variables, limits }).strings());
    if (limited.code === LIMIT || pattern.split(/[?*+{|]/).length > MOST_CHOICES) return false;
    const free = outcome(() => evaluate(source, null, { variables }).strings());
    assert.deepEqual(limited, free, `${source} differs for ${JSON.stringify(variables)}`);
    return free.code === undefined;
  })[0];
}

const variableTypes = { v: "item()*", w: "item()*", d: "document-node()" };
const variables: Record<string, Input> = { v: [1, "a"], w: 2, d: sample };
const options = { variables, limits, now: new Date(0), timezone: "Z" };

function checkSyntax(source: string, random: Random): boolean {
  const language = random.pick(["xpath", "xquery"] as const);
  const { value: expression } = outcome(() => compile(source, { language, variableTypes, xpath1: !random.below(8) }));
  outcome(() => [expression?.type, expression?.explain(), expression?.dependencies]);
  outcome(() => expression?.evaluate(sample, options).toArray());
  return expression !== undefined;
}

/** Whether the plain evaluation reaches a `catch`. Its result then depends on an error that a rewrite may spare. */
function catchesError(source: string): boolean {
  const traced = source.replaceAll("catch * {", "catch * { trace((), 'caught'),");
  let hasCaught = false;
  const trace = (_: unknown, label: string): void => void (hasCaught ||= label === "caught");
  if (traced === source) return false;
  outcome(() =>
    compile(traced, { language: "xquery", variableTypes, optimize: false }).evaluate(sample, { ...options, trace })
  );
  return hasCaught;
}

function checkEvaluation(source: string): boolean {
  const [plain, optimized] = [false, true].map((optimize) =>
    outcome(() => {
      const expression = compile(source, { language: "xquery", variableTypes, optimize });
      outcome(() => expression.test(sample, options));
      outcome(() => expression.first(sample, options));
      outcome(() => [...expression.events(sample, options)]);
      const result = expression.evaluate(sample, options);
      assert.equal(
        outcome(() => [...expression.iterate(sample, options)].length).value ?? result.length,
        result.length,
      );
      return result.serialize({ method: "adaptive" });
    })
  );
  // A rewrite may spare an error, but not raise one.
  if (plain.code === undefined && optimized.code !== LIMIT && !catchesError(source)) assert.deepEqual(optimized, plain);
  assert.equal(sample.toString(), SAMPLE);
  return plain.code === undefined;
}

export const TARGETS: readonly Target[] = [
  { name: "xml", input: mutated(XML, 7), check: checkXml },
  { name: "json", input: mutated(JSON_TEXT, 7), check: checkJson },
  { name: "regex", input: mutated(REGEX, 6), check: checkRegex },
  { name: "syntax", input: mutated(XQUERY, 4), check: checkSyntax },
  {
    name: "evaluation",
    input: (random) => generate(XQUERY, "start", random, 2 + random.below(5)),
    check: checkEvaluation,
  },
];

/** The case with this number. Its number is all that is needed to make it again. */
export function caseOf(number: number): { name: string; input: string; run(): boolean | Promise<boolean> } {
  const { name, input: make, check } = TARGETS[number % TARGETS.length];
  const random = new Random(number);
  const input = make(random);
  return { name, input, run: () => check(input, random) };
}
