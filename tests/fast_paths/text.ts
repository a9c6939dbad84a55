/** Text that is built, stored, copied, written and searched in pieces, with awkward characters at their borders. */
import assert from "node:assert/strict";
import { compile, evaluate, parseXml } from "../../mod.ts";
import {
  along,
  AWKWARD_TEXTS,
  forSeeds,
  leaf,
  markupOf,
  outlineOf,
  parentNode,
  randomTree,
  textNode,
  times,
} from "../support/model_tree.ts";

/** Long texts make unreadable differences, so only the place is reported. */
function assertSameText(actual, expected, what) {
  if (actual === expected) return;
  let at = 0;
  while (actual[at] === expected[at]) at++;
  assert.fail(`${what} differs at ${at}: ${JSON.stringify([actual, expected].map((text) => text.slice(at, at + 20)))}`);
}

Deno.test("a character survives at and around each power of two up to 65,536", async () => {
  const build = compile("<a b='{ $text }'>{ $text }</a>", { language: "xquery", variableTypes: { text: "xs:string" } });
  for (let power = 4; power <= 16; power++) {
    for (const [shift, character] of [[-2, "😀"], [-1, "😀"], [0, "😀"], [-1, "€"], [-1, "&"], [-3, "😀"]]) {
      const text = `${"x".repeat(2 ** power + shift)}${character}y`;
      const what = `${character} after ${2 ** power + shift} characters`;
      const options = { variables: { text } };
      const built = build.evaluate(undefined, options);
      const written = [built.serialize(), await new Response(build.stream(undefined, options)).text()];
      for (const element of [built.first(), ...written.map((xml) => parseXml(xml).children[0])]) {
        assertSameText(element.stringValue, text, what);
        assertSameText(element.getAttribute("b"), text, what);
      }
      const answers = evaluate(
        `string-length($text), substring($text, string-length($text) - 1),
         codepoints-to-string(string-to-codepoints($text)) = $text, translate($text, 'xy', '')`,
        undefined,
        options,
      );
      assert.deepEqual(answers.strings(), [`${2 ** power + shift + 2}`, `${character}y`, "true", character], what);
    }
  }
});

Deno.test("strings are cut from the pages of a pool at the right places", () =>
  forSeeds(5, (random) => {
    const alphabet = random.pick([["a", "b"], ["a", "b", "é", "€", "😀"], [
      ...times(300, (i) => `${i % 10}`),
      "é",
      "😀",
    ]]);
    const texts = times(120, () =>
      times(random.pick([0, 1, 3, 47, 48, 49, 255, 257, 600]), () => random.pick(alphabet)).join(""));
    const document = parseXml(`<r>${
      texts.map((text) => `<e v="${text}">${text}</e>`).join("")
    }</r>`);
    assert.deepEqual(evaluate("//e", document).strings(), texts);
    assert.deepEqual(evaluate("reverse(//@v) ! concat(., '')", document).strings(), texts.toReversed());
    assert.deepEqual(document.children[0].children.map((each) => each.stringValue), texts);
    assertSameText(
      evaluate("string-join(for $i in 1 to 10 return //e, '|')", document).string(),
      times(10, () => texts.join("|")).join("|"),
      "A joined text",
    );
  }));

Deno.test("the first strings that are read from a table, all in one go, are those that its pages give later", () =>
  forSeeds(8, (random, seed) => {
    // It takes a table of 2^17 bytes. The buffer holds as many, with one more after each string.
    const long = seed % 2 === 0 ? ["x".repeat(2 ** 17 - random.pick([1, 2, 3, 4]))] : [];
    const texts = [
      ...long,
      ...times(long.length ? 1 : 2 + random.below(20), () => random.pick(["", "a", "é", "😀 b"])),
    ];
    const document = parseXml(
      `<r><!--${"x".repeat(2 ** 17)}-->${
        texts.map((text, i) => i % 2 ? `<e v="${text}"/>` : `<v>${text}</v>`).join("")
      }</r>`,
    );
    for (let round = 0; round < 2; round++) assert.deepEqual(evaluate("//v | //@v", document).strings(), texts);
  }));

