/**
 * The constraining facets (XSD 1.1 part 2, section 4.3), but for `whiteSpace` and `assertion`.
 * @module
 */
import { codePointLength } from "../../functions/strings/code_points.ts";
import { compileSchemaPattern } from "../../functions/regex/mod.ts";
import type { TreeNode } from "../../tree/node.ts";
import { type Atomic, isNumeric, payloadOf, typeOf } from "../../values/atomic/atomic.ts";
import { DateTime } from "../../values/atomic/date_time.ts";
import { Decimal } from "../../values/atomic/decimal.ts";
import { Duration } from "../../values/atomic/duration.ts";
import { quote, XylemError } from "../../base/error.ts";
import { atomicToString } from "../../values/atomic/lexical.ts";
import { isFloatingPoint, toDecimal, toDouble } from "../../values/atomic/numbers.ts";
import { QName } from "../../base/qname.ts";
import { invalidRules, requiredAttribute } from "../../api/checking/rule_files.ts";
import type { Facet, SimpleType, SimpleValue } from "../components.ts";
import { readSimpleValue } from "../simple/simple_values.ts";

/** From the elements of one facet in a restriction of `base` to its test. */
type FacetReader = (elements: readonly TreeNode[], base: SimpleType) => Facet["admits"];

const FACETS: ReadonlyMap<string, FacetReader> = new Map<string, FacetReader>([
  ["length", measure(lengthOf, (length, limit) => length === limit)],
  ["minLength", measure(lengthOf, (length, limit) => length >= limit)],
  ["maxLength", measure(lengthOf, (length, limit) => length <= limit)],
  ["totalDigits", measure(ofDecimal(totalDigits), (digits, limit) => digits <= limit)],
  ["fractionDigits", measure(ofDecimal(({ scale }) => scale), (digits, limit) => digits <= limit)],
  ["minInclusive", bound((order) => order >= 0)],
  ["minExclusive", bound((order) => order > 0)],
  ["maxInclusive", bound((order) => order <= 0)],
  ["maxExclusive", bound((order) => order < 0)],
  ["pattern", (elements) => {
    const patterns = elements.map(readPattern);
    return ({ normalized }) => patterns.some((pattern) => pattern.test(normalized));
  }],
  ["enumeration", (elements, base) => {
    const keys = new Set(elements.map((element) => valueKey(readValue(element, base))));
    return (value) => keys.has(valueKey(value));
  }],
  ["explicitTimezone", ([element]) => {
    const rule = requiredAttribute(element, "value");
    return ({ atoms }) =>
      rule === "optional" || (payloadOf<DateTime>(atoms[0] ?? "").timezone !== undefined) === (rule === "required");
  }],
]);

/** The facets among the children of a restriction. */
export function readFacets(children: readonly TreeNode[], base: SimpleType): Facet[] {
  return [...FACETS].flatMap(([name, read]) => {
    const elements = children.filter((child) => child.name!.local === name);
    return elements.length === 0 ? [] : { name, values: elements.map(writtenValue), admits: read(elements, base) };
  });
}

/** The same text for values that XSD holds equal or identical. Those of different primitive types never are. */
export function valueKey({ atoms }: SimpleValue): string {
  return atoms.map((atom) => {
    const { family } = typeOf(atom);
    const payload = payloadOf(atom);
    if (payload instanceof DateTime) return `${family} ${payload.timezone === undefined} ${payload.toInstant(0)}`;
    if (payload instanceof Duration) return `${family} ${payload.months} ${payload.seconds}`;
    if (payload instanceof QName) return `${family} ${payload.key}`;
    return `${family === "integer" ? "decimal" : family} ${payload === 0 ? "0" : atomicToString(atom)}`;
  }).join("\0");
}

function writtenValue(element: TreeNode): string {
  return element.attribute("", "value") ?? requiredAttribute(element, "value");
}

