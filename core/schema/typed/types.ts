/**
 * A schema's type definitions as the evaluator's types and annotations.
 * @module
 */
import { type Namespaces, NS } from "../../base/qname.ts";
import { type Atomic, atomicOf, payloadOf } from "../../values/atomic/atomic.ts";
import { ANY_TYPE_ANNOTATION, schemaTypeNamed, type TypeAnnotation } from "../../values/types/annotations.ts";
import { AtomicType, SchemaType, xs } from "../../values/types/atomic_types.ts";
import { isSpecial } from "../built_in.ts";
import { contentTypeOf, type SimpleType, type SimpleValue, type TypeDefinition } from "../components.ts";
import { membersOf } from "../simple/simple_values.ts";
import { castValue, typeNameOf } from "./casts.ts";

const types = new WeakMap<TypeDefinition, SchemaType>();
const definitions = new WeakMap<SchemaType, TypeDefinition>();

/** It is an `AtomicType` if the definition is atomic, or a union of atomic types without facets. */
export function schemaTypeOf(definition: TypeDefinition): SchemaType {
  let type = types.get(definition);
  if (type === undefined) {
    type = definition.name?.uri === NS.xs ? schemaTypeNamed(definition.name.local) : undefined;
    types.set(definition, type ??= newType(definition));
    definitions.set(type, definition);
  }
  return type;
}

/** The inverse of {@link schemaTypeOf}, for the types that it has given. */
export function definitionOf(type: SchemaType): TypeDefinition | undefined {
  return definitions.get(type);
}

function newType(definition: TypeDefinition): SchemaType {
  const [name, base] = [typeNameOf(definition), schemaTypeOf(definition.base!)];
  if (definition.kind === "complex") {
    return Object.assign(new SchemaType(name, base), { hasAssertions: definition.assertions.length > 0 });
  }
  const { variety, facets, assertions } = definition;
  const members = membersOf(definition).map(schemaTypeOf);
  const type = variety.kind === "atomic" && base instanceof AtomicType
    ? new AtomicType(name, base, base.family)
    : variety.kind === "union" && facets.length + assertions.length === 0 && members.every(isAtomicType)
    ? new AtomicType(name, base instanceof AtomicType ? base : xs.anyAtomicType, undefined, members)
    : undefined;
  if (type === undefined) return new SchemaType(name, base);
  type.cast = (atomic, namespaces) => castTo(atomic, definition, namespaces)[0];
  return type;
}

function isAtomicType(type: SchemaType): type is AtomicType {
  return type instanceof AtomicType;
}

/** `atomic cast as` any simple type. Only a list gives other than one value. */
export function castTo(atomic: Atomic, target: SimpleType, namespaces: Namespaces | undefined): Atomic[] {
  const { atoms, types } = castValue(atomic, target, namespaces);
  return atoms.map((atom, i) => types[i] === undefined ? atom : atomicOf(valueTypeOf(types[i]), payloadOf(atom)));
}

function valueTypeOf(definition: SimpleType): AtomicType {
  return isSpecial(definition) ? xs.untypedAtomic : schemaTypeOf(definition) as AtomicType;
}

/** The annotations of one type, by the type of their values. A list has its own, since a union may hold either. */
interface Annotations {
  readonly single: Map<SimpleType | boolean, TypeAnnotation>;
  readonly lists: Map<SimpleType | boolean, TypeAnnotation>;
}

const annotations = new WeakMap<TypeDefinition, Annotations>();

export function annotationOf(
  definition: TypeDefinition,
  isNilled: boolean,
  value: SimpleValue | undefined,
): TypeAnnotation {
  const first = value?.types[0];
  // Lists of a union have endless patterns of types, so those are not kept.
  if (value?.isList && value.types.some((type) => type !== first)) {
    return newAnnotation(definition, false, true, value.types);
  }
  let known = annotations.get(definition);
  if (known === undefined) annotations.set(definition, known = { single: new Map(), lists: new Map() });
  const table = value?.isList ? known.lists : known.single;
  let annotation = table.get(first ?? isNilled);
  if (annotation === undefined) {
    annotation = newAnnotation(definition, isNilled, value?.isList === true, first === undefined ? [] : [first]);
    table.set(first ?? isNilled, annotation);
  }
  return annotation;
}

function newAnnotation(
  definition: TypeDefinition,
  isNilled: boolean,
  isList: boolean,
  values: readonly SimpleType[],
): TypeAnnotation {
  const type = schemaTypeOf(definition);
  const { kind } = contentTypeOf(definition);
  const content = kind !== "simple" ? kind : isList ? "list" : "atomic";
  const lacksValue = content === "atomic" && values.length === 0;
  if (!isNilled && (lacksValue || type === ANY_TYPE_ANNOTATION.type)) return ANY_TYPE_ANNOTATION;
  return { type, content, isNilled, valueTypes: values.map(valueTypeOf) };
}
