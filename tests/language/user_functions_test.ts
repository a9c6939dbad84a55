import assert from "node:assert/strict";
import { compile, type Expression, library, parseXml } from "../../mod.ts";

const query = (source: string): Expression => compile(source, { language: "xquery" });
const streamed = (expression: Expression): Promise<string> => new Response(expression.stream()).text();

/** Ways to say: `done` if `$n` is 0, or else `next`. */
const BRANCHES: Record<string, (done: string, next: string) => string> = {
  if: (done, next) => `if ($n eq 0) then ${done} else ${next}`,
  switch: (done, next) => `switch ($n) case 0 return ${done} default return ${next}`,
  typeswitch: (done, next) => `typeswitch ($n[. gt 0]) case $m as xs:integer return ${next} default return ${done}`,
  let: (done, next) => `let $zero := $n eq 0 return if ($zero) then ${done} else let $m := $n where $m return ${next}`,
};

function mutual(form: string, [evenType, oddType]: readonly string[], even: string, odd: string): string {
  return `declare function local:even($n as xs:integer) ${evenType} { ${BRANCHES[form](even, "local:odd($n - 1)")} };
    declare function local:odd($n as xs:integer) ${oddType} { ${BRANCHES[form](odd, "local:even($n - 1)")} };`;
}

for (const form in BRANCHES) {
  Deno.test(`a million mutual tail calls through ${form}`, () => {
    for (const types of [["", ""], ["as xs:boolean", "as xs:anyAtomicType?"]]) {
      assert.equal(query(`${mutual(form, types, "true()", "false()")} local:even(1000001)`).first(), false);
    }
  });
}

Deno.test("a million tail calls under write and stream", async () => {
  for (const types of [["", ""], ["as element()", "as element()"], ["as element()", "as node()*"]]) {
    const expression = query(`${mutual("switch", types, "<even/>", "<odd/>")} <r>{ local:even(1000000) }</r>`);
    const names: string[] = [];
    expression.write({ start: (name) => names.push(name) });
    assert.deepEqual(names, ["r", "even"]);
    assert.equal(await streamed(expression), "<r><even/></r>");
  }
});

Deno.test("tail calls through function items, and from every way to evaluate", () => {
  const loop = query("let $f := function($f, $n) { if ($n = 0) then 'end' else $f($f, $n - 1) } return $f($f, 100000)");
  assert.deepEqual([loop.first(), loop.test(), loop.string(), ...loop.iterate()], ["end", true, "end", "end"]);
});

Deno.test("the result types along a chain of tail calls all apply", () => {
  const chain = (type: string): Expression =>
    query(`declare function local:a($n) as xs:double { local:b($n) };
      declare function local:b($n) as ${type} { local:c($n) };
      declare function local:c($n) { if ($n = 0) then <v>1.5</v> else local:c($n - 1) };
      local:a(3) instance of xs:double`);
  assert.equal(chain("xs:decimal").test(), true);
  assert.throws(() => chain("xs:integer").test(), { code: "FORG0001" });
});

Deno.test("memoized Fibonacci of 100 is exact", () => {
  const fibonacci = query(`declare %xylem:memo function local:fib($n as xs:integer) as xs:integer {
    if ($n lt 2) then $n else local:fib($n - 1) + local:fib($n - 2) }; local:fib(100)`);
  assert.equal(fibonacci.first(null, { limits: { steps: 100_000 } }), 354224848179261915075n);
});

Deno.test("a memo function tells types apart, and gives the same nodes again", () => {
  const memo = query(`declare %xylem:memo function local:f($x) { <a>{ $x instance of xs:integer }</a> };
    (1, 1.0, '1', 1) ! string(local:f(.)), local:f(1) is local:f(1)`);
  assert.equal(memo.string(), "true false false true true");
});

const RECURSIVE_BODIES = [
  "1 + local:f($n - 1)",
  "sum(for $i in 1 to 1 let $m := $n - $i where $m ge 0 order by $m return local:f($m)) + 1",
  "<a><b n='{ $n }'>{ for $i in 1 to 1 let $m := $n - $i return <c>{ local:f($m) }</c> }</b></a>",
  "<a>{ for $i in (1, 2)[. le $n][1] group by $k := $i order by $k count $c return local:f($n - $c) }</a>",
  "try { map { 'v': local:f($n - 1) }?v ! (. + 1) } catch err:FOER0000 { 0 }",
  "fold-left(1, 1, function($sum, $i) { $sum + local:f($n - $i) })",
  "xs:integer(string(<a>{ for $i in (1, 2)[. = $n idiv $n] return 1 + number(concat('', <b>{ local:f($n - $i) }</b>)) }</a>))",
];

function recursive(body: string, depth: number): Expression {
  return query(`declare function local:f($n as xs:integer) { if ($n eq 0) then 0 else ${body} }; local:f(${depth})`);
}