/** The base's own facets are left aside, since an exclusive bound may be repeated. */
function readValue(element: TreeNode, base: SimpleType): SimpleValue {
  const value = readSimpleValue(writtenValue(element), { ...base, facets: [] }, element.namespaces());
  return Array.isArray(value) ? invalidRules(element, value[0].message) : value;
}

function readPattern(element: TreeNode): { test(text: string): boolean } {
  const pattern = writtenValue(element);
  try {
    return compileSchemaPattern(pattern);
  } catch (error) {
    if (error instanceof XylemError) invalidRules(element, error.description);
    throw error;
  }
}

/** A value that has no such measure satisfies the facet. */
function measure(
  of: (value: SimpleValue) => number | undefined,
  holds: (measured: number, limit: number) => boolean,
): FacetReader {
  return ([element]) => {
    const limit = requiredAttribute(element, "value");
    if (!/^\+?\d+$/.test(limit)) invalidRules(element, `${quote(limit)} is not a valid xs:nonNegativeInteger`);
    return (value) => {
      const measured = of(value);
      return measured === undefined || holds(measured, Number(limit));
    };
  };
}

function lengthOf({ atoms, isList }: SimpleValue): number | undefined {
  if (isList) return atoms.length;
  const payload = payloadOf(atoms[0]);
  if (typeof payload === "string") return codePointLength(payload);
  return payload instanceof Uint8Array ? payload.length : undefined;
}

function ofDecimal(count: (decimal: Decimal) => number): (value: SimpleValue) => number | undefined {
  return ({ atoms: [atom], isList }) =>
    !isList && isNumeric(atom) && !isFloatingPoint(atom) ? count(toDecimal(atom)) : undefined;
}

function totalDigits({ unscaled, scale }: Decimal): number {
  return Math.max(scale, String(unscaled).replace("-", "").length);
}

function bound(holds: (order: number) => boolean): FacetReader {
  return ([element], base) => {
    const [limit] = readValue(element, base).atoms;
    if (base.variety.kind !== "atomic" || partialOrder(limit, limit) === undefined) {
      invalidRules(element, `The facet ${element.name!.local} needs a type whose values have an order`);
    }
    return ({ atoms }) => holds(partialOrder(atoms[0], limit)!);
  };
}

/** How far from UTC a value without a timezone may be, in minutes. */
const EXTREME_TIMEZONES = [-840, 840];
/** The years and months from which durations are measured (section 3.3.6.2). */
const DURATION_ORIGINS = [[1696, 9], [1697, 2], [1903, 3], [1903, 7]];

/** Negative, zero or positive for two values of one primitive type, or NaN where XSD leaves them incomparable. */
function partialOrder(a: Atomic, b: Atomic): number | undefined {
  if (isFloatingPoint(a)) return toDouble(a) === toDouble(b) ? 0 : toDouble(a) - toDouble(b);
  if (isNumeric(a)) return toDecimal(a).compare(toDecimal(b));
  const [x, y] = [payloadOf(a), payloadOf(b)];
  if (x instanceof DateTime) return agreed(EXTREME_TIMEZONES.map((timezone) => x.compare(y as DateTime, timezone)));
  if (!(x instanceof Duration)) return undefined;
  return agreed(DURATION_ORIGINS.map((origin) => endOf(x, origin).compare(endOf(y as Duration, origin))));
}

function agreed(orders: readonly number[]): number {
  return orders.every((order) => Math.sign(order) === Math.sign(orders[0])) ? orders[0] : NaN;
}

const MONTHS_PER_ERA = 4800;
const SECONDS_PER_ERA = 146_097n * 86_400n;

/** The calendar repeats every 400 years, so whole eras are counted apart and no duration overflows a date. */
function endOf({ months, seconds }: Duration, [year, month]: readonly number[]): Decimal {
  const rest = months % MONTHS_PER_ERA;
  const eras = BigInt((months - rest) / MONTHS_PER_ERA);
  const instant = BigInt(Date.UTC(year, month - 1 + rest) / 1000) + eras * SECONDS_PER_ERA;
  return Decimal.parse(String(instant))!.add(seconds);
}
