/** Compiled stylesheets on parsed sources, with the result as bytes, beside libxslt. `bench/summary.ts` runs this. */
import { existsSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import { compileStylesheet } from "../../core/xslt/mod.ts";
import { parseXml } from "../../mod.ts";
import { isWanted, note } from "../support/targets.ts";
import { DOCBOOK_XSL, LIBXSLT_SUITE, STYLESHEET_ROWS, type StylesheetRow } from "./stylesheet_rows.ts";
import { DURATION, FEWEST_RUNS, measure, outputOf, report, withFolder } from "./timing.ts";

const LIBXSLT = fileURLToPath(new URL("./libxslt.py", import.meta.url));

function hasLxml(python: string): boolean {
  try {
    outputOf(python, ["-c", "import lxml.etree"]);
    return true;
  } catch {
    return false;
  }
}

function resolve(uri: string): Uint8Array {
  return Deno.readFileSync(new URL(uri));
}

function prepare(sheetUrl: URL, sourceUrl: URL): () => Uint8Array {
  const sheet = compileStylesheet(resolve(sheetUrl.href), { baseUri: sheetUrl.href, resolve });
  const source = parseXml(resolve(sourceUrl.href), { baseUri: sourceUrl.href, resolve });
  return () => sheet.transform(source, { resolve, onMessage() {} }).bytes();
}

function measureRow(python: string, { group, name, sheet, source }: StylesheetRow, folder: string): void {
  const [theirs, ours] = [join(folder, "theirs"), join(folder, "ours")];
  const sourceUrl = typeof source === "string" ? pathToFileURL(join(folder, "source.xml")) : source;
  if (typeof source === "string") Deno.writeTextFileSync(sourceUrl, source);
  const files = [fileURLToPath(sheet), fileURLToPath(sourceUrl), theirs];
  const times = JSON.parse(outputOf(python, [LIBXSLT, "time", ...files, `${DURATION}`, `${FEWEST_RUNS}`]).stdout);
  measure(group, name, times, () => prepare(sheet, sourceUrl), (answer) => {
    Deno.writeFileSync(ours, answer);
    outputOf(python, [LIBXSLT, "compare", theirs, ours]);
  });
}

if (!existsSync(LIBXSLT_SUITE)) {
  note("stylesheets: ../shared is absent, and this group needs the libxslt suite");
  report();
}
const python = [Deno.env.get("PYTHON") ?? "python3", "/usr/bin/python3"].find(hasLxml);
if (python === undefined) {
  note("stylesheets: left out, since libxslt also checks the answers. Run `apt install python3-lxml`, or set PYTHON");
  report();
}
const hasDocBook = existsSync(DOCBOOK_XSL);
if (!hasDocBook) note("stylesheets: DocBook is left out. Run `apt install docbook-xsl`, or set DOCBOOK_XSL");
for (const row of STYLESHEET_ROWS) {
  if (!isWanted(`${row.group}: ${row.name}`) || (row.group === "DocBook" && !hasDocBook)) continue;
  withFolder((folder) => measureRow(python, row, folder));
}
report();
