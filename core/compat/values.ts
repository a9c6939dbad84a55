/**
 * Values between JavaScript and the data model by fontoxpath's rules, which are not those of `mod.ts`: a number is an
 * `xs:double`, an array is an XDM array, and dates come out as `Date`.
 * @module
 */
import { domNodeOf } from "../api/dom.ts";
import { describeJs } from "../api/misuse.ts";
import { toOutput } from "../api/values.ts";
import { DomImports } from "../tree/dom/dom_imports.ts";
import { TreeNode } from "../tree/node.ts";
import { ArrayItem } from "../values/array.ts";
import { type Atomic, double, isAtomic, isNumeric, payloadOf, Typed } from "../values/atomic/atomic.ts";
import { type AtomicType, xs } from "../values/types/atomic_types.ts";
import { cast } from "../values/atomic/cast.ts";
import { DateTime } from "../values/atomic/date_time.ts";
import { fail } from "../base/error.ts";
import { arrayOf, firstOf, type Item, type Items, itemsOf, lengthOf, type Value } from "../values/items.ts";
import { atomicToString, parseScientific } from "../values/atomic/lexical.ts";
import { MapBuilder, MapItem } from "../values/map.ts";
import { toDouble } from "../values/atomic/numbers.ts";
import { QName } from "../base/qname.ts";
import { formatType, MANY, type SequenceType, ZERO } from "../values/types/sequence_type.ts";
import { ConstructedNodes } from "./constructed.ts";
import { readerOf } from "./facade.ts";
import type { IDomFacade, Node, Options } from "./types.ts";

const DEEPEST_INPUT = 1000;

/** What a typed value factory makes. Nodes stay as they are until an evaluation reads their DOM. */
export class TypedValue {
  readonly members: readonly unknown[];

  constructor(value: unknown, type: SequenceType) {
    const { item, occurs } = type;
    const refuse = (given: unknown): never =>
      fail("XPTY0004", `Cannot take ${describeJs(given)} as ${formatType(type)}`);
    const isAbsent = value === null || value === undefined;
    if (isAbsent ? !(occurs & ZERO) : occurs & MANY && !Array.isArray(value)) refuse(value);
    this.members = (isAbsent ? [] : occurs & MANY ? value as unknown[] : [value]).map((member) => {
      if (item.kind === "node" && !isNode(member)) refuse(member);
      if (item.kind !== "atomic" || item === xs.anyAtomicType) return member;
      return new Converted(atomicAs(member, item) ?? refuse(member));
    });
  }
}

/** Tells an integer, say, from a JavaScript number. */
class Converted {
  constructor(readonly atomic: Atomic) {}
}

function atomicAs(value: unknown, type: AtomicType): Atomic | undefined {
  const family = type.family ?? "double";
  if (family === "boolean") return Boolean(value);
  if (value instanceof Date && family !== "string") return cast(fromDate(value), type);
  if (!type.derivesFrom(xs.numeric)) return cast(String(value), type);
  const number = typeof value === "object" ? NaN : Number(value);
  if (Number.isNaN(number) && typeof value !== "number") return undefined;
  // The shortest digits, which are those that the user wrote.
  if (family === "decimal" && Number.isFinite(number)) return new Typed(xs.decimal, parseScientific(String(number)));
  return cast(double(number), type);
}

function fromDate(date: Date): Atomic {
  if (Number.isNaN(date.getTime())) fail("XPTY0004", "There is no XPath value for an invalid Date");
  return new Typed(xs.dateTime, DateTime.fromEpochMilliseconds(date.getTime(), 0));
}

/** With a facade, a node may be any object. */
export function isNode(value: unknown): value is Node {
  return typeof (value as Partial<Node> | null | undefined)?.nodeType === "number";
}

/** The conversions of one call, which share its view of each DOM. */
export class Conversions {
  readonly #imports: DomImports;
  readonly #constructed: ConstructedNodes;
  #hasImported = false;

  constructor(context: unknown, readonly facade: IDomFacade, readonly options: Options) {
    this.#imports = new DomImports(readerOf(facade));
    this.#constructed = new ConstructedNodes(context, facade, options);
  }

  /** Call it after the variables are converted: if they hold nodes, those must be in the same copy. */
  contextItem(input: unknown, staysInSubtree: boolean): Items {
    return isNode(input) ? [this.#imports.import(input, staysInSubtree && !this.#hasImported)] : this.toItems(input);
  }

  toItems(input: unknown, depth: number = 0): Items {
    if (input === null || input === undefined) return [];
    if (depth > DEEPEST_INPUT) fail("XPDY0130", `An input refers to itself, or nests deeper than ${DEEPEST_INPUT}`);
    return input instanceof TypedValue
      ? input.members.flatMap((member) => arrayOf(this.toItems(member, depth + 1)))
      : [this.#toItem(input, depth)];
  }

  #toItem(input: unknown, depth: number): Item {
    if (typeof input === "string" || typeof input === "boolean") return input;
    if (typeof input === "number") return double(input);
    if (typeof input !== "object") fail("XPTY0004", `There is no XPath value for ${describeJs(input)}`);
    if (input instanceof Converted) return input.atomic;
    if (input instanceof Date) return fromDate(input);
    if (Array.isArray(input)) return ArrayItem.of(Array.from(input, (member) => this.toItems(member, depth + 1)));
    if (isNode(input)) {
      this.#hasImported = true;
      return this.#imports.import(input);
    }
    const builder = new MapBuilder();
    for (const [key, value] of Object.entries(input!)) {
      if (value !== undefined) builder.set(key, this.toItems(value, depth + 1));
    }
    return builder.build();
  }

  fromItem(item: Item): unknown {
    if (item instanceof TreeNode) return domNodeOf(item) ?? this.#constructed.domNode(item);
    if (isAtomic(item)) return fromAtomic(item);
    if (item instanceof ArrayItem) return item.members().map((member) => this.#fromMember(member));
    if (!(item instanceof MapItem)) return toOutput(item);
    return Object.fromEntries(item.entries().map(({ key, value }) => [atomicToString(key), this.#fromMember(value)]));
  }

  #fromMember(value: Value): unknown {
    if (lengthOf(value) > 1) {
      fail("XPTY0004", `A member of a returned map or array must be one item at most, but is ${itemsOf(value).length}`);
    }
    const item = firstOf(value);
    return item === undefined ? null : this.fromItem(item);
  }
}

function fromAtomic(atomic: Atomic): unknown {
  if (isNumeric(atomic)) return toDouble(atomic);
  const payload = payloadOf(atomic);
  if (payload instanceof DateTime) return new Date(Math.round(payload.toInstant(0).toNumber() * 1000));
  if (payload instanceof QName) return `Q{${payload.uri}}${payload.local}`;
  return typeof payload === "object" ? atomicToString(atomic) : payload;
}
