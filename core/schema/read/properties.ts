/**
 * Reading the properties that several kinds of component have: `final` and `block`, and wildcards.
 * @module
 */
import type { Derivation, Wildcard } from "../components.ts";
import type { SchemaElement } from "./schema_element.ts";

const NONE: readonly never[] = [];

/** Those of the `possible` ones that an attribute names, or else the default of its document. */
export function readDerivations(
  source: SchemaElement,
  attribute: "final" | "block",
  possible: readonly Derivation[],
): readonly Derivation[] {
  const written = source.get(attribute) ?? source.schema.get(attribute === "final" ? "finalDefault" : "blockDefault");
  return written === undefined ? NONE : derivationsIn(written, possible);
}

function derivationsIn(written: string, possible: readonly Derivation[]): readonly Derivation[] {
  return written.includes("#all") ? possible : possible.filter((derivation) => written.includes(derivation));
}

/** `xs:any` or `xs:anyAttribute` (XSD 1.1 part 1, section 3.10.2). */
export function readWildcard(source: SchemaElement): Wildcard {
  const { targetNamespace } = source.document;
  const uris = (attribute: string): string[] =>
    source.tokens(attribute).map((word) =>
      word === "##targetNamespace" ? targetNamespace : word === "##local" ? "" : word
    );
  const written = source.token("namespace") ?? "##any";
  const barred = source.tokens("notQName");
  const mode = source.token("processContents");
  return {
    kind: "wildcard",
    processContents: mode === "lax" || mode === "skip" ? mode : "strict",
    namespaces: written === "##other"
      ? [...new Set([targetNamespace, ""])]
      : uris(written === "##any" ? "notNamespace" : "namespace"),
    isNegated: written === "##any" || written === "##other",
    barredNames: barred.filter((word) => !word.startsWith("##")).map((word) => source.resolveName(word)),
    barsGlobals: barred.includes("##defined"),
    barsSiblings: barred.includes("##definedSibling"),
  };
}