Deno.test("copied rows and the kernel's markup hold the nodes of the model", () =>
  forSeeds(15, async (random, seed) => {
    const extra = () =>
      random.below(3) ? [] : [leaf("attribute", random.pick(AWKWARD_TEXTS), random.pick(["t", "p:t"]))];
    const tree = randomTree(random, seed % 15 === 0 ? 1200 : 25, { extra });
    const document = parseXml(markupOf(tree));
    const elements = along(tree, "descendant", "*");
    const parts = times(5, (i) => {
      const at = i === 2 ? 0 : random.below(elements.length);
      const [source, node] = [`(//*)[${at + 1}]`, elements[at]];
      return random.pick([
        [source, [node]],
        [`${source}/node()`, node.children],
        [`text { 'é' }, ${source}/node(), text { '<' }`, [textNode("é"), ...node.children, textNode("<")]],
        [`<w>{ ${source}/(@*, node()) }</w>/node()`, node.children],
        [`${source}/*`, along(node, "child", "*")],
      ]);
    });
    const expected = outlineOf(parentNode("o", parts.flatMap(([, nodes]) => nodes)));
    const query = compile(`<o>{ ${parts.map(([source]) => source)} }</o>`, { language: "xquery" });
    const result = query.evaluate(document);
    assertSameText(outlineOf(result.first()), expected, "The tree");
    const written = result.serialize();
    assertSameText(outlineOf(parseXml(written).children[0]), expected, "The markup");
    assertSameText(await new Response(query.stream(document)).text(), written, "The stream");
    assert.equal(
      evaluate("every $n in .//* satisfies (every $c in $n/(@*, node()) satisfies $c/.. is $n)", result.first())
        .boolean(),
      true,
    );
  }));

/** Each as XPath writes it and as JavaScript does. */
const ATOMS = [
  ...["a", "b", "A", "😀", "[ab]", "[^a]", "\\.", "\\n", "\\p{Lu}"].map((atom) => [atom, atom]),
  [".", "[^\\n\\r]"],
  ["\\s", "[ \\t\\n\\r]"],
  ["\\S", "[^ \\t\\n\\r]"],
  ["\\d", "\\p{Nd}"],
  ["\\w", "[^\\p{P}\\p{Z}\\p{C}]"],
  ["[a-z-[b]]", "[ac-z]"],
];

function randomRegex(random, depth) {
  const pieces = times(1 + random.below(3), (i) => {
    const branches = depth > 0 && random.below(3) === 0 && times(2, () => randomRegex(random, depth - 1));
    const atom = branches ? [0, 1].map((side) => `(${branches[0][side]}|${branches[1][side]})`) : random.pick(ATOMS);
    // The first piece takes a character, so that nothing matches the empty string.
    const quantifier = random.pick(["", "", "+", "+?", "{2}", "{1,4}", ...i > 0 ? ["*", "?", "*?", "{0,2}"] : []]);
    return atom.map((each) => each + quantifier);
  });
  return [0, 1].map((side) => pieces.map((piece) => piece[side]).join(""));
}

Deno.test("regular expressions match what their JavaScript twins do, with and without a limit on steps", () =>
  forSeeds(40, (random) => {
    const [start, end] = [random.pick(["", "", "", "^"]), random.pick(["", "", "", "$"])];
    const [pattern, twin] = randomRegex(random, 1).map((source) => start + source + end);
    const texts = times(
      12,
      () => times(1 + random.below(9), () => random.pick([..."aaabbAc.1٣ _\n\r\u00a0\u2028😀"])).join(""),
    );
    const regex = new RegExp(twin, "gu");
    const expected = texts.flatMap((
      text,
    ) => [`${text.search(regex) >= 0}`, text.replace(regex, "[$&]"), text.replace(regex, "|")]);
    for (const limits of [{}, { steps: 1e9 }]) {
      const actual = evaluate(
        "$texts ! (matches(., $pattern), replace(., $pattern, '[$0]'), string-join(tokenize(., $pattern), '|'))",
        undefined,
        { variables: { texts, pattern }, limits },
      ).strings();
      assert.deepEqual({ pattern, actual }, { pattern, actual: expected });
    }
  }));

Deno.test("positions count code points in each of several texts of one length", () =>
  forSeeds(10, (random) => {
    const units = random.pick([8, 64, 65, 66, 200]);
    const texts = times(6, () => {
      let text = "";
      while (text.length < units) text += random.pick(text.length + 1 < units ? [..."abcé😀"] : ["a"]);
      return text;
    });
    const [start, length] = times(2, () => random.below(units));
    assert.deepEqual(
      evaluate("$texts ! (string-length(), substring(., $start + 1, $length))", undefined, {
        variables: { texts, start, length },
      }).strings(),
      texts.flatMap((text) => [`${[...text].length}`, [...text].slice(start, start + length).join("")]),
    );
  }));
