/**
 * Builds the npm package's `dist/` from the entry points in deno.json. npm runs it before it packs, and so on an install
 * from a git URL, where there is only Node.
 * @module
 */
import { execSync } from "node:child_process";
import { chmodSync, copyFileSync, existsSync, mkdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { dirname, join, relative, resolve } from "node:path";
import process from "node:process";
import { fileURLToPath } from "node:url";

const ROOT = fileURLToPath(new URL("..", import.meta.url));
const PUBLIC_NAMES = new Set(readFileSync(join(ROOT, "mod.ts"), "utf8").match(/\w+/g));

/** From the name of a bundle to its source. */
function entryPoints() {
  const { exports } = JSON.parse(readFileSync(join(ROOT, "deno.json"), "utf8"));
  return Object.fromEntries(Object.entries(exports).map(([key, file]) => [key === "." ? "mod" : key.slice(2), file]));
}

/** Short names load a tenth faster. Those of the public classes are put back, since `console.log` shows them. */
const publicNames = {
  name: "public-names",
  setup(plugin) {
    plugin.onLoad({ filter: /\.ts$/ }, ({ path }) => {
      const source = readFileSync(path, "utf8");
      const named = [...source.matchAll(/^export class (\w+)/gm)].filter(([, name]) => PUBLIC_NAMES.has(name))
        .map(([, name]) => `Object.defineProperty(${name}, "name", { value: "${name}" });`);
      return { loader: "ts", contents: source + named.join("") };
    });
  },
};

/** The entry points share chunks, so that a program has one copy of the core. */
export async function bundle(outdir, entries = entryPoints(), plugins = []) {
  const { build } = await import("esbuild");
  await build({
    absWorkingDir: ROOT,
    entryPoints: entries,
    outdir,
    plugins: [...plugins, publicNames],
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
  });
}

/** workerd compiles WebAssembly only from a module of its own, unless its compatibility date is recent. */
async function bundleForWorkerd(outdir) {
  const { cli: _, ...libraries } = entryPoints();
  const kernelAsFile = {
    name: "kernel-as-file",
    setup(plugin) {
      plugin.onResolve({ filter: /\/kernel_module\.ts$/ }, () => ({ path: "../kernel.wasm", external: true }));
    },
  };
  // Every entry point needs the kernel, so the import is in a shared chunk, one folder down.
  await bundle(outdir, libraries, [kernelAsFile]);
  copyFileSync(join(ROOT, "wasm/kernel.wasm"), join(outdir, "kernel.wasm"));
}

/** Writes the declarations that the entry points lead to. `deno task check` has checked the types. */
async function declare(outdir) {
  const { default: ts } = await import("typescript");
  const { cli: _, ...libraries } = entryPoints();
  const pending = new Set(Object.values(libraries).map((file) => resolve(ROOT, file)));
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
    const { diagnostics } = program.emit(program.getSourceFile(file), (_name, text) => {
      const portable = text.replace(/"(\.[^"\n]*)\.ts"/g, (_, path) => {
        pending.add(resolve(dirname(file), `${path}.ts`));
        return `"${path}.js"`;
      });
      write(join(outdir, "types", relative(ROOT, file).replace(/\.ts$/, ".d.ts")), portable);
    });
    if (diagnostics.length > 0) {
      throw new Error(`${file}: ${ts.flattenDiagnosticMessageText(diagnostics[0].messageText)}`);
    }
  }
  for (const [name, file] of Object.entries(libraries)) {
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

function makeExecutable(file) {
  write(file, `#!/usr/bin/env node\n${readFileSync(file, "utf8").replace(/^#!.*\n/, "")}`);
  chmodSync(file, 0o755);
}

/** npm does not install them for `npm pack` in a fresh clone, nor for a global install from a git URL. */
function installTools() {
  if (["esbuild", "typescript"].every((name) => existsSync(join(ROOT, "node_modules", name)))) return;
  const flags =
    "--include=dev --no-save --no-package-lock --ignore-scripts --no-dry-run --no-global --location=project";
  // Scripts read the standard output of `npm pack`.
  execSync(`npm install ${flags} --prefix .`, { cwd: ROOT, stdio: ["ignore", process.stderr, "inherit"] });
}

if (process.argv[1] === fileURLToPath(import.meta.url)) {
  const dist = join(ROOT, "dist");
  installTools();
  rmSync(dist, { recursive: true, force: true });
  await Promise.all([bundle(dist), bundleForWorkerd(join(dist, "workerd")), declare(dist)]);
  makeExecutable(join(dist, "cli.js"));
}
