import assert from "node:assert/strict";
import * as fc from "fast-check";
import { compile, evaluate, parseXml, type XmlNode, XylemError } from "../../mod.ts";

const SEED = 20301;

/** A node as plain data. Adjacent text is one string. */
type Tree = string | { kind: string; name?: string; value?: string; attributes?: string[][]; children?: Tree[] };

/** Markup, and the tree that it stands for. */
interface Written {
  readonly xml: string;
  readonly tree: Tree;
}

const NAMESPACES: Record<string, string> = { p: "urn:p", q: "urn:q?a&b" };

/** Ways to write characters, each with what it means in text and, if that differs, in an attribute. */
// deno-fmt-ignore
const CHARACTERS: readonly (readonly [written: string, inText: string, inAttribute?: string])[] = [
  ["a", "a"], [" ", " "], ["é", "é"], ["😀", "😀"], ["'", "'"], ["]]&gt;", "]]>"], ["&lt;", "<"], ["&amp;", "&"],
  ["&quot;", '"'], ["&#9;", "\t"], ["&#10;", "\n"], ["&#xD;", "\r"], ["&#x10FFFF;", "\u{10ffff}"],
  ["\u0085\u2028", "\u0085\u2028"], ["\t", "\t", " "], ["\r\n", "\n", " "], ["\n", "\n", " "],
];

const characters = fc.array(fc.constantFrom(...CHARACTERS), { minLength: 1, maxLength: 24 });
const name = fc.constantFrom("a", "b", "é-1", "p:a", "q:a", "q:b.c");
const remark = fc.constantFrom("", "x", "<&>", "é - ?");

function expanded(lexical: string, unprefixed: string): string {
  return `${lexical.includes(":") ? NAMESPACES[lexical[0]] : unprefixed} ${lexical}`;
}

const leaf: fc.Arbitrary<Written> = fc.oneof(
  characters.map((parts) => ({
    xml: parts.map(([xml]) => xml).join(""),
    tree: parts.map(([, text]) => text).join(""),
  })),
  fc.constant({ xml: "<![CDATA[<&]]]>", tree: "<&]" }),
  remark.map((value) => ({ xml: `<!--${value}-->`, tree: { kind: "comment", value } })),
  remark.map((value) => ({ xml: `<?t ${value}?>`, tree: { kind: "processing-instruction", value } })),
);

function element(depth: number, outerDefault: string, declarations = ""): fc.Arbitrary<Written> {
  return fc.constantFrom(undefined, undefined, "", "urn:d").chain((declared) => {
    const inScope = declared ?? outerDefault;
    const child = depth === 0 ? leaf : fc.oneof(leaf, element(depth - 1, inScope));
    const attributes = fc.uniqueArray(fc.tuple(name, characters), { selector: ([key]) => key, maxLength: 3 });
    return fc.tuple(name, attributes, fc.array(child, { maxLength: 4 })).map(([tag, given, children]) => {
      const xmlns = declarations + (declared === undefined ? "" : ` xmlns="${declared}"`);
      const written = given.map(([key, parts]) => ` ${key}="${parts.map(([xml]) => xml).join("")}"`).join("");
      return {
        xml: `<${tag}${xmlns}${written}>${children.map(({ xml }) => xml).join("")}</${tag}>`,
        tree: {
          kind: "element",
          name: expanded(tag, inScope),
          attributes: given.map((
            [key, parts],
          ) => [expanded(key, ""), parts.map((part) => part[2] ?? part[1]).join("")]),
          children: joinText(children.map(({ tree }) => tree)),
        },
      };
    });
  });
}

function joinText(trees: readonly Tree[]): Tree[] {
  const joined: Tree[] = [];
  for (const tree of trees) {
    if (typeof tree === "string" && typeof joined.at(-1) === "string") joined.push(joined.pop() + tree);
    else joined.push(tree);
  }
  return joined;
}

const documents = element(3, "", ' xmlns:p="urn:p" xmlns:q="urn:q?a&amp;b"');

function treeOf(node: XmlNode): Tree {
  const { kind, stringValue: value } = node;
  if (kind !== "element") return kind === "text" ? value : { kind, value };
  const nameOf = (each: XmlNode): string => `${each.namespaceUri ?? ""} ${each.name}`;
  const attributes = node.attributes.map((attribute) => [nameOf(attribute), attribute.stringValue]);
  return { kind, name: nameOf(node), attributes, children: node.children.map(treeOf) };
}

