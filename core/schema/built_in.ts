/**
 * The type definitions that every schema has.
 * @module
 */
import { type AtomicType, atomicTypeNamed, LIST_TYPES, xs } from "../values/types/atomic_types.ts";
import { NS, QName } from "../base/qname.ts";
import type { ComplexType, Facet, SimpleType, TypeDefinition, Wildcard } from "./components.ts";

export const ANYTHING: Wildcard = { kind: "wildcard", processContents: "lax", admits: () => true };

export const ANY_TYPE: ComplexType = {
  kind: "complex",
  name: new QName(NS.xs, "anyType", "xs"),
  base: undefined,
  derivation: "restriction",
  isAbstract: false,
  attributeUses: new Map(),
  attributeWildcard: ANYTHING,
  content: { kind: "mixed", particle: { minOccurs: 0, maxOccurs: Infinity, term: ANYTHING }, openContent: undefined },
  assertions: [],
};

export const ANY_SIMPLE_TYPE: SimpleType = {
  kind: "simple",
  name: new QName(NS.xs, "anySimpleType", "xs"),
  base: ANY_TYPE,
  variety: { kind: "atomic", type: xs.untypedAtomic },
  builtIn: "anySimpleType",
  whiteSpace: "preserve",
  facets: [],
  assertions: [],
};

const NOT_EMPTY: Facet = { name: "minLength", values: ["1"], admits: ({ atoms }) => atoms.length > 0 };
const made = new Map<string, TypeDefinition>([["anyType", ANY_TYPE], ["anySimpleType", ANY_SIMPLE_TYPE]]);

export function builtInType({ uri, local }: QName): TypeDefinition | undefined {
  if (uri !== NS.xs) return undefined;
  const type = made.get(local) ?? define(local);
  if (type !== undefined) made.set(local, type);
  return type;
}

export function builtInSimpleType({ name }: AtomicType): SimpleType {
  return builtInType(new QName(NS.xs, name)) as SimpleType;
}

function define(local: string): SimpleType | undefined {
  const named = { ...ANY_SIMPLE_TYPE, name: new QName(NS.xs, local, "xs"), builtIn: local, base: ANY_SIMPLE_TYPE };
  const item = LIST_TYPES.get(local);
  if (item !== undefined) {
    const itemType = builtInSimpleType(item);
    return { ...named, variety: { kind: "list", itemType }, whiteSpace: "collapse", facets: [NOT_EMPTY] };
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
  };
}
