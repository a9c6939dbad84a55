/** Stylesheets over the schema of `orders.ts`. */
import { compileStylesheet } from "../../core/xslt/mod.ts";
import { order, schema } from "./orders.ts";

export const IMPORT_SCHEMA = '<xsl:import-schema namespace="urn:o"/>';

export function moduleOf(content, attributes = "", root = "stylesheet") {
  return `<xsl:${root} version="3.0" expand-text="yes" xmlns:xsl="http://www.w3.org/1999/XSL/Transform" xmlns:o="urn:o"
    xmlns:xs="http://www.w3.org/2001/XMLSchema" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" xmlns:f="urn:f"
    xpath-default-namespace="urn:o" exclude-result-prefixes="#all" ${attributes}>${content}</xsl:${root}>`;
}

export const main = (body) => `<xsl:template match="/">${body}</xsl:template>`;

export function sheetOf(declarations, attributes = "", options = {}) {
  return compileStylesheet(moduleOf(declarations + IMPORT_SCHEMA, attributes), { schemas: [schema], ...options });
}

/** The text that a template for the root makes of the order. */
export function textOf(body, declarations = "", attributes = "") {
  return sheetOf(main(body) + declarations, attributes).transform(order).string();
}

/** The value of an expression about `$v`, which is what some instructions give. */
export function about(instructions, expression, attributes = "") {
  return textOf(`<xsl:variable name="v" as="item()*">${instructions}</xsl:variable>{${expression}}`, "", attributes);
}
