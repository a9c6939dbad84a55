/**
 * The components of a schema, as XSD 1.1 part 1 names them. Content models and attribute uses are kept whole, with
 * their occurrence bounds, although checking assertions needs only to find each node's declaration in them.
 * @module
 */
import type { Atomic } from "../values/atomic/atomic.ts";
import type { AtomicType } from "../values/types/atomic_types.ts";
import type { Namespaces, QName } from "../base/qname.ts";
import type { Test } from "./typed/test.ts";

/** The global components, each by `QName.key`. */
export interface SchemaComponents {
  readonly elements: ReadonlyMap<string, ElementDeclaration>;
  readonly attributes: ReadonlyMap<string, AttributeDeclaration>;
  /** Those of the schema's own. See `built_in.ts` for the rest. */
  readonly types: ReadonlyMap<string, TypeDefinition>;
}

export type TypeDefinition = SimpleType | ComplexType;
export type WhiteSpace = "preserve" | "replace" | "collapse";

export interface SimpleType {
  readonly kind: "simple";
  readonly name: QName | undefined;
  readonly base: TypeDefinition;
  readonly variety: Variety;
  /** The local name of the nearest built-in type. */
  readonly builtIn: string;
  readonly whiteSpace: WhiteSpace;
  /** With those of its base types, as are the assertions. */
  readonly facets: readonly Facet[];
  readonly assertions: readonly SchemaAssertion[];
}

export type Variety =
  | { readonly kind: "atomic"; readonly type: AtomicType }
  | { readonly kind: "list"; readonly itemType: SimpleType }
  | { readonly kind: "union"; readonly memberTypes: readonly SimpleType[] };

/** A constraining facet. */
export interface Facet {
  /** The local name of its element, such as `maxLength`. */
  readonly name: string;
  /** As it was written. Patterns and enumerations may have several. */
  readonly values: readonly string[];
  admits(value: SimpleValue): boolean;
}

/** A text that is valid for a simple type. */
export interface SimpleValue {
  /** With its white space as the type wants it. */
  readonly normalized: string;
  readonly atoms: readonly Atomic[];
  readonly isList: boolean;
}

export interface SchemaAssertion {
  readonly id: string | undefined;
  readonly message: string | undefined;
  readonly test: Test;
}

export interface ComplexType {
  readonly kind: "complex";
  readonly name: QName | undefined;
  /** Only `xs:anyType` has none. */
  readonly base: TypeDefinition | undefined;
  readonly derivation: "extension" | "restriction";
  readonly isAbstract: boolean;
  readonly attributeUses: ReadonlyMap<string, AttributeUse>;
  readonly attributeWildcard: Wildcard | undefined;
  readonly content: SimpleType | ElementContent;
  /** With those of its base types. */
  readonly assertions: readonly SchemaAssertion[];
}

export interface ElementContent {
  readonly kind: "empty" | "element-only" | "mixed";
  readonly particle: Particle | undefined;
  readonly openContent: { readonly mode: string; readonly wildcard: Wildcard } | undefined;
}

export interface Particle {
  readonly minOccurs: number;
  readonly maxOccurs: number;
  readonly term: ElementDeclaration | ModelGroup | Wildcard;
}

export interface ModelGroup {
  readonly kind: "sequence" | "choice" | "all";
  readonly particles: readonly Particle[];
}

export interface Wildcard {
  readonly kind: "wildcard";
  readonly processContents: "strict" | "lax" | "skip";
  admits(name: QName): boolean;
}

/** A default or fixed value. */
export interface ValueConstraint {
  readonly isFixed: boolean;
  readonly text: string;
  readonly namespaces: Namespaces;
}

/** Its type may contain it, so the fields that are not `readonly` are filled in after it is made. */
export interface ElementDeclaration {
  readonly kind: "element";
  readonly name: QName;
  type: TypeDefinition;
  /** The type table. An alternative without a test always applies. */
  alternatives: readonly { readonly test: Test | undefined; readonly type: TypeDefinition }[];
  /** The heads of the substitution groups that it is a direct member of. */
  readonly heads: readonly ElementDeclaration[];
  readonly isNillable: boolean;
  readonly isAbstract: boolean;
  readonly valueConstraint: ValueConstraint | undefined;
}

export interface AttributeDeclaration {
  readonly name: QName;
  readonly type: SimpleType;
  readonly valueConstraint: ValueConstraint | undefined;
  readonly isInheritable: boolean;
}

/** A declaration as one complex type uses it, with any value constraint of the use in place of its own. */
export interface AttributeUse extends AttributeDeclaration {
  readonly isRequired: boolean;
}

/** Whether `type` may stand where `declared` is expected. */
export function isDerivedFrom(type: TypeDefinition, declared: TypeDefinition): boolean {
  for (let step: TypeDefinition | undefined = type; step !== undefined; step = step.base) {
    if (step === declared) return true;
  }
  return declared.kind === "simple" && declared.variety.kind === "union" &&
    declared.facets.length + declared.assertions.length === 0 &&
    declared.variety.memberTypes.some((member) => isDerivedFrom(type, member));
}
