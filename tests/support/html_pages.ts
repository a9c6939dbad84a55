/**
 * Real web pages: the documentation that is installed, or that is in the folder `HTML_PAGES`.
 * @module
 */
import { readdirSync } from "node:fs";
import { join } from "node:path";

const FOLDER = Deno.env.get("HTML_PAGES") ?? "/usr/share/doc";

/** The paths of at most so many pages, spread evenly over all that there are. */
export function realPages(most: number): string[] {
  const all = pagesIn(FOLDER).sort();
  const count = Math.min(most, all.length);
  return Array.from({ length: count }, (_, i) => all[Math.floor(i * all.length / count)]);
}

/** Links are not followed, since packages of documentation link to each other. */
function pagesIn(folder: string): string[] {
  return readdirSync(folder, { withFileTypes: true }).flatMap((entry) => {
    const path = join(folder, entry.name);
    return entry.isDirectory() ? pagesIn(path) : entry.isFile() && /\.html?$/.test(path) ? [path] : [];
  });
}
