// How a name without a prefix matches in an HTML document. `NodeTable.passesInHtml` has the same rule.

import { NAME_LOCAL, NAME_RECORD_SIZE, NAME_URI, NO_ROW, RowKind, Section } from "../../layout";
import { equalBytes } from "../bytes";
import { lengthOf, startOf } from "../table";
import { current, kindOf, nameRecordOf, parentOf } from "./state";

const XHTML = "http://www.w3.org/1999/xhtml";
const XHTML_LENGTH = 28;
/** No string of a table lies at this offset. */
const ABSENT = 1;
const CAPITAL_A = 0x41;
const TO_LOWER_CASE = 0x20;

/** The offset of the XHTML namespace among a table's strings. */
export function findXhtml(table: usize): i32 {
  for (let name: u32 = 0; name < lengthOf(table, Section.Names); name += NAME_RECORD_SIZE) {
    const offset = load<i32>(startOf(table, Section.Names) + name, NAME_URI);
    const uri = startOf(table, Section.Strings) + <usize>offset;
    if (load<i32>(uri) != XHTML_LENGTH) continue;
    let i: usize = 0;
    while (i < <usize>XHTML_LENGTH && <u16>load<u8>(uri + i, 4) == load<u16>(changetype<usize>(XHTML) + 2 * i)) i++;
    if (i == XHTML_LENGTH) return offset;
  }
  return ABSENT;
}

function isCapital(byte: i32): bool {
  return <u32>(byte - CAPITAL_A) < 26;
}

export function hasCapitals(string: usize): bool {
  for (let i: u32 = 0; i < load<u32>(string); i++) if (isCapital(load<u8>(string + i, 4))) return true;
  return false;
}

/** Whether an element or attribute has the wanted name as it is, or where the element is HTML's, in lower case. */
export function matchesInAnyCase(row: i32, wanted: usize, xhtml: i32): bool {
  const record = nameRecordOf(row);
  const isAttribute = kindOf(row) == RowKind.Attribute;
  const element = isAttribute ? parentOf(row) : row;
  const folds = element != NO_ROW && load<i32>(nameRecordOf(element), NAME_URI) == xhtml;
  if (isAttribute ? load<i32>(record, NAME_URI) != 0 : !folds) return false;
  const local = startOf(current.table, Section.Strings) + load<u32>(record, NAME_LOCAL);
  if (equalBytes(local + 4, load<i32>(local), wanted + 4, load<i32>(wanted))) return true;
  if (!folds || load<u32>(local) != load<u32>(wanted)) return false;
  for (let i: u32 = 0; i < load<u32>(wanted); i++) {
    const byte = <i32>load<u8>(wanted + i, 4);
    if (<i32>load<u8>(local + i, 4) != (isCapital(byte) ? byte + TO_LOWER_CASE : byte)) return false;
  }
  return true;
}
