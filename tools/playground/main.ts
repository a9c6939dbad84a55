/**
 * `deno task playground [--port PORT]` serves the playground on this machine. With `--out FOLDER` it writes the files
 * instead, for any static host.
 * @module
 */
import { mkdirSync, writeFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { parseArgs } from "node:util";
import { buildSite, serveFile } from "./site.ts";

const USAGE = "Usage: deno task playground [--port PORT | --out FOLDER]";

function quit(message: string): never {
  console.error(message);
  Deno.exit(2);
}

function readOptions(): { port: string; out?: string } {
  try {
    const options = { port: { type: "string", default: "8000" }, out: { type: "string" } } as const;
    return parseArgs({ args: Deno.args, options }).values;
  } catch (error) {
    return quit(`${(error as Error).message}\n${USAGE}`);
  }
}

const { port, out } = readOptions();
if (!/^\d+$/.test(port) || Number(port) > 65535) quit(`The port must be a number up to 65535, not "${port}"\n${USAGE}`);
const site = await buildSite();
if (out !== undefined) {
  // A task runs in the project's root, and the user means the folder in which it was started.
  const folder = resolve(Deno.env.get("INIT_CWD") ?? ".", out);
  mkdirSync(folder, { recursive: true });
  for (const [name, text] of site) writeFileSync(join(folder, name), text);
  console.log(`The playground is in ${folder}`);
} else {
  try {
    Deno.serve({
      hostname: "127.0.0.1",
      port: Number(port),
      onListen: ({ hostname, port }) => console.log(`The playground is at http://${hostname}:${port}/`),
    }, ({ url }) => serveFile(site, new URL(url).pathname));
  } catch (error) {
    if (!(error instanceof Deno.errors.AddrInUse)) throw error;
    quit(`Port ${port} is in use. Choose another with --port.`);
  }
}
