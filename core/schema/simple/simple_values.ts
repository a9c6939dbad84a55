/**
 * Whether a text is valid for a simple type (XSD 1.1 part 2, section 4.1.4), and its value if it is.
 * @module
 */
import type { Evaluation } from "../../run/evaluation.ts";
import { type Atomic, payloadOf, Typed } from "../../values/atomic/atomic.ts";
import { type AtomicType, xs } from "../../values/types/atomic_types.ts";
import { LimitError, spend } from "../../base/budget.ts";
import { castText } from "../../values/atomic/cast.ts";
import { quote, XylemError } from "../../base/error.ts";
import type { Namespaces } from "../../base/qname.ts";
import { collapseWhitespace, splitOnWhitespace } from "../../base/whitespace.ts";
import { withError } from "../../api/checking/report.ts";
import type { Facet, SchemaAssertion, SimpleType, SimpleValue, WhiteSpace } from "../components.ts";

/** A failure that has yet to be given its node. */
export interface Fault {
  /** The assertion's own, or the name that XSD gives the broken constraint. */
  readonly id: string;
  readonly message: string;
  readonly test?: string;
  readonly error?: XylemError;
}

const MOST_VALUES_SHOWN = 8;

/** The value, or all that is wrong with the text. Without an evaluation, assertions are not checked. */
export function readSimpleValue(
  text: string,
  type: SimpleType,
  namespaces: Namespaces,
  evaluation?: Evaluation,
): SimpleValue | Fault[] {
  spend(1 + type.facets.length);
  const value = readVariety(normalize(text, type.whiteSpace), type, namespaces, evaluation);
  if (Array.isArray(value)) return value;
  let faults: Fault[] | undefined;
  for (const facet of type.facets) if (!facet.admits(value)) (faults ??= []).push(facetFault(facet, value));
  if (evaluation === undefined) return faults ?? value;
  for (const assertion of type.assertions) {
    const verdict = assertion.test.run(evaluation, undefined, value.atoms);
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
  { variety, name }: SimpleType,
  namespaces: Namespaces,
  evaluation: Evaluation | undefined,
): SimpleValue | Fault[] {
  switch (variety.kind) {
    case "atomic": {
      const atom = readAtom(normalized, variety.type, namespaces);
      if (atom !== undefined) return { normalized, atoms: [atom], isList: false };
      return [{ id: "cvc-datatype-valid", message: `${quote(normalized)} is not a valid ${variety.type}` }];
    }
    case "list": {
      const atoms: Atomic[] = [];
      const faults: Fault[] = [];
      for (const token of splitOnWhitespace(normalized)) {
        const item = readSimpleValue(token, variety.itemType, namespaces, evaluation);
        if (Array.isArray(item)) faults.push(...item);
        else atoms.push(...item.atoms);
      }
      return faults.length > 0 ? faults : { normalized, atoms, isList: true };
    }
    case "union": {
      for (const member of variety.memberTypes) {
        const value = readSimpleValue(normalized, member, namespaces, evaluation);
        if (!Array.isArray(value)) return value;
      }
      const union = name === undefined ? "its union type" : `the union type ${name.local}`;
      return [{ id: "cvc-datatype-valid", message: `${quote(normalized)} is valid for no member of ${union}` }];
    }
  }
}

function readAtom(text: string, type: AtomicType, namespaces: Namespaces): Atomic | undefined {
  try {
    // Nothing can be cast to xs:NOTATION, whose values are names.
    if (type === xs.NOTATION) return new Typed(type, payloadOf(castText(text, xs.QName, namespaces)));
    return castText(text, type, namespaces);
  } catch (error) {
    if (error instanceof XylemError && !(error instanceof LimitError)) return undefined;
    throw error;
  }
}

function facetFault({ name, values }: Facet, { normalized }: SimpleValue): Fault {
  const shown = values.slice(0, MOST_VALUES_SHOWN).map(quote).join(", ");
  const more = values.length > MOST_VALUES_SHOWN ? ", …" : "";
  return {
    id: `cvc-${name}-valid`,
    message: `${quote(normalized)} does not satisfy the facet ${name} ${shown}${more}`,
  };
}
