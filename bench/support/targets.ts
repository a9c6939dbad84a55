/** For each group, the peer that Xylem is measured against: the fastest that can run it. */
export const TARGET_PEERS = {
  parse: "libxml2-wasm",
  path: "libxml2-wasm",
  request: "libxml2-wasm",
  xpath31: "SaxonJS",
  xmark: "fontoxpath",
  compile: "fontoxpath",
  rules: "libxml2-wasm",
  xslt: "SaxonJS",
} as const;

export type Group = keyof typeof TARGET_PEERS;

/** The name of the benchmark that runs Xylem on a document which it has only just parsed, and so has not indexed. */
export const FIRST_RUN = "Xylem, first run";

/** Writes past the console, which `deno bench --json` silences. */
export function note(line: string): void {
  Deno.stderr.writeSync(new TextEncoder().encode(`${line}\n`));
}
