/**
 * Gathers the top-level definitions of a schema from its documents (XSD 1.1 part 1, section 4.2).
 * @module
 */
import { quote, XylemError } from "../../base/error.ts";
import { splitQName } from "../../base/names.ts";
import { NS, QName } from "../../base/qname.ts";
import { splitOnWhitespace } from "../../base/whitespace.ts";
import { deepEqualNodes } from "../../functions/nodes/node_equality.ts";
import type { TreeNode } from "../../tree/node.ts";
import { CODEPOINT_COLLATION } from "../../values/compare/collation.ts";
import {
  childElements,
  invalidRules,
  optionalAttribute,
  requiredAttribute,
  RuleFileElement,
  type RuleFiles,
} from "../../api/checking/rule_files.ts";
import { builtInType } from "../built_in.ts";

const VERSIONING = "http://www.w3.org/2007/XMLSchema-versioning";
const XSD_VERSION = 1.1;

export type SymbolSpace = "type" | "element" | "attribute" | "group" | "attributeGroup";

const SYMBOL_SPACES: ReadonlyMap<string, SymbolSpace> = new Map<string, SymbolSpace>([
  ["simpleType", "type"],
  ["complexType", "type"],
  ["element", "element"],
  ["attribute", "attribute"],
  ["group", "group"],
  ["attributeGroup", "attributeGroup"],
]);

/** An element of a schema document. */
export class SchemaElement extends RuleFileElement {
  readonly local: string;
  #children: SchemaElement[] | undefined;
  /** On a definition in `xs:redefine`, the one that it replaces, which is what its own name means inside it. */
  redefined: SchemaElement | undefined;

  /** `targetNamespace` is that of the including document, where this one has none. */
  constructor(node: TreeNode, readonly parent: SchemaElement | undefined, readonly targetNamespace: string) {
    super(node);
    this.local = this.name.local;
  }

  get schema(): SchemaElement {
    return this.parent?.schema ?? this;
  }

  /** The top-level definition that it is part of. */
  get definition(): SchemaElement {
    return ["schema", "redefine", "override"].includes(this.parent!.local) ? this : this.parent!.definition;
  }

  get children(): readonly SchemaElement[] {
    return this.#children ??= childElements(this.node)
      .filter((child) => child.name!.uri === NS.xs && child.name!.local !== "annotation" && isIncluded(child))
      .map((child) => new SchemaElement(child, this, this.targetNamespace));
  }

  /** The name of a global component; an anonymous type has none. */
  get componentName(): QName | undefined {
    const local = this.token("name");
    return local === undefined ? undefined : new QName(this.targetNamespace, local);
  }

  child(...names: string[]): SchemaElement | undefined {
    return this.children.find(({ local }) => names.includes(local));
  }

  flag(name: string): boolean | undefined {
    const value = this.token(name);
    return value === undefined ? undefined : value === "true" || value === "1";
  }

  /** The names in an attribute that holds any number of them. */
  references(attribute: string): QName[] {
    return this.tokens(attribute).map((written) => this.resolveName(written));
  }

  resolveName(written: string): QName {
    const name = resolveName(written, this.node);
    const isChameleon = name.uri === "" && this.schema.token("targetNamespace") === undefined;
    return isChameleon ? new QName(this.targetNamespace, name.local) : name;
  }
}

function resolveName(written: string, element: TreeNode): QName {
  const [prefix, local] = splitQName(written) ?? invalidRules(element, `${quote(written)} is not a valid name`);
  const uri = element.namespaces().get(prefix);
  if (uri === undefined && prefix !== "") invalidRules(element, `The prefix of ${written} is not declared`);
  return new QName(uri ?? "", local, prefix);
}

/** Conditional inclusion (section 4.2.2). Every facet of XSD 1.1 is available, and no other. */
function isIncluded(element: TreeNode): boolean {
  if (!element.select("attribute", { kind: "node", nodeKind: "attribute", uri: VERSIONING }).length) return true;
  const condition = (local: string): string | undefined => element.attribute(VERSIONING, local);
  const all = (local: string, isKnown: (name: QName) => boolean): boolean | undefined => {
    const names = condition(local);
    return names === undefined ? undefined : splitOnWhitespace(names).every((n) => isKnown(resolveName(n, element)));
  };
  const isType = (name: QName): boolean => builtInType(name) !== undefined;
  const isFacet = ({ uri }: QName): boolean => uri === NS.xs;
  return !(Number(condition("minVersion")) > XSD_VERSION || Number(condition("maxVersion")) <= XSD_VERSION ||
    all("typeAvailable", isType) === false || all("typeUnavailable", isType) === true ||
    all("facetAvailable", isFacet) === false || all("facetUnavailable", isFacet) === true);
}

