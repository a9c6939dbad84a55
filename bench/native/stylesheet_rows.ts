/**
 * The stylesheets that are timed beside libxslt, and their sources.
 * @module
 */
import { pathToFileURL } from "node:url";
import { SHARED } from "../support/targets.ts";

export interface StylesheetRow {
  readonly group: "XSLTMark" | "DocBook";
  readonly name: string;
  readonly sheet: URL;
  /** A file, or the XML itself where XSLTMark's own input is too small to time. */
  readonly source: URL | string;
}

export const LIBXSLT_SUITE = new URL("suites/libxslt/", SHARED);
export const DOCBOOK_XSL = pathToFileURL(
  `${Deno.env.get("DOCBOOK_XSL") ?? "/usr/share/xml/docbook/stylesheet/docbook-xsl"}/`,
);

function xsltMark(name: string, source: string): StylesheetRow {
  const file = (name: string): URL => new URL(`XSLTMark/${name}`, LIBXSLT_SUITE);
  return { group: "XSLTMark", name, sheet: file(`${name}.xsl`), source: source[0] === "<" ? source : file(source) };
}

function docBook(format: string, document: string): StylesheetRow {
  return {
    group: "DocBook",
    name: `${format} ${document}`,
    sheet: new URL(`${format}/docbook.xsl`, DOCBOOK_XSL),
    source: new URL(`docbook/test/${document}.xml`, LIBXSLT_SUITE),
  };
}

export const STYLESHEET_ROWS: readonly StylesheetRow[] = [
  xsltMark("identity", "db10000.xml"), // copying
  xsltMark("avts", "db10000.xml"), // attribute value templates
  xsltMark("creation", "db10000.xml"), // computed elements and attributes
  xsltMark("decoy", "db1000.xml"), // many patterns; libxslt takes quadratic time here
  xsltMark("stringsort", "db10000.xml"), // sorting
  xsltMark("dbtail", "db1000.xml"), // a walk from sibling to sibling
  xsltMark("encrypt", "db10000.xml"), // translate()
  xsltMark("prettyprint", "db1000.xml"), // modes and parameters
  xsltMark("xslbench2", "xslbenchdream.xml"), // a play as HTML
  xsltMark("reverser", "xslbenchdream.xml"), // recursion over strings
  xsltMark("queens", "<BoardSize>7</BoardSize>"), // a search by named templates
  xsltMark("tower", "<towerheight>13</towerheight>"), // recursion with much output
  ...["html", "fo"].flatMap((format) => ["gdp-handbook", "kwrite"].map((document) => docBook(format, document))),
];
