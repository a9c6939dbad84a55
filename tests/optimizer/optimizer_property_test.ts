import assert from "node:assert/strict";
import * as fc from "fast-check";
import { compile, parseXml, XylemError } from "../../mod.ts";
import { documents, NAMESPACES, text } from "../support/random_xml.ts";

const pick = fc.constantFrom;
const relation = pick("=", "=", "=", "!=", "<", ">=");
const small = fc.integer({ min: 0, max: 3 });

/**
 * Expressions of four types. `$i`, `$s`, `$n` and `$ns` are always in scope, as an integer, a string, an element and
 * elements, and are bound again at random, so that expressions depend on loops at every depth.
 */
const { query } = fc.letrec((tie) => {
  const [integer, string, boolean, nodes, integers] = ["integer", "string", "boolean", "nodes", "integers"].map(tie);
  const oneOf = (...choices) =>
    fc.oneof({ maxDepth: 4, depthIdentifier: "expression", depthSize: "large" }, ...choices);
  const clause = fc.oneof(
    text`for $n in ${nodes}`,
    text`for $i in ${integers}`,
    text`for $n at $i in ${nodes}`,
    text`let $ns := ${nodes}`,
    text`let $i := ${integer}`,
    text`let $s := ${string}`,
  );
  const tail = fc.oneof(
    pick(""),
    text`where ${boolean}`,
    text`${clause} where ${boolean}`,
    text`where $n/@x = ${fc.oneof(string, integer)}`,
    text`for $m ${pick("", "at $p", "allowing empty")} in ${nodes} where $n/@x = ${fc.oneof(string, integer)}`,
    text`order by ${fc.oneof(integer, string)} ${pick("", "descending")}`,
  );
  const flwor = (body) => text`(${clause} ${tail} return ${body})`;
  const some = (all) =>
    fc.oneof(
      text`(${all})[${small}]`,
      text`(${all})[position() ${relation} ${fc.oneof(small, pick("$i"))}]`,
      text`(${all})[last()]`,
      text`(${all})[position() = 2 to 3]`,
      text`subsequence(${all}, ${small}, ${small})`,
      text`(${all})[${boolean}]`,
    );
  return {
    integer: oneOf(
      fc.oneof(small, pick("$i", "$i", "$global")),
      text`(${integer} ${pick("+", "-", "*", "idiv", "mod")} ${integer})`,
      text`count(${fc.oneof(nodes, integers)})`,
      text`sum(${integers})`,
      text`(if (${boolean}) then ${integer} else ${integer})`,
      text`(let $i := ${integer} return ${integer})`,
      text`local:choose(${boolean}, ${integer}, ${integer})`,
      text`(try { ${integer} } catch * { -1 })`,
      text`(function($i) { ${integer} })(${integer})`,
    ),
    string: oneOf(
      pick("'1'", "'2'", "$s", "string($n/@x)", "string($n/@y)"),
      text`string(${integer})`,
      text`string((${nodes})[1]/@y)`,
      text`(${string} || ${string})`,
    ),
    boolean: oneOf(
      pick("true()", "false()", "$n/@x", "$n/b", "$i = 1"),
      text`(${integer} ${relation} ${integer})`,
      text`(${nodes}/@x ${relation} ${fc.oneof(string, integer, text`${nodes}/@y`)})`,
      text`(${fc.oneof(string, integer, pick("$n/@y"))} = ${pick("$root//@*", "($root//@x ! number(), 5 to 12)")})`,
      text`(count(${nodes}) ${relation} ${small})`,
      text`(${boolean} ${pick("and", "or")} ${boolean})`,
      text`${pick("not", "exists", "empty")}(${nodes})`,
      text`(${pick("some", "every")} $n in ${nodes} satisfies ${boolean})`,
    ),
    nodes: oneOf(
      pick("$n", "$ns", "$n/*", "$root//a", "$root//b", "$root//*[1]", "$root//(a | c)", "$n/..//*", "$root/r/*"),
      text`${nodes}/${pick("*", "b", "ancestor::*", "following-sibling::*", "/*[2]", "reverse(*)")}`,
      text`${nodes}/*[@${pick("x", "y")} ${pick("=", "=", "!=")} ${
        fc.oneof(string, integer, pick("$n/@y", "//b/@x"))
      }]`,
      text`${nodes}[@x = ${fc.oneof(string, pick("$ns/@y", "/r/a/@x"))} and ${boolean}]`,
      text`${nodes}/*[@x eq ${string}]`,
      text`${nodes}/*[@x ${relation} ${integer}][@y = ${string}][${pick("1", "last()", "b")}]`,
      text`${pick("$n/..", "root($n)/r", "$n/ancestor::*")}/*[@x = ${pick("$n/@y", "$i", "$i div 1")}]`,
      text`${nodes}[${pick("@x = ../*/@y", "@x = max(../*/@x)", "count(../a) > 1", "local-name() = 'a'")}]`,
      text`${nodes}/*[${pick("local-name() = 'a'", "name() eq 'p:a'", "some $b in $ns satisfies $b/@x = @y")}]`,
      text`(for $a in ${nodes} let $k := $a/@x where $k = ${string} return $k/..)`,
      text`local:find(${nodes}, ${string})`,
      text`filter(${nodes}, function($n) { boolean(${boolean}) })`,
      text`for-each(${nodes}, function($n as node()) as node()* { ${nodes} })`,
      text`(${nodes} ${pick("|", "except", ",")} ${nodes})`,
      flwor(nodes),
      some(nodes),
    ),
    integers: oneOf(
      pick("(1 to 3)", "(2, 1, 2)", "()", "(1 to $i mod 5)"),
      text`(${integer}, ${integers})`,
      text`(${nodes} ! ${fc.oneof(integer, pick("count(*)", "position()", "count(//a)"))})`,
      text`${pick("sort", "reverse", "distinct-values")}(${integers})`,
      text`(${integers})[. = ${integer}]`,
      flwor(fc.oneof(integer, integers)),
      some(
        fc.oneof(integers, text`sort(${integers})`, text`reverse(sort(${integers}, (), function($k) { $k mod 2 }))`),
      ),
    ),
    query: fc.oneof(flwor(integers), flwor(text`${nodes} ! path()`), flwor(boolean), flwor(string)),
  };
});

