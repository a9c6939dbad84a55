/** The bodies of the standard functions, called with arguments in the form that `define.ts` describes. */
import assert from "node:assert/strict";
import * as fc from "fast-check";
import { Call, type DynamicContext, type Resources } from "../../core/expr/dynamic_context.ts";
import { BARE_CONTEXT } from "../../core/expr/static_context.ts";
import { STANDARD_FUNCTIONS } from "../../core/functions/standard.ts";
import type { TreeNode } from "../../core/tree/node.ts";
import { ArrayItem } from "../../core/values/array.ts";
import { type Atomic, double, payloadOf, Typed, typeOf, untyped } from "../../core/values/atomic/atomic.ts";
import { type AtomicType, xs } from "../../core/values/types/atomic_types.ts";
import { stringValue } from "../../core/values/atomize.ts";
import { LimitError } from "../../core/base/budget.ts";
import { castText } from "../../core/values/atomic/cast.ts";
import { DateTime } from "../../core/values/atomic/date_time.ts";
import { type FunctionItem, type Items, itemsOf, type Value } from "../../core/values/items.ts";
import { MapBuilder, MapItem } from "../../core/values/map.ts";
import { range } from "../../core/values/range.ts";

type Caller = <Result = Value>(name: string, ...args: unknown[]) => Result;

/** Calls functions within one evaluation, whose host answers with `resolve`. */
function evaluation(resolve: (uri: string) => unknown = () => undefined): Caller {
  const states = new Map<unknown, unknown>();
  const dynamicContext: DynamicContext = {
    now: DateTime.fromEpochMilliseconds(0, 0),
    timezone: 0,
    environment: new Map(),
    runtime: { functionItem: () => assert.fail("No test compiles a function") },
    resolve: <Kind extends keyof Resources>(uri: string) => resolve(uri) as Resources[Kind],
    trace: () => {},
    state: <State>(create: () => State) => (states.get(create) ?? states.set(create, create()).get(create)) as State,
  };
  const context = new Call({ ...BARE_CONTEXT, baseUri: "https://example.com/data/" }, dynamicContext);
  return <Result>(name: string, ...args: unknown[]) => {
    const { contextual, body } = STANDARD_FUNCTIONS.find((builtin) => builtin.name === name)!;
    return body(...(contextual ? [context, ...args] : args) as never[]) as Result;
  };
}

const call = evaluation();
const text = (value: Value): string => Array.from(itemsOf(value), stringValue).join(" ");
const typed = (value: Atomic): string => `${typeOf(value).name} ${text(value)}`;
const payload = (lexical: string, type: AtomicType): unknown => payloadOf(castText(lexical, type));

function mapOf(entries: Record<string, Value>): MapItem {
  const map = new MapBuilder();
  for (const [key, value] of Object.entries(entries)) map.set(key, value);
  return map.build();
}

function plain(value: Value): unknown {
  if (value instanceof ArrayItem) return value.members().map(plain);
  if (value instanceof MapItem) return Object.fromEntries(value.entries().map(({ key, value }) => [key, plain(value)]));
  return value instanceof Typed ? value.value : value ?? null;
}

Deno.test("every signature parses, and no two functions have the same name and arity", () => {
  const seen = new Set<string>();
  for (const { name, definition: { parameters } } of STANDARD_FUNCTIONS) {
    const required = parameters.filter((parameter) => parameter.default === undefined).length;
    for (let arity = required; arity <= parameters.length; arity++) {
      assert.ok(!seen.has(`${name}#${arity}`), `${name}#${arity}`);
      seen.add(`${name}#${arity}`);
    }
  }
  assert.ok(seen.has("fn:error#0") && seen.has("array:sort#3"));
});

