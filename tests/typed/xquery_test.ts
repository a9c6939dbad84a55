import assert from "node:assert/strict";
import { compileSchema } from "../../core/schema/mod.ts";
import { compile, compileAsync, evaluate } from "../../mod.ts";
import { examples } from "../support/examples.ts";
import { IMPORT, order, XPATH, XQUERY, XSD } from "./orders.ts";

examples("XQuery imports schemas and validates", XQUERY, order)`
  Q{urn:o}sku("A1")                                                         → XPST0017
  import schema namespace p = "urn:o"; p:sku("A1")                          → "A1"
  import schema "urn:none"; 1                                               → XQST0059
  import schema "urn:o"; import schema "urn:o"; 1                           → XQST0058
  import schema namespace p = "urn:o"; declare function p:sku($a) { 1 }; 1  → XQST0034
  ${IMPORT} validate { <line price="2"/> }/(@price + @count)                → 3
  ${IMPORT} validate { <line price="x"/> }                                  → XQDY0027
  ${IMPORT} validate { element { "nothing" } {} }                           → XQDY0084
  ${IMPORT} validate lax { <a><line/></a> }//@count instance of attribute(*, xs:int) → true()
  ${IMPORT} data(validate type sizes { <a>1 A1</a> })                       → 1, "A1"
  ${IMPORT} validate type none { <a/> }                                     → XQST0104
  ${IMPORT} validate { document { <line/>, <line/> } }                      → XQDY0061
  ${IMPORT} validate { //@id }                                              → XQTY0030
  ${IMPORT} <a b="{ //line[1]/@price }"/>/string(@b)                        → "0.1"
`;

examples("copies keep their types as the construction mode says", XQUERY, order)`
  ${IMPORT} <a>x{ //line }</a>/line[2]/data(@price) instance of money                        → true()
  ${IMPORT} document { /order }/order/due ! nilled(.)                                       → false(), true()
  ${IMPORT} <a>{ //line[1]/@sizes }</a>/count(data(@sizes))                                 → 3
  ${IMPORT} declare construction strip; <a>{ //line, //@sizes/.. }</a>//@sizes ! count(data()) → 1, 1
  ${IMPORT} declare copy-namespaces no-preserve, inherit; <a>{ //kind }</a>                 → XQTY0086
`;

Deno.test("an update takes the types of what it changes, and of what is around that", () => {
  const typesAfter = (update) =>
    evaluate(
      "//@count ! (data() instance of xs:int), //line ! (. instance of element(*, line))",
      compile(`${IMPORT} ${update}`, XQUERY).update(order)[0],
      XPATH,
    ).toArray();
  assert.deepEqual(typesAfter("replace value of node //line[1]/@count with 4"), [false, true, false, true]);
  assert.deepEqual(typesAfter("delete node //warning"), [true, true, true, false]);
  assert.deepEqual(typesAfter("insert node <!--c--> into //line[1]"), [true, true, true, true]);
});

examples("a copy clause makes an untyped copy, and revalidation gives it types", XQUERY, order)`
  ${IMPORT} copy $o := /order modify () return $o/line[1]/data(@count) instance of xs:untypedAtomic → true()
  ${IMPORT} declare revalidation strict; copy $o := /order modify insert node <line/> into $o
    return sum($o//@count) instance of xs:integer                                        → true()
  ${IMPORT} declare revalidation strict; copy $o := /order modify insert node <x/> into $o return $o → XQDY0027
`;

Deno.test("update() revalidates the documents that it returns", () => {
  const [changed] = compile(`${IMPORT} declare revalidation lax; insert node <line/> into /order`, XQUERY).update(
    order,
  );
  assert.equal(evaluate("//line[3]/data(@count)", changed, XPATH).first(), 1);
});

examples("json-to-xml and analyze-string validate their results", { schemas: [] })`
  analyze-string("ab", "(b)")//@nr/data() instance of xs:positiveInteger             → true()
  json-to-xml('{"a": 1, "b": true}', map { "validate": true() })/*/* ! data()        → 1.0e0, true()
  json-to-xml("[]", map { "validate": true() })/* instance of schema-element(fn:array) → true()
  json-to-xml('{"a": 1, "a": 2}', map { "validate": true() })                        → FOJS0003
`;

