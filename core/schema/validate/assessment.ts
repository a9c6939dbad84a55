/**
 * One check of a document: a walk that gives each element and attribute its type and checks its value, and then the
 * assertions of the complex types, on the typed copy that the walk has made.
 * @module
 */
import { NOT_CHILD, RowKind } from "../../../wasm/layout.ts";
import { spend } from "../../base/budget.ts";
import { quote } from "../../base/error.ts";
import { type Namespaces, NS, QName } from "../../base/qname.ts";
import { isWhitespace } from "../../base/whitespace.ts";
import type { Evaluation } from "../../run/evaluation.ts";
import { buildTree } from "../../tree/builder.ts";
import { TreeNode } from "../../tree/node.ts";
import { type Atomic, payloadOf } from "../../values/atomic/atomic.ts";
import { EMPTY } from "../../values/items.ts";
import { type AtomicType, xs } from "../../values/types/atomic_types.ts";
import { type Failure, Places } from "../../api/checking/report.ts";
import { hasChildElement } from "../../api/checking/rule_files.ts";
import { ANY_TYPE, builtInSimpleType, builtInType } from "../built_in.ts";
import {
  type ElementDeclaration,
  isDerivedFrom,
  type SchemaAssertion,
  type SchemaComponents,
  type SimpleType,
  type SimpleValue,
  type TypeDefinition,
  type ValueConstraint,
} from "../components.ts";
import { valueKey } from "../read/facets.ts";
import { declarationOfAttribute, declarationOfChild } from "./governing.ts";
import { NamespaceScope } from "./namespace_scope.ts";
import { assertionFault, type Fault, readSimpleValue } from "../simple/simple_values.ts";
import { type ElementTyping, TypedCopy } from "../typed/typed_copy.ts";

interface Attribute {
  readonly name: QName;
  readonly text: string;
}

/** An element that has started. */
interface OpenElement {
  readonly node: TreeNode;
  readonly end: number;
  /** Absent under a wildcard that skips its contents. */
  readonly type: TypeDefinition | undefined;
  /** Its number in the typed copy, if it is in that. */
  readonly copied: number | undefined;
  /** What becomes of its text: it is copied, or only if it is more than white space, or its value stands for it. */
  text: "kept" | "ignorable" | "replaced";
  validated: ElementTyping | undefined;
  /** The inheritable attributes of it and its ancestors, by `QName.key`. */
  inheritable: ReadonlyMap<string, Attribute> | undefined;
}

/** An element whose type has assertions. `value` is its `$value`. */
interface Asserted {
  readonly node: TreeNode;
  readonly copied: number;
  readonly assertions: readonly SchemaAssertion[];
  readonly value: readonly Atomic[];
}

export class Assessment {
  readonly #faults: { readonly node: TreeNode; readonly fault: Fault }[] = [];
  readonly #asserted: Asserted[] = [];
  readonly #scope: NamespaceScope;
  readonly #copy: TypedCopy;

  constructor(readonly top: TreeNode, readonly schema: SchemaComponents, readonly evaluation: Evaluation) {
    this.#scope = new NamespaceScope(top);
    this.#copy = new TypedCopy(top.baseUri());
  }

  /** The failures, in document order. */
  run(): Failure[] {
    try {
      this.#walk();
      this.#checkAssertions();
    } finally {
      this.#copy.dispose();
    }
    const places = new Places();
    return this.#faults.sort((a, b) => a.node.index - b.node.index)
      .map(({ node, fault }) => ({ flag: "error", test: "", ...fault, ...places.of(node) }));
  }

  #walk(): void {
    const { table, index } = this.top;
    const open: OpenElement[] = [];
    const end = table.end(index);
    spend(end - index);
    for (let row = index; row < end; row++) {
      const kind = table.kind(row);
      const parent = open.at(-1);
      if (kind === RowKind.Element) open.push(this.#start(new TreeNode(table, row), parent));
      else if (kind === RowKind.Text && parent?.copied !== undefined && parent.text !== "replaced") {
        const text = table.stringValue(row);
        if (parent.text === "kept" || !isWhitespace(text)) this.#copy.text(text);
      }
      while (open.at(-1)?.end === row + 1) {
        const { copied, validated } = open.pop()!;
        if (copied !== undefined) this.#copy.endElement(copied, validated);
        this.#scope.leave();
      }
    }
  }

