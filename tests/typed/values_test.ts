import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { compile, compileModule, evaluate, library, parseXml, restore, snapshot } from "../../mod.ts";
import { compileSchematron } from "../../core/rules/mod.ts";
import { examples } from "../support/examples.ts";
import { order, schema, XML, XPATH } from "./orders.ts";

const TYPED_VALUES = String.raw`
  //line[1]/@price * 3                                     → 0.3
  sum(//@price)                                            → 10.3
  //line[2]/@count + 1                                     → 2
  //due[1] + xs:dayTimeDuration("P1D")                     → xs:date("2030-02-01")
  count(data(//due))                                       → 1
  //due ! nilled(.)                                        → false(), true()
  data(//line[1]/@sizes)                                   → 1, "B2", 3
  //line[@sizes = 1]/string(@id)                           → "a"
  //line[1]/@sizes + 1                                     → XPTY0004
  //line[@sku eq "A1"]/string(@id)                         → "a"
  //line[@price = "0.10"]                                  → XPTY0004
  data(/order)                                             → FOTY0012
  data(//kind)                                             → Q{urn:k}retail
  concat(//line[1]/@price, "")                             → "0.1"
  string(//line[1]/@price)                                 → "0.10"
  if (data(//@gift) treat as xs:boolean) then 1 else 0     → 0
  number(//@gift)                                          → 0.0e0
  //@within lt xs:dayTimeDuration("P2D")                   → true()
  sum((//@within, xs:dayTimeDuration("PT12H"))) * 2        → xs:duration("P4D")
  id("b n7") ! local-name()                                → "number", "line"
  element-with-id("n7") ! local-name()                     → "order"
  idref("n7") ! name()                                     → "after"
  deep-equal(//due[1], //due[2])                           → false()
  data(//line[1]/@price) instance of o:money               → true()
  data(//line[1]/@sizes) ! (. instance of o:sku)           → false(), true(), false()
  //element(*, o:line) ! string(@id)                       → "a", "b"
  //element(line, o:rushLine) ! string(@id)                → "b"
  count(//element(due, xs:date)), count(//element(due, xs:date?)) → 1, 2
  //attribute(*, xs:decimal) ! name()                      → "price", "count", "price", "count"
  //schema-element(note) ! local-name()                    → "note", "warning"
  (/) instance of document-node(schema-element(order))     → true()
`;

examples("validated nodes have typed values", XPATH, order)`${TYPED_VALUES}`;
examples("they keep them in a snapshot", XPATH, restore(snapshot(order)))`${TYPED_VALUES}`;

const stored = readFileSync(new URL("../fixtures/version_2.snapshot", import.meta.url));
examples("a snapshot of format version 2 opens", XPATH, restore(stored))`${TYPED_VALUES}`;

Deno.test("only a validated tree needs version 2, and it is stored alike each time", () => {
  assert.deepEqual([snapshot(parseXml(XML))[8], snapshot(order)[8]], [1, 2]);
  assert.deepEqual(snapshot(restore(snapshot(order))), snapshot(order));
  assert.throws(() => restore(snapshot(parseXml(XML)).with(8, 2)), { code: "XYLM0005" });
  assert.throws(() => restore(snapshot(order).with(8, 1)), { code: "XYLM0005" });
});

examples("with schemas, an untyped document stays untyped", XPATH, parseXml(XML))`
  //line[1]/@price * 3                        → 3.0000000000000004e-1
  //line[@price = "0.10"]/string(@id)         → "a"
  //line[@price gt 1]                         → XPTY0004
  count(//schema-element(line))               → 0
`;

examples("a schema's simple types have constructors and casts", XPATH)`
  o:sku(" A1 ")                               → "A1"
  o:sku("a1")                                 → FORG0001
  o:money(1.50) instance of o:money           → true()
  -o:money(1.5) instance of o:money           → false()
  o:money(-1)                                 → FORG0001
  o:money(current-date())                     → XPTY0004
  (2, 3) ! (. castable as o:even)             → true(), false()
  o:ratio("0.1") + o:ratio("0.2")             → xs:float("0.3")
  round(o:ratio("1.25"), 1) instance of o:ratio → false()
  o:flag("0") cast as xs:integer              → 0
  serialize(o:flag("0"), map { "method": "json" }) → "false"
  ("7", "A7", 7.5) ! o:size(.)                → 7, "A7", 7
  o:size("7") instance of o:size              → true()
  o:size(true()), "x" castable as o:size      → 1, false()
  "1 A1" cast as o:sizes                      → 1, "A1"
  o:sizes(1)                                  → XPTY0004
  o:sizes(()), o:sizes#1("2")                 → 2
  function($a as o:sku) { $a }(xs:untypedAtomic("A1")) instance of o:sku → true()
  function($a as o:sku) { $a }("A1")          → XPTY0004
  1 instance of o:sizes                       → XPST0051
  1 cast as o:line                            → XQST0052
  . instance of element(*, o:none)            → XPST0008
  . instance of schema-attribute(o:none)      → XPST0008
`;

