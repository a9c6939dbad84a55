/**
 * The browser's `XSLTProcessor`, over any W3C DOM.
 *
 * ```ts
 * import assert from "node:assert/strict";
 * import { XSLTProcessor } from "@xylem/xpath/browser";
 * import { parseXmlDocument } from "slimdom";
 *
 * const processor = new XSLTProcessor();
 * processor.importStylesheet(parseXmlDocument(`<p xsl:version="1.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform">
 *   <xsl:value-of select="count(//item)"/>
 * </p>`));
 * const shop = parseXmlDocument("<shop><item/><item/></shop>");
 * assert.equal(processor.transformToFragment(shop, shop)?.textContent, "2");
 * ```
 * @module
 */
export { install, type ProcessorOptions, XSLTProcessor } from "./processor.ts";
