/**
 * Lets esbuild bundle npm packages wherever they are: in `node_modules` under Node, and in its own cache under Deno.
 * @module
 */
import { readdirSync, readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { dirname, join } from "node:path";

/** `name`, `@scope/name/path` or `npm:name@1.2.3`. */
const SPECIFIER = /^(?:npm:)?((?:@[\w.-]+\/)?\w[\w.-]*)(?:@[^/]+)?(\/.*)?$/;

export class NpmPackages {
  /** The folder of each package that has been bundled. */
  #folders = new Map();

  plugin = {
    name: "npm-packages",
    setup: (build) =>
      build.onResolve({ filter: SPECIFIER }, ({ path, importer, kind, pluginData }) => {
        if (kind === "entry-point" || pluginData === "within") return undefined;
        const [, name, subpath = ""] = SPECIFIER.exec(path);
        const folder = folderOf(name, createRequire(importer).resolve(name + subpath));
        this.#folders.set(name, folder);
        // From inside a package, esbuild finds it by its own name, and chooses the ES module.
        return build.resolve(name + subpath, { resolveDir: folder, kind, pluginData: "within" });
      }),
  };

  /** The licences of the packages, which must go wherever their code does. */
  licences() {
    return [...this.#folders].sort().map(([name, folder]) => {
      const file = readdirSync(folder).find((each) => /^licen[cs]e/i.test(each));
      return `${name}\n\n${readFileSync(join(folder, file), "utf8").trim()}\n`;
    }).join(`\n${"-".repeat(80)}\n\n`);
  }
}

function folderOf(name, file) {
  const folder = dirname(file);
  if (folder === file) throw new Error(`The package ${name} has no package.json`);
  const isRoot = readdirSync(folder).includes("package.json") &&
    JSON.parse(readFileSync(join(folder, "package.json"), "utf8")).name === name;
  return isRoot ? folder : folderOf(name, folder);
}
