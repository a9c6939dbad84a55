/**
 * The assertions that the XSLT suite adds to those of QT3, or reads in its own way.
 * @module
 */
import type { Schema } from "../../../core/schema/mod.ts";
import type { ResultDocument } from "../../../core/xslt/mod.ts";
import { evaluate, type Sequence, type XmlNode, XylemError } from "../../../mod.ts";
import { canonicalXml } from "../canonical_xml.ts";
import { anyHolds, type Extension, holds, type Result, withoutParameters } from "../qt3/assertions.ts";
import type { Entry } from "../qt3/catalog.ts";
import { CLOCK } from "../suites.ts";

/** What a transformation gave beside its principal result. */
export interface Extras {
  readonly baseOutputUri: string;
  readonly documents: Map<string, Sequence>;
  readonly messages: XmlNode[];
  readonly warnings: string[];
  /** Those of the environment, for an assertion that names a declaration. */
  schemas(): Schema[];
}

export function holdsOfTransformation(assertion: Entry, principal: Result, extras: Extras): boolean {
  const holdsOf = (entry: Entry, result: Result): boolean =>
    holds(entry, result, { namespaces: entry.namespaces() }, extension);
  const extension: Extension = (entry, result) => {
    const [inner] = entry.children();
    if (entry.kind === "assert-warning") return extras.warnings.length > 0;
    if (entry.kind === "assert-message") {
      return anyHolds(extras.messages, (message) => holdsOf(inner, evaluate(".", message)));
    }
    if (result instanceof XylemError) return undefined;
    switch (entry.kind) {
      case "assert-result-document": {
        const document = extras.documents.get(new URL(entry.attribute("uri")!, extras.baseOutputUri).href);
        return document !== undefined && holdsOf(inner, document);
      }
      case "assert": {
        const schemas = /schema-(element|attribute)\(/.test(entry.text) ? extras.schemas() : undefined;
        const options = { namespaces: entry.namespaces(), variables: { result }, schemas, ...CLOCK };
        return evaluate(entry.text, result.length === 1 ? result : undefined, options).boolean();
      }
      case "assert-xml": {
        // White space around a document's element is lost when it is parsed, as the suite has both sides be.
        const texts = [withoutParameters(result).serialize(), entry.text];
        const [actual, expected] = texts.map((text) =>
          canonicalXml(text.replace(/^\s+</, "<").replace(/>\s+$/, ">"), entry.flag("ignore-prefixes"))
        );
        return actual === expected;
      }
      case "assert-string-value": {
        const normalize = entry.flag("normalize-space", true) ? normalizeSpace : String;
        return normalize(result.string()) === normalize(entry.text);
      }
      case "serialization-matches": {
        const variables = { output: serialized(result), pattern: entry.text, flags: entry.attribute("flags") ?? "" };
        return evaluate("matches($output, $pattern, $flags)", undefined, { variables }).boolean();
      }
      case "assert-serialization":
        return isSameSerialization(result.serialize(), entry.text.replaceAll("\r\n", "\n"), entry.attribute("method"));
    }
  };
  return holdsOf(assertion, principal);
}

/** Only bytes have a byte-order mark. */
function serialized(result: Sequence | ResultDocument): string {
  if (!("bytes" in result) || !result.serialization["byte-order-mark"]) return result.serialize();
  return new TextDecoder("utf-8", { ignoreBOM: true }).decode(result.bytes());
}

function normalizeSpace(text: string): string {
  return evaluate("normalize-space()", text).string();
}

/** The suite lets a runner ignore what any serializer may write differently: here, the ways to write the same XML. */
function isSameSerialization(actual: string, expected: string, method: string | undefined): boolean {
  return actual === expected || ((method ?? "xml") === "xml" && canonicalXml(actual) === canonicalXml(expected));
}