Deno.test("rounding is exact, and keeps the type and the sign of zero", () => {
  assert.equal(typed(call("fn:round", double(35.425), 2)), "double 35.42");
  assert.equal(typed(call("fn:round", castText("35.425", xs.decimal), 2)), "decimal 35.43");
  assert.equal(typed(call("fn:round", double(-0.04), 1)), "double -0");
  assert.equal(typed(call("fn:round", -250, -2)), "integer -200");
  assert.equal(typed(call("fn:round", 250, -(10n ** 30n))), "integer 0");
  assert.equal(
    text([-2.5, -0.5, 0.5, 1.5].map((n) => call<Atomic>("fn:round-half-to-even", double(n), 0))),
    "-2 -0 0 2",
  );
  assert.equal(typed(call("fn:abs", castText("-128", xs.byte))), "integer 128");
});

Deno.test("math:pow follows IEEE 754 where JavaScript does not", () => {
  assert.equal(call("math:pow", 1, double(NaN)), 1);
  assert.equal(call("math:pow", -1, double(Infinity)), 1);
  assert.equal(call("math:pow", -1, 2n ** 64n + 1n), -1);
});

Deno.test("a range is reversed, spliced and added up without being held", () => {
  const huge = range(1, 3e12);
  assert.equal(text(call<Items>("fn:reverse", huge).slice(1, 3)), "2999999999999 2999999999998");
  assert.equal(text(call<Items>("fn:remove", huge, 2).slice(0, 3)), "1 3 4");
  assert.equal(text(call<Items>("fn:insert-before", huge, 2, ["a", "b"]).slice(0, 4)), "1 a b 2");
  assert.equal(call("fn:sum", huge, 0), 4500000000001500000000000n);
  assert.equal(call("fn:max", huge), 3e12);
});

Deno.test("fn:subsequence rounds its bounds and knows infinities", () => {
  assert.equal(text(call("fn:subsequence", [1, 2, 3, 4], -0.5, 2.5)), "1 2");
  assert.equal(text(call("fn:subsequence", [1, 2], -Infinity)), "1 2");
  assert.equal(text(call("fn:subsequence", [1, 2], -Infinity, Infinity)), "");
});

Deno.test("aggregates promote their values, and refuse those that do not go together", () => {
  assert.equal(call("fn:sum", [Number.MAX_SAFE_INTEGER, 1, 1], 0), 9007199254740993n);
  assert.equal(typed(call("fn:sum", [1, untyped(" 2.5 "), 3], 0)), "double 6.5");
  assert.equal(typed(call("fn:avg", [1, 2])), "decimal 1.5");
  assert.equal(typed(call("fn:max", [double(1), 3, castText("2", xs.float)])), "double 3");
  assert.equal(typed(call("fn:min", [1, double(NaN), untyped("0"), -1])), "double NaN");
  assert.equal(typed(call("fn:min", [castText("a", xs.anyURI), "b"])), "string a");
  assert.throws(() => call("fn:sum", [double(1), "2"], 0), { code: "FORG0006" });
  assert.throws(() => call("fn:max", [castText("P1D", xs.duration)]), { code: "FORG0006" });
  assert.throws(() => call("fn:max", [double(NaN), untyped("x")]), { code: "FORG0001" });
});

Deno.test("dates are adjusted and durations taken apart", () => {
  const date = call<DateTime>(
    "fn:adjust-date-to-timezone",
    payload("2002-03-07-07:00", xs.date),
    payload("-PT10H", xs.dayTimeDuration),
  );
  assert.equal(text(new Typed(xs.date, date)), "2002-03-06-10:00");
  assert.throws(() => call("fn:adjust-date-to-timezone", date, payload("PT1M1S", xs.dayTimeDuration)), {
    code: "FODT0003",
  });
  const duration = payload("-P5MT49H62M3.5S", xs.duration);
  const parts = ["years", "months", "days", "hours", "minutes"].map((part) =>
    call(`fn:${part}-from-duration`, duration)
  );
  assert.deepEqual(parts, [0, -5, -2, -2, -2]);
});

