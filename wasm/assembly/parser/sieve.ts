// Keeping only a part of a document. After each window of input, one pass closes up the new rows over those that are
// not wanted, so the parser proper knows nothing of it. `core/xml/sieve.ts` decides what is wanted.

import { KIND_MASK, RowKind, Section } from "../../layout";
import { Verdict, VERDICT_MASK } from "../../parse_status";
import { extractDocument } from "../extract";
import { allocate, release } from "../heap";
import { judge } from "../host";
import { startOf } from "../table";
import { Scope } from "./names";
import { push, Reader, reader } from "./state";

/** An element whose end the sieve has not come to, or at the bottom of the stack, the document. */
@unmanaged
class Frame {
  row: i32;
  /** A `Verdict`, with the host's state for the element above it. */
  state: u32;
  /** It, or something in it, is wanted. */
  isWanted: bool;
  /** The length of the list of declarations before its own. */
  declarationsLength: u32;
}

/** An answer of the host. */
@unmanaged
class Judgement {
  parentState: u32;
  tag: u32;
  state: u32;
}

const JUDGEMENT_BITS = 11;
/** The end of an element whose end tag has yet to come. */
const OPEN = i32.MAX_VALUE;

// Where the next row that is kept goes, and its text and its value.
let nextRow: i32 = 0;
let nextText: u32 = 0;
let nextValue: u32 = 0;

/** Call after `beginDocument`, with the host's state for the document node. */
export function beginSieve(state: u32): void {
  const size = (<u32>offsetof<Judgement>()) << JUDGEMENT_BITS;
  reader.judgements = allocate(size);
  memory.fill(reader.judgements, 0, size);
  reader.sifted = 1;
  store<i32>(reader.ends, OPEN);
  pushFrame(0, state);
}

/** Sifts the rows that are new. It may follow a refusal. */
export function sift(): void {
  const rows = reader.rows;
  if (reader.tagRow == rows) reader.valuesLength = reader.tagValueOffset;
  reader.tagRow = 0;
  store<u32>(reader.textOffsets + 4 * rows, reader.textStart);
  store<u32>(reader.valueOffsets + 4 * rows, reader.valuesLength);
  let newlyOpen = 0;
  for (let row = reader.parent; row >= reader.sifted; row = load<i32>(reader.parents + 4 * row), newlyOpen++) {
    store<i32>(reader.ends + 4 * row, OPEN);
  }

  let row = reader.sifted;
  rewindTo(row);
  while (true) {
    while (load<i32>(reader.ends + 4 * topFrame().row) <= row) closeFrame();
    if (row == rows) break;
    row = siftRow(row);
  }
  keepUnfinishedText();
  reader.rows = reader.sifted = nextRow;
  reader.valuesLength = nextValue;
  renumberOpenElements(newlyOpen);
}

/** The table of the next record, which is then the caller's, or 0. */
export function takeRecord(): usize {
  if (reader.recordsTaken == reader.recordsLength) return (reader.recordsTaken = reader.recordsLength = 0);
  reader.recordsTaken += 4;
  return load<usize>(reader.records + reader.recordsTaken - 4);
}

export function releaseRecords(): void {
  for (let table = takeRecord(); table != 0; table = takeRecord()) release(table);
}

/** Deals with a row, and perhaps with more after it. Returns the first that it left. */
@inline
function siftRow(row: i32): i32 {
  const frame = topFrame();
  const tag = load<u32>(reader.tags + 4 * row);
  const kind = (<i32>tag) & KIND_MASK;
  const end = load<i32>(reader.ends + 4 * row);
  if (kind == RowKind.Namespace) {
    store<i32>(push(offsetof<Reader>("declarations"), 4), nextRow);
    return keepRows(row, end);
  }
  const parentEnd = load<i32>(reader.ends + 4 * frame.row);
  if (isWhole(frame.state) && parentEnd != OPEN) return keepRows(row, parentEnd);
  // What stands beside the root element is always kept.
  const state = frame.row == 0 && kind != RowKind.Element ? <u32>Verdict.Keep : stateOf(frame.state, tag, row);
  if (kind != RowKind.Element || (state == Verdict.Whole && end != OPEN)) {
    if (!isWanted(state)) return end;
    frame.isWanted = true;
    return keepRows(row, end);
  }
  if (state == Verdict.Drop && end != OPEN && frame.row != 0) return end;
  const kept = nextRow;
  keepRows(row, row + 1);
  store<i32>(reader.ends + 4 * kept, end);
  pushFrame(kept, state);
  return row + 1;
}


@inline
function isWanted(state: u32): bool {
  return <i32>(state & VERDICT_MASK) >= Verdict.Keep;
}


@inline
function isWhole(state: u32): bool {
  return state == Verdict.Whole || state == Verdict.Record;
}


