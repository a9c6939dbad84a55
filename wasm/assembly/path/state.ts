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

export let program: usize = 0;
export let table: usize = 0;
/** The table's index by name, or 0. */
export let nameIndex: usize = 0;
export let tags: usize = 0;
let parents: usize = 0;
let ends: usize = 0;
/** The runs of one epoch have the same table, parameters and evaluation, so what a step has learnt holds in all. */
export let epoch = 0;
let allowed: i64 = 0;
let remaining: i64 = 0;

export function open(newProgram: usize, newTable: usize, newIndex: usize, newEpoch: i32, allowance: f64): void {
  program = newProgram;
  table = newTable;
  nameIndex = newIndex;
  tags = startOf(table, Section.Tags);
  parents = startOf(table, Section.Parents);
  ends = startOf(table, Section.Ends);
  epoch = newEpoch;
  remaining = allowed = <i64>allowance;
}


@inline
export function charge(steps: i32): void {
  remaining -= steps;
  if (remaining < 0) fail(Status.OutOfSteps, 0, 0);
}

export function workDone(): f64 {
  return <f64>(allowed - remaining);
}

/** Gives up. The host evaluates the path its own way, and so raises any error with the right code and place. */
export function decline(): void {
  fail(Status.Declined, 0, 0);
}

/** The record that a field of another record refers to, or 0. */
@inline
export function follow(field: usize): usize {
  const offset = load<u32>(field);
  return offset == 0 ? 0 : program + offset;
}


@inline
export function cell(column: usize, row: i32): i32 {
  return load<i32>(column + ((<usize>row) << 2));
}


@inline
export function rowCount(): i32 {
  return load<i32>(table, HEADER_ROWS_FIELD);
}


@inline
export function kindOf(row: i32): i32 {
  return cell(tags, row) & KIND_MASK;
}

/** False for attributes and namespace declarations. */
@inline
export function canBeChild(row: i32): bool {
  return (cell(tags, row) & NOT_CHILD) == 0;
}


@inline
export function parentOf(row: i32): i32 {
  return cell(parents, row);
}


@inline
export function endOf(row: i32): i32 {
  return cell(ends, row);
}

export function rootOf(row: i32): i32 {
  let depth = 0;
  for (; parentOf(row) != NO_ROW; depth++) row = parentOf(row);
  charge(depth);
  return row;
}


@inline
export function nameRecordOf(row: i32): usize {
  return startOf(table, Section.Names) + <usize>((cell(tags, row) >>> NAME_SHIFT) * NAME_RECORD_SIZE);
}
