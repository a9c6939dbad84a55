/**
 * Builds the npm package's `dist/` from the entry points in deno.json. npm runs it before it packs, and so on an install
 * from a git URL, where there is only Node.
 *
 * | folder | is for | is divided so that |
 * | --- | --- | --- |
 * | `dist/` | import by URL | each entry point is one file beside the core |
 * | `dist/package/` | import by the package's name | no code is there twice, and a bundler can drop the evaluator |
 * | `dist/workerd/` | the same in workerd | likewise, with the kernel as a file |
 * @module
 */
import { execSync } from "node:child_process";
import { chmodSync, copyFileSync, existsSync, mkdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { basename, dirname, join, relative, resolve } from "node:path";
import process from "node:process";
import { fileURLToPath } from "node:url";
import { compileCommonFunctionsEagerly } from "./eager_functions.js";
import { NpmPackages } from "./npm_packages.js";

const ROOT = fileURLToPath(new URL("..", import.meta.url));
const PUBLIC_NAMES = new Set(readFileSync(join(ROOT, "mod.ts"), "utf8").match(/\w+/g));

/** parse5 goes into the bundles, so that they load by URL in a browser, and the package installs nothing else. */
const dependencies = new NpmPackages();

/** From the name of a bundle to its source. */
function entryPoints() {
  const { exports } = JSON.parse(readFileSync(join(ROOT, "deno.json"), "utf8"));
  return Object.fromEntries(Object.entries(exports).map(([key, file]) => [key === "." ? "mod" : key.slice(2), file]));
}

/** All but the command line, which runs when it is imported. */
function libraries() {
  const { cli: _, ...others } = entryPoints();
  return others;
}

/** Short names load a tenth faster. Those of the public classes are put back, since `console.log` shows them. */
function sourceOf(file) {
  const source = readFileSync(file, "utf8");
  const named = [...source.matchAll(/^export class (\w+)/gm)].filter(([, name]) => PUBLIC_NAMES.has(name))
    .map(([, name]) => `Object.defineProperty(${name}, "name", { value: "${name}" });`);
  return source + named.join("");
}

const publicNames = {
  name: "public-names",
  setup: (plugin) => plugin.onLoad({ filter: /\.ts$/ }, ({ path }) => ({ loader: "ts", contents: sourceOf(path) })),
};

/** The entry points share chunks, so that a program has one copy of the core. */
async function bundle(outdir, entries, plugins = [], options = {}) {
  const { build } = await import("esbuild");
  return await build({
    absWorkingDir: ROOT,
    entryPoints: entries,
    outdir,
    plugins: [...plugins, dependencies.plugin, publicNames],
    bundle: true,
    splitting: true,
    chunkNames: "chunks/[name]-[hash]",
    format: "esm",
    target: "node20",
    platform: "neutral",
    external: ["node:*"],
    minify: true,
    // Node prints the whole line of an uncaught error.
    lineLimit: 160,
    logLevel: "warning",
    ...options,
  });
}

/**
 * esbuild makes a chunk of the files that the same entry points reach. So that the core is the only chunk, every entry
 * point reaches all of it, and has a copy of its own of any other file.
 */
function oneSharedCore(coreFiles) {
  return {
    name: "one-shared-core",
    setup(plugin) {
      plugin.onResolve({ filter: /^\./ }, ({ path, resolveDir, kind, pluginData }) => {
        const file = resolve(resolveDir, path);
        if (coreFiles.has(file)) return { path: file };
        const entry = kind === "entry-point" ? file : pluginData?.entry;
        return entry && { path: file, suffix: `?${relative(ROOT, entry)}`, pluginData: { entry } };
      });
      plugin.onLoad({ filter: /\.ts$/ }, ({ path, pluginData }) => {
        if (pluginData === undefined) return undefined;
        const core = path === pluginData.entry ? `import ${JSON.stringify(join(ROOT, "mod.ts"))};` : "";
        return { loader: "ts", contents: core + sourceOf(path), pluginData };
      });
    },
  };
}

/** The bundles to import by URL: two requests for the first entry point, and one for each other. */
export async function bundleForUrls(outdir) {
  const { metafile } = await bundle(outdir, ["./mod.ts"], [], { write: false, metafile: true });
  const coreFiles = new Set(Object.keys(metafile.inputs).map((file) => resolve(ROOT, file)));
  await bundle(outdir, libraries(), [oneSharedCore(coreFiles)], { ignoreAnnotations: true });
  await compileCommonFunctionsEagerly(join(outdir, "mod.js"));
  for (const [name, source] of Object.entries(libraries())) {
    const file = join(outdir, `${name}.js`);
    write(file, `// @ts-self-types="./url_types/${declarationOf(source.slice(2))}"\n${readFileSync(file, "utf8")}`);
  }
}

/** A bundler keeps or drops a chunk nearly whole. This entry point, which nothing imports, gives the parser its own. */
const PARSER = { "chunks/documents": "./core/api/documents.ts" };

export async function bundleForPackage(outdir) {
  await bundle(outdir, { ...entryPoints(), ...PARSER });
  await compileCommonFunctionsEagerly(join(outdir, "mod.js"));
}

/** workerd compiles WebAssembly only from a module of its own, unless its compatibility date is recent. */
async function bundleForWorkerd(outdir) {
  const kernelAsFile = {
    name: "kernel-as-file",
    setup(plugin) {
      // The module stays, so that the import goes into its chunk, whichever files name the module.
      plugin.onLoad({ filter: /(kernel|schema)_module\.ts$/ }, ({ path }) => ({
        contents: `export { default } from "../${basename(path, "_module.ts")}.wasm";`,
      }));
      plugin.onResolve({ filter: /\.wasm$/ }, ({ path }) => ({ path, external: true }));
    },
  };
  // Several entry points need each kernel, so its import is in a shared chunk, one folder down.
  await bundle(outdir, { ...libraries(), ...PARSER }, [kernelAsFile]);
  for (const name of ["kernel.wasm", "schema.wasm"]) copyFileSync(join(ROOT, "wasm", name), join(outdir, name));
}

/** One classic script, which a page loads with a single line. */
export async function bundlePolyfill(outfile) {
  const { build } = await import("esbuild");
  await build({
    absWorkingDir: ROOT,
    entryPoints: ["./core/browser/polyfill.ts"],
    outfile,
    plugins: [publicNames],
    bundle: true,
    format: "iife",
    target: "es2022",
    minify: true,
    lineLimit: 160,
    logLevel: "warning",
  });
}

const RELATIVE_IMPORT = /"(\.[^"\n]*)\.ts"/g;
const declarationOf = (file) => file.replace(/\.ts$/, ".d.ts");

