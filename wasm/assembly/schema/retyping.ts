// `xsi:type` and `xsi:nil`. What the host makes of one is kept, as an edge from the element's record.

import { KIND_MASK, NO_ROW, NOT_CHILD, RowKind } from "../../layout";
import { addEdge, Entry, findEdge, instanceNamespace, symbolFor } from "./arena";
import { retype } from "./host";
import { Edge, Element, newEdge, State } from "./records";
import { boundUri, parentOf, symbolOf, tagOf, valueAt } from "./rows";

/** The bytes of the two names, as they are loaded. */
const TYPE: u32 = 0x65707974;
const NIL: u32 = 0x6c696e;
const COLON: u8 = 0x3a;
const SPACE: u8 = 0x20;
/** A prefix that is declared further out than this is left to the host, which need not search for it. */
const FURTHEST_DECLARATION = 32;

/** The record that governs an element, in view of those attributes, or 0. */
@inline
export function governing(element: Element, row: i32, end: i32): usize {
  let found = NO_ROW;
  for (let at = row + 1; at < end && tagOf(at) & NOT_CHILD; at++) {
    if (((<i32>tagOf(at)) & KIND_MASK) != RowKind.Attribute || spelling(symbolOf(tagOf(at))) == 0) continue;
    if (found != NO_ROW) return retype(element.id, row);
    found = at;
  }
  return found == NO_ROW ? changetype<usize>(element) : retyped(element, row, found);
}

/** `TYPE` or `NIL` for those attributes, and otherwise 0. */
@inline
function spelling(symbol: usize): u32 {
  const name = changetype<Entry>(symbol);
  if (name.owner != instanceNamespace) return 0;
  const bytes = load<u32>(symbol + offsetof<Entry>());
  return name.key == 4 && bytes == TYPE ? TYPE : name.key == 3 && (bytes & 0xffffff) == NIL ? NIL : 0;
}

function retyped(element: Element, row: i32, attribute: i32): usize {
  const name = symbolOf(tagOf(attribute));
  const start = valueAt(attribute);
  const end = valueAt(attribute + 1);
  const meaning = spelling(name) == NIL ? symbolFor(name, start, <i32>(end - start), true) : expand(start, end, row);
  if (meaning == 0) return retype(element.id, row);
  const owner = changetype<usize>(element);
  let edge = findEdge(owner, meaning);
  if (edge == 0) {
    const target = retype(element.id, row);
    // A failure may be for the way in which the name was written.
    if (target == 0) return 0;
    edge = addEdge(owner, meaning, changetype<usize>(newEdge(true, target, false, changetype<State>(0), 0)));
  }
  return changetype<Edge>(edge).target;
}

/** The symbol of a name as it is written on the element at `row`, or 0. */
function expand(start: usize, end: usize, row: i32): usize {
  let local = start;
  while (local < end && load<u8>(local) != COLON) local++;
  if (start == end || local == start || load<u8>(start) <= SPACE) return 0;
  const prefixLength = local == end ? 0 : <i32>(local - start);
  local = local == end ? start : local + 1;
  for (let distance = 0; row != NO_ROW && distance < FURTHEST_DECLARATION; distance++) {
    const uri = boundUri(row, start, prefixLength);
    if (uri != 0) return load<i32>(uri) == 0 ? 0 : nameIn(uri + 4, load<i32>(uri), local, end);
    row = parentOf(row);
  }
  return row == NO_ROW && prefixLength == 0 ? nameIn(start, 0, local, end) : 0;
}

function nameIn(uri: usize, uriLength: i32, local: usize, end: usize): usize {
  return symbolFor(symbolFor(0, uri, uriLength, true), local, <i32>(end - local), true);
}
