/**
 * The components of a schema, as XSD 1.1 part 1 names them. They are data, so that they can be compared and compiled.
 * A component's `source` is where an error about it points; those that are built in have none.
 * @module
 */
import { getOrCreate } from "../base/lru.ts";
import type { Namespaces, QName } from "../base/qname.ts";
import type { Atomic } from "../values/atomic/atomic.ts";
import type { AtomicType } from "../values/types/atomic_types.ts";
import type { Pattern } from "./automata/pattern.ts";
import type { SchemaElement } from "./read/schema_element.ts";
import type { Test } from "./typed/test.ts";

export type XsdVersion = "1.0" | "1.1";

/** The global components, each by `QName.key`. */
export interface SchemaComponents {
  readonly version: XsdVersion;
  /** The target namespaces of its documents, with `""` for none. */
  readonly namespaces: ReadonlySet<string>;
  readonly elements: ReadonlyMap<string, ElementDeclaration>;
  readonly attributes: ReadonlyMap<string, AttributeDeclaration>;
  /** Those of the schema's own. See `built_in.ts` for the rest. */
  readonly types: ReadonlyMap<string, TypeDefinition>;
  readonly notations: ReadonlySet<string>;
  /**
   * What checks make of the components, by what it was made of. It is not in a `WeakMap`, whose entries outlive the
   * collector's quick passes, and would take the whole schema with them.
   */
  readonly derived: Map<unknown, unknown>;
}

export type TypeDefinition = SimpleType | ComplexType;
export type WhiteSpace = "preserve" | "replace" | "collapse";

/** The words of `final` and `block`. */
export type Derivation = "extension" | "restriction" | "list" | "union" | "substitution";

export interface SimpleType {
  readonly kind: "simple";
  readonly source: SchemaElement | undefined;
  readonly name: QName | undefined;
  readonly base: TypeDefinition;
  readonly final: readonly Derivation[];
  readonly variety: Variety;
  /** The local name of the nearest built-in type. */
  readonly builtIn: string;
  readonly whiteSpace: WhiteSpace;
  /** With those of its base types, as are the assertions. */
  readonly facets: readonly Facet[];
  readonly assertions: readonly SchemaAssertion[];
}

export type Variety =
  /** `type` is the nearest built-in one. */
  | { readonly kind: "atomic"; readonly type: AtomicType }
  | { readonly kind: "list"; readonly itemType: SimpleType }
  | {
    readonly kind: "union";
    readonly memberTypes: readonly SimpleType[];
    /** See `membersOf`. */
    flattened?: readonly SimpleType[];
  };

export type Measure = "length" | "minLength" | "maxLength" | "totalDigits" | "fractionDigits";
export type Bound = "minInclusive" | "minExclusive" | "maxInclusive" | "maxExclusive";

/** A constraining facet. Its `name` is that of its element. */
export type Facet =
  & {
    readonly source: SchemaElement | undefined;
    /** As it was written. Patterns and enumerations may have several. */
    readonly values: readonly string[];
  }
  & (
    | { readonly name: Measure; readonly limit: number }
    | { readonly name: Bound; readonly bound: Atomic }
    | { readonly name: "pattern"; readonly pattern: Pattern }
    /** The `valueKey` of each value. */
    | { readonly name: "enumeration"; readonly keys: ReadonlySet<string> }
    | { readonly name: "whiteSpace" | "explicitTimezone"; readonly rule: string }
  );

/** A text that is valid for a simple type. */
export interface SimpleValue {
  /** With its white space as the type wants it. */
  readonly normalized: string;
  /** Each has the nearest built-in type. */
  readonly atoms: readonly Atomic[];
  /** For each atom, the atomic type, or the member of a union, that accepted it. */
  readonly types: readonly SimpleType[];
  readonly isList: boolean;
}

export interface SchemaAssertion {
  readonly id: string | undefined;
  readonly message: string | undefined;
  readonly test: Test;
}

export interface ComplexType {
  readonly kind: "complex";
  readonly source: SchemaElement | undefined;
  readonly name: QName | undefined;
  /** Only `xs:anyType` has none. */
  readonly base: TypeDefinition | undefined;
  readonly derivation: "extension" | "restriction";
  readonly final: readonly Derivation[];
  readonly block: readonly Derivation[];
  readonly isAbstract: boolean;
  /** By `QName.key`. */
  readonly attributeUses: ReadonlyMap<string, AttributeUse>;
  readonly attributeWildcard: Wildcard | undefined;
  readonly content: SimpleType | ElementContent;
  /** With those of its base types. */
  readonly assertions: readonly SchemaAssertion[];
}

