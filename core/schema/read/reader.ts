/**
 * From the elements of schema documents to components (XSD 1.1 part 1, section 3). It refuses what it cannot make
 * sense of, but does not check that a schema is valid.
 * @module
 */
import { NS, QName, STANDARD_NAMESPACES } from "../../base/qname.ts";
import { collapseWhitespace, splitOnWhitespace } from "../../base/whitespace.ts";
import type { Environment } from "../../compile/link.ts";
import { xs } from "../../values/types/atomic_types.ts";
import { ANY_SIMPLE_TYPE, ANY_TYPE, builtInSimpleType, builtInType } from "../built_in.ts";
import { readComplexType } from "./complex_types.ts";
import type {
  AttributeDeclaration,
  ElementDeclaration,
  SchemaAssertion,
  SchemaComponents,
  SimpleType,
  TypeDefinition,
  ValueConstraint,
  Wildcard,
} from "../components.ts";
import type { Definitions, SchemaElement } from "./documents.ts";
import { readSimpleType } from "./simple_types.ts";
import { Test } from "../typed/test.ts";

/** The namespaces in which Xerces and Saxon read a `message` attribute on an assertion. */
const MESSAGE_NAMESPACES = ["http://xerces.apache.org", "http://saxon.sf.net/"];
const BEING_READ = Symbol("being read");

export class SchemaReader {
  readonly #components = new Map<SchemaElement, unknown>();
  /** The declarations that have yet to get their types, in an order that puts the head of a group first. */
  readonly #untyped: [ElementDeclaration, SchemaElement][] = [];

  constructor(readonly definitions: Definitions, readonly environment: Environment) {}

  read(): SchemaComponents {
    const { definitions } = this;
    const schema: SchemaComponents = {
      types: new Map(definitions.all("type").map((each) => [each.componentName!.key, this.type(each)])),
      elements: new Map(definitions.all("element").map((each) => [each.componentName!.key, this.element(each)])),
      attributes: new Map(definitions.all("attribute").map((each) => [each.componentName!.key, this.attribute(each)])),
    };
    // The list grows as it is walked.
    for (const [declaration, source] of this.#untyped) {
      declaration.type = this.typeOf(source, "type") ?? declaration.heads[0]?.type ?? ANY_TYPE;
      declaration.alternatives = source.children.filter(({ local }) => local === "alternative").map((each) => ({
        test: each.token("test") === undefined ? undefined : this.#test(each),
        type: this.typeOf(each, "type") ?? each.refuse("A type alternative needs a type"),
      }));
    }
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
    const component = read();
    this.#components.set(source, component);
    return component;
  }

  type(source: SchemaElement): TypeDefinition {
    return this.once(source, () => (source.local === "simpleType" ? readSimpleType : readComplexType)(source, this));
  }

  typeNamed(name: QName, referrer: SchemaElement): TypeDefinition {
    return builtInType(name) ?? this.type(this.definitions.find("type", name, referrer));
  }

  /** The type that an attribute names, or else the anonymous one inside the element. */
  typeOf(source: SchemaElement, attribute: string): TypeDefinition | undefined {
    const [name] = source.references(attribute);
    if (name !== undefined) return this.typeNamed(name, source);
    const anonymous = source.child("simpleType", "complexType");
    return anonymous && this.type(anonymous);
  }

  simple(type: TypeDefinition | undefined, referrer: SchemaElement): SimpleType {
    return type?.kind === "simple" ? type : referrer.refuse(`<${referrer.node.name}> needs a simple type`);
  }

  /** A global or local declaration, or a reference to a global one. */
  element(source: SchemaElement): ElementDeclaration {
    const global = (name: QName): ElementDeclaration => this.element(this.definitions.find("element", name, source));
    const [reference] = source.references("ref");
    if (reference !== undefined) return global(reference);
    return this.once(source, () => {
      const declaration: ElementDeclaration = {
        kind: "element",
        name: declaredName(source),
        type: ANY_TYPE,
        alternatives: [],
        heads: source.references("substitutionGroup").map(global),
        isNillable: source.flag("nillable") ?? false,
        isAbstract: source.flag("abstract") ?? false,
        valueConstraint: valueConstraintOf(source),
      };
      this.#untyped.push([declaration, source]);
      return declaration;
    });
  }

