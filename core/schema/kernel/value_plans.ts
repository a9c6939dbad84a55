/**
 * How the kernel can prove a text valid for a simple type. A plan may leave out valid texts, never let in invalid ones.
 * @module
 */
import { NORMALIZES, Reading, TRIMS } from "../../../wasm/schema_layout.ts";
import type { Atomic } from "../../values/atomic/atomic.ts";
import { atomicToString } from "../../values/atomic/lexical.ts";
import { isFloatingPoint, toDouble } from "../../values/atomic/numbers.ts";
import { type AtomicType, xs } from "../../values/types/atomic_types.ts";
import { Pattern, patternParticle } from "../automata/pattern.ts";
import type { Bound, Facet, SimpleType, XsdVersion } from "../components.ts";
import { membersOf } from "../simple/simple_values.ts";

/** The fields of a `Value` in `wasm/assembly/schema/records.ts`. */
export interface ValuePlan {
  reading: Reading;
  flags: number;
  readonly patterns: Pattern[];
  readonly parts: readonly SimpleType[];
  minLength: number;
  maxLength: number;
  totalDigits: number;
  fractionDigits: number;
  least: number;
  most: number;
}

const UNLIMITED = 2 ** 31 - 1;

const YEAR = "[1-9][0-9]{3}";
const MONTH = "(0[1-9]|1[0-2])";
const MONTH_DAY = `(${MONTH}-(0[1-9]|1[0-9]|2[0-8])|(0[13-9]|1[0-2])-(29|30)|(0[13578]|1[02])-31)`;
const TIME = "([01][0-9]|2[0-3]):[0-5][0-9]:[0-5][0-9](\\.[0-9]+)?";
const ZONE = "(Z|[+-](0[0-9]|1[0-3]):[0-5][0-9])";
const NCNAME = "[A-Za-z_][A-Za-z0-9_.-]*";
const DOUBLE = "[+-]?([0-9]+(\\.[0-9]*)?|\\.[0-9]+)([eE][+-]?[0-9]{1,3})?";
const DAY_TIME = "[0-9]{1,9}D|T[0-9]{1,9}[HMS]";

/** The usual forms of the built-in types. The rest, such as the 29th of February, go to the host. */
const USUAL_FORMS: Readonly<Record<string, string>> = {
  boolean: "true|false|1|0",
  double: DOUBLE,
  float: DOUBLE,
  date: `${YEAR}-${MONTH_DAY}${ZONE}?`,
  dateTime: `${YEAR}-${MONTH_DAY}T${TIME}${ZONE}?`,
  dateTimeStamp: `${YEAR}-${MONTH_DAY}T${TIME}${ZONE}`,
  time: `${TIME}${ZONE}?`,
  gYear: `${YEAR}${ZONE}?`,
  gYearMonth: `${YEAR}-${MONTH}${ZONE}?`,
  duration: `-?P([0-9]{1,9}[YM]|${DAY_TIME})`,
  dayTimeDuration: `-?P(${DAY_TIME})`,
  hexBinary: "([0-9A-Fa-f]{2})*",
  language: "[A-Za-z]{1,8}(-[A-Za-z0-9]{1,8})*",
  NMTOKEN: "[A-Za-z0-9_.:-]+",
  Name: "[A-Za-z_:][A-Za-z0-9_.:-]*",
  NCName: NCNAME,
  ID: NCNAME,
  IDREF: NCNAME,
  anyURI: "([A-Za-z][A-Za-z0-9+.-]*:[^#%]+|[^:#%]*)(#[^#%]*)?",
};

const usualPatterns = new Map<string, Pattern>();

export function planValue(type: SimpleType, version: XsdVersion): ValuePlan {
  const { variety, whiteSpace, facets } = type;
  const plan: ValuePlan = {
    reading: variety.kind === "list" ? Reading.List : variety.kind === "union" ? Reading.Union : Reading.Text,
    flags: whiteSpace === "collapse" ? TRIMS : 0,
    patterns: [],
    parts: variety.kind === "list" ? [variety.itemType] : membersOf(type),
    minLength: 0,
    maxLength: UNLIMITED,
    totalDigits: UNLIMITED,
    fractionDigits: UNLIMITED,
    least: -Infinity,
    most: Infinity,
  };
  const atomic = variety.kind === "atomic" ? variety.type : undefined;
  const isKnown = atomic === undefined
    ? variety.kind === "list" || facets.length === 0
    : planLexicalForm(plan, atomic, facets, version);
  if (!isKnown || !facets.every((facet) => planFacet(plan, facet, atomic))) plan.reading = Reading.Unknown;
  const seesSpaces = facets.some(({ name }) =>
    name === "pattern" || (plan.reading === Reading.Text && /ength$/.test(name))
  );
  if (whiteSpace !== "preserve" && seesSpaces) plan.flags |= NORMALIZES;
  return plan;
}

/** Whether it proves every text. */
export function isTrivial({ reading, patterns, minLength, maxLength }: ValuePlan): boolean {
  return reading === Reading.Text && patterns.length === 0 && minLength === 0 && maxLength === UNLIMITED;
}

function planLexicalForm(plan: ValuePlan, type: AtomicType, facets: readonly Facet[], version: XsdVersion): boolean {
  const { family, name } = type;
  if (family === "integer") plan.reading = Reading.Integer;
  else if (family === "decimal" || (family === "double" && facets.some((facet) => "bound" in facet))) {
    plan.reading = Reading.Decimal;
  } else if (family === "base64Binary") plan.reading = Reading.Base64;
  else if (name in USUAL_FORMS && (family !== "anyURI" || version === "1.0")) {
    if (!usualPatterns.has(name)) usualPatterns.set(name, new Pattern([patternParticle(USUAL_FORMS[name], "1.0")]));
    plan.patterns.push(usualPatterns.get(name)!);
  } else return family === "anyURI" || family === "untypedAtomic" || xs.token.derivesFrom(type);
  return true;
}

/** Returns whether the kernel can enforce the facet. */
function planFacet(plan: ValuePlan, facet: Facet, type: AtomicType | undefined): boolean {
  if (facet.name === "pattern") plan.patterns.push(facet.pattern);
  else if ("bound" in facet) return plan.reading !== Reading.Text && planBound(plan, facet.name, facet.bound);
  else if ("limit" in facet) {
    const limit = Math.min(facet.limit, UNLIMITED);
    if (facet.name !== "length") {
      plan[facet.name] = facet.name === "minLength"
        ? Math.max(plan.minLength, limit)
        : Math.min(plan[facet.name], limit);
    } else plan.minLength = plan.maxLength = limit;
    return type !== xs.hexBinary;
  } else return facet.name === "whiteSpace" || type === xs.dateTimeStamp && facet.name === "explicitTimezone";
  return true;
}

const EXACT_DIGITS = 15;

/** The kernel compares doubles. A bound that is excluded, or that a double does not tell from its neighbours, moves in. */
function planBound(plan: ValuePlan, name: Bound, bound: Atomic): boolean {
  const number = toDouble(bound);
  const isExact = isFloatingPoint(bound) || atomicToString(bound).length <= EXACT_DIGITS;
  const margin = isExact && name.endsWith("Inclusive")
    ? 0
    : Math.max(Math.abs(number) * Number.EPSILON, Number.MIN_VALUE);
  if (name.startsWith("min")) plan.least = Math.max(plan.least, number + margin);
  else plan.most = Math.min(plan.most, number - margin);
  return Number.isFinite(number);
}
