/**
 * The components of the schemas that have been imported, as one schema.
 * @module
 */
import { NS, type QName } from "../../base/qname.ts";
import type { NodeTest } from "../../values/types/sequence_type.ts";
import { builtInType } from "../built_in.ts";
import type { AttributeDeclaration, ElementDeclaration, SchemaComponents, TypeDefinition } from "../components.ts";
import { substitutesOf } from "../derivation.ts";
import { schemaTypeOf } from "./types.ts";

export class ImportedSchemas {
  readonly #merged = new Map<SchemaComponents | undefined, SchemaComponents>();

  constructor(readonly schemas: readonly SchemaComponents[]) {}

  /** Where several schemas define a name, the one that was imported first counts. */
  get components(): SchemaComponents {
    return this.ledBy(this.schemas[0]);
  }

  /** The components, with those of one schema before the others'. Two copies of one type do not derive from each other. */
  ledBy(first: SchemaComponents | undefined): SchemaComponents {
    if (this.schemas.length === 1) return this.schemas[0];
    let merged = this.#merged.get(first);
    if (merged === undefined) {
      const all = this.schemas.toSorted((a, b) => Number(b === first) - Number(a === first)).reverse();
      merged = {
        version: first?.version ?? "1.1",
        derived: new Map(),
        namespaces: new Set(all.flatMap((each) => [...each.namespaces])),
        notations: new Set(all.flatMap((each) => [...each.notations])),
        elements: new Map(all.flatMap((each) => [...each.elements])),
        attributes: new Map(all.flatMap((each) => [...each.attributes])),
        types: new Map(all.flatMap((each) => [...each.types])),
      };
      this.#merged.set(first, merged);
    }
    return merged;
  }

  /** A type of the schemas' own, or a built-in one. */
  definition(name: QName): TypeDefinition | undefined {
    return (name.uri === NS.xs ? builtInType(name) : undefined) ?? this.components.types.get(name.key);
  }

  /** `schema-element(name)` or `schema-attribute(name)` */
  declarationTest(nodeKind: "element" | "attribute", name: QName): NodeTest | undefined {
    const { elements, attributes } = this.components;
    const declaration = (nodeKind === "element" ? elements : attributes).get(name.key);
    if (declaration === undefined) return undefined;
    const group = "kind" in declaration
      ? [...substitutesOf(declaration).values()].filter(({ isAbstract }) => !isAbstract)
      : [declaration];
    const substitutes = group.map(testOf);
    const [{ uri, local }] = substitutes.length === 1 ? substitutes : [{} as NodeTest];
    const refusesNil = substitutes.every((each) => each.refusesNil);
    return { ...testOf(declaration), uri, local, refusesNil, declared: { name: name.key, substitutes } };
  }
}

function testOf(declaration: ElementDeclaration | AttributeDeclaration): NodeTest {
  const { name: { uri, local }, type } = declaration;
  const isElement = "kind" in declaration;
  const refusesNil = isElement && !declaration.isNillable;
  return {
    kind: "node",
    nodeKind: isElement ? "element" : "attribute",
    uri,
    local,
    annotation: schemaTypeOf(type),
    refusesNil,
  };
}
