/**
 * Running a path program. Programs are loaded into one area of the kernel's memory as they are needed; when it is
 * full it starts afresh, so programs need no freeing.
 * @module
 */
import { Section, Status } from "../../../wasm/layout.ts";
import { currentBudget, spend } from "../../base/budget.ts";
import { kernel, KernelFailure, words } from "../kernel/kernel.ts";
import { type PathProgram, ProgramWriter, sizeOfList, type ValueList } from "./program.ts";
import { type NodeTable, sectionLength } from "../table.ts";

/** What {@link runProgram} returns where the kernel leaves the path to its caller. */
export const DECLINED = -1;

const LARGEST_USUAL_SIZE = 2 ** 23;
/** It doubles when most of one filling was programs that had been loaded before, as those of a large rule set are. */
let usualSize = 2 ** 19;
let reloaded = 0;
let area = 0;
let areaEnd = 0;
let free = 0;
let generation = 0;
const LAST_EPOCH = 2 ** 30;
let lastEpoch = 0;
/** What the last program was linked to. */
let lastTable = 0;
let lastNames = 0;

/**
 * Runs a program from some rows of a table, which are in document order, and returns how many rows it found. Read
 * them with {@link resultRow} or {@link resultRows} before anything else runs. `wanted` is as the kernel's `run` has it.
 */
export function runProgram(
  program: PathProgram,
  table: NodeTable,
  origins: number | readonly number[],
  wanted: number,
  parameters?: readonly ValueList[],
): number {
  prepare(program, parameters);
  const address = table.block.address;
  const { nameIndex } = table.block;
  const names = sectionLength(address, Section.Names);
  if (program.linkedTable !== table.id || program.linkedNames !== names) {
    spend(names >> 6);
    kernel.link(program.address, address, lastTable === table.id && lastNames === names);
    program.linkedTable = lastTable = table.id;
    program.linkedNames = lastNames = names;
    program.evaluation = 0;
  }
  const count = typeof origins === "number" ? 1 : origins.length;
  const stack = kernel.reserveNodes(count) >> 2;
  if (typeof origins === "number") words[stack] = origins;
  else for (let i = 0; i < count; i++) words[stack + i] = origins[i];
  const { id, steps: allowance } = currentBudget();
  if (program.evaluation !== id || parameters !== undefined) {
    program.evaluation = id;
    program.epoch = lastEpoch = lastEpoch % LAST_EPOCH + 1;
  }
  try {
    const found = kernel.run(program.address, address, nameIndex, program.epoch, count, wanted, allowance);
    // Without a limit the work need not be known, but the nodes found bring the next measurement nearer.
    spend(allowance === Infinity ? found : kernel.workDone());
    return found;
  } catch (error) {
    return recover(error);
  }
}

function recover(error: unknown): number {
  if (!(error instanceof KernelFailure)) throw error;
  spend(error.status === Status.OutOfSteps ? currentBudget().steps + 1 : kernel.workDone());
  return DECLINED;
}

/** Loads the program if it is not there, and writes its parameters into the free part of the area. */
function prepare(program: PathProgram, parameters?: readonly ValueList[]): void {
  if (program.generation === generation && parameters === undefined) return;
  let needed = program.size;
  if (parameters !== undefined) { for (const list of parameters) needed += sizeOfList(list); }
  if (free + needed > areaEnd) renewArea(2 * needed);
  if (program.generation !== generation) {
    const start = free;
    free = program.load(start);
    if (program.generation >= 0) reloaded += free - start;
    program.generation = generation;
  }
  if (parameters === undefined) return;
  const writer = new ProgramWriter(program.address, free);
  const fields = program.parameterFields;
  for (let i = 0; i < fields.length; i += 2) {
    words[(program.address + fields[i]) >> 2] = writer.list(parameters[fields[i + 1]]);
  }
}

function renewArea(least: number): void {
  if (reloaded > usualSize / 2 && usualSize < LARGEST_USUAL_SIZE) usualSize *= 2;
  reloaded = 0;
  const size = Math.max(usualSize, least);
  if (size !== areaEnd - area) {
    const renewed = kernel.allocate(size);
    if (area !== 0) kernel.release(area);
    area = renewed;
    areaEnd = area + size;
  }
  free = area;
  generation++;
}

export function resultRow(index: number): number {
  return words[(kernel.resultNodes() >> 2) + index];
}

export function resultRows(count: number): number[] {
  const start = kernel.resultNodes() >> 2;
  const rows = new Array<number>(count);
  for (let i = 0; i < count; i++) rows[i] = words[start + i];
  return rows;
}

/** The sum of the last result's values as doubles, or `undefined` if one of them is not a number. */
export function resultSum(count: number): number | undefined {
  try {
    return kernel.sumNodes(0, count);
  } catch (error) {
    recover(error);
    return undefined;
  }
}