/**
 * Writes the declarations that the entry points lead to. `deno task check` has checked the types. There are two copies,
 * because in an import TypeScript wants the name of the JavaScript, and Deno the name of the file that it is to fetch.
 */
async function declare(outdir) {
  const { default: ts } = await import("typescript");
  const pending = new Set(Object.values(libraries()).map((file) => resolve(ROOT, file)));
  const program = ts.createProgram([...pending], {
    declaration: true,
    emitDeclarationOnly: true,
    noCheck: true,
    strict: true,
    allowImportingTsExtensions: true,
    target: ts.ScriptTarget.ESNext,
    module: ts.ModuleKind.NodeNext,
    types: [],
  });
  // The set grows as it is walked.
  for (const file of pending) {
    const { diagnostics } = program.emit(program.getSourceFile(file), (_name, emitted) => {
      // The list of modules exports nothing, and has no declarations.
      const text = emitted.replace(/^import ".*\/all_modules\.js";\n/m, "");
      for (const [, path] of text.matchAll(RELATIVE_IMPORT)) pending.add(resolve(dirname(file), `${path}.ts`));
      const name = declarationOf(relative(ROOT, file));
      write(join(outdir, "types", name), text.replace(RELATIVE_IMPORT, '"$1.js"'));
      write(join(outdir, "url_types", name), text.replace(RELATIVE_IMPORT, '"$1.d.ts"'));
    });
    if (diagnostics.length > 0) {
      throw new Error(`${file}: ${ts.flattenDiagnosticMessageText(diagnostics[0].messageText)}`);
    }
  }
  for (const [name, file] of Object.entries(libraries())) {
    const source = program.getSourceFile(resolve(ROOT, file));
    const from = `from "./types/${file.slice(2).replace(/\.ts$/, ".js")}";`;
    const hasDefault = program.getTypeChecker().getSymbolAtLocation(source).exports.has("default");
    const lines = ['/// <reference lib="esnext.disposable" />', `export * ${from}`];
    write(
      join(outdir, `${name}.d.ts`),
      `${[...lines, ...hasDefault ? [`export { default } ${from}`] : []].join("\n")}\n`,
    );
  }
}

function write(file, text) {
  mkdirSync(dirname(file), { recursive: true });
  writeFileSync(file, text);
}

/** npm does not install them for `npm pack` in a fresh clone, nor for a global install from a git URL. */
function installTools() {
  if (["esbuild", "parse5", "typescript"].every((name) => existsSync(join(ROOT, "node_modules", name)))) return;
  const flags =
    "--include=dev --no-save --no-package-lock --ignore-scripts --no-dry-run --no-global --location=project";
  // Scripts read the standard output of `npm pack`.
  execSync(`npm install ${flags} --prefix .`, { cwd: ROOT, stdio: ["ignore", process.stderr, "inherit"] });
}

if (process.argv[1] === fileURLToPath(import.meta.url)) {
  const dist = join(ROOT, "dist");
  installTools();
  rmSync(dist, { recursive: true, force: true });
  // One after the other, since each has V8 count the calls of the whole process.
  await bundleForUrls(dist);
  await bundleForPackage(join(dist, "package"));
  await Promise.all([
    bundleForWorkerd(join(dist, "workerd")),
    bundlePolyfill(join(dist, "polyfill.js")),
    declare(dist),
  ]);
  write(join(dist, "THIRD_PARTY_LICENSES.txt"), dependencies.licences());
  write(join(dist, "cli.js"), '#!/usr/bin/env node\nimport "./package/cli.js";\n');
  chmodSync(join(dist, "cli.js"), 0o755);
}
