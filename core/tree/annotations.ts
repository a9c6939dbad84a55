/**
 * The meanings of the numbers in a table's column of type annotations.
 * @module
 */
import type { TypeAnnotation } from "../values/items.ts";

/** Numbers the type annotations of one table, from 1. The number 0 stands for none. */
export class AnnotationList {
  readonly #meanings: (TypeAnnotation | undefined)[] = [undefined];
  readonly #numbers = new Map<TypeAnnotation, number>();

  numberOf(annotation: TypeAnnotation): number {
    let number = this.#numbers.get(annotation);
    if (number === undefined) this.#numbers.set(annotation, number = this.#meanings.push(annotation) - 1);
    return number;
  }

  meaningOf(number: number): TypeAnnotation | undefined {
    return this.#meanings[number];
  }
}
