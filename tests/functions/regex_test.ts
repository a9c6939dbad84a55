import assert from "node:assert/strict";
import * as fc from "fast-check";
import { compileRegex, compileSchemaPattern, groupText, type Spans } from "../../core/functions/regex/mod.ts";
import { evaluate } from "../../mod.ts";
import { blockRanges } from "../../core/functions/regex/blocks.ts";
import { parseRegex } from "../../core/functions/regex/parse.ts";
import { compilesQuickly } from "../../core/functions/regex/translate.ts";
import { Budget, type Limits, switchBudget } from "../../core/base/budget.ts";

function within<Result>(limits: Limits, run: () => Result): Result {
  const previous = switchBudget(new Budget(limits));
  try {
    return run();
  } finally {
    switchBudget(previous);
  }
}

/** The result without a limit on steps, once it is known to be the same with one, on the backtracking matcher. */
function onBothMatchers<Result>(run: () => Result): Result {
  const result = run();
  assert.deepEqual(within({ steps: 1e9 }, run), result);
  return result;
}

function assertMatches(pattern: string, flags: string, accepted: string[], refused: string[]): void {
  const regex = compileRegex(pattern, flags);
  for (const text of [...accepted, ...refused]) {
    assert.equal(onBothMatchers(() => regex.test(text)), accepted.includes(text), `${pattern} on ${text}`);
  }
}

function replace(text: string, pattern: string, replacement: string, flags?: string): string {
  return onBothMatchers(() => compileRegex(pattern, flags).replace(text, replacement));
}

Deno.test("the multi-character escapes are XML Schema's", () => {
  assertMatches("^\\s$", "", [" ", "\t", "\r", "\n"], ["\u00A0", "\u2028"]);
  assertMatches("^\\d$", "", ["7", "٣", "𐒡"], ["a", "½"]);
  assertMatches("^\\w$", "", ["é", "+", "😀"], ["_", "-", " "]);
  assertMatches("^\\i\\c*$", "", ["a:b-1", "_é."], ["1a", "-", "a b"]);
  assertMatches("^[\\W\\d]$", "", ["_", "1"], ["a"]);
  assertMatches("^[^\\S\\n]$", "", [" "], ["\n", "a"]);
  assertMatches("^[^\\W\\d]+$", "", ["aé"], ["a1", "a_"]);
  assertMatches("^([^,]*,){2}[\\s\\S]$", "", ["a,b,\n", ",,😀"], ["a,b"]);
  assertMatches("^.$", "", ["😀", "\u2028"], ["\n", "\r"]);
  assertMatches("^.{2}$", "s", ["\r\n"], ["😀"]);
});

Deno.test("classes subtract, and name categories and blocks", () => {
  assertMatches("^[a-z-[aeiou-[u]]]$", "", ["b", "u"], ["a", "B"]);
  assertMatches("^[^a-c-[x]]$", "", ["d"], ["a", "x"]);
  assertMatches("^[-a][b-][a-c-x]$", "", ["---", "abx"], ["abd"]);
  assertMatches("^\\p{IsGreek}\\P{IsBasicLatin}\\p{Lu}$", "", ["αéA"], ["aéA", "αeA", "αéa"]);
  assertMatches("^\\p{IsEmoticons}$", "", ["\u{1F600}", "\u{1F64F}"], ["\u{1F5FF}", "\u{1F650}"]);
  assertMatches("^\\p{IsPrivateUse}$", "", ["\uE000", "\u{10FFFD}"], ["\uF900"]);
});

Deno.test("anchors see only line feeds, and no line after the last", () => {
  assertMatches("a$", "", ["a"], ["a\n"]);
  assertMatches(".+?\\d^a|a", "s", ["bkaa"], ["b1"]);
  assertMatches("b*^a", "", ["a"], ["ba"]);
  assertMatches("^b$", "m", ["a\nb\nc", "b\n"], ["a\rb", "b\u2028"]);
  assertMatches("^$", "m", ["", "\na", "a\n\nb"], ["a\n"]);
});

