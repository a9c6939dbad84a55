/**
 * How atomic values are represented: JavaScript primitives where possible, and otherwise `Typed`.
 * @module
 */
import type { MemoryMeter } from "../../base/memory_meter.ts";
import type { QName } from "../../base/qname.ts";
import { type AtomicType, xs } from "../types/atomic_types.ts";
import type { DateTime } from "./date_time.ts";
import type { Decimal } from "./decimal.ts";
import type { Duration } from "./duration.ts";

/** An `xs:integer`: a `number` while it is a safe integer (never -0), a `bigint` only beyond that. */
export type Integer = number | bigint;

/**
 * What an atomic value holds, by the family of its type: a `string` for strings, URIs and untyped values, an
 * {@link Integer}, a `number` for doubles and floats, a `DateTime` for all eight calendar types, bytes for binaries.
 */
export type Payload = string | boolean | Integer | Decimal | DateTime | Duration | QName | Uint8Array;

/** An atomic value of any type but `xs:string`, `xs:boolean` and `xs:integer` themselves, which are never boxed. */
export class Typed<Held extends Payload = Payload> {
  constructor(readonly type: AtomicType, readonly value: Held) {}

  measure(meter: MemoryMeter): number {
    meter.add(this.value);
    return 48;
  }
}

/** An atomic value. A bare `number` is an `xs:integer`; a double is always {@link Typed}. */
export type Atomic = string | boolean | Integer | Typed;

export function isAtomic(value: unknown): value is Atomic {
  return typeof value === "object" ? value instanceof Typed : value !== undefined;
}

export function typeOf(atomic: Atomic): AtomicType {
  if (typeof atomic === "object") return atomic.type;
  return typeof atomic === "string" ? xs.string : typeof atomic === "boolean" ? xs.boolean : xs.integer;
}

/** What the value holds. The caller names the payload, which it knows from the family. */
export function payloadOf<Held extends Payload = Payload>(atomic: Atomic): Held {
  return (typeof atomic === "object" ? atomic.value : atomic) as Held;
}

/** The value of `type` that holds `payload`, which must be valid for it. */
export function atomicOf(type: AtomicType, payload: Payload): Atomic {
  return isUnboxed(type) ? payload as Atomic : new Typed(type, payload);
}

export function isUnboxed(type: AtomicType): boolean {
  return type === xs.string || type === xs.integer || type === xs.boolean;
}

export function isNumeric(atomic: Atomic): boolean {
  if (typeof atomic !== "object") return typeof atomic === "number" || typeof atomic === "bigint";
  const { family } = atomic.type;
  return family === "double" || family === "decimal" || family === "integer" || family === "float";
}

export function isUntyped(atomic: Atomic): atomic is Typed<string> {
  return typeof atomic === "object" && atomic.type === xs.untypedAtomic;
}

export function double(value: number): Typed<number> {
  return new Typed(xs.double, value);
}

export function untyped(text: string): Typed<string> {
  return new Typed(xs.untypedAtomic, text);
}

const GREATEST_SAFE = 9007199254740991n;
const LEAST_SAFE = -9007199254740991n;

/** The canonical {@link Integer} for a `bigint`. */
export function integer(value: bigint): Integer {
  return value >= LEAST_SAFE && value <= GREATEST_SAFE ? Number(value) : value;
}