@inline
function stateOf(parentState: u32, tag: u32, row: i32): u32 {
  if (parentState == Verdict.Drop) return Verdict.Drop;
  if (isWhole(parentState)) return Verdict.Whole;
  const slot = ((parentState * 0x85ebca6b + tag) * 0x9e3779b1) >>> (32 - JUDGEMENT_BITS);
  const known = changetype<Judgement>(reader.judgements + slot * offsetof<Judgement>());
  if (known.parentState != parentState || known.tag != tag) {
    known.state = judge(parentState, tag, reader.table, row);
    known.parentState = parentState;
    known.tag = tag;
  }
  return known.state;
}


@inline
function topFrame(): Frame {
  return changetype<Frame>(reader.frames + reader.framesLength - offsetof<Frame>());
}

function pushFrame(row: i32, state: u32): void {
  const frame = changetype<Frame>(push(offsetof<Reader>("frames"), offsetof<Frame>()));
  frame.row = row;
  frame.state = state;
  frame.isWanted = isWanted(state);
  frame.declarationsLength = reader.declarationsLength;
}

function closeFrame(): void {
  const frame = topFrame();
  reader.framesLength -= offsetof<Frame>();
  store<i32>(reader.ends + 4 * frame.row, nextRow);
  if (frame.state == Verdict.Record) {
    const declarations = reader.declarations;
    // The slot is 0 for as long as the extraction may fail.
    const slot = push(offsetof<Reader>("records"), 4);
    store<usize>(slot, 0);
    const end = declarations + reader.declarationsLength;
    store<usize>(slot, extractDocument(reader.table, frame.row, nextText, nextValue, declarations, end));
    rewindTo(frame.row);
  } else if (frame.isWanted) topFrame().isWanted = true;
  else if (topFrame().row != 0) rewindTo(frame.row);
  reader.declarationsLength = frame.declarationsLength;
}


@inline
function rewindTo(row: i32): void {
  nextRow = row;
  nextText = load<u32>(reader.textOffsets + 4 * row);
  nextValue = load<u32>(reader.valueOffsets + 4 * row);
}

/** Moves down a run of subtrees that lie in the innermost frame, and returns `to`. */
function keepRows(from: i32, to: i32): i32 {
  const parent = topFrame().row;
  const textStart = load<u32>(reader.textOffsets + 4 * from);
  const valuesStart = load<u32>(reader.valueOffsets + 4 * from);
  const textLength = load<u32>(reader.textOffsets + 4 * to) - textStart;
  const valuesLength = load<u32>(reader.valueOffsets + 4 * to) - valuesStart;
  const shift = from - nextRow;
  const textShift = textStart - nextText;
  const valuesShift = valuesStart - nextValue;
  if (textLength != 0) memory.copy(reader.text + nextText, reader.text + textStart, textLength);
  if (valuesLength != 0) memory.copy(reader.values + nextValue, reader.values + valuesStart, valuesLength);
  if (reader.hasLocations) moveLocations(from, to - from);
  for (let row = from; row < to; row++) {
    const at = 4 * row;
    const out = 4 * (row - shift);
    const itsParent = load<i32>(reader.parents + at);
    store<u32>(reader.tags + out, load<u32>(reader.tags + at));
    store<i32>(reader.parents + out, itsParent < from ? parent : itsParent - shift);
    store<i32>(reader.ends + out, load<i32>(reader.ends + at) - shift);
    store<u32>(reader.textOffsets + out, load<u32>(reader.textOffsets + at) - textShift);
    store<u32>(reader.valueOffsets + out, load<u32>(reader.valueOffsets + at) - valuesShift);
  }
  nextRow += to - from;
  nextText += textLength;
  nextValue += valuesLength;
  return to;
}

function moveLocations(from: i32, count: i32): void {
  for (let column = <i32>Section.Lines; column <= Section.Columns; column++) {
    const start = startOf(reader.table, column);
    memory.copy(start + 4 * nextRow, start + 4 * from, 4 * count);
  }
}

/** The text that has no row yet is dropped as it comes, unless it will be wanted. */
function keepUnfinishedText(): void {
  let length = reader.textLength - reader.textStart;
  if (length != 0 && !reader.isWatched && !isWanted(stateOf(topFrame().state, RowKind.Text, reader.rows))) length = 0;
  if (nextText != reader.textStart) memory.copy(reader.text + nextText, reader.text + reader.textStart, length);
  if (reader.hasLocations) moveLocations(reader.rows, 1);
  reader.textStart = nextText;
  reader.textLength = nextText + length;
}

/** Tells the parser where the innermost `count` of its open elements now have their parents. */
function renumberOpenElements(count: i32): void {
  let row = (reader.parent = topFrame().row);
  for (let at = reader.scopes + reader.scopesLength; count > 0;) {
    const scope = changetype<Scope>((at -= offsetof<Scope>()));
    if (scope.isBinding) continue;
    scope.outer = row = load<i32>(reader.parents + 4 * row);
    count--;
  }
}
