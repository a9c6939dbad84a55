/** From the text of a real page to a document, beside parse5 making its own tree. */
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { basename } from "node:path";
import { parse } from "parse5";
import { evaluate } from "../../mod.ts";
import { parseHtml } from "../../core/html/mod.ts";
import { realPages } from "../../tests/support/html_pages.ts";
import { isWanted, note } from "../support/targets.ts";

type Parsed = { readonly tagName?: string; readonly childNodes?: readonly Parsed[] };

function countElements({ tagName, childNodes = [] }: Parsed): number {
  return childNodes.reduce((count, child) => count + countElements(child), tagName === undefined ? 0 : 1);
}

const pages = realPages(12);
if (pages.length === 0) note("html: there are no pages. Name a folder of them with HTML_PAGES.");

for (const path of pages) {
  const text = readFileSync(path, "utf8");
  const group = `html: ${basename(path)}, ${Math.ceil(text.length / 1000)} KB`;
  if (!isWanted(group)) continue;
  const alone = (): Parsed => parse(text, { scriptingEnabled: false });
  assert.equal(evaluate("count(//*)", parseHtml(text)).number(), countElements(alone()));
  Deno.bench({ group, name: "parse5", fn: () => void alone() });
  Deno.bench({ group, name: "Xylem", baseline: true, fn: () => parseHtml(text).dispose() });
}