Deno.test("fn:sort puts NaN first and compares keys of several values in turn", () => {
  assert.equal(text(call("fn:sort", [2, double(NaN), castText("1.5", xs.decimal)])), "NaN 1.5 2");
  const sorted = call<ArrayItem>("array:sort", ArrayItem.of([[1, 2], 2, undefined, 1]));
  assert.deepEqual(sorted.members(), [undefined, 1, [1, 2], 2]);
});

Deno.test("map:merge treats duplicates alike whether it extends the first map or builds a new one", () => {
  for (const first of [mapOf({ a: 1 }), mapOf({ a: 1, x: 0, y: 0, z: 0 })]) {
    const merged = (duplicates: string): string =>
      text(call<MapItem>("map:merge", [first, mapOf({ a: 2, b: 3 })], mapOf({ duplicates })).get("a"));
    assert.deepEqual(["use-first", "use-last", "combine"].map(merged), ["1", "2", "1 2"]);
    assert.throws(() => merged("reject"), { code: "FOJS0003" });
    assert.throws(() => merged("other"), { code: "FOJS0005" });
  }
});

Deno.test("a random number generator is repeatable, even and permutes", () => {
  let generator = call<MapItem>("fn:random-number-generator", "seed");
  assert.deepEqual(generator.get("number"), call<MapItem>("fn:random-number-generator", "seed").get("number"));
  const permuted = (generator.get("permute") as FunctionItem).call([range(1, 50)]);
  assert.notEqual(text(permuted), text(range(1, 50)));
  assert.equal(text(call("fn:sort", permuted)), text(range(1, 50)));
  const tenths = new Array(10).fill(0);
  for (let i = 0; i < 10_000; i++) {
    tenths[Math.floor(10 * (plain(generator.get("number")) as number))]++;
    generator = (generator.get("next") as FunctionItem).call([]) as MapItem;
  }
  assert.ok(tenths.length === 10 && tenths.every((count) => count > 880 && count < 1120), String(tenths));
});

Deno.test("JSON reads as JavaScript reads it, directly and by way of XML", async () => {
  await fc.assert(
    fc.property(fc.json(), (json) => {
      assert.deepEqual(plain(call("fn:parse-json", json)), JSON.parse(json));
      for (const escape of [false, true]) {
        const xml = call("fn:json-to-xml", json, mapOf({ escape }));
        assert.deepEqual(JSON.parse(call("fn:xml-to-json", xml, mapOf({ indent: escape }))), JSON.parse(json));
      }
    }),
    { seed: 1, numRuns: 200 },
  );
});

Deno.test("the JSON parser accepts just what JSON.parse accepts", async () => {
  const token = fc.constantFrom(...'[]{},: -.e01\\"', '"a"', '"a":', "true", "null", "[1", "\n");
  await fc.assert(
    fc.property(fc.array(token, { maxLength: 6 }).map((tokens) => tokens.join("")), (json) => {
      let expected: unknown;
      try {
        expected = JSON.parse(json);
      } catch {
        return assert.throws(() => call("fn:parse-json", json), { code: "FOJS0001" });
      }
      assert.deepEqual(plain(call("fn:parse-json", json)), expected);
    }),
    { seed: 1, numRuns: 3000 },
  );
  assert.throws(() => call("fn:parse-json", "[1,\n 2 3]"), /line 2, column 4/);
});

Deno.test("JSON escapes are kept, or replaced where XML has no such character", () => {
  const json = String.raw`"\u0041\u000a\\\ud834\udd1e\udead\b"`;
  assert.equal(call("fn:parse-json", json), "A\n\\𝄞\ufffd\ufffd");
  assert.equal(call("fn:parse-json", json, mapOf({ escape: true })), String.raw`A\n\\𝄞\uDEAD\b`);
  const xml = call("fn:json-to-xml", '{"a":1,"a":{"b":[2]},"c":3}', mapOf({ duplicates: "use-first" }));
  assert.equal(call("fn:xml-to-json", xml), '{"a":1,"c":3}');
  assert.throws(() => call("fn:xml-to-json", call("fn:json-to-xml", '{"a":1,"a":2}')), { code: "FOJS0006" });
});

