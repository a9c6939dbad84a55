/**
 * Which children and attributes an element of a known type may have, in any order and number.
 * @module
 */
import { getOrCreate } from "../../base/lru.ts";
import { NS, QName } from "../../base/qname.ts";
import type { NodeTest } from "../../values/types/sequence_type.ts";
import { ANY_TYPE } from "../built_in.ts";
import {
  derivedFrom,
  type ElementDeclaration,
  isGroup,
  type Particle,
  type SchemaComponents,
  type TypeDefinition,
  type Wildcard,
} from "../components.ts";
import { substitutesOf } from "../derivation.ts";
import { constituentsOf } from "../simple/simple_values.ts";
import { admitsName, admitsNamespace } from "../wildcards.ts";

type Kind = "element" | "attribute";

const MOST_NAMES_SHOWN = 8;
const INSTANCE_ATTRIBUTES = ["type", "nil", "schemaLocation", "noNamespaceSchemaLocation"];

export class AllowedContent {
  readonly elements = new Set<ElementDeclaration>();
  readonly #attributes = new Map<string, QName>();
  readonly #wildcards: Record<Kind, Wildcard[]> = { element: [], attribute: [] };

  constructor(types: Iterable<TypeDefinition>) {
    const groups = new Set<Particle["term"]>();
    for (const type of types) {
      if (type.kind === "simple") continue;
      for (const [key, { name }] of type.attributeUses) this.#attributes.set(key, name);
      if (type.attributeWildcard !== undefined) this.#wildcards.attribute.push(type.attributeWildcard);
      if (type.content.kind === "simple") continue;
      const { particle, openContent } = type.content;
      if (particle !== undefined) groups.add(particle.term);
      if (openContent !== undefined) groups.add(openContent.wildcard);
    }
    // The set grows as it is walked.
    for (const term of groups) {
      if (isGroup(term)) { for (const each of term.particles) if (each.maxOccurs > 0) groups.add(each.term); }
      else if (term.kind === "wildcard") this.#wildcards.element.push(term);
      else for (const each of substitutesOf(term).values()) if (!each.isAbstract) this.elements.add(each);
    }
  }

  allows(kind: Kind, name: QName): boolean {
    if (kind === "attribute" && name.uri === NS.xsi && INSTANCE_ATTRIBUTES.includes(name.local)) return true;
    return this.names(kind).includes(name.key) || this.#wildcards[kind].some((each) => admitsName(each, name));
  }

  /** Whether a wildcard may admit a node that passes the test. */
  isOpenTo(kind: Kind, { uri }: NodeTest): boolean {
    return this.#wildcards[kind].some((each) => uri === undefined || admitsNamespace(each, uri));
  }

  /** The declarations that may govern a child of this name, unless a wildcard may. */
  declarations(name: QName): ElementDeclaration[] | undefined {
    if (this.#wildcards.element.some((each) => admitsName(each, name))) return undefined;
    return [...this.elements].filter((each) => each.name.equals(name));
  }

  /** By `QName.key`. */
  names(kind: Kind): string[] {
    return kind === "attribute"
      ? [...this.#attributes.keys()]
      : [...new Set([...this.elements].map(({ name }) => name.key))];
  }

  /** A sentence that says what is allowed. */
  describe(kind: Kind): string {
    const names = this.names(kind).map((key) => QName.fromKey(key).local);
    if (names.length === 0) return `The schema declares no ${kind}s there.`;
    const more = names.length > MOST_NAMES_SHOWN ? ", …" : "";
    return `The ${kind}s that the schema declares there are ${names.slice(0, MOST_NAMES_SHOWN).join(", ")}${more}.`;
  }
}

/** What is allowed in an element that is declared with one of these types, and so may have any that derives from them. */
export function allowedContentOf(declared: readonly TypeDefinition[], components: SchemaComponents): AllowedContent {
  const derived = derivedFrom(components, components.types, () => derivedTypes(components));
  // A member may stand for its union. What derives from `xs:anyType` can hold nothing that it could not.
  const bases = declared.flatMap<TypeDefinition>((type) =>
    type.kind === "simple" ? constituentsOf(type) : type === ANY_TYPE ? [] : type
  );
  return new AllowedContent(new Set([...declared, ...bases.flatMap((type) => derived.get(type) ?? [])]));
}

/** For each type, the complex types of a schema that derive from it. */
function derivedTypes({ types }: SchemaComponents): Map<TypeDefinition, TypeDefinition[]> {
  const derived = new Map<TypeDefinition, TypeDefinition[]>();
  for (const type of types.values()) {
    for (let base = type.kind === "complex" ? type.base : undefined; base !== undefined; base = base.base) {
      getOrCreate(derived, base, () => []).push(type);
    }
  }
  return derived;
}

/** The types that an element with this declaration may have, before any `xsi:type`. */
export function typesOf({ type, alternatives }: ElementDeclaration): TypeDefinition[] {
  return [type, ...alternatives.map((each) => each.type)];
}
