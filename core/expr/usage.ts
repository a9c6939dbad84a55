/**
 * The bits of the operand table. A bundler writes these numbers in place, since the file imports nothing.
 * @module
 */

/** How an expression uses an operand, as bits. */
export type Usage = number;
/** Evaluated once, whenever the expression is. */
export const ONCE: Usage = 0;
/** It may be evaluated many times. */
export const LOOP: Usage = 1;
/** It is evaluated under a focus that the expression sets, or takes away. */
export const FOCUS: Usage = 2;
/** It may not be evaluated at all. */
export const CONDITIONAL: Usage = 4;
/** Its value is the expression's value, with nothing left to do. */
export const TAIL: Usage = 8;
/** Only its atomized value is used. */
export const ATOMIZED: Usage = 16;
/** Only its effective boolean value is used. */
export const TESTED: Usage = 32;
/** Its items become items of the result as they are. */
export const PASSED: Usage = 64;
/** Nothing may be moved into or out of it: it runs later, or its errors are caught. */
export const SEALED: Usage = 128;
/** It may be an updating expression, and then the expression is one. */
export const MAY_UPDATE: Usage = 256;

export const REPEATED = LOOP | CONDITIONAL;
export const RETURNED = PASSED | MAY_UPDATE;
export const BRANCH = CONDITIONAL | TAIL | RETURNED;
