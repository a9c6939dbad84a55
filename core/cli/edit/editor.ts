/**
 * Where the documents of an update, or of `--indent /`, go: to the output, or with `--in-place` back into their files.
 * @module
 */
import { gzipSync } from "node:zlib";
import { evaluate, type Expression, parseXml, type Sequence, XmlNode } from "../../../mod.ts";
import type { CommandLine } from "../arguments.ts";
import { writeFile } from "../destination.ts";
import { isGzip, pathOf, readLocal, readNamed } from "../files.ts";
import { type InputDocument, parseOptionsFor, sourceBytesOf } from "../input/inputs.ts";
import { printItems } from "../items.ts";
import { ANY_SIZE } from "../program.ts";
import { pathFor, print, Refusal } from "../terminal.ts";
import { type Original, rewriteFile } from "./rewrite.ts";

/** With these the result is printed as items, not as a file. */
const ITEM_OPTIONS = ["json", "text", "with-filename", "null", "records"] as const;

/** The document that a result is, if that is to be written as the input was. */
export function editedDocument(
  result: Sequence,
  context: InputDocument | undefined,
  invocation: CommandLine,
): XmlNode | undefined {
  const node = result.length === 1 && result.kinds()[0] === "document" ? result.nodes()[0] : undefined;
  if (invocation.has("in-place")) return node ?? refuseInPlace("the result is not one document");
  return invocation.has("indent") && context instanceof XmlNode && context.isSameNode(node) ? node : undefined;
}

/** Writes the documents that an expression has made of the input in `file`, or of others that it has read. */
export class Editor {
  constructor(
    private readonly invocation: CommandLine,
    private readonly context: InputDocument | undefined,
    private readonly file: string | undefined,
  ) {}

  /** Like `sed`, an update prints its input even if it changes nothing. */
  async writeUpdated(changed: readonly XmlNode[], expression: Expression, label?: string): Promise<void> {
    const { context, invocation } = this;
    const isInput = (document: XmlNode): boolean =>
      context instanceof XmlNode && document.documentUri === context.documentUri;
    const other = invocation.has("in-place") ? changed.find((document) => !isInput(document)) : undefined;
    if (other !== undefined) {
      refuseInPlace(`the query also changes ${pathFor(other.documentUri ?? "another document")}`);
    }
    if (changed.length === 0) return context && await this.writeInput(context, label);
    // What `fn:put` stores has the URI of a file that it did not come from.
    const stores = expression.dependencies.functions.some((name) => /\bput#/.test(name));
    for (const document of changed) {
      if (isInput(document)) await this.writeInput(document, label);
      else await this.#print(document, stores ? undefined : this.#originalAt(document.documentUri), label);
    }
  }

  /** Writes the input as it has become. */
  async writeInput(changed: InputDocument, label?: string): Promise<void> {
    const { context, invocation, file } = this;
    const bytes = context instanceof XmlNode ? sourceBytesOf(context) : undefined;
    const original = bytes && { bytes, document: context as XmlNode, options: parseOptionsFor(file!, invocation) };
    if (!invocation.has("in-place")) return await this.#print(changed, original, label);
    if (original === undefined) refuseInPlace("the input is not XML, or is too large");
    const edited =
      await rewriteFile(original, changed as XmlNode, { indent: invocation.has("indent"), endsLine: false }) ??
        refuseInPlace("the result would not be well-formed: a document has one root element, and no text beside it");
    const isSame = edited.length === original.bytes.length && edited.every((byte, i) => byte === original.bytes[i]);
    if (!isSame) writeFile(file!, isGzip(readNamed(file!)) ? gzipSync(edited) : edited);
  }

  async #print(changed: InputDocument, original: Original | undefined, label: string | undefined): Promise<void> {
    const { invocation } = this;
    const bytes = original && !ITEM_OPTIONS.some((name) => invocation.has(name)) &&
      await rewriteFile(original, changed as XmlNode, { indent: invocation.has("indent"), endsLine: true });
    if (bytes) print(bytes);
    else printItems(evaluate(".", changed, { limits: ANY_SIZE }), invocation, label);
  }

  #originalAt(uri: string | undefined): Original | undefined {
    const bytes = uri !== undefined && pathOf(uri) !== undefined ? readLocal(uri) : undefined;
    if (bytes === undefined) return undefined;
    const options = { ...parseOptionsFor(pathOf(uri!)!, this.invocation), encoding: undefined, onWarning: undefined };
    return { bytes, options, document: parseXml(bytes, options) };
  }
}

function refuseInPlace(reason: string): never {
  throw new Refusal(`--in-place has left the file as it was, because ${reason}`);
}