Deno.test("parse, serialize, parse gives the same tree", async () => {
  const ways = [
    compile("serialize(.)"),
    compile("serialize(., map { 'encoding': 'US-ASCII', 'cdata-section-elements': xs:QName('a') })"),
    compile("serialize(document { * })", { language: "xquery" }),
  ];
  await fc.assert(
    fc.property(documents, ({ xml, tree }) => {
      const parsed = parseXml(xml);
      assert.deepEqual(treeOf(parsed.children[0]), tree);
      // US-ASCII has no way to write a name or a comment that holds "é".
      const usable = /é-1|é - /.test(xml) ? [ways[0], ways[2]] : ways;
      for (const output of [parsed.toString(), ...usable.map((way) => way.string(parsed))]) {
        assert.deepEqual(treeOf(parseXml(output).children[0]), tree);
      }
    }),
    { seed: SEED, numRuns: 300 },
  );
});

/** One to three places where some units are removed and others put in. */
function mutated<Unit>(original: fc.Arbitrary<Unit[]>, inserted: fc.Arbitrary<Unit[]>): fc.Arbitrary<Unit[]> {
  const edit = fc.tuple(fc.noBias(fc.nat()), fc.nat(2), inserted);
  return fc.tuple(original, fc.array(edit, { minLength: 1, maxLength: 3 })).map(([units, edits]) =>
    edits.reduce((result, [at, removed, added]) => result.toSpliced(at % (result.length + 1), removed, ...added), units)
  );
}

/** Checks that each input gives a result or a `XylemError`, and that both happen. */
async function holdsUp<Input>(
  inputs: fc.Arbitrary<Input>,
  numRuns: number,
  use: (input: Input) => unknown,
): Promise<void> {
  const outcomes = new Set<string>();
  await fc.assert(
    fc.property(inputs, (input) => {
      try {
        use(input);
        outcomes.add("result");
      } catch (error) {
        if (!(error instanceof XylemError)) throw error;
        outcomes.add("error");
      }
    }),
    { seed: SEED, numRuns },
  );
  assert.equal(outcomes.size, 2);
}

Deno.test("a mutated document gives a tree that can be read back, or a XylemError", async () => {
  const bytesOf = (text: string): number[] => [...new TextEncoder().encode(text)];
  const prolog = `<?xml version="1.0" encoding="UTF-8"?><!DOCTYPE a [<!ENTITY e "<b>&#38;#60;</b>">
    <!ENTITY % p "<!ATTLIST a c NMTOKENS ' x  y '>"> %p; <!ELEMENT a (b | c)*>]>`;
  const original = fc.tuple(fc.constantFrom("", prolog), documents).map(([head, { xml }]) => bytesOf(head + xml));
  const markup = fc.constantFrom(
    "",
    "<",
    ">",
    "&",
    "&e;",
    "%p;",
    '"',
    "]]>",
    "<!--",
    "<a>",
    "</a>",
    ":",
    " xmlns:p=''",
  );
  const inserted = fc.oneof(markup.map(bytesOf), fc.array(fc.nat(255), { maxLength: 2 }));
  await holdsUp(mutated(original, inserted), 1500, (bytes) => {
    const output = parseXml(new Uint8Array(bytes)).toString();
    assert.doesNotThrow(() => assert.equal(parseXml(output).toString(), output));
  });
});

const QUERIES = [
  `//b[@n > 1][last()]/ancestor::*/(@* | text()) ! string() => string-join("-")`,
  `for $x at $i in //b let $n := $x/@n where $i < 3 group by $k := $n mod 2 order by $k descending return <c k="{$k}">{$x}</c>`,
  `declare function local:f($n as xs:integer) as xs:decimal { if ($n le 1) then 1.5 else $n * local:f($n - 1) }; local:f(5)`,
  `fold-left(1 to 5, map {}, function($m, $i) { map:put($m, $i, [$i, "a"]) })?*?1[. = (2, 3)]`,
  `try { xs:date("2030-01-31") + xs:yearMonthDuration("P1M") * 2 } catch * { $err:code }`,
  `typeswitch (/a/b[1]) case $e as element(b) return element { name($e) } { attribute n { 1 }, $e/node() } default return ()`,
  `replace("abc", "(b)+", "$1"), format-number(-1.5e0, "0.0"), substring("abc", 2, 1), sum(//@n) idiv 2`,
  `for sliding window $w in (1, 2, 3) start $s when true() end $e when $e > $s return array { $w } => array:subarray(1, 1)`,
  `some $x in //b satisfies $x is (//b)[2] and not($x/@n cast as xs:byte? instance of xs:string), parse-json("[1]")(1)`,
];

