/**
 * Type annotations: what validation leaves on an element or attribute. They are plain data, so a typed value needs
 * neither the schema nor the validator.
 * @module
 */
import { type AtomicType, atomicTypeNamed, LIST_TYPES, SchemaType, xs } from "./atomic_types.ts";

/** One object serves all the nodes of which the same is true. */
export interface TypeAnnotation {
  readonly type: SchemaType;
  /** What the typed value is: one value, a list, the text as an untyped value, nothing, or an error. */
  readonly content: "atomic" | "list" | "mixed" | "empty" | "element-only";
  readonly isNilled: boolean;
  /** The type of each atomic value, so for a union, the member that accepted it. A list's last one repeats. */
  readonly valueTypes: readonly AtomicType[];
}

export const ANY_SCHEMA_TYPE: SchemaType = new SchemaType("anyType", undefined);
export const UNTYPED: SchemaType = new SchemaType("untyped", ANY_SCHEMA_TYPE);
const ANY_SIMPLE = new SchemaType("anySimpleType", ANY_SCHEMA_TYPE);
const NOT_ATOMIC = [
  ANY_SCHEMA_TYPE,
  UNTYPED,
  ANY_SIMPLE,
  ...Array.from(LIST_TYPES.keys(), (name) => new SchemaType(name, ANY_SIMPLE)),
];

/** That of an element which is `xs:anyType` without having been validated, as under `construction preserve`. */
export const ANY_TYPE_ANNOTATION: TypeAnnotation = {
  type: ANY_SCHEMA_TYPE,
  content: "mixed",
  isNilled: false,
  valueTypes: [],
};

/** The type with this local name in the `xs` namespace. */
export function schemaTypeNamed(local: string): SchemaType | undefined {
  return atomicTypeNamed(local) ?? NOT_ATOMIC.find(({ name }) => name === local);
}

/** `derives-from` (XPath 3.1, section 2.5.5) */
export function typeDerives(sub: SchemaType | undefined, type: SchemaType): boolean {
  return sub !== undefined && (
    sub.name === type.name || type.members?.some((member) => typeDerives(sub, member)) ||
    typeDerives(sub === xs.anyAtomicType ? ANY_SIMPLE : sub.base, type)
  );
}

export function hasSimpleContent(annotation: TypeAnnotation | undefined): boolean {
  return annotation?.content === "atomic" || annotation?.content === "list";
}

/** Whether any value of the node is of this type. */
export function holdsValueOf(annotation: TypeAnnotation | undefined, type: AtomicType): boolean {
  return annotation?.valueTypes.some((each) => each.derivesFrom(type)) === true;
}

/** Whether the typed value depends on the namespaces in scope. */
export function isNamespaceSensitive(annotation: TypeAnnotation | undefined): boolean {
  return holdsValueOf(annotation, xs.QName) || holdsValueOf(annotation, xs.NOTATION);
}
