/**
 * The documents that a command works on: files or standard input, XML, HTML or JSON, gzipped or not.
 * @module
 */
import { Buffer } from "node:buffer";
import { closeSync, fstatSync, openSync, readSync } from "node:fs";
import { pipeline, Readable } from "node:stream";
import { createGunzip } from "node:zlib";
import {
  evaluate,
  type Expression,
  type ParseOptions,
  parseXmlStream,
  rootNamespaces,
  type Sequence,
  type XmlNode,
} from "../../../mod.ts";
import type { CommandLine } from "../arguments.ts";
import { isGzip, reasonOf, uriOf } from "../files.ts";
import { HTML_NAME, readHtml } from "./html_input.ts";
import { JSON_LINES_NAME, type JsonLines, readJson, readJsonLines } from "./json_input.ts";
import { readingOptions } from "../resources.ts";
import { validated } from "../schemas.ts";
import {
  advise,
  clearProgress,
  ClosedOutput,
  ExitStatus,
  flush,
  Refusal,
  report,
  showProgress,
  sleepBriefly,
  STDIN,
  systemCode,
} from "../terminal.ts";

/** An XML document, or the value of a JSON text. */
export type InputDocument = XmlNode | Sequence;
/** Namespace URIs by prefix, where `""` is the default namespace. */
export type Prefixes = Readonly<Record<string, string>>;
type Chunks = AsyncIterableIterator<Uint8Array>;

export const STANDARD_INPUT = "-";
const CHUNK_SIZE = 2 ** 16;
/** Enough to tell gzip, and JSON and HTML from XML. */
const HEAD_SIZE = 9;
export const LARGE_INPUT: number = 2 ** 24;
/** A document that is written again is held as a string, several times over. */
const LARGEST_SOURCE = 2 ** 27;
const PROGRESS_INTERVAL = 250;

export function nameOf(file: string): string {
  return file === STANDARD_INPUT ? "(standard input)" : file;
}

/** Does the work for each file. One that fails is reported, and does not stop the rest. */
export async function forEachInput(
  files: readonly string[],
  work: (file: string) => Promise<ExitStatus>,
): Promise<ExitStatus> {
  let worst: ExitStatus = ExitStatus.Fine;
  for (const file of files.length === 0 ? [STANDARD_INPUT] : files) {
    try {
      worst = Math.max(worst, await work(file)) as ExitStatus;
      flush();
    } catch (error) {
      if (error instanceof ClosedOutput) break;
      report(error, nameOf(file));
      worst = ExitStatus.Error;
    }
  }
  return worst;
}

export function parseOptionsFor(file: string, invocation: CommandLine): ParseOptions {
  return {
    ...readingOptions(invocation),
    baseUri: file === STANDARD_INPUT ? undefined : uriOf(file),
    encoding: invocation.value("encoding"),
    locations: invocation.command === "check" || invocation.has("xinclude") || invocation.has("schema"),
  };
}

/** JSON Lines become an array. */
export async function readInputDocument(file: string, invocation: CommandLine): Promise<InputDocument> {
  const input = await readInput(file, invocation);
  if (!(Symbol.asyncIterator in input)) return input;
  const lines: Sequence[] = [];
  for await (const line of input) lines.push(line);
  return evaluate(".", lines);
}

/** Of a large XML document, only what can be seen by the expressions that `keepFor` gives is kept. */
export async function readInput(
  file: string,
  invocation: CommandLine,
  keepFor?: (namespaces: Prefixes) => Expression[],
): Promise<InputDocument | JsonLines> {
  const named = invocation.value("input") ?? (JSON_LINES_NAME.test(file) ? "jsonl" : undefined);
  // Each line is answered as it comes, so nothing is read ahead.
  if (named === "jsonl") return await readJsonLines(...await peek(contentOf(file), 1), invocation.value("encoding"));
  const [head, chunks] = await peek(contentOf(file), keepFor === undefined ? HEAD_SIZE : LARGE_INPUT);
  if (head.length === 0) throw new Refusal("The input is empty");
  const format = named ?? formatOf(file, head);
  if (format === "json") return await readJson(chunks, invocation.value("encoding"));
  if (format === "html") return await readHtml(chunks, parseOptionsFor(file, invocation));
  // Validation reads all of a document.
  if (invocation.has("schema") && invocation.command !== "check") {
    return validated(await parseXmlStream(chunks, parseOptionsFor(file, invocation)), invocation);
  }
  return await readXml(head, chunks, parseOptionsFor(file, invocation), invocation, keepFor);
}

const sources = new WeakMap<XmlNode, Uint8Array>();

/** The bytes that an input was parsed from, if its expression may write it again. */
export function sourceBytesOf(document: XmlNode): Uint8Array | undefined {
  return sources.get(document);
}

