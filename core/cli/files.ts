/**
 * Local files, as expressions and stylesheets name them. Nothing is fetched from the network.
 * @module
 */
import { readdirSync, readFileSync, statSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import { gunzipSync } from "node:zlib";
import { decodeText, type ModuleSource, parseXml, type Resource, type ResourceKind } from "../../mod.ts";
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

function pathOf(uri: string): string | undefined {
  const url = new URL(uri, workingUri());
  return url.protocol === "file:" ? fileURLToPath(url) : undefined;
}

function readLocal(uri: string): Uint8Array | undefined {
  const path = pathOf(uri);
  if (path === undefined) throw new Refusal(`${uri} is not a local file, and xylem fetches nothing`);
  if (!statSync(path, { throwIfNoEntry: false })) return undefined;
  const bytes = readFileSync(path);
  return isGzip(bytes) ? gunzipSync(bytes) : bytes;
}

/** The files of a directory, in the order of their names. */
function listLocal(uri: string): string[] | undefined {
  const path = pathOf(uri);
  if (path === undefined || !statSync(path, { throwIfNoEntry: false })?.isDirectory()) return undefined;
  return readdirSync(path).sort().map((name) => join(path, name))
    .filter((file) => statSync(file, { throwIfNoEntry: false })?.isFile()).map(uriOf);
}

/** Serves `doc()`, `unparsed-text()` and their kin. A collection is the XML files of a directory. */
export function resolveLocal(uri: string, kind: ResourceKind): Resource | undefined {
  if (kind === "entity") return undefined;
  if (kind === "uri-collection") return listLocal(uri);
  if (kind !== "collection") return readLocal(uri);
  return listLocal(uri)?.filter((file) => /\.xml(\.gz)?$/i.test(file))
    .map((file) => parseXml(readLocal(file)!, { baseUri: file }));
}

/** Like {@link resolveLocal}, with external entities and DTDs too. */
export function resolveWithEntities(uri: string, kind: ResourceKind): Resource | undefined {
  return kind === "entity" ? pathOf(uri) && readLocal(uri) : resolveLocal(uri, kind);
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
