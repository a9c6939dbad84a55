/**
 * The windows of a document that is checked as it arrives. Each begins with the elements that were open at the end of
 * the one before, and what it takes to write their paths is carried from one to the next.
 * @module
 */
import { NO_ROW, RowKind } from "../../../wasm/layout.ts";
import { xmlNodeOf } from "../../api/node.ts";
import type { QName } from "../../base/qname.ts";
import { buildTree } from "../../tree/builder.ts";
import { TreeNode } from "../../tree/node.ts";
import type { NodeTable } from "../../tree/table.ts";
import { NO_NAMESPACES } from "../../values/receiver.ts";
import type { Site, TableWindow } from "./window.ts";

/** An element or an attribute, apart from any table. */
class Trace implements Site {
  constructor(
    readonly order: number,
    readonly parent: Trace | undefined,
    readonly name: QName,
    /** Among the siblings of its name, from 1. It is 0 for an attribute. */
    readonly position: number,
    readonly location: { line: number; column: number },
  ) {}

  line(): number {
    return this.location.line;
  }

  /** The node is an empty stand-in, with the name, line and column. */
  place(): ReturnType<Site["place"]> {
    const steps: string[] = [];
    for (let at = this as Trace | undefined; at !== undefined; at = at.parent) {
      steps.push(at.position === 0 ? `/@${at.name.key}` : `/Q{${at.name.uri}}${at.name.local}[${at.position}]`);
    }
    const { name, position, location } = this;
    const node = buildTree((receiver) => {
      if (position === 0) return receiver.attribute(name, "");
      receiver.startElement(name, name.uri === "" ? NO_NAMESPACES : new Map([[name.prefix, name.uri]]));
      receiver.endElement();
    });
    node.table.positions = [location];
    return { path: steps.reverse().join(""), node: xmlNodeOf(node) };
  }
}

/** An element that outlasts a window, with how many children of each name it had in those before. */
interface Unfinished {
  readonly trace: Trace;
  readonly counts: Map<string, number>;
}

export class StreamWindow implements TableWindow {
  readonly end: number;
  /** The rows of the elements that began in earlier windows, outermost first. */
  readonly inherited: number[] = [];
  readonly #unfinished = new Map<number, Unfinished>();
  readonly #traces = new Map<number, Trace>();
  /** By row, the positions of the children of the elements that have been asked about. */
  readonly #positions = new Map<number, number>();

  /** `innermostOpen` is the row of the element that the parser is in, and `base` the order of the row `start`. */
  private constructor(
    readonly table: NodeTable,
    readonly start: number,
    readonly innermostOpen: number,
    readonly base: number,
    carried: readonly Unfinished[],
  ) {
    this.end = table.rows;
    for (let row = 1; this.inherited.length < carried.length; row++) {
      if (table.kind(row) !== RowKind.Element) continue;
      const element = carried[this.inherited.push(row) - 1];
      this.#unfinished.set(row, element);
      this.#traces.set(row, element.trace);
    }
  }

  /** The window after `previous`, whose table it frees. */
  static after(
    previous: StreamWindow | undefined,
    table: NodeTable,
    start: number,
    innermostOpen: number,
  ): StreamWindow {
    if (previous === undefined) return new StreamWindow(table, start, innermostOpen, 0, []);
    const carried = previous.#carry();
    previous.table.dispose();
    return new StreamWindow(table, start, innermostOpen, previous.orderOf(previous.end), carried);
  }

  isUnfinished(row: number): boolean {
    return row <= this.innermostOpen && this.table.end(row) > this.innermostOpen;
  }

  orderOf(row: number): number {
    return row >= this.start ? this.base + row - this.start : this.#traces.get(row)?.order ?? -1;
  }

  siteOf(row: number): Trace {
    const { table } = this;
    const below: number[] = [];
    let known = row;
    for (; known > 0 && !this.#traces.has(known); known = table.parent(known)) below.push(known);
    let trace = this.#traces.get(known);
    for (const each of below.reverse()) {
      const isAttribute = table.kind(each) === RowKind.Attribute;
      if (!isAttribute && !this.#positions.has(each)) this.#count(table.parent(each), true);
      const position = isAttribute ? 0 : this.#positions.get(each)!;
      this.#traces.set(
        each,
        trace = new Trace(this.orderOf(each), trace, table.name(each), position, table.position(each)!),
      );
    }
    return trace!;
  }

  /** How many children of each name an element has had so far. With `keepsPositions`, those of all are noted. */
  #count(parent: number, keepsPositions: boolean): Map<string, number> {
    const { table } = this;
    const counts = new Map(this.#unfinished.get(parent)?.counts);
    for (let row = parent + 1, end = table.end(parent); row < end; row = table.end(row)) {
      if (row < this.start || table.kind(row) !== RowKind.Element) continue;
      const { key } = table.name(row);
      const position = (counts.get(key) ?? 0) + 1;
      counts.set(key, position);
      if (keepsPositions || this.isUnfinished(row)) this.#positions.set(row, position);
    }
    return counts;
  }

  #carry(): Unfinished[] {
    const rows: number[] = [];
    for (let row = this.innermostOpen; row !== NO_ROW; row = this.table.parent(row)) rows.push(row);
    return rows.reverse().flatMap((row) => {
      const counts = this.#count(row, false);
      return new TreeNode(this.table, row).kind === "element" ? [{ trace: this.siteOf(row), counts }] : [];
    });
  }
}
