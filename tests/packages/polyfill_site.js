// The files of a site that uses the browser's XSLT. Each page has the one line that loads the polyfill.
export const sheet = (declarations) =>
  `<xsl:stylesheet version="1.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform">${declarations}</xsl:stylesheet>`;
export const root = (body) => `<xsl:template match="/">${body}</xsl:template>`;
export const output = (method) => `<xsl:output method="${method}" indent="no"/>`;

export const ITEMS = `<item price="1200000">Fern &amp; é</item><item price="1">&lt;b>Moss&lt;/b></item>`;
const POLYFILL = '<script xmlns="http://www.w3.org/1999/xhtml" src="/polyfill.js"/>';
const page = (href, content = "") =>
  `<?xml-stylesheet type="text/xsl" href="${href}"?><shop>${POLYFILL}${ITEMS}${content}</shop>`;
const latin1 = (text) => Uint8Array.from(text, (character) => character.charCodeAt(0));

const SCRIPTS = `<script>var order = ["inline"];
    document.addEventListener("DOMContentLoaded", function () { order.push("ready"); });</script>
  <script src="deferred.js" defer="defer"/><script src="external.js"/>
  <script>order.push("after", typeof XSLTProcessor, 1 &lt; 2);
    var made = document.createElement("DIV");
    made.innerHTML = "a&lt;br>&amp;nbsp;b";
    made.insertAdjacentHTML("afterbegin", "&lt;i class=c>");
    order.push(made.tagName, made.outerHTML, made instanceof HTMLDivElement, document.title);
    document.write("&lt;p>written"); document.write(" twice&lt;/p>");</script>
  <noscript><style>body { display: none }</style></noscript>`;

export const FILES = {
  "/xsl/outer.xsl": sheet('<xsl:include href="deep/inner.xsl"/><xsl:template match="item[2]">second</xsl:template>'),
  "/xsl/deep/inner.xsl": latin1(
    `<?xml version="1.0" encoding="ISO-8859-1"?>${
      sheet(`<xsl:template match="item">ü</xsl:template>
      <xsl:template name="rate"><xsl:value-of select="document('rate.xml')"/></xsl:template>`)
    }`,
  ),
  "/xsl/own.xsl": sheet(
    `${output("xml")}<d:d xmlns:d="urn:d">data</d:d>${root(`<a><xsl:value-of select="document('')/*/*[2]"/></a>`)}`,
  ),
  "/xsl/deep/rate.xml": "\ufeff<rate>€</rate>",
  "/pages/external.js": 'order.push("external");',
  "/pages/deferred.js": 'order.push("deferred");',
  "/pages/html.xml": page("html.xsl?a=1&amp;b=2"),
  "/pages/html.xsl": sheet(
    `<xsl:import href="../xsl/outer.xsl"/>${output("html")}` +
      root(`<html lang="en"><head><title>Shop</title></head><body onload="order.push('load')">
        <table><tr><td><xsl:apply-templates select="//item"/></td><td><xsl:call-template name="rate"/></td></tr></table>
        <button onclick="order.push('click')"/>${SCRIPTS}</body></html>`),
  ),
  "/pages/xhtml.xml": page("xhtml.xsl"),
  "/pages/xhtml.xsl": sheet(
    output("xml") + root(`<html xmlns="http://www.w3.org/1999/xhtml"><body><xsl:value-of select="sum(//@price)"/>
      <script>var order = ["inline"];</script><script src="external.js"/></body></html>`),
  ),
  "/pages/text.xml": page("text.xsl"),
  "/pages/text.xsl": sheet(output("text") + root('<xsl:value-of select="/"/>')),
  "/pages/embedded.xml": `<!DOCTYPE shop [<!ATTLIST xsl:stylesheet id ID #IMPLIED>]>` +
    page("#style", sheet(output("html") + root('<p><xsl:value-of select="//item"/></p>')).replace(" ", ' id="style" ')),
};
