import assert from "node:assert/strict";
import { compile, library, parseXml } from "../../mod.ts";

const shop = parseXml(`<shop xmlns:p="urn:p">
  <item id="a" price="3"><tag>x</tag></item><item id="b" price="9"/><item id="c" price="5"><tag>y</tag></item>
  <p:item id="d" price="1"/>
  <sale item="c"/><sale item="a"/><sale item="c"/><sale item="b"/><sale item="e"/><sale item="c"/>
</shop>`);

const xquery = (source, options) => compile(source, { language: "xquery", ...options });

/** Each row: the rewrite, a query that it changes, what the plan then shows, and the result with it and without. */
const REWRITES = [
  ["constant folding", "upper-case('a') || 1 + 2", /^"A3"/, "A3"],
  ["constant condition", "if (1 = 1) then 'yes' else error()", /^"yes"/, "yes"],
  ["constant variable", "declare variable $n := 3; $n * 2", /^6/, "6"],
  ["empty loop", "count(for $x in (1, 2)[. > 1000][false()] return $x) + count(() ! 1)", /^(?!.*\bmap\b)/s, "0"],
  ["needless check", "declare function local:f($n) { $n + 1 }; local:f(count(//tag))", /^(?!.*atomize)/s, "3"],
  ["unused variable", "let $x := //item return 1", /^1/, "1"],
  ["inline variable", "let $x := //item return count($x)", /^fn:count/, "3"],
  ["inline function", "declare function local:twice($n) { $n * 2 }; local:twice(4)", /^8/, "8"],
  ["hoisting", "for $i in 1 to 2 return $i + count(//sale)", /^let \$#1 \(lazily and remembered\)/, "7 8"],
  ["fixed root", "//item[@id = /shop/sale[1]/@item]/@price", /descendant::item\[attribute::id = \$1\]/, "5"],
  ["split where", "for $i in //item where $i/tag and $i/@price > 4 return $i/@id", /tag and attribute::price/, "c"],
  ["where into predicate", "for $i in //item where $i/@price > 4 return $i/@id", /item\[attribute::price > 4\]/, "b c"],
  [
    "where before let",
    "for $i in //item let $t := $i/tag where $i/@id = 'c' return ($t, $t)",
    /item\[attribute::id/,
    "y y",
  ],
  [
    "where before for",
    "for $s in //sale, $i in //item, $t in $i/tag where $s/@item = $i/@id return $t",
    /indexed/,
    "y x y y",
  ],
  ["function into loop", "filter(//item, function($i) { $i/@price > 4 })/@id", /item\[attribute::price > 4\]/, "b c"],
  ["quantifier into predicate", "every $i in //item satisfies $i/@price > 2", /^fn:empty/, "true"],
  ["identity loop", "for $i in //tag return $i", /^kernel/, "x y"],
  ["descendant scan", "//tag", /^kernel root\(\)\/descendant::tag/, "x y"],
  ["name into node test", "//*[local-name() = 'item']/@id", /descendant::\*:item\/attribute/, "a b c d"],
  ["name into node test", "//*[name() = 'p:item']/@id", /descendant::\*:item\[name/, "d"],
  ["order is known", "//item/string(@id)", /^map/, "a b c"],
  ["order is not needed", "exists(//item/reverse(tag))", /^(?!.*\bpath\b).*\bmap\b/s, "true"],
  ["predicate into step", "(//item)[tag]/@id", /descendant::item\[child::tag\]/, "a c"],
  ["count into existence test", "count(//sale) > 0", /^fn:exists/, "true"],
  ["positional predicate", "(//item ! string(@id))[position() = 2]", /^(?!.*position\b)/s, "b"],
  ["range predicate", "(//item ! string(@id))[position() <= 2]", /^fn:subsequence/, "a b"],
  ["top k", "(for $i in //item order by number($i/@price) descending return $i/@id)[1]", /order/, "b"],
  ["top k", "sort(//item/@price ! number())[position() <= 2]", /^(?!.*fn:sort\()/s, "3 5"],
  ["index lookup", "for $s in //sale return //item[@id = $s/@item]/@price", /indexed/, "5 3 5 9 5"],
  ["index lookup", "for $s in //sale, $i in //item where $i/@id eq $s/@item return $i/@price", /indexed/, "5 3 5 9 5"],
  ["once for each ancestor", "//item[@price = max(../item/@price)]/@id", /remembered \$/, "b"],
];

for (const [name, source, plan, result] of REWRITES) {
  Deno.test(`${name}: ${source}`, () => {
    const [optimized, plain] = [xquery(source), xquery(source, { optimize: false })];
    const [, shape, fired] = /^(.*)\n\nrewrites: (.*)$/s.exec(optimized.explain());
    assert.ok(fired.split(", ").includes(name), `only these fired: ${fired}`);
    assert.match(shape, plan);
    assert.doesNotMatch(plain.explain(), /rewrites:/);
    assert.deepEqual([optimized.string(shop), plain.string(shop)], [result, result]);
  });
}

Deno.test("a variable's mode follows from how it is used", () => {
  const modeOf = (body) => /let \$v \((.*?)\)/.exec(xquery(`let $v := //item return ${body}`).explain())[1];
  assert.equal(modeOf("count($v) + count($v/tag)"), "at once");
  assert.equal(modeOf("if (//tag) then $v else reverse($v)"), "lazily");
  assert.equal(modeOf("//sale ! count(($v, .))"), "lazily and remembered");
  assert.equal(modeOf("for $s in //sale return $v[@id = $s/@item]"), "indexed");
});

Deno.test("what is folded, hoisted, indexed or lazy fails only if it is reached", () => {
  for (
    const [source, result] of [
      ["if (//none) then 1 div 0 else 2", "2"],
      ["subsequence(let $v := 1 return xs:integer(/shop/item[1]/@id), 0, 1)", ""],
      ["for $i in //none return $i + xs:integer(/shop/item[1]/@id)", ""],
      ["let $v := xs:integer(/shop/item[1]/@id) return if (//none) then $v * $v else 3", "3"],
      [
        "for $n in 1 to 6 return count(//(item | sale)[name() = 'item' and $n][xs:integer(@price | @item) = $n])",
        "0 0 1 0 1 0",
      ],
    ]
  ) assert.equal(xquery(source).string(shop), result, source);
  assert.throws(() => xquery("if (//item) then 1 div 0 else 2").evaluate(shop), { code: "FOAR0001" });
});

Deno.test("only a pure host function is called early or moved out of a loop", () => {
  for (const [pure, expected] of [[true, 1], [false, 3]]) {
    let calls = 0;
    const host = library("urn:h").define("tick() as xs:integer", () => ++calls * 0, { pure });
    xquery("for $i in //item return h:tick()", { namespaces: { h: "urn:h" }, functions: [host] }).evaluate(shop);
    assert.equal(calls, expected);
  }
});

Deno.test("a path with its predicates is one call of the kernel", () => {
  for (
    const source of [
      "//item[@price > 4 and not(tag)]/@id",
      "//item[contains(tag, 'x') or starts-with(name(), 'p:')][last()]",
      "/shop/*[count(tag) = 1][@price div 2 >= 1][normalize-space()]/following-sibling::sale[1]",
    ]
  ) assert.match(compile(source).explain(), /^kernel .*\n {2}check.*\n {4}\. .*(\n\nrewrites.*)?$/, source);
});

Deno.test("a predicate that may be a number is never taken for a condition", () => {
  const pick = compile("/shop/item[$which]/@id", { variableTypes: { which: "item()" } });
  assert.equal(pick.string(shop, { variables: { which: 2 } }), "b");
  assert.equal(pick.string(shop, { variables: { which: "2" } }), "a b c");
});

Deno.test("a where that moves before an empty loop raises no error", () => {
  const query = "count(for $i in //item, $n in $i/none where xs:integer($i/@id) = 1 return $n)";
  assert.equal(xquery(query).evaluate(shop).number(), 0);
});
