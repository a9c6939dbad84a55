/**
 * The meanings of the numbers in a table's column of type annotations.
 * @module
 */
import { VALUE_CLASS_BITS, ValueClass } from "../../wasm/layout.ts";
import { ANY_TYPE_ANNOTATION, type TypeAnnotation } from "../values/types/annotations.ts";
import type { Family } from "../values/types/atomic_types.ts";

export const VALUE_CLASSES: { readonly [Each in Family]?: ValueClass } = {
  untypedAtomic: ValueClass.Untyped,
  string: ValueClass.String,
  integer: ValueClass.Integer,
  decimal: ValueClass.Decimal,
  double: ValueClass.Double,
  boolean: ValueClass.Boolean,
  date: ValueClass.Date,
  dateTime: ValueClass.DateTime,
};

/** Until a table has a validated node, no input needs to be searched for one. */
export let anyValidated = false;

/** Numbers the type annotations of one table. The number 0 stands for none. */
export class AnnotationList {
  /** Whether it has any but that of `construction preserve`, under which a node atomizes as an untyped one does. */
  isValidated = false;
  readonly #meanings: (TypeAnnotation | undefined)[] = [undefined];
  readonly #numbers = new Map<TypeAnnotation, number>();

  numberOf(annotation: TypeAnnotation): number {
    let number = this.#numbers.get(annotation);
    if (number === undefined) {
      number = (this.#meanings.push(annotation) - 1) << VALUE_CLASS_BITS | valueClassOf(annotation);
      this.#numbers.set(annotation, number);
      if (annotation !== ANY_TYPE_ANNOTATION) anyValidated = this.isValidated = true;
    }
    return number;
  }

  meaningOf(number: number): TypeAnnotation | undefined {
    return this.#meanings[number >> VALUE_CLASS_BITS];
  }
}

function valueClassOf({ content, isNilled, valueTypes }: TypeAnnotation): ValueClass {
  if (isNilled || content === "empty") return ValueClass.Empty;
  if (content === "mixed") return ValueClass.Untyped;
  return (content === "atomic" ? VALUE_CLASSES[valueTypes[0].family!] : undefined) ?? ValueClass.Other;
}
