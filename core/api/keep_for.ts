/**
 * The option `keepFor`. The expressions bring their analysis along, so that a program which only parses carries none.
 * @module
 */
import { PathNode, Sieve } from "../xml/sieve.ts";
import { misuse } from "./misuse.ts";

/** The parts of a document that some expressions can see, or `undefined` if that may be everything. */
type Projector = (expressions: readonly never[]) => PathNode | undefined;

let projectorOf: (expression: Projectable) => Projector;

/** The part of an `Expression` that the reading of documents must know. */
export abstract class Projectable {
  readonly #projector: Projector;

  protected constructor(projector: Projector) {
    this.#projector = projector;
  }

  static {
    projectorOf = (expression) => expression.#projector;
  }
}

export function sieveFor(expressions: readonly Projectable[]): Sieve | undefined {
  if (!Array.isArray(expressions) || !expressions.every((each) => each instanceof Projectable)) {
    misuse("The option keepFor", "an array of what compile() returns", expressions);
  }
  const place = expressions.length === 0 ? new PathNode() : projectorOf(expressions[0])(expressions as never[]);
  return place && new Sieve(() => place);
}
