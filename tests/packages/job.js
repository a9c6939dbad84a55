import { recursionFaults } from "./recursion.js";

const SCHEMA = `<schema xmlns="http://www.w3.org/2001/XMLSchema"><element name="range"><complexType>
  <attribute name="min" type="int"/><attribute name="max" type="int"/><assert test="@min le @max"/>
</complexType></element></schema>`;
const SHEET = `<p xmlns:xsl="http://www.w3.org/1999/XSL/Transform" xsl:version="3.0">
  <xsl:value-of select="//item" separator=", "/>
</p>`;

// The main job, as every platform must do it. It is given the entry points by name, and returns what it found.
export async function job({ mod, fontoxpath, html, rules, schema, xslt }) {
  const { compile, evaluate, library, parseXml, restore, snapshot, XylemError } = mod;
  const shop = parseXml("<shop><item price='12'>Fern</item><item price='4'>Moss</item></shop>");
  const functions = [library("urn:shop").define("double($n as xs:double) as xs:double", (n) => 2 * n)];
  const report = compile("<total>{Q{urn:shop}double(sum(//@price))}</total>", { language: "xquery", functions });
  const failure = (work) => {
    try {
      work();
    } catch (error) {
      return error instanceof XylemError && error.code;
    }
  };
  return {
    path: evaluate("//item[@price > $min]", shop, { variables: { min: 10 } }).strings(),
    stream: await new Response(report.stream(shop)).text(),
    regex: evaluate("replace('née', '\\p{IsLatin-1Supplement}', 'e')").string(),
    restored: evaluate("count(//item)", restore(snapshot(shop))).number(),
    broken: rules.compileAssertions(SCHEMA).check(parseXml("<range min='2' max='1'/>")).failures.map(({ test }) =>
      test
    ),
    invalid: schema.compileSchema(SCHEMA.replace(/<assert.*?>/, "")).check("<range min='x' mx='1'/>").failures
      .map(({ id }) => id),
    styled: xslt.compileStylesheet(SHEET).transform(shop).serialize(),
    // The byte 0x80 is the euro sign in windows-1252.
    page: evaluate("//li", html.parseHtml(Uint8Array.from("<li>4\x80<li>&hearts;", (c) => c.charCodeAt(0)))).strings(),
    embedded: evaluate("parse-html('<P>a')//p", null, { functions: [html.htmlLibrary] }).strings(),
    recursion: await recursionFaults({ mod, xslt }),
    malformed: failure(() => parseXml("<a>")),
    // This is only an instance of the class if the two entry points share one core.
    shared: failure(() => fontoxpath.evaluateXPathToNumber("1 +")),
  };
}

export const EXPECTED = {
  path: ["Fern"],
  stream: "<total>32</total>",
  regex: "nee",
  restored: 2,
  broken: ["@min le @max"],
  invalid: ["cvc-datatype-valid", "cvc-complex-type"],
  styled: "<p>Fern, Moss</p>",
  page: ["4€", "♥"],
  embedded: ["a"],
  recursion: [],
  malformed: "FODC0006",
  shared: "XPST0003",
};
