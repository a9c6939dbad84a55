import manifest from "../../deno.json" with { type: "json" };
import { type Option, OPTIONS } from "./arguments.ts";

export const VERSION: string = manifest.version;

function optionLine([name, { short, value, help }]: [string, Option]): string {
  return `  ${short === undefined ? "   " : `-${short},`} ${`--${name} ${value ?? ""}`.padEnd(24)} ${help}`;
}

export const HELP: string = `Query XML, HTML and JSON with XPath 3.1 and XQuery 3.1.

Usage:
  xylem EXPRESSION [FILE…]          print the result, one item a line
  xylem query QUERY.xq [FILE…]      run the XQuery in a file
  xylem check RULES… [FILE…]        check against an XML Schema, Schematron, or both
  xylem transform SHEET.xsl [FILE…] run an XSLT stylesheet
  xylem transform FILE              run the stylesheet that a document names
  xylem compile FILE -o OUT         store a stylesheet, a schema or rules as one file
  xylem explain EXPRESSION [FILE]   show how an expression would run
  xylem repl [FILE]                 try expressions, with history and completion

With no FILE, or with -, standard input is read. Input may be gzipped.
The prefixes of a document's root element can be used without --ns.

Options:
${Object.entries<Option>(OPTIONS).map(optionLine).join("\n")}

Examples:
  xylem '//book[price > 20]/title' library.xml
  xylem --text --var min=20 '//book[price > $min]/title' library.xml
  xylem --json '//book ! map { "id": @id, "year": number(@year) }' library.xml
  xylem --default-ns '/project/version/text()' pom.xml
  xylem '//a/@href' page.html
  xylem -H 'count(//error)' logs/*.xml.gz
  xylem --records /feed/entry '*:title/text()' huge.xml.gz
  xylem '?dependencies => map:keys()' package.json
  xylem -qd --in-place 'replace value of node /project/version with "2.0"' pom.xml
  xylem check invoice.xsd rules.sch invoices/*.xml
  xylem transform --xinclude --stringparam lang de -o site/ chunk.xsl book.xml

Exit status: 0 fine, 1 a check failed, 2 an error.
`;
