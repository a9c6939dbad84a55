/**
 * Reading the constraining facets (XSD 1.1 part 2, section 4.3), but for `assertion`.
 * @module
 */
import { isOrdinaryError } from "../../base/budget.ts";
import { quote } from "../../base/error.ts";
import { Pattern, patternParticle } from "../automata/pattern.ts";
import type { Bound, Facet, Measure, SimpleType, SimpleValue, XsdVersion } from "../components.ts";
import { partialOrder, valueKey } from "../simple/comparison.ts";
import { readSimpleValue, valueContext } from "../simple/simple_values.ts";
import { FACET_NAMES, type SchemaElement } from "./schema_element.ts";

/** The facets among the children of a restriction. */
export function readFacets(children: readonly SchemaElement[], base: SimpleType, version: XsdVersion): Facet[] {
  const facets: Facet[] = [];
  if (children.length === 0) return facets;
  // The base's own facets are left aside, since an exclusive bound may be repeated.
  const bare = base.facets.length === 0 ? base : { ...base, facets: [] };
  const valueOf = (source: SchemaElement): SimpleValue => {
    const value = readSimpleValue(writtenValue(source), bare, valueContext(source.namespaces, version));
    return Array.isArray(value) ? source.refuse(value[0].message) : value;
  };
  for (const name of FACET_NAMES) {
    const sources = children.filter((child) => child.local === name && isValued(child));
    if (sources.length > 0) facets.push(readFacet(name as Facet["name"], sources, valueOf));
  }
  return facets;
}

function readFacet(
  name: Facet["name"],
  sources: readonly SchemaElement[],
  valueOf: (source: SchemaElement) => SimpleValue,
): Facet {
  const [source] = sources;
  const values = sources.map(writtenValue);
  switch (name) {
    case "pattern":
      return { name, source, values, pattern: new Pattern(sources.map(readPattern)) };
    case "enumeration":
      return { name, source, values, keys: new Set(sources.map((each) => valueKey(valueOf(each)))) };
    case "whiteSpace":
    case "explicitTimezone":
      return { name, source, values, rule: source.require("value") };
    default:
      if (!name.endsWith("clusive")) return { name: name as Measure, source, values, limit: readLimit(source) };
  }
  const { atoms: [bound], isList } = valueOf(source);
  if (isList || partialOrder(bound, bound) === undefined) {
    source.refuse(`The facet ${name} needs a type whose values have an order`);
  }
  return { name: name as Bound, source, values, bound };
}

/** An assertion has a test instead, and `whiteSpace` without a value changes nothing. */
function isValued(source: SchemaElement): boolean {
  return source.local !== "assertion" && (source.local !== "whiteSpace" || source.has("value"));
}

function writtenValue(source: SchemaElement): string {
  return source.get("value") ?? source.require("value");
}

function readLimit(source: SchemaElement): number {
  const limit = source.require("value");
  if (!/^(\+?\d+|-0+)$/.test(limit)) source.refuse(`${quote(limit)} is not a valid xs:nonNegativeInteger`);
  return Math.abs(Number(limit));
}

function readPattern(source: SchemaElement): ReturnType<typeof patternParticle> {
  try {
    return patternParticle(writtenValue(source), source.document.version);
  } catch (error) {
    if (isOrdinaryError(error)) source.refuse(error.description);
    throw error;
  }
}
