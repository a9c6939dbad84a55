/**
 * The constraints on simple types and their facets (XSD 1.1 part 1, section 3.16.6, and part 2, section 4.3).
 * @module
 */
import { quote } from "../../base/error.ts";
import type { QName } from "../../base/qname.ts";
import { payloadOf } from "../../values/atomic/atomic.ts";
import { xs } from "../../values/types/atomic_types.ts";
import { isSpecial } from "../built_in.ts";
import type { Bound, Derivation, Facet, Measure, SchemaComponents, SimpleType, TypeDefinition } from "../components.ts";
import type { SchemaElement } from "../read/schema_element.ts";
import { partialOrder } from "../simple/comparison.ts";
import { constituentsOf, readSimpleValue, valueContext } from "../simple/simple_values.ts";

const LENGTHS = ["length", "minLength", "maxLength"];
const BOUNDS = ["minInclusive", "minExclusive", "maxInclusive", "maxExclusive"];
const WHITE_SPACES = ["preserve", "replace", "collapse"];
const REPEATABLE = ["pattern", "enumeration", "assertion"];

/** As a message names a type. */
export function nameOfType({ name }: TypeDefinition): string {
  return name === undefined ? "an anonymous type" : name.prefix === "xs" ? name.toString() : name.local;
}

export function checkFinal(used: TypeDefinition, derivation: Derivation, source: SchemaElement): void {
  if (used.final.includes(derivation)) source.refuse(`The type ${nameOfType(used)} is final for ${derivation}`);
}

export function checkSimpleType(type: SimpleType, schema: SchemaComponents): void {
  const { variety } = type;
  const source = type.source!;
  const body = source.local === "simpleType" ? source.children[0] : source;
  if (body.local === "restriction") return checkRestriction(type, type.base as SimpleType, body, schema);
  const parts = variety.kind === "list" ? [variety.itemType] : variety.kind === "union" ? variety.memberTypes : [];
  for (const part of parts) {
    checkFinal(part, variety.kind as Derivation, body);
    if (isSpecial(part) && (schema.version === "1.1" || variety.kind === "list")) {
      body.refuse(`A ${variety.kind} cannot be made of ${nameOfType(part)}`);
    }
  }
  if (variety.kind === "list" && constituentsOf(variety.itemType).some((part) => part.variety.kind === "list")) {
    body.refuse("The items of a list cannot be lists");
  }
}

function checkRestriction(type: SimpleType, base: SimpleType, body: SchemaElement, schema: SchemaComponents): void {
  const isContent = body.parent!.local === "simpleContent";
  const written = body.children.filter((child) => child.has("value") || child.local === "assertion");
  if (isSpecial(base) && (!isContent || written.length > 0 || schema.version === "1.1")) {
    body.refuse(`${nameOfType(base)} cannot be restricted`);
  }
  if (!isContent) checkFinal(base, "restriction", body);
  const seen = new Set<string>();
  for (const source of written) {
    const { local } = source;
    if (!isApplicable(local, base)) source.refuse(`The facet ${local} does not apply to ${nameOfType(base)}`);
    if (seen.has(local) && !REPEATABLE.includes(local)) source.refuse(`The facet ${local} is given twice`);
    seen.add(local);
    if (local === "enumeration" || BOUNDS.includes(local)) checkInBase(source, base, schema);
  }
  for (const facet of type.facets) {
    if (facet.source?.parent !== body) continue;
    for (const other of base.facets) checkAgainstInherited(facet, other);
    for (const other of type.facets) checkTogether(facet, other, base);
  }
  if (
    WHITE_SPACES.indexOf(body.child("whiteSpace")?.token("value") ?? "collapse") < WHITE_SPACES.indexOf(base.whiteSpace)
  ) {
    body.refuse(`The facet whiteSpace cannot be looser than that of ${nameOfType(base)}, ${base.whiteSpace}`);
  }
  if (isNotation(type) && !type.facets.some(({ name }) => name === "enumeration")) {
    body.refuse("A restriction of xs:NOTATION needs an enumeration");
  }
}

function isNotation({ variety }: SimpleType): boolean {
  return variety.kind === "atomic" && variety.type === xs.NOTATION;
}

function isApplicable(facet: string, { variety }: SimpleType): boolean {
  if (facet === "pattern" || facet === "assertion") return true;
  if (variety.kind === "union") return facet === "enumeration";
  const family = variety.kind === "list" ? "list" : variety.type.family!;
  if (facet === "whiteSpace" || facet === "enumeration") return facet === "whiteSpace" || family !== "boolean";
  if (facet === "explicitTimezone") return /^(date|time|g)/.test(family);
  if (facet.endsWith("Digits")) return family === "decimal" || family === "integer";
  const hasLength = /^(list|string|anyURI|QName|NOTATION|\w+Binary)$/.test(family);
  return LENGTHS.includes(facet) ? hasLength : !hasLength && family !== "boolean";
}

