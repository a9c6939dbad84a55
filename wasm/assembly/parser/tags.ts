// Start tags and end tags (section 3.1).

import { RowKind } from "../../layout";
import { ParseError } from "../../parse_status";
import { addAttributeRows, addDefaults, readAttribute } from "./attributes";
import { byteAt, GREATER_THAN, isSpace, skipSpace, SLASH, SPACE } from "./characters";
import { findNameEnd, nameAt, namespaceOf, popScope, pushScope, topScope } from "./names";
import { addRow, markRow, nameBitsOf } from "./rows";
import { reader, refuse } from "./state";
import { isSpelledAt, Symbol } from "./symbols";

/** Reads the start tag or empty-element tag at `start`, and returns its end. */
@inline
export function readStartTag(start: usize): usize {
  const name = elementNameAt(start + 1);
  let at = start + 1 + name.length;
  if (reader.depth == 0 && !reader.isFragment) {
    if (reader.root) refuse(ParseError.SecondRoot, start, name);
    reader.root = name;
  }
  if (<u32>++reader.depth > reader.depthLimit) refuse(ParseError.TooDeep, start);
  const valueOffset = reader.valuesLength;
  if (byteAt(at) != GREATER_THAN || name.nextDefault) at = readAttributes(name, at);

  const tag = RowKind.Element | nameBitsOf(name, namespaceOf(name, start + 1));
  pushScope(name, false, reader.parent);
  if (reader.hasLocations) markRow(start);
  reader.parent = addRow(tag, valueOffset);
  if (reader.attributesLength != 0) addAttributeRows(start, valueOffset);
  if (byteAt(at) == GREATER_THAN) return at + 1;
  closeElement(name);
  return at + 2;
}

/** Documents repeat themselves, so the name that came here last time is tried before the hash table. */
@inline
function elementNameAt(start: usize): Symbol {
  let name = load<Symbol>(reader.forecast);
  if (changetype<usize>(name) == 0 || !isSpelledAt(name, start) || !endsName(byteAt(start + name.length))) {
    name = nameAt(start, findNameEnd(start));
    store<Symbol>(reader.forecast, name);
  }
  reader.forecast = changetype<usize>(name) + offsetof<Symbol>("firstChild");
  return name;
}


@inline
function endsName(byte: i32): bool {
  return ((<i32>(byte == GREATER_THAN)) | (<i32>(byte <= SPACE)) | (<i32>(byte == SLASH))) != 0;
}

/** Returns the place of the tag's `>` or `/>`. */
function readAttributes(element: Symbol, at: usize): usize {
  reader.tagNumber++;
  reader.attributeCount = 0;
  reader.tagRow = reader.rows;
  reader.tagValueOffset = reader.valuesLength;
  while (true) {
    const next = skipSpace(at);
    const byte = byteAt(next);
    if (byte == GREATER_THAN || (byte == SLASH && byteAt(next + 1) == GREATER_THAN)) {
      if (element.nextDefault) addDefaults(element, next);
      return next;
    }
    if (byte == SLASH || byte == 0) refuse(ParseError.ExpectedTagEnd, next, element);
    if (next == at) refuse(ParseError.ExpectedSpace, at, element);
    at = readAttribute(element, next);
  }
}

/** Reads the end tag at `start`, and returns its end. */
@inline
export function readEndTag(start: usize): usize {
  if (reader.depth == reader.floor) refuse(ParseError.UnexpectedEndTag, start);
  const name = topScope().symbol;
  if (!isSpelledAt(name, start + 2)) refuse(ParseError.MismatchedEndTag, start, name);
  let at = start + 2 + name.length;
  if (byteAt(at) != GREATER_THAN) {
    if (byteAt(at) != 0 && !isSpace(byteAt(at))) refuse(ParseError.MismatchedEndTag, start, name);
    at = skipSpace(at);
    if (byteAt(at) != GREATER_THAN) refuse(ParseError.ExpectedTagEnd, at, name);
  }
  closeElement(name);
  return at + 1;
}


@inline
function closeElement(name: Symbol): void {
  reader.forecast = changetype<usize>(name) + offsetof<Symbol>("nextSibling");
  store<i32>(reader.ends + 4 * reader.parent, reader.rows);
  reader.depth--;
  popScope();
}
