/**
 * The XSLT packages that `--package` names.
 * @module
 */
import { readdirSync, statSync } from "node:fs";
import { join } from "node:path";
import type { PackageSource } from "../xslt/mod.ts";
import { readNamed, uriOf } from "./files.ts";

/** Each path is a package, or a directory whose `.xsl` and `.xslt` files are offered. */
export function packagesAt(paths: readonly string[]): PackageSource[] {
  const read = (path: string): { source: Uint8Array; baseUri: string } => ({
    source: readNamed(path),
    baseUri: uriOf(path),
  });
  return paths.flatMap((path) => {
    if (!statSync(path, { throwIfNoEntry: false })?.isDirectory()) return read(path);
    return readdirSync(path).filter((name) => /\.xslt?$/.test(name)).sort().map((name) => read(join(path, name)));
  });
}
