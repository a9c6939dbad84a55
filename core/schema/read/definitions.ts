/**
 * Gathers the top-level definitions of a schema from its documents (XSD 1.1 part 1, section 4.2).
 * @module
 */
import { childElements, invalidRules, type RuleFiles, rulesError } from "../../api/checking/rule_files.ts";
import { quote, XylemError } from "../../base/error.ts";
import { NS, QName } from "../../base/qname.ts";
import { nearest } from "../../base/suggest.ts";
import { deepEqualNodes } from "../../functions/nodes/node_equality.ts";
import type { TreeNode } from "../../tree/node.ts";
import { CODEPOINT_COLLATION } from "../../values/compare/collation.ts";
import { parseDocument } from "../../xml/parse.ts";
import { builtInTypeNames } from "../built_in.ts";
import type { XsdVersion } from "../components.ts";
import { isIncluded, SchemaElement } from "./schema_element.ts";

export type SymbolSpace = "type" | "element" | "attribute" | "group" | "attributeGroup" | "notation";

const SYMBOL_SPACES: ReadonlyMap<string, SymbolSpace> = new Map<string, SymbolSpace>([
  ["simpleType", "type"],
  ["complexType", "type"],
  ["element", "element"],
  ["attribute", "attribute"],
  ["group", "group"],
  ["attributeGroup", "attributeGroup"],
  ["notation", "notation"],
]);

/** The attributes of the XML namespace, for the many schemas that import them from the W3C's site. */
const XML_ATTRIBUTES = `<schema xmlns="${NS.xs}" targetNamespace="${NS.xml}">
  <attribute name="lang"><simpleType><union memberTypes="language">
    <simpleType><restriction base="string"><length value="0"/></restriction></simpleType>
  </union></simpleType></attribute>
  <attribute name="space"><simpleType><restriction base="NCName">
    <enumeration value="default"/><enumeration value="preserve"/>
  </restriction></simpleType></attribute>
  <attribute name="base" type="anyURI"/>
  <attribute name="id" type="ID"/>
  <attributeGroup name="specialAttrs">
    <attribute ref="xml:base"/><attribute ref="xml:lang"/><attribute ref="xml:space"/><attribute ref="xml:id"/>
  </attributeGroup>
</schema>`;

/** How a schema is read. */
export interface ReadingOptions {
  readonly version: XsdVersion;
  /** Whether all that makes sense is accepted, and only what assertions need is read. */
  readonly isPartial: boolean;
  /** Is told of each included document that cannot be found. */
  readonly onWarning?: (warning: XylemError) => void;
  /** Sees each document before it is read. */
  readonly inspect?: (schema: SchemaElement) => void;
}

/** The children of the `xs:override` elements that led to a document, by {@link keyOf}. */
type Overrides = ReadonlyMap<string, SchemaElement>;

const NO_OVERRIDES: Overrides = new Map();
/** Overrides can have one document read in ever new ways. */
const MOST_READINGS = 20_000;

/** The top-level definitions of all the documents. */
export class Definitions {
  readonly namespaces: Set<string> = new Set();
  /** The children of each `xs:redefine`, innermost first. */
  readonly redefinitions: SchemaElement[] = [];
  readonly #bySpace = new Map([...SYMBOL_SPACES.values()].map((space) => [space, new Map<string, SchemaElement>()]));
  readonly #read = new Set<string>();
  /** For each document, the namespaces that it may refer to. */
  readonly #visible = new Map<SchemaElement, Set<string>>();
  /** The identities of the documents that have been read in any way, and of those whose `xs:redefine` is being followed. */
  readonly #reached = new Set<string>();
  readonly #redefining: string[] = [];
  /** By namespace, the location of a document that was not found. It matters only if something refers to it. */
  readonly #missing = new Map<string, string>();
  /** How many of the imports that are being followed are of a namespace that has been read before. */
  #repeatedImports = 0;

