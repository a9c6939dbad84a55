/** What waiting costs: a transformation beside its synchronous run, and ten times as many waits beside the few. */
import assert from "node:assert/strict";
import { compileStylesheet } from "../../core/xslt/mod.ts";
import { compile, library, parseXml } from "../../mod.ts";

const items = Array.from({ length: 20_000 }, (_, i) => `<item n="${i}"${i % 100 ? "" : ` href="d${i}"`}>text</item>`);
const source = parseXml(`<list>${items.join("")}</list>`);
const sheet = compileStylesheet(`<xsl:stylesheet version="3.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform">
  <xsl:template match="list"><ul><xsl:apply-templates/></ul></xsl:template>
  <xsl:template match="item">
    <li id="{@n}"><xsl:value-of select="."/><xsl:if test="@href"><xsl:copy-of select="doc(@href)"/></xsl:if></li>
  </xsl:template>
</xsl:stylesheet>`);

const page = (uri: string): string => `<page>${uri}</page>`;
const synchronous = (): string => sheet.transform(source, { resolve: page }).serialize();
const waiting = async (): Promise<string> =>
  (await sheet.transformAsync(source, { resolve: (uri) => Promise.resolve(page(uri)) })).serialize();

assert.equal(synchronous().match(/<page>/g)?.length, 200);
assert.equal(await waiting(), synchronous());
const group = "waiting: 20,000 elements and 200 documents";
Deno.bench("synchronous", { group, baseline: true }, () => void synchronous());
Deno.bench("waiting", { group }, async () => void await waiting());

const functions = [library("urn:host").define("next($n as xs:integer) as xs:integer", (n) => Promise.resolve(n + 1))];
const CHAINS = {
  "a fold": "fold-left(1 to $count, 0, function($n, $i) { Q{urn:host}next($n) })",
  "a recursion":
    "let $f := function($f, $n) { if ($n = $count) then $n else $f($f, Q{urn:host}next($n)) } return $f($f, 0)",
};
for (const [name, text] of Object.entries(CHAINS)) {
  const chain = compile(text, { functions, variableTypes: { count: "xs:integer" } });
  for (const count of [1000, 10_000]) {
    const run = async (): Promise<void> =>
      assert.equal((await chain.evaluateAsync(null, { variables: { count } })).number(), count);
    Deno.bench(`${count} calls`, { group: `waiting: dependent calls in ${name}`, baseline: count === 1000 }, run);
  }
}
