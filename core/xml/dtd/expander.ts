/**
 * Expands general entities in a document's content, for the kernel's parser.
 * @module
 */
import { RowKind } from "../../../wasm/layout.ts";
import { Pause, ReaderField, SYMBOL_BYTES } from "../../../wasm/parse_status.ts";
import { kernel } from "../../tree/kernel/kernel.ts";
import type { NodeTable } from "../../tree/table.ts";
import { unparsedEntities } from "../../tree/unparsed_entities.ts";
import { parser, symbolFor, symbolLength, symbolText } from "../reader_kernel.ts";
import type { Entities, Entity } from "./entities.ts";

/** The rows that came from an external entity. */
interface Inclusion {
  readonly uri: string;
  readonly start: number;
  readonly end: number;
}

/** Expands the references to general entities at which the kernel pauses. */
export class Expander {
  /** By the symbol of the name, which saves decoding it. */
  readonly #found = new Map<number, Entity>();
  /** Inner ones come before the one around them. */
  readonly #inclusions: Inclusion[] = [];

  constructor(readonly entities: Entities) {}

  /** Whether it holds the numbers of rows, which must then stay as they are until {@link describe}. */
  get holdsRows(): boolean {
    return this.#inclusions.length > 0;
  }

  /** Reads the entity that the document refers to at `at`, and returns the length of the reference. */
  inDocument(at: number): number {
    if (this.entities.options.locations) parser.locateInput(at);
    return this.#inContent();
  }

  /** The symbol for what a reference in an attribute value stands for. */
  inAttribute(name: number): number {
    return symbolFor(this.entities.inAttribute(this.#find(name)));
  }

  /** Where in an entity a fault is, for the end of its message. `address` is its place in the kernel, or 0. */
  context(address: number): string {
    const start = (this.entities.open.at(-1)?.symbol ?? Infinity) + SYMBOL_BYTES;
    return this.entities.context(address >= start ? kernel.countCodeUnits(start, address - start) : undefined);
  }

  /** Gives a finished table its unparsed entities, and the base URIs of what came from external ones. */
  describe(table: NodeTable): void {
    for (const { label, uri, publicId, notation } of this.entities.declared.values()) {
      if (notation !== undefined) unparsedEntities(table).set(label.slice(1, -1), { uri: uri!, publicId });
    }
    for (const { uri, start, end } of this.#inclusions) {
      const baseUris = table.baseUris ??= new Map();
      for (let row = start; row < end; row = table.end(row)) {
        const kind = table.kind(row);
        if ((kind === RowKind.Element || kind === RowKind.ProcessingInstruction) && !baseUris.has(row)) {
          baseUris.set(row, uri);
        }
      }
    }
  }

  #find(name: number): Entity | undefined {
    let entity = this.#found.get(name);
    if (entity !== undefined) return entity;
    entity = this.entities.find(`&${symbolText(name)};`);
    // One that stands in for an undeclared entity is to be reported each time.
    if (entity !== undefined && this.entities.declared.has(entity.label)) this.#found.set(name, entity);
    return entity;
  }

  #inContent(): number {
    const name = parser.readerField(ReaderField.Entity);
    const entity = this.#find(name);
    if (entity !== undefined) this.#read(entity);
    return symbolLength(name) + "&;".length;
  }

  #read(entity: Entity): void {
    const text = this.entities.enter(entity);
    const symbol = entity.symbol ??= symbolFor(text);
    const floor = parser.readerField(ReaderField.Depth);
    const start = parser.readerField(ReaderField.Rows);
    let offset = 0;
    while (parser.readEntity(symbol, offset, floor) === Pause.EntityReference) {
      offset = parser.readerField(ReaderField.Position) - (symbol + SYMBOL_BYTES);
      offset += this.#inContent();
    }
    this.entities.open.pop();
    if (entity.uri === undefined || this.entities.options.sieve?.takesRecords) return;
    const end = parser.readerField(ReaderField.Rows);
    if (end > start) this.#inclusions.push({ uri: entity.uri, start, end });
  }
}
