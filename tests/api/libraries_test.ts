import assert from "node:assert/strict";
import {
  builtInFunctions,
  compile,
  compileModule,
  type CompileOptions,
  evaluate,
  type FunctionLibrary,
  library,
  parseXml,
  type Sequence,
  XmlNode,
} from "../../mod.ts";

const shop = library("urn:shop")
  .define("vat($net as xs:decimal, $rate as xs:decimal := 0.2) as xs:decimal", (net, rate) => net * rate, {
    pure: true,
  });
const TEXT = `module namespace t = "urn:text";
  declare variable $t:mark := "!";
  declare %private function t:loud($s) { upper-case($s) };
  declare function t:shout($s as xs:string, $end as xs:string := $t:mark) as xs:string { t:loud($s) || $end };`;
const text = compileModule(TEXT);
const namespaces = { shop: "urn:shop", t: "urn:text", h: "h" };

function run(source: string, ...functions: FunctionLibrary[]): Sequence {
  return evaluate(source, null, { namespaces, functions: [...functions, shop, text] });
}

Deno.test("host functions and modules take defaults and keyword arguments", () => {
  const price = compile("shop:vat(price, rate := 0.5)", { namespaces, functions: [shop, text] });
  assert.equal(price.first(parseXml("<i><price>7</price></i>").children[0]), 3.5);
  assert.equal(
    run("shop:vat(50), shop:vat(rate := 0.1, net := 50), shop:vat#1(5), shop:vat(?, 2)(4)").string(),
    "10 5 1 8",
  );
  assert.equal(run("t:shout('a'), t:shout(end := '?', s := 'b'), 'c' => t:shout()").string(), "A! B? C!");
  assert.equal(run("shop:vat(1) instance of xs:decimal").boolean(), true);
});

Deno.test("arguments and results follow the signature", () => {
  let got: unknown[] = [];
  const host = library("h")
    .define(
      "f($a as xs:integer?, $b as xs:string*, $c as node(), $d as map(*), $e as array(*), $f as xs:date)",
      (...all) => void (got = all),
    )
    .define("dates() as xs:date+", () => ["2030-01-01", new Date(0)])
    .define("list() as array(*)", () => [1, [2]])
    .define("same($item as item()?) as item()?", (item) => item)
    .define("wrong() as xs:integer", () => [1, 2]);
  assert.equal(
    run("h:f((), 'x', parse-xml('<a/>'), map { 'k': (1, 2) }, [1, ()], xs:date('2030-01-01'))", host).length,
    0,
  );
  assert.deepEqual(got.with(2, got[2] instanceof XmlNode).with(5, `${got[5]}`), [
    undefined,
    ["x"],
    true,
    { k: [1, 2] },
    [1, null],
    "2030-01-01",
  ]);
  assert.equal(run("h:dates() ! year-from-date(.), h:list()?2?1", host).string(), "2030 1970 2");
  assert.deepEqual(run("h:same([1, 2]), h:same([]), h:same(()), h:same(3)", host).toArray(), [[1, 2], [], 3]);
  assert.throws(() => run("h:wrong()", host), {
    code: "XPTY0004",
    message: /result of .*wrong\(\) must be xs:integer/,
  });
  assert.throws(() => run("shop:vat('1')"), { code: "XPTY0004", message: /Argument 1/ });
});

Deno.test("a function that is not pure is called just as the source says", () => {
  let calls = 0;
  const host = library("h").define("next() as xs:integer", () => ++calls);
  const expression = compile("(for $i in 1 to 3 return h:next()), if (.) then h:next() else ()", {
    namespaces,
    functions: [host],
  });
  assert.equal(calls, 0);
  assert.deepEqual([expression.string(false), expression.string(true)], ["1 2 3", "4 5 6 7"]);
  assert.equal(run("let $n := h:next() return ($n, $n)", host).string(), "8 8");
});

Deno.test("what a host function throws is the cause of an error that a query can catch", () => {
  for (const cause of [new RangeError("too far"), "text", Object.create(null)]) {
    const host = library("h").define("f()", () => {
      throw cause;
    }, { pure: true });
    assert.throws(() => run("1 + h:f()", host), {
      name: "XylemError",
      code: "XYLM0003",
      namespace: "urn:xylem",
      cause,
      column: 5,
    });
    const options = { language: "xquery", namespaces, functions: [host] } as const;
    assert.match(
      evaluate("try { h:f() } catch xylem:XYLM0003 { $err:description }", null, options).string(),
      /f\(\) threw/,
    );
  }
});

Deno.test("libraries chain in order, and adding to one leaves it alone", () => {
  const first = library("h").define("f()", () => 1);
  const more = first.define("g()", () => 2);
  const second = library("h").define("f()", () => 3).define("f($x)", () => 4);
  assert.equal(run("h:f(), h:g(), h:f(0)", more, second).string(), "1 2 4");
  assert.equal(run("h:f()", second, first).number(), 3);
  assert.throws(() => run("h:g()", first), { code: "XPST0017" });
  assert.throws(() => run("h:f()"), { code: "XPST0017" });
  assert.throws(() => first.define("f($x := 1)", () => 0), { code: "XQST0034" });
  assert.throws(() => first.define("f(x)", () => 0), { code: "XPST0003" });
});