Deno.test("deep JSON does not overflow the stack", () => {
  const json = `${"[".repeat(20_000)}{"k":true}${"]".repeat(20_000)}`;
  const nested = call("fn:parse-json", json);
  assert.deepEqual(plain(call("map:find", [nested], "k")), [true]);
  assert.equal(call<Items>("array:flatten", [nested]).length, 1);
  const xml = call("fn:json-to-xml", json);
  assert.equal(call("fn:xml-to-json", xml), json);
  assert.equal(call("fn:deep-equal", [xml], [call("fn:json-to-xml", json)]), true);
});

Deno.test("nodes are found by ID, named by path and compared", () => {
  const parse = (xml: string): TreeNode => call("fn:parse-xml", xml);
  const paths = (nodes: Items<TreeNode>): string[] => Array.from(nodes, (node) => call("fn:path", node));
  const document = parse(
    '<!DOCTYPE r [<!ATTLIST b to IDREFS #IMPLIED>]><r xml:lang="en-GB"><a/><b to="x y"/><a xml:id="x"/></r>',
  );
  assert.deepEqual(paths(call("fn:id", ["y x", "x"], document)), ["/Q{}r[1]/Q{}a[2]"]);
  assert.deepEqual(paths(call("fn:idref", [" y "], document)), ["/Q{}r[1]/Q{}b[1]/@to"]);
  const elements = document.select("descendant", { kind: "node", nodeKind: "element" });
  assert.deepEqual(paths(call("fn:outermost", elements)), ["/Q{}r[1]"]);
  assert.equal(call<Items>("fn:innermost", elements).length, 3);
  assert.deepEqual(["EN", "en-gb", "e"].map((language) => call("fn:lang", language, elements.at(1))), [
    true,
    true,
    false,
  ]);
  assert.equal(call("fn:deep-equal", [parse('<a x="1" y="2"><!---->t</a>')], [parse('<a y="2" x="1">t</a>')]), true);
  assert.equal(call("fn:deep-equal", [parse('<a x="1"/>')], [parse('<a x="2"/>')]), false);
});

Deno.test("resources come from the host, and stay the same within an evaluation", () => {
  const latin = Uint8Array.of(0xe9, 0x0d, 0x0a, 0x0d, 0x61, 0x0a);
  const files = new Map<string, unknown>([["good.xml", "<a/>"], ["bad.xml", "<a>"], ["latin.txt", latin]]);
  const call = evaluation((uri) => files.get(uri.replace("https://example.com/data/", "")));
  assert.equal(call("fn:doc", "good.xml"), call("fn:doc", "../data/good.xml"));
  assert.throws(() => call("fn:doc", "bad.xml"), { code: "FODC0002", message: /line 1/ });
  assert.throws(() => call("fn:doc", "missing.xml"), { code: "FODC0002", message: /"resolve"/ });
  assert.equal(call("fn:doc-available", "bad.xml"), false);
  assert.deepEqual(call("fn:unparsed-text-lines", "latin.txt", "iso-8859-1"), ["é", "", "a"]);
  assert.throws(() => call("fn:unparsed-text", "latin.txt", "utf-8"), { code: "FOUT1190" });
  assert.throws(() => call("fn:unparsed-text", "latin.txt"), { code: "FOUT1200" });
});

Deno.test("asking whether a resource is available hides neither a limit nor a foreign error", () => {
  for (const error of [new LimitError("Too much work", "steps", 1), new Error("pending")]) {
    const call = evaluation(() => {
      throw error;
    });
    assert.throws(() => call("fn:doc-available", "a"), error);
    assert.throws(() => call("fn:unparsed-text-available", "a"), error);
  }
});