/** Bounds are compared with those of the base type by rules of their own. */
function checkInBase(source: SchemaElement, base: SimpleType, schema: SchemaComponents): void {
  const isBound = source.local !== "enumeration";
  const facets = isBound ? base.facets.filter(({ name }) => !BOUNDS.includes(name) && name !== "pattern") : base.facets;
  if (facets.length === 0 && !isNotation(base)) return;
  const value = readSimpleValue(
    source.get("value")!,
    { ...base, facets },
    valueContext(source.namespaces, schema.version),
  );
  if (Array.isArray(value)) {
    source.refuse(`The facet ${source.local} has a value outside its base type: ${value[0].message}`);
  }
  if (isNotation(base) && !schema.notations.has(payloadOf<QName>(value.atoms[0]).key)) {
    source.refuse(`The schema has no notation ${value.normalized}`);
  }
}

/** Negative, zero or positive; NaN for two facets whose values cannot be compared. */
function order(a: Facet, b: Facet): number {
  if ("limit" in a && "limit" in b) return a.limit - b.limit;
  if ("bound" in a && "bound" in b) return partialOrder(a.bound, b.bound) ?? NaN;
  return "rule" in a && "rule" in b && a.rule === b.rule ? 0 : NaN;
}

/** By a facet and one of the base type, the orders of their values that are errors. */
const LOOSER: Readonly<Partial<Record<Measure | Bound, Partial<Record<Measure | Bound, string>>>>> = {
  length: { length: "<>" },
  minLength: { minLength: "<" },
  maxLength: { maxLength: ">" },
  totalDigits: { totalDigits: ">" },
  fractionDigits: { fractionDigits: ">" },
  minInclusive: { minInclusive: "<", minExclusive: "<=", maxInclusive: ">", maxExclusive: ">=" },
  minExclusive: { minInclusive: "<", minExclusive: "<", maxInclusive: ">", maxExclusive: ">=" },
  maxInclusive: { minInclusive: "<", minExclusive: "<=", maxInclusive: ">", maxExclusive: ">=" },
  maxExclusive: { minInclusive: "<=", minExclusive: "<=", maxInclusive: ">", maxExclusive: ">" },
};

/** The same for two facets of one type. */
const CONTRARY: typeof LOOSER = {
  minLength: { maxLength: ">", length: ">" },
  maxLength: { length: "<" },
  fractionDigits: { totalDigits: ">" },
  minInclusive: { maxInclusive: ">", maxExclusive: ">=" },
  minExclusive: { maxInclusive: ">=", maxExclusive: ">" },
};

function breaks(table: typeof LOOSER, a: Facet, b: Facet): boolean {
  const wrong = table[a.name as Bound]?.[b.name as Bound];
  return wrong !== undefined && wrong.includes("<=>"[Math.sign(order(a, b)) + 1]);
}

const describeFacet = ({ name, values }: Facet): string => `${name} ${quote(values[0])}`;

function checkAgainstInherited(facet: Facet, inherited: Facet): void {
  const isFixed = inherited.source?.flag("fixed") ||
    (inherited.name === "explicitTimezone" && inherited.rule !== "optional");
  if (isFixed && facet.name === inherited.name && order(facet, inherited) !== 0) {
    facet.source!.refuse(`The base type has fixed its facet ${describeFacet(inherited)}`);
  }
  if (breaks(LOOSER, facet, inherited)) {
    facet.source!.refuse(`The facet ${describeFacet(facet)} is outside the base type's ${describeFacet(inherited)}`);
  }
}

function checkTogether(facet: Facet, other: Facet, base: SimpleType): void {
  const areSiblings = facet.source!.parent === other.source?.parent;
  const areRivals = areSiblings && facet !== other && "bound" in facet &&
    facet.name.startsWith(other.name.slice(0, 3)) &&
    "bound" in other;
  // Beside a length there may be only such a minimum or maximum as was there before it.
  const addsToLength = other.name === "length" && (facet.name === "minLength" || facet.name === "maxLength") &&
    !base.facets.some((inherited) => inherited.name === facet.name && order(inherited, facet) === 0);
  if (areRivals || addsToLength || breaks(CONTRARY, facet, other) || breaks(CONTRARY, other, facet)) {
    facet.source!.refuse(`The facets ${describeFacet(facet)} and ${describeFacet(other)} cannot go together`);
  }
}
