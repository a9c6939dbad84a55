/**
 * The function conversion rules (XPath 3.1, section 3.1.5.2), for values whose types are not known until run time.
 * @module
 */
import { spend } from "../../base/budget.ts";
import { fail, XylemError } from "../../base/error.ts";
import type { MemoryMeter } from "../../base/memory_meter.ts";
import type { QName } from "../../base/qname.ts";
import { andThen } from "../../base/suspension.ts";
import type { Resumable } from "../../base/task.ts";
import { type Atomic, double, isAtomic, payloadOf, type Typed, typeOf } from "../atomic/atomic.ts";
import { cast, castText } from "../atomic/cast.ts";
import { toDouble } from "../atomic/numbers.ts";
import { atomizeValue } from "../atomize.ts";
import {
  arrayOf,
  firstOf,
  FunctionItem,
  isItems,
  type Item,
  itemsOf,
  lengthOf,
  mapItems,
  type Value,
} from "../items.ts";
import { IntegerRange } from "../range.ts";
import { type AtomicType, xs } from "./atomic_types.ts";
import { describe, isSharedOf, itemMatches, matches, occursOf } from "./matching.ts";
import {
  ANY_SEQUENCE,
  formatType,
  type ItemType,
  MANY,
  ONE,
  type SequenceType,
  type Signature,
  ZERO,
} from "./sequence_type.ts";
import { isSubtype } from "./subtyping.ts";

/** What a check is for: the error that it raises, and the words for the value, such as "The 1st argument of f()". */
export interface Purpose {
  readonly code: string;
  readonly subject: string;
}

/** The purpose of a value whose wrong type is the ordinary type error. */
export function typeError(subject: string): Purpose {
  return { code: "XPTY0004", subject };
}

/** The purpose of checking an argument. Its words are put together only if the check fails. */
export class ArgumentPurpose implements Purpose {
  readonly code = "XPTY0004";

  constructor(readonly index: number, readonly name: QName | undefined) {}

  get subject(): string {
    return `Argument ${this.index + 1} of ${this.name === undefined ? "the function" : `${this.name.display}()`}`;
  }
}

/** The value as one of `type`. If that allows one item at most, it is the item itself or `undefined`. */
export function convertValue(value: Value, type: SequenceType, purpose: Purpose): Value {
  const target = type.item;
  return checkValue(
    convertItems(target.kind === "atomic" ? atomizeValue(value) : value, target, purpose),
    type,
    purpose,
  );
}

/** Like {@link convertValue}, but the value must match as it is. */
export function checkValue(value: Value, type: SequenceType, purpose: Purpose): Value {
  if (!matches(value, type)) mismatch(value, type, purpose);
  return type.occurs & MANY ? value : firstOf(value);
}

export function mismatch(value: Value, type: SequenceType, { code, subject }: Purpose): never {
  const wrongLength = !(type.occurs & occursOf(lengthOf(value)));
  const culprit = wrongLength ? value : arrayOf(itemsOf(value)).find((item) => !itemMatches(item, type.item));
  const verb = wrongLength || lengthOf(value) === 1 ? "is" : "holds";
  const hint = wrongLength && lengthOf(value) > 1 && !(type.occurs & MANY)
    ? "Pick one item with [1], or take each in turn with the ! operator."
    : type.item.kind === "node" && typeof culprit === "string" && culprit.trimStart().startsWith("<")
    ? "XML must be parsed first, with parseXml() or parse-xml()."
    : undefined;
  const isAnyOne = type.item.kind === "item" && !(type.occurs & MANY) && type.occurs & ONE;
  const wanted = !isAnyOne ? formatType(type) : type.occurs & ZERO ? "at most one item" : "one item";
  return fail(code, `${subject} must be ${wanted}, but ${verb} ${describe(culprit)}`, { hint });
}

/** Casts untyped values, promotes numbers and URIs, and coerces functions. What cannot be converted is left alone. */
export function convertItems(value: Value, target: ItemType, purpose: Purpose): Value {
  if (value === undefined || !needsConversion(target)) return value;
  if (!isItems(value)) return convertItem(value, target, purpose);
  if (value instanceof IntegerRange && target !== xs.double && target !== xs.float) return value;
  if (target.kind === "atomic" && isSharedOf(value, target)) return value;
  return mapItems(value, (item) => convertItem(item, target, purpose));
}

