/**
 * XSLT 3.0, as a basic processor with dynamic evaluation, serialization and backwards compatibility.
 *
 * ```ts
 * import { parseXml } from "@xylem/xpath";
 * import { compileStylesheet } from "@xylem/xpath/xslt";
 *
 * const sheet = compileStylesheet(`<xsl:stylesheet version="3.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform">
 *   <xsl:mode on-no-match="shallow-copy"/>
 *   <xsl:template match="@price"/>
 * </xsl:stylesheet>`);
 * console.assert(sheet.transform(parseXml("<item price='12'>Fern</item>")).serialize() === "<item>Fern</item>");
 * ```
 * @module
 */
export type { PackageResolver, PackageSource } from "./packages/option.ts";
export {
  compileStylesheet,
  compileStylesheetAsync,
  restoreStylesheet,
  transformLibrary,
  transformLibraryWith,
} from "./compiling.ts";
export type { RestoreStylesheetOptions, StylesheetOptions, TransformOptions } from "./options.ts";
export type { ResultDocument, TransformResult } from "./output_listener.ts";
export { Stylesheet } from "./stylesheet.ts";
