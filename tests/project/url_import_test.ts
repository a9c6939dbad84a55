import assert from "node:assert/strict";
import { readdirSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { stop } from "esbuild";
import { bundleForUrls } from "../../tools/bundle.js";
import { LIBRARIES, startJob } from "../packages/entry_points.ts";
import { EXPECTED } from "../packages/job.js";
import { WITH_ESBUILD } from "../support/bundling.ts";
import { withSite } from "../support/site.ts";

const ROOT = fileURLToPath(new URL("../..", import.meta.url));
const PRINT = "console.log(JSON.stringify(await start()));";

Deno.test("the entry points work when imported over HTTP from an empty folder, with no other permission", () =>
  withSite(ROOT, async ({ origin, deno }) => {
    const start = startJob(({ file }) => `${origin}/${file}`, `${origin}/tests/packages/job.js`);
    assert.deepEqual(JSON.parse(await deno("run", start + PRINT)), EXPECTED);
  }));

Deno.test("the bundles work when imported over HTTP, each in two requests", WITH_ESBUILD, async () => {
  const dist = await Deno.makeTempDir();
  try {
    await bundleForUrls(dist);
    await stop();
    const scripts = readdirSync(dist, { recursive: true }).filter((name) => name.endsWith(".js"));
    const texts = scripts.map((name) => Deno.readTextFileSync(`${dist}/${name}`));
    // One other character makes V8 hold a whole file at two bytes each. esbuild escapes all but those of a RegExp.
    assert.deepEqual(texts.flatMap((text) => text.match(/.{0,20}\P{ASCII}/gu) ?? []), [], "write these with \\u");
    assert.ok(texts.join("").match(/^const [\w$]+=\(function\(/gm).length > 100, "common functions compile eagerly");
    for (const { name, file } of LIBRARIES) {
      await withSite(dist, async ({ origin, requests, deno }) => {
        const names = await deno(
          "run",
          `import * as all from "${origin}/${name}.js"; console.log(Object.keys(all).join());`,
        );
        assert.equal(names.trim(), Object.keys(await import(`../../${file}`)).join());
        assert.equal(requests.length, 2, requests.join());
      });
    }
    await withSite(dist, async ({ origin, requests, deno }) => {
      const start = startJob(({ name }) => `${origin}/${name}.js`, import.meta.resolve("../packages/job.js"));
      assert.deepEqual(JSON.parse(await deno("run", start + PRINT)), EXPECTED);
      assert.equal(requests.length, LIBRARIES.length + 1, "they share one core");
    });
  } finally {
    await Deno.remove(dist, { recursive: true });
  }
});
