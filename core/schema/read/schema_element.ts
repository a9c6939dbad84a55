/**
 * The elements of schema documents, as the reader sees them.
 * @module
 */
import { RowKind } from "../../../wasm/layout.ts";
import { invalidRules, RuleFileElement } from "../../api/checking/rule_files.ts";
import { spend } from "../../base/budget.ts";
import { quote } from "../../base/error.ts";
import { splitQName } from "../../base/names.ts";
import { type Namespaces, NS, QName } from "../../base/qname.ts";
import { splitOnWhitespace } from "../../base/whitespace.ts";
import { TreeNode } from "../../tree/node.ts";
import { builtInType } from "../built_in.ts";
import type { XsdVersion } from "../components.ts";

const VERSIONING = "http://www.w3.org/2007/XMLSchema-versioning";
const NONE: readonly never[] = [];

export const FACET_NAMES: readonly string[] = [
  ...["length", "minLength", "maxLength", "totalDigits", "fractionDigits", "pattern", "enumeration", "whiteSpace"],
  ...["minInclusive", "minExclusive", "maxInclusive", "maxExclusive", "explicitTimezone", "assertion"],
];

/** One reading of a schema document. A document without a namespace is read once for each that includes it. */
export interface SchemaDocument {
  readonly version: XsdVersion;
  readonly targetNamespace: string;
  /** Whether it has taken that namespace from the document that includes it. */
  readonly isChameleon: boolean;
  /** Whether any of its elements may depend on the version. */
  readonly isConditional: boolean;
  /** The names that have been resolved by the prefixes of its outermost element. */
  readonly names: Map<string, QName>;
}

export class SchemaElement extends RuleFileElement {
  readonly local: string;
  /** The `xs:schema` whose defaults apply to it. */
  readonly schema: SchemaElement;
  /** The top-level definition that it is, or is part of. */
  readonly definition: SchemaElement;
  /** On a definition in `xs:redefine`, the one that it replaces, which is what its own name means inside it. */
  redefined: SchemaElement | undefined = undefined;
  #children: readonly SchemaElement[] | undefined;
  #namespaces: Namespaces | undefined;
  #componentName: QName | undefined;

  constructor(node: TreeNode, readonly parent: SchemaElement | undefined, readonly document: SchemaDocument) {
    super(node);
    this.local = this.name.local;
    this.schema = parent?.schema ?? this;
    const isTopLevel = parent === undefined || parent === this.schema || parent.local === "redefine" ||
      parent.local === "override";
    this.definition = isTopLevel ? this : parent.definition;
  }

  /** The outermost element of a document that is read into a namespace. */
  static outermost(node: TreeNode, includingNamespace: string, version: XsdVersion): SchemaElement {
    const own = node.attribute("", "targetNamespace")?.trim();
    const { table } = node;
    return new SchemaElement(node, undefined, {
      version,
      targetNamespace: own ?? includingNamespace,
      isChameleon: own === undefined && includingNamespace !== "",
      names: new Map(),
      isConditional: table.names().some(({ uri }) => uri === VERSIONING),
    });
  }

  get isGlobal(): boolean {
    return this.definition === this;
  }

