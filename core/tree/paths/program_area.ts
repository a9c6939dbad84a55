/**
 * The part of the kernel's memory that path programs are loaded into as they are needed. When it is full it starts
 * afresh, so programs need no freeing.
 * @module
 */
import { Section } from "../../../wasm/layout.ts";
import { spend } from "../../base/budget.ts";
import { kernel, words } from "../kernel/kernel.ts";
import { type NodeTable, sectionLength } from "../table.ts";
import { type PathProgram, ProgramWriter, sizeOfList, type ValueList } from "./program.ts";

const FIRST_USUAL_SIZE = 2 ** 19;
const LARGEST_USUAL_SIZE = 2 ** 23;
const LAST_EPOCH = 2 ** 30;

export class ProgramArea {
  #start = 0;
  #end = 0;
  #free = 0;
  /** How many times the area has started afresh. */
  #generation = 0;
  /** It doubles when most of one filling was programs that had been loaded before, as those of a large rule set are. */
  #usualSize = FIRST_USUAL_SIZE;
  #reloadedBytes = 0;
  #lastEpoch = 0;
  /** The table that the last program was linked to, and how many bytes of names that had. */
  #lastTable = 0;
  #lastNames = 0;

  /** Loads the program if it is not there, and writes its parameters into the free part of the area. */
  load(program: PathProgram, parameters?: readonly ValueList[]): void {
    if (program.generation === this.#generation && parameters === undefined) return;
    let needed = program.size;
    if (parameters !== undefined) { for (const list of parameters) needed += sizeOfList(list); }
    if (this.#free + needed > this.#end) this.#renew(2 * needed);
    if (program.generation !== this.#generation) {
      const start = this.#free;
      this.#free = program.load(start);
      if (program.generation >= 0) this.#reloadedBytes += this.#free - start;
      program.generation = this.#generation;
    }
    if (parameters === undefined) return;
    const writer = new ProgramWriter(program.address, this.#free);
    const fields = program.parameterFields;
    for (let i = 0; i < fields.length; i += 2) {
      words[(program.address + fields[i]) >> 2] = writer.list(parameters[fields[i + 1]]);
    }
  }

  /** Looks up a loaded program's names in the table at `address`, unless that is done and the table has no new name. */
  link(program: PathProgram, table: NodeTable, address: number): void {
    const names = sectionLength(address, Section.Names);
    if (program.linkedTable === table.id && program.linkedNames === names) return;
    spend(names >> 6);
    kernel.link(program.address, address, this.#lastTable === table.id && this.#lastNames === names, table.isHtml);
    program.linkedTable = this.#lastTable = table.id;
    program.linkedNames = this.#lastNames = names;
    program.evaluation = 0;
  }

  /** A number under which no step of a loaded program has remembered anything. */
  newEpoch(): number {
    return this.#lastEpoch = this.#lastEpoch % LAST_EPOCH + 1;
  }

  #renew(least: number): void {
    if (this.#reloadedBytes > this.#usualSize / 2 && this.#usualSize < LARGEST_USUAL_SIZE) this.#usualSize *= 2;
    this.#reloadedBytes = 0;
    const size = Math.max(this.#usualSize, least);
    if (size !== this.#end - this.#start) {
      const renewed = kernel.allocate(size);
      if (this.#start !== 0) kernel.release(this.#start);
      this.#start = renewed;
      this.#end = renewed + size;
    }
    this.#free = this.#start;
    this.#generation++;
  }
}