const PROLOG = `
  declare variable $root := /;
  declare variable $global := 2;
  declare function local:choose($test, $a as xs:integer, $b) { if ($test) then $a else $b + 1 };
  declare %xylem:memo function local:find($among as node()*, $key as xs:string) { $among[@x = $key] };
  let $i := count(//b), $s := "2", $n := /r/*[1], $ns := //a return`;

function outcome(source, document, optimize) {
  try {
    const expression = compile(`${PROLOG} ${source}`, { language: "xquery", namespaces: NAMESPACES, optimize });
    return { items: expression.evaluate(document).strings(), plan: expression.explain() };
  } catch (error) {
    if (!(error instanceof XylemError)) throw error;
    return { error };
  }
}

Deno.test("rewrites change no result, and add no error", async () => {
  const fired = new Set();
  await fc.assert(
    fc.property(documents(), query, (xml, source) => {
      const document = parseXml(xml);
      const [plain, optimized] = [false, true].map((optimize) => outcome(source, document, optimize));
      // An optimizer may skip an error, and a handler would then not run.
      if (plain.error !== undefined || (source.includes("catch") && /idiv|mod/.test(source) && optimized.items)) {
        return;
      }
      assert.deepEqual(optimized.items ?? optimized.error, plain.items);
      for (const name of /rewrites: (.*)/.exec(optimized.plan)?.[1].split(", ") ?? []) fired.add(name);
    }),
    { seed: 5, numRuns: Number(Deno.env.get("RUNS") ?? 800) },
  );
  for (
    const name of [
      "hoisting",
      "index lookup",
      "where into predicate",
      "where before for",
      "function into loop",
      "inline function",
      "top k",
      "fixed root",
      "once for each ancestor",
    ]
  ) {
    assert.ok(fired.has(name), `no expression exercised "${name}"`);
  }
});
