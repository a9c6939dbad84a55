/**
 * The bits of an expression's `Properties`. A bundler writes these numbers in place, since the file imports nothing.
 * @module
 */

export const HOLDS_LET = 1;
export const HOLDS_ROOT = 2;
/** A `/` under a focus that the expression sets. */
export const HOLDS_INNER_ROOT = 4;
/** Some computation that needs no focus, or a step upwards or sideways, which leads many nodes to the same ones. */
export const HOLDS_FIXED = 8;
/** A loop with a part that may not depend on it. */
export const HOLDS_INVARIANT = 16;
/** A `/`, a call of `root()` or a global variable, from which a path may be the same for a whole document. */
export const HOLDS_DOCUMENT = 32;
/** A loop, or a call or the like that may make a value of any size. */
export const HOLDS_PRODUCER = 64;

export const ON_ITEM = 1;
export const ON_POSITION = 2;
export const ON_SIZE = 4;
export const ON_FOCUS = ON_ITEM | ON_POSITION | ON_SIZE;
/** It needs an evaluation: a global variable, the clock, a resource. Within one it always gives the same. */
export const ON_EVALUATION = 8;
/** Each evaluation gives nodes with new identities. */
export const CREATES_NODES = 16;
/** It must be evaluated just as often as the source says. */
export const HAS_EFFECTS = 32;
/** It calls a function that is not built in, which may take any time. */
export const CALLS_OUT = 64;
/** An atomic value that it gives may differ between one new node and the next. */
export const READS_IDENTITY = 128;
/** It may be suspended: to wait for the host, or because it makes a call, for which the stack may have no room. */
export const MAY_WAIT = 256;
/** What is assumed of a function whose body is not known. */
export const UNKNOWN_CALL = ON_EVALUATION | CREATES_NODES | HAS_EFFECTS | CALLS_OUT | MAY_WAIT;
