/**
 * Atomic types, how they derive from one another, and those that are built in.
 * @module
 */
import type { Namespaces } from "../../base/qname.ts";
import type { Atomic } from "../atomic/atomic.ts";

/** Types that share a representation and operators: the primitive types, with integers apart from decimals. */
export type Family =
  | "untypedAtomic"
  | "string"
  | "anyURI"
  | "boolean"
  | "integer"
  | "decimal"
  | "float"
  | "double"
  | "duration"
  | "dateTime"
  | "date"
  | "time"
  | "gYearMonth"
  | "gYear"
  | "gMonthDay"
  | "gDay"
  | "gMonth"
  | "hexBinary"
  | "base64Binary"
  | "QName"
  | "NOTATION";

/**
 * A type that an element or attribute may have. There is one object for each built-in type, so `===` compares those.
 * A schema's own types are compared by name, since one schema may be compiled twice, or restored from a snapshot.
 */
export class SchemaType {
  /** For a complex type, whose elements XSLT then strips of no white space. */
  declare hasAssertions?: boolean;

  constructor(
    /** The local name of a built-in type, or else `Q{uri}local`. For an anonymous type, `#` and where it is defined. */
    readonly name: string,
    readonly base: SchemaType | undefined,
    /** Present for a union of atomic types that has no facets. */
    readonly members?: readonly AtomicType[],
  ) {}

  get isBuiltIn(): boolean {
    return !/[{#]/.test(this.name);
  }

  /** An anonymous type is shown as its base. */
  toString(): string {
    return this.isBuiltIn ? `xs:${this.name}` : this.name[0] === "#" ? `${this.base}` : this.name;
  }
}

/** An atomic type or a union of them. */
export class AtomicType extends SchemaType {
  readonly kind = "atomic";
  declare readonly base: AtomicType | undefined;
  /** The nearest built-in type, which decides how its values are read, written and operated on. */
  readonly builtIn: AtomicType;
  /** A schema's own type brings the cast to it, since only the schema knows its facets. */
  declare cast?: (atomic: Atomic, namespaces: Namespaces | undefined) => Atomic;

  constructor(
    name: string,
    base: AtomicType | undefined,
    /** Absent for `xs:anyAtomicType` and unions, which no value has as its own type. */
    readonly family: Family | undefined,
    members?: readonly AtomicType[],
  ) {
    super(name, base, members);
    this.builtIn = this.isBuiltIn ? this : base!.builtIn;
  }

  /** Whether every value of this type is also one of `other`. */
  derivesFrom(other: AtomicType): boolean {
    if (this.name === other.name) return true;
    if (this.members !== undefined || other.members !== undefined) return this.#derivesThroughUnion(other);
    return this.base !== undefined && this.base.derivesFrom(other);
  }

  #derivesThroughUnion(other: AtomicType): boolean {
    return this.members?.every((member) => member.derivesFrom(other)) ??
      other.members!.some((member) => this.derivesFrom(member));
  }
}

const anyAtomicType = new AtomicType("anyAtomicType", undefined, undefined);
const primitive = (name: Family): AtomicType => new AtomicType(name, anyAtomicType, name);
const derived = (name: string, base: AtomicType): AtomicType => new AtomicType(name, base, base.family);

const string = primitive("string");
const normalizedString = derived("normalizedString", string);
const token = derived("token", normalizedString);
const Name = derived("Name", token);
const NCName = derived("NCName", Name);
const double = primitive("double");
const float = primitive("float");
const decimal = primitive("decimal");
const integer = new AtomicType("integer", decimal, "integer");
const nonPositiveInteger = derived("nonPositiveInteger", integer);
const long = derived("long", integer);
const int = derived("int", long);
const short = derived("short", int);
const nonNegativeInteger = derived("nonNegativeInteger", integer);
const unsignedLong = derived("unsignedLong", nonNegativeInteger);
const unsignedInt = derived("unsignedInt", unsignedLong);
const unsignedShort = derived("unsignedShort", unsignedInt);
const duration = primitive("duration");
const dateTime = primitive("dateTime");

/** The built-in atomic types, by local name. */
export const xs = {
  anyAtomicType,
  untypedAtomic: primitive("untypedAtomic"),
  string,
  normalizedString,
  token,
  language: derived("language", token),
  NMTOKEN: derived("NMTOKEN", token),
  Name,
  NCName,
  ID: derived("ID", NCName),
  IDREF: derived("IDREF", NCName),
  ENTITY: derived("ENTITY", NCName),
  anyURI: primitive("anyURI"),
  boolean: primitive("boolean"),
  double,
  float,
  decimal,
  integer,
  nonPositiveInteger,
  negativeInteger: derived("negativeInteger", nonPositiveInteger),
  long,
  int,
  short,
  byte: derived("byte", short),
  nonNegativeInteger,
  positiveInteger: derived("positiveInteger", nonNegativeInteger),
  unsignedLong,
  unsignedInt,
  unsignedShort,
  unsignedByte: derived("unsignedByte", unsignedShort),
  duration,
  yearMonthDuration: derived("yearMonthDuration", duration),
  dayTimeDuration: derived("dayTimeDuration", duration),
  dateTime,
  dateTimeStamp: derived("dateTimeStamp", dateTime),
  date: primitive("date"),
  time: primitive("time"),
  gYearMonth: primitive("gYearMonth"),
  gYear: primitive("gYear"),
  gMonthDay: primitive("gMonthDay"),
  gDay: primitive("gDay"),
  gMonth: primitive("gMonth"),
  hexBinary: primitive("hexBinary"),
  base64Binary: primitive("base64Binary"),
  QName: primitive("QName"),
  NOTATION: primitive("NOTATION"),
  numeric: new AtomicType("numeric", anyAtomicType, undefined, [double, float, decimal]),
  /** The union of no types, and so a subtype of every type. */
  error: new AtomicType("error", anyAtomicType, undefined, []),
} as const;

/** The type with this local name in the `xs` namespace. */
export function atomicTypeNamed(local: string): AtomicType | undefined {
  return Object.hasOwn(xs, local) ? xs[local as keyof typeof xs] : undefined;
}

/** The item types of the built-in list types, which are targets of casts only. */
export const LIST_TYPES: ReadonlyMap<string, AtomicType> = new Map([
  ["NMTOKENS", xs.NMTOKEN],
  ["IDREFS", xs.IDREF],
  ["ENTITIES", xs.ENTITY],
]);
