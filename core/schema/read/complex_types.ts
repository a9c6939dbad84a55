/**
 * Reading `xs:complexType` (XSD 1.1 part 1, section 3.4.2).
 * @module
 */
import { isEmptiable } from "../automata/particles.ts";
import { ANY_SIMPLE_TYPE, ANY_TYPE } from "../built_in.ts";
import {
  type ComplexType,
  contentTypeOf,
  type Derivation,
  type ModelGroup,
  type OpenContent,
  type Particle,
  type SimpleType,
  type TypeDefinition,
} from "../components.ts";
import { wildcardUnion } from "../wildcards.ts";
import { readAttributes } from "./attribute_groups.ts";
import { readDerivations, readWildcard } from "./properties.ts";
import type { SchemaReader } from "./reader.ts";
import type { SchemaElement } from "./schema_element.ts";
import { restrict } from "./simple_types.ts";

const MODEL_GROUPS = ["sequence", "choice", "all"];
const DERIVATIONS: readonly Derivation[] = ["extension", "restriction"];
const NOTHING: Particle = { minOccurs: 1, maxOccurs: 1, term: { kind: "sequence", particles: [] } };

export function readComplexType(source: SchemaElement, reader: SchemaReader): ComplexType {
  const wrapper = source.child("complexContent") ?? source.child("simpleContent");
  const body = wrapper === undefined
    ? source
    : wrapper.child(DERIVATIONS) ?? wrapper.refuse("There must be an extension or a restriction here");
  const base = wrapper === undefined
    ? ANY_TYPE
    : reader.typeNamed(body.reference("base") ?? body.refuse("The base type is missing"), body);
  const inherited = base.kind === "complex" ? base : undefined;
  const isExtension = body.local === "extension";
  const { uses, prohibited, wildcard } = readAttributes(body, reader, source);

  const attributeUses = inherited?.attributeUses.size ? new Map(inherited.attributeUses) : uses;
  for (const key of isExtension ? [] : prohibited) if (!uses.has(key)) attributeUses.delete(key);
  for (const [key, use] of attributeUses === uses ? [] : uses) {
    if (isExtension && (attributeUses.get(key) ?? use).declaration !== use.declaration) {
      reader.definitions.reject(use.source!, `The base type has an attribute ${use.name.display} already`);
    }
    attributeUses.set(key, use);
  }
  const extended = isExtension ? inherited?.attributeWildcard : undefined;
  return {
    kind: "complex",
    source,
    name: source.componentName,
    base,
    derivation: isExtension ? "extension" : "restriction",
    final: readDerivations(source, "final", DERIVATIONS),
    block: readDerivations(source, "block", DERIVATIONS),
    isAbstract: source.flag("abstract") ?? false,
    attributeUses,
    attributeWildcard: wildcard && extended ? wildcardUnion(wildcard, extended) : wildcard ?? extended,
    content: wrapper?.local === "simpleContent"
      ? readSimpleContent(body, base, reader)
      : readElementContent(body, wrapper?.flag("mixed") ?? source.flag("mixed") ?? false, base, reader),
    assertions: reader.assertions(inherited?.assertions ?? [], body, "assert"),
  };
}

function readSimpleContent(body: SchemaElement, base: TypeDefinition, reader: SchemaReader): SimpleType {
  const content = contentTypeOf(base);
  const anonymous = body.child("simpleType");
  const isExtension = body.local === "extension";
  const mayBeText = content.kind === "mixed" && anonymous !== undefined && isEmptiable(content.particle);
  if (content.kind !== "simple" && !mayBeText) {
    reader.definitions.reject(body, "A type with simple content needs a base type with simple content");
  } else if (base.kind === "simple" && !isExtension) {
    reader.definitions.reject(body, "A complex type can extend a simple type, but not restrict it");
  }
  const inherited = content.kind === "simple" ? content : ANY_SIMPLE_TYPE;
  if (isExtension) return inherited;
  const type = restrict(anonymous ? reader.simple(reader.type(anonymous), body) : inherited, body, reader);
  reader.types.push(type);
  return type;
}

