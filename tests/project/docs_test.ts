/** `deno test --doc` runs the TypeScript examples of the manual. These tests hold the rest of it. */
import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";
import { MAIN } from "../support/command.ts";

const ROOT = fileURLToPath(new URL("../..", import.meta.url));
const PAGES = ["README.md", ...readdirSync(join(ROOT, "docs")).map((name) => `docs/${name}`)]
  .filter((name) => name.endsWith(".md") && existsSync(join(ROOT, name)))
  .map((name) => ({ name, text: readFileSync(join(ROOT, name), "utf8") }));

Deno.test("each xylem command in a console block prints what the page shows", () => {
  const examples = PAGES.flatMap(({ text }) => [...text.matchAll(/^```console\n(.*?)^```/gms)])
    .flatMap(([, block]) => [...block.matchAll(/^\$ ((?:.*\| )?xylem .*)\n((?:(?!\$ ).*\n)*)/gm)]);
  assert.ok(examples.length > 0);
  for (const [, command, shown] of examples) {
    const script = `xylem() { "$DENO" run --no-config -R "$MAIN" "$@" 2>&1; }; ${command}`;
    const env = { ...Deno.env.toObject(), DENO: Deno.execPath(), MAIN };
    assert.equal(spawnSync("sh", ["-c", script], { cwd: ROOT, env, input: "", encoding: "utf8" }).stdout, shown);
  }
});

Deno.test("each link to a file of the repository leads to one", () => {
  const links = PAGES.flatMap(({ name, text }) =>
    [...text.replace(/^```.*?^```|`[^`\n]*`/gms, "").matchAll(/\]\(([^):#]+)(?:#[^)]*)?\)/g)]
      .map(([, target]) => join(dirname(name), target))
  );
  assert.ok(links.length > 0);
  assert.deepEqual(links.filter((file) => !existsSync(join(ROOT, file))), []);
});
