/**
 * The components that every schema has.
 * @module
 */
import { NS, QName } from "../base/qname.ts";
import { INTEGER_BOUNDS } from "../values/atomic/facets.ts";
import { type AtomicType, atomicTypeNamed, LIST_TYPES, xs } from "../values/types/atomic_types.ts";
import type {
  AttributeDeclaration,
  ComplexType,
  Facet,
  SimpleType,
  TypeDefinition,
  Wildcard,
  XsdVersion,
} from "./components.ts";

const ANYTHING: Wildcard = {
  kind: "wildcard",
  processContents: "lax",
  namespaces: [],
  isNegated: true,
  barredNames: [],
  barsGlobals: false,
  barsSiblings: false,
};

export const ANY_TYPE: ComplexType = {
  kind: "complex",
  source: undefined,
  name: new QName(NS.xs, "anyType", "xs"),
  base: undefined,
  derivation: "restriction",
  final: [],
  block: [],
  isAbstract: false,
  attributeUses: new Map(),
  attributeWildcard: ANYTHING,
  content: { kind: "mixed", particle: { minOccurs: 0, maxOccurs: Infinity, term: ANYTHING }, openContent: undefined },
  assertions: [],
};

export const ANY_SIMPLE_TYPE: SimpleType = {
  kind: "simple",
  source: undefined,
  name: new QName(NS.xs, "anySimpleType", "xs"),
  base: ANY_TYPE,
  final: [],
  variety: { kind: "atomic", type: xs.untypedAtomic },
  builtIn: "anySimpleType",
  whiteSpace: "preserve",
  facets: [],
  assertions: [],
};

const ONLY_IN_1_1 = ["anyAtomicType", "dateTimeStamp", "dayTimeDuration", "yearMonthDuration", "error"];
const made = new Map<string, TypeDefinition>([["anyType", ANY_TYPE], ["anySimpleType", ANY_SIMPLE_TYPE]]);

export function builtInType({ uri, local }: QName, version: XsdVersion = "1.1"): TypeDefinition | undefined {
  if (uri !== NS.xs || (version === "1.0" && ONLY_IN_1_1.includes(local))) return undefined;
  let type = made.get(local);
  if (type === undefined && (type = define(local)) !== undefined) made.set(local, type);
  return type;
}

export function builtInSimpleType({ name }: AtomicType): SimpleType {
  return builtInType(new QName(NS.xs, name)) as SimpleType;
}

/** The names that a misspelt one may have been meant for. */
export function builtInTypeNames(): string[] {
  return ["anyType", "anySimpleType", ...Object.keys(xs), ...LIST_TYPES.keys()];
}

/** `xs:anySimpleType` and `xs:anyAtomicType`, which say nothing of their values. */
export function isSpecial(type: SimpleType): boolean {
  return type.variety.kind === "atomic" && type.variety.type === xs.untypedAtomic;
}

/** The declaration of `xsi:type` or one of its three kin. */
export function instanceAttribute(name: QName): AttributeDeclaration | undefined {
  if (name.uri !== NS.xsi) return undefined;
  const uri = builtInSimpleType(xs.anyURI);
  const type = new Map<string, SimpleType>([
    ["type", builtInSimpleType(xs.QName)],
    ["nil", builtInSimpleType(xs.boolean)],
    ["schemaLocation", { ...ANY_SIMPLE_TYPE, name: undefined, ...listOf(uri) }],
    ["noNamespaceSchemaLocation", uri],
  ]).get(name.local);
  return type && { source: undefined, name, type, valueConstraint: undefined, isInheritable: false };
}

/** What a list type has in place of those of `xs:anySimpleType`. */
export function listOf(itemType: SimpleType): Pick<SimpleType, "base" | "variety" | "whiteSpace"> {
  return { base: ANY_SIMPLE_TYPE, variety: { kind: "list", itemType }, whiteSpace: "collapse" };
}

function define(local: string): SimpleType | undefined {
  const named = { ...ANY_SIMPLE_TYPE, name: new QName(NS.xs, local, "xs"), builtIn: local, base: ANY_SIMPLE_TYPE };
  const item = LIST_TYPES.get(local);
  if (item !== undefined) {
    const facets: Facet[] = [{ name: "minLength", source: undefined, values: ["1"], limit: 1 }];
    return { ...named, ...listOf(builtInSimpleType(item)), facets };
  }
  const type = atomicTypeNamed(local);
  if (type === undefined || type === xs.numeric || type === xs.untypedAtomic) return undefined;
  if (type === xs.anyAtomicType) return named;
  if (type === xs.error) return { ...named, variety: { kind: "union", memberTypes: [] } };
  return {
    ...named,
    base: builtInSimpleType(type.base!),
    variety: { kind: "atomic", type },
    whiteSpace: type === xs.string ? "preserve" : type === xs.normalizedString ? "replace" : "collapse",
    facets: facetsOf(type),
  };
}

/** A cast enforces these already. A restriction must agree with them. */
function facetsOf(type: AtomicType): Facet[] {
  const source = undefined;
  if (type === xs.dateTimeStamp) return [{ name: "explicitTimezone", source, values: ["required"], rule: "required" }];
  if (type.family !== "integer") return [];
  const facets: Facet[] = [{ name: "fractionDigits", source, values: ["0"], limit: 0 }];
  INTEGER_BOUNDS.get(type)?.forEach((bound, i) => {
    if (bound === Infinity || bound === -Infinity) return;
    facets.push({ name: i === 0 ? "minInclusive" : "maxInclusive", source, values: [String(bound)], bound });
  });
  return facets;
}