  #checkAssertions(): void {
    for (const { node, copied, assertions, value } of this.#asserted) {
      this.#copy.asRoot(copied, (root) => {
        for (const assertion of assertions) {
          const verdict = assertion.test.run(this.evaluation, root, value);
          if (verdict !== true) this.#report(node, assertionFault(assertion, verdict, `<${node.name}>`));
        }
      });
    }
  }

  #start(node: TreeNode, parent: OpenElement | undefined): OpenElement {
    const name = node.name!;
    const declarations = this.#scope.enter(node);
    const found = parent === undefined
      ? this.schema.elements.get(name.key)
      : parent.type === undefined
      ? "skip"
      : declarationOfChild(name, parent.type, this.schema);
    const declaration = found === "skip" ? undefined : found;
    const type = found === "skip" ? undefined : this.#governingType(node, declaration, parent);
    if (declaration?.isAbstract) {
      this.#report(node, { id: "cvc-elt", message: `<${name}> is abstract: another element must stand for it` });
    } else if (type?.kind === "complex" && type.isAbstract) {
      this.#report(node, { id: "cvc-type", message: `The type of <${name}> is abstract: xsi:type must name another` });
    }
    const assertions = type?.kind === "complex" ? type.assertions : EMPTY;
    const copied = assertions.length > 0 || this.#copy.isOpen
      // A root has no ancestors to take namespaces from.
      ? this.#copy.startElement(name, assertions.length > 0 ? this.#scope.current : declarations)
      : undefined;
    const end = node.table.end(node.index);
    const inheritable = parent?.inheritable;
    const element: OpenElement = { node, end, type, copied, text: "kept", validated: undefined, inheritable };
    this.#assessAttributes(element);
    const value = type && this.#assessContent(element, type, declaration);
    if (assertions.length > 0) this.#asserted.push({ node, copied: copied!, assertions, value: value?.atoms ?? EMPTY });
    return element;
  }

  #governingType(
    node: TreeNode,
    declaration: ElementDeclaration | undefined,
    parent: OpenElement | undefined,
  ): TypeDefinition {
    const selected = declaration === undefined ? ANY_TYPE : this.#selectedType(node, declaration, parent);
    const name = this.#instanceAttribute<QName>(node, "type", xs.QName);
    if (name === undefined) {
      if (declaration === undefined && parent === undefined) {
        this.#report(node, { id: "cvc-elt", message: `The schema declares no element ${node.name!.key}` });
      }
      return selected;
    }
    const named = builtInType(name) ?? this.schema.types.get(name.key);
    if (named !== undefined && isDerivedFrom(named, selected)) return named;
    const problem = named === undefined ? "is not in the schema" : `is not derived from the type of <${node.name}>`;
    this.#report(node, { id: "cvc-elt", message: `The type ${name} ${problem}` });
    return selected;
  }

  /** Conditional type assignment (section 3.12.4). Its tests see only the attributes, untyped. */
  #selectedType(
    node: TreeNode,
    { type, alternatives }: ElementDeclaration,
    parent: OpenElement | undefined,
  ): TypeDefinition {
    if (alternatives.length === 0) return type;
    const attributes = new Map(parent?.inheritable);
    for (const { name, stringValue } of node.attributes()) {
      attributes.set(name!.key, { name: name!, text: stringValue });
    }
    const bare = buildTree((receiver) => {
      receiver.startElement(node.name!, this.#scope.current);
      for (const { name, text } of attributes.values()) receiver.attribute(name, text);
      receiver.endElement();
    }, this.#copy.baseUri);
    const chosen = alternatives.find(({ test }) =>
      test === undefined || test.run(this.evaluation, bare, EMPTY) === true
    );
    bare.table.dispose();
    return chosen?.type ?? type;
  }

  /** The value of `xsi:type` or `xsi:nil`. */
  #instanceAttribute<Held extends QName | boolean>(node: TreeNode, local: string, type: AtomicType): Held | undefined {
    const text = node.attribute(NS.xsi, local);
    const value = text === undefined ? undefined : this.#read(node, text, builtInSimpleType(type));
    return value && payloadOf<Held>(value.atoms[0]);
  }

  #assessAttributes(element: OpenElement): void {
    const { node: { table, index }, end, type, copied } = element;
    const add = (name: QName, text: string, value?: SimpleValue, declared?: SimpleType): void => {
      if (copied !== undefined) this.#copy.attribute(name, text, value && { type: declared!, value });
    };
    const bequeath = (name: QName, text: string): void =>
      void (element.inheritable = new Map(element.inheritable).set(name.key, { name, text }));
    for (let row = index + 1; row < end && table.kind(row) & NOT_CHILD; row++) {
      if (table.kind(row) !== RowKind.Attribute) continue;
      const [name, text] = [table.name(row), table.stringValue(row)];
      const use = type && declarationOfAttribute(name, type, this.schema);
      add(name, text, use && this.#read(new TreeNode(table, row), text, use.type, use.valueConstraint), use?.type);
      if (use?.isInheritable) bequeath(name, text);
    }
    if (type?.kind !== "complex") return;
    for (const { name, type: declared, valueConstraint, isRequired, isInheritable } of type.attributeUses.values()) {
      if (valueConstraint === undefined || isRequired) continue;
      if (element.node.attribute(name.uri, name.local) !== undefined) continue;
      const { text, namespaces } = valueConstraint;
      add(this.#withPrefix(name), text, this.#read(element.node, text, declared, undefined, namespaces), declared);
      if (isInheritable) bequeath(name, text);
    }
  }

  #withPrefix({ uri, local }: QName): QName {
    if (uri === "" || uri === NS.xml) return new QName(uri, local, uri && "xml");
    const binding = [...this.#scope.current].find(([prefix, bound]) => bound === uri && prefix !== "");
    return new QName(uri, local, binding?.[0]);
  }

  /** Settles what the element's text becomes, and returns its value if it has a valid one. */
  #assessContent(
    element: OpenElement,
    type: TypeDefinition,
    declaration?: ElementDeclaration,
  ): SimpleValue | undefined {
    const { node, copied } = element;
    const content = type.kind === "simple" ? type : type.content;
    const constraint = declaration?.valueConstraint;
    if (this.#isNilled(node, declaration)) {
      element.validated = { type, declaration, isNil: true, value: undefined };
      return undefined;
    }
    if (content.kind !== "simple") {
      if (content.kind !== "mixed") {
        element.text = "ignorable";
        element.validated = { type, declaration, isNil: false, value: undefined };
      } else if (constraint !== undefined && copied !== undefined && isEmpty(node)) this.#copy.text(constraint.text);
      return undefined;
    }
    if (hasChildElement(node)) {
      this.#report(node, { id: "cvc-type", message: `<${node.name}> must hold a simple value, and no elements` });
      return undefined;
    }
    const text = node.stringValue;
    const value = text === "" && constraint !== undefined
      ? this.#read(node, constraint.text, content, undefined, constraint.namespaces)
      : this.#read(node, text, content, constraint);
    if (value !== undefined && copied !== undefined) {
      element.text = "replaced";
      element.validated = { type, declaration, isNil: false, value };
      this.#copy.text(value.normalized);
    }
    return value;
  }

  #isNilled(node: TreeNode, declaration: ElementDeclaration | undefined): boolean {
    if (declaration === undefined || this.#instanceAttribute<boolean>(node, "nil", xs.boolean) !== true) return false;
    if (declaration.isNillable && isEmpty(node)) return true;
    const problem = declaration.isNillable ? "is nil, so it must be empty" : "may not be nil";
    this.#report(node, { id: "cvc-elt", message: `<${node.name}> ${problem}` });
    return false;
  }

  /** The value of a node's text, if it is valid. If not, that is reported. */
  #read(
    node: TreeNode,
    text: string,
    type: SimpleType,
    constraint?: ValueConstraint,
    namespaces: Namespaces = this.#scope.current,
  ): SimpleValue | undefined {
    const value = readSimpleValue(text, type, namespaces, this.evaluation);
    if (Array.isArray(value)) return void value.forEach((fault) => this.#report(node, fault));
    if (constraint?.isFixed && text !== constraint.text) {
      const fixed = readSimpleValue(constraint.text, type, constraint.namespaces, this.evaluation);
      if (Array.isArray(fixed) || valueKey(fixed) !== valueKey(value)) {
        const message = `${quote(value.normalized)} is not the fixed value ${quote(constraint.text)}`;
        this.#report(node, { id: node.kind === "attribute" ? "cvc-au" : "cvc-elt", message });
      }
    }
    return value;
  }

  #report(node: TreeNode, fault: Fault): void {
    this.#faults.push({ node, fault });
  }
}

function isEmpty(element: TreeNode): boolean {
  return !hasChildElement(element) && element.stringValue === "";
}