function readElementContent(
  body: SchemaElement,
  isMixed: boolean,
  base: TypeDefinition,
  reader: SchemaReader,
): ComplexType["content"] {
  const { definitions } = reader;
  if (base.kind === "simple") definitions.reject(body, "A type with complex content needs a complex base type");
  const group = body.child(MODEL_GROUPS) ?? body.child("group");
  const written = group && readParticle(group, reader);
  const isEmpty = written === undefined ||
    (group!.local !== "group" && group!.children.length === 0 &&
      (group!.local !== "choice" || written.minOccurs === 0));
  const own = isEmpty ? isMixed ? NOTHING : undefined : written;
  const extended = body.local === "extension" && base.kind === "complex" ? base.content : undefined;
  if (extended?.kind === "simple") {
    if (own !== undefined) {
      definitions.reject(body, "A type with simple content cannot be extended by elements");
    }
    return extended;
  }
  const inherited = extended?.particle;
  const particle = inherited && !isEmpty ? extend(inherited, own!, reader) : inherited ?? own;
  const mixed = own === undefined ? extended?.kind === "mixed" : isMixed;
  const openContent = readOpenContent(body, particle === undefined, extended?.openContent);
  return { kind: mixed ? "mixed" : particle ?? openContent ? "element-only" : "empty", particle, openContent };
}

/** In XSD 1.1, one `xs:all` extends another. */
function extend(base: Particle, own: Particle, { version }: SchemaReader): Particle {
  if (version === "1.1" && base.term.kind === "all" && own.term.kind === "all") {
    return { ...own, term: { kind: "all", particles: [...base.term.particles, ...own.term.particles] } };
  }
  return { ...NOTHING, term: { kind: "sequence", particles: [base, own] } };
}

function readOpenContent(body: SchemaElement, isEmpty: boolean, inherited?: OpenContent): OpenContent | undefined {
  const fallback = defaultOpenContentOf(body.schema);
  const source = body.child("openContent") ?? (!isEmpty || fallback?.flag("appliesToEmpty") ? fallback : undefined);
  const mode = source?.token("mode");
  const any = source?.child("any");
  if (any === undefined || mode === "none") return inherited;
  const wildcard = inherited ? wildcardUnion(readWildcard(any), inherited.wildcard) : readWildcard(any);
  return { mode: mode === "suffix" ? mode : "interleave", wildcard };
}

const defaultOpenContents = new WeakMap<SchemaElement, SchemaElement | undefined>();

function defaultOpenContentOf(schema: SchemaElement): SchemaElement | undefined {
  if (!defaultOpenContents.has(schema)) defaultOpenContents.set(schema, schema.child("defaultOpenContent"));
  return defaultOpenContents.get(schema);
}

/** A particle that may not occur is no particle. */
function readParticle(source: SchemaElement, reader: SchemaReader): Particle | undefined {
  const most = source.token("maxOccurs") ?? "1";
  const maxOccurs = most === "unbounded" ? Infinity : Number(most);
  if (maxOccurs === 0 && reader.definitions.options.isPartial) return undefined;
  const term = readTerm(source, reader);
  return maxOccurs === 0 ? undefined : { minOccurs: Number(source.token("minOccurs") ?? "1"), maxOccurs, term };
}

function readTerm(source: SchemaElement, reader: SchemaReader): Particle["term"] {
  if (source.local === "element") return reader.element(source);
  if (source.local === "any") return readWildcard(source);
  if (source.local !== "group") return readModelGroup(source, reader);
  const name = source.reference("ref") ?? source.refuse('A group here needs the attribute "ref"');
  return readGroupDefinition(reader.definitions.find("group", name, source), reader);
}

export function readGroupDefinition(group: SchemaElement, reader: SchemaReader): ModelGroup {
  return reader.once(
    group,
    () => readModelGroup(group.child(MODEL_GROUPS) ?? group.refuse("The group is empty"), reader),
  );
}

function readModelGroup(source: SchemaElement, reader: SchemaReader): ModelGroup {
  const kind = source.local as ModelGroup["kind"];
  if (!MODEL_GROUPS.includes(kind)) source.refuse(`<${source.name}> cannot be in a content model`);
  const particles: Particle[] = [];
  for (const child of source.children) {
    const particle = readParticle(child, reader);
    if (particle === undefined) continue;
    const { term, minOccurs, maxOccurs } = particle;
    if (kind !== "all" || child.local !== "group") particles.push(particle);
    else if (term.kind === "all" && minOccurs === 1 && maxOccurs === 1) particles.push(...term.particles);
    else {
      reader.definitions.reject(child, "A group in xs:all must be an xs:all itself, and occur just once");
      particles.push(particle);
    }
  }
  return { kind, particles };
}
