import { translateOverflow } from "../run/errors.ts";
import { type SerializationParameters, serialize } from "../serialize/mod.ts";
import { checkParameters } from "../serialize/parameters.ts";
import type { DomNode } from "../tree/dom.ts";
import { NodeVector, TreeNode } from "../tree/node.ts";
import { atomize, effectiveBooleanValue, stringValue } from "../values/atomize.ts";
import { fail } from "../values/error.ts";
import { arrayOf, type Items } from "../values/items.ts";
import { describe } from "../values/matching.ts";
import { numberOf } from "../values/numbers.ts";
import { nodeToOutput } from "./dom.ts";
import type { XmlNode } from "./node.ts";
import { type Output, toOutput } from "./values.ts";

export let itemsOfSequence: (sequence: Sequence) => Items;
/** `declared` are the serialization parameters of the query that the items come from. */
export let sequenceOf: (items: Items, declared?: SerializationParameters) => Sequence;

/** How many items a console shows. */
const SHOWN = 20;

/** The result of an evaluation. Given back as a variable or a context, it keeps its exact types. */
export class Sequence implements Iterable<Output> {
  readonly #items: Items;
  readonly #declared: SerializationParameters | undefined;

  private constructor(items: Items, declared: SerializationParameters | undefined) {
    this.#items = items;
    this.#declared = declared;
  }

  static {
    itemsOfSequence = (sequence) => sequence.#items;
    sequenceOf = (items, declared) => new Sequence(items, declared);
  }

  get length(): number {
    return this.#items.length;
  }

  *[Symbol.iterator](): IterableIterator<Output> {
    for (let i = 0; i < this.length; i++) yield guarded(() => toOutput(this.#items.at(i)!));
  }

  /** The items as JavaScript values. */
  toArray(): Output[] {
    return guarded(() => arrayOf(this.#items).map(toOutput));
  }

  /** The first item as a JavaScript value, or `undefined` if there is none. */
  first(): Output | undefined {
    const item = this.#items.at(0);
    return item === undefined ? undefined : guarded(() => toOutput(item));
  }

  /** `fn:string` of each item. A decimal has its exact digits. */
  strings(): string[] {
    return stringsOf(this.#items);
  }

  /** `fn:number` of each atomized item. */
  numbers(): number[] {
    return guarded(() => arrayOf(atomize(this.#items)).map(numberOf));
  }

  /** The items, which must all be nodes. Those of a DOM come back as themselves: name their type, as in `nodes<Element>()`. */
  nodes<Node extends XmlNode | DomNode = XmlNode>(): Node[] {
    return arrayOf(this.#items).map((item) =>
      item instanceof TreeNode
        ? nodeToOutput(item) as Node
        : fail("XPTY0004", `nodes() needs nodes, but the result holds ${describe(item)}`)
    );
  }

  /** The string values, joined by spaces. */
  string(): string {
    return guarded(() => this.strings().join(" "));
  }

  /** `fn:number` of the first item: `NaN` if there is none. */
  number(): number {
    return guarded(() => numberOf(atomize(this.#items.at(0)).at(0)));
  }

  /** The effective boolean value. */
  boolean(): boolean {
    return effectiveBooleanValue(this.#items);
  }

  /** The items as text, by these parameters over those that the query declares. The default is XML with no declaration. */
  serialize(parameters: SerializationParameters = {}): string {
    return guarded(() => serialize(this.#items, { ...this.#declared, ...checkParameters(parameters) }));
  }

  [Symbol.for("nodejs.util.inspect.custom")](
    _depth: number,
    options: object,
    inspect: (value: unknown, options: object) => string,
  ): string {
    const shown = arrayOf(this.#items.slice(0, SHOWN)).map(toOutput);
    return `Sequence(${this.length}) ${inspect(shown, options)}${this.length > SHOWN ? " …" : ""}`;
  }
}

export function stringsOf(items: Items): string[] {
  return items instanceof NodeVector ? items.strings() : arrayOf(items).map(stringValue);
}

/** Maps and arrays may nest deeper than the stack, and strings may add up to more than the engine allows. */
export function guarded<Result>(work: () => Result): Result {
  try {
    return work();
  } catch (error) {
    throw translateOverflow(error);
  }
}
