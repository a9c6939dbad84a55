/**
 * Where the results of a transformation are written, and how a file is replaced.
 * @module
 */
import {
  chmodSync,
  chownSync,
  closeSync,
  fsyncSync,
  lstatSync,
  mkdirSync,
  openSync,
  realpathSync,
  renameSync,
  rmSync,
  type Stats,
  statSync,
  writeFileSync,
} from "node:fs";
import { dirname, join, sep } from "node:path";
import { fileURLToPath } from "node:url";
import type { CommandLine } from "./arguments.ts";
import { reasonOf, uriOf } from "./files.ts";
import { printStream } from "./items.ts";
import { isAllowed, pathFor, Refusal, systemCode } from "./terminal.ts";

export class Destination {
  /** The file of the principal result, which otherwise goes to standard output. */
  readonly file: string | undefined;
  /** What the `href` of a result document is resolved against. */
  readonly baseUri: string | undefined;
  /** The only directory that result documents may go into. */
  readonly #directory: string | undefined;
  #hasSaved = false;

  constructor(invocation: CommandLine) {
    const output = invocation.value("output");
    const isDirectory = output !== undefined &&
      (output.endsWith("/") || output.endsWith(sep) || statSync(output, { throwIfNoEntry: false })?.isDirectory());
    const directory = invocation.value("output-dir") ?? (isDirectory ? output : undefined);
    this.file = isDirectory || output === "-" ? undefined : output;
    this.#directory = directory ?? (this.file && dirname(this.file));
    this.baseUri = directory !== undefined ? uriOf(`${directory}/`) : this.file && uriOf(this.file);
  }

  /** The file is written only once the result is whole, so a failure leaves what was there. */
  async writePrincipal(stream: ReadableStream<Uint8Array>): Promise<void> {
    if (this.file === undefined) return await printStream(stream);
    const bytes = new Uint8Array(await new Response(stream).arrayBuffer());
    if (bytes.length > 0 || !this.#hasSaved) writeFile(this.file, bytes);
  }

  /** A stylesheet may write only where the user has said that it may. */
  saveDocument(uri: string, bytes: Uint8Array): void {
    if (this.#directory === undefined) {
      throw new Refusal(`To write the result document ${uri}, name a directory with -o or --output-dir`);
    }
    // Stylesheets make an href of any text, and mean a file's name by it.
    const url = new URL(uri.replace(/[#?]|%(?![\da-f]{2})|%(?=2f|5c|00)/gi, encodeURIComponent), this.baseUri);
    const folder = uriOf(`${this.#directory}/`);
    const path = url.protocol === "file:" && url.host === new URL(folder).host ? fileURLToPath(url) : undefined;
    if (path === undefined || !isWithin(path, fileURLToPath(folder))) {
      throw new Refusal(`The result document ${path ?? uri} is outside the output directory ${pathFor(folder) || "."}`);
    }
    writeFile(path, bytes);
    this.#hasSaved = true;
  }
}

/** Whether a path is in a directory, and no symbolic link on the way leads out of that. */
function isWithin(path: string, directory: string): boolean {
  if (!path.startsWith(directory)) return false;
  for (let part = path; part.length > directory.length; part = dirname(part)) {
    if (!lstatSync(part, { throwIfNoEntry: false })?.isSymbolicLink()) continue;
    if (!statSync(part, { throwIfNoEntry: false })) return false;
    if (!join(realpathSync(part), sep).startsWith(join(realpathSync(directory), sep))) return false;
  }
  return true;
}

/** A reader sees the old file or the new one, and after a failure the old one is as it was. */
export function writeFile(path: string, bytes: Uint8Array): void {
  try {
    if (!statSync(dirname(path), { throwIfNoEntry: false })) mkdirSync(dirname(path), { recursive: true });
    const entry = lstatSync(path, { throwIfNoEntry: false });
    const old = entry?.isSymbolicLink() ? statSync(path, { throwIfNoEntry: false }) : entry;
    // A device, a pipe, and a link that leads nowhere yet cannot be renamed over.
    const canReplace = entry === undefined || (old?.isFile() && !/^\/(dev|proc)\/(?!shm\/)/.test(path));
    const target = canReplace && entry?.isSymbolicLink() ? realpathSync(path) : path;
    try {
      if (canReplace && isAllowed({ name: "write", path: dirname(target) })) return replaceFile(target, bytes, old);
    } catch (error) {
      // A file may be writable where its directory is not, or be mounted by itself.
      if (!["EACCES", "EBUSY"].includes(systemCode(error)!)) throw error;
    }
    writeFileSync(path, bytes);
  } catch (error) {
    throw new Refusal(`${path}: ${reasonOf(error)}`);
  }
}

/** Writes a file beside the old one, with its mode and its owner, and renames it. */
function replaceFile(path: string, bytes: Uint8Array, old: Stats | undefined): void {
  // Renaming would replace even a file that may not be written.
  if (old !== undefined) closeSync(openSync(path, "r+"));
  const temporary = join(dirname(path), `.xylem-${Math.random().toString(36).slice(2)}`);
  const descriptor = openSync(temporary, "wx", old === undefined ? 0o666 : 0o600);
  try {
    try {
      writeFileSync(descriptor, bytes);
      if (old !== undefined) fsyncSync(descriptor);
    } finally {
      closeSync(descriptor);
    }
    if (old !== undefined) copyOwnership(old, temporary);
    renameSync(temporary, path);
  } catch (error) {
    rmSync(temporary, { force: true });
    throw error;
  }
}

function copyOwnership({ uid, gid, mode }: Stats, path: string): void {
  const made = statSync(path);
  try {
    if (made.uid !== uid || made.gid !== gid) chownSync(path, uid, gid);
  } catch (error) {
    // Only the superuser may give a file away.
    if (systemCode(error) !== "EPERM") throw error;
  }
  chmodSync(path, mode & 0o7777);
}
