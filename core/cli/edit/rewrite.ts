/**
 * The bytes of a document that has been updated or indented: those of its file, but for what has changed.
 * @module
 */
import { compile, decodeText, evaluate, type ParseOptions, parseXml, type XmlNode, XylemError } from "../../../mod.ts";
import { ANY_SIZE } from "../program.ts";
import { advise } from "../terminal.ts";
import { SourceMerger } from "./merge.ts";

/** A document as it was read. */
export interface Original {
  readonly bytes: Uint8Array;
  readonly document: XmlNode;
  readonly options: ParseOptions;
}

export interface Layout {
  readonly indent: boolean;
  /** End the last line, if the file does not. */
  readonly endsLine: boolean;
}

const DECLARED_ENCODING = /^(\s*<\?xml\s[^>]*?encoding\s*=\s*["'])([\w.-]+)/;

/** It is `undefined` if `changed` is no well-formed document, as when its root has been deleted. */
export async function rewriteFile(
  original: Original,
  changed: XmlNode,
  layout: Layout,
): Promise<Uint8Array | undefined> {
  const { encoding, isMarked } = encodingOfFile(original.bytes, original.options.encoding);
  const source = decodeText(original.bytes, encoding);
  const rewriteIn = async (text: string, encoding: string): Promise<Uint8Array | undefined> => {
    const merged = mergedText(text, original, changed, encoding, layout);
    const serialization = { method: "text", encoding, "byte-order-mark": isMarked } as const;
    if (merged === undefined) return undefined;
    return new Uint8Array(
      await new Response(compile(".").stream(merged, { serialization, limits: ANY_SIZE })).arrayBuffer(),
    );
  };
  try {
    return await rewriteIn(source, encoding);
  } catch (error) {
    if (!(error instanceof XylemError) || !["SESU0007", "SERE0008"].includes(error.code)) throw error;
    advise(`The document is written in UTF-8, not ${encoding}. ${error.description}.`);
    return await rewriteIn(source.replace(DECLARED_ENCODING, "$1UTF-8"), "UTF-8");
  }
}

function mergedText(
  source: string,
  { document, options }: Original,
  changed: XmlNode,
  encoding: string,
  { indent, endsLine }: Layout,
): string | undefined {
  const version = /^\s*<\?xml\s+version\s*=\s*.1\.1/.test(source) ? "1.1" : "1.0";
  const parameters = { encoding, version, "omit-xml-declaration": true };
  const before = evaluate(".", document, { limits: ANY_SIZE }).serialize(parameters);
  const after = evaluate(".", changed, { limits: ANY_SIZE }).serialize({ ...parameters, indent });
  const reading = { baseUri: options.baseUri, resolve: options.resolve, limits: options.limits };
  const wanted = wellFormed(`<?xml version="${version}"?>${after}`, reading);
  if (wanted === undefined) return undefined;

  const merger = new SourceMerger(source);
  // With these options the user has asked for other content than the file has.
  const mergesRoot = !options.xinclude && !options.stripIgnorableWhitespace;
  let text = merger.merge(before, after, { indent, mergesRoot });
  // Markup may mean something else in a new place, and what `recover` accepted must not be written again.
  const got = wellFormed(text, reading);
  if (!evaluate("deep-equal(., $got)", wanted, { variables: { got }, limits: ANY_SIZE }).boolean()) {
    text = merger.merge(before, after, { indent, mergesRoot: false });
  }
  wanted.dispose();
  got?.dispose();
  return endsLine && !text.endsWith("\n") ? text + merger.lineEnd : text;
}

function wellFormed(xml: string, options: ParseOptions): XmlNode | undefined {
  try {
    return parseXml(xml, options);
  } catch (error) {
    if (error instanceof XylemError && error.code === "FODC0006") return undefined;
    throw error;
  }
}

/** As the parser found it: by the first bytes, or else as it was stated, or else by the declaration. */
function encodingOfFile(bytes: Uint8Array, stated?: string | null): { encoding: string; isMarked: boolean } {
  const head = String.fromCharCode(...bytes.subarray(0, 1024));
  const isMarked = /^(\xef\xbb\xbf|\xff\xfe|\xfe\xff)/.test(head);
  if (bytes[0] === 0 || bytes[0] === 0xfe) return { encoding: "UTF-16BE", isMarked };
  if (bytes[1] === 0 || bytes[0] === 0xff) return { encoding: "UTF-16LE", isMarked };
  return { encoding: isMarked ? "UTF-8" : stated ?? DECLARED_ENCODING.exec(head)?.[2] ?? "UTF-8", isMarked };
}
