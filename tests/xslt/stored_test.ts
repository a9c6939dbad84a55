import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { compileSchematron, restoreSchematron } from "../../core/rules/mod.ts";
import { seal } from "../../core/tree/envelope.ts";
import { compileStylesheet, restoreStylesheet } from "../../core/xslt/mod.ts";
import { evaluate, library, parseXml, restore, snapshot } from "../../mod.ts";
import { Random } from "../fuzz/random.ts";
import { checkRules, checkStylesheet, exampleRules, exampleStylesheet } from "../support/stored_programs.ts";
import { main, module, sheet } from "../support/stylesheets.ts";

const REFUSED = { code: "XYLM0005" };
const KINDS = [
  { kind: "stylesheet", example: exampleStylesheet, open: restoreStylesheet, check: checkStylesheet },
  { kind: "rules", example: exampleRules, open: restoreSchematron, check: checkRules },
];

const restored = (declarations, options?) => restoreStylesheet(sheet(declarations, options).snapshot(), options);

for (const { kind, example, open, check } of KINDS) {
  Deno.test(`stored ${kind}: what is restored behaves as its source, and gives the same bytes again`, () => {
    check(example());
    const bytes = example().snapshot();
    const program = open(bytes.buffer);
    bytes.fill(0);
    check(program);
    assert.deepEqual(program.snapshot(), example().snapshot());
  });

  // Never write these files again: they stand for what users have stored.
  Deno.test(`stored ${kind}: the bytes of format version 1 open`, () => {
    check(open(readFileSync(new URL(`../fixtures/version_1.${kind}`, import.meta.url))));
  });

  Deno.test(`stored ${kind}: cut, corrupt and newer bytes are an error`, () => {
    const bytes = example().snapshot();
    const random = new Random(16);
    for (let i = 0; i < 1000; i++) {
      const place = i < 64 ? i : i < 128 ? bytes.length - 1 - (i - 64) : random.below(bytes.length);
      assert.throws(() => open(bytes.subarray(0, place)), { ...REFUSED, message: /cut short/ });
      const changed = bytes.slice();
      changed[place] ^= 1 << random.below(8);
      assert.throws(() => open(changed), REFUSED, `a bit of byte ${place}`);
    }
    assert.throws(() => open(new Uint8Array([...bytes, 0])), REFUSED);
    assert.throws(() => open(bytes.with(8, 2)), { ...REFUSED, message: /version 2, which is newer/ });
    const details = bytes.lastIndexOf("{".charCodeAt(0));
    assert.throws(() => open(seal(bytes.with(details, 0x20))), { ...REFUSED, message: /details cannot be read/ });
  });
}

Deno.test("each kind of stored bytes opens only as itself", () => {
  assert.throws(() => restoreStylesheet(exampleRules().snapshot()), { ...REFUSED, message: /not a stored stylesheet/ });
  assert.throws(() => restoreSchematron(snapshot(parseXml("<a/>"))), REFUSED);
  assert.throws(() => restore(exampleStylesheet().snapshot()), REFUSED);
  assert.throws(() => restoreStylesheet("<a/>"), /Uint8Array/);
  assert.throws(() => compileSchematron(new Map()), /a string or a Uint8Array/);
});

Deno.test("the dialect and dynamicEvaluation are stored", () => {
  const xsl = module(main('<xsl:value-of select="1 div 0, 1000000 * 10"/>'), 'version="1.0"');
  for (const dialect of [undefined, "3.0"]) {
    const source = compileStylesheet(xsl, { dialect });
    const program = restoreStylesheet(source.snapshot());
    assert.equal(program.dialect, dialect ?? "1.0");
    assert.equal(program.transform().serialize(), source.transform().serialize());
  }
  const evaluating = main(`<xsl:evaluate xpath="'1'"/>`);
  const [on, off] = [true, false].map((dynamicEvaluation) => sheet(evaluating, { dynamicEvaluation }).snapshot());
  assert.equal(restoreStylesheet(on).transform().serialize(), "1");
  assert.throws(() => restoreStylesheet(on, { dynamicEvaluation: false }).transform(), { code: "XTDE3175" });
  assert.throws(() => restoreStylesheet(off, { dynamicEvaluation: true }).transform(), { code: "XTDE3175" });
});

Deno.test("host functions are given again, and a missing one throws wherever it is reached", () => {
  const functions = [library("urn:f").define("yes() as xs:boolean", () => true)];
  const xsl = `<xsl:variable name="v" select="f:yes()"/><xsl:template match="a[$v]">yes</xsl:template>
    <xsl:template match="b" use-when="function-available('f:yes')">decided</xsl:template>`;
  const bytes = sheet(xsl, { functions }).snapshot();
  assert.equal(restoreStylesheet(bytes, { functions }).transform(parseXml("<a/>")).serialize(), "yes");
  const lacking = restoreStylesheet(bytes);
  assert.equal(lacking.transform(parseXml("<b/>")).serialize(), "decided");
  for (let i = 0; i < 2; i++) assert.throws(() => lacking.transform(parseXml("<a/>")), { code: "XPST0017" });

  for (const [context, test] of [["a[f:yes()]", "b"], ["a", "f:yes() and b"], ["a[f:own()]", "b"]]) {
    const rules = compileSchematron(
      `<schema xmlns="http://purl.oclc.org/dsdl/schematron" xmlns:xsl="http://www.w3.org/1999/XSL/Transform"
        queryBinding="xslt2"><ns prefix="f" uri="urn:f"/>
        ${context.includes("own") ? '<xsl:function name="f:own"><xsl:sequence select="f:yes()"/></xsl:function>' : ""}
        <pattern><rule context="${context}"><assert test="${test}"/></rule></pattern></schema>`,
      { functions },
    ).snapshot();
    assert.equal(restoreSchematron(rules, { functions }).check("<a/>").failures.length, 1);
    assert.throws(() => restoreSchematron(rules).check("<a/>"), { code: "XPST0017" });
  }
});

