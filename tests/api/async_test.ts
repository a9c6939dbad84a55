import assert from "node:assert/strict";
import { compile, type EvaluateOptions, type HostFunction, library, parseXml, type Sequence } from "../../mod.ts";

/** Evaluates with the host functions `h:f#1`, and `h:wait#0`, which gives nothing but a promise. */
function run(source: string, f: HostFunction = () => null, options?: EvaluateOptions): Promise<Sequence> {
  const host = library("h").define("f($value)", f).define("wait()", () => Promise.resolve());
  return compile(source, { language: "xquery", namespaces: { h: "h" }, functions: [host] }).evaluateAsync(
    null,
    options,
  );
}

Deno.test("each call is made once, in order, whether or not it waits", async () => {
  const log: unknown[] = [];
  const result = await run("for $i in 1 to 4 return h:f(trace($i, 't'))", ([i]) => {
    log.push(i);
    return i % 2 ? Promise.resolve(i * 10) : i * 10;
  }, { trace: (value, label) => log.push(label + value.string()) });
  assert.deepEqual(result.toArray(), [10, 20, 30, 40]);
  assert.deepEqual(log, ["t1", 1, "t2", 2, "t3", 3, "t4", 4]);
});

Deno.test("each resource is asked for once, and each document is parsed once", async () => {
  const files: Record<string, string> = { a: '<!DOCTYPE a [<!ENTITY e SYSTEM "e">]><a>&e;</a>', e: "E", t: "T" };
  const asked: string[] = [];
  const ids: string[] = [];
  const resolve = (uri: string): Promise<string | undefined> => {
    asked.push(uri);
    return uri === "bad" ? Promise.reject(new Error("offline")) : Promise.resolve(files[uri]);
  };
  const result = await run(
    `for $i in 1 to 2 return (h:f(generate-id(doc('a'))), string(doc('a')), unparsed-text('t'),
      doc-available('none'), doc-available('bad'))`,
    ([id]) => Promise.resolve(void ids.push(id)),
    { resolve },
  );
  assert.equal(result.string(), "E T false false E T false false");
  assert.deepEqual(asked, ["a", "e", "t", "none", "bad"]);
  assert.equal(ids[0], ids[1]);
});

Deno.test("a node that comes back from the host is the same node", async () => {
  const makers = ["<a/>", "text { 1 }", "parse-xml('<a/>')", "json-to-xml('1')", "<a/> transform with {}", "doc('a')"];
  for (const maker of makers) {
    const source =
      `let $n := ${maker} return (h:f($n) is $n, h:wait(), h:f([$n])[1]?1 is $n, h:f(generate-id($n)) eq generate-id($n))`;
    const result = await run(source, (nodes) => Promise.resolve(nodes), { resolve: () => "<a/>" });
    assert.deepEqual(result.toArray(), [true, true, true], maker);
  }
  const document = parseXml("<a/>");
  assert.ok((await run("h:f(1), h:wait()", () => Promise.resolve(document))).nodes()[0].isSameNode(document));
});

Deno.test("random numbers, the clock and document order stay as the host saw them", async () => {
  const source = `let $first := <a/>, $order := string-join(($first | h:f('node')/* | <c/>) ! name())
    for $value in (random-number-generator()?number, string(current-dateTime()), $order) return h:f($value) eq $value`;
  const echo = async ([value]: unknown[]): Promise<unknown> => {
    await new Promise((resolve) => setTimeout(resolve, 2));
    return value === "node" ? parseXml("<b/>") : value;
  };
  assert.deepEqual((await run(source, echo)).toArray(), [true, true, true]);
});

