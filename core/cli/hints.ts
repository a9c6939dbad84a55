/**
 * The library's hints name JavaScript's options and functions. These are their words for the command line.
 * @module
 */

const VARIABLE_HINT = "Give it a value with --var NAME=VALUE, or --string NAME=VALUE.";

/** Each is matched against the lines that follow a message's first, and the first that matches applies. */
const HINTS: readonly (readonly [library: RegExp, commandLine: string])[] = [
  [
    /^External entities and DTDs .*/,
    "A document's DTD and entities are read with --load-dtd, from local files, which --catalog can map.",
  ],
  [/, or have "resolve" give .*/, "."],
  [/^[A-Z][a-z].*[`"]resolve[`"].*/, "Put the file there, or map the URI to another with --catalog."],
  [/^Supply it through `resolveModule`.*/, 'Name its file in the import, as in: at "module.xqm".'],
  [/^Supply it through `packages`.*/, "Supply it with --package."],
  [/^(Give evaluate\(\) its value|Pass it) in `variables`.*/, VARIABLE_HINT],
  [/an `initialTemplate`/, "a template with --template"],
  [/parseHtml\(\) of @xylem\/xpath\/html/, "--input html"],
  [/the option recover/, "--recover"],
  [/The option "lenient"/, "--lenient"],
  [/(?<=name its real encoding in the XML declaration)/, " or with --encoding"],
  [/^Read it with parse-json\(\) or JSON\.parse\./, "Read it with --input json."],
  [/^Read a large document a part at a time .*/, "Read a large document a part at a time with --records."],
  [/with parseXml\(\) or parse-xml\(\)/, "with parse-xml()"],
  [/^Write transform\(parseXml\(xml\)\)\./, "Parse it in a template rule, with parse-xml()."],
  [/^Use compileModule\(\)\./, "Import it into a query, and run that."],
  [/^Use evaluate\(\)\./, "Leave out what updates nothing."],
  [/^restore\w*\(\) takes .*/, "Make it again with xylem compile."],
  [/Bind it among the namespaces/, "Bind it with --ns PREFIX=URI"],
  [/the option namespaces: \{.*?\}/, "--ns PREFIX=URI"],
  [/, as with DecompressionStream\("gzip"\)/, ""],
];

/** The lines of an excerpt, which hold the user's text, are indented, and stay as they are. */
export function withFlags(message: string): string {
  return message.replace(/(?<=\n)\S.*/g, (line) => {
    const hint = HINTS.find(([library]) => library.test(line));
    return hint === undefined ? line : line.replace(...hint);
  });
}

/** What a file is taken for, by its name, when it stands where the expression belongs. */
const MEANT: readonly (readonly [name: RegExp, what: string, command: string])[] = [
  [/\.(xq[lmy]?|xquery)$/i, "a query", "query"],
  [/\.xslt?$/i, "a stylesheet", "transform"],
  [/\.(sch|xsd)$/i, "a schema", "check"],
  [/\.(xml|json|jsonl|ndjson|x?html?|svg|plist)(\.gz)?$/i, "an input", "EXPRESSION"],
];

/** A file's name is also a path of XPath, which would silently match nothing. */
export function hintForFileName(operands: readonly string[]): string | undefined {
  const [, what, command] = MEANT.find(([name]) => name.test(operands[0])) ?? [];
  const files = command === "EXPRESSION" ? operands.slice(0, 1) : operands;
  return what &&
    `${operands[0]} names ${what}, where an expression belongs. Write: xylem ${command} ${files.join(" ")}`;
}
