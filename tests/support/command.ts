/**
 * Runs the command line as a subprocess, in a folder of its own.
 * @module
 */
import { spawnSync } from "node:child_process";
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";

export const MAIN: string = fileURLToPath(new URL("../../core/cli/main.ts", import.meta.url));

export interface Outcome {
  readonly out: string;
  readonly err: string;
  readonly status: number | null;
}

/** A folder of files, which is removed at the end of the `using` that holds it. */
export class Folder {
  readonly path: string = mkdtempSync(join(tmpdir(), "xylem-"));
  /** What Deno is to allow. */
  permissions = "-R";
  /** Variables beside those of this process. */
  environment: Readonly<Record<string, string>> = {};

  constructor(files: Readonly<Record<string, string | Uint8Array>> = {}) {
    for (const [name, content] of Object.entries(files)) {
      mkdirSync(dirname(join(this.path, name)), { recursive: true });
      writeFileSync(join(this.path, name), content);
    }
  }

  run(args: readonly string[], input: string | Uint8Array = ""): Outcome {
    const command = ["run", "--no-config", this.permissions, MAIN, ...args];
    const { stdout, stderr, status } = spawnSync(Deno.execPath(), command, {
      cwd: this.path,
      env: { ...Deno.env.toObject(), ...this.environment },
      input,
      encoding: "utf8",
    });
    return { out: stdout, err: stderr, status };
  }

  [Symbol.dispose](): void {
    rmSync(this.path, { recursive: true });
  }
}

/** The outcome of a run that prints this and has nothing to complain of. */
export function fine(out: string): Outcome {
  return { out, err: "", status: 0 };
}