Deno.test("globals, memo functions, higher-order functions and dynamic evaluation can wait", async () => {
  const calls: number[] = [];
  const result = await run(
    `declare variable $g := <g>{ h:f(1), h:f(2) }</g>;
    declare %xylem:memo function local:m($x) { <m>{ h:f($x?1) }</m> };
    let $key := [3], $lazy := <l/>
    return (<o>{ $g, $lazy }</o>, local:m($key), $g, $lazy, fold-left(4 to 5, 0, function($s, $i) { $s + h:f($i) }),
      xylem:evaluate('h:f(6)'), h:wait())`,
    ([i]) => Promise.resolve(calls.push(i) && i),
  );
  assert.equal(result.serialize(), "<o><g>1 2</g><l/></o><m>3</m><g>1 2</g><l/>9 6");
  assert.deepEqual(calls.sort(), [1, 2, 3, 4, 5, 6]);
});

Deno.test("a join whose keys come from the host can wait", async () => {
  const host = library("h").define("key($n as xs:string) as xs:string", (n) => Promise.resolve(n), { pure: true })
    .define("show($n)", (n) => Promise.resolve(n));
  const join = compile("for $k in ('1', '2', '3') return Q{h}show(count(//a[Q{h}key(.) = $k]))", { functions: [host] });
  assert.equal((await join.evaluateAsync(parseXml("<r><a>1</a><a>2</a><a>2</a></r>"))).string(), "1 2 0");
});

Deno.test("a result is taken as it was when it came", async () => {
  const shared: number[] = [];
  const result = await run("(1 to 3) ! count(h:f(.))", ([i]) => (shared.push(i), Promise.resolve(shared)));
  assert.deepEqual(result.toArray(), [1, 2, 3]);
});

Deno.test("the host can call back, also after it has waited", async () => {
  const result = await run(
    "declare variable $g := <g/>; h:f(function($i) { <a>{ $i, $g }</a> }), <b/>, $g, h:wait()",
    async ([make]) => [make(1), await Promise.resolve(2).then(make)],
  );
  assert.equal(result.serialize(), "<a>1<g/></a><a>2<g/></a><b/><g/>");
  await assert.rejects(run("h:f(h:wait#0)", ([wait]) => wait()), { code: "XYLM0004" });
});

Deno.test("a rejection is an error with a cause, which a query can catch", async () => {
  const cause = new TypeError("no route");
  const reject = (): Promise<never> => Promise.reject(cause);
  await assert.rejects(run("1,\n h:f(1)", reject), { name: "XylemError", code: "XYLM0003", cause, line: 2 });
  await assert.rejects(run("doc('a')", undefined, { resolve: reject }), { code: "FODC0002", cause });
  assert.match((await run("try { h:f(1) } catch * { $err:description }, h:wait()", reject)).string(), /no route/);
  await assert.rejects(compile("1").evaluateAsync(null, { timezone: "Mars" }), { code: "XYLM0001" });
});

Deno.test("a promise in a synchronous evaluation points at evaluateAsync", () => {
  const resolve = (): Promise<string> => Promise.reject(new Error("unobserved"));
  assert.throws(() => compile("doc('a')").evaluate(null, { resolve }), { code: "XYLM0004", message: /evaluateAsync/ });
});

Deno.test("a function given as a variable can wait, and evaluations interleave", async () => {
  const sum = compile("sum((1 to 3) ! $f(.))", { variableTypes: { f: "function(xs:integer) as xs:integer" } });
  const times = (k: number): Promise<Sequence> =>
    sum.evaluateAsync(null, { variables: { f: (i: number) => Promise.resolve(i * k) } });
  assert.deepEqual((await Promise.all([1, 10, 100].map(times))).map((each) => each.number()), [6, 60, 600]);
});

Deno.test("a deep recursion can wait at its bottom and on its way back", async () => {
  const source = `declare function local:f($n) {
    if ($n eq 0) then h:f(0) else xs:integer(string(<a>{ 1 + local:f($n - 1), if ($n mod 500) then () else h:wait() }</a>)) };
    local:f(1500)`;
  assert.equal((await run(source, () => Promise.resolve(7))).number(), 1507);
});

Deno.test("waiting costs no steps", async () => {
  const result = await run("sum((1 to 2000) ! h:f(.))", ([i]) => Promise.resolve(i), { limits: { steps: 20_000 } });
  assert.equal(result.number(), 2001 * 1000);
});