/** The top-level definitions of all the documents. */
export class Definitions {
  readonly #byName = new Map<string, SchemaElement>();
  readonly #read = new Set<string>();
  /** The children of each `xs:redefine` and `xs:override`, innermost first. */
  readonly #replacements: SchemaElement[] = [];
  /** By namespace, the location of an import that was not found. It matters only if something refers to it. */
  readonly #missing = new Map<string, string>();

  constructor(readonly files: RuleFiles) {
    this.#readDocument(files.main, "");
    for (const replacement of this.#replacements) {
      const key = keyOf(replacement);
      const original = this.#byName.get(key);
      if (replacement.parent!.local === "redefine") {
        replacement.redefined = original ??
          replacement.refuse(`There is no ${replacement.componentName!.display} to redefine`);
      }
      if (original !== undefined) this.#byName.set(key, replacement);
    }
  }

  all(space: SymbolSpace): SchemaElement[] {
    return [...this.#byName.values()].filter(({ local }) => SYMBOL_SPACES.get(local) === space);
  }

  has(space: SymbolSpace, name: QName): boolean {
    return this.#byName.has(`${space} ${name.key}`);
  }

  /** The definition that `referrer` means by a name. */
  find(space: SymbolSpace, name: QName, referrer: SchemaElement): SchemaElement {
    const key = `${space} ${name.key}`;
    const { redefined } = referrer.parent === undefined ? referrer : referrer.definition;
    // An element in a redefined type may have that type, and means the new one.
    if (redefined !== undefined && keyOf(redefined) === key && referrer.local !== "element") return redefined;
    const missing = this.#missing.get(name.uri);
    return this.#byName.get(key) ?? referrer.refuse(
      `The schema has no ${space} ${name.display}`,
      missing && `Its namespace is imported from ${quote(missing)}, which the "resolve" option did not supply.`,
    );
  }

  #readDocument(root: TreeNode, includingNamespace: string): void {
    if (root.name?.uri !== NS.xs || root.name.local !== "schema") {
      invalidRules(root, `A schema must begin with xs:schema, not <${root.name}>`);
    }
    const namespace = optionalAttribute(root, "targetNamespace") ?? includingNamespace;
    const key = `${root.identity} ${namespace}`;
    if (this.#read.has(key) || !isIncluded(root)) return;
    this.#read.add(key);
    for (const child of new SchemaElement(root, undefined, namespace).children) {
      if (SYMBOL_SPACES.has(child.local)) this.#define(child);
      else if (child.local === "import") this.#import(child);
      else if (["include", "redefine", "override"].includes(child.local)) {
        this.#readDocument(this.files.require(child.require("schemaLocation"), child.node), namespace);
        for (const each of child.children) if (SYMBOL_SPACES.has(each.local)) this.#replacements.push(each);
      }
    }
  }

  #import(element: SchemaElement): void {
    const location = element.token("schemaLocation");
    if (location === undefined) return;
    let root: TreeNode | undefined;
    try {
      root = this.files.find(location, element.node);
    } catch (error) {
      // A resolver that reads files throws for the address of a standard schema, and a location is only a hint.
      if (!(error instanceof XylemError && error.code === "FODC0002")) throw error;
    }
    if (root === undefined) this.#missing.set(element.token("namespace") ?? "", location);
    else this.#readDocument(root, "");
  }

  /** One document may be reached under two URIs, so the same definition twice is no conflict. */
  #define(element: SchemaElement): void {
    const key = keyOf(element);
    const rival = this.#byName.get(key);
    if (rival === undefined) this.#byName.set(key, element);
    else if (
      rival.node.table === element.node.table || !deepEqualNodes(rival.node, element.node, CODEPOINT_COLLATION)
    ) {
      element.refuse(`The ${SYMBOL_SPACES.get(element.local)} ${element.componentName!.display} is defined twice`);
    }
  }
}

function keyOf({ local, node, targetNamespace }: SchemaElement): string {
  return `${SYMBOL_SPACES.get(local)} ${new QName(targetNamespace, requiredAttribute(node, "name")).key}`;
}
