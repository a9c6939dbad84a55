/**
 * Reading `xs:complexType` (XSD 1.1 part 1, section 3.4.2).
 * @module
 */
import { NS, type QName } from "../../base/qname.ts";
import { ANY_SIMPLE_TYPE, ANY_TYPE } from "../built_in.ts";
import type {
  AttributeUse,
  ComplexType,
  ElementContent,
  ModelGroup,
  Particle,
  SimpleType,
  TypeDefinition,
  Wildcard,
} from "../components.ts";
import type { SchemaElement } from "./documents.ts";
import type { SchemaReader } from "./reader.ts";
import { restrict } from "./simple_types.ts";

/** What an attribute group holds, or the body of a type. */
interface Attributes {
  readonly uses: Map<string, AttributeUse>;
  readonly prohibited: Set<string>;
  wildcard: Wildcard | undefined;
}

const MODEL_GROUPS = ["sequence", "choice", "all"];

export function readComplexType(source: SchemaElement, reader: SchemaReader): ComplexType {
  const wrapper = source.child("simpleContent", "complexContent");
  const body = wrapper === undefined
    ? source
    : wrapper.child("extension", "restriction") ?? wrapper.refuse("There must be an extension or a restriction here");
  const base = wrapper === undefined
    ? ANY_TYPE
    : reader.typeNamed(body.references("base")[0] ?? body.refuse("The base type is missing"), body);
  const inherited = base.kind === "complex" ? base : undefined;
  const isExtension = body.local === "extension";
  const { uses, prohibited, wildcard } = readAttributes(body, source, reader);
  const kept = [...inherited?.attributeUses ?? []].filter(([key]) => isExtension || !prohibited.has(key));
  return {
    kind: "complex",
    name: source.componentName,
    base,
    derivation: isExtension ? "extension" : "restriction",
    isAbstract: source.flag("abstract") ?? false,
    attributeUses: new Map([...kept, ...uses]),
    attributeWildcard: isExtension ? combine(wildcard, inherited?.attributeWildcard, "some") : wildcard,
    content: wrapper?.local === "simpleContent"
      ? readSimpleContent(body, base, reader)
      : readElementContent(body, wrapper?.flag("mixed") ?? source.flag("mixed") ?? false, base, reader),
    assertions: [...inherited?.assertions ?? [], ...reader.assertions(body, "assert")],
  };
}

function readSimpleContent(body: SchemaElement, base: TypeDefinition, reader: SchemaReader): SimpleType {
  const content = base.kind === "simple" ? base : base.content;
  const inherited = content.kind === "simple" ? content : ANY_SIMPLE_TYPE;
  if (body.local === "extension") return inherited;
  const anonymous = body.child("simpleType");
  return restrict(anonymous === undefined ? inherited : reader.simple(reader.type(anonymous), body), body, reader);
}

function readElementContent(
  body: SchemaElement,
  isMixed: boolean,
  base: TypeDefinition,
  reader: SchemaReader,
): ComplexType["content"] {
  const group = body.child("group", ...MODEL_GROUPS);
  const isEmpty = group === undefined || (group.local !== "group" && group.children.length === 0);
  const own = isEmpty ? undefined : readParticle(group, reader);
  const extended = body.local === "extension" && base.kind === "complex" ? base.content : undefined;
  if (extended?.kind === "simple") return extended;
  const particle = own && extended?.particle ? sequenceOf(extended.particle, own) : own ?? extended?.particle;
  const mixed = isMixed || (own === undefined && extended?.kind === "mixed");
  const openContent = readOpenContent(body, particle === undefined && !mixed, reader) ?? extended?.openContent;
  return { kind: mixed ? "mixed" : particle ?? openContent ? "element-only" : "empty", particle, openContent };
}

function sequenceOf(...particles: Particle[]): Particle {
  return { minOccurs: 1, maxOccurs: 1, term: { kind: "sequence", particles } };
}

function readOpenContent(body: SchemaElement, isEmpty: boolean, reader: SchemaReader): ElementContent["openContent"] {
  const fallback = body.schema.child("defaultOpenContent");
  const source = body.child("openContent") ?? (!isEmpty || fallback?.flag("appliesToEmpty") ? fallback : undefined);
  const mode = source?.token("mode") ?? "interleave";
  const any = source?.child("any");
  return any === undefined || mode === "none" ? undefined : { mode, wildcard: reader.wildcard(any) };
}

/** A particle that may not occur is no particle. */
function readParticle(source: SchemaElement, reader: SchemaReader): Particle | undefined {
  const most = source.token("maxOccurs") ?? "1";
  const maxOccurs = most === "unbounded" ? Infinity : Number(most);
  if (maxOccurs === 0) return undefined;
  return { minOccurs: Number(source.token("minOccurs") ?? "1"), maxOccurs, term: readTerm(source, reader) };
}

function readTerm(source: SchemaElement, reader: SchemaReader): Particle["term"] {
  if (source.local === "element") return reader.element(source);
  if (source.local === "any") return reader.wildcard(source);
  if (source.local === "group") {
    const name = source.references("ref")[0] ?? source.refuse('A group here needs the attribute "ref"');
    const group = reader.definitions.find("group", name, source);
    return reader.once(
      group,
      () => readTerm(group.child(...MODEL_GROUPS) ?? group.refuse("The group is empty"), reader),
    );
  }
  if (!MODEL_GROUPS.includes(source.local)) source.refuse(`<${source.node.name}> cannot be in a content model`);
  const particles = source.children.flatMap((child) => readParticle(child, reader) ?? []);
  return { kind: source.local as ModelGroup["kind"], particles };
}

/** Attribute groups may refer to each other in a circle, so each is visited once. */
function readAttributes(body: SchemaElement, type: SchemaElement, reader: SchemaReader): Attributes {
  const attributes: Attributes = { uses: new Map(), prohibited: new Set(), wildcard: undefined };
  const holders = new Set([body]);
  const addGroups = (referrer: SchemaElement, attribute: string): void =>
    referrer.references(attribute).filter((name) => isSupplied(name, reader)).forEach((name) =>
      holders.add(reader.definitions.find("attributeGroup", name, referrer))
    );
  if (type.flag("defaultAttributesApply") ?? true) addGroups(type.schema, "defaultAttributes");
  // The set grows as it is walked.
  for (const holder of holders) {
    for (const child of holder.children) {
      if (child.local === "attributeGroup") addGroups(child, "ref");
      else if (child.local === "anyAttribute") {
        attributes.wildcard = combine(attributes.wildcard, reader.wildcard(child), "every");
      } else if (child.local === "attribute") {
        const declaration = reader.once(child, () => reader.attribute(child));
        const use = child.token("use");
        if (use === "prohibited") attributes.prohibited.add(declaration.name.key);
        else attributes.uses.set(declaration.name.key, { ...declaration, isRequired: use === "required" });
      }
    }
  }
  return attributes;
}

/** The W3C's group `xml:specialAttrs` may be absent, as its attributes may: they are then not checked. */
function isSupplied(group: QName, { definitions }: SchemaReader): boolean {
  return group.uri !== NS.xml || definitions.has("attributeGroup", group);
}

/** The union of two wildcards, with `"some"`, or their intersection. The first says how contents are processed. */
function combine(a: Wildcard | undefined, b: Wildcard | undefined, quantifier: "some" | "every"): Wildcard | undefined {
  return a && b ? { ...a, admits: (name) => [a, b][quantifier]((wildcard) => wildcard.admits(name)) } : a ?? b;
}
