/**
 * Reading `xs:simpleType` (XSD 1.1 part 1, section 3.16.2).
 * @module
 */
import { ANY_SIMPLE_TYPE } from "../built_in.ts";
import type { SimpleType } from "../components.ts";
import type { SchemaElement } from "./documents.ts";
import { readFacets } from "./facets.ts";
import type { SchemaReader } from "./reader.ts";

export function readSimpleType(source: SchemaElement, reader: SchemaReader): SimpleType {
  const { componentName: name } = source;
  const body = source.child("restriction", "list", "union") ??
    source.refuse("A simple type must be a restriction, a list or a union");
  if (body.local === "restriction") {
    return { ...restrict(reader.simple(reader.typeOf(body, "base"), body), body, reader), name };
  }
  const constructed = { ...ANY_SIMPLE_TYPE, name, base: ANY_SIMPLE_TYPE };
  if (body.local === "list") {
    const itemType = reader.simple(reader.typeOf(body, "itemType"), body);
    return { ...constructed, variety: { kind: "list", itemType }, whiteSpace: "collapse" };
  }
  const memberTypes = [
    ...body.references("memberTypes").map((member) => reader.typeNamed(member, body)),
    ...body.children.map((anonymous) => reader.type(anonymous)),
  ].map((member) => reader.simple(member, body));
  return { ...constructed, variety: { kind: "union", memberTypes } };
}

/** The anonymous type that the facets in an `xs:restriction` make of `base`. */
export function restrict(base: SimpleType, restriction: SchemaElement, reader: SchemaReader): SimpleType {
  const whiteSpace = restriction.child("whiteSpace")?.token("value");
  const facets = readFacets(restriction.children.map(({ node }) => node), base);
  // A facet replaces its namesake in the base, but patterns add up.
  const inherited = base.facets.filter(({ name }) => name === "pattern" || !facets.some((own) => own.name === name));
  return {
    ...base,
    name: undefined,
    base,
    whiteSpace: whiteSpace === "replace" || whiteSpace === "collapse" ? whiteSpace : base.whiteSpace,
    facets: [...inherited, ...facets],
    assertions: [...base.assertions, ...reader.assertions(restriction, "assertion")],
  };
}
