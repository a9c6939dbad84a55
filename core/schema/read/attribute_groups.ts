/**
 * Gathers the attributes of a type or an attribute group (XSD 1.1 part 1, sections 3.4.2.4 and 3.6.2).
 * @module
 */
import { spend } from "../../base/budget.ts";
import { NS, type QName } from "../../base/qname.ts";
import type { AttributeUse, Wildcard } from "../components.ts";
import { wildcardIntersection } from "../wildcards.ts";
import { readWildcard } from "./properties.ts";
import type { SchemaReader } from "./reader.ts";
import type { SchemaElement } from "./schema_element.ts";

const PARTS = ["attribute", "attributeGroup", "anyAttribute"];

/** What an attribute group holds, or the body of a type. Names are by `QName.key`. */
export interface Attributes {
  readonly uses: Map<string, AttributeUse>;
  readonly prohibited: string[];
  wildcard: Wildcard | undefined;
}

/** `type` is the `xs:complexType` around the body. Groups may refer to each other in a circle, so each is visited once. */
export function readAttributes(body: SchemaElement, reader: SchemaReader, type?: SchemaElement): Attributes {
  const attributes: Attributes = { uses: new Map(), prohibited: [], wildcard: undefined };
  if (body.child(PARTS) !== undefined || type?.schema.has("defaultAttributes")) gather(attributes, body, reader, type);
  return attributes;
}

function gather(attributes: Attributes, body: SchemaElement, reader: SchemaReader, type?: SchemaElement): void {
  const { definitions } = reader;
  const holders = new Set([body]);
  const addGroup = (name: QName | undefined, referrer: SchemaElement): void => {
    if (name === undefined || isLeftOut(name, reader)) return;
    const group = definitions.find("attributeGroup", name, referrer);
    if (group === body && reader.version === "1.0") referrer.refuse(`The group ${name.display} contains itself`);
    holders.add(group);
  };
  if (type && (type.flag("defaultAttributesApply") ?? true)) {
    addGroup(type.schema.reference("defaultAttributes"), type.schema);
  }
  // The set grows as it is walked.
  for (const holder of holders) {
    spend(holder.children.length);
    for (const child of holder.children) {
      if (child.local === "attributeGroup") addGroup(child.reference("ref"), child);
      else if (child.local === "anyAttribute") {
        const wildcard = readWildcard(child);
        attributes.wildcard = attributes.wildcard ? wildcardIntersection(attributes.wildcard, wildcard) : wildcard;
      } else if (child.local === "attribute") {
        const use = reader.attributeUse(child);
        const { key } = use.name;
        if (child.token("use") === "prohibited") {
          if (holder === body || definitions.options.isPartial) attributes.prohibited.push(key);
          continue;
        }
        if ((attributes.uses.get(key) ?? use).declaration !== use.declaration) {
          definitions.reject(child, `The attribute ${use.name.display} is declared twice for one element`);
        }
        attributes.uses.set(key, use);
      }
    }
  }
}

/** Partial reading does without the W3C's group `xml:specialAttrs`, as it does without its attributes. */
function isLeftOut({ uri, key }: QName, { definitions }: SchemaReader): boolean {
  return uri === NS.xml && definitions.options.isPartial && !definitions.all("attributeGroup").has(key);
}
