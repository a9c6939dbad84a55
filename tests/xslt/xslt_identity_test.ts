/** The short cuts of identity transforms, beside the long way round. */
import assert from "node:assert/strict";
import * as fc from "fast-check";
import { evaluate, parseXml, setMemoryBudget } from "../../mod.ts";
import { DEFAULT_MEMORY_BUDGET } from "../../core/tree/kernel/memory.ts";
import { AWKWARD_DOCUMENT as DOCUMENT } from "../support/random_xml.ts";
import { sheet, streamed } from "../support/stylesheets.ts";

const EDITS = fc.subarray([
  '<xsl:template match="b"/>',
  '<xsl:template match="*:c"><xsl:apply-templates/></xsl:template>',
  '<xsl:template match="a[@id]"><n xmlns="urn:new" at="{position()}/{last()}"><xsl:apply-templates/></n></xsl:template>',
  '<xsl:template match="*:a/@n"><xsl:attribute name="m" select="position()"/></xsl:template>',
  '<xsl:template match="comment()">text</xsl:template>',
  '<xsl:template match="*:ü"><k xmlns:p="urn:k"><xsl:copy-of select="node()"/></k></xsl:template>',
]).map((edits) => edits.join(""));

const IDENTITIES = [
  ["@* | node()", '<xsl:apply-templates select="@* | node()"/>'],
  ["@* | node()", '<xsl:apply-templates select="@*"/><xsl:apply-templates/>'],
  ["*", '<xsl:copy-of select="@*"/><xsl:apply-templates/>'],
];

/** Each node with all that can be asked of it, so that two trees that serialize alike may still differ. */
const describe = (result) =>
  evaluate("(//node() | //@*) ! (path(), string(), count(../node()), sort(namespace::* ! (name() || .)))", result)
    .strings();

async function checkAgainstLongWay(xml, edits, [match, body]) {
  const [quick, slow] = ["", '<xsl:sequence select="()"/>'].map((extra) =>
    sheet(`<xsl:template match="${match}"><xsl:copy>${body}${extra}</xsl:copy></xsl:template>${edits}`)
  );
  const source = parseXml(xml);
  const [result, expected] = [quick, slow].map((each) => each.transform(source));
  const text = evaluate(".", expected).serialize();
  assert.deepEqual(describe(result), describe(expected));
  assert.equal(result.serialize(), text);
  assert.equal(await streamed(quick, source), text);
}

Deno.test("an identity transform gives what its templates would, node by node", async () => {
  await fc.assert(fc.asyncProperty(DOCUMENT, EDITS, fc.constantFrom(...IDENTITIES), checkAgainstLongWay), {
    seed: 8,
    numRuns: 300,
  });
});

Deno.test("the short cuts hold for long texts and names, and where the kernel's memory is short", async () => {
  const name = "n".repeat(70_000);
  const xml = `<r>${"<a n='1'>text<b/>more</a>".repeat(3000)}<a id="${"v".repeat(140_000)}">${
    "t".repeat(200_000)
  }</a><${name}>x</${name}></r>`;
  await checkAgainstLongWay(xml, '<xsl:template match="b"/>', IDENTITIES[0]);
  setMemoryBudget(0);
  try {
    await checkAgainstLongWay("<r><a n='1'>text<b/>more<c>c</c></a></r>", '<xsl:template match="b"/>', IDENTITIES[0]);
  } finally {
    setMemoryBudget(DEFAULT_MEMORY_BUDGET);
  }
});

Deno.test("no template runs for a subtree that is only copied", () => {
  const source = parseXml(`<r>${"<a><b>text</b></a>".repeat(1000)}</r>`);
  const identity = (extra) =>
    sheet(
      `<xsl:template match="node()"><xsl:copy><xsl:apply-templates select="node()|@*"/>${extra}</xsl:copy></xsl:template>`,
    );
  const limits = { depth: 1 };
  assert.equal(identity("").transform(source, { limits }).serialize(), String(source));
  assert.throws(() => identity("<xsl:text/>").transform(source, { limits }), { code: "XPDY0130" });
});