Deno.test("the i flag widens characters, ranges and back-references, but not categories", () => {
  assertMatches("^[a-z]$", "i", ["Q", "\u212A", "ſ"], ["é"]);
  assertMatches("^[^q]$", "i", ["r"], ["q", "Q"]);
  assertMatches("^[A-Z-[IO]]$", "i", ["x"], ["i", "O"]);
  assertMatches("^\\p{Lu}$", "i", ["M"], ["m"]);
  assertMatches("^σ𐐀$", "i", ["Σ𐐨", "ς𐐀"], ["s𐐀"]);
  assertMatches("^([md])u\\1$", "i", ["Mum", "dUD"], ["Mud"]);
});

Deno.test("the x flag keeps white space in classes, and the q flag takes the pattern as it is", () => {
  assertMatches("^a \\ d [ ] \\[ b$", "x", ["a1 [b"], ["a1[b"]);
  assertMatches("a (.", "qxi", ["A (."], ["a(.", "a (b"]);
  assert.equal(replace("a.b", ".", "$0\\", "q"), "a$0\\b");
});

Deno.test("a back-reference takes as many digits as there are groups", () => {
  assertMatches("^(a)\\11$", "", ["aa1"], ["aa"]);
  assertMatches(`^${"(a)".repeat(10)}(b)\\11$`, "", ["aaaaaaaaaabb"], ["aaaaaaaaaaba1"]);
  assertMatches("^(a)?b\\1$", "", ["b", "aba"], ["ab"]);
});

Deno.test("a group in a loop keeps the last thing it took", () => {
  assert.equal(replace("ab", "((a)|b)+", "$1$2"), "ba");
  assertMatches("^(?:(a)|b)+\\1$", "", ["aba"], ["ab"]);
});

Deno.test("bad flags, patterns and replacements have their own codes", () => {
  assert.throws(() => compileRegex("a", "g"), { code: "FORX0001" });
  const patterns = "( ) [ ] [] [^] a** {1} a{2,1} a{,2} a} \\ \\b \\0 \\1 (a\\1) (a)[\\1] (?=a) [b-a] [a-\\d] [+--] " +
    "[a-[b]c] [[a]] \\p{Foo} \\p{Is} \\p{IsKlingon} \\pL";
  for (const pattern of patterns.split(" ")) assert.throws(() => compileRegex(pattern), { code: "FORX0002" }, pattern);
  assert.throws(() => compileRegex("a|^").tokenize("b"), { code: "FORX0003" });
  for (const bad of ["$", "$a", "\\", "\\n"]) assert.throws(() => replace("", "a", bad), { code: "FORX0004" });
});

Deno.test("a replacement names groups as XPath does", () => {
  assert.equal(replace("ab", "(a)(x)?", "[$0|$1|$2|$3|$10|$01]"), "[a|a|||a0|a]b");
  assert.equal(replace("a", "a", "\\$&\\\\\\$1"), "$&\\$1");
  assert.equal(replace("b", `${"(a)?".repeat(100)}(b)`, "$101$102"), "b2");
});

Deno.test("tokenize keeps empty tokens and leaves groups out", () => {
  assert.deepEqual(onBothMatchers(() => compileRegex("(,)").tokenize(",a,,b,")), ["", "a", "", "b", ""]);
  assert.deepEqual(onBothMatchers(() => compileRegex("(.)\\1").tokenize("abbc")), ["a", "c"]);
  assert.deepEqual(compileRegex(",").tokenize(""), []);
});

function partsOf(text: string, pattern: string, flags?: string): (string | Spans)[] {
  const parts: (string | Spans)[] = [];
  compileRegex(pattern, flags).analyze(text, (spans) => parts.push(spans), (stretch) => parts.push(stretch));
  return parts;
}

