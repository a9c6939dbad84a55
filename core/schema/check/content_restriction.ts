/**
 * Whether a restriction's content model accepts only what that of its base type does (XSD 1.1 part 1, section 3.4.6.4).
 * @module
 */
import { spend } from "../../base/budget.ts";
import { QName } from "../../base/qname.ts";
import { type ContentModel, contentModelOf, type ContentState } from "../automata/content_model.ts";
import { type ContentTerm, leavesOf } from "../automata/particles.ts";
import type { ElementContent, SchemaComponents } from "../components.ts";
import { substitutesOf } from "../derivation.ts";
import { isAsStrict, isWildcardSubset } from "../wildcards.ts";
import { whyNotNarrower } from "./declarations.ts";
import { restrictsByForm } from "./particle_rules.ts";

/** The search for a counterexample ends after this many pairs of states. */
const MOST_PAIRS = 20_000;
const MOST_SHOWN = 6;
/** A name and a namespace that no schema has. */
const OTHER = "*";
const UNDECIDED = Symbol("undecided");

/** Why it is no valid restriction, if it is not. */
export function whyNoRestriction(
  derived: ElementContent,
  base: ElementContent,
  schema: SchemaComponents,
): string | undefined {
  const fitsByForm = restrictsByForm(derived.particle, base.particle, schema) && openContentFits(derived, base);
  // In XSD 1.1, what a wildcard matches depends on the declarations around it.
  const hasWildcard = base.openContent !== undefined || leavesOf(base.particle).some(({ kind }) => kind === "wildcard");
  if (fitsByForm && (schema.version === "1.0" || !hasWildcard)) return undefined;
  const reason = counterexample(contentModelOf(derived, schema), contentModelOf(base, schema));
  if (reason === UNDECIDED) {
    return fitsByForm
      ? undefined
      : "its particles do not each restrict one of the base type's, and they count too far to be compared otherwise";
  }
  return reason ??
    (schema.version === "1.0"
      ? "its particles do not each restrict one of the base type's, as XSD 1.0 demands"
      : undefined);
}

function openContentFits({ openContent: narrow }: ElementContent, { openContent: wide }: ElementContent): boolean {
  return narrow === undefined || (wide !== undefined && (wide.mode === "interleave" || narrow.mode === "suffix") &&
    isWildcardSubset(narrow.wildcard, wide.wildcard) && isAsStrict(narrow.wildcard, wide.wildcard));
}

interface Pair {
  readonly narrow: ContentState;
  readonly wide: ContentState;
  /** The last child that led here, and the pair before it. */
  readonly via?: readonly [QName, Pair];
}

/** Runs the two automata side by side, breadth first, so that what it finds is as short as can be. */
function counterexample(derived: ContentModel, base: ContentModel): string | undefined | typeof UNDECIDED {
  const alphabet = alphabetOf(derived, base);
  const seen = new Map<ContentState, Set<ContentState>>();
  const pairs: Pair[] = [{ narrow: derived.start, wide: base.start }];
  // The list grows as it is walked.
  for (const pair of pairs) {
    if (pair.narrow.isFinal && !pair.wide.isFinal) return `it may end ${placeOf(pair)}, where the base type may not`;
    if (pairs.length > MOST_PAIRS) return UNDECIDED;
    const expected = derived.expected(pair.narrow);
    const names = expected.some(({ kind }) => kind === "wildcard")
      ? alphabet
      : expected.flatMap((term) =>
        term.kind === "element" ? [...substitutesOf(term).values()].map(({ name }) => name) : []
      );
    for (const name of names) {
      spend(1);
      const narrow = derived.step(pair.narrow, name);
      if (narrow === undefined) continue;
      const wide = base.step(pair.wide, name);
      if (wide === undefined) return `it allows ${describeName(name)} ${placeOf(pair)}, where the base type does not`;
      const reason = whyNotSubsumed(name, narrow.term, wide.term, derived.schema);
      if (reason !== undefined) return `${describeName(name)} ${reason}`;
      const partners = seen.get(narrow.state) ?? new Set();
      if (partners.has(wide.state)) continue;
      seen.set(narrow.state, partners.add(wide.state));
      pairs.push({ narrow: narrow.state, wide: wide.state, via: [name, pair] });
    }
  }
  return undefined;
}

/** A name of each kind that the two models can tell apart. */
function alphabetOf(...models: ContentModel[]): QName[] {
  const wildcards = models.flatMap((model) => model.wildcards);
  const names = [
    ...models.flatMap((model) => [...model.declarations.values()].map(({ name }) => name)),
    ...wildcards.flatMap(({ barredNames }) => barredNames),
    ...[OTHER, ...wildcards.flatMap(({ namespaces }) => namespaces)].map((uri) => new QName(uri, OTHER)),
    ...wildcards.some(({ barsGlobals }) => barsGlobals)
      ? [...models[0].schema.elements.values()].map(({ name }) => name)
      : [],
  ];
  return [...new Map(names.map((name) => [name.key, name])).values()];
}

function whyNotSubsumed(
  name: QName,
  narrow: ContentTerm,
  wide: ContentTerm,
  schema: SchemaComponents,
): string | undefined {
  const looser = "is checked less strictly than in the base type";
  if (wide.kind === "wildcard") return narrow.kind === "element" || isAsStrict(narrow, wide) ? undefined : looser;
  const declaration = narrow.kind === "element"
    ? narrow
    : narrow.processContents === "skip"
    ? undefined
    : schema.elements.get(name.key);
  return declaration === undefined ? looser : whyNotNarrower(declaration, wide, schema);
}

function describeName({ uri, local }: QName): string {
  if (local !== OTHER) return `<${local}>`;
  return `an element in ${uri === OTHER ? "another namespace" : uri === "" ? "no namespace" : uri}`;
}

function placeOf(pair: Pair): string {
  const names: string[] = [];
  for (let { via } = pair; via !== undefined; via = via[1].via) names.push(describeName(via[0]));
  if (names.length === 0) return "at the start";
  return names.length > MOST_SHOWN ? `after ${names.length} children` : `after ${names.reverse().join(", ")}`;
}
