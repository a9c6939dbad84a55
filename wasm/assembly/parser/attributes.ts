// The attributes of a start tag. They are gathered first, because a later one may bind the prefix of an earlier one.

import { IS_ID, FLAGS_MASK, RowKind } from "../../layout";
import { IS_TOKENIZED, ParseError } from "../../parse_status";
import { expandInAttribute } from "../host";
import {
  AMPERSAND,
  APOSTROPHE,
  byteAt,
  EQUALS,
  isSpace,
  lanesIn,
  LESS_THAN,
  QUOTE,
  skipSpace,
  SPACE,
} from "./characters";
import { asNcName, bind, findNameEnd, nameAt, namespaceOf, splitName } from "./names";
import { readReference, referenced, writeReferenced } from "./references";
import { addRowAt, appendValue, nameBitsOf, reservePools } from "./rows";
import { chargeExpansion, push, Reader, reader, refuse } from "./state";
import { bytesOf, intern, pairOf, secondOf, Symbol } from "./symbols";


@unmanaged
class Attribute {
  /** For a namespace declaration, the prefix that it binds. */
  name: Symbol;
  at: usize;
  /** The kind and flags of its row. */
  tag: u32;
  valueOffset: u32;
}

/** What ends a plain run in a value: the end of input, quotes, `&`, `<`, and white space other than a space. */
const VALUE_STOPS = memory.data<u8>([0, 0, 0x22, 0, 0, 0, 0x26, 0x27, 0, 0x09, 0x0a, 0, 0x3c, 0x0d, 0, 0]);
/** A default costs its row even if its value is empty. */
const ROW_SIZE = 20;

/** Records an attribute-list declaration. Defaults are applied in the reverse of the order in which they are given. */
export function declareAttribute(element: Symbol, name: Symbol, type: u32, value: Symbol | null): void {
  const declaration = pairOf(element, name);
  element.type = 1;
  declaration.type = type;
  if (!value) return;
  splitName(name, bytesOf(name));
  declaration.value = value;
  declaration.nextDefault = element.nextDefault;
  element.nextDefault = declaration;
}

/** Reads the attribute at `start`, and returns its end. */
export function readAttribute(element: Symbol, start: usize): usize {
  let at = findNameEnd(start);
  const name = nameAt(start, at);
  at = skipSpace(at);
  if (byteAt(at) != EQUALS) refuse(ParseError.ExpectedEquals, at, name);
  at = skipSpace(at + 1);
  if (byteAt(at) != QUOTE && byteAt(at) != APOSTROPHE) refuse(ParseError.ExpectedQuote, at, name);
  if (name.lastTag == reader.tagNumber) refuse(ParseError.DuplicateAttribute, start, name);
  const valueOffset = reader.valuesLength;
  at = readValue(name, at);
  gather(element, name, start, valueOffset);
  return at;
}

/** Adds the attributes that the DTD gives a default and the tag, which ends at `at`, lacks. */
export function addDefaults(element: Symbol, at: usize): void {
  let declaration = element;
  while (declaration.nextDefault) {
    declaration = changetype<Symbol>(declaration.nextDefault);
    const name = secondOf(declaration);
    if (name.lastTag == reader.tagNumber) continue;
    const valueOffset = reader.valuesLength;
    const value = changetype<Symbol>(declaration.value);
    chargeExpansion(value.length + ROW_SIZE, at);
    appendSymbol(value, at);
    gather(element, name, at, valueOffset);
  }
}

/** Adds text from the DTD to a value, and keeps room for the input after `at`. */
function appendSymbol(text: Symbol, at: usize): void {
  reservePools(text.length + <u32>(reader.end - at));
  appendValue(bytesOf(text), text.length);
}