export interface ElementContent {
  readonly kind: "empty" | "element-only" | "mixed";
  readonly particle: Particle | undefined;
  readonly openContent: OpenContent | undefined;
}

export interface OpenContent {
  readonly mode: "interleave" | "suffix";
  readonly wildcard: Wildcard;
}

/** A term with how often it may occur. Patterns are made of these too, with sets of characters as their leaves. */
export interface Particle<Leaf = ElementDeclaration | Wildcard> {
  readonly minOccurs: number;
  readonly maxOccurs: number;
  readonly term: Leaf | ModelGroup<Leaf>;
}

export interface ModelGroup<Leaf = ElementDeclaration | Wildcard> {
  readonly kind: "sequence" | "choice" | "all";
  readonly particles: readonly Particle<Leaf>[];
  /** Remembered by the function of this name. */
  isEmptiable?: boolean;
}

export interface Wildcard {
  readonly kind: "wildcard";
  readonly processContents: "strict" | "lax" | "skip";
  /** It admits the names in `namespaces`, or with `isNegated`, those in all others. No namespace is `""`. */
  readonly namespaces: readonly string[];
  readonly isNegated: boolean;
  readonly barredNames: readonly QName[];
  /** `##defined` and `##definedSibling` */
  readonly barsGlobals: boolean;
  readonly barsSiblings: boolean;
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
  readonly source: SchemaElement;
  readonly name: QName;
  type: TypeDefinition;
  /** The type table. An alternative without a test always applies. */
  alternatives: readonly { readonly test: Test | undefined; readonly type: TypeDefinition }[];
  /** The heads of the substitution groups that it is a direct member of, and the direct members of its own. */
  readonly heads: readonly ElementDeclaration[];
  readonly members: ElementDeclaration[];
  /** Remembered by `substitutesOf`. */
  substitutes: ReadonlyMap<string, ElementDeclaration> | undefined;
  readonly final: readonly Derivation[];
  readonly block: readonly Derivation[];
  readonly isNillable: boolean;
  readonly isAbstract: boolean;
  readonly valueConstraint: ValueConstraint | undefined;
  identityConstraints: readonly IdentityConstraint[];
}

export interface AttributeDeclaration {
  readonly source: SchemaElement | undefined;
  readonly name: QName;
  readonly type: SimpleType;
  readonly valueConstraint: ValueConstraint | undefined;
  readonly isInheritable: boolean;
}

/** A declaration as complex types use it, with any value constraint of the use in place of its own. */
export interface AttributeUse extends AttributeDeclaration {
  readonly declaration: AttributeDeclaration;
  readonly isRequired: boolean;
}

export interface IdentityConstraint {
  readonly kind: "unique" | "key" | "keyref";
  readonly name: QName;
  readonly selector: Selection;
  readonly fields: readonly Selection[];
  /** The key of a keyref. */
  readonly referenced: IdentityConstraint | undefined;
}

/** A selector or a field: a union of downward paths. */
export interface Selection {
  readonly text: string;
  readonly paths: readonly {
    /** Whether it begins with `.//`. */
    readonly isDescendant: boolean;
    readonly steps: readonly NamePattern[];
    readonly attribute: NamePattern | undefined;
  }[];
}

/** What is absent is not tested. */
export interface NamePattern {
  readonly uri?: string;
  readonly local?: string;
}

export function fitsPattern({ uri, local }: NamePattern, name: QName): boolean {
  return (local ?? name.local) === name.local && (uri ?? name.uri) === name.uri;
}

export function isGroup<Leaf extends { readonly kind: string }>(
  term: Leaf | ModelGroup<Leaf>,
): term is ModelGroup<Leaf> {
  return term.kind === "sequence" || term.kind === "choice" || term.kind === "all";
}

export function derivedFrom<Data>({ derived }: SchemaComponents, origin: unknown, make: () => Data): Data {
  return getOrCreate(derived, origin, make) as Data;
}

/** The simple type of an element's text, or else what it may hold. */
export function contentTypeOf(type: TypeDefinition): SimpleType | ElementContent {
  return type.kind === "simple" ? type : type.content;
}