Deno.test("a mutated expression gives a result or a XylemError", async () => {
  const tokensOf = (text: string): string[] => text.match(/"[^"]*"|[\w$@:.-]+|\S/g)!;
  const document = parseXml(`<a><b n="1">x</b><b n="2"><!--c--></b></a>`);
  const original = fc.constantFrom(...QUERIES.map((query) => query.match(/\s*(?:"[^"]*"|[\w$@:.=>-]+|\S)/g)!));
  const extremes = ["()", "1e308", "99999999999999999999", "-0.0", "abs#1", "[]", "map{}", "/", "?", "\0", "\ud800"];
  const token = fc.constantFrom(...new Set(QUERIES.flatMap(tokensOf)), ...extremes).map((text) => ` ${text}`);
  const inputs = fc.tuple(mutated<string>(original, fc.array(token, { maxLength: 1 })), fc.boolean());
  const options = { language: "xquery", limits: { steps: 20_000 } } as const;
  for (const query of QUERIES) evaluate(query, document, options);
  await holdsUp(inputs, 3000, ([tokens, optimize]) => {
    compile(tokens.join(""), { ...options, optimize }).evaluate(document).serialize({ method: "adaptive" });
  });
});

/** Each gives `$n`. */
const LINEAR = {
  "map:put": `map:size(fold-left(1 to $n, map {}, function($m, $i) { map:put($m, $i, $m($i - 1)) }))`,
  "map:merge": `map:size(fold-left(1 to $n, map {}, function($m, $i) { map:merge(($m, map { $i: $i })) }))`,
  "array:append": `array:size(fold-left(1 to $n, [], array:append#2))`,
  "appending to a sequence": `count(fold-left(1 to $n, (), function($all, $i) { $all, $i }))`,
  "appending to a typed sequence": `declare function local:f($all as xs:string*) as xs:string* {
    if (count($all) = $n) then $all else local:f(($all, "a")) }; count(local:f(()))`,
  "recursion on head and tail": `declare function local:f($all, $sum) {
    if (empty($all)) then $sum else local:f(tail($all), $sum + head($all)) }; local:f((1 to $n) ! 1, 0)`,
  "typed recursion on head and tail": `declare function local:f($all as xs:integer*, $sum as xs:integer) as xs:integer {
    if (empty($all)) then $sum else local:f(tail($all), $sum + head($all)) }; local:f((1 to $n) ! 1, 0)`,
  "typed recursion through a function item": `let $f := function($f, $all as xs:integer*, $sum) {
    if (empty($all)) then $sum else $f($f, tail($all), $sum + head($all)) } return $f($f, (1 to $n) ! 1, 0)`,
  "recursion on array:head and array:tail": `declare function local:f($all, $sum) {
    if (array:size($all) = 0) then $sum else local:f(array:tail($all), $sum + array:head($all)) };
    local:f(array { (1 to $n) ! 1 }, 0)`,
  "appending in a typed fold": `count(fold-left(1 to $n, (),
    function($all as xs:integer*, $i) as xs:decimal+ { $all, $i }))`,
  "map:put on a typed map": `map:size(fold-left(1 to $n, map {},
    function($m as map(xs:integer, xs:string), $i) { map:put($m, $i, "a") }))`,
  "array:append on a typed array": `array:size(fold-left(1 to $n, [],
    function($a as array(xs:integer), $i) { array:append($a, $i) }))`,
};

/** Whether a query gives `n` within a number of steps that is proportional to it. */
function isLinear(query: string): boolean {
  const n = 10_000;
  try {
    const limits = { steps: 60 * n };
    assert.equal(evaluate(query, undefined, { language: "xquery", variables: { n }, limits }).number(), n);
    return true;
  } catch (error) {
    if (error instanceof XylemError && error.message.includes('"steps"')) return false;
    throw error;
  }
}

for (const [title, query] of Object.entries(LINEAR)) Deno.test(`${title} is linear`, () => assert.ok(isLinear(query)));

Deno.test("the steps that are counted show quadratic copying", () => {
  assert.ok(!isLinear(`count(fold-left(1 to $n, (), function($all, $i) { reverse(($all, $i)) }))`));
  assert.ok(!isLinear(`array:size(fold-left(1 to $n, [], function($a, $i) { array:reverse(array:append($a, $i)) }))`));
});
