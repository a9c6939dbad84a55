/**
 * Values between JavaScript and the data model, both ways.
 * @module
 */
import { checkItems, checkMemory, currentBudget, isOrdinaryError, type Limits, spend } from "../base/budget.ts";
import { fail } from "../base/error.ts";
import { isNCName } from "../base/names.ts";
import { QName, STANDARD_NAMESPACES } from "../base/qname.ts";
import { andThen, completed } from "../base/suspension.ts";
import type { DomNode } from "../tree/dom/dom.ts";
import { TreeNode } from "../tree/node.ts";
import { ArrayItem } from "../values/array.ts";
import { type Atomic, double, integer, isAtomic, Typed } from "../values/atomic/atomic.ts";
import { cast } from "../values/atomic/cast.ts";
import { DateTime } from "../values/atomic/date_time.ts";
import { Decimal } from "../values/atomic/decimal.ts";
import { atomicToString, parseScientific } from "../values/atomic/lexical.ts";
import {
  appendTo,
  arrayOf,
  EMPTY,
  firstOf,
  FunctionItem,
  isItems,
  type Item,
  type Items,
  itemsOf,
  lengthOf,
  type Value,
} from "../values/items.ts";
import { MapBuilder, MapItem } from "../values/map.ts";
import { RaisedError } from "../values/raised_error.ts";
import { type AtomicType, xs } from "../values/types/atomic_types.ts";
import { convertValue, NativeFunctionItem, type Purpose, typeError } from "../values/types/conversion.ts";
import { ANY_SEQUENCE, type ItemType, MANY, type SequenceType } from "../values/types/sequence_type.ts";
import { currentImports, fromDom, nodeToOutput, withImports } from "./dom.ts";
import { guarded } from "./hosting/guarded.ts";
import { HeldItems, itemsOfSequence } from "./held_items.ts";
import { awaitHost } from "./hosting/host_calls.ts";
import { admitted } from "./hosting/typed_input.ts";
import { describeJs } from "./misuse.ts";
import { treeNodeOf, XmlNode } from "./node.ts";

/** What can be given as a context, a variable or an argument. */
export type Input = string | number | bigint | boolean | object | null | undefined;

/** An item as JavaScript gets it. Inside a map or an array, no item is `null` and several are an array. */
export type Output =
  | string
  | number
  | bigint
  | boolean
  | null
  | AtomicValue
  | XmlNode
  | DomNode
  | Output[]
  | { [key: string]: Output }
  | Map<Output, Output>
  | ((...args: Input[]) => Output);

let typedOf: (value: AtomicValue) => Typed;
let atomicValueOf: (typed: Typed) => AtomicValue;

/** An atomic value that JavaScript has no type for, such as a date. Given back, it keeps its type. */
export class AtomicValue {
  /** Such as `"xs:date"`. */
  readonly type: string;
  readonly #typed: Typed;

  private constructor(typed: Typed) {
    this.type = typed.type.toString();
    this.#typed = typed;
  }

  static {
    typedOf = (value) => value.#typed;
    atomicValueOf = (typed) => new AtomicValue(typed);
  }

