/**
 * What all the parts of one check share, and the reading of a node's value.
 * @module
 */
import { NO_ROW, NOT_CHILD, RowKind } from "../../../wasm/layout.ts";
import { quote } from "../../base/error.ts";
import type { Evaluation } from "../../run/evaluation.ts";
import type { NodeTable } from "../../tree/table.ts";
import type { SchemaComponents, SimpleType, SimpleValue, ValueConstraint, XsdVersion } from "../components.ts";
import { valueKey } from "../simple/comparison.ts";
import { type Fault, readSimpleValue, type ValueContext, valueContext } from "../simple/simple_values.ts";
import type { Failures } from "./failures.ts";
import { IdTable } from "./id_table.ts";
import { NamespaceScope } from "./namespace_scope.ts";
import type { TableWindow } from "./window.ts";

export class Check implements ValueContext {
  readonly version: XsdVersion;
  /** That of the innermost element that the walk in TypeScript has entered, whose row is {@link entered}. */
  readonly scope: NamespaceScope;
  entered: number;
  /** The node whose value is being read. */
  row = 0;
  readonly ids: IdTable | undefined;
  checksEntities = true;

  /** With `isPartial`, only values and assertions are checked. */
  constructor(
    readonly schema: SchemaComponents,
    readonly evaluation: Evaluation,
    readonly failures: Failures,
    public window: TableWindow,
    readonly isPartial: boolean,
    checksIds: boolean,
  ) {
    this.version = schema.version;
    this.entered = this.window.start < this.window.end ? this.table.parent(this.window.start) : NO_ROW;
    this.scope = new NamespaceScope(this.table, this.entered);
    this.ids = checksIds ? new IdTable(this) : undefined;
  }

  get table(): NodeTable {
    return this.window.table;
  }

  report(row: number, fault: Fault): void {
    this.failures.add(this.window.siteOf(row), fault);
  }

  /** The kernel goes only so deep below the element that was entered last. */
  uriOf(prefix: string): string | undefined {
    const { table } = this;
    for (let element = this.row; element > this.entered; element = table.parent(element)) {
      for (let row = element + 1, end = table.end(element); row < end && table.kind(row) & NOT_CHILD; row++) {
        const name = table.name(row);
        if (name.local === prefix && table.kind(row) === RowKind.Namespace) return name.uri;
      }
    }
    return this.scope.current.get(prefix);
  }

  /** The value of a node's text, if it is valid. If not, that is reported. */
  read(row: number, text: string, type: SimpleType, constraint?: ValueConstraint): SimpleValue | undefined {
    const value = this.#valid(row, this.peek(row, text, type));
    if (value === undefined || !constraint?.isFixed || text === constraint.text) return value;
    const fixed = readSimpleValue(constraint.text, type, valueContext(constraint.namespaces, this.version));
    if (Array.isArray(fixed) || valueKey(fixed) !== valueKey(value)) {
      const message = `${quote(value.normalized)} is not the fixed value ${quote(constraint.text)}`;
      this.#reportValue(row, { id: this.table.kind(row) === RowKind.Attribute ? "cvc-au" : "cvc-elt", message });
    }
    return value;
  }

  /** The same for the default that an element takes, or one of its attributes, which is then named. */
  readDefault(
    row: number,
    { text, namespaces }: ValueConstraint,
    type: SimpleType,
    isOfAttribute: boolean,
  ): SimpleValue | undefined {
    const value = readSimpleValue(text, type, valueContext(namespaces, this.version, this.evaluation));
    return this.#valid(row, value, isOfAttribute);
  }

  /** Reads a node's text, and neither reports nor notes anything. */
  peek(row: number, text: string, type: SimpleType): SimpleValue | Fault[] {
    this.row = row;
    return readSimpleValue(text, type, this);
  }

  #valid(row: number, value: SimpleValue | Fault[], isOfAttribute: boolean = false): SimpleValue | undefined {
    if (Array.isArray(value)) return void value.forEach((fault) => this.#reportValue(row, fault));
    this.ids?.note(row, value, isOfAttribute);
    return value;
  }

  #reportValue(row: number, fault: Fault): void {
    const { table } = this;
    if (this.isPartial || fault.test !== undefined) return this.report(row, fault);
    const name = table.name(row);
    const subject = table.kind(row) === RowKind.Attribute ? `the attribute ${name}` : `<${name}>`;
    this.report(row, { ...fault, message: `In ${subject}, ${fault.message}` });
  }
}