examples("without schemas, nothing is imported or validated", { language: "xquery" })`
  import schema "urn:o"; 1                               → XQST0009
  validate { <a/> }                                      → XQST0075
  declare revalidation lax; 1                            → XUST0026
  json-to-xml("1", map { "validate": true() })           → FOJS0004
`;

Deno.test("loadSchema reads an import from its location, whose types match those of another compilation", async () => {
  const files = { "https://example.org/o.xsd": XSD, "https://example.org/bad.xsd": XSD.replace('"xs:int"', '"none"') };
  const options = { language: "xquery", loadSchema: compileSchema, baseUri: "https://example.org/q.xq" };
  const query = (location, namespace = "urn:o") =>
    `import schema namespace o = "${namespace}" at "${location}"; /* instance of schema-element(o:order)`;
  const waited = await compileAsync(query("o.xsd"), { ...options, resolve: (uri) => Promise.resolve(files[uri]) });
  assert.equal(waited.test(order), true);
  const resolve = (uri) => files[uri];
  assert.throws(() => compile(query("bad.xsd"), { ...options, resolve }), {
    code: "XQST0012",
    message: /bad\.xsd:\d+/,
  });
  assert.throws(() => compile(query("none.xsd"), { ...options, resolve }), { code: "XQST0059" });
  assert.throws(() => compile(query("o.xsd", "urn:p"), { ...options, resolve }), { code: "XQST0059" });
  assert.throws(() => compile("1", { schemas: [XSD] }), /made by compileSchema/);
});

Deno.test("a constructor that can never be valid is an error with its place", () => {
  const compiled = (body) => compile(`${IMPORT}\n${body}`, XQUERY);
  assert.throws(() => compiled("validate { <order>{ for $i in 1 to 2 return <lien/> }</order> }"), {
    code: "XQDY0027",
    line: 2,
    message: /lien is not allowed in <order>[^]*Did you mean line\?/,
  });
  assert.throws(() => compiled("validate { <order><line prise='1'/></order> }"), /Did you mean price\?/);
  assert.throws(() => compiled("validate { <ordre/> }"), { code: "XQDY0084", message: /Did you mean order\?/ });
  assert.equal(compiled("try { validate { <order><x/></order> } } catch err:XQDY0027 { 1 }").first(), 1);
  const derived = "validate { <line xsi:type='rushLine' within='P1D'><warning/></line> }/string(@within)";
  assert.equal(compiled(derived).first(), "P1D");
});

Deno.test("what an enclosing constructor validates is not validated twice", () => {
  const validations = (body) => compile(`${IMPORT} ${body}`, XQUERY).explain().match(/^ *validate /gm).length;
  const nested = "validate { <order>{ (1, 2) ! validate { <line price='{.}'/> } }</order> }";
  assert.equal(validations(nested), 1);
  assert.equal(evaluate(`${IMPORT} sum(${nested}/line/(@price + @count))`, null, XQUERY).string(), "5");
  assert.equal(validations("validate { <order>{ validate type rushLine { <line/> } }</order> }"), 2);
  assert.equal(validations("validate { <order>{ try { validate { <line/> } } catch * {} }</order> }"), 2);
});

Deno.test("a step that can select nothing from a known type is a warning", () => {
  const warnings = (body) => {
    const hints = [];
    compile(`${IMPORT} declare context item as document-node(schema-element(order)) external; ${body}`, {
      ...XQUERY,
      onWarning: ({ code, message }) => hints.push(`${code} ${message.split("\n").at(-1)}`),
    });
    return hints;
  };
  for (
    const [body, near] of [
      ["/order/lien", "line"],
      ["/ordre", "order"],
      ["//line[@prise > 1]", "price"],
      ["//warnign", "warning"],
      ["for $l in /order/line order by $l/@sku return $l/noet", "note"],
      ["declare function local:f($l as element(*, line)) { $l/@cuont }; 1", "count"],
      ["validate { doc('a') }/order/Q{}line", "Q{urn:o}line"],
    ]
  ) assert.deepEqual(warnings(body), [`XPST0005 Did you mean ${near}?`], body);
  assert.deepEqual(warnings("//line/(@within, @xsi:type, warning, ../due, text()), doc('a')/any/thing"), []);
});
