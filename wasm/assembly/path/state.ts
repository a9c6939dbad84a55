// What one run of a path program works on: the program, the table's columns, and the work that it may still do.

import {
  HEADER_ROWS_FIELD,
  KIND_MASK,
  NAME_RECORD_SIZE,
  NAME_SHIFT,
  NO_ROW,
  NOT_CHILD,
  Section,
  Status,
} from "../../layout";
import { fail } from "../host";
import { startOf } from "../table";


@unmanaged
class Run {
  program: usize;
  table: usize;
  /** The table's index by name, or 0. */
  nameIndex: usize;
  tags: usize;
  parents: usize;
  ends: usize;
  /** The runs of one epoch have the same table, parameters and evaluation, so what a step has learnt holds in all. */
  epoch: i32;
  /** Whether the string or number that was computed last is in truth the empty sequence. */
  isAbsent: bool;
  /** Whether the last text given to `parseDouble` was in the lexical space of `xs:double`. */
  wasNumeral: bool;
  /** The steps of work that it may do in all, and that are left. */
  allowed: i64;
  remaining: i64;

  open(program: usize, table: usize, nameIndex: usize, epoch: i32, allowance: f64): void {
    this.program = program;
    this.table = table;
    this.nameIndex = nameIndex;
    this.tags = startOf(table, Section.Tags);
    this.parents = startOf(table, Section.Parents);
    this.ends = startOf(table, Section.Ends);
    this.epoch = epoch;
    this.remaining = this.allowed = <i64>allowance;
  }
}

/** No run starts inside another, so one record serves them all. At a fixed address, it need not be passed around. */
@inline
export const current = changetype<Run>(memory.data(offsetof<Run>()));


@inline
export function charge(steps: i32): void {
  current.remaining -= steps;
  if (current.remaining < 0) fail(Status.OutOfSteps, 0, 0);
}

export function workDone(): f64 {
  return <f64>(current.allowed - current.remaining);
}

/** Gives up. The host evaluates the path its own way, and so raises any error with the right code and place. */
export function decline(): void {
  fail(Status.Declined, 0, 0);
}

/** The record that a field of another record refers to, or 0. */
@inline
export function follow(field: usize): usize {
  const offset = load<u32>(field);
  return offset == 0 ? 0 : current.program + offset;
}


@inline
export function cell(column: usize, row: i32): i32 {
  return load<i32>(column + ((<usize>row) << 2));
}


@inline
export function rowCount(): i32 {
  return load<i32>(current.table, HEADER_ROWS_FIELD);
}


@inline
export function kindOf(row: i32): i32 {
  return cell(current.tags, row) & KIND_MASK;
}

/** False for attributes and namespace declarations. */
@inline
export function canBeChild(row: i32): bool {
  return (cell(current.tags, row) & NOT_CHILD) == 0;
}


@inline
export function parentOf(row: i32): i32 {
  return cell(current.parents, row);
}


@inline
export function endOf(row: i32): i32 {
  return cell(current.ends, row);
}

export function rootOf(row: i32): i32 {
  let depth = 0;
  for (; parentOf(row) != NO_ROW; depth++) row = parentOf(row);
  charge(depth);
  return row;
}


@inline
export function nameRecordOf(row: i32): usize {
  return startOf(current.table, Section.Names) + <usize>((cell(current.tags, row) >>> NAME_SHIFT) * NAME_RECORD_SIZE);
}
