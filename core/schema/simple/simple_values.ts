/**
 * Whether a text is valid for a simple type (XSD 1.1 part 2, section 4.1.4), and its value if it is.
 * @module
 */
import { withError } from "../../api/checking/report.ts";
import { isOrdinaryError, spend } from "../../base/budget.ts";
import { quote, type XylemError } from "../../base/error.ts";
import { splitQName } from "../../base/names.ts";
import { type Namespaces, NS, QName } from "../../base/qname.ts";
import { collapseWhitespace, splitOnWhitespace } from "../../base/whitespace.ts";
import type { Evaluation } from "../../run/evaluation.ts";
import { type Atomic, Typed } from "../../values/atomic/atomic.ts";
import { castText } from "../../values/atomic/cast.ts";
import { type AtomicType, xs } from "../../values/types/atomic_types.ts";
import type { SchemaAssertion, SimpleType, SimpleValue, WhiteSpace, XsdVersion } from "../components.ts";
import { facetMessage, satisfies } from "./facet_tests.ts";

/** A failure that has yet to be given its node. */
export interface Fault {
  /** The assertion's own, or the name that XSD gives the broken constraint. */
  readonly id: string;
  readonly message: string;
  readonly test?: string;
  readonly error?: XylemError;
}

/** What the meaning of a text depends on. */
export interface ValueContext {
  readonly version: XsdVersion;
  /** Without one, assertions are not checked. */
  readonly evaluation?: Evaluation;
  uriOf(prefix: string): string | undefined;
}

export function valueContext(namespaces: Namespaces, version: XsdVersion, evaluation?: Evaluation): ValueContext {
  return { version, evaluation, uriOf: (prefix) => namespaces.get(prefix) };
}

/** The value, or all that is wrong with the text. */
export function readSimpleValue(text: string, type: SimpleType, context: ValueContext): SimpleValue | Fault[] {
  return readValue(text, type, context, undefined);
}

/** What the members of unions in unions have made of one text. Without it, those that are shared could be tried without end. */
type Tried = Map<SimpleType, SimpleValue | Fault[]>;

function readValue(
  text: string,
  type: SimpleType,
  context: ValueContext,
  tried: Tried | undefined,
): SimpleValue | Fault[] {
  spend(1 + type.facets.length);
  const value = readVariety(normalize(text, type.whiteSpace), type, context, tried);
  if (Array.isArray(value)) return value;
  let faults: Fault[] | undefined;
  for (const facet of type.facets) {
    if (satisfies(value, facet)) continue;
    (faults ??= []).push({ id: `cvc-${facet.name}-valid`, message: facetMessage(value, facet) });
  }
  for (const assertion of type.assertions) {
    const { evaluation } = context;
    const verdict = evaluation === undefined || assertion.test.run(evaluation, undefined, value.atoms);
    if (verdict !== true) (faults ??= []).push(assertionFault(assertion, verdict, quote(value.normalized)));
  }
  return faults ?? value;
}

export function assertionFault(
  { id, message, test }: SchemaAssertion,
  verdict: false | XylemError,
  subject: string,
): Fault {
  const written = collapseWhitespace(test.text);
  const fault = { id: id ?? "cvc-assertion", test: test.text };
  if (verdict === false) return { ...fault, message: message ?? `${subject} does not satisfy ${written}` };
  return {
    ...fault,
    message: withError(message ?? `${subject} cannot be tested with ${written}`, verdict),
    error: verdict,
  };
}

function normalize(text: string, whiteSpace: WhiteSpace): string {
  if (whiteSpace === "preserve") return text;
  return whiteSpace === "collapse" ? collapseWhitespace(text) : text.replace(/[\t\n\r]/g, " ");
}

