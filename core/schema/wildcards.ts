/**
 * Wildcards as sets of names (XSD 1.1 part 1, sections 3.10.4 and 3.10.6).
 * @module
 */
import type { QName } from "../base/qname.ts";
import type { Wildcard } from "./components.ts";

/** Something that says which names it has, by `QName.key`. */
interface NameSet {
  has(key: string): boolean;
}

/** `globals` are the schema's elements or attributes, and `siblings` the elements of the wildcard's content model. */
export function admitsName(wildcard: Wildcard, name: QName, globals?: NameSet, siblings?: NameSet): boolean {
  return admitsNamespace(wildcard, name.uri) && !wildcard.barredNames.some((barred) => barred.equals(name)) &&
    !(wildcard.barsGlobals && globals?.has(name.key)) && !(wildcard.barsSiblings && siblings?.has(name.key));
}

export function admitsNamespace({ namespaces, isNegated }: Wildcard, uri: string): boolean {
  return namespaces.includes(uri) !== isNegated;
}

/** What either admits. The first says how contents are processed, here and in an intersection. */
export function wildcardUnion(a: Wildcard, b: Wildcard): Wildcard {
  return combine(a, b, (inA, inB) => inA || inB);
}

export function wildcardIntersection(a: Wildcard, b: Wildcard): Wildcard {
  return combine(a, b, (inA, inB) => inA && inB);
}

function combine(a: Wildcard, b: Wildcard, join: (inA: boolean, inB: boolean) => boolean): Wildcard {
  const isNegated = join(a.isNegated, b.isNegated);
  return {
    ...a,
    isNegated,
    namespaces: [...new Set([...a.namespaces, ...b.namespaces])]
      .filter((uri) => join(admitsNamespace(a, uri), admitsNamespace(b, uri)) !== isNegated),
    barredNames: [...a.barredNames, ...b.barredNames].filter((name) => !join(admitsName(a, name), admitsName(b, name))),
    barsGlobals: !join(!a.barsGlobals, !b.barsGlobals),
    barsSiblings: !join(!a.barsSiblings, !b.barsSiblings),
  };
}

/** Whether some name suits both. A namespace has more names than can be barred. */
export function wildcardsOverlap(a: Wildcard, b: Wildcard): boolean {
  const { isNegated, namespaces } = wildcardIntersection(a, b);
  return isNegated || namespaces.length > 0;
}

export function isWildcardSubset(sub: Wildcard, wildcard: Wildcard): boolean {
  return (wildcard.isNegated || !sub.isNegated) &&
    [...sub.namespaces, ...wildcard.namespaces]
      .every((uri) => !admitsNamespace(sub, uri) || admitsNamespace(wildcard, uri)) &&
    wildcard.barredNames.every((name) => !admitsName(sub, name)) &&
    (sub.barsGlobals || !wildcard.barsGlobals) && (sub.barsSiblings || !wildcard.barsSiblings);
}

const STRICTNESS = ["skip", "lax", "strict"];

export function isAsStrict(sub: Wildcard, wildcard: Wildcard): boolean {
  return STRICTNESS.indexOf(sub.processContents) >= STRICTNESS.indexOf(wildcard.processContents);
}

/** As a message names what it admits: `any element in another namespace than urn:a`. */
export function describeWildcard({ namespaces, isNegated }: Wildcard, noun: "element" | "attribute"): string {
  const named = namespaces.filter((uri) => uri !== "");
  const hasLocal = named.length < namespaces.length;
  if (!isNegated) {
    return `any ${noun} in ${[...named, ...hasLocal ? ["no namespace"] : []].join(" or ") || "no namespace at all"}`;
  }
  if (named.length === 0) return hasLocal ? `any ${noun} in a namespace` : `any ${noun}`;
  return `any ${noun} ${hasLocal ? "in another namespace than" : "outside"} ${named.join(" and ")}`;
}
