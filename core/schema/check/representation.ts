/**
 * Whether a schema document is written as XML Schema demands: its vocabulary, the values of its attributes, and the
 * constraints on XML representations (`src-…`).
 * @module
 */
import { NOT_CHILD, RowKind } from "../../../wasm/layout.ts";
import { invalidRules } from "../../api/checking/rule_files.ts";
import { quote } from "../../base/error.ts";
import { isNCName } from "../../base/names.ts";
import { NS } from "../../base/qname.ts";
import { nearest } from "../../base/suggest.ts";
import { splitOnWhitespace, trimWhitespace } from "../../base/whitespace.ts";
import { TreeNode } from "../../tree/node.ts";
import { isBlank } from "../../tree/plain_rows.ts";
import { readWildcard } from "../read/properties.ts";
import { isIncluded, type SchemaElement } from "../read/schema_element.ts";
import { admitsNamespace } from "../wildcards.ts";
import { type ElementForm, formOf, stateAfterChild } from "./vocabulary.ts";

/** What an attribute's value must be, in words and as a test. */
type ValueRule = readonly [expected: string, test: (value: string, element: SchemaElement) => boolean];

function oneOf(...words: string[]): ValueRule {
  return [words.join(" or "), (value) => words.includes(value)];
}

function someOf(...words: string[]): ValueRule {
  const test = (value: string): boolean => splitOnWhitespace(value).every((word) => words.includes(word));
  return [`#all, or any of ${words.join(", ")}`, (value) => value === "#all" || test(value)];
}

const isCount = (value: string): boolean => /^(\+?\d+|-0+)$/.test(value);
const isNamespace = (word: string): boolean =>
  !word.startsWith("##") || word === "##targetNamespace" || word === "##local";
const BOOLEAN = oneOf("true", "false", "1", "0");
const FORM = oneOf("qualified", "unqualified");
const NCNAME: ValueRule = ["a name without a prefix", isNCName];
const QNAME: ValueRule = ["a name", (value) => value !== ""];
const BLOCK = someOf("extension", "restriction", "substitution");
const DERIVATIONS = someOf("extension", "restriction");
const FINAL = someOf("extension", "restriction", "list", "union");
const NAMESPACES: ValueRule = [
  "##any, ##other, or a list of URIs, ##targetNamespace and ##local",
  (value) => value === "##any" || value === "##other" || splitOnWhitespace(value).every(isNamespace),
];

/** By the name of the attribute, or where its meaning varies, by that and the element's. */
const VALUE_RULES: ReadonlyMap<string, ValueRule | ReadonlyMap<string, ValueRule>> = new Map(Object.entries(
  {
    id: NCNAME,
    name: NCNAME,
    ref: QNAME,
    type: QNAME,
    base: QNAME,
    itemType: QNAME,
    abstract: BOOLEAN,
    nillable: BOOLEAN,
    mixed: BOOLEAN,
    inheritable: BOOLEAN,
    appliesToEmpty: BOOLEAN,
    defaultAttributesApply: BOOLEAN,
    form: FORM,
    attributeFormDefault: FORM,
    elementFormDefault: FORM,
    blockDefault: BLOCK,
    finalDefault: FINAL,
    minOccurs: ["a whole number, 0 or more", isCount],
    maxOccurs: ["a whole number, 0 or more, or unbounded", (value) => value === "unbounded" || isCount(value)],
    use: oneOf("optional", "required", "prohibited"),
    processContents: oneOf("strict", "lax", "skip"),
    substitutionGroup: ["a name", (value, { document }) => document.version === "1.1" || /^\S+$/.test(value)],
    notNamespace: [
      "a list of URIs, ##targetNamespace and ##local",
      (v) => v !== "" && splitOnWhitespace(v).every(isNamespace),
    ],
    notQName: [
      "a list of names, ##defined and, for elements, ##definedSibling",
      (value, { local }) =>
        splitOnWhitespace(value).every((w) =>
          !w.startsWith("#") || w === "##defined" || `${local} ${w}` === "any ##definedSibling"
        ),
    ],
    namespace: new Map([["any", NAMESPACES], ["anyAttribute", NAMESPACES], ["import", [
      "a URI",
      (value) => value !== "",
    ]]]),
    targetNamespace: new Map([["schema", ["a URI", (value) => value !== ""]]]),
    block: new Map([["element", BLOCK], ["complexType", DERIVATIONS]]),
    final: new Map([["element", DERIVATIONS], ["complexType", DERIVATIONS], ["simpleType", [
      FINAL[0],
      (value, element) =>
        FINAL[1](value, element) && (element.document.version === "1.1" || !value.includes("extension")),
    ]]]),
    mode: new Map([["openContent", oneOf("none", "interleave", "suffix")], [
      "defaultOpenContent",
      oneOf("interleave", "suffix"),
    ]]),
    value: new Map([
      ["whiteSpace", oneOf("preserve", "replace", "collapse")],
      ["explicitTimezone", oneOf("optional", "required", "prohibited")],
      ["totalDigits", ["a whole number, 1 or more", (value) => isCount(value) && Number(value) > 0]],
    ]),
  } satisfies Record<string, ValueRule | ReadonlyMap<string, ValueRule>>,
));

