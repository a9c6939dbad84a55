/**
 * Reads a schema and checks that it is valid, throwing `XYLM0006` for the first fault.
 * @module
 */
import { reword, XylemError } from "../../base/error.ts";
import type { ModelGroup, Particle, SchemaComponents } from "../components.ts";
import { type Attributes, readAttributes } from "../read/attribute_groups.ts";
import { readGroupDefinition } from "../read/complex_types.ts";
import { meansRedefined } from "../read/definitions.ts";
import type { SchemaReader } from "../read/reader.ts";
import type { SchemaElement } from "../read/schema_element.ts";
import { Attribution } from "./attribution.ts";
import {
  checkComplexType,
  checkConsistency,
  checkOneId,
  checkRestrictedType,
  whyAttributesWiden,
} from "./complex_types.ts";
import { whyNoRestriction } from "./content_restriction.ts";
import { checkAttributeDeclaration, checkElementDeclaration } from "./declarations.ts";
import { checkSimpleType } from "./simple_types.ts";

/** A group with one element or wildcard in it cannot be at odds with itself. */
const SIZE_OF_ONE_LEAF = 2;
const LENIENT_HINT = 'The option "lenient" accepts such a schema.';

/** Documents can be checked against content models that are not valid. With `onLapse`, those faults are given to it. */
export function readAndCheck(reader: SchemaReader, onLapse?: (warning: XylemError) => void): SchemaComponents {
  const forgivable = (check: () => void): void => {
    try {
      check();
    } catch (error) {
      if (!(error instanceof XylemError) || error.code !== "XYLM0006") throw error;
      if (onLapse !== undefined) return onLapse(error);
      reword(error, `${error.message}\n${LENIENT_HINT}`);
      throw error;
    }
  };
  const { definitions } = reader;
  const groups = new Map<SchemaElement, ModelGroup>();
  const attributeGroups = new Map<SchemaElement, Attributes>();
  const schema = reader.read(() => {
    const replaced = definitions.redefinitions.map(({ redefined }) => redefined!);
    for (
      const source of [...definitions.all("group").values(), ...definitions.all("attributeGroup").values(), ...replaced]
    ) {
      if (source.local === "group") groups.set(source, readGroupDefinition(source, reader));
      else if (source.local === "attributeGroup") attributeGroups.set(source, readAttributes(source, reader));
    }
  });
  for (const notation of definitions.all("notation").values()) {
    if (!notation.has("public") && !notation.has("system")) notation.refuse('A notation needs "public" or "system"');
  }
  for (const type of reader.types) if (type.kind === "simple") checkSimpleType(type, schema);
  for (const attribute of reader.attributes) checkAttributeDeclaration(attribute, schema);
  for (const element of reader.elements) checkElementDeclaration(element, schema);
  for (const [source, group] of attributeGroups) checkOneId(attributeSet(group), source, schema);

  const attribution = new Attribution(schema.version);
  const checked = new Set<Particle>();
  for (const type of reader.types) {
    if (type.kind === "simple") continue;
    const { content, source } = type;
    if (
      content.kind !== "simple" && content.particle !== undefined &&
      (!checked.has(content.particle) || content.openContent)
    ) {
      checked.add(content.particle);
      const { particle, openContent } = content;
      const size = attribution.measure(particle, source!);
      if (size > SIZE_OF_ONE_LEAF) forgivable(() => attribution.check(particle, source!));
      if (size > SIZE_OF_ONE_LEAF || openContent) {
        forgivable(() => checkConsistency({ particle, openContent }, source!, schema));
      }
    }
    checkComplexType(type, schema);
    forgivable(() => checkRestrictedType(type, schema));
  }

  for (const source of definitions.redefinitions) {
    const original = source.redefined!;
    const references = selfReferences(source, source);
    if (source.local.endsWith("Type")) {
      if (references.length === 0) source.refuse("A type can be redefined only by deriving it from itself");
    } else if (references.length > 1) references[1].refuse("A redefined group can refer to itself only once");
    else if (references.length === 1) {
      const isOnce = ["minOccurs", "maxOccurs"].every((name) => Number(references[0].token(name) ?? 1) === 1);
      if (!isOnce) references[0].refuse("A redefined group must occur just once in itself");
    } else {
      for (const each of source.local === "group" ? [source, original] : []) {
        attribution.measure(groupContent(groups.get(each)!).particle!, each);
      }
      const reason = source.local === "group"
        ? whyNoRestriction(groupContent(groups.get(source)!), groupContent(groups.get(original)!), schema)
        : whyAttributesWiden(
          attributeSet(attributeGroups.get(source)!),
          attributeSet(attributeGroups.get(original)!),
          schema,
        );
      if (reason !== undefined) {
        source.refuse(`A redefined group must include itself, or else restrict itself: ${reason}`);
      }
    }
  }
  return schema;
}

function attributeSet({ uses, wildcard }: Attributes): Parameters<typeof checkOneId>[0] {
  return { attributeUses: uses, attributeWildcard: wildcard };
}

function groupContent(term: ModelGroup): Parameters<typeof whyNoRestriction>[0] {
  return { kind: "element-only", particle: { minOccurs: 1, maxOccurs: 1, term }, openContent: undefined };
}

/** The elements in a redefinition that mean what it replaces. */
function selfReferences(element: SchemaElement, definition: SchemaElement): SchemaElement[] {
  const isType = definition.local.endsWith("Type");
  return element.children.flatMap((child) => {
    const name = isType
      ? child.reference("base")
      : child.local === definition.local
      ? child.reference("ref")
      : undefined;
    const space = isType ? "type" : definition.local as "group" | "attributeGroup";
    return name !== undefined && meansRedefined(space, name, child) ? [child] : selfReferences(child, definition);
  });
}
