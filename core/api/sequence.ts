/**
 * The result of an evaluation as users see it, with its conversions to JavaScript values.
 * @module
 */
import { checkBytes, checkItems, checkMemory, currentBudget, type Limits } from "../base/budget.ts";
import { fail } from "../base/error.ts";
import { type Sender, type SerializationParameters, serialize, serializeInChunks } from "../serialize/mod.ts";
import { checkParameters } from "../serialize/parameters.ts";
import type { DomNode } from "../tree/dom/dom.ts";
import { NodeVector, TreeNode } from "../tree/node.ts";
import { ArrayItem } from "../values/array.ts";
import { isAtomic } from "../values/atomic/atomic.ts";
import { numberOf } from "../values/atomic/numbers.ts";
import { atomize, effectiveBooleanValue, stringValue } from "../values/atomize.ts";
import { arrayOf, type Item, type Items, mapItems } from "../values/items.ts";
import { MapItem } from "../values/map.ts";
import { describe } from "../values/types/matching.ts";
import type { NodeKind } from "../values/types/sequence_type.ts";
import { nodeToOutput } from "./dom.ts";
import { guarded } from "./hosting/guarded.ts";
import { HeldItems, itemsOfSequence } from "./held_items.ts";
import { misuse } from "./misuse.ts";
import { type XmlNode, xmlNodeOf } from "./node.ts";
import { type Output, toOutput, toOutputs } from "./values.ts";

type FindHint = () => string | undefined;

/** `declared` are the serialization parameters of the query that the items come from. */
export let sequenceOf: (items: Items, declared?: SerializationParameters, send?: Sender, hint?: FindHint) => Sequence;

/** What an item is. For a node, it is the node's kind. */
export type ItemKind = NodeKind | "atomic" | "map" | "array" | "function";

/** The result of an evaluation. Given back as a variable or a context, it keeps its exact types. */
export class Sequence extends HeldItems implements Iterable<Output> {
  readonly #declared: SerializationParameters | undefined;
  readonly #send: Sender | undefined;
  readonly #findHint: FindHint | undefined;
  /** Those of its evaluation. Reading a small result can be much work, so each method runs under them afresh. */
  #limits: Limits = currentBudget().limits;
  /** The same for the functions among its items. */
  #refusesTypes = currentBudget().refusesTypes;

  private constructor(
    items: Items,
    declared: SerializationParameters | undefined,
    send: Sender | undefined,
    hint?: FindHint,
  ) {
    super(items);
    checkItems(items.length);
    this.#declared = declared;
    this.#send = send;
    this.#findHint = hint;
  }

  static {
    sequenceOf = (items, declared, send, hint) => new Sequence(items, declared, send, hint);
  }

  get length(): number {
    return this.#items.length;
  }

  /** Why the result is empty, 0 or false, where a namespace is the reason. It is computed when it is read. */
  get hint(): string | undefined {
    return this.#findHint && guarded(this.#findHint);
  }

  *[Symbol.iterator](): IterableIterator<Output> {
    for (let i = 0; i < this.length; i++) yield this.#read(() => toOutput(this.#items.at(i)!));
  }

  /** The items as JavaScript values. */
  toArray(): Output[] {
    return this.#read(() => toOutputs(this.#items));
  }

  /** The first item as a JavaScript value, or `undefined` if there is none. */
  first(): Output | undefined {
    return this.at(0);
  }

  /** One item as a JavaScript value, as for an array: the first is at 0, and the last at -1. */
  at(index: number): Output | undefined {
    const whole = Math.trunc(index) || 0;
    const offset = whole < 0 ? this.length + whole : whole;
    return offset >= 0 && offset < this.length ? this.#read(() => toOutput(this.#items.at(offset)!)) : undefined;
  }

  /** An array of what `callback` makes of each JavaScript value, as for an array. */
  map<Result>(callback: (value: Output, index: number, values: Output[]) => Result): Result[] {
    if (typeof callback !== "function") misuse("The argument of map()", "a function", callback);
    return this.toArray().map(callback);
  }

  /** Each item as a sequence of its own, which keeps its exact type and has none of the query's `output:` options. */
  *items(): IterableIterator<Sequence> {
    for (let i = 0; i < this.length; i++) {
      yield this.#read(() => new Sequence([this.#items.at(i)!], undefined, this.#send));
    }
  }

