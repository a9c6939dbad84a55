/**
 * Parses and checks the XML declaration, and the text declaration of an external entity.
 * @module
 */
import { quote } from "../base/error.ts";
import { ENCODING_HINT, type InputEncoding, isUtf16, isUtf8 } from "./encoding.ts";
import { malformed } from "./malformed.ts";

export interface XmlDeclaration {
  readonly version: string | undefined;
  readonly encoding: string | undefined;
  readonly isStandalone: boolean;
}

/** Productions 23 and 77 together. Line ends are normalized already. */
const DECLARATION = new RegExp(
  String
    .raw`^<\?xml(?: +version *= *(["'])(1\.\d+)\1)?(?: +encoding *= *(["'])([A-Za-z][\w.-]*)\3)?(?: +standalone *= *(["'])(yes|no)\5)? *\?>$`
    .replaceAll(" ", "[ \t\n]"),
);

/** The line ends of XML 1.1 (its section 2.11). */
export const LINE_ENDS_1_1 = /\r[\n\x85]?|[\x85\u2028]/g;

/** Whether a document that begins so is in XML 1.1. Its line ends must be known before the kernel reads any of it. */
export function declaresXml11(head: string): boolean {
  return /^\s*<\?xml\s+version\s*=\s*["']1\.1["']/.test(head);
}

/** Reads the declaration of a document, or with `isEntity` the text declaration of an external entity. */
export function parseXmlDeclaration(text: string, isEntity: boolean): XmlDeclaration {
  const match = DECLARATION.exec(text);
  if (match === null || (isEntity ? match[4] === undefined || match[6] !== undefined : match[2] === undefined)) {
    malformed(
      `The ${isEntity ? "text" : "XML"} declaration ${quote(text)} is malformed`,
      isEntity
        ? 'It takes an optional version and then an encoding, as in <?xml version="1.0" encoding="UTF-8"?>.'
        : 'Its full form is <?xml version="1.0" encoding="UTF-8" standalone="no"?>; only the version is required.',
    );
  }
  return { version: match[2], encoding: match[4], isStandalone: match[6] === "yes" };
}

/** Refuses a declaration that contradicts the byte-order mark (section 4.3.3). */
export function checkDeclaredEncoding({ encoding: declared }: XmlDeclaration, actual: InputEncoding | undefined): void {
  if (declared === undefined || !actual?.isEvident || (isUtf8(actual.name) ? isUtf8 : isUtf16)(declared)) return;
  malformed(`The declaration says ${declared}, but the bytes are in ${actual.name}`, ENCODING_HINT);
}
