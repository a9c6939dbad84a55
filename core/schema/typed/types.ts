/**
 * A schema's type definitions as the evaluator's types and annotations.
 * @module
 */
import { NS } from "../../base/qname.ts";
import { typeOf } from "../../values/atomic/atomic.ts";
import { ANY_TYPE_ANNOTATION, schemaTypeNamed, type TypeAnnotation } from "../../values/types/annotations.ts";
import { type AtomicType, SchemaType } from "../../values/types/atomic_types.ts";
import type { SimpleValue, TypeDefinition } from "../components.ts";

const types = new WeakMap<TypeDefinition, SchemaType>();

export function schemaTypeOf(definition: TypeDefinition): SchemaType {
  let type = types.get(definition);
  if (type === undefined) types.set(definition, type = newType(definition));
  return type;
}

function newType({ name, base }: TypeDefinition): SchemaType {
  if (name?.uri === NS.xs) return schemaTypeNamed(name.local)!;
  return new SchemaType(name === undefined ? "#" : `Q{${name.uri}}${name.local}`, schemaTypeOf(base!));
}

/** For each type, its annotations by the names of the types of their values. */
const annotations = new WeakMap<TypeDefinition, Map<string, TypeAnnotation>>();

export function annotationOf(
  definition: TypeDefinition,
  isNilled: boolean,
  value: SimpleValue | undefined,
): TypeAnnotation {
  const type = schemaTypeOf(definition);
  if (type === ANY_TYPE_ANNOTATION.type && !isNilled) return ANY_TYPE_ANNOTATION;
  const { kind } = definition.kind === "simple" ? definition : definition.content;
  const content = kind !== "simple" ? kind : value?.isList ? "list" : "atomic";
  const valueTypes: AtomicType[] = value?.atoms.map(typeOf) ?? [];
  while (valueTypes.length > 1 && valueTypes.at(-1) === valueTypes.at(-2)) valueTypes.pop();
  const key = `${content} ${isNilled} ${valueTypes.map(({ name }) => name)}`;
  let known = annotations.get(definition);
  if (known === undefined) annotations.set(definition, known = new Map());
  let annotation = known.get(key);
  if (annotation === undefined) known.set(key, annotation = { type, content, isNilled, valueTypes });
  return annotation;
}
