/**
 * Type annotations as a snapshot holds them. Each type is stored as its name and the names of its bases, which is all
 * that typed values and type tests need, so no schema is needed to restore them.
 * @module
 */
import { ANY_TYPE_ANNOTATION, schemaTypeNamed, type TypeAnnotation } from "../values/types/annotations.ts";
import { AtomicType, type SchemaType } from "../values/types/atomic_types.ts";
import type { NodeTable } from "./table.ts";

/** From a type up to the nearest built-in one. */
type Derivation = readonly string[];

export type StoredAnnotation = [
  content: TypeAnnotation["content"],
  isNilled: boolean,
  type: Derivation,
  ...valueTypes: Derivation[],
];

const CONTENTS = ["atomic", "list", "mixed", "empty", "element-only"];

/** The distinct annotations of a tree, and a column with the position of each row's among them, from 1. */
export function storeAnnotations(table: NodeTable, top: number): [StoredAnnotation[], Uint8Array] {
  const numbers = new Map<TypeAnnotation | undefined, number>([[undefined, 0]]);
  const column = new Uint32Array(table.end(top) - top).map((_, i) => {
    const annotation = table.annotation(top + i);
    if (!numbers.has(annotation)) numbers.set(annotation, numbers.size);
    return numbers.get(annotation)!;
  });
  const stored = ([...numbers.keys()].slice(1) as TypeAnnotation[]).map((each): StoredAnnotation => [
    each.content,
    each.isNilled,
    derivationOf(each.type),
    ...each.valueTypes.map(derivationOf),
  ]);
  return [stored, new Uint8Array(column.buffer)];
}

function derivationOf(type: SchemaType): Derivation {
  return type.isBuiltIn ? [type.name] : [type.name, ...derivationOf(type.base!)];
}

/** Throws, with no message for users, if it is not what {@link storeAnnotations} gave. */
export function readAnnotation([content, isNilled, ...derivations]: StoredAnnotation): TypeAnnotation {
  const [type, ...valueTypes] = derivations.map(typeFrom);
  const needsValue = !isNilled && content === "atomic";
  if (
    !type || !CONTENTS.includes(content) || (needsValue && !valueTypes[0]) || valueTypes.some((each) => !each.family)
  ) {
    throw new TypeError();
  }
  const isPlain = type === ANY_TYPE_ANNOTATION.type && !isNilled;
  return isPlain ? ANY_TYPE_ANNOTATION : { type, content, isNilled: isNilled === true, valueTypes };
}

/** Only the types of values are used as atomic types. Of the others, only the names and bases are read. */
function typeFrom([name, ...bases]: Derivation): AtomicType {
  if (bases.length === 0) return schemaTypeNamed(name) as AtomicType;
  const base = typeFrom(bases);
  return new AtomicType(String(name), base, base.family);
}
