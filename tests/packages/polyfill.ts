/**
 * `dist/polyfill.js` beside the XSLT of Chromium itself. `deno task test:packages` runs it.
 * @module
 */
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { stop } from "esbuild";
import { bundlePolyfill } from "../../tools/bundle.js";
import { reportOfPage } from "./chromium.ts";
import { FILES } from "./polyfill_site.js";

const TYPES = { js: "text/javascript", xml: "application/xml", xsl: "text/xsl" };

function site(polyfill, foreign) {
  const page = `<!DOCTYPE html><body><script src="/polyfill.js"></script><script type="module">
    import { additions, cases } from "/polyfill_cases.js";
    const isNative = !XSLTProcessor.prototype.importStylesheetAsync;
    const report = async () => ({ isNative, cases: await cases(), additions: isNative || await additions("${foreign}") });
    fetch("/", { method: "POST", body: JSON.stringify(await report().catch((error) => ({ error: error.stack }))) });
  </script>`;
  const files = { ...FILES, "/": page, "/polyfill.js": polyfill };
  for (const name of ["polyfill_cases.js", "polyfill_site.js"]) {
    files[`/${name}`] = readFileSync(new URL(name, import.meta.url));
  }
  return ({ pathname }) =>
    Object.hasOwn(files, pathname)
      ? new Response(files[pathname], { headers: { "content-type": TYPES[pathname.split(".")[1]] ?? "text/html" } })
      : new Response(null, { status: 404 });
}

// esbuild's helper process may still be closing when the test ends.
Deno.test("the polyfill", { sanitizeOps: false, sanitizeResources: false }, async ({ step }) => {
  const file = Deno.makeTempFileSync({ suffix: ".js" });
  let foreignRequests = 0;
  const other = Deno.serve({ hostname: "127.0.0.1", port: 0, onListen() {} }, ({ url }) => {
    foreignRequests++;
    return new Response(FILES[new URL(url).pathname], { headers: { "access-control-allow-origin": "*" } });
  });
  try {
    await bundlePolyfill(file);
    await stop();
    const serve = site(readFileSync(file), `http://127.0.0.1:${other.addr.port}`);
    const native = await reportOfPage(serve, ["--enable-features=XSLT"]);
    const filled = await reportOfPage(serve, ["--disable-features=XSLT"]);
    assert.deepEqual([native.error, filled.error], [undefined, undefined]);
    assert.deepEqual([native.isNative, filled.isNative], [true, false], "the first run needs a Chromium that has XSLT");
    assert.ok(native.cases["/pages/html.xml"].order.includes("load"), "what is compared is a page that ran");
    for (const [name, expected] of Object.entries(native.cases)) {
      await step(`gives what Chromium gives: ${name}`, () => assert.deepEqual(filled.cases[name], expected));
    }
    await step("importStylesheetAsync fetches imports, and names one that is missing", () => {
      assert.deepEqual(filled.additions.awaited, native.cases.imports);
      assert.match(filled.additions.missing, /XTSE0165.*\/absent\.xsl/);
    });
    await step("document() reads the stylesheet, and files beside a module", () => {
      assert.deepEqual(filled.additions.documents, ["data", "€"]);
    });
    await step("nothing is requested from another origin", () => {
      const { foreign, foreignImport, foreignDocument } = filled.additions;
      assert.match(foreign, /not of the page's own origin/);
      assert.deepEqual([foreignImport, foreignDocument, foreignRequests], [null, "[]", 0]);
    });
  } finally {
    await other.shutdown();
    Deno.removeSync(file);
  }
});
