import assert from "node:assert/strict";
import { gzipSync } from "node:zlib";
import { bundleForPackage } from "../../tools/bundle.js";
import { bundleProgram, WITH_ESBUILD } from "../support/bundling.ts";

/** The most that `mod.ts` may grow to, in KiB, and a program that only parses. */
const MOST_KIB = 210;
const MOST_KIB_TO_PARSE = 80;

function assertAtMost(kib, contents) {
  const size = gzipSync(contents, { level: 9 }).length;
  assert.ok(size <= kib * 1024, `It is ${(size / 1024).toFixed(1)} KiB`);
}

Deno.test(`mod.ts with its kernel is at most ${MOST_KIB} KiB, minified and gzipped`, WITH_ESBUILD, async () => {
  const { contents, exported: { evaluate } } = await bundleProgram(`export * from "./mod.ts";`);
  assert.equal(evaluate("count(parse-xml('<a><b/></a>')//*)").number(), 2, "what is measured is the whole engine");
  assertAtMost(MOST_KIB, contents);
});

Deno.test(`parseXml alone is at most ${MOST_KIB_TO_PARSE} KiB, and its nodes work`, WITH_ESBUILD, async () => {
  const { contents, exported: { parseXml } } = await bundleProgram(`export { parseXml } from "./mod.ts";`);
  const [shop] = parseXml(`<!DOCTYPE shop [<!ENTITY f "Fern">]><shop><item price="12">&f;</item></shop>`).children;
  assert.equal(shop.children[0].getAttribute("price"), "12");
  assert.equal(shop.toString(), `<shop><item price="12">Fern</item></shop>`);
  assert.equal(parseXml("<a><b/>c</a>", { keepFor: [] }).toString(), "<a/>");
  assert.throws(() => parseXml("<a>"), { code: "FODC0006" });
  assertAtMost(MOST_KIB_TO_PARSE, contents);
});

Deno.test(`so is parseXml from the npm package`, WITH_ESBUILD, async () => {
  const project = await Deno.makeTempDir();
  try {
    const installed = `${project}/node_modules/@xylem/xpath`;
    await bundleForPackage(`${installed}/dist/package`);
    await Deno.copyFile(new URL("../../package.json", import.meta.url), `${installed}/package.json`);
    const { contents, exported } = await bundleProgram(`export { parseXml } from "@xylem/xpath";`, project);
    assert.equal(exported.parseXml("<a>b</a>").stringValue, "b");
    assertAtMost(MOST_KIB_TO_PARSE, contents);
  } finally {
    await Deno.remove(project, { recursive: true });
  }
});

Deno.test("xpointer() works in a bundle with the evaluator, and says so in one without", WITH_ESBUILD, async () => {
  const include = (parseXml, pointer) =>
    parseXml(`<a><include xmlns="http://www.w3.org/2001/XInclude" href="b.xml" xpointer="${pointer}"/></a>`, {
      xinclude: true,
      resolve: () => "<b><c/></b>",
    }).toString();
  const { exported: alone } = await bundleProgram(`export { parseXml } from "./mod.ts";`);
  assert.equal(include(alone.parseXml, "element(/1/1)"), "<a><c/></a>");
  assert.throws(() => include(alone.parseXml, "xpointer(//c)"), /needs XPath, which this bundle has left out/);
  const { exported: both } = await bundleProgram(`export { compile, parseXml } from "./mod.ts";`);
  assert.equal(include(both.parseXml, "xpointer(//c)"), "<a><c/></a>");
});

Deno.test("an entry point that is imported and not used adds nothing", WITH_ESBUILD, async () => {
  const { contents } = await bundleProgram(`
    import { evaluate } from "./mod.ts";
    import { compileStylesheet } from "./core/xslt/mod.ts";
    import { compileSchematron } from "./core/rules/mod.ts";`);
  assert.equal(contents.length, 0);
});