Deno.test("every kind of library has the same interface", () => {
  assert.deepEqual(text.list().map(({ name, arity }) => [name, arity]), [["Q{urn:text}shout", [1, 2]]]);
  assert.deepEqual([shop.available("vat"), shop.available("vat", 3), text.available("loud")], [true, false, false]);
  assert.match(shop.signature("vat", 1)!, /vat\(\$net as xs:decimal, \$rate as xs:decimal := 0.2\) as xs:decimal$/);
  assert.equal(text.bind("Q{urn:text}shout", 2)?.name, "Q{urn:text}shout");
  assert.deepEqual([shop.functionItem("vat", 1)!(50), text.functionItem("shout", 1)!("a")], [10, "A!"]);
  const f = builtInFunctions().functionItem("math:pow", 2)!;
  assert.equal(evaluate("function-name($f), $f(2, 3)", null, { variables: { f } }).string(), "math:pow 8");
  assert.equal(shop.functionItem("vat", 0), undefined);
});

Deno.test("function-lookup, function-available and evaluate see the same chain", () => {
  assert.equal(run("function-lookup(xs:QName('shop:vat'), 1)(10), xylem:evaluate('t:shout(\"a\")')").string(), "2 A!");
  const available = "xylem:function-available";
  assert.equal(
    run(`${available}(xs:QName('t:shout')), ${available}(xs:QName('t:shout'), 3), ${available}(xs:QName('t:loud')),
      exists(function-lookup(xs:QName('t:loud'), 1)), ${available}(xs:QName('fn:count'), 1)`).string(),
    "true false false false true",
  );
});

const MODULES: Record<string, string> = {
  "urn:text": TEXT,
  a: `module namespace a = "a"; import module namespace b = "b"; import module namespace t = "urn:text";
    declare function a:f($n) { if ($n = 0) then t:shout('a') else b:f($n - 1) };`,
  b: `module namespace b = "b"; import module namespace a = "a"; declare function b:f($n) { a:f($n) };`,
};
const withModules: CompileOptions = { language: "xquery", resolveModule: (namespace) => MODULES[namespace] };

Deno.test("modules import each other, and can be given as libraries", () => {
  const main = compile("import module namespace a = 'a'; a:f(3)", withModules);
  assert.deepEqual([main.string(), main.call("a:f", [1]).string()], ["A!", "A!"]);
  const options = { language: "xquery", functions: [text, shop] } as const;
  assert.equal(compile("import module namespace x = 'urn:text'; x:shout('b')", options).string(), "B!");
  assert.equal(compile("declare function Q{urn:shop}vat($n) external; Q{urn:shop}vat(5)", options).string(), "1");
  assert.equal(run("Q{a}f(1)", compileModule(MODULES.a, withModules)).string(), "A!");
});

Deno.test("resolveModule gets absolute hints, and errors name the module", () => {
  const resolveModule = (namespace: string, hints: string[]): { source: string; baseUri: string }[] =>
    hints.map((baseUri, i) => ({
      source: `module namespace m = '${namespace}';\ndeclare function m:f${i}() { 1 div 0 };`,
      baseUri,
    }));
  const options = { language: "xquery", baseUri: "mem:/app/main.xq", resolveModule } as const;
  const main = compile("import module namespace m = 'm' at 'one.xq', '../two.xq'; m:f1()", options);
  assert.throws(() => main.evaluate(), { code: "FOAR0001", line: 2, message: /mem:\/two\.xq:2:/ });
  assert.throws(() => compile("import module namespace m = 'm'; 1", options), { code: "XQST0059" });
});

Deno.test("a failed binding says why", () => {
  const reasons: [source: string, message: RegExp][] = [
    ["uper-case('a')", /Did you mean upper-case\(\)\?/],
    ["shop:vta(1)", /Did you mean shop:vat\(\)\?/],
    ["vat(1)", /Did you mean shop:vat\(\)\?/],
    ["shop:vat(1, 2, 3)", /takes 1 or 2/],
    ["t:loud('a')", /private/],
    ["shop:vat(1, rat := 2)", /no parameter \$rat[^]*\$net, \$rate/],
    ["shop:vat(1, net := 2)", /given twice/],
    ["shop:vat(rate := 2)", /needs its argument \$net/],
  ];
  for (const [source, message] of reasons) assert.throws(() => run(source), { code: "XPST0017", message }, source);
  assert.throws(() => compile("import module namespace a = 'a'; Q{b}f(1)", withModules), { message: /not imported/ });
  assert.throws(() => compile("import module namespace t = 'urn:text'; t:loud(1)", withModules), {
    message: /private/,
  });
  assert.throws(() => compileModule("1"), { message: /compile\(\)/ });
  assert.throws(() => compile(TEXT, withModules), { message: /compileModule\(\)/ });
});