async function readXml(
  head: Uint8Array,
  chunks: Chunks,
  options: ParseOptions,
  invocation: CommandLine,
  keepFor: ((namespaces: Prefixes) => Expression[]) | undefined,
): Promise<XmlNode> {
  const isLarge = head.length >= LARGE_INPUT;
  const start = head.subarray(0, CHUNK_SIZE);
  const namespaces = isLarge ? rootNamespaces(start, { ...options, onWarning: undefined }) : undefined;
  const expressions = namespaces && keepFor?.(namespaces);
  // A small input has been read whole already.
  let source = keepFor && !isLarge ? head : undefined;
  if (expressions !== undefined && mayRewrite(expressions[0], invocation)) {
    [source, chunks] = await peek(chunks, LARGEST_SOURCE);
    if (source.length >= LARGEST_SOURCE) {
      advise(`The input is over ${LARGEST_SOURCE >> 20} MiB, so its DOCTYPE and the way it is written are not kept.`);
      source = undefined;
    }
  }
  const document = await parseXmlStream(chunks, { ...options, keepFor: expressions });
  if (source !== undefined) sources.set(document, source);
  return document;
}

function mayRewrite({ updating, type }: Expression, invocation: CommandLine): boolean {
  return updating || invocation.has("in-place") ||
    (invocation.has("indent") && /^(document-node|item\(\)$)/.test(type));
}

function formatOf(file: string, head: Uint8Array): "xml" | "html" | "json" {
  // In XML, DOCTYPE is in capitals.
  if (HTML_NAME.test(file) || /^\s*<!doctype/.test(String.fromCharCode(...head.subarray(0, 1024)))) return "html";
  // The class holds the bytes of the byte-order marks, and the zeros of UTF-16.
  const opensJson = /^[\s\0\xef\xbb\xbf\xfe\xff]*[[{]/.test(String.fromCharCode(...head.subarray(0, 1024)));
  return opensJson || /\.json(\.gz)?$/i.test(file) ? "json" : "xml";
}

/** The bytes of an input, decompressed. */
export async function* contentOf(file: string): Chunks {
  try {
    const [head, chunks] = await peek(bytesOf(file), HEAD_SIZE);
    yield* isGzip(head) ? pipeline(Readable.from(chunks), createGunzip({ chunkSize: CHUNK_SIZE }), () => {}) : chunks;
  } catch (error) {
    if (error instanceof ClosedOutput || error instanceof Refusal) throw error;
    const isDamaged = systemCode(error)?.startsWith("Z_");
    throw new Refusal(`${isDamaged ? "The gzip data is damaged: " : ""}${reasonOf(error)}`);
  }
}

async function* bytesOf(file: string): Chunks {
  const descriptor = file === STANDARD_INPUT ? STDIN : openSync(file, "r");
  try {
    const size = file === STANDARD_INPUT ? 0 : fstatSync(descriptor).size;
    let shownAt = performance.now();
    let done = 0;
    for (let chunk = readChunk(descriptor); chunk.length > 0; chunk = readChunk(descriptor)) {
      yield chunk;
      // The next read may wait for another program, and what is known by now should not wait with it.
      flush();
      done += chunk.length;
      if (performance.now() - shownAt < PROGRESS_INTERVAL) continue;
      shownAt = performance.now();
      const share = size > 0 ? ` (${Math.floor(100 * done / size)}%)` : "";
      showProgress(`${nameOf(file).slice(-50)}: ${Math.round(done / 1e6)} MB${share}`);
    }
  } finally {
    clearProgress();
    if (descriptor !== STDIN) closeSync(descriptor);
  }
}

function readChunk(descriptor: number): Uint8Array {
  const chunk = Buffer.allocUnsafe(CHUNK_SIZE);
  while (true) {
    try {
      return chunk.subarray(0, readSync(descriptor, chunk, 0, CHUNK_SIZE, null));
    } catch (error) {
      // Windows reports the end of a pipe as an error.
      if (systemCode(error) === "EOF") return chunk.subarray(0, 0);
      if (systemCode(error) !== "EAGAIN") throw error;
      sleepBriefly();
    }
  }
}

/** At least `size` bytes from the start of some chunks, or all that there are, and then all the chunks again. */
async function peek(chunks: Chunks, size: number): Promise<[Uint8Array, Chunks]> {
  const first: Uint8Array[] = [];
  for (let length = 0; length < size; length += first.at(-1)!.length) {
    const { done, value } = await chunks.next();
    if (done) break;
    first.push(value);
  }
  const head = first.length === 1 ? first.pop()! : Buffer.concat(first.splice(0));
  async function* again(): Chunks {
    try {
      yield head;
      yield* chunks;
    } finally {
      await chunks.return?.();
    }
  }
  return [head, again()];
}
