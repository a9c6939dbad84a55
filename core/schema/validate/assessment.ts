/**
 * The walk that gives each element its type and checks it (XSD 1.1 part 1, sections 3.3.4 and 3.4.4). It has all of XML
 * Schema, and never looks ahead, so it serves streams too. Wherever it can, it has the kernel take a whole subtree.
 * @module
 */
import { RowKind } from "../../../wasm/layout.ts";
import { spend } from "../../base/budget.ts";
import { quote } from "../../base/error.ts";
import type { QName } from "../../base/qname.ts";
import { trimWhitespace } from "../../base/whitespace.ts";
import { isBlank } from "../../tree/plain_rows.ts";
import { EMPTY } from "../../values/items.ts";
import { contentModelOf } from "../automata/content_model.ts";
import { ANY_TYPE } from "../built_in.ts";
import {
  contentTypeOf,
  type ElementContent,
  type ElementDeclaration,
  type SimpleType,
  type SimpleValue,
  type TypeDefinition,
} from "../components.ts";
import { isDerivedFrom, substitutesOf } from "../derivation.ts";
import { Prover } from "../kernel/prover.ts";
import type { TypedCopy } from "../typed/typed_copy.ts";
import { type Asserted, AssertedTree, type Inherited, selectedType } from "./assertions.ts";
import { assessAttributes } from "./attributes.ts";
import type { Check } from "./check.ts";
import { Children } from "./children.ts";
import { copyStartTag } from "./copies.ts";
import { childGovernedBy, childGovernedByName, type Governed, SKIPPED } from "./governing.ts";
import { concerns, type FieldValue, IdentityCheck, type IdentityFrame } from "./identity.ts";
import { instanceAttributeOf, instanceType, isNil } from "./instance_attributes.ts";
import { alternativesText, nameHint } from "./messages.ts";
import type { TableWindow } from "./window.ts";

/** How the outermost element is assessed: by its declaration, by that if it has one, or by a type. */
export type AssessmentMode = "strict" | "lax" | TypeDefinition;

/** An element that has started. */
class OpenElement {
  /** Absent where the element is skipped. */
  type: TypeDefinition | undefined;
  content: SimpleType | ElementContent | undefined;
  children: Children | undefined;
  isNil = false;
  /** Its text so far, where that is to be checked. */
  text = "";
  /** The comments and processing instructions in that text, which the copy gets with it. */
  remarks: { readonly row: number; readonly offset: number }[] | undefined;
  hasText = false;
  hasElements = false;
  /** Whether it has been reported for holding what it may not. */
  isMisfilled = false;
  inherited: Inherited | undefined;
  identity: IdentityFrame | undefined;
  asserted: Asserted | undefined;
  /** Its rows in the caller's copy and in that for assertions. */
  copied = 0;
  copiedForAssertions: number | undefined;

  constructor(
    public row: number,
    readonly declaration: ElementDeclaration | undefined,
    readonly failuresBefore: number,
  ) {}
}

export class Assessment {
  readonly #open: OpenElement[] = [];
  #prover: Prover | undefined;
  #identity: IdentityCheck | undefined;
  #asserted: AssertedTree | undefined;

  constructor(
    readonly check: Check,
    readonly mode: AssessmentMode,
    readonly copy?: TypedCopy,
    readonly usesKernel: boolean = true,
  ) {}