  constructor(readonly files: RuleFiles, roots: readonly TreeNode[], readonly options: ReadingOptions) {
    for (const root of roots) if (!this.#reached.has(root.identity)) this.#readDocument(root, "", NO_OVERRIDES);
    const wantsXml = [...this.#visible.values()].some((namespaces) => namespaces.has(NS.xml));
    if (wantsXml && !this.namespaces.has(NS.xml) && !options.isPartial) {
      this.#readDocument(childElements(parseDocument(XML_ATTRIBUTES))[0], "", NO_OVERRIDES);
    }
    for (const redefinition of this.redefinitions) {
      const definitions = this.#spaceOf(redefinition);
      const name = nameOf(redefinition);
      redefinition.redefined = definitions.get(name.key) ??
        redefinition.refuse(`There is no ${name.display} to redefine`);
      definitions.set(name.key, redefinition);
    }
  }

  /** By `QName.key`. */
  all(space: SymbolSpace): ReadonlyMap<string, SchemaElement> {
    return this.#bySpace.get(space)!;
  }

  /** The definition that `referrer` means by a name. */
  find(space: SymbolSpace, name: QName, referrer: SchemaElement): SchemaElement {
    this.checkVisible(name, referrer);
    return meansRedefined(space, name, referrer) ? referrer.definition.redefined! : this.all(space).get(name.key) ??
      referrer.refuse(`The schema has no ${space} ${name.display}`, this.#hint(space, name));
  }

  checkVisible({ uri }: QName, referrer: SchemaElement): void {
    if (uri === referrer.document.targetNamespace || uri === NS.xs || this.#visible.get(referrer.schema)!.has(uri)) {
      return;
    }
    // What overrides was written beside the imports of another document.
    if (isOverriding(referrer)) return;
    this.reject(
      referrer,
      `This refers to a name in ${
        uri === "" ? "no namespace" : `the namespace ${uri}`
      }, which its document does not import`,
      uri === "" ? "A name in the target namespace needs its prefix, unless that is the default namespace." : undefined,
    );
  }

  /** Throws for what makes a schema invalid although it can be read, unless reading is partial. */
  reject(source: SchemaElement, description: string, hint?: string): void {
    if (!this.options.isPartial) source.refuse(description, hint);
  }

  #hint(space: SymbolSpace, { uri, local }: QName): string | undefined {
    const missing = this.#missing.get(uri);
    if (missing) return `It may be in "${missing}", which the "resolve" option did not supply.`;
    if (missing === "" && !this.namespaces.has(uri)) {
      return `Its namespace, ${uri}, is imported without a location. Give the document of that namespace too.`;
    }
    const names = [...this.all(space).keys()].map(QName.fromKey);
    const elsewhere = names.find((name) => name.local === local);
    if (elsewhere !== undefined) {
      return `There is one in ${elsewhere.uri === "" ? "no namespace" : `the namespace ${elsewhere.uri}`}.`;
    }
    const near = nearest(local, uri === NS.xs ? builtInTypeNames() : names.map((name) => name.local));
    return near && `Did you mean ${near}?`;
  }

  #readDocument(root: TreeNode, includingNamespace: string, overrides: Overrides): void {
    if (root.name?.uri !== NS.xs || root.name.local !== "schema") {
      invalidRules(root, `A schema must begin with xs:schema, not <${root.name}>`);
    }
    const namespace = root.attribute("", "targetNamespace") ?? includingNamespace;
    const key = [root.identity, namespace, ...[...overrides.values()].map(({ node }) => node.identity).sort()].join();
    if (this.#read.has(key)) return;
    if (this.#read.add(key).size > MOST_READINGS) invalidRules(root, "The documents are overridden in too many ways");
    const schema = SchemaElement.outermost(root, includingNamespace, this.options.version);
    if (!isIncluded(root, schema.document)) return;
    if (!schema.document.isChameleon) this.#reached.add(root.identity);
    this.options.inspect?.(schema);
    this.namespaces.add(schema.document.targetNamespace);
    this.#visible.set(schema, new Set([NS.xsi]));
    for (const child of schema.children) {
      if (child.local === "notation" && this.options.isPartial) continue;
      if (SYMBOL_SPACES.has(child.local)) this.#define(overridden(child, overrides));
      else if (child.local === "import") this.#import(child);
      else if (["include", "redefine", "override"].includes(child.local)) this.#include(child, overrides);
    }
  }

  #include(element: SchemaElement, overrides: Overrides): void {
    const { targetNamespace } = element.document;
    const location = element.require("schemaLocation");
    // A location is only a hint, but without `resolve` it is plain that the caller has forgotten a file.
    const isNeeded = this.options.isPartial || this.files.options.resolve === undefined ||
      (element.local === "redefine" && element.children.length > 0);
    const root = isNeeded
      ? this.files.require(location, element.node)
      : this.#follow(element, targetNamespace, location);
    if (root === undefined) return;
    if (element.local === "redefine" && this.#redefining.includes(root.identity)) {
      this.reject(element, "Two documents cannot redefine each other");
    }
    const own = root.attribute("", "targetNamespace")?.trim() ?? targetNamespace;
    if (own !== targetNamespace) {
      this.reject(element, `The document of another namespace, ${own}, cannot be included`, "Use xs:import.");
    }
    const replacements = new Map<string, SchemaElement>();
    for (const child of element.children.filter(({ local }) => SYMBOL_SPACES.has(local))) {
      if (child.local === "notation" && this.options.isPartial) continue;
      if (replacements.has(keyOf(child))) this.reject(child, `${nameOf(child).display} is defined twice`);
      replacements.set(keyOf(child), child);
    }
    if (element.local === "override") {
      return this.#readDocument(root, targetNamespace, new Map([...replacements, ...overrides]));
    }
    if (element.local === "include") return this.#readDocument(root, targetNamespace, overrides);
    this.#redefining.push(element.schema.node.identity);
    this.#readDocument(root, targetNamespace, NO_OVERRIDES);
    this.#redefining.pop();
    for (const child of replacements.values()) this.redefinitions.push(overridden(child, overrides));
  }

  #import(element: SchemaElement): void {
    const namespace = element.token("namespace") ?? "";
    if (namespace === (element.schema.token("targetNamespace") ?? "")) {
      this.reject(element, "A document cannot import its own namespace", "Use xs:include.");
    }
    this.#visible.get(element.schema)!.add(namespace);
    const location = element.token("schemaLocation");
    if (location === undefined) return void this.#missing.set(namespace, this.#missing.get(namespace) ?? "");
    const root = this.#follow(element, namespace, location);
    if (root === undefined) return;
    const own = root.attribute("", "targetNamespace")?.trim() ?? "";
    if (own !== namespace && root.name!.local === "schema") {
      this.reject(element, `The imported document has the namespace ${quote(own)}, not ${quote(namespace)}`);
    }
    const repeats = this.namespaces.has(namespace) ? 1 : 0;
    this.#repeatedImports += repeats;
    this.#readDocument(root, "", NO_OVERRIDES);
    this.#repeatedImports -= repeats;
  }

  #follow(element: SchemaElement, namespace: string, location: string): TreeNode | undefined {
    const root = findIfReadable(this.files, location, element.node);
    if (root !== undefined) return root;
    this.#missing.set(namespace, location);
    if (element.local !== "import") {
      this.options.onWarning?.(rulesError(element.node, `Cannot find "${location}", so it is left out`));
    }
  }

