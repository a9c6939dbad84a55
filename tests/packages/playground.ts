/**
 * The playground in Chromium. `deno task test:packages` runs it.
 * @module
 */
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { buildSite, serveFile } from "../../tools/playground/site.ts";
import { WITH_ESBUILD } from "../support/bundling.ts";
import { reportOfPage } from "./chromium.ts";

const PAGE = `<!DOCTYPE html><body><script type="module">
  import { visit } from "/playground_user.js";
  fetch("/", { method: "POST", body: JSON.stringify(await visit().catch((error) => error.stack)) });
</script>`;

Deno.test("the playground", WITH_ESBUILD, async ({ step }) => {
  const site = await buildSite();
  const user = readFileSync(new URL("playground_user.js", import.meta.url), "utf8");
  const files = new Map([...site, ["user.html", PAGE], ["playground_user.js", user]]);
  const requested = new Set();
  const seen = await reportOfPage(({ pathname }) => {
    requested.add(pathname);
    return serveFile(files, pathname === "/" ? "/user.html" : pathname);
  });
  assert.equal(typeof seen, "object", seen);

  await step("XPath: matches are listed and marked, and lead to their place", () => {
    assert.deepEqual(
      seen.first.matches,
      ["Lady fern", "Lily of the valley", "Christmas rose"].map((name) => `<name>${name}</name>`),
    );
    assert.deepEqual(seen.xpath.entries, ["2", "<b>x</b>"]);
    assert.deepEqual(seen.xpath.matches, ['n="2"', "<b>x</b>"]);
    assert.match(seen.xpath.plan, /^type: /m);
    assert.equal(seen.revealed, 'n="2"');
    assert.deepEqual(seen.completions, ["item"]);
  });
  await step("an error is marked in the program or in the document", () => {
    assert.match(seen.badProgram.problem, /XPST0017.*Did you mean upper-case/s);
    assert.deepEqual(seen.badProgram.faults, { program: ["uper-case"], document: [] });
    assert.match(seen.badDocument.problem, /FODC0006/);
    assert.match(seen.badDocument.faults.document.join(), /oops/);
  });
  await step("XQuery runs on the user's document, and markup in a result stays text", () => {
    assert.deepEqual(seen.xquery.entries, ["<sum>3</sum>", "<img src=/leak>"]);
  });
  await step("XSLT: a page is shown in a sandboxed frame, from which nothing is fetched", () => {
    assert.match(seen.xslt.frame.srcdoc, /<h1>2 items<\/h1>/);
    assert.deepEqual({ ...seen.xslt.frame, srcdoc: "" }, { srcdoc: "", sandbox: "", isReadable: false, isShown: true });
    assert.deepEqual(seen.messages, []);
    const expected = [
      "/",
      "/playground_user.js",
      "/index.html",
      "/style.css",
      "/page.js",
      "/worker.js",
      "/favicon.ico",
    ];
    assert.deepEqual([...requested].filter((path) => !expected.includes(path)), []);
  });
  await step("a schema marks its failures, until the document is valid", () => {
    assert.match(seen.schema.status, /^\d failures?/);
    assert.ok(seen.schema.faults.document.some((text) => text.startsWith("<order")));
    assert.match(seen.validSchema.status, /^Valid/);
    assert.deepEqual(seen.validSchema.faults.document, []);
  });
  await step("Schematron marks errors and warnings, in HTML too", () => {
    assert.match(seen.schematron.status, /^3 failures/);
    assert.deepEqual(seen.schematron.faults.document, ["<html>", "<img src=lady-fern.jpg>", "<a href=/spores>"]);
  });
  await step("an element that HTML implies is listed, and not marked", () => {
    assert.deepEqual([seen.implied.entries.length, seen.implied.matches], [2, ["<h1>A</h1>"]]);
  });
  await step("an endless run gives way to the next, or ends at a limit", () => {
    assert.deepEqual(seen.afterEndless.entries, ["42"]);
    assert.match(seen.endless.problem, /"steps"|still running/);
  });
  await step("a link restores the state, and a damaged one says so", () => {
    assert.deepEqual(seen.linked, seen.beforeLink);
    assert.deepEqual(seen.linked.entries, ["é"]);
    assert.match(seen.damagedLink, /damaged/);
  });
  await step("on a narrow screen nothing overflows", () => assert.deepEqual(seen.overflows, [0, 0, 0, 0, 0]));
});
