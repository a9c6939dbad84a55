import manifest from "../../deno.json" with { type: "json" };

export interface EntryPoint {
  /** That of its bundle. */
  readonly name: string;
  readonly specifier: string;
  readonly file: string;
}

/** All that deno.json exports but the command line, which runs when it is imported. */
export const LIBRARIES: readonly EntryPoint[] = Object.entries(manifest.exports)
  .filter(([key]) => key !== "./cli")
  .map(([key, file]) => ({
    name: key.slice(2) || "mod",
    specifier: manifest.name + key.slice(1),
    file: file.slice(2),
  }));

/** The text of a module that imports every library, and whose `start()` does the job of job.js with them. */
export function startJob(addressOf: (entryPoint: EntryPoint) => string, jobAddress: string): string {
  return `${LIBRARIES.map((each) => `import * as ${each.name} from "${addressOf(each)}";`).join("\n")}
    import { job } from "${jobAddress}";
    const start = () => job({ ${LIBRARIES.map(({ name }) => name).join()} });`;
}
