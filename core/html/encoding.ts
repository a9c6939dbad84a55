/**
 * The encoding of a page's bytes (HTML, "determining the character encoding"). As in a browser, nothing here is an
 * error: an unknown label is ignored, and a byte that is not in the encoding becomes U+FFFD.
 * @module
 */
import { type ParsedAttribute, type ParsedPage, type ParserOptions, parseText } from "./parser.ts";

const UTF_8 = "utf-8";
const WINDOWS_1252 = "windows-1252";
const DECLARATION_SIZE = 1024;
const DECLARED_ENCODING = /^<\?xml[^>]*?encoding\s*=\s*["']([^"'>]*)["']/;
const CHARSET_PARAMETER = /charset[\t\n\f\r ]*=[\t\n\f\r ]*(?:"([^"]*)"|'([^']*)'|([^"'][^\t\n\f\r ;]*))?/i;

/** Ends a parse that began in another encoding than the page turns out to declare. */
class OtherEncoding {
  constructor(readonly name: string) {}
}

/**
 * A byte-order mark counts first, then what a protocol `stated`, then the first `meta` element that names an encoding,
 * then an XML declaration. With none of them, the page is UTF-8 if it can be, and otherwise windows-1252.
 */
export function parseBytes(bytes: Uint8Array, stated: string | undefined, options: ParserOptions): ParsedPage {
  const parseAs = (encoding: string): ParsedPage => parseText(decodeAs(encoding, bytes), options);
  const certain = markedEncoding(bytes) ?? encodingNamed(stated) ?? unmarkedUtf16(bytes);
  if (certain !== undefined) return parseAs(certain);
  const [tentative, text] = guess(bytes);
  let isDeclared = false;
  try {
    return parseText(text, options, (attributes) => {
      const declared = isDeclared ? undefined : encodingOfMeta(attributes);
      if (declared === undefined) return;
      if (declared !== tentative) throw new OtherEncoding(declared);
      isDeclared = true;
    });
  } catch (error) {
    if (error instanceof OtherEncoding) return parseAs(error.name);
    throw error;
  }
}

function markedEncoding([first, second, third]: Uint8Array): string | undefined {
  if (first === 0xef && second === 0xbb && third === 0xbf) return UTF_8;
  return first === 0xff && second === 0xfe ? "utf-16le" : first === 0xfe && second === 0xff ? "utf-16be" : undefined;
}

function unmarkedUtf16(bytes: Uint8Array): string | undefined {
  const start = String.fromCharCode(...bytes.subarray(0, 6));
  return start === "<\0?\0x\0" ? "utf-16le" : start === "\0<\0?\0x" ? "utf-16be" : undefined;
}

/** An encoding in which any `meta` element can be read, and the text in it. */
function guess(bytes: Uint8Array): [encoding: string, text: string] {
  const start = String.fromCharCode(...bytes.subarray(0, DECLARATION_SIZE));
  const declared = encodingInPage(DECLARED_ENCODING.exec(start)?.[1]);
  if (declared !== undefined) return [declared, decodeAs(declared, bytes)];
  try {
    return [UTF_8, new TextDecoder(UTF_8, { fatal: true }).decode(bytes)];
  } catch {
    return [WINDOWS_1252, decodeAs(WINDOWS_1252, bytes)];
  }
}

function encodingOfMeta(attributes: readonly ParsedAttribute[]): string | undefined {
  const valueOf = (wanted: string): string | undefined => attributes.find(({ name }) => name === wanted)?.value;
  const charset = encodingInPage(valueOf("charset"));
  if (charset !== undefined || valueOf("http-equiv")?.toLowerCase() !== "content-type") return charset;
  return encodingInPage(CHARSET_PARAMETER.exec(valueOf("content") ?? "")?.slice(1).join(""));
}

/** A page in which the label could be read as ASCII is not in UTF-16, whatever it says. */
function encodingInPage(label: string | undefined): string | undefined {
  if (label?.trim().toLowerCase() === "x-user-defined") return WINDOWS_1252;
  const name = encodingNamed(label);
  return name?.startsWith("utf-16") ? UTF_8 : name;
}

function encodingNamed(label: string | undefined): string | undefined {
  try {
    return label === undefined ? undefined : new TextDecoder(label).encoding;
  } catch {
    return undefined;
  }
}

function decodeAs(encoding: string, bytes: Uint8Array): string {
  const decoder = new TextDecoder(encoding);
  // Unless it is streaming, Node 20 reads windows-1252 as ISO 8859-1.
  return encoding === UTF_8 ? decoder.decode(bytes) : decoder.decode(bytes, { stream: true }) + decoder.decode();
}
