/**
 * The built-in atomic types, and how they derive from one another.
 * @module
 */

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

/** A built-in atomic type or union of them. There is one object for each, so `===` compares them. */
export class AtomicType {
  readonly kind = "atomic";

  constructor(
    /** The local name in the `xs` namespace. */
    readonly name: string,
    readonly base: AtomicType | undefined,
    /** Absent for `xs:anyAtomicType` and unions, which no value has as its own type. */
    readonly family: Family | undefined,
    /** Present for a union. */
    readonly members?: readonly AtomicType[],
  ) {}

  /** Whether every value of this type is also one of `other`. */
  derivesFrom(other: AtomicType): boolean {
    if (this === other) return true;
    if (this.members !== undefined || other.members !== undefined) return this.#derivesThroughUnion(other);
    return this.base !== undefined && this.base.derivesFrom(other);
  }

  #derivesThroughUnion(other: AtomicType): boolean {
    return this.members?.every((member) => member.derivesFrom(other)) ??
      other.members!.some((member) => this.derivesFrom(member));
  }

  toString(): string {
    return `xs:${this.name}`;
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
