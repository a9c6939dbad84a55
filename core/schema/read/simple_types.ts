/**
 * Reading `xs:simpleType` (XSD 1.1 part 1, section 3.16.2).
 * @module
 */
import { ANY_SIMPLE_TYPE, listOf } from "../built_in.ts";
import type { Derivation, SimpleType } from "../components.ts";
import { readFacets } from "./facets.ts";
import { readDerivations } from "./properties.ts";
import type { SchemaReader } from "./reader.ts";
import type { SchemaElement } from "./schema_element.ts";

const DERIVATIONS: readonly Derivation[] = ["restriction", "list", "union", "extension"];

export function readSimpleType(source: SchemaElement, reader: SchemaReader): SimpleType {
  const own = { source, name: source.componentName, final: readDerivations(source, "final", DERIVATIONS) };
  const body = source.child(["restriction", "list", "union"]) ??
    source.refuse("A simple type must be a restriction, a list or a union");
  if (body.local === "restriction") {
    return { ...restrict(reader.simple(reader.typeOf(body, "base"), body), body, reader), ...own };
  }
  if (body.local === "list") {
    return { ...ANY_SIMPLE_TYPE, ...own, ...listOf(reader.simple(reader.typeOf(body, "itemType"), body)) };
  }
  const memberTypes = [
    ...body.references("memberTypes").map((member) => reader.typeNamed(member, body)),
    ...body.children.map((anonymous) => reader.type(anonymous)),
  ].map((member) => reader.simple(member, body));
  return { ...ANY_SIMPLE_TYPE, ...own, base: ANY_SIMPLE_TYPE, variety: { kind: "union", memberTypes } };
}

/** The anonymous type that the facets in an `xs:restriction` make of `base`. */
export function restrict(base: SimpleType, restriction: SchemaElement, reader: SchemaReader): SimpleType {
  const whiteSpace = restriction.child("whiteSpace")?.token("value");
  const facets = readFacets(restriction.children, base, reader.version);
  // A facet replaces its namesake in the base, but patterns add up.
  const inherited = base.facets.filter(({ name }) => name === "pattern" || !facets.some((own) => own.name === name));
  return {
    ...base,
    source: restriction,
    name: undefined,
    base,
    final: [],
    whiteSpace: whiteSpace === "replace" || whiteSpace === "collapse" ? whiteSpace : base.whiteSpace,
    facets: [...inherited, ...facets],
    assertions: reader.assertions(base.assertions, restriction, "assertion"),
  };
}
