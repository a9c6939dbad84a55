/**
 * The words for what was expected, and for the likely cause of a wrong name.
 * @module
 */
import type { QName } from "../../base/qname.ts";
import { nearest } from "../../base/suggest.ts";
import type { ContentTerm } from "../automata/particles.ts";
import { substitutesOf } from "../derivation.ts";
import { describeWildcard } from "../wildcards.ts";

const MOST_SHOWN = 10;

/** `a, b or c` */
export function alternativesText(words: readonly string[]): string {
  if (words.length > MOST_SHOWN + 1) {
    return `${words.slice(0, MOST_SHOWN).join(", ")} or one of ${words.length - MOST_SHOWN} more`;
  }
  return words.length > 1 ? `${words.slice(0, -1).join(", ")} or ${words.at(-1)}` : words.join();
}

/** The names that a document can use for some terms. */
export function namesOf(terms: readonly ContentTerm[]): QName[] {
  return terms.flatMap((term) => term.kind === "element" ? [...substitutesOf(term).values()] : [])
    .filter(({ isAbstract }) => !isAbstract).map(({ name }) => name);
}

/** `write` gives a name as the document would have it. */
export function describeTerms(terms: readonly ContentTerm[], write: (name: QName) => string): string[] {
  const wildcards = terms.flatMap((term) => term.kind === "wildcard" ? [describeWildcard(term, "element")] : []);
  return [...new Set([...namesOf(terms).map((name) => `<${write(name)}>`), ...wildcards])];
}

function inNamespace(uri: string): string {
  return uri === "" ? "in no namespace" : `in the namespace ${uri}`;
}

export function wrongNamespace(found: QName, candidates: readonly QName[]): string | undefined {
  const meant = candidates.find(({ local, uri }) => local === found.local && uri !== found.uri);
  return meant && `It is ${inNamespace(found.uri)}, and should be ${inNamespace(meant.uri)}.`;
}

/** The candidate that a name was most likely meant to be: the same in another namespace, or else a near one. */
export function meantName(found: QName, candidates: readonly QName[]): QName | undefined {
  const locals = candidates.map(({ local }) => local);
  const lower = found.local.toLowerCase();
  const local = locals.includes(found.local)
    ? found.local
    : locals.find((each) => each.toLowerCase() === lower) ?? nearest(found.local, locals);
  return candidates.find((name) => name.local === local && !name.equals(found));
}

/** A sentence about {@link meantName}, with a space before it, or nothing. */
export function nameHint(found: QName, candidates: readonly QName[], write: (name: QName) => string): string {
  const meant = meantName(found, candidates);
  return meant === undefined ? "" : ` ${wrongNamespace(found, [meant]) ?? `Did you mean ${write(meant)}?`}`;
}
