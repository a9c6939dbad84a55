/**
 * Casting (F&O 3.1, section 19). Inside this module `undefined` stands for an invalid value, so that asking whether a
 * cast would work makes no exception.
 * @module
 */
import { type Atomic, atomicOf, type Payload, payloadOf, type Typed, typeOf } from "./atomic.ts";
import { type AtomicType, type Family, xs } from "../types/atomic_types.ts";
import { parseBase64, parseHex } from "./binary.ts";
import { forgive, spend } from "../../base/budget.ts";
import { DateTime } from "./date_time.ts";
import { type CalendarFamily, parseDateTime } from "./date_time_lexical.ts";
import { Decimal } from "./decimal.ts";
import { Duration, parseDuration } from "./duration.ts";
import { fail, quote } from "../../base/error.ts";
import { restrictInteger, restrictString } from "./facets.ts";
import { parseInteger, truncateDouble } from "./integers.ts";
import { atomicToString, parseDouble, parseFloat32 } from "./lexical.ts";
import { describe } from "../types/matching.ts";
import { splitQName } from "../../base/names.ts";
import { isFloatingPoint, toDecimal, toDouble, toFloat } from "./numbers.ts";
import { type Namespaces, NS, QName } from "../../base/qname.ts";
import { collapseWhitespace, trimWhitespace } from "../../base/whitespace.ts";

/** `atomic cast as target`. The namespaces serve a cast from text to `xs:QName`. */
export function cast(atomic: Atomic, target: AtomicType, namespaces?: Namespaces): Atomic {
  const source = typeOf(atomic);
  if (source === target) return atomic;
  if (!isPermitted(source, target)) fail("XPTY0004", `Cannot cast ${describe(atomic)} to ${target}`);
  return convert(atomic, target, namespaces) ?? invalid(atomicToString(atomic), target);
}

/** Casts the text of a string or an untyped value. */
export function castText(text: string, target: AtomicType, namespaces?: Namespaces): Atomic {
  if (target.family === undefined || target.cast !== undefined) return cast(text, target, namespaces);
  return box(target, parse(text, target, namespaces)) ?? invalid(text, target);
}

/** `atomic castable as target` */
export function isCastable(atomic: Atomic, target: AtomicType, namespaces?: Namespaces): boolean {
  try {
    return isPermitted(typeOf(atomic), target) && convert(atomic, target, namespaces) !== undefined;
  } catch (error) {
    // The rarer failures, such as overflow, have codes of their own and are raised where they are found.
    forgive(error);
    return false;
  }
}

function invalid(text: string, target: AtomicType): never {
  return fail("FORG0001", `${quote(text)} is not a valid ${target}`);
}

function isText(family: Family | undefined): boolean {
  return family === "string" || family === "untypedAtomic";
}

function isNumberOrBoolean(family: Family): boolean {
  return family === "double" || family === "integer" || family === "decimal" || family === "float" ||
    family === "boolean";
}

/** The casting table (section 19.1): whether some values of the one type can be cast to the other. */
function isPermitted(source: AtomicType, target: AtomicType): boolean {
  const from = source.family!;
  const to = target.family;
  if (from === to || to === undefined || isText(from) || isText(to)) return true;
  if (isNumberOrBoolean(from)) return isNumberOrBoolean(to);
  if (from === "dateTime" || from === "date") {
    return to === "time" ? from === "dateTime" : to.startsWith("date") || to.startsWith("g");
  }
  if (from === "QName" || from === "NOTATION") return to === "QName" || to === "NOTATION";
  return from.endsWith("Binary") && to.endsWith("Binary");
}

function convert(atomic: Atomic, target: AtomicType, namespaces: Namespaces | undefined): Atomic | undefined {
  if (target.cast !== undefined) return target.cast(atomic, namespaces);
  const source = typeOf(atomic);
  if (target.family === undefined) {
    if (source.derivesFrom(target)) return atomic;
    // A union takes the first of its members to which the value can be cast (section 19.3.5).
    const member = target.members!.find((member) => isCastable(atomic, member, namespaces));
    return member === undefined ? undefined : convert(atomic, member, namespaces);
  }
  const throughText = isText(source.family) || isText(target.family);
  return box(target, throughText ? parse(atomicToString(atomic), target, namespaces) : reinterpret(atomic, target));
}

function box(type: AtomicType, payload: Payload | undefined): Atomic | undefined {
  if (type === xs.dateTimeStamp && (payload as DateTime | undefined)?.timezone === undefined) return undefined;
  return payload === undefined ? undefined : atomicOf(type, payload);
}

function parse(text: string, target: AtomicType, namespaces: Namespaces | undefined): Payload | undefined {
  if (target === xs.untypedAtomic || target === xs.string) return text;
  spend(text.length >> 4);
  if (target === xs.double) return parseDouble(text);
  if (target.family === "string") return restrictString(text, target);
  text = trimWhitespace(text);
  switch (target.family) {
    case "integer":
      return restrictInteger(parseInteger(text), target);
    case "decimal":
      return Decimal.parse(text);
    case "float":
      return parseFloat32(text);
    case "boolean":
      return text === "true" || text === "1" ? true : text === "false" || text === "0" ? false : undefined;
    case "anyURI":
      return collapseWhitespace(text);
    case "duration":
      return parseDuration(text, target);
    case "hexBinary":
      return parseHex(text);
    case "base64Binary":
      return parseBase64(text);
    case "QName":
      return parseQName(text, namespaces);
    case "NOTATION":
      return fail("XPST0080", `Cannot cast to the abstract type ${target}`);
    default:
      return parseDateTime(text, target.family as CalendarFamily);
  }
}

function parseQName(text: string, namespaces: Namespaces | undefined): QName | undefined {
  const parts = splitQName(text);
  if (parts === undefined) return undefined;
  const [prefix, local] = parts;
  const uri = prefix === "xml" ? NS.xml : namespaces?.get(prefix) ?? "";
  if (uri === "" && prefix !== "") fail("FONS0004", `The prefix of ${quote(text)} is not bound to a namespace`);
  return new QName(uri, local, prefix);
}

/** A cast that the table permits, and that is neither from text nor to it. */
function reinterpret(atomic: Atomic, target: AtomicType): Payload | undefined {
  const payload = payloadOf(atomic);
  if (isNumberOrBoolean(target.family!)) return castNumber(typeof payload === "boolean" ? +payload : atomic, target);
  if (payload instanceof DateTime) return payload.as(target.family!);
  return payload instanceof Duration ? payload.as(target) : payload;
}

function castNumber(numeric: Atomic, target: AtomicType): Payload | undefined {
  if (target === xs.double) return toDouble(numeric);
  if (target === xs.float) return toFloat(numeric);
  if (!isFloatingPoint(numeric)) {
    const exact = toDecimal(numeric);
    if (target === xs.boolean) return exact.sign !== 0;
    return target === xs.decimal ? exact : restrictInteger(exact.toInteger(), target);
  }
  const { value } = numeric as Typed<number>;
  if (target === xs.boolean) return Boolean(value);
  if (!Number.isFinite(value)) fail("FOCA0002", `Cannot cast ${describe(numeric)} to ${target}`);
  return target === xs.decimal ? Decimal.fromNumber(value) : restrictInteger(truncateDouble(value), target);
}