Deno.test("a static parameter that holds a function cannot be stored", () => {
  const staticParameters = { p: evaluate("[true#0]") };
  const program = sheet('<xsl:param name="p" static="yes"/>', { staticParameters });
  assert.throws(() => program.snapshot(), { ...REFUSED, message: /\$p holds a function/ });
});

Deno.test("a static variable that holds a function keeps the documents that it read", () => {
  const reading = (read) =>
    sheet(
      `<xsl:variable name="f" static="yes" select="let $n := ${read} return function() { string($n) }"/>${
        main("{$f()}")
      }`,
      { resolve: () => "<n>7</n>" },
    );
  assert.equal(restoreStylesheet(reading("doc('urn:n')").snapshot()).transform().serialize(), "7");
  assert.throws(() => reading("unparsed-text('urn:n')").snapshot(), REFUSED);
});

Deno.test("a module that is read twice keeps what its conditions gave each time", () => {
  let calls = 0;
  const functions = [library("urn:f").define("next() as xs:integer", () => ++calls)];
  const part = module(`<xsl:template match="a"><xsl:value-of _select="{f:next()}"/><xsl:next-match/></xsl:template>`);
  const bytes = sheet('<xsl:import href="part"/><xsl:import href="part"/>', { resolve: () => part, functions })
    .snapshot();
  assert.equal(restoreStylesheet(bytes).transform(parseXml("<a/>")).serialize(), "21");
});

Deno.test("long chains of functions and variables are compiled as they are reached", () => {
  const chain = Array.from({ length: 60 }, (_, i) =>
    `<xsl:variable name="v${i + 1}" select="$v${i} + 1"/>
    <xsl:function name="f:f${i + 1}" visibility="public"><xsl:sequence select="f:f${i}()"/></xsl:function>`).join("");
  const xsl = `<xsl:variable name="v0" select="0"/><xsl:function name="f:f0"><n>{$v60}</n></xsl:function>${chain}` +
    main('<r><xsl:sequence select="f:f60()"/></r>');
  assert.equal(restored(xsl).transform().serialize(), "<r><n>60</n></r>");
  assert.equal(restored(xsl).call("f:f60").string(), "60");
  assert.equal(evaluate("Q{urn:f}f60()", null, { functions: [restored(xsl).functions] }).string(), "60");
});

Deno.test("a limit that ends a run while it compiles leaves the stylesheet sound", () => {
  const text = "long enough to cost steps when it is read. ".repeat(8);
  const program = restored(`<xsl:variable name="v"><t>${text}</t></xsl:variable>
    <xsl:function name="f:f"><xsl:param name="n"/><t>${text}{$n + 1}</t></xsl:function>
    ${main("{string-length($v || f:f(1))}")}`);
  for (let steps = 0;; steps += 3) {
    try {
      assert.equal(program.transform(null, { limits: { steps } }).serialize(), `${2 * text.length + 1}`);
      return assert.ok(steps > 0);
    } catch (error) {
      assert.equal(error.code, "XPDY0130", error.message);
    }
  }
});

Deno.test("when lenient, errors wait until their code is reached, and warnings are not lost", () => {
  const xsl = `<xsl:variable name="bad" select="1 +"/><xsl:function name="f:bad">{"a" + 1}</xsl:function>
    <xsl:key name="bad" match="a" use="1 +"/><xsl:template match="1 +" mode="bad"/>
    <xsl:template match="fine"><xsl:if test="*">{$bad}{f:bad()}</xsl:if>fine</xsl:template>
    <xsl:template match="variable">{$bad}</xsl:template>
    <xsl:template match="function">{f:bad()}</xsl:template>
    <xsl:template match="key">{key('bad', 1)}</xsl:template>
    <xsl:template match="mode"><xsl:apply-templates select="." mode="bad"/></xsl:template>
    <xsl:template match="copy"><xsl:copy><xsl:variable/></xsl:copy></xsl:template>
    <xsl:template match="late"><xsl:value-of select="1" disable-output-escaping="maybe"/></xsl:template>`;
  assert.throws(() => sheet(xsl), { code: /^X[PT]S[TE]/ });
  const node = parseXml(module(xsl));
  const fromNode = compileStylesheet(node, { lenient: true });
  node.dispose();
  for (const program of [fromNode, restoreStylesheet(sheet(xsl, { lenient: true }).snapshot())]) {
    const warnings = [];
    const run = (name) => program.transform(parseXml(`<${name}/>`), { onWarning: ({ code }) => warnings.push(code) });
    assert.equal(run("fine").serialize(), "fine");
    const codes = { variable: "XPST0003", function: "XPTY0004", key: "XPST0003", mode: "XTSE0340", copy: "XTSE0010" };
    for (const [name, code] of Object.entries(codes)) assert.throws(() => run(name), { code });
    assert.deepEqual(warnings, []);
    run("late");
    assert.deepEqual(warnings, ["XTSE0020"]);
  }
});
