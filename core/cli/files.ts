/**
 * Local files, as expressions and stylesheets name them. Nothing is fetched from the network.
 * @module
 */
import { readFileSync, statSync } from "node:fs";
import { fileURLToPath, pathToFileURL } from "node:url";
import { gunzipSync } from "node:zlib";
import { decodeText, type ModuleSource } from "../../mod.ts";
import { Refusal, systemCode } from "./terminal.ts";

const REASONS: ReadonlyMap<string | undefined, string> = new Map([
  ["ENOENT", "No such file"],
  ["ENOTDIR", "No such file"],
  ["EISDIR", "It is a directory"],
  ["EACCES", "Permission denied"],
]);

export function uriOf(path: string): string {
  return pathToFileURL(path).href;
}

/** The base URI of what is typed on the command line. */
export function workingUri(): string {
  return uriOf("./");
}

export function isGzip(bytes: Uint8Array): boolean {
  return bytes[0] === 0x1f && bytes[1] === 0x8b;
}

/** Whether it is what `xylem compile` writes. No XML begins with this byte, in any encoding. */
export function isStored(bytes: Uint8Array): boolean {
  return bytes[0] === 0x89;
}

export function isStoredSchema(bytes: Uint8Array): boolean {
  return isStored(bytes) && String.fromCharCode(...bytes.subarray(1, 6)) === "XyXsd";
}

/** Why the operating system would not do something with a file. */
export function reasonOf(error: unknown): string {
  return REASONS.get(systemCode(error)) ?? (error as Error).message;
}

/** A file that the command line names, other than an input. */
export function readNamed(path: string): Uint8Array {
  try {
    return readFileSync(path);
  } catch (error) {
    throw new Refusal(`${path}: ${reasonOf(error)}`);
  }
}

export function pathOf(uri: string): string | undefined {
  const url = URL.canParse(uri, workingUri()) ? new URL(uri, workingUri()) : undefined;
  return url?.protocol === "file:" ? fileURLToPath(url) : undefined;
}

export function readLocal(uri: string): Uint8Array | undefined {
  const path = pathOf(uri);
  if (path === undefined) {
    throw new Refusal(`${uri} is not a local file, and xylem fetches nothing. Map it to one with --catalog`);
  }
  if (!statSync(path, { throwIfNoEntry: false })) return undefined;
  const bytes = readFileSync(path);
  return isGzip(bytes) ? gunzipSync(bytes) : bytes;
}

export function resolveModule(_namespace: string, hints: string[]): ModuleSource[] {
  return hints.flatMap((baseUri) => {
    const bytes = readLocal(baseUri);
    return bytes === undefined ? [] : { source: queryText(bytes), baseUri };
  });
}

/** The text of an XQuery module, by its byte-order mark or its version declaration. */
export function queryText(bytes: Uint8Array): string {
  const head = String.fromCharCode(...bytes.subarray(0, 256));
  return decodeText(bytes, /^\s*xquery\s[^;]*?encoding\s*["']((?!utf-16)[\w.-]+)/i.exec(head)?.[1]);
}