  /** Checks the rows of a window. `inherited` are the rows that it has for the elements that are open. */
  walk(window: TableWindow, inherited: readonly number[] = EMPTY): void {
    const { check } = this;
    const { table, start, end } = check.window = window;
    const open = this.#open;
    inherited.forEach((row, depth) => check.entered = open[depth].row = row);
    this.#prover = this.usesKernel && !check.isPartial && this.copy === undefined
      ? new Prover(check, table)
      : undefined;
    spend(end - start + ((table.textOffset(end) - table.textOffset(start)) >> 4));
    for (let row = start;;) {
      let parent = open.at(-1);
      for (; parent !== undefined && table.end(parent.row) <= row; parent = open.at(-1)) {
        if (window.isUnfinished(parent.row)) break;
        this.#end(open.pop()!, open.at(-1));
      }
      if (row >= end) return;
      const kind = table.kind(row);
      if (kind === RowKind.Element && !this.#start(row, parent)) row = table.end(row);
      else {
        if (kind === RowKind.Text && parent !== undefined) this.#text(row, parent);
        else if (this.copy !== undefined && (kind === RowKind.Comment || kind === RowKind.ProcessingInstruction)) {
          if (parent?.content?.kind !== "simple" || parent.isNil) this.#copyRemark(row);
          else (parent.remarks ??= []).push({ row, offset: parent.text.length });
        }
        row++;
      }
    }
  }

  /** Returns whether the walk must go into the element. */
  #start(row: number, parent: OpenElement | undefined): boolean {
    const { check } = this;
    const { table, window, scope } = check;
    const name = table.name(row);
    const governed = parent === undefined ? this.#governRoot(name) : this.#governChild(row, name, parent);
    const { declaration, isSkipped } = governed;
    const isConcerned = !isSkipped && concerns(parent?.identity, name);
    if (this.copy === undefined && this.#asserted === undefined && !isConcerned && !window.isUnfinished(row)) {
      const isUsual = !governed.isStrict && governed.namesake === undefined &&
        (parent !== undefined || typeof this.mode === "string");
      if (isSkipped || (isUsual && this.#prover?.proves(row, declaration))) return false;
    }

    const declarations = scope.enter(table, row);
    const element = new OpenElement(check.entered = row, declaration, check.failures.count);
    this.#open.push(element);
    element.inherited = parent?.inherited;
    if (!isSkipped) this.#giveType(element, name, governed, parent);
    const attributes = assessAttributes(check, row, element.type, this.#prover?.reached ?? 0);
    for (const { name, text, isInheritable } of attributes) {
      if (isInheritable) element.inherited = new Map(element.inherited).set(name.key, { name, text });
    }
    const constraints = declaration?.identityConstraints ?? EMPTY;
    if (isConcerned || constraints.length > 0) {
      element.identity = (this.#identity ??= new IdentityCheck(check)).start(
        parent?.identity,
        name,
        constraints,
        attributes,
      );
    }

    // A root has no ancestors to take namespaces from.
    if (this.copy !== undefined) {
      element.copied = copyStartTag(this.copy, name, parent ? declarations : scope.current, scope.current, attributes);
    }
    const assertions = element.type?.kind === "complex" ? element.type.assertions : EMPTY;
    if (assertions.length > 0) this.#asserted ??= new AssertedTree(check, row);
    if (this.#asserted === undefined) return true;
    const namespaces = assertions.length > 0 ? scope.current : declarations;
    const copied = element.copiedForAssertions = copyStartTag(
      this.#asserted.copy,
      name,
      namespaces,
      scope.current,
      attributes,
    );
    if (assertions.length > 0) {
      element.asserted = { site: window.siteOf(row), name, copied, assertions, value: EMPTY, isSpoilt: false };
      this.#asserted.elements.push(element.asserted);
    }
    return true;
  }

  #governRoot(name: QName): Governed {
    const declaration = typeof this.mode === "string" ? this.check.schema.elements.get(name.key) : undefined;
    return { declaration, isStrict: declaration === undefined && this.mode === "strict" };
  }

  #governChild(row: number, name: QName, parent: OpenElement): Governed {
    const { schema, isPartial } = this.check;
    const { type, children } = parent;
    parent.hasElements = true;
    if (type === undefined) return SKIPPED;
    if (children === undefined) this.#misfill(parent, `<${name}>`);
    const term = children?.next(row, name);
    if (term !== undefined) return childGovernedBy(term, name, type, schema);
    const governed = childGovernedByName(name, type, schema);
    return isPartial || governed.declaration !== undefined ? governed : SKIPPED;
  }

  #giveType(element: OpenElement, name: QName, governed: Governed, parent: OpenElement | undefined): void {
    const { check, mode } = this;
    const { row, declaration } = element;
    const selected = declaration !== undefined
      ? selectedType(check, row, declaration, parent?.inherited)
      : parent === undefined && typeof mode === "object"
      ? mode
      : ANY_TYPE;
    const named = instanceType(check, row, declaration, selected);
    let type = "id" in named ? selected : named;
    if ("id" in named) check.report(row, named);
    else if (governed.isStrict && instanceAttributeOf(check, row, "type") === undefined) {
      this.#reportUndeclared(row, name, !parent);
    } else if (
      governed.namesake !== undefined && (declaration ?? type) !== ANY_TYPE &&
      !isDerivedFrom(type, governed.namesake.type)
    ) {
      check.report(row, {
        id: "cvc-complex-type",
        message: `<${name}> has another type than elements of its name have elsewhere in <${
          check.table.name(parent!.row)
        }>`,
      });
    }
    const isAbstract = type.kind === "complex" && type.isAbstract;
    if (declaration?.isAbstract) {
      const members = [...substitutesOf(declaration).values()].filter((member) => !member.isAbstract);
      const such = check.isPartial || members.length === 0
        ? ""
        : `, such as ${alternativesText(members.map(({ name }) => `<${name}>`))}`;
      check.report(row, { id: "cvc-elt", message: `<${name}> is abstract: another element must stand for it${such}` });
    } else if (isAbstract && (type === named || check.isPartial)) {
      check.report(row, { id: "cvc-type", message: `The type of <${name}> is abstract: xsi:type must name another` });
    }
    // The content was written for some other type, and would only fail again.
    if ((isAbstract || "id" in named) && !check.isPartial) type = ANY_TYPE;
    const nil = isNil(check, row, declaration);
    if (typeof nil === "object") check.report(row, nil);
    element.type = type;
    element.isNil = nil === true;
    const content = element.content = contentTypeOf(type);
    if (content.kind !== "simple" && content.kind !== "empty" && !element.isNil && !check.isPartial) {
      element.children = new Children(contentModelOf(content, check.schema), check);
    }
  }

  #reportUndeclared(row: number, name: QName, isRoot: boolean): void {
    const { schema, isPartial } = this.check;
    const names = [...schema.elements.values()].map(({ name }) => name);
    const hint = isPartial ? "" : nameHint(name, names, (meant) => `<${meant}>`) ||
      (isRoot && names.length > 0 ? ` Expected ${alternativesText(names.map((each) => `<${each}>`))}.` : "");
    this.check.report(row, {
      id: isRoot ? "cvc-elt" : "cvc-wildcard",
      message: `The schema declares no element ${name.key}${hint && `.${hint}`}`,
    });
  }

