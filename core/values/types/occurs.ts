/**
 * Cardinalities. A bundler writes these numbers in place, since the file imports nothing.
 * @module
 */

/** A cardinality: the set of lengths that a sequence may have, as bits. No bits means that it never has a value. */
export type Occurs = number;
export const ZERO: Occurs = 1;
export const ONE: Occurs = 2;
export const MANY: Occurs = 4;
export const OPTIONAL: Occurs = ZERO | ONE;
export const ONE_OR_MORE: Occurs = ONE | MANY;
export const ZERO_OR_MORE: Occurs = ZERO | ONE | MANY;
