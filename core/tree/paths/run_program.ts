/**
 * Running a path program in the kernel, and reading its result.
 * @module
 */
import { Status } from "../../../wasm/layout.ts";
import { SUM_OF_DOUBLES, SUM_OF_INTEGERS } from "../../../wasm/opcodes.ts";
import { currentBudget, spend } from "../../base/budget.ts";
import { type Atomic, double, Typed } from "../../values/atomic/atomic.ts";
import { Decimal } from "../../values/atomic/decimal.ts";
import { xs } from "../../values/types/atomic_types.ts";
import { kernel, KernelFailure, words } from "../kernel/kernel.ts";
import type { PathProgram, ValueList } from "./program.ts";
import { ProgramArea } from "./program_area.ts";
import type { NodeTable } from "../table.ts";

/** What {@link runProgram} returns where the kernel leaves the path to its caller. */
export const DECLINED = -1;

/** There is one kernel, so there is one area. */
const area = new ProgramArea();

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
  area.load(program, parameters);
  const address = table.block.address;
  const { nameIndex } = table.block;
  area.link(program, table, address);
  const count = typeof origins === "number" ? 1 : origins.length;
  const stack = kernel.reserveNodes(count) >> 2;
  if (typeof origins === "number") words[stack] = origins;
  else for (let i = 0; i < count; i++) words[stack + i] = origins[i];
  const { id, steps: allowance } = currentBudget();
  if (program.evaluation !== id || parameters !== undefined) {
    program.evaluation = id;
    program.epoch = area.newEpoch();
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

export function resultRow(index: number): number {
  return words[(kernel.resultNodes() >> 2) + index];
}

export function resultRows(count: number): number[] {
  const start = kernel.resultNodes() >> 2;
  const rows = new Array<number>(count);
  for (let i = 0; i < count; i++) rows[i] = words[start + i];
  return rows;
}

/** The sum of the last result's values, as doubles or else `byType`, unless the kernel declines. */
export function resultSum(count: number, byType: boolean): Atomic | undefined {
  try {
    if (!byType) return double(kernel.sumNodes(0, count));
    const sum = kernel.sumTyped(count);
    const scale = kernel.scaleOfSum();
    if (scale === SUM_OF_DOUBLES) return double(sum);
    return scale === SUM_OF_INTEGERS ? sum + 0 : new Typed(xs.decimal, Decimal.of(sum + 0, scale));
  } catch (error) {
    recover(error);
    return undefined;
  }
}