  /** Those in the namespace of XML Schema, but for annotations and what conditional inclusion leaves out. */
  get children(): readonly SchemaElement[] {
    if (this.#children !== undefined) return this.#children;
    const { table, index } = this.node;
    let children: SchemaElement[] | undefined;
    for (let row = index + 1, end = table.end(index); row < end; row = table.end(row)) {
      if (table.kind(row) !== RowKind.Element) continue;
      const { uri, local } = table.name(row);
      if (uri !== NS.xs || local === "annotation") continue;
      spend(4);
      const node = new TreeNode(table, row);
      if (isIncluded(node, this.document)) (children ??= []).push(new SchemaElement(node, this, this.document));
    }
    return this.#children = children ?? NONE;
  }

  /** Those in scope. Most elements share the map of their parent. */
  get namespaces(): Namespaces {
    if (this.#namespaces !== undefined) return this.#namespaces;
    const { parent, node } = this;
    const inherits = !this.declaresNamespaces && parent?.node.table === node.table &&
      parent.node.index === node.table.parent(node.index);
    return this.#namespaces = inherits ? parent.namespaces : node.namespaces();
  }

  /** The name of a global component; an anonymous type has none. */
  get componentName(): QName | undefined {
    const local = this.#componentName === undefined ? this.token("name") : undefined;
    return local === undefined
      ? this.#componentName
      : this.#componentName = new QName(this.document.targetNamespace, local);
  }

  /** The first child that has this name, or one of these. */
  child(names: string | readonly string[]): SchemaElement | undefined {
    const { children } = this;
    for (let i = 0; i < children.length; i++) {
      if (typeof names === "string" ? names === children[i].local : names.includes(children[i].local)) {
        return children[i];
      }
    }
    return undefined;
  }

  /** The type that it defines for itself. */
  get anonymousType(): SchemaElement | undefined {
    return this.child("simpleType") ?? this.child("complexType");
  }

  flag(name: string): boolean | undefined {
    const value = this.token(name);
    return value === undefined ? undefined : value === "true" || value === "1";
  }

  /** The name in an attribute, if it is there. */
  reference(attribute: string): QName | undefined {
    const written = this.token(attribute);
    return written ? this.resolveName(written) : undefined;
  }

  /** The names in an attribute that holds any number of them. */
  references(attribute: string): readonly QName[] {
    return this.has(attribute) ? this.tokens(attribute).map((written) => this.resolveName(written)) : NONE;
  }

  resolveName(written: string): QName {
    const { isChameleon, targetNamespace, names } = this.document;
    const known = this.namespaces === this.schema.namespaces ? names : undefined;
    let name = known?.get(written);
    if (name !== undefined) return name;
    name = resolveIn(this.namespaces, written, this.node);
    if (name.uri === "" && isChameleon) name = new QName(targetNamespace, name.local);
    known?.set(written, name);
    return name;
  }

  /** The namespace of the unprefixed element names in its XPath (XSD 1.1 part 1, section 3.13.2). */
  get xpathDefaultNamespace(): string {
    const written = this.token("xpathDefaultNamespace") ?? this.schema.token("xpathDefaultNamespace") ?? "##local";
    if (written === "##defaultNamespace") return this.namespaces.get("") ?? "";
    return written === "##targetNamespace" ? this.document.targetNamespace : written === "##local" ? "" : written;
  }
}

function resolveIn(namespaces: Namespaces, written: string, element: TreeNode): QName {
  const [prefix, local] = splitQName(written) ?? invalidRules(element, `${quote(written)} is not a valid name`);
  const uri = namespaces.get(prefix);
  if (uri === undefined && prefix !== "") invalidRules(element, `The prefix of ${written} is not declared`);
  return new QName(uri ?? "", local, prefix);
}

/** Conditional inclusion (section 4.2.2). */
export function isIncluded(element: TreeNode, document: SchemaDocument): boolean {
  return !document.isConditional || meetsConditions(element, document.version);
}

function meetsConditions(element: TreeNode, version: XsdVersion): boolean {
  const bound = (local: string): number => {
    const written = element.attribute(VERSIONING, local);
    if (written === undefined) return NaN;
    if (version === "1.1" && !/^\s*[+-]?(\d+\.?\d*|\.\d+)\s*$/.test(written)) {
      invalidRules(element, `${quote(written)} is not a version number`);
    }
    return Number(written);
  };
  const all = (local: string, isKnown: (name: QName) => boolean): boolean | undefined => {
    const written = element.attribute(VERSIONING, local);
    if (written === undefined) return undefined;
    return splitOnWhitespace(written).map((name) => resolveIn(element.namespaces(), name, element)).every(isKnown);
  };
  const isType = (name: QName): boolean => builtInType(name, version) !== undefined;
  const isFacet = ({ uri, local }: QName): boolean =>
    uri === NS.xs && FACET_NAMES.slice(0, version === "1.0" ? -2 : undefined).includes(local);
  return !(bound("minVersion") > Number(version) || bound("maxVersion") <= Number(version) ||
    all("typeAvailable", isType) === false || all("typeUnavailable", isType) === true ||
    all("facetAvailable", isFacet) === false || all("facetUnavailable", isFacet) === true);
}