function readVariety(
  normalized: string,
  type: SimpleType,
  context: ValueContext,
  tried: Tried | undefined,
): SimpleValue | Fault[] {
  const { variety } = type;
  switch (variety.kind) {
    case "atomic": {
      const atom = readAtom(normalized, variety.type, context);
      if (atom !== undefined) return { normalized, atoms: [atom], types: [type], isList: false };
      return [{ id: "cvc-datatype-valid", message: `${quote(normalized)} is not a valid ${variety.type}` }];
    }
    case "list": {
      const atoms: Atomic[] = [];
      const types: SimpleType[] = [];
      for (const token of splitOnWhitespace(normalized)) {
        const item = readSimpleValue(token, variety.itemType, context);
        if (Array.isArray(item)) return item;
        atoms.push(...item.atoms);
        types.push(...item.types);
      }
      return { normalized, atoms, types, isList: true };
    }
    case "union": {
      const reasons: string[] = [];
      for (const member of membersOf(type)) {
        if (member.variety.kind === "union") tried ??= new Map();
        const value = tried?.get(member) ?? readValue(normalized, member, context, tried);
        tried?.set(member, value);
        if (!Array.isArray(value)) return value;
        if (reasons.length < MOST_REASONS) reasons.push(value[0].message.replace(quote(normalized), "it"));
      }
      const union = type.name === undefined ? "its union type" : `the union type ${type.name.local}`;
      const why = reasons.length === 0 ? "" : `: ${reasons.join("; ").slice(0, LONGEST_REASONS)}`;
      return [{ id: "cvc-datatype-valid", message: `${quote(normalized)} is valid for no member of ${union}${why}` }];
    }
  }
}

const MOST_REASONS = 3;
const LONGEST_REASONS = 400;

/** The members of a union in order, with those of each plain union among them in its place, and none twice. */
export function membersOf({ variety }: SimpleType): readonly SimpleType[] {
  if (variety.kind !== "union") return [];
  if (variety.flattened !== undefined) return variety.flattened;
  const isPlain = (type: SimpleType): boolean =>
    type.variety.kind === "union" && type.facets.length + type.assertions.length === 0;
  const members = variety.memberTypes.flatMap((member) => isPlain(member) ? membersOf(member) : [member]);
  spend(members.length);
  return variety.flattened = [...new Set(members)];
}

/** A type, and those that its items and members have, however deep. */
export function constituentsOf(type: SimpleType): SimpleType[] {
  if (type.variety.kind === "atomic") return [type];
  const found = new Set([type]);
  // The set grows as it is walked.
  for (const { variety } of found) {
    if (variety.kind === "list") found.add(variety.itemType);
    else if (variety.kind === "union") variety.memberTypes.forEach((member) => found.add(member));
  }
  return [...found];
}

export function hasAssertions(type: SimpleType): boolean {
  return constituentsOf(type).some(({ assertions }) => assertions.length > 0);
}

function readAtom(text: string, type: AtomicType, context: ValueContext): Atomic | undefined {
  if (type === xs.string) return text;
  if (type === xs.QName || type === xs.NOTATION) {
    const name = readQName(text, context);
    return name && new Typed(type, name);
  }
  if (context.version === "1.0" && isOnlyIn11(text, type)) return undefined;
  try {
    return castText(text, type);
  } catch (error) {
    if (isOrdinaryError(error)) return undefined;
    throw error;
  }
}

export function readQName(text: string, context: ValueContext): QName | undefined {
  const parts = splitQName(text);
  if (parts === undefined) return undefined;
  const [prefix, local] = parts;
  const uri = prefix === "xml" ? NS.xml : context.uriOf(prefix) ?? "";
  return uri === "" && prefix !== "" ? undefined : new QName(uri, local, prefix);
}

/** What no escaping makes a URI reference: a stray `%`, a second `#`, or a colon after what is no scheme. */
const NO_URI = /%(?![\dA-Fa-f]{2})|#.*#|^(?![A-Za-z][A-Za-z\d+.-]*:[^#])[^/?#:]*:/;

/** XSD 1.1 has added `+INF` and the year 0, and takes any text for a URI. */
function isOnlyIn11(text: string, { family }: AtomicType): boolean {
  if (family === "anyURI") return NO_URI.test(text);
  if (family === "double" || family === "float") return text === "+INF";
  return (family!.startsWith("date") || family!.startsWith("gYear")) && /^-?0000(?!\d)/.test(text);
}
