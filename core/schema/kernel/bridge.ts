/**
 * The bridge to the schema's WebAssembly module, which works in the memory of the kernel.
 * @module
 */
import { ARENA_SIZE, type Holds, type Reading } from "../../../wasm/schema_layout.ts";
import schemaModule from "../../../wasm/schema_module.ts";
import { NS } from "../../base/qname.ts";
import { encode, kernel } from "../../tree/kernel/kernel.ts";

/** What `wasm/assembly/schema/index.ts` exports. Records are passed as their addresses, with 0 for none. */
interface SchemaKernel {
  clear(arena: number, random: number): void;
  useInstanceNamespace(start: number, length: number): void;
  useTable(table: number, isNew: boolean): void;
  prove(row: number, element: number): boolean;
  stoppedIn(): number;
  reachedRow(): number;
  newState(id: number, isFinal: boolean, required: number): number;
  newType(id: number, requiredAttributes: number, start: number): number;
  newElement(id: number, holds: Holds, type: number, value: number, hasDefault: boolean): number;
  newEdge(isAllowed: boolean, target: number, isRequired: boolean, state: number, bit: number): number;
  newLink(item: number, next: number): number;
  newPatternState(id: number, isFinal: boolean): number;
  newValue(
    id: number,
    reading: Reading,
    flags: number,
    patterns: number,
    parts: number,
    minLength: number,
    maxLength: number,
    totalDigits: number,
    fractionDigits: number,
    least: number,
    most: number,
  ): number;
}

/** What `wasm/assembly/schema/host.ts` asks for. None of it may run the caller's code or make a table. */
export interface SchemaKernelHost {
  childEdge(stateId: number, row: number): number;
  attributeEdge(typeId: number, row: number): number;
  retype(elementId: number, row: number): number;
  patternStep(stateId: number, character: number): number;
  checkValue(valueId: number, row: number): boolean;
  identify(valueId: number, row: number): void;
}

/** Thrown when there is no room for a record. */
export const ARENA_FULL: unique symbol = Symbol("the arena is full");

/** The module with its arena, which is a cache that all schemas share. So a schema has nothing to free. */
class Arena {
  /** Counts the times that it was cleared. An address holds only within one epoch. */
  epoch = 0;
  /** Who answers during a proof. */
  host: SchemaKernelHost | undefined;
  readonly #address = kernel.allocate(ARENA_SIZE);
  readonly exports = new WebAssembly.Instance(schemaModule, {
    env: { memory: kernel.memory },
    host: {
      childEdge: (state: number, row: number): number => this.host!.childEdge(state, row),
      attributeEdge: (type: number, row: number): number => this.host!.attributeEdge(type, row),
      retype: (element: number, row: number): number => this.host!.retype(element, row),
      patternStep: (state: number, character: number): number => this.host!.patternStep(state, character),
      checkValue: (value: number, row: number): boolean => this.host!.checkValue(value, row),
      identify: (value: number, row: number): void => this.host!.identify(value, row),
      overflow(): never {
        throw ARENA_FULL;
      },
    },
  }).exports as unknown as SchemaKernel;

  constructor() {
    this.clear();
  }

  clear(): void {
    this.epoch++;
    this.exports.clear(this.#address, Math.random());
    const scratch = this.#address + ARENA_SIZE / 2;
    this.exports.useInstanceNamespace(scratch, encode(NS.xsi, scratch));
  }
}

let shared: Arena | undefined;

export function sharedArena(): Arena {
  return shared ??= new Arena();
}
