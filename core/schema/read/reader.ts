/**
 * From the elements of schema documents to components (XSD 1.1 part 1, section 3). It throws for what it cannot make
 * sense of, or cannot represent. Whether the components are valid is for `check/` to say.
 * @module
 */
import { LimitError } from "../../base/budget.ts";
import { NS, QName, STANDARD_NAMESPACES } from "../../base/qname.ts";
import { collapseWhitespace } from "../../base/whitespace.ts";
import type { Environment } from "../../compile/link.ts";
import { xs } from "../../values/types/atomic_types.ts";
import { ANY_SIMPLE_TYPE, ANY_TYPE, builtInSimpleType, builtInType, instanceAttribute } from "../built_in.ts";
import type {
  AttributeDeclaration,
  AttributeUse,
  Derivation,
  ElementDeclaration,
  SchemaAssertion,
  SchemaComponents,
  SimpleType,
  TypeDefinition,
  ValueConstraint,
  XsdVersion,
} from "../components.ts";
import { Test } from "../typed/test.ts";
import { readComplexType } from "./complex_types.ts";
import type { Definitions } from "./definitions.ts";
import { readIdentityConstraints } from "./identity_constraints.ts";
import { readDerivations } from "./properties.ts";
import type { SchemaElement } from "./schema_element.ts";
import { readSimpleType } from "./simple_types.ts";

/** The namespaces in which Xerces and Saxon read a `message` attribute on an assertion. */
const MESSAGE_NAMESPACES = ["http://xerces.apache.org", "http://saxon.sf.net/"];
const BEING_READ = Symbol("being read");
const NONE: readonly never[] = [];
const ELEMENT_BLOCKS: readonly Derivation[] = ["extension", "restriction", "substitution"];
const ELEMENT_FINALS: readonly Derivation[] = ["extension", "restriction"];

/** How deep derivations, groups and substitution groups may go. Every pass over them recurses. */
export const DEEPEST_DEFINITION = 500;

export class SchemaReader {
  readonly version: XsdVersion;
  /** All that has been read, local or global. Of the elements, the head of a group comes first. */
  readonly types: TypeDefinition[] = [];
  readonly elements: ElementDeclaration[] = [];
  readonly attributes: (AttributeDeclaration | AttributeUse)[] = [];
  readonly #components = new Map<SchemaElement, unknown>();
  #depth = 0;

  constructor(readonly definitions: Definitions, readonly environment: Environment) {
    this.version = definitions.options.version;
  }

  /** `more` reads what no global element, attribute or type leads to, if that is wanted. */
  read(more?: () => void): SchemaComponents {
    const { definitions, version } = this;
    const readAll = <Component>(
      sources: ReadonlyMap<string, SchemaElement>,
      read: (source: SchemaElement) => Component,
    ): Map<string, Component> => {
      const components = new Map<string, Component>();
      sources.forEach((source, key) => components.set(key, read(source)));
      return components;
    };
    const schema: SchemaComponents = {
      version,
      derived: new Map(),
      namespaces: definitions.namespaces,
      types: readAll(definitions.all("type"), (source) => this.type(source)),
      elements: readAll(definitions.all("element"), (source) => this.element(source)),
      attributes: readAll(definitions.all("attribute"), (source) => this.#attributeDeclaration(source)),
      notations: new Set(definitions.all("notation").keys()),
    };
    more?.();
    // The list grows as it is walked.
    for (const declaration of this.elements) this.#giveType(declaration);
    if (!definitions.options.isPartial) readIdentityConstraints(this.elements, definitions);
    return schema;
  }

  /** Reads the component of an element once, however often it is referred to. */
  once<Component>(source: SchemaElement, read: () => Component): Component {
    const known = this.#components.get(source);
    if (known === BEING_READ) {
      source.refuse(`The definition of ${source.componentName?.display ?? "a type"} depends on itself`);
    }
    if (known !== undefined) return known as Component;
    this.#components.set(source, BEING_READ);
    if (++this.#depth > DEEPEST_DEFINITION && !this.definitions.options.isPartial) throw tooDeep(source);
    const component = read();
    this.#depth--;
    this.#components.set(source, component);
    return component;
  }

  type(source: SchemaElement): TypeDefinition {
    return this.once(source, () => {
      const type = (source.local === "simpleType" ? readSimpleType : readComplexType)(source, this);
      let depth = 0;
      for (let base = type.base; base !== undefined; base = base.base) depth++;
      if (depth > DEEPEST_DEFINITION && !this.definitions.options.isPartial) throw tooDeep(source);
      this.types.push(type);
      return type;
    });
  }

  typeNamed(name: QName, referrer: SchemaElement): TypeDefinition {
    return builtInType(name, this.version) ?? this.type(this.definitions.find("type", name, referrer));
  }

  /** The type that an attribute names, or else the anonymous one inside the element. */
  typeOf(source: SchemaElement, attribute: string): TypeDefinition | undefined {
    const name = source.reference(attribute);
    if (name !== undefined) return this.typeNamed(name, source);
    const anonymous = source.anonymousType;
    return anonymous && this.type(anonymous);
  }

  simple(type: TypeDefinition | undefined, referrer: SchemaElement): SimpleType {
    return type?.kind === "simple" ? type : referrer.refuse(`<${referrer.name}> needs a simple type`);
  }

  /** A global or local declaration, or a reference to a global one. */
  element(source: SchemaElement): ElementDeclaration {
    const reference = source.reference("ref");
    const declared = reference === undefined ? source : this.definitions.find("element", reference, source);
    const known = this.#components.get(declared);
    return typeof known === "object" ? known as ElementDeclaration : this.#declareElement(declared);
  }

  #declareElement(source: SchemaElement): ElementDeclaration {
    const global = (name: QName): ElementDeclaration => this.element(this.definitions.find("element", name, source));
    return this.once(source, () => {
      const declaration: ElementDeclaration = {
        kind: "element",
        source,
        name: declaredName(source),
        type: ANY_TYPE,
        alternatives: NONE,
        heads: source.references("substitutionGroup").map(global),
        members: [],
        substitutes: undefined,
        final: readDerivations(source, "final", ELEMENT_FINALS),
        block: readDerivations(source, "block", ELEMENT_BLOCKS),
        isNillable: source.flag("nillable") ?? false,
        isAbstract: source.flag("abstract") ?? false,
        valueConstraint: valueConstraintOf(source),
        identityConstraints: NONE,
      };
      for (const head of declaration.heads) head.members.push(declaration);
      this.elements.push(declaration);
      return declaration;
    });
  }

  #giveType(declaration: ElementDeclaration): void {
    const { source, heads } = declaration;
    declaration.type = this.typeOf(source, "type") ?? heads[0]?.type ?? ANY_TYPE;
    if (source.child("alternative") === undefined) return;
    declaration.alternatives = source.children.filter(({ local }) => local === "alternative").map((each) => ({
      test: each.has("test") ? this.#test(each) : undefined,
      type: this.typeOf(each, "type") ?? each.refuse("A type alternative needs a type"),
    }));
  }

