import assert from "node:assert/strict";
import { readdirSync, readFileSync } from "node:fs";
import { dirname, join, relative } from "node:path";
import { fileURLToPath } from "node:url";

const ROOT = fileURLToPath(new URL("../..", import.meta.url));
const LAYERS = ["base", "values", "tree", "xml", "serialize", "expr", "syntax", "functions", "compile", "run", "api"];
const FRONT_ENDS = ["xslt", "rules", "compat", "cli"];
const ORDER = [...LAYERS, ...FRONT_ENDS];

const sources = readdirSync(join(ROOT, "core"), { recursive: true })
  .filter((name) => name.endsWith(".ts")).map((name) => join("core", name));

/** The specifiers that a file imports, types and dynamic imports too. Examples in comments do not count. */
function importsOf(file) {
  const code = readFileSync(join(ROOT, file), "utf8").replace(/^\s*(\/\*\*|\*|\/\/).*$/gm, "");
  return [...code.matchAll(/(?:^(?:import|export|\}) (?:[^"\n]* )?from |^import |\bimport\()"([^"]+)"/gm)].map((
    match,
  ) => match[1]);
}

const resolved = (file, specifier) => relative(ROOT, join(ROOT, dirname(file), specifier));
const folderOf = (file) => file.startsWith("core/") ? file.split("/")[1] : undefined;

Deno.test("a folder imports only from itself and the folders before it", () => {
  let imports = 0;
  for (const file of sources) {
    assert.ok(ORDER.includes(folderOf(file)), `${file} is in no known folder`);
    for (const specifier of importsOf(file).filter((each) => each.startsWith("."))) {
      const target = resolved(file, specifier);
      imports++;
      if (target.startsWith("wasm/") || (target === "mod.ts" && FRONT_ENDS.includes(folderOf(file)))) continue;
      if (target === "deno.json" && folderOf(file) === "cli") continue;
      const rank = ORDER.indexOf(folderOf(target));
      assert.ok(rank >= 0 && rank <= ORDER.indexOf(folderOf(file)), `${file} imports ${target}`);
    }
  }
  assert.ok(imports > sources.length);
});

Deno.test("the library imports by relative path, and only the command line uses node: modules", () => {
  for (const file of [...sources, "mod.ts"]) {
    for (const specifier of importsOf(file)) {
      assert.ok(
        specifier.startsWith(".") || (folderOf(file) === "cli" && specifier.startsWith("node:")),
        `${file} imports ${specifier}`,
      );
    }
  }
});

Deno.test("mod.ts imports no front end", () => {
  const folders = importsOf("mod.ts").map((specifier) => folderOf(resolved("mod.ts", specifier)));
  assert.ok(folders.includes("api"));
  assert.deepEqual(folders.filter((folder) => !LAYERS.includes(folder)), []);
});
