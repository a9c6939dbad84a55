// How much room the table of a document gets when one of its sections is full. The memory never shrinks, so room that
// is not used is lost; but each growth moves the sections, so too little is slow.

import { HEADER_SIZE, Section, SECTION_COUNT, Status } from "../../layout";
import { roomFor } from "../heap";
import { fail } from "../host";
import { lengthOf, want } from "../table";
import { reader } from "./state";

/** A table doubles up to this size, and after that where the memory is there already. */
const SMALL_TABLE: f64 = 1024 * 1024;
const LEAST_FACTOR: f64 = 1.2;
/** A part of a document is not trusted to foretell more than this many times itself. */
const GREATEST_FACTOR: f64 = 16;
const FORECAST_MARGIN: f64 = 1.06;
/** Each pool, and the columns together, get this share of the table to spare, however little they have held so far. */
const LEAST_SHARE: f64 = 1.0 / 128;
const LEAST_SPARE: f64 = 1024;
/** With less than this share to spare below the ceiling, a table would do nothing but move. */
const LAST_SHARE: f64 = 1.0 / 256;
/** The header, and what aligning the sections may add. */
const OVERHEAD: f64 = HEADER_SIZE + 16 * SECTION_COUNT;

/** Asks for the capacities of all sections up to `last`, of which `full` must take `bytes` more. */
export function wantMore(full: i32, bytes: u32, last: i32): void {
  let needed = OVERHEAD;
  for (let section = 0; section <= last; section++) needed += neededIn(section, full, bytes);
  const factor = growthFactor(needed);
  const poolSpare = needed * factor * LEAST_SHARE + LEAST_SPARE;
  const columnSpare = poolSpare / (last - Section.Names);
  const spare = needed * (factor - 1) + poolSpare * (Section.Tags + 1);
  const left = <f64>roomFor(reader.table, true) - needed;
  if (left < needed * LAST_SHARE + LEAST_SPARE) fail(Status.OutOfMemory, 0, 0);
  const granted = min(left / spare, 1);
  for (let section = 0; section <= last; section++) {
    const own = neededIn(section, full, bytes);
    want(section, <u32>(own + granted * (own * (factor - 1) + (section < Section.Tags ? poolSpare : columnSpare))));
  }
}

/** It is the same for all columns, and has room for one more row. */
function neededIn(section: i32, full: i32, bytes: u32): f64 {
  const length = <f64>lengthOf(reader.table, section);
  if (section >= Section.Tags) return length + 4;
  return length + <f64>(section <= Section.Values ? reader.reserved : section == full ? bytes : 0);
}

function growthFactor(needed: f64): f64 {
  const foretold = (FORECAST_MARGIN * reader.expected) / reader.accepted;
  // The last step is the long one, because what comes before it is moved.
  if (foretold > GREATEST_FACTOR) return min((2 * foretold) / GREATEST_FACTOR, GREATEST_FACTOR);
  if (reader.expected > reader.accepted) return foretold;
  if (needed < SMALL_TABLE) return 2;
  // An eighth is left for the least shares, and for the gap below the table.
  return max(min((0.875 * roomFor(reader.table, false)) / needed, 2), LEAST_FACTOR);
}