  /** An `xs:attribute` in a type or a group. */
  attributeUse(source: SchemaElement): AttributeUse {
    return this.once(source, () => {
      const reference = source.reference("ref");
      const declaration = reference ? this.#globalAttribute(reference, source) : this.#declareAttribute(source);
      const use: AttributeUse = {
        source,
        name: declaration.name,
        type: declaration.type,
        valueConstraint: valueConstraintOf(source) ?? declaration.valueConstraint,
        isInheritable: source.flag("inheritable") ?? declaration.isInheritable,
        declaration,
        isRequired: source.token("use") === "required",
      };
      if (reference !== undefined) this.attributes.push(use);
      return use;
    });
  }

  #attributeDeclaration(source: SchemaElement): AttributeDeclaration {
    return this.once(source, () => this.#declareAttribute(source));
  }

  #declareAttribute(source: SchemaElement): AttributeDeclaration {
    const declaration: AttributeDeclaration = {
      source,
      name: declaredName(source),
      type: this.simple(this.typeOf(source, "type") ?? ANY_SIMPLE_TYPE, source),
      valueConstraint: valueConstraintOf(source),
      isInheritable: source.flag("inheritable") ?? false,
    };
    this.attributes.push(declaration);
    return declaration;
  }

  /** Partial reading takes any text for `xml:lang` and its kin, unless the schema has their declarations. */
  #globalAttribute(name: QName, referrer: SchemaElement): AttributeDeclaration {
    const { definitions } = this;
    if (name.uri === NS.xml && definitions.options.isPartial && !definitions.all("attribute").has(name.key)) {
      const type = builtInSimpleType(xs.string);
      return { source: undefined, name, type, valueConstraint: undefined, isInheritable: false };
    }
    return instanceAttribute(name) ?? this.#attributeDeclaration(definitions.find("attribute", name, referrer));
  }

  /** Those of the base type, and of the children that have this name, `assert` or `assertion`. */
  assertions(inherited: readonly SchemaAssertion[], parent: SchemaElement, name: string): readonly SchemaAssertion[] {
    if (parent.child(name) === undefined) return inherited;
    return inherited.concat(
      parent.children.filter(({ local }) => local === name).map((source) => {
        const message = MESSAGE_NAMESPACES.map((uri) => source.node.attribute(uri, "message")).find(Boolean);
        const test = this.#test(source);
        return { id: source.token("id"), message: message && collapseWhitespace(message), test };
      }),
    );
  }

  #test(source: SchemaElement): Test {
    const namespaces = new Map([...STANDARD_NAMESPACES, ...source.namespaces]).set("", source.xpathDefaultNamespace);
    const { context, limits } = this.environment;
    return new Test(source.source("test"), { ...context, namespaces, baseUri: source.node.baseUri() }, limits);
  }
}

export function tooDeep(source: SchemaElement): LimitError {
  const subject = source.definition.componentName?.display ?? "a component";
  return new LimitError(`The definition of ${subject} is derived or nested more than ${DEEPEST_DEFINITION} deep`, {
    hint: "No option raises this limit.",
  });
}

function declaredName(source: SchemaElement): QName {
  if (source.isGlobal && !source.has("targetNamespace")) return source.componentName!;
  const form = source.token("form") ??
    source.schema.token(source.local === "element" ? "elementFormDefault" : "attributeFormDefault");
  const isQualified = source.isGlobal || form === "qualified";
  const uri = source.token("targetNamespace") ?? (isQualified ? source.document.targetNamespace : "");
  return new QName(uri, source.require("name"));
}

function valueConstraintOf(source: SchemaElement): ValueConstraint | undefined {
  const fixed = source.get("fixed");
  const text = fixed ?? source.get("default");
  return text === undefined ? undefined : { isFixed: fixed !== undefined, text, namespaces: source.namespaces };
}