Deno.test("comparisons and sums along a sideways axis take linear time on typed nodes too", () => {
  const lines = Array.from({ length: 2000 }, (_, i) => `<line sku="A${i % 1500}" price="0.1"/>`);
  const long = schema.validate(`<order xmlns="urn:o">${lines.join("")}</order>`);
  const run = (source) => evaluate(source, long, { ...XPATH, limits: { steps: 300_000 } }).string();
  assert.equal(run("count(//line[@sku = preceding-sibling::line/@sku])"), "500");
  assert.equal(run("//line[sum(preceding-sibling::line/@price) = 100.3]/@sku"), "A1003");
});

Deno.test("JavaScript gets typed values as it gets those of the built-in types", () => {
  const [price, gift, sku, wait] = evaluate(
    "data((//line[1]/(@price, @gift), //line[2]/(@sku, @within)))",
    order,
    XPATH,
  );
  assert.deepEqual([price, gift, sku, wait.type, `${wait}`], [0.1, false, "B2", "Q{urn:o}wait", "P1DT12H"]);
  assert.deepEqual(evaluate("//@sizes", order, XPATH).numbers(), [1, NaN, 3]);
});

Deno.test("variables and host functions take a schema's types", () => {
  const price = compile("$p instance of o:money", { ...XPATH, variableTypes: { p: "o:money" } });
  assert.equal(price.test(null, { variables: { p: 1.5 } }), true);
  assert.throws(() => price.test(null, { variables: { p: -1 } }), { code: "FORG0001" });
  const shop = library("urn:f")
    .define("next($sku as Q{urn:o}sku) as Q{urn:o}sku", (sku) => sku === "A1" ? "A2" : "none")
    .define("name($line as schema-element(Q{urn:o}line)) as xs:string", (line) => line.getAttribute("id"));
  const run = (source, options = XPATH) => evaluate(source, order, { ...options, functions: [shop] }).first();
  assert.equal(run("Q{urn:f}next(//line[1]/@sku) instance of o:sku"), true);
  assert.equal(run("Q{urn:f}name(//line[2])"), "b");
  assert.throws(() => run("Q{urn:f}next(//line[2]/@sku)"), { code: "FORG0001" });
  assert.throws(() => run("Q{urn:f}name(/order)"), { code: "XPTY0004" });
  assert.throws(() => run("Q{urn:f}next(xs:untypedAtomic('A1'))", {}), { code: "XPST0051" });
  assert.throws(() => library("urn:f").define("f($a as sku)", () => 1), { code: "XPST0051" });
});

Deno.test("an expression that has no schemas uses the types of the nodes that it is given", () => {
  const total = compile("sum($in//@price)", { variableTypes: { in: "node()" } });
  for (const [document, sum] of [[parseXml(XML), "10.299999999999999"], [order, "10.3"]]) {
    assert.equal(total.string(null, { variables: { in: document } }), sum);
    assert.equal(evaluate("sum(//@price)", document).string(), sum);
  }
  const module = compileModule('module namespace m = "urn:m"; declare function m:triple($n) { $n/@price * 3 };');
  assert.equal(evaluate("Q{urn:m}triple(//*:line[1])", order, { functions: [module] }).string(), "0.3");
});

Deno.test("code without schemas throws for a typed node that reaches it in any other way", () => {
  const expected = { code: "XPTY0004", message: /validated node.*\n(.*\n)*.*option schemas/ };
  const functions = [library("urn:f").define("get() as node()", () => order)];
  assert.throws(() => evaluate("doc('a')//@price", null, { resolve: () => order }), expected);
  assert.throws(() => evaluate("Q{urn:f}get()", null, { functions }), expected);
  assert.throws(() => evaluate("?a//@price", { a: order }), expected);
  assert.throws(() => evaluate("function($n) { $n//@price }").first()(order), expected);
  assert.equal(evaluate("sum(doc('a')//@price)", null, { resolve: () => order, schemas: [] }).string(), "10.3");
});

Deno.test("Schematron rules see a validated document with its defaults, and without its types", () => {
  const rules = compileSchematron(`<schema xmlns="http://purl.oclc.org/dsdl/schematron" queryBinding="xslt2">
    <pattern><rule context="*[@price]">
      <assert test="not(@price = 'x') and data(@price) instance of xs:untypedAtomic"/><report id="counted" test="@count"/>
    </rule></pattern></schema>`);
  const lines = evaluate("count(//*[@price][@count])", order).number();
  assert.ok(lines > evaluate("count(//*[@price][@count])", parseXml(XML)).number());
  assert.deepEqual(rules.check(order).failures.map(({ id }) => id), Array(lines).fill("counted"));
});
