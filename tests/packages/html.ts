/**
 * XPath on HTML beside Chromium's `document.evaluate`: on what `parseHtml` makes of a page's bytes, and on Chromium's own
 * DOM. `deno task test:packages` runs it. `PAGES` says how many real pages to take.
 * @module
 */
import assert from "node:assert/strict";
import { isUtf8 } from "node:buffer";
import { readFileSync } from "node:fs";
import { evaluate } from "../../mod.ts";
import { parseHtml } from "../../core/html/mod.ts";
import { ANSWERS, digest, EVERYDAY, PAGE, PREFIXES } from "../html/expressions.js";
import { bundleProgram, WITH_ESBUILD } from "../support/bundling.ts";
import { realPages } from "../support/html_pages.ts";
import { reportOfPage } from "./chromium.ts";

const OPTIONS = { namespaces: PREFIXES, xpath1: true };

/** Loads each page into a frame in which no script runs, and asks both engines. */
const driver = (count) =>
  `<!DOCTYPE html><body><script type="module">
  import { evaluate } from "/xylem.js";
  import { ANSWERS, digest, EVERYDAY, PREFIXES } from "/expressions.js";
  function native(path, page) {
    const resolver = (prefix) => PREFIXES[prefix];
    if (page.evaluate(path, page, resolver).resultType <= XPathResult.BOOLEAN_TYPE) {
      return [page.evaluate(path, page, resolver, XPathResult.STRING_TYPE).stringValue];
    }
    const nodes = page.evaluate(path, page, resolver, XPathResult.ORDERED_NODE_SNAPSHOT_TYPE);
    return Array.from({ length: nodes.snapshotLength }, (_, i) => nodes.snapshotItem(i).textContent);
  }
  async function report() {
    const frame = document.createElement("iframe");
    frame.sandbox = "allow-same-origin";
    frame.hidden = true;
    document.body.append(frame);
    const found = { pages: [] };
    for (let i = 0; i < ${count}; i++) {
      await new Promise((onload) => Object.assign(frame, { onload, src: "/pages/" + i }));
      const page = frame.contentDocument;
      found.answers ??= Object.fromEntries(Object.keys(ANSWERS).map((path) => [path, native(path, page)]));
      found.pages.push({
        chromium: EVERYDAY.map((path) => digest(native(path, page))),
        onDom: EVERYDAY.map((path) => digest(evaluate(path, page, ${JSON.stringify(OPTIONS)}).strings())),
      });
    }
    return found;
  }
  fetch("/", { method: "POST", body: JSON.stringify(await report().catch((error) => error.stack)) });
</script>`;

/** Chromium takes a page that names no encoding for UTF-8 only if it is a file, so over HTTP it has to be told. */
function typeOf(page = new Uint8Array()) {
  const declares = /<meta[^>]*charset|^<\?xml[^>]*encoding/i.test(new TextDecoder().decode(page));
  return isUtf8(page) && !declares ? "text/html; charset=utf-8" : "text/html";
}

Deno.test("XPath 1.0 on HTML gives Chromium's answers", WITH_ESBUILD, async () => {
  const paths = realPages(Number(Deno.env.get("PAGES") ?? 25));
  const pages = [new TextEncoder().encode(PAGE), ...paths.map((path) => readFileSync(path))];
  const scripts = {
    "/xylem.js": (await bundleProgram(`export { evaluate } from "./mod.ts";`)).contents,
    "/expressions.js": readFileSync(new URL("../html/expressions.js", import.meta.url)),
  };
  const found = await reportOfPage(({ pathname }) => {
    if (pathname in scripts) return new Response(scripts[pathname], { headers: { "content-type": "text/javascript" } });
    if (pathname === "/") return new Response(driver(pages.length), { headers: { "content-type": "text/html" } });
    // Real pages name other sites, of which nothing may be fetched.
    const page = pages[Number(pathname.split("/")[2])];
    const headers = { "content-type": typeOf(page), "content-security-policy": "default-src 'none'" };
    return new Response(page, { headers });
  }, ["--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"]);
  assert.equal(typeof found, "object", found);
  assert.deepEqual(found.answers, ANSWERS);
  const differences = pages.flatMap((bytes, page) => {
    using document = parseHtml(bytes);
    const { chromium, onDom } = found.pages[page];
    return EVERYDAY.map((path, i) => ({
      page: paths[page - 1],
      path,
      chromium: chromium[i],
      onDom: onDom[i],
      parsed: digest(evaluate(path, document, OPTIONS).strings()),
    })).filter(({ chromium, onDom, parsed }) => onDom !== chromium || parsed !== chromium);
  });
  console.log(`${EVERYDAY.length} expressions on ${paths.length} real pages: ${differences.length} differences`);
  assert.deepEqual(differences, []);
});
