// Reading the table that is being checked.

import {
  HEADER_SECTIONS,
  KIND_MASK,
  NAME_LOCAL,
  NAME_RECORD_SIZE,
  NAME_SHIFT,
  NAME_URI,
  RowKind,
  Section,
  SECTION_LENGTH,
  SECTION_OFFSET,
  SECTION_RECORD_SIZE,
} from "../../layout";
import { equalBytes } from "../bytes";
import { MOST_NUMBERED, symbolFor, symbolsByNumber } from "./arena";

let text: usize = 0;
let values: usize = 0;
let strings: usize = 0;
let names: usize = 0;
let tags: usize = 0;
let parents: usize = 0;
let ends: usize = 0;
let textOffsets: usize = 0;
let valueOffsets: usize = 0;
/** The string of the URI that was looked up last, and its symbol. */
let lastUri: usize = 0;
let lastUriSymbol: usize = 0;


@inline
function sectionOf(table: usize, section: i32): usize {
  return table + load<u32>(table + HEADER_SECTIONS + section * SECTION_RECORD_SIZE, SECTION_OFFSET);
}

/** Call before each proof, since a table may move. `isNew` says that the last one was in another table. */
export function useTable(table: usize, isNew: bool): void {
  text = sectionOf(table, Section.Text);
  values = sectionOf(table, Section.Values);
  strings = sectionOf(table, Section.Strings);
  names = sectionOf(table, Section.Names);
  tags = sectionOf(table, Section.Tags);
  parents = sectionOf(table, Section.Parents);
  ends = sectionOf(table, Section.Ends);
  textOffsets = sectionOf(table, Section.TextOffsets);
  valueOffsets = sectionOf(table, Section.ValueOffsets);
  lastUri = 0;
  if (!isNew) return;
  const size = load<u32>(table + HEADER_SECTIONS + Section.Names * SECTION_RECORD_SIZE, SECTION_LENGTH);
  memory.fill(symbolsByNumber, 0, 4 * min(size / NAME_RECORD_SIZE, MOST_NUMBERED));
}


@inline
export function tagOf(row: i32): u32 {
  return load<u32>(tags + 4 * row);
}


@inline
export function endOf(row: i32): i32 {
  return load<i32>(ends + 4 * row);
}


@inline
export function parentOf(row: i32): i32 {
  return load<i32>(parents + 4 * row);
}

/** The string of the URI that an element binds a prefix to, which begins with its length, or 0. */
export function boundUri(element: i32, prefix: usize, length: i32): usize {
  for (let row = element + 1; row < endOf(element) && ((<i32>tagOf(row)) & KIND_MASK) == RowKind.Namespace; row++) {
    const record = names + (tagOf(row) >>> NAME_SHIFT) * NAME_RECORD_SIZE;
    const declared = strings + load<u32>(record, NAME_LOCAL);
    if (equalBytes(declared + 4, load<i32>(declared), prefix, length)) return strings + load<u32>(record, NAME_URI);
  }
  return 0;
}

/** Where the text from this row on begins. */
@inline
export function textAt(row: i32): usize {
  return text + load<u32>(textOffsets + 4 * row);
}


@inline
export function valueAt(row: i32): usize {
  return values + load<u32>(valueOffsets + 4 * row);
}

/** The symbol of a tag's expanded name, which is the same in every table. */
@inline
export function symbolOf(tag: u32): usize {
  const number = tag >>> NAME_SHIFT;
  const known = number < <u32>MOST_NUMBERED ? load<usize>(symbolsByNumber + 4 * number) : 0;
  return known != 0 ? known : lookUp(number);
}

function lookUp(number: u32): usize {
  const record = names + number * NAME_RECORD_SIZE;
  const uri = strings + load<u32>(record, NAME_URI);
  if (uri != lastUri) {
    lastUriSymbol = symbolFor(0, uri + 4, load<i32>(uri), true);
    lastUri = uri;
  }
  const local = strings + load<u32>(record, NAME_LOCAL);
  const symbol = symbolFor(lastUriSymbol, local + 4, load<i32>(local), true);
  if (number < <u32>MOST_NUMBERED) store<usize>(symbolsByNumber + 4 * number, symbol);
  return symbol;
}