export function needsConversion(target: ItemType): boolean {
  if (target.kind === "function") return target.signature !== undefined;
  return target.kind === "atomic" && target !== xs.anyAtomicType && target !== xs.untypedAtomic;
}

export function convertItem(item: Item, target: ItemType, purpose: Purpose): Item {
  if (target.kind === "atomic") return isAtomic(item) ? convertAtomic(item, target, purpose) : item;
  if (target.kind !== "function" || target.signature === undefined || !(item instanceof FunctionItem)) return item;
  return coerceFunction(item, target.signature, purpose);
}

function convertAtomic(atomic: Atomic, target: AtomicType, purpose: Purpose): Atomic {
  const { family } = typeOf(atomic);
  if (family === "untypedAtomic") {
    if (needsNamespaces(target)) {
      fail("XPTY0117", `The untyped value ${describe(atomic)} cannot become ${target}, which needs namespaces`);
    }
    try {
      return castText(payloadOf<string>(atomic), target);
    } catch (error) {
      // XSLT has one code for a value that cannot be converted, whatever the reason.
      const { code } = purpose;
      if (!code.startsWith("XTTE") || !(error instanceof XylemError) || error.code !== "FORG0001") throw error;
      fail(code, `${purpose.subject} cannot be converted: ${error.description}`, { cause: error });
    }
  }
  if (target === xs.string) return family === "anyURI" ? (atomic as Typed<string>).value : atomic;
  const exact = family === "integer" || family === "decimal";
  if (target === xs.double) return exact || family === "float" ? double(toDouble(atomic)) : atomic;
  return target === xs.float && exact ? cast(atomic, target) : atomic;
}

function needsNamespaces({ family, members }: AtomicType): boolean {
  return family === "QName" || family === "NOTATION" || members?.some(needsNamespaces) === true;
}

/** Function coercion (section 3.1.5.3): the same function under another signature. */
function coerceFunction(item: FunctionItem, signature: Signature, purpose: Purpose): FunctionItem {
  const { parameters, result } = signature;
  if (item.arity !== parameters.length) {
    const { code, subject } = purpose;
    fail(code, `${subject} must be a function of arity ${parameters.length}, but has arity ${item.arity}`);
  }
  if (item.signature === signature) return item;
  if (isSubtype(item.signature.result, result)) {
    return new NativeFunctionItem(item.name, signature, (args) => item.call(args), item);
  }
  const resultPurpose = typeError(`The result of ${item.name?.display ?? "the function"}`);
  return new NativeFunctionItem(
    item.name,
    signature,
    (args) => andThen(item.call(args), (value) => convertValue(value, result, resultPurpose)),
    item,
  );
}

/** A function item whose body is TypeScript. The body gets its arguments converted; its result is trusted. */
export class NativeFunctionItem extends FunctionItem {
  measuredBy = 0;

  constructor(
    readonly name: QName | undefined,
    readonly signature: Signature,
    readonly body: (args: Value[]) => Resumable<Value>,
    /** The values that the body keeps alive. */
    readonly captured?: unknown,
  ) {
    super();
  }

  measure(meter: MemoryMeter): number {
    meter.add(this.captured);
    return 200;
  }

  call(args: Value[]): Resumable<Value> {
    spend(1 + args.length);
    return this.body(convertArguments(args, this));
  }
}

/** Converts a call's arguments, in place, to the function's parameter types. */
export function convertArguments(
  args: Value[],
  { name, signature }: Pick<FunctionItem, "name" | "signature">,
): Value[] {
  for (let i = 0; i < args.length; i++) {
    const type = signature.parameters[i];
    const value = args[i];
    if (type === ANY_SEQUENCE) continue;
    const fits = value !== undefined && !isItems(value) && type.item.kind !== "function" && matches(value, type);
    if (!fits) args[i] = convertValue(value, type, new ArgumentPurpose(i, name));
  }
  return args;
}