  #define(element: SchemaElement): void {
    const definitions = this.#spaceOf(element);
    const name = nameOf(element);
    const rival = definitions.get(name.key);
    if (rival !== undefined && this.#isRepeated(rival, element)) return;

    if (rival !== undefined && !(this.options.isPartial && (isOverriding(rival) || isOverriding(element)))) {
      element.refuse(`The ${SYMBOL_SPACES.get(element.local)} ${name.display} is defined twice`);
    }
    if (rival === undefined || isOverriding(element)) definitions.set(name.key, element);
  }

  /** One document may be reached under two URIs, and several may import their own copies of a standard schema. */
  #isRepeated(first: SchemaElement, second: SchemaElement): boolean {
    if (first.node.table === second.node.table) return first.node.index === second.node.index;
    return deepEqualNodes(first.node, second.node, CODEPOINT_COLLATION) &&
      (this.options.isPartial || this.#repeatedImports > 0 ||
        first.schema.children.length === second.schema.children.length && isSameDocument(first.schema, second.schema));
  }

  #spaceOf({ local }: SchemaElement): Map<string, SchemaElement> {
    return this.#bySpace.get(SYMBOL_SPACES.get(local)!)!;
  }
}

/** The file at a location that is only a hint. A resolver that reads files throws for the address of a web site. */
export function findIfReadable(files: RuleFiles, location: string, referrer: TreeNode): TreeNode | undefined {
  try {
    return files.find(location, referrer);
  } catch (error) {
    if (error instanceof XylemError && error.code === "FODC0002") return undefined;
    throw error;
  }
}

const originals = new WeakMap<SchemaElement, SchemaElement>();

function isSameDocument(original: SchemaElement, copy: SchemaElement): boolean {
  if (originals.get(copy) !== original && deepEqualNodes(original.node, copy.node, CODEPOINT_COLLATION)) {
    originals.set(copy, original);
  }
  return originals.get(copy) === original;
}

/** Inside a redefinition its own name means what it replaces: as a type's base, or as a group in the group. */
export function meansRedefined(space: SymbolSpace, name: QName, referrer: SchemaElement): boolean {
  const { definition, local, parent } = referrer;
  if (definition.redefined === undefined || SYMBOL_SPACES.get(definition.local) !== space) return false;
  if (!nameOf(definition).equals(name)) return false;
  if (space !== "type") return true;
  return (local === "restriction" || local === "extension") && (parent === definition || parent!.parent === definition);
}

/** An overriding definition takes the place of the other in its document, with the defaults that apply there. */
function overridden(definition: SchemaElement, overrides: Overrides): SchemaElement {
  const replacement = overrides.size === 0 ? undefined : overrides.get(keyOf(definition));
  return replacement ? new SchemaElement(replacement.node, definition.schema, definition.document) : definition;
}

function nameOf(definition: SchemaElement): QName {
  return definition.componentName ?? definition.refuse(`<${definition.name}> needs the attribute "name"`);
}

function isOverriding({ node, schema }: SchemaElement): boolean {
  return node.table !== schema.node.table;
}

function keyOf(definition: SchemaElement): string {
  return `${SYMBOL_SPACES.get(definition.local)} ${definition.require("name")}`;
}