const ANNOTATION_PARTS = ["appinfo", "documentation"];
const LANGUAGE = /^[A-Za-z]{1,8}(-[A-Za-z\d]{1,8})*$/;

/** Throws `XYLM0006` for the first fault of a document. */
export function checkRepresentation(schema: SchemaElement): void {
  new DocumentCheck().element(schema);
}

class DocumentCheck {
  readonly #ids = new Set<string>();

  element(element: SchemaElement): void {
    const form = formOf(element);
    this.#attributes(element, form);
    this.#children(element, form);
    checkCombinations(element, form);
    element.children.forEach(this.element, this);
  }

  #attributes(element: SchemaElement, form: ElementForm): void {
    const { attributes } = element;
    for (let i = 0; i < attributes.length; i++) {
      const { key, name, value } = attributes[i];
      if (name.uri !== "" && name.uri !== NS.xs) continue;
      if (!form.attributes.has(key)) refuseAttribute(element, form, key);
      const rules = VALUE_RULES.get(key) ?? (key === "fixed" && form.attributes.has("value") ? BOOLEAN : undefined);
      const rule = rules instanceof Map ? rules.get(element.local) as ValueRule : rules as ValueRule | undefined;
      if (rule !== undefined && !rule[1](trimWhitespace(value), element)) {
        element.refuse(`The attribute "${name}" of <${element.name}> must be ${rule[0]}, not ${quote(value)}`);
      }
      if (key === "id") this.#identify(element.node, value);
    }
    form.required.forEach(element.require, element);
  }

  #identify(element: TreeNode, written: string): void {
    const id = trimWhitespace(written);
    if (!isNCName(id)) invalidRules(element, `The id ${quote(id)} is not a name without a prefix`);
    if (this.#ids.has(id)) invalidRules(element, `The id ${quote(id)} is used twice`);
    this.#ids.add(id);
  }

  #children(element: SchemaElement, form: ElementForm): void {
    const { table, index } = element.node;
    let state = form.start;

    for (let row = index + 1, end = table.end(index); row < end; row = table.end(row)) {
      const kind = table.kind(row);
      if (kind === RowKind.Text && !isBlank(table, row)) element.refuse(`<${element.name}> cannot hold text`);
      if (kind !== RowKind.Element) continue;
      if (element.document.isConditional && !isIncluded(new TreeNode(table, row), element.document)) continue;
      const { uri, local } = table.name(row);
      state = (uri === NS.xs ? stateAfterChild(state, local) : undefined) ?? refuseChild(element, row, state);
      if (local === "annotation") this.#annotation(new TreeNode(table, row), "id");
    }
    if (!state.isFinal) element.refuse(`<${element.name}> is incomplete`, expectation(state));
  }

  /** An `xs:annotation`, which may have an `id`, or one of its children, which may have a `source`. */
  #annotation(element: TreeNode, attribute: "id" | "source"): void {
    const { table, index } = element;
    for (let row = index + 1, end = table.end(index); row < end; row = table.end(row)) {
      const kind = table.kind(row);
      if (!(kind & NOT_CHILD) && attribute === "source") return;
      const name = table.name(row);
      if (kind === RowKind.Attribute) {
        if (name.key === "id" && attribute === "id") this.#identify(element, table.stringValue(row));
        else if (name.key !== attribute && (name.uri === "" || name.uri === NS.xs)) {
          invalidRules(element, `<${element.name}> cannot have the attribute "${name}"`);
        } else if (name.uri === NS.xml && name.local === "lang" && !LANGUAGE.test(table.stringValue(row).trim())) {
          invalidRules(element, `${quote(table.stringValue(row))} is not a language`);
        }
      } else if (kind === RowKind.Element && name.uri === NS.xs && ANNOTATION_PARTS.includes(name.local)) {
        this.#annotation(new TreeNode(table, row), "source");
      } else if (kind === RowKind.Element || (kind === RowKind.Text && !isBlank(table, row))) {
        invalidRules(element, `<${element.name}> can hold only appinfo and documentation`);
      }
    }
  }
}

function expectation(state: ElementForm["start"]): string {
  return `Expected: ${state.leaves().map(({ local }) => local).join(", ") || "its end"}.`;
}

function refuseChild(parent: SchemaElement, row: number, state: ElementForm["start"]): never {
  const child = new TreeNode(parent.node.table, row);
  const { uri, local } = child.name!;
  const isNewer = uri === NS.xs && /^(assert|assertion|alternative|override|\w*[oO]penContent)$/.test(local);
  const hint = isNewer && parent.document.version === "1.0" ? "It is part of XSD 1.1." : expectation(state);
  return invalidRules(child, `<${child.name}> cannot be here in <${parent.name}>`, hint);
}