  attribute(source: SchemaElement): AttributeDeclaration {
    const [reference] = source.references("ref");
    const declaration = reference === undefined
      ? { name: declaredName(source), type: this.simple(this.typeOf(source, "type") ?? ANY_SIMPLE_TYPE, source) }
      : this.#globalAttribute(reference, source);
    const { valueConstraint, isInheritable = false }: Partial<AttributeDeclaration> = declaration;
    return {
      ...declaration,
      valueConstraint: valueConstraintOf(source) ?? valueConstraint,
      isInheritable: source.flag("inheritable") ?? isInheritable,
    };
  }

  /** Schemas import `xml:lang` and its kin from the W3C's site, which few callers will want to supply. */
  #globalAttribute(name: QName, referrer: SchemaElement): Pick<AttributeDeclaration, "name" | "type"> {
    if (name.uri === NS.xml && !this.definitions.has("attribute", name)) {
      return { name, type: builtInSimpleType(xs.string) };
    }
    return this.attribute(this.definitions.find("attribute", name, referrer));
  }

  wildcard(source: SchemaElement): Wildcard {
    const { targetNamespace } = source;
    const words = (attribute: string): string[] => splitOnWhitespace(source.token(attribute) ?? "");
    const uris = (attribute: string): string[] =>
      words(attribute).map((word) => word === "##targetNamespace" ? targetNamespace : word === "##local" ? "" : word);
    const written = source.token("namespace") ?? "##any";
    const allowed = written === "##any" || written === "##other" ? undefined : uris("namespace");
    const barred = written === "##other" ? [targetNamespace, ""] : uris("notNamespace");
    const barredNames = words("notQName").filter((word) => !word.startsWith("##")).map((w) => source.resolveName(w));
    const barsDefined = words("notQName").includes("##defined");
    const space = source.local === "any" ? "element" : "attribute";
    const mode = source.token("processContents");
    return {
      kind: "wildcard",
      processContents: mode === "lax" || mode === "skip" ? mode : "strict",
      admits: (name) =>
        (allowed?.includes(name.uri) ?? true) && !barred.includes(name.uri) &&
        !barredNames.some((each) => each.equals(name)) && !(barsDefined && this.definitions.has(space, name)),
    };
  }

  /** Those of the children that have this name, `assert` or `assertion`. */
  assertions(parent: SchemaElement, name: string): SchemaAssertion[] {
    return parent.children.filter(({ local }) => local === name).map((source) => {
      const message = MESSAGE_NAMESPACES.map((uri) => source.node.attribute(uri, "message")).find(Boolean);
      return { id: source.token("id"), message: message && collapseWhitespace(message), test: this.#test(source) };
    });
  }

  #test(source: SchemaElement): Test {
    const { node } = source;
    const namespaces = new Map([...STANDARD_NAMESPACES, ...node.namespaces()]).set("", defaultNamespaceOf(source));
    const { context, limits } = this.environment;
    return new Test(source.source("test"), { ...context, namespaces, baseUri: node.baseUri() }, limits);
  }
}

function declaredName(source: SchemaElement): QName {
  const local = source.require("name");
  const form = source.token("form") ?? source.schema.token(`${source.local}FormDefault`);
  const isQualified = source.definition === source || form === "qualified";
  return new QName(source.token("targetNamespace") ?? (isQualified ? source.targetNamespace : ""), local);
}

function valueConstraintOf({ node }: SchemaElement): ValueConstraint | undefined {
  const fixed = node.attribute("", "fixed");
  const text = fixed ?? node.attribute("", "default");
  return text === undefined ? undefined : { isFixed: fixed !== undefined, text, namespaces: node.namespaces() };
}

/** `xpathDefaultNamespace` (section 3.13.2) */
function defaultNamespaceOf(source: SchemaElement): string {
  const holder = source.token("xpathDefaultNamespace") === undefined ? source.schema : source;
  const written = holder.token("xpathDefaultNamespace") ?? "##local";
  if (written === "##defaultNamespace") return source.node.namespaces().get("") ?? "";
  return written === "##targetNamespace" ? source.targetNamespace : written === "##local" ? "" : written;
}