  /** A part of it, as for an array. It keeps its exact types. */
  slice(start: number = 0, end: number = this.length): Sequence {
    const from = offsetIn(this.length, start);
    const items = this.#items.slice(from, Math.max(from, offsetIn(this.length, end)));
    const part = new Sequence(items, this.#declared, this.#send);
    part.#limits = this.#limits;
    part.#refusesTypes = this.#refusesTypes;
    return part;
  }

  /** What each item is, found without converting it. */
  kinds(): ItemKind[] {
    return this.#read(() => mapItems(this.#items, kindOfItem));
  }

  /** `fn:string` of each item. A decimal has its exact digits. */
  strings(): string[] {
    return this.#read(() => stringsOf(this.#items));
  }

  /** `fn:number` of each atomized item. */
  numbers(): number[] {
    return this.#read(() => mapItems(atomize(this.#items), numberOf));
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
    return this.#read(() => joinedStringsOf(this.#items));
  }

  /** `fn:number` of the first item: `NaN` if there is none. */
  number(): number {
    return this.#read(() => numberOf(atomize(this.#items.at(0)).at(0)));
  }

  /** The effective boolean value. */
  boolean(): boolean {
    return effectiveBooleanValue(this.#items);
  }

  /** The items as text, by these parameters over those that the query declares. The default is XML with no declaration. */
  serialize(parameters?: SerializationParameters): string {
    return this.#read(() => serialize(this.#items, this.#parameters(parameters), this.#send));
  }

  /** Like {@link serialize}, but hands the text to `write` in chunks, and so never holds all of it. */
  serializeTo(write: (chunk: string) => void, parameters?: SerializationParameters): void {
    if (typeof write !== "function") misuse("The first argument of serializeTo()", "a function", write);
    this.#read(() => serializeInChunks(this.#items, this.#parameters(parameters), write, this.#send));
  }

  /** Like {@link serializeTo} for each of {@link items}, but faster. `end` is called after the last chunk of each item. */
  serializeEach(
    write: (chunk: string) => void,
    end: (index: number) => void,
    parameters?: SerializationParameters,
  ): void {
    if (typeof write !== "function") misuse("The first argument of serializeEach()", "a function", write);
    if (typeof end !== "function") misuse("The second argument of serializeEach()", "a function", end);
    this.#read(() => {
      const items = this.#items;
      const checked = checkParameters(parameters ?? {});
      for (let i = 0; i < items.length; i++) {
        serializeInChunks([items.at(i)!], checked, write, this.#send);
        end(i);
      }
    });
  }

  /** The same as {@link string}. */
  override toString(): string {
    return this.string();
  }

  /** Like {@link toArray}, but a node of a DOM, which JSON cannot hold, is an `XmlNode`. */
  toJSON(): Output[] {
    const items = arrayOf(this.#items);
    return this.toArray().map((value, i) => items[i] instanceof TreeNode ? xmlNodeOf(items[i]) : value);
  }

  [Symbol.for("nodejs.util.inspect.custom")](
    _depth: number,
    options: object,
    inspect: (value: unknown, options: object) => string,
  ): string {
    // How many items a console shows.
    const SHOWN = 20;
    const shown = this.#read(() => toOutputs(this.#items.slice(0, SHOWN)));
    const { length, hint } = this;
    return `Sequence(${length}) ${inspect(shown, options)}${length > SHOWN ? " …" : hint ? `\n${hint}` : ""}`;
  }

  get #items(): Items {
    return itemsOfSequence(this);
  }

  #parameters(given: SerializationParameters | undefined): SerializationParameters {
    return { ...this.#declared, ...checkParameters(given ?? {}) };
  }

  #read<Result>(work: () => Result): Result {
    return guarded(() => {
      currentBudget().refusesTypes = this.#refusesTypes;
      return work();
    }, this.#limits);
  }
}

/** A negative index counts from the end. */
function offsetIn(length: number, index: number): number {
  const whole = Math.trunc(index) || 0;
  return whole < 0 ? Math.max(0, length + whole) : whole;
}

function kindOfItem(item: Item): ItemKind {
  if (item instanceof TreeNode) return item.kind;
  return isAtomic(item) ? "atomic" : item instanceof MapItem ? "map" : item instanceof ArrayItem ? "array" : "function";
}

function stringsOf(items: Items): string[] {
  if (items instanceof NodeVector) return items.strings();
  // One long string may be in the sequence many times, and its reader may well copy each.
  let size = 0;
  return mapItems(items, (item) => {
    const text = stringValue(item);
    checkMemory(size += text.length);
    return text;
  });
}

/** The string values, joined by spaces. */
export function joinedStringsOf(items: Items): string {
  const strings = stringsOf(items);
  checkBytes(strings.reduce((size, text) => size + text.length + 1, -1));
  return strings.length === 1 ? strings[0] : strings.join(" ");
}