function refuseAttribute(element: SchemaElement, form: ElementForm, name: string): never {
  const near = nearest(name, form.attributes);
  const where = form.name.endsWith("reference") ? ' beside "ref"' : form.name === element.local ? "" : " here";
  element.refuse(
    `<${element.name}> cannot have the attribute "${name}"${where}`,
    formOf(element, "1.1").attributes.has(name) ? "It is part of XSD 1.1." : near && `Did you mean ${near}?`,
  );
}

/** The attribute that names a type, where an element may have an anonymous one instead. */
const TYPE_ATTRIBUTES: ReadonlyMap<string, string> = new Map([
  ["global element", "type"],
  ["element", "type"],
  ["global attribute", "type"],
  ["attribute", "type"],
  ["alternative", "type"],
  ["restriction", "base"],
  ["list", "itemType"],
]);

function checkCombinations(element: SchemaElement, form: ElementForm): void {
  const { local, document: { version } } = element;

  const typeAttribute = TYPE_ATTRIBUTES.get(form.name);
  if (typeAttribute !== undefined && element.has(typeAttribute) && element.anonymousType) {
    element.refuse(`<${element.name}> cannot have both the attribute "${typeAttribute}" and a type of its own`);
  }
  if (form.attributes.has("maxOccurs")) checkOccurrence(element);
  if (local === "element" || local === "attribute") {
    checkExclusive(element, "default", "fixed");
    if (element.has("targetNamespace")) {
      checkExclusive(element, "targetNamespace", "form");
      checkForeignDeclaration(element);
    }
    const use = element.token("use") ?? "optional";
    if (use !== "optional" && element.has("default")) element.refuse("An attribute with a default must be optional");
    if (use === "prohibited" && version === "1.1" && element.has("fixed")) {
      element.refuse("A prohibited attribute cannot have a fixed value");
    }
  } else if (local === "any" || local === "anyAttribute") checkWildcard(element);
  else if (local === "union" && element.tokens("memberTypes").length + element.children.length === 0) {
    element.refuse("A union needs a member type");
  } else if (local === "alternative" && !element.has("test") && !isLastAlternative(element)) {
    element.refuse("Only the last type alternative can be without a test");
  } else if (local === "openContent" && (element.token("mode") === "none") === (element.children.length > 0)) {
    element.refuse('Open content has a wildcard unless its mode is "none", and then it has none');
  } else if (version === "1.1" && (local === "simpleContent" || local === "complexContent")) {
    const mixed = element.parent!.flag("mixed");
    if (mixed !== undefined && mixed !== (element.flag("mixed") ?? (local === "complexContent" && mixed))) {
      element.refuse(`<${element.name}> contradicts the attribute "mixed" of its type`);
    }
  }
}

function checkExclusive(element: SchemaElement, a: string, b: string): void {
  if (element.has(a) && element.has(b)) element.refuse(`<${element.name}> cannot have both "${a}" and "${b}"`);
}

function checkWildcard(element: SchemaElement): void {
  checkExclusive(element, "namespace", "notNamespace");
  const wildcard = element.has("notQName") ? readWildcard(element) : undefined;
  const outside = wildcard?.barredNames.find(({ uri }) => !admitsNamespace(wildcard, uri));
  if (outside !== undefined) element.refuse(`notQName has ${outside.display}, whose namespace the wildcard leaves out`);
}

function isLastAlternative(element: SchemaElement): boolean {
  return element.parent!.children.findLast(({ local }) => local === "alternative") === element;
}

function checkOccurrence(element: SchemaElement): void {
  const written = element.token("maxOccurs") ?? "1";
  const least = Number(element.token("minOccurs") ?? "1");
  const most = written === "unbounded" ? Infinity : Number(written);
  if (least > most) element.refuse(`minOccurs, ${least}, is greater than maxOccurs, ${most}`);
  const isOld = element.document.version === "1.0";
  if (element.local === "all" && (most > 1 || (isOld && most === 0))) {
    element.refuse("The maxOccurs of xs:all must be 1");
  }
  if (isOld && most > 1 && element.parent!.local === "all") {
    element.refuse("An element in xs:all can occur only once", "XSD 1.1 allows more.");
  }
}

/** A local declaration may be in another namespace than its document only to restrict one that is. */
function checkForeignDeclaration(element: SchemaElement): void {
  if (element.token("targetNamespace") === element.schema.token("targetNamespace")) return;
  let around = element.parent;
  while (around !== undefined && around.local !== "restriction" && around.local !== "complexType") {
    around = around.parent;
  }
  if (around?.local !== "restriction" || around.reference("base")!.key === `Q{${NS.xs}}anyType`) {
    element.refuse("A declaration can have another target namespace only in the restriction of a type");
  }
}
