/**
 * Casts to a schema's own simple types (F&O 3.1, sections 19.3.3 to 19.3.6).
 * @module
 */
import { fail, quote } from "../../base/error.ts";
import { type Namespaces, NS, type QName } from "../../base/qname.ts";
import { evaluations } from "../../api/checking/evaluation.ts";
import { BARE_CONTEXT, withTypes } from "../../expr/static_context.ts";
import { attempt } from "../../run/errors.ts";
import type { Evaluation } from "../../run/evaluation.ts";
import { type Atomic, payloadOf, typeOf } from "../../values/atomic/atomic.ts";
import { cast } from "../../values/atomic/cast.ts";
import { atomicToString, scientificNotation } from "../../values/atomic/lexical.ts";
import { NO_NAMESPACES } from "../../values/receiver.ts";
import type { SchemaType } from "../../values/types/atomic_types.ts";
import { describe } from "../../values/types/matching.ts";
import type { SimpleType, SimpleValue, TypeDefinition } from "../components.ts";
import { hasAssertions, membersOf, readSimpleValue, valueContext } from "../simple/simple_values.ts";

/** Where an atom has no type beside it, it keeps its own. */
type CastValue = Pick<SimpleValue, "atoms" | "types">;

let begin: ReturnType<typeof evaluations> | undefined;

/** An evaluation for a schema's assertions, where none is at hand. Their steps count against the running one. */
export function newEvaluation(): Evaluation {
  return (begin ??= evaluations({ context: withTypes(BARE_CONTEXT) }))({});
}

/** The name by which the evaluator knows a type. It is the same each time that a schema is compiled. */
export function typeNameOf({ name, source }: TypeDefinition): string {
  if (name !== undefined) {
    return name.uri === NS.xs && source === undefined ? name.local : `Q{${name.uri}}${name.local}`;
  }
  if (source === undefined) return "#";
  const { definition, node } = source;
  return `#${definition.local} ${definition.componentName?.key} ${node.index - definition.node.index}`;
}

export function castValue(atomic: Atomic, target: SimpleType, namespaces: Namespaces | undefined): CastValue {
  const { variety } = target;
  const { family } = typeOf(atomic);
  if (family === "string" || family === "untypedAtomic") return read(payloadOf<string>(atomic), target, namespaces);
  if (variety.kind === "list") fail("XPTY0004", `Only a string can be cast to a list type, not ${describe(atomic)}`);
  if (variety.kind === "union") return castToUnion(atomic, target, namespaces);
  const isName = (family === "QName" || family === "NOTATION") && /QName|NOTATION/.test(variety.type.name);
  const value = isName ? atomic : cast(atomic, variety.type);
  checkFacets(value, target);
  return { atoms: [value], types: [target] };
}

function castToUnion(atomic: Atomic, union: SimpleType, namespaces: Namespaces | undefined): CastValue {
  const members = membersOf(union).filter(({ variety }) => variety.kind !== "list");
  let value: CastValue | undefined;
  if (members.some((member) => hasBase(typeOf(atomic), typeNameOf(member)))) value = { atoms: [atomic], types: [] };
  for (const member of members) value ??= attempt((type) => castValue(atomic, type, namespaces), member);
  if (value === undefined) fail("FORG0001", `${describe(atomic)} can be cast to no member of ${nameOf(union)}`);
  if (union.facets.length + union.assertions.length > 0) checkFacets(value.atoms[0], union);
  return value;
}

function hasBase(type: SchemaType | undefined, name: string): boolean {
  return type !== undefined && (type.name === name || hasBase(type.base, name));
}

/** Patterns apply to the value's canonical form. */
function checkFacets(value: Atomic, type: SimpleType): void {
  const { family } = typeOf(value);
  const name = family === "QName" || family === "NOTATION" ? payloadOf<QName>(value) : undefined;
  const text = atomicToString(value);
  // XSD 1.0 writes every decimal with a point, and XSD 1.1 does not. Either will do.
  if (family === "decimal" && !text.includes(".") && attempt((longer) => read(longer, type), `${text}.0`)) return;
  const isPlainNumeral = (family === "double" || family === "float") && /^[-\d.]+$/.test(text);
  read(isPlainNumeral ? withExponent(text) : text, type, name && new Map([[name.prefix, name.uri]]));
}

/** XML Schema writes every double with an exponent, where XPath does so only for the large and the small. */
function withExponent(numeral: string): string {
  return (numeral === "-0" ? "-" : "") + scientificNotation(Number(numeral), "E");
}

function read(text: string, type: SimpleType, namespaces: Namespaces = NO_NAMESPACES): SimpleValue {
  const context = valueContext(
    namespaces,
    type.source?.document.version ?? "1.1",
    hasAssertions(type) ? newEvaluation() : undefined,
  );
  const value = readSimpleValue(text, type, context);
  if (!Array.isArray(value)) return value;
  return fail(
    "FORG0001",
    `${quote(text)} is not a valid ${nameOf(type)}: ${value[0].message.replace(quote(text), "it")}`,
  );
}

function nameOf({ name }: SimpleType): string {
  return name?.key ?? "value of its anonymous type";
}
