import assert from "node:assert/strict";
import { readdirSync, readFileSync } from "node:fs";
import { dirname, join, relative } from "node:path";
import { fileURLToPath } from "node:url";

const ROOT = fileURLToPath(new URL("../..", import.meta.url));
const LAYERS = ["base", "values", "tree", "xml", "serialize", "expr", "syntax", "functions", "compile", "run", "api"];
const FRONT_ENDS = ["html", "schema", "xslt", "rules", "browser", "compat", "cli"];
const ORDER = [...LAYERS, ...FRONT_ENDS];

const sources = readdirSync(join(ROOT, "core"), { recursive: true })
  .filter((name) => name.endsWith(".ts")).map((name) => join("core", name));

const read = (file) => readFileSync(join(ROOT, file), "utf8");

/** The specifiers that a file imports, types and dynamic imports too. Examples in comments do not count. */
function importsOf(file) {
  const code = read(file).replace(/^\s*(\/\*\*|\*|\/\/).*$/gm, "");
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

Deno.test("the library imports by relative path, but for parse5 in one file and the command line's node: modules", () => {
  const parse5 = `npm:parse5@${JSON.parse(read("package.json")).devDependencies.parse5}`;
  assert.equal(JSON.parse(read("deno.json")).imports.parse5, parse5, "Deno and the bundler have the same version");
  for (const file of [...sources, "mod.ts"]) {
    for (const specifier of importsOf(file)) {
      if (file === "core/html/parse5.ts" && specifier === parse5) continue;
      assert.ok(
        specifier.startsWith(".") || (folderOf(file) === "cli" && specifier.startsWith("node:")),
        `${file} imports ${specifier}`,
      );
    }
  }
});

Deno.test("the command line imports only the public entry points", () => {
  const targets = sources.filter((file) => folderOf(file) === "cli")
    .flatMap((file) => importsOf(file).filter((each) => each.startsWith(".")).map((each) => resolved(file, each)));
  const entryPoints = Object.values(JSON.parse(read("deno.json")).exports).map((path) => join(path));
  const isAllowed = (target) => folderOf(target) === "cli" || target === "deno.json" || entryPoints.includes(target);
  assert.ok(targets.includes("mod.ts"));
  assert.deepEqual(targets.filter((target) => !isAllowed(target)), []);
});

Deno.test("only core/tree knows the table's memory", () => {
  const signs = [
    /^(?:import|export) (?:type )?\{[^}]*\b(?:words|columnOf|sectionStart|sectionLength|Section)\b[^}]*\} from/m,
    /\.cell\(/,
    /\.block\.address\b/,
  ];
  for (const sign of signs) {
    const files = sources.filter((file) => sign.test(read(file)));
    assert.ok(files.length > 0, `${sign} must match in core/tree`);
    assert.deepEqual(files.filter((file) => folderOf(file) !== "tree"), []);
  }
});

/** The files that a file needs at run time: all that it imports or re-exports, unless by `import type`. */
function needsOf(file) {
  const statements = read(file).matchAll(
    /^(?:import|export) (?!type )(?:(?:\{[^}]*\}|[^"\n;{]*) from )?"(\.[^"]+\.ts)"/gm,
  );
  return [...statements].map((match) => resolved(file, match[1])).filter((target) => target !== file);
}

/** A circle in a graph that has a member for which `counts` holds, or `undefined`. */
function circleIn(graph, counts) {
  for (const start of [...graph.keys()].filter(counts)) {
    const routes = new Map([[start, [start]]]);
    for (const [file, route] of routes) {
      for (const next of graph.get(file) ?? []) {
        if (next === start) return [...route, start];
        if (!routes.has(next)) routes.set(next, [...route, next]);
      }
    }
  }
}

Deno.test("only the recursive-descent parsers import each other in a circle at run time", () => {
  const graph = new Map(sources.map((file) => [file, needsOf(file)]));
  assert.ok(circleIn(graph, (file) => folderOf(file) === "syntax"), "the search must find the parsers' circles");
  assert.equal(circleIn(graph, (file) => folderOf(file) !== "syntax")?.join(" → "), undefined);
});

Deno.test("a folder holds about 20 files at most", () => {
  for (const top of ["core", "tests", "bench", "tools", "wasm"]) {
    const files = readdirSync(join(ROOT, top), { recursive: true }).filter((name) => /\.[jt]s$/.test(name));
    for (const [folder, members] of Map.groupBy(files, dirname)) {
      assert.ok(members.length <= 22, `${join(top, folder)} holds ${members.length} files`);
    }
  }
});

Deno.test("no two files export the same name", () => {
  const homes = new Map();
  // The compatible entry point has the names of the library that it stands in for.
  for (const file of sources.filter((each) => folderOf(each) !== "compat")) {
    const declarations = /^export (?:abstract |async )?(?:function\*?|const|let|class|interface|type|enum) (\w+)/gm;
    for (const [, name] of read(file).matchAll(declarations)) {
      assert.equal(homes.get(name) ?? file, file, `${name} is defined twice`);
      homes.set(name, file);
    }
  }
  assert.ok(homes.size > sources.length);
});

Deno.test("the sources use none of the built-in functions that Node 20 lacks", () => {
  const newer = /\b(?:(?:Map|Object)\.groupBy|Promise\.(?:withResolvers|try)|Array\.fromAsync|RegExp\.escape)\(/;
  assert.deepEqual(sources.filter((file) => newer.test(read(file))), []);
});

Deno.test("mod.ts imports no front end", () => {
  const folders = importsOf("mod.ts").filter((each) => each.endsWith(".ts")).map((specifier) =>
    folderOf(resolved("mod.ts", specifier))
  );
  assert.ok(folders.includes("api"));
  assert.deepEqual(folders.filter((folder) => !LAYERS.includes(folder)), []);
});

Deno.test("the list of modules names only those that mod.ts needs anyway", () => {
  const needed = new Set(["mod.ts"]);
  for (const file of needed) for (const target of needsOf(file)) needed.add(target);
  const listed = needsOf("core/all_modules.js");
  assert.ok(listed.length > needed.size / 2);
  assert.deepEqual(listed.filter((file) => !needed.has(file)), []);
});