  toString(): string {
    return atomicToString(this.#typed);
  }

  toJSON(): string {
    return this.toString();
  }

  [Symbol.for("nodejs.util.inspect.custom")](): string {
    return `${this.type}(${JSON.stringify(this)})`;
  }
}

/** The function items behind the JavaScript functions that were handed out. */
const functionItems = new WeakMap<object, FunctionItem>();

export function toOutput(item: Item): Output {
  if (item instanceof FunctionItem) checkExpansion(item);
  return itemToOutput(item);
}

export function toOutputs(items: Items): Output[] {
  checkExpansion(items);
  return arrayOf(items).map(itemToOutput);
}

export function valueToOutput(value: Value): Output {
  if (typeof value === "object") checkExpansion(value);
  return memberToOutput(value);
}

/** About what JavaScript takes for a member, and for an object, an array or a function. */
const MEMBER_SIZE = 8;
const OBJECT_SIZE = 64;
/** Text is not copied here, but whoever reads a long string that is repeated may well copy it each time. */
const sizeOfText = (value: unknown): number => typeof value === "string" ? value.length : 0;

/** Maps and arrays may share their members, which JavaScript gets a copy of each time. Adds their size to `size`. */
function checkExpansion(value: Value, size: number = 0): number {
  spend(1);
  if (typeof value !== "object") size += sizeOfText(value);
  else if (value instanceof Typed) size += typeof value.value === "object" ? OBJECT_SIZE : sizeOfText(value.value);
  else if (value instanceof MapItem) {
    size += OBJECT_SIZE;
    for (const entry of value.entries()) size = checkExpansion(entry.value, checkExpansion(entry.key, size));
  } else {
    size += OBJECT_SIZE;
    const members: Items<Value> = value instanceof ArrayItem ? value.members() : isItems(value) ? value : EMPTY;
    checkItems(members.length);
    for (let i = 0; i < members.length; i++) size = checkExpansion(members.at(i), size);
  }
  checkMemory(size += MEMBER_SIZE);
  return size;
}

function itemToOutput(item: Item): Output {
  if (typeof item !== "object") return item;
  if (item instanceof TreeNode) return nodeToOutput(item);
  if (item instanceof Typed) {
    const { value } = item;
    return typeof value !== "object" ? value : value instanceof Decimal ? value.toNumber() : atomicValueOf(item);
  }
  if (item instanceof ArrayItem) return item.members().map(memberToOutput);
  return item instanceof MapItem ? mapToOutput(item) : functionToOutput(item as FunctionItem);
}

function memberToOutput(value: Value): Output {
  const length = lengthOf(value);
  return length === 0 ? null : length === 1 ? itemToOutput(firstOf(value)!) : arrayOf(itemsOf(value)).map(itemToOutput);
}

/** Gives an error that `fn:error` raised its `value`, as it leaves for JavaScript. */
export function withErrorValue(error: unknown, limits: Limits): unknown {
  if (error instanceof RaisedError && error.items.length > 0) {
    error.value = guarded(() => valueToOutput(error.items), limits);
  }
  return error;
}

function mapToOutput(map: MapItem): Output {
  const entries = map.entries().map(({ key, value }): [Output, Output] => [itemToOutput(key), memberToOutput(value)]);
  // `fromEntries` defines properties, so `__proto__` is a key like any other.
  if (entries.every(([key]) => typeof key === "string")) return Object.fromEntries(entries);
  // A subclass, or a property that can be enumerated, would not compare as equal to a plain `Map`.
  return Object.defineProperty(new Map(entries), "toJSON", { value: mapToJson });
}

/** `JSON.stringify` would write a `Map` as `{}`. Keys such as 1 and "1" need pairs, or one would be lost. */
function mapToJson(this: Map<Output, Output>): object {
  const object = Object.fromEntries(this);
  return Object.keys(object).length === this.size ? object : [...this];
}

/** Each call runs under the limits of the evaluation that handed the function out, afresh. */
function functionToOutput(item: FunctionItem): Output {
  const { limits, refusesTypes } = currentBudget();
  const call = (args: Input[]): Output => {
    currentBudget().refusesTypes = refusesTypes;
    if (args.length > item.arity) {
      fail("XPTY0004", `The function takes ${item.arity} arguments, but was given ${args.length}`);
    }
    return valueToOutput(
      completed(item.call(item.signature.parameters.map((type, i) => admitted(fromInput(args[i], type.item))))),
    );
  };
  const wrapper = (...args: Input[]): Output => {
    // The function may outlive its evaluation, so it must see a DOM as its caller does.
    const imports = currentImports();
    try {
      return guarded(() => withImports(imports, () => call(args)), limits);
    } catch (error) {
      throw withErrorValue(error, limits);
    }
  };
  functionItems.set(wrapper, item);
  return Object.defineProperty(wrapper, "length", { value: item.arity });
}

/** An input as a value of a declared type, by the function conversion rules. */
export function convertInput(input: unknown, type: SequenceType, purpose: Purpose): Value {
  const isSequenceOfArrays = type.occurs & MANY && Array.isArray(input) && input.every(Array.isArray);
  let value: Value;
  try {
    value = isSequenceOfArrays ? fromMembers(input, type.item) : fromInput(input, type.item);
  } catch (error) {
    if (!isOrdinaryError(error)) throw error;
    fail(error.code, `${purpose.subject}: ${error.description}`, { namespace: error.namespace });
  }
  return type === ANY_SEQUENCE ? value : convertValue(value, type, purpose);
}

/** What a host function returned. Where that must be one item of any kind, an array is that item, as in an argument. */
export function convertHostResult(result: unknown, type: SequenceType, purpose: Purpose): Value {
  const isItem = Array.isArray(result) && type.item.kind === "item" && !(type.occurs & MANY);
  return admitted(convertInput(isItem ? [result] : result, type, purpose));
}

/** An array is a sequence here, unless `expected` is an array type. */
export function fromInput(input: unknown, expected?: ItemType): Value {
  return Array.isArray(input) && expected?.kind !== "array"
    ? fromMembers(input, expected)
    : fromMember(input, expected, 0);
}

function fromMembers(input: readonly unknown[], expected: ItemType | undefined): Item[] {
  const items: Item[] = [];
  for (const member of input) appendTo(items, fromMember(member, expected, 0));
  return items;
}

const DEEPEST_INPUT = 1000;

function fromMember(input: unknown, expected: ItemType | undefined, depth: number): Value {
  spend(1);
  const atomicType = expected?.kind === "atomic" && expected !== xs.anyAtomicType ? expected : undefined;
  if (atomicType?.cast !== undefined && typeof input !== "string") {
    // JavaScript has no values of a schema's own type, so what it gives is cast, which checks the facets.
    const value = fromMember(input, atomicType.builtIn, depth);
    return isAtomic(value) ? cast(value, atomicType) : value;
  }
  switch (typeof input) {
    case "undefined":
    case "boolean":
      return input;
    case "string":
      return atomicType === undefined ? input : fromString(input, atomicType);
    case "number":
    case "bigint":
      return fromNumber(input, atomicType);
    case "function":
      return functionItems.get(input) ?? fromFunction(input as (...args: Output[]) => unknown, expected);
  }
  if (input === null) return undefined;
  if (input instanceof XmlNode) return treeNodeOf(input);
  if (input instanceof HeldItems) return itemsOfSequence(input);
  if (input instanceof AtomicValue) return typedOf(input);
  if (input instanceof Uint8Array) {
    return new Typed(atomicType === xs.hexBinary ? atomicType : xs.base64Binary, input.slice());
  }
  if (input instanceof Date && !Number.isNaN(input.getTime())) {
    const dateTime = new Typed(xs.dateTime, DateTime.fromEpochMilliseconds(input.getTime(), 0));
    return atomicType === xs.date || atomicType === xs.dateTimeStamp ? cast(dateTime, atomicType) : dateTime;
  }
  if (depth > DEEPEST_INPUT) fail("XPDY0130", `An input refers to itself, or nests deeper than ${DEEPEST_INPUT}`);
  if (Array.isArray(input)) {
    return ArrayItem.of(
      Array.from(
        input,
        (member) => fromMember(member, expected?.kind === "array" ? expected.member.item : undefined, depth + 1),
      ),
    );
  }
  return fromDom(input) ?? fromRecord(input as object, expected, depth);
}

/** A name in a namespace is written `Q{uri}local`, as everywhere in the interface. */
function fromString(input: string, expected: AtomicType): Atomic {
  const name = expected === xs.QName ? QName.fromKey(input) : undefined;
  return name && isNCName(name.local) ? new Typed(expected, name) : cast(input, expected, STANDARD_NAMESPACES);
}

/** A number is taken as the numeric type that is expected, where it has a value of that type. */
function fromNumber(input: number | bigint, expected: AtomicType | undefined): Atomic {
  const family = expected?.family;
  if (typeof input === "number" && (family === "double" || family === "float")) return cast(double(input), expected!);
  if (typeof input === "number" && !Number.isInteger(input)) {
    // The shortest digits, which are those that the user wrote: 0.1, not 0.1000000000000000055.
    return family === "decimal" && Number.isFinite(input)
      ? new Typed(xs.decimal, parseScientific(String(input)))
      : double(input);
  }
  const whole = Number.isSafeInteger(input) ? (input as number) + 0 : integer(BigInt(input));
  return family === "integer" ? cast(whole, expected!) : whole;
}

function fromRecord(input: object, expected: ItemType | undefined, depth: number): MapItem {
  const isRecord = input instanceof Map || Object.prototype.toString.call(input) === "[object Object]";
  if (!isRecord) fail("XPTY0004", `There is no XPath value for ${describeJs(input)}`);
  const builder = new MapBuilder();
  for (const [name, member] of input instanceof Map ? input : Object.entries(input)) {
    const key = fromMember(name, expected?.kind === "map" ? expected.key : undefined, depth + 1);
    if (!isAtomic(key)) fail("XPTY0004", `The key of a map must be an atomic value, but is ${describeJs(name)}`);
    builder.set(key, fromMember(member, expected?.kind === "map" ? expected.value.item : undefined, depth + 1));
  }
  return builder.build();
}

function fromFunction(input: (...args: Output[]) => unknown, expected: ItemType | undefined): FunctionItem {
  const declared = expected?.kind === "function" ? expected.signature : undefined;
  const signature = declared ?? { parameters: new Array(input.length).fill(ANY_SEQUENCE), result: ANY_SEQUENCE };
  const subject = input.name === "" ? "A host function" : `The host function ${input.name}`;
  const purpose = typeError("A host function's result");
  return new NativeFunctionItem(undefined, signature, (args) => {
    const outputs = args.map(valueToOutput);
    const result = awaitHost(subject, () => input(...outputs));
    return andThen(result, (given) => convertHostResult(given, signature.result, purpose));
  });
}