  #text(row: number, parent: OpenElement): void {
    const { table } = this.check;
    const { content, isNil, declaration } = parent;
    const kind = content?.kind ?? "mixed";
    parent.hasText = true;
    if (kind === "element-only" && !isNil && isBlank(table, row)) return;
    if (isNil || kind === "empty" || kind === "element-only") {
      const text = trimWhitespace(table.stringValue(row));
      this.#misfill(parent, text === "" ? "white space" : `the text ${quote(text)}`);
      if (text === "") return;
    }
    if (kind === "simple" || declaration?.valueConstraint?.isFixed) parent.text += table.stringValue(row);
    if (kind !== "simple" && (this.copy ?? this.#asserted) !== undefined) this.#copyText(table.stringValue(row));
  }

  #copyRemark(row: number): void {
    const { table } = this.check;
    if (table.kind(row) === RowKind.Comment) this.copy!.comment(table.stringValue(row));
    else this.copy!.processingInstruction(table.name(row).local, table.stringValue(row));
  }

  /** Where normalizing has changed the text, its comments have lost their places, and come first. */
  #copySimpleContent({ text, remarks }: OpenElement, normalized: string): void {
    let copied = 0;
    for (const { row, offset } of remarks ?? EMPTY) {
      if (normalized === text) this.#copyText(text.slice(copied, copied = offset));
      this.#copyRemark(row);
    }
    this.#copyText(normalized.slice(copied));
  }

  #copyText(text: string): void {
    this.copy?.text(text);
    this.#asserted?.copy.text(text);
  }

  /** Reports, once, that an element holds something of a kind that it may not. */
  #misfill(element: OpenElement, found: string): void {
    const { check } = this;
    const { row, isNil, content, type } = element;
    const isSimple = content!.kind === "simple";
    if (element.isMisfilled || (check.isPartial && !isNil && !isSimple)) return;
    element.isMisfilled = true;
    const subject = `<${check.table.name(row)}>`;
    const rule = isNil
      ? "is nil, so it must be empty"
      : isSimple
      ? "must hold a simple value, and no elements"
      : content!.kind === "empty"
      ? "must be empty"
      : "may hold only elements";
    const id = isNil ? "cvc-elt" : type!.kind === "simple" || check.isPartial ? "cvc-type" : "cvc-complex-type";
    check.report(row, { id, message: `${subject} ${rule}${check.isPartial ? "" : `, but it has ${found}`}` });
  }

  #end(element: OpenElement, parent: OpenElement | undefined): void {
    const { check } = this;
    const { row, type, declaration, isNil, identity, asserted, copiedForAssertions } = element;
    element.children?.finish(row);
    const value = type === undefined || isNil ? undefined : this.#finishText(element);
    if (identity !== undefined) {
      const isSimple = element.content?.kind === "simple";
      const field: FieldValue = value ?? (!isSimple ? "complex" : isNil ? "nil" : "invalid");
      const frame = this.#identity!.end(identity, parent?.identity, row, field, declaration?.isNillable ?? false);
      if (parent !== undefined) parent.identity = frame;
    }
    const isTyped = type !== undefined && (isNil || value !== undefined || element.content!.kind !== "simple");
    const typing = isTyped ? { type, declaration, isNil, value } : undefined;
    this.copy?.endElement(element.copied, typing);
    check.scope.leave();
    check.entered = check.table.parent(row);
    if (copiedForAssertions === undefined) return;
    const tree = this.#asserted!;
    tree.copy.endElement(copiedForAssertions, typing);
    if (asserted !== undefined) {
      asserted.value = value?.atoms ?? EMPTY;
      asserted.isSpoilt = check.failures.count > element.failuresBefore;
    }
    if (tree.copy.isOpen) return;
    this.#asserted = undefined;
    tree.run();
  }

  /** Checks the text of an element that has ended, and returns its value if it has a valid one. */
  #finishText(element: OpenElement): SimpleValue | undefined {
    const { row, content, declaration, text, hasText, hasElements } = element;
    const { check } = this;
    const constraint = declaration?.valueConstraint;
    const takesDefault = constraint !== undefined && !hasText && !hasElements;
    if (content!.kind === "simple") {
      const value = hasElements
        ? undefined
        : takesDefault
        ? check.readDefault(row, constraint, content!, false)
        : check.read(row, text, content!, constraint);
      this.#copySimpleContent(element, value?.normalized ?? text);
      return value;
    }
    if (takesDefault && content!.kind === "mixed") this.#copyText(constraint.text);
    else if (
      !check.isPartial &&
      (takesDefault ? constraint.text !== "" : constraint?.isFixed && (hasElements || text !== constraint.text))
    ) {
      const message = `<${check.table.name(row)}> must hold just the text ${quote(constraint!.text)}${
        takesDefault ? ", which its type cannot" : ""
      }`;
      check.report(row, { id: "cvc-elt", message });
    }
    return undefined;
  }
}
