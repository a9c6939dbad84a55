/**
 * Short ways to write and run stylesheets in tests.
 * @module
 */
import { compileStylesheet } from "../../core/xslt/mod.ts";
import { parseXml } from "../../mod.ts";

/** A module around some declarations, which begin on its first line. */
export function module(declarations, attributes = 'version="3.0" expand-text="yes"') {
  return `<xsl:stylesheet ${attributes} xmlns:xsl="http://www.w3.org/1999/XSL/Transform" ` +
    `xmlns:xs="http://www.w3.org/2001/XMLSchema" xmlns:f="urn:f" xmlns:err="http://www.w3.org/2005/xqt-errors" ` +
    `exclude-result-prefixes="#all">${declarations}</xsl:stylesheet>`;
}

export function sheet(declarations, options?) {
  return compileStylesheet(module(declarations), options);
}

export function main(body) {
  return `<xsl:template name="xsl:initial-template">${body}</xsl:template>`;
}

/** The serialized result, for a source given as XML or for none. */
export function run(declarations, xml?, options?) {
  return sheet(declarations).transform(xml && parseXml(xml), options).serialize();
}

export function streamed(stylesheet, source?, options?) {
  return new Response(stylesheet.stream(source, options)).text();
}