Deno.test("analyze moves on by a whole character after a zero-length match", () => {
  assert.deepEqual(onBothMatchers(() => partsOf("😀a", "a?")), [[0, 0], "😀", [2, 3], [3, 3]]);
  const spans = compileRegex("(x)?(b)").find("bab", 1)!;
  assert.deepEqual([0, 1, 2, 3].map((group) => groupText("bab", spans, group)), ["b", "", "b", ""]);
});

Deno.test("a pattern facet matches the whole text and lacks XPath's additions", () => {
  assert.deepEqual(["a", "^b$", "ab", "b"].map((text) => compileSchemaPattern("a|^b$").test(text)), [
    true,
    true,
    false,
    false,
  ]);
  for (const pattern of ["a*?", "(?:a)", "(a)\\1", "\\$"]) {
    assert.throws(() => compileSchemaPattern(pattern), { code: "FORX0002" });
  }
});

Deno.test("limits stop runaway matching and runaway results", () => {
  const runaways: [Limits, () => unknown][] = [
    [{ steps: 10_000 }, () => compileRegex("^(a+)+b").test("a".repeat(60))],
    [{ steps: 10_000 }, () => compileRegex("(){999999999}").test("")],
    [{ bytes: 1000 }, () => compileRegex("a").replace("a".repeat(100), "b".repeat(100))],
    [{ items: 10 }, () => compileRegex(",").tokenize(",".repeat(10))],
    [{}, () => compileRegex("(".repeat(10_000))],
  ];
  for (const [limits, run] of runaways) assert.throws(() => within(limits, run), { code: "XPDY0130" });
  assertMatches("^(a+)+b", "", ["aab"], ["aa"]);
});

Deno.test("a class of astral characters matches before the end", () => {
  for (const pattern of ["[𝄞]a$", "[𝄞b]{2}a$", "\\p{So}a$"]) assert.ok(compileRegex(pattern).test("a𝄞𝄞a"), pattern);
});

Deno.test("a long run of line anchors compiles", () => {
  const regex = compileRegex(`${"^".repeat(600)}b${"$".repeat(600)}`, "m");
  assert.deepEqual(["a\nb\nc", "ab"].map((text) => regex.test(text)), [true, false]);
});

Deno.test("a run of Unicode categories is kept from RegExp, and everyday patterns are not", () => {
  const suits = (pattern: string): boolean => compilesQuickly(parseRegex(pattern, 0).root);
  const runs = ["\\W".repeat(600), "\\w{3}\\w{3}\\w{3}", `a|(${"\\P{L}".repeat(8)})+`];
  const everyday = ["\\w+ \\w+ \\w+@\\w+\\.\\w+\\.\\w+", "\\d\\d\\d\\d-\\d\\d-\\d\\d", "\\w{20}"];
  assert.deepEqual([runs.filter(suits), everyday.filter(suits)], [[], everyday]);
  assertMatches(runs[1], "", ["-abcdefgh𝄞"], ["abcdefgh-"]);
});

Deno.test("long texts and long patterns overflow nothing", () => {
  assertMatches("^(a|b)*$", "", ["ab".repeat(100_000)], []);
  assertMatches(`^${"(a)".repeat(40_000)}`, "", ["a".repeat(40_000)], ["a"]);
});

const { pattern } = fc.letrec<{ pattern: string; branch: string; atom: string }>((tie) => ({
  atom: fc.oneof(
    { maxDepth: 2 },
    { weight: 2, arbitrary: fc.constantFrom("a", "b", "😀", ".", "[^a]", "\\s", "[\\w-[b]]", "^", "$", "\\1", "\\2") },
    fc.tuple(fc.constantFrom("(", "(", "(?:"), tie("pattern")).map(([open, body]) => `${open}${body})`),
  ),
  branch: fc.array(
    fc.tuple(tie("atom"), fc.constantFrom("", "", "", "?", "*", "+", "??", "*?", "+?", "{2}", "{0}", "{1,2}?")),
    { maxLength: 3 },
  ).map((pieces) => pieces.flat().join("")),
  pattern: fc.array(tie("branch"), { minLength: 1, maxLength: 2 }).map((branches) => branches.join("|")),
}));

