/**
 * HTML as input, and `parse-html()`. The parser is loaded only for a command that needs it.
 * @module
 */
import { Buffer } from "node:buffer";
import type { FunctionLibrary, ParseOptions, XmlNode } from "../../../mod.ts";

export const HTML_NAME: RegExp = /\.html?(\.gz)?$/i;

/** The option `functions` of every program: empty, until {@link loadHtmlFunctions} has found a use for them. */
export const htmlFunctions: FunctionLibrary[] = [];

export async function loadHtmlFunctions(program: string | Uint8Array): Promise<void> {
  if (htmlFunctions.length > 0 || !Buffer.from(program).includes("parse-html")) return;
  htmlFunctions.push((await import("../../html/mod.ts")).htmlLibrary);
}

export async function readHtml(chunks: AsyncIterable<Uint8Array>, options: ParseOptions): Promise<XmlNode> {
  const { parseHtml } = await import("../../html/mod.ts");
  const all: Uint8Array[] = [];
  for await (const chunk of chunks) all.push(chunk);
  return parseHtml(Buffer.concat(all), options);
}
