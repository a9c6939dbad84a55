/**
 * The sources of `tests/fixtures/version_1.stylesheet` and `version_1.rules`, which use every field of the format, with
 * what the two must do.
 * @module
 */
import assert from "node:assert/strict";
import { compileSchematron } from "../../core/rules/mod.ts";
import { compileStylesheet } from "../../core/xslt/mod.ts";
import { parseXml } from "../../mod.ts";
import { module } from "./stylesheets.ts";

const BASE = "https://example.com/";
const XSL = 'xmlns:xsl="http://www.w3.org/1999/XSL/Transform"';
const SCH = 'xmlns="http://purl.oclc.org/dsdl/schematron"';

const FILES = {
  "lib/base.xsl": module(`
    <f:colour>green</f:colour>
    <xsl:template match="item">{.}:{document('')/*/f:colour}:{static-base-uri()}</xsl:template>
    <xsl:template match="broken">{1 idiv count(*)}</xsl:template>`),
  "output.xml": `<serialization-parameters xmlns="http://www.w3.org/2010/xslt-xquery-serialization">
    <method value="text"/></serialization-parameters>`,
  "rates.xml": '<rates><rate of="EUR">2</rate></rates>',
  "lines.sch": `<pattern ${SCH} abstract="true" id="positive">
    <rule context="$what"><assert id="positive" test="f:rated(@n) > 0"><name/> has <value-of select="@n"/>.</assert></rule>
  </pattern>`,
  "rated.xsl": module(`<xsl:variable name="rate" static="yes" select="number(doc('rates.xml')//rate)"/>
    <xsl:function name="f:rated" use-when="$rate = 2"><xsl:param name="n"/>
      <xsl:sequence select="$n * $rate"/></xsl:function>`),
};
const resolve = (uri) => FILES[uri.slice(BASE.length)];

const greeter = (version) =>
  `<xsl:package name="urn:greeter" package-version="${version}" version="3.0" ${XSL}>
    <xsl:template name="greet" visibility="public">hello ${version}</xsl:template></xsl:package>`;

export function exampleStylesheet() {
  const xsl = module(`
    <xsl:import href="lib/base.xsl"/>
    <xsl:use-package name="urn:greeter" package-version="1.*"/>
    <xsl:output parameter-document="output.xml"/>
    <xsl:param name="edition" static="yes" required="yes"/>
    <xsl:param name="unit" select="'kg'"/>
    <xsl:variable name="all" static="yes" select="
      map { xs:QName('f:k'): [doc('rates.xml')//@of, 1.50, xs:date('2020-02-29'), true()] }"/>
    <xsl:variable name="twice" static="yes" select="function($n) { 2 * $n }"/>
    <xsl:template match="/" use-when="$edition != 'pro'">plain</xsl:template>
    <xsl:template match="/" use-when="$edition = 'pro'">
      <xsl:assert test="false()"/>
      <xsl:call-template name="greet"/>
      <xsl:text>|{$all?*?*}|{$all?*?1/..}|{$twice(4)} {$unit}|</xsl:text>
      <xsl:apply-templates _select="{'*/' || '*'}"/>
    </xsl:template>`);
  return compileStylesheet(xsl, {
    baseUri: `${BASE}main.xsl`,
    resolve,
    packages: [greeter("1.2"), greeter("2")],
    staticParameters: { edition: "pro" },
    assertions: false,
  });
}

export function checkStylesheet(sheet) {
  assert.equal(
    sheet.transform(parseXml("<a><item>fern</item></a>"), { variables: { unit: "g" } }).serialize(),
    `hello 1.2|EUR 1.5 2020-02-29 true|2|8 g|fern:green:${BASE}lib/base.xsl`,
  );
  assert.deepEqual(Object.keys(sheet.parameterTypes), ["unit"]);
  assert.throws(() => sheet.transform(parseXml("<a><broken/></a>")), {
    code: "FOAR0001",
    uri: `${BASE}lib/base.xsl`,
    line: 4,
  });
}

export function exampleRules() {
  const sch = `<schema ${SCH} ${XSL} queryBinding="xslt3">
    <ns prefix="f" uri="urn:f"/>
    <xsl:include href="rated.xsl"/>
    <let name="most" value="2"/>
    <phase id="quick"><active pattern="lines"/><active pattern="size"/></phase>
    <include href="lines.sch"/>
    <pattern id="lines" is-a="positive"><param name="what" value="line"/></pattern>
    <pattern id="size"><rule context="order">
      <report id="long" test="count(line) > $most" diagnostics="count">Too long.</report></rule></pattern>
    <pattern id="never"><rule context="*"><assert test="false()"/></rule></pattern>
    <diagnostics><diagnostic id="count">It has <value-of select="count(line)"/>.</diagnostic></diagnostics>
  </schema>`;
  return compileSchematron(sch, { baseUri: `${BASE}main.sch`, resolve, phase: "quick" });
}

export function checkRules(rules) {
  const order = '<order><line n="1"/><line n="-3"/></order>';
  const failures = (options?) => rules.check(order, options).failures.map(({ id, message }) => `${id}: ${message}`);
  assert.deepEqual(failures(), ["positive: line has -3."]);
  assert.deepEqual(failures({ variables: { most: 1 } }), ["long: Too long.", "positive: line has -3."]);
  assert.match(rules.check(order, { variables: { most: 1 } }).toSvrl(), /phase="quick".*It has 2\./s);
}
