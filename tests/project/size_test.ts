import assert from "node:assert/strict";
import { fileURLToPath } from "node:url";
import { gzipSync } from "node:zlib";
import { build, stop } from "esbuild";

/** The most that `mod.ts` may grow to, in KiB. */
const MOST_KIB = 200;

// esbuild's helper process may still be closing when the test ends.
Deno.test(`mod.ts with its kernel is at most ${MOST_KIB} KiB, minified and gzipped`, {
  sanitizeOps: false,
  sanitizeResources: false,
}, async () => {
  const entryPoints = [fileURLToPath(new URL("../../mod.ts", import.meta.url))];
  const { outputFiles } = await build({ entryPoints, bundle: true, minify: true, format: "esm", write: false });
  await stop();
  const [{ contents, text }] = outputFiles;
  const { evaluate } = await import(`data:text/javascript,${encodeURIComponent(text)}`);
  assert.equal(evaluate("count(parse-xml('<a><b/></a>')//*)").number(), 2, "what is measured is the whole engine");
  const size = gzipSync(contents, { level: 9 }).length;
  assert.ok(size <= MOST_KIB * 1024, `It is ${(size / 1024).toFixed(1)} KiB`);
});