Deno.test("the backtracking matcher finds the same matches and groups as RegExp", async () => {
  const text = fc.string({ unit: fc.constantFrom("a", "a", "b", "B", "\n", "😀"), maxLength: 6 });
  const property = fc.property(pattern, fc.constantFrom("", "m", "s", "i"), text, (body, flags, text) => {
    // The two groups in front make every back-reference valid.
    const source = `(a?)(b)??(?:${body})`;
    onBothMatchers(() => [compileRegex(source, flags).test(text), partsOf(text, source, flags)]);
    const nonEmpty = compileRegex(`${source}.`, flags);
    onBothMatchers(() => [nonEmpty.replace(text, "<$0,$1,$3,$4>"), nonEmpty.tokenize(text)]);
  });
  await fc.assert(property, { seed: 31, numRuns: 1000 });
});

Deno.test("a class has the same members on the backtracking matcher as in RegExp", async () => {
  const part = fc.constantFrom(
    ...String.raw`a b-k é 😀-😎 0-5 \s \S \w \W \d \D \i \C \p{Lu} \P{L} \p{IsGreek} \P{IsBasicLatin}`.split(" "),
  );
  const group = fc.tuple(fc.constantFrom("", "^"), fc.array(part, { minLength: 1, maxLength: 4 }))
    .map(([sign, parts]) => sign + parts.join(""));
  const classes = fc.array(group, { minLength: 1, maxLength: 3 })
    .map((groups) => `[${groups.join("-[")}${"]".repeat(groups.length)}`);
  const query = "string-to-codepoints('aAbkKlé É05 9\t:-.αΩ😀😏٣') ! matches(codepoints-to-string(.), $class, $flags)";
  await fc.assert(
    fc.property(classes, fc.constantFrom("", "i"), (pattern, flags) => {
      const members = (limits) => evaluate(query, null, { variables: { class: pattern, flags }, limits }).toArray();
      assert.deepEqual(members({ steps: 1e6 }), members({}));
    }),
    { seed: 13, numRuns: 150 },
  );
});

Deno.test("compiling a pattern or a picture is charged, and using it again is not", () => {
  const calls = [
    (text) => String.raw`matches('é' || $i, '[\w' || ${text} || ']x')`,
    (text) => `format-integer($i, '#,##0' || ${text})`,
    (text) => `format-date(xs:date('2000-01-01'), '[Y] ' || ${text})`,
    (text) => `format-number($i, '#,##0.00 ' || translate(string(${text}), '0123456789', 'abcdfghijk'))`,
  ];
  for (const call of calls) {
    const run = (text) =>
      evaluate(`(for $i in 1 to 1000 return ${call(text)}) ! string()`, null, {
        limits: { steps: 50_000 },
      }).toArray();
    assert.equal(run("($i idiv 2000)").length, 1000);
    assert.throws(() => run("(100000 + $i)"), { code: "XPDY0130", message: /"steps"/ });
  }
});

Deno.test("every block of Unicode 14 has its range, and no other name of a script is a block", () => {
  const lines = Deno.readTextFileSync(new URL("../fixtures/unicode_blocks.txt", import.meta.url)).trim().split("\n");
  assert.equal(lines.length, 320);
  for (const [name, ...ends] of lines.map((line) => line.split(" "))) {
    assert.deepEqual(blockRanges(name), [ends.map((end) => parseInt(end, 16))], name);
  }
  const others = "* Latin Han Common Inherited Unknown Arab Old_Italic Olditalic Braille CanadianAboriginal NagMundari";
  for (const name of ["", ...others.split(" ")]) assert.equal(blockRanges(name), undefined, name);
});
