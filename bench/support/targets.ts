/** For each group, the peer that Xylem is measured against: the fastest that can run it. */
export const TARGET_PEERS = {
  parse: "libxml2-wasm",
  path: "libxml2-wasm",
  request: "libxml2-wasm",
  html: "parse5",
  xpath31: "SaxonJS",
  xmark: "fontoxpath",
  compile: "fontoxpath",
  rules: "libxml2-wasm",
  schema: "libxml2-wasm",
  "new schema": "libxml2-wasm",
  xslt: "SaxonJS",
  programs: "Saxon-HE",
  XSLTMark: "libxslt",
  DocBook: "libxslt",
} as const;

export type Group = keyof typeof TARGET_PEERS;

/** The name of the benchmark that runs Xylem on a document which it has only just parsed, and so has not indexed. */
export const FIRST_RUN = "Xylem, first run";

/** One engine's time on one row, as `deno bench --json` gives it. */
export interface Bench {
  readonly group: string;
  readonly name: string;
  readonly baseline: boolean;
  /** Times are in nanoseconds. */
  readonly results: [{ ok?: { avg: number }; failed?: { exceptionMessage: string } }];
}

/** The folder of public suites and workloads, beside the repository. */
export const SHARED = new URL("../../../shared/", import.meta.url);

/** Whether a row passes the filters on the command line. Unlike `deno bench --filter`, it spares the checks too. */
export function isWanted(label: string): boolean {
  return Deno.args.length === 0 || Deno.args.some((filter) => label.includes(filter));
}

/** Writes past the console, which `deno bench --json` silences. */
export function note(line: string): void {
  Deno.stderr.writeSync(new TextEncoder().encode(`${line}\n`));
}
