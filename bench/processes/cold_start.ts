/**
 * What a program that runs once pays, beside its peers: the wall time of fresh Deno processes. Xylem is imported by URL
 * over loopback, and Deno's caches are filled before the timing. Every answer of every run is checked.
 *
 * `deno run -A bench/processes/cold_start.ts [query] [docbook] [rules]`
 * @module
 */
import assert from "node:assert/strict";
import { copyFileSync, existsSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { stop } from "esbuild";
import { type Site, withSite } from "../../tests/support/site.ts";
import { bundleForUrls } from "../../tools/bundle.js";
import { DOCBOOK_XSL, LIBXSLT_SUITE } from "../native/stylesheet_rows.ts";
import { outputOf } from "../native/timing.ts";
import { INVOICE, RULES, SUITES } from "../support/en16931.ts";
import { beyond, printRatio, printTimes, type Program, timeInTurns, timeOnce } from "../support/fresh_processes.ts";
import { isWanted, note } from "../support/targets.ts";

const ROOT = fileURLToPath(new URL("../..", import.meta.url));
const XMARK = new URL("qt3/app/XMark/XMarkAuction.xml", SUITES);

const quoted = JSON.stringify;
const prints = (expected: string) => (output: string): void => assert.equal(output, `${expected}\n`);
const READ = "const read = (uri) => Deno.readFileSync(new URL(uri));";

let programs = 0;

function denoProgram(site: Site, name: string, source: string, check: Program["check"]): Program {
  const file = join(site.scratch, `${programs++}.js`);
  writeFileSync(file, source);
  return { name, command: [Deno.execPath(), "run", "-A", "--quiet", file], folder: site.scratch, check };
}

/** Runs the program that compiles and stores, as a build would. It gives the text that reads the bytes back. */
async function stored(site: Site, imports: string, compiled: string): Promise<string> {
  const file = quoted(join(site.scratch, `${programs++}.stored`));
  const source = `${imports} Deno.writeFileSync(${file}, ${compiled}.snapshot()); console.log("");`;
  await timeOnce(denoProgram(site, "storing", source, prints("")));
  return `Deno.readFileSync(${file})`;
}

/** Its file, so that neither engine pays for the resolution of a package. */
async function libxml2File(): Promise<string> {
  await import("libxml2-wasm");
  return import.meta.resolve("libxml2-wasm");
}

async function firstQuery(site: Site): Promise<void> {
  const xml = quoted("<shop><item price='12'>Fern</item><item price='4'>Moss</item></shop>");
  const query = quoted("string(//item[@price > 10])");
  const megabytes = new Map<string, number>();
  const answering = (name: string, source: string): Program =>
    denoProgram(site, name, `${source} console.log(Deno.memoryUsage().rss);`, (output) => {
      const [answer, bytes] = output.split("\n");
      assert.equal(answer, "Fern");
      megabytes.set(name, Math.min(megabytes.get(name) ?? Infinity, Number(bytes) / 2 ** 20));
    });
  const xylem = (url: string): string =>
    `import { evaluate, parseXml } from "${url}"; console.log(evaluate(${query}, parseXml(${xml})).string());`;
  const dist = join(site.scratch, "dist");
  await bundleForUrls(dist);
  await stop();
  const libxml2 = `import { XmlDocument } from "${await libxml2File()}";
    console.log(XmlDocument.fromString(${xml}).eval(${query}));`;
  const [nothing, sources, bundle, peer] = await withSite(dist, ({ origin }) =>
    timeInTurns(25, [
      answering("an empty process", `console.log("Fern");`),
      answering("mod.ts by URL and a first query", xylem(`${site.origin}/mod.ts`)),
      answering("the bundle by URL and a first query", xylem(`${origin}/mod.js`)),
      answering("libxml2-wasm and a first query", libxml2),
    ]));
  printTimes(nothing, [sources, bundle, peer]);
  printRatio(beyond(sources, nothing), beyond(peer, nothing));
  printRatio(beyond(bundle, nothing), beyond(peer, nothing));
  for (const { name } of [sources, bundle, peer]) {
    console.log(`${name} adds ${(megabytes.get(name)! - megabytes.get(nothing.name)!).toFixed(1)} MB`);
  }
}

/** Checks a result against xsltproc's, as the `stylesheets` group does. A text that has passed is not judged again. */
function agreesWith(expected: string, result: string): Program["check"] {
  const judge = fileURLToPath(new URL("../native/libxslt.py", import.meta.url));
  const passed = new Set<string>();
  return () => {
    const text = readFileSync(result, "latin1");
    if (!passed.has(text)) outputOf(Deno.env.get("PYTHON") ?? "/usr/bin/python3", [judge, "compare", expected, result]);
    passed.add(text);
    Deno.removeSync(result);
  };
}

async function docBook(site: Site, empty: Program): Promise<void> {
  const sheet = new URL("html/docbook.xsl", DOCBOOK_XSL);
  const source = new URL("docbook/test/gdp-handbook.xml", LIBXSLT_SUITE);
  if (![sheet, source].every(existsSync)) return note("docbook: left out. It needs docbook-xsl, and the libxslt suite");
  const [expected, result] = ["expected.html", "result.html"].map((name) => join(site.scratch, name));
  const xsltproc = ["xsltproc", "--nonet", "-o", result, fileURLToPath(sheet), fileURLToPath(source)];
  outputOf(xsltproc[0], xsltproc.slice(1));
  copyFileSync(result, expected);
  const check = agreesWith(expected, result);
  const imports = `import { parseXml } from "${site.origin}/mod.ts";
    import * as xslt from "${site.origin}/core/xslt/mod.ts"; ${READ}`;
  const compiled = `xslt.compileStylesheet(read("${sheet}"), { baseUri: "${sheet}", resolve: read })`;
  const transforming = (name: string, stylesheet: string): Program =>
    denoProgram(
      site,
      name,
      `${imports} const source = parseXml(read("${source}"), { baseUri: "${source}", resolve: read });
      Deno.writeFileSync(${
        quoted(result)
      }, ${stylesheet}.transform(source, { resolve: read, onMessage() {} }).bytes());`,
      check,
    );
  const [nothing, imported, peer, ...ours] = await timeInTurns(7, [
    empty,
    denoProgram(site, "importing XSLT", `${imports} console.log("");`, prints("")),
    { name: "xsltproc's whole run", command: xsltproc, folder: site.scratch, check },
    transforming("DocBook html from its sources", compiled),
    transforming("DocBook html restored", `xslt.restoreStylesheet(${await stored(site, imports, compiled)})`),
  ]);
  printTimes(nothing, [imported, ...ours]);
  for (const each of ours) printRatio(beyond(each, imported), peer);
}

async function invoiceRules(site: Site, empty: Program): Promise<void> {
  if (![RULES, XMARK].every(existsSync)) return note("rules: left out. It needs the en16931 and qt3 suites");
  const imports = `import * as rules from "${site.origin}/core/rules/mod.ts"; ${READ}`;
  const compiled = `rules.compileSchematron(read("${RULES}"), { baseUri: "${RULES}", resolve: read })`;
  // A valid invoice alone would pass with rules that did nothing, so each form first meets one whose total is wrong.
  const wrong = readFileSync(INVOICE, "utf8").replace(/(<cbc:PayableAmount[^>]*>)/, (tag) => `${tag}9`);
  const checking = async (name: string, schema: string): Promise<Program> => {
    const failures = (invoice: string): string =>
      `${imports} console.log(${schema}.check(${invoice}).failures.map(({ id }) => id).join());`;
    await timeOnce(denoProgram(site, name, failures(quoted(wrong)), prints("BR-CO-16")));
    return denoProgram(site, name, failures(`read("${INVOICE}")`), prints(""));
  };
  // libxml2-wasm cannot run the rules. Its parse is a yardstick, and is timed warm, in its own process.
  const parsing = `import { XmlDocument } from "${await libxml2File()}"; ${READ}
    const bytes = read("${XMARK}");
    const times = Array.from({ length: 10 }, () => {
      const start = performance.now();
      const document = XmlDocument.fromBuffer(bytes);
      const { name } = document.root;
      document.dispose();
      return name === "site" ? performance.now() - start : NaN;
    });
    console.log(Math.min(...times));`;
  const [nothing, imported, peer, ...ours] = await timeInTurns(9, [
    empty,
    denoProgram(site, "importing the rules' entry point", `${imports} console.log("");`, prints("")),
    {
      ...denoProgram(site, "libxml2-wasm's warm parse of XMark", parsing, (output) => assert.ok(Number(output) > 0)),
      timesItself: true,
    },
    await checking("EN 16931 from its sources and a first invoice", compiled),
    await checking(
      "EN 16931 restored and a first invoice",
      `rules.restoreSchematron(${await stored(site, imports, compiled)})`,
    ),
  ]);
  printTimes(nothing, [imported, ...ours]);
  for (const each of ours) printRatio(beyond(each, imported), peer);
}

await withSite(ROOT, async (site) => {
  const empty = denoProgram(site, "an empty process", `console.log("");`, prints(""));
  for (const [name, group] of Object.entries({ query: firstQuery, docbook: docBook, rules: invoiceRules })) {
    if (isWanted(name)) await group(site, empty);
  }
});
