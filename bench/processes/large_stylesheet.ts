/**
 * Compiles a generated stylesheet of 1 MB and 1,000 tests, of the kind that is made from Schematron rules, once with
 * each engine. SaxonJS takes too long for `deno bench`. It fails if the two reports differ.
 *
 * `deno run -A bench/processes/large_stylesheet.ts`
 * @module
 */
import assert from "node:assert/strict";
import { canonicalXml } from "../../tests/conformance/canonical_xml.ts";
import { saxon, xylem } from "../support/engines.ts";
import { generateShop } from "../support/generated.ts";
import { compileWith } from "../support/transformers.ts";

const TESTS = 1000;
const TESTS_PER_TEMPLATE = 10;
const BYTES = 1_000_000;

function condition(i: number): string {
  const conditions = [
    `sum(line/(xs:decimal(price) * @quantity)) lt ${i * 20} or not(contains(note, 'oak ${i}'))`,
    `every $line in line satisfies (xs:integer($line/@quantity) le ${i % 12} or $line/price != ${i % 500})`,
    `exists(/shop/customers/customer[@id = current()/@customer][string-length(normalize-space(name)) gt ${i % 8}])`,
    `count(line[starts-with(product, 'elm')]) + ${i % 3} ge count(distinct-values(line/product)) idiv 2`,
    `if (line[${
      i % 5 + 1
    }]) then round(number(line[last()]/price) * 100) div 100 ne ${i} else matches(@id, '^o[0-9]+$')`,
  ];
  return conditions[i % conditions.length];
}

function stylesheet(padding: number): string {
  const test = (i: number): string =>
    `<xsl:choose><xsl:when test="${condition(i)}"/><xsl:otherwise><failed test="${condition(i)}">` +
    `<xsl:attribute name="id">R-${i}</xsl:attribute><xsl:attribute name="flag">fatal</xsl:attribute>` +
    `<xsl:attribute name="location"><xsl:apply-templates select="." mode="path"/></xsl:attribute>` +
    `<text>${"".padEnd(padding, `Order rule ${i} does not hold. `)}</text></failed></xsl:otherwise></xsl:choose>`;
  const modes = Array.from({ length: TESTS / TESTS_PER_TEMPLATE }, (_, mode) => mode);
  const template = (mode: number): string =>
    `<xsl:template match="orders/order[line]" mode="m${mode}" priority="${1000 + mode}">\n${
      Array.from({ length: TESTS_PER_TEMPLATE }, (_, i) => test(mode * TESTS_PER_TEMPLATE + i)).join("\n")
    }\n</xsl:template>\n<xsl:template match="text()" mode="m${mode}"/>`;
  return `<xsl:stylesheet version="3.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform"
  xmlns:xs="http://www.w3.org/2001/XMLSchema" exclude-result-prefixes="xs">
<xsl:template match="/"><report>${
    modes.map((mode) => `<xsl:apply-templates mode="m${mode}"/>`).join("")
  }</report></xsl:template>
<xsl:template match="*" mode="path"><xsl:value-of select="ancestor-or-self::*/name()" separator="/"/></xsl:template>
${modes.map(template).join("\n")}
</xsl:stylesheet>`;
}

const xsl = stylesheet(Math.ceil((BYTES - stylesheet(0).length) / TESTS));
const shop = new TextEncoder().encode(generateShop(10));
const [ours, theirs] = [xylem, saxon].map((engine) => {
  // SaxonJS compiles in a process of its own, whose start is not counted.
  const launch = performance.now();
  if (engine === saxon) compileWith(engine, `<a xsl:version="3.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform"/>`);
  const start = performance.now();
  const transform = compileWith(engine, xsl);
  const compiled = performance.now();
  const report = transform(engine.parse(shop));
  const [compiling, running] = [compiled - start - (start - launch), performance.now() - compiled];
  console.log(`${engine.name}: compiles in ${compiling.toFixed(0)} ms, and first runs in ${running.toFixed(0)} ms`);
  return { compiling, report: canonicalXml(report) };
});
assert.ok(ours.report.includes("failed"));
assert.equal(ours.report, theirs.report);
console.log(
  `${xsl.length} bytes, ${TESTS} tests: Xylem compiles ${(theirs.compiling / ours.compiling).toFixed(1)}x as fast`,
);
