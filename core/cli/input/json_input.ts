/**
 * JSON and JSON Lines as input.
 * @module
 */
import { Buffer } from "node:buffer";
import { decodeText, evaluate, type Sequence, XylemError } from "../../../mod.ts";

import { advise } from "../terminal.ts";

/** The value of each line that is not blank. */
export type JsonLines = AsyncIterable<Sequence>;

export const JSON_LINES_NAME: RegExp = /\.(jsonl|ndjson)(\.gz)?$/i;
const LINE_FEED = 0x0a;

/** One JSON text, or JSON Lines if it is not that but its first line is. */
export async function readJson(chunks: AsyncIterable<Uint8Array>, encoding?: string): Promise<Sequence | JsonLines> {
  const text = await textOf(chunks, encoding);
  try {
    return parseJson(text);
  } catch (error) {
    const lines = text.split("\n");
    try {
      parseJson(lines.find((line) => line.trim() !== "") ?? "");
    } catch {
      throw error;
    }
    return valuesOf(lines);
  }
}

/** It holds one line at a time, where the encoding lets a line's end be found among the bytes. */
export async function readJsonLines(
  head: Uint8Array,
  chunks: AsyncIterable<Uint8Array>,
  encoding?: string,
): Promise<JsonLines> {
  if (head.length === 0) advise("The input has no lines.");
  const isUtf8 = encoding === undefined && head[0] < 0xfe;
  return valuesOf(isUtf8 ? linesOf(chunks) : (await textOf(chunks, encoding)).split("\n"));
}

async function textOf(chunks: AsyncIterable<Uint8Array>, encoding: string | undefined): Promise<string> {
  const all: Uint8Array[] = [];
  for await (const chunk of chunks) all.push(chunk);
  return decodeText(Buffer.concat(all), encoding);
}

async function* linesOf(chunks: AsyncIterable<Uint8Array>): AsyncIterable<Uint8Array> {
  const pieces: Uint8Array[] = [];
  for await (const chunk of chunks) {
    let start = 0;
    for (let end = chunk.indexOf(LINE_FEED); end >= 0; end = chunk.indexOf(LINE_FEED, start = end + 1)) {
      yield Buffer.concat([...pieces.splice(0), chunk.subarray(start, end)]);
    }
    pieces.push(chunk.subarray(start));
  }
  yield Buffer.concat(pieces);
}

async function* valuesOf(lines: AsyncIterable<Uint8Array> | readonly string[]): JsonLines {
  let number = 0;
  for await (const line of lines) {
    const value = parseLine(line, ++number);
    if (value !== undefined) yield value;
  }
}

/** `undefined` for a blank line. */
export function parseLine(line: string | Uint8Array, number: number): Sequence | undefined {
  try {
    const text = typeof line === "string" ? line : decodeText(line);
    return text.trim() === "" ? undefined : parseJson(text);
  } catch (error) {
    if (!(error instanceof XylemError)) throw error;
    throw new XylemError(error.code, `Line ${number}: ${error.description.replace(/\bline 1, /, "")}`);
  }
}

function parseJson(text: string): Sequence {
  try {
    return evaluate("parse-json(.)", text);
  } catch (error) {
    // The place would be in the expression above, which the user did not write.
    throw error instanceof XylemError ? new XylemError(error.code, error.description) : error;
  }
}
