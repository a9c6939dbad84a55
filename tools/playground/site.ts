/**
 * Builds the playground's static files, and answers requests for them.
 * @module
 */
import { readFileSync } from "node:fs";
import { extname } from "node:path";
import { fileURLToPath } from "node:url";
import { build, stop } from "esbuild";
import { NpmPackages } from "../npm_packages.js";

/** The text of each file, by its name. */
export type Site = ReadonlyMap<string, string>;

const TYPES: Readonly<Record<string, string>> = {
  ".html": "text/html",
  ".css": "text/css",
  ".js": "text/javascript",
  ".txt": "text/plain",
};

function here(path: string): string {
  return fileURLToPath(new URL(path, import.meta.url));
}

export async function buildSite(): Promise<Site> {
  const entryPoints = { page: here("page/main.ts"), worker: here("worker/main.ts") };
  // esbuild takes the packages from Deno's cache, so they have to be there.
  const fetching = new Deno.Command(Deno.execPath(), {
    args: ["cache", ...Object.values(entryPoints)],
    cwd: here("."),
  });
  if (!(await fetching.spawn().status).success) throw new Error("The playground's packages could not be fetched");
  const packages = new NpmPackages();
  const { outputFiles } = await build({
    entryPoints,
    outdir: here("."),
    write: false,
    plugins: [packages.plugin],
    bundle: true,
    format: "iife",
    target: "es2022",
    minify: true,
    logLevel: "warning",
  }).finally(stop);
  return new Map([
    ...outputFiles.map(({ path, text }) => [path.slice(here(".").length), text] as const),
    ...["index.html", "style.css"].map((name) => [name, readFileSync(here(`page/${name}`), "utf8")] as const),
    ["THIRD_PARTY_LICENSES.txt", packages.licences()],
  ]);
}

export function serveFile(site: Site, pathname: string): Response {
  const name = pathname.slice(1) || "index.html";
  if (!site.has(name)) return new Response("Not found\n", { status: 404 });
  return new Response(site.get(name), { headers: { "content-type": `${TYPES[extname(name)]}; charset=utf-8` } });
}