/** Copies a quoted value, normalized as section 3.3.3 says for CDATA, and returns its end. */
@inline
function readValue(name: Symbol, start: usize): usize {
  const quote = byteAt(start);
  let at = start + 1;
  while (true) {
    const bytes = v128.load(at);
    const out = reader.values + reader.valuesLength;
    v128.store(out, bytes);
    const count = ctz(i8x16.bitmask(lanesIn(bytes, v128.load(VALUE_STOPS))) | 0x10000);
    reader.valuesLength += count;
    at += count;
    if (count == 16) continue;
    const byte = byteAt(at);
    if (byte == quote) break;
    if (byte == LESS_THAN) refuse(ParseError.LessThanInValue, at, name);
    if (byte == 0) refuse(ParseError.UnclosedValue, start, name);
    if (byte == AMPERSAND) at = appendReference(at);
    else {
      if (isSpace(byte)) store<u8>(out + count, SPACE);
      reader.valuesLength++;
      at++;
    }
  }
  return at + 1;
}

function appendReference(start: usize): usize {
  const end = readReference(start);
  if (referenced != 0) reader.valuesLength += writeReferenced(reader.values + reader.valuesLength);
  else appendSymbol(changetype<Symbol>(expandInAttribute(changetype<usize>(reader.entity), start)), end);
  return end;
}

/** Trims the last value, and leaves one space of each run in it. */
function collapseSpaces(valueOffset: u32): void {
  const start = reader.values + valueOffset;
  let out = start;
  for (let at = start; at < reader.values + reader.valuesLength; at++) {
    if (byteAt(at) != SPACE || (out > start && byteAt(out - 1) != SPACE)) store<u8>(out++, byteAt(at));
  }
  if (out > start && byteAt(out - 1) == SPACE) out--;
  reader.valuesLength = <u32>(out - reader.values);
}

/** Lists an attribute whose value is the last one written. A namespace declaration takes effect at once. */
function gather(element: Symbol, name: Symbol, at: usize, valueOffset: u32): void {
  name.lastTag = reader.tagNumber;
  if (++reader.attributeCount > reader.attributeLimit) refuse(ParseError.TooManyAttributes, at);
  const type = name == reader.xmlId ? <u32>(IS_ID | IS_TOKENIZED) : element.type != 0 ? pairOf(element, name).type : 0;
  if (type != 0) collapseSpaces(valueOffset);
  let tag = RowKind.Attribute | (type & FLAGS_MASK);
  if (name == reader.xmlns || name.prefix == reader.xmlns) {
    const namespace = intern(reader.values + valueOffset, reader.valuesLength - valueOffset);
    reader.valuesLength = valueOffset;
    name = name == reader.xmlns ? reader.empty : asNcName(name.local);
    if (!bind(name, namespace, at)) return;
    tag = RowKind.Namespace;
  }
  const attribute = changetype<Attribute>(push(offsetof<Reader>("attributes"), offsetof<Attribute>()));
  attribute.name = name;
  attribute.at = at;
  attribute.tag = tag;
  attribute.valueOffset = valueOffset;
}

/** Writes the rows of what was gathered for the element at `start`, whose values begin at `valueOffset`. */
export function addAttributeRows(start: usize, valueOffset: u32): void {
  const end = reader.attributes + reader.attributesLength;
  let prefixed = 0;
  for (let entry = reader.attributes; entry < end; entry += offsetof<Attribute>()) {
    const name = changetype<Attribute>(entry).name;
    if (name.prefix != reader.empty) prefixed++;
    if (changetype<Attribute>(entry).tag != RowKind.Namespace) continue;
    addRowAt(start, RowKind.Namespace | nameBitsOf(name, changetype<Symbol>(name.value)), valueOffset);
  }
  for (let entry = reader.attributes; entry < end; entry += offsetof<Attribute>()) {
    const attribute = changetype<Attribute>(entry);
    if (attribute.tag == RowKind.Namespace) continue;
    const name = attribute.name;
    let namespace = reader.empty;
    if (name.prefix != reader.empty) {
      namespace = namespaceOf(name, attribute.at);
      // Only two prefixes for one namespace can make different spellings the same name.
      if (prefixed > 1) {
        const expanded = pairOf(name.local, namespace);
        if (expanded.lastTag == reader.tagNumber) refuse(ParseError.DuplicateAttribute, attribute.at, name);
        expanded.lastTag = reader.tagNumber;
      }
    }
    addRowAt(attribute.at, attribute.tag | nameBitsOf(name, namespace), attribute.valueOffset);
  }
  reader.attributesLength = 0;
}