Deno.test("other recursion reaches a depth of 1,000 by default", async () => {
  for (const body of RECURSIVE_BODIES) {
    const expression = recursive(body, 1000);
    const text = expression.evaluate().serialize();
    assert.equal(body.startsWith("<") ? text.split("<a>").length - 1 : Number(text), 1000, body);
    assert.equal(await streamed(expression), text, body);
  }
});

Deno.test("the limit can be raised past what the stack holds, and effects and identities are kept", async () => {
  const calls: number[] = [];
  const host = library("h").define("see($n as xs:integer) as xs:integer", (n) => (calls.push(n), n));
  const deep = compile(
    `declare function local:f($n, $node) {
      if ($n eq 0) then $node
      else let $own := <a/>, $before := Q{h}see($n), $back := local:f($n - 1, $own), $after := Q{h}see(-$n)
        return if ($back is $own and $before + $after eq 0) then $node else error()
    };
    declare function local:g($n) { if ($n eq 0) then 1 idiv $n else 1 + local:g($n - 1) };
    local:f(10000, <top/>), try { local:g(10000) } catch err:FOAR0001 { 'caught' }`,
    { language: "xquery", functions: [host], limits: { depth: 10_001 } },
  );
  const upwards = Array.from({ length: 10_000 }, (_, i) => i + 1);
  for (const method of ["evaluate", "evaluateAsync"] as const) {
    assert.equal((await deep[method]()).serialize(), "<top/>caught");
    assert.deepEqual(calls.splice(0), [...upwards.toReversed(), ...upwards.map((n) => -n)]);
  }
  let starts = 0;
  recursive(RECURSIVE_BODIES[2], 10_000).write({ start: () => starts++ }, null, { limits: { depth: 10_001 } });
  assert.equal(starts, 30_000);
});

Deno.test("past the limit it is XPDY0130", async () => {
  const overflow = { name: "XylemError", code: "XPDY0130", message: /"depth"/ };
  for (const body of RECURSIVE_BODIES) {
    assert.throws(() => recursive(body, 1e6).evaluate(), overflow, body);
    assert.throws(() => recursive(body, 20).evaluate(null, { limits: { depth: 10 } }), overflow, body);
    await assert.rejects(streamed(recursive(body, 1e6)), overflow, body);
  }
  for (const body of [RECURSIVE_BODIES[0], "<a>{ local:f($n - 1) }</a>"]) {
    assert.throws(() => recursive(body, 1e9).evaluate(null, { limits: { depth: Infinity } }), overflow, body);
  }
});

Deno.test("arguments and results are converted, and checked early where they can be", () => {
  const prolog = "declare function local:half($n as xs:double) as xs:double { $n div 2 };";
  assert.equal(query(`${prolog} local:half(/n)`).first(parseXml("<n>3</n>")), 1.5);
  assert.throws(() => query(`${prolog} local:half('3')`), { code: "XPTY0004", message: /Argument 1 of local:half/ });
  assert.throws(() => query("declare function local:f() as xs:string { 1 }; 2"), { code: "XPTY0004" });
  const late = query(`${prolog} local:half(.)`);
  assert.throws(() => late.evaluate("3"), { code: "XPTY0004" });
});

Deno.test("a result type is inferred, also through a forward reference", () => {
  const source = "declare function local:a() { local:b() }; declare function local:b() { 1 to 3 }; local:a()";
  assert.match(query(source).type, /^xs:integer[*+]$/);
});

Deno.test("call() converts and checks as a call in the query would", () => {
  const functions = query(`
    declare function local:due($from as xs:date, $days as xs:integer := 30) { $from + xs:dayTimeDuration('P1D') * $days };
    declare function local:sum($all as xs:decimal*) { sum($all) }; ()`);
  assert.equal(functions.call("local:due", ["2030-01-01"]).string(), "2030-01-31");
  assert.equal(functions.call("Q{http://www.w3.org/2005/xquery-local-functions}sum", [[0.1, 0.2]]).string(), "0.3");
  assert.throws(() => functions.call("local:due", ["soon"]), { code: "FORG0001" });
  assert.throws(() => functions.call("local:due", [null]), { code: "XPTY0004", message: /Argument 1 of local:due/ });
  assert.throws(() => functions.call("local:due", []), { code: "XPST0017", message: /takes 1 or 2/ });
  assert.throws(() => functions.call("due", ["2030-01-01"]), { code: "XPST0017", message: /local:due/ });
});

Deno.test("call() sees the variables and the declared context item of the query", () => {
  const functions = query(
    `declare context item := <a>2</a>; declare variable $rate external; declare variable $base := number();
    declare function local:f() { $base * $rate }; ()`,
  );
  assert.equal(functions.call("local:f", [], { variables: { rate: 3 } }).number(), 6);
});
