/**
 * Has the kernel prove whole subtrees valid, so that the walk in TypeScript can pass over them.
 *
 * Where the kernel stops, the walk goes down to that place. It passes over what the kernel had got through, and asks
 * again for what comes after. So each row is seen at most once by either.
 * @module
 */
import type { NodeTable } from "../../tree/table.ts";
import { addressOf } from "../../tree/plain_rows.ts";
import { ANY_TYPE } from "../built_in.ts";
import type { ElementDeclaration } from "../components.ts";
import type { Check } from "../validate/check.ts";
import { instanceType, isNil } from "../validate/instance_attributes.ts";
import { ARENA_FULL, type SchemaKernelHost, sharedArena } from "./bridge.ts";
import { type Image, imageOf } from "./image.ts";

/** The check and the table whose names the kernel knows by their numbers, as one number, and the epoch of that. */
let lastUse = 0;
let lastEpoch = 0;
let uses = 0;

/** It serves one table of one check. */
export class Prover implements SchemaKernelHost {
  /** The values of the rows before this one have been checked. */
  reached = 0;
  #stoppedIn = 0;
  #image!: Image;
  readonly #use = ++uses;

  constructor(readonly check: Check, readonly table: NodeTable) {}

  /** Whether nothing is left to check of an element, which is all in the table. */
  proves(row: number, declaration: ElementDeclaration | undefined): boolean {
    if (row < this.reached) return row > this.#stoppedIn || this.table.end(row) <= this.#stoppedIn;
    const arena = sharedArena();
    const { exports } = arena;
    let hasBegun = false;
    try {
      const element = (this.#image = imageOf(this.check.schema)).element(declaration);
      if (element === 0) return false;
      exports.useTable(addressOf(this.table), lastUse !== this.#use || lastEpoch !== arena.epoch);
      lastUse = this.#use;
      lastEpoch = arena.epoch;
      arena.host = this;
      hasBegun = true;
      if (exports.prove(row, element)) return true;
    } catch (thrown) {
      if (thrown !== ARENA_FULL) throw thrown;
      arena.clear();
    } finally {
      arena.host = undefined;
    }
    if (hasBegun) [this.reached, this.#stoppedIn] = [exports.reachedRow(), exports.stoppedIn()];
    return false;
  }

  childEdge(stateId: number, row: number): number {
    return this.#image.childEdge(stateId, this.table.name(row));
  }

  attributeEdge(typeId: number, row: number): number {
    return this.#image.attributeEdge(typeId, this.table.name(row));
  }

  retype(elementId: number, row: number): number {
    const declaration = this.#image.declarations[elementId];
    const type = instanceType(this.check, row, declaration, declaration?.type ?? ANY_TYPE);
    const nil = isNil(this.check, row, declaration);
    if ("id" in type || typeof nil === "object") return 0;
    return nil ? this.#image.nilElement(type) : this.#image.element(declaration, type);
  }

  patternStep(stateId: number, character: number): number {
    return this.#image.patternStep(stateId, character);
  }

  checkValue(valueId: number, row: number): boolean {
    const { type, fixed } = this.#image.values[valueId];
    const before = this.check.failures.count;
    this.check.read(row, this.table.stringValue(row), type, fixed);
    return this.check.failures.count === before;
  }

  identify(valueId: number, row: number): void {
    this.check.ids?.noteText(row, this.#image.values[valueId].type);
  }
}
