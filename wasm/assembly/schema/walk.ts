// Proving that an element is valid, with all that is in it, in one pass over its rows.

import { KIND_MASK, NOT_CHILD, RowKind } from "../../layout";
import { Holds, NO_BIT } from "../../schema_layout";
import { addEdge, DEEPEST, findEdge, FRAME_SIZE, frames } from "./arena";
import { attributeEdge, childEdge } from "./host";
import { Edge, Element, State, Type, Value } from "./records";
import { governing } from "./retyping";
import { endOf, symbolOf, tagOf, textAt, valueAt } from "./rows";
import { isBlank, settle } from "./values";

/** An element whose children are being gone through. It fits in `FRAME_SIZE`. */
@unmanaged
class Frame {
  row: i32;
  end: i32;
  holds: Holds;
  state: State;
  /** In an `xs:all`, the particles that have occurred, and how many of those that must have not. */
  seen: u64;
  missing: i32;
}

const STOPPED = -1;

let current: i32 = 0;
let reached: i32 = 0;

/** After a proof has stopped: the innermost element that it was in. */
export function stoppedIn(): i32 {
  return current;
}

/** The same: the row before which every value has been dealt with, and every element that has ended is valid. */
export function reachedRow(): i32 {
  return reached;
}

/** Whether nothing is left to check of the element at `row`. The host may have found failures in values on the way. */
export function prove(row: i32, element: Element): bool {
  let depth = 0;
  let frame = changetype<Frame>(frames);
  while (true) {
    const end = endOf(row);
    current = reached = row;
    if (element.holds == Holds.Unchecked) row = end;
    else {
      const record = governing(element, row, end);
      element = changetype<Element>(record);
      if (record == 0 || element.holds == Holds.Unknown) return false;
      const first = checkAttributes(element.type, row, end);
      if (first == STOPPED) return false;
      if (element.holds == Holds.Value) {
        if (!checkText(element, row, first, end)) return false;
        row = end;
      } else {
        if (depth == DEEPEST) return false;
        frame = changetype<Frame>(frames + FRAME_SIZE * depth++);
        open(frame, element, row, end);
        row = first;
      }
    }

    // On to the next element.
    let tag: u32;
    while (true) {
      if (depth == 0) return true;
      current = frame.row;
      reached = row;
      if (row == frame.end) {
        if (frame.seen == 0 ? !frame.state.isFinal : frame.missing != 0) return false;
        frame = changetype<Frame>(changetype<usize>(frame) - FRAME_SIZE);
        depth--;
        continue;
      }
      tag = tagOf(row);
      const kind = (<i32>tag) & KIND_MASK;
      if (kind == RowKind.Element) break;
      if (kind == RowKind.Text && frame.holds != Holds.Mixed) {
        if (frame.holds == Holds.Nothing || !isBlank(textAt(row), textAt(row + 1))) return false;
      }
      row++;
    }
    if (frame.holds == Holds.Nothing) return false;
    const child = step(frame, symbolOf(tag), row);
    if (child == 0) return false;
    element = changetype<Element>(child);
  }
}


@inline
function open(frame: Frame, element: Element, row: i32, end: i32): void {
  const start = element.type.start;
  frame.row = row;
  frame.end = end;
  frame.holds = element.holds;
  frame.state = start;
  frame.seen = 0;
  frame.missing = start.required;
}

/** Moves the content model over a child, and returns the child's `Element`, or 0. */
@inline
function step(frame: Frame, symbol: usize, row: i32): usize {
  const state = changetype<usize>(frame.state);
  let found = findEdge(state, symbol);
  if (found == 0) found = addEdge(state, symbol, childEdge(frame.state.id, row));
  const edge = changetype<Edge>(found);
  if (!edge.isAllowed) return 0;
  if (edge.bit != NO_BIT) {
    const bit = (<u64>1) << edge.bit;
    if (frame.seen & bit) return 0;
    frame.seen |= bit;
    frame.missing -= <i32>edge.isRequired;
  }
  frame.state = edge.state;
  return edge.target;
}

/** Returns the row after the attributes, or `STOPPED`. */
@inline
function checkAttributes(type: Type, element: i32, end: i32): i32 {
  let missing = type.requiredAttributes;
  let row = element + 1;
  for (; row < end && tagOf(row) & NOT_CHILD; row++) {
    if (((<i32>tagOf(row)) & KIND_MASK) != RowKind.Attribute) continue;
    reached = row;
    const symbol = symbolOf(tagOf(row));
    let found = findEdge(changetype<usize>(type), symbol);
    if (found == 0) found = addEdge(changetype<usize>(type), symbol, attributeEdge(type.id, row));
    const edge = changetype<Edge>(found);
    if (!edge.isAllowed) return STOPPED;
    missing -= <i32>edge.isRequired;
    if (edge.target != 0) settle(changetype<Value>(edge.target), row, valueAt(row), valueAt(row + 1));
  }
  reached = row;
  return missing == 0 ? row : STOPPED;
}

/** Deals with the value of an element whose children begin at `first`, unless there is an element among them. */
@inline
function checkText(element: Element, row: i32, first: i32, end: i32): bool {
  for (let child = first; child < end; child++) if (((<i32>tagOf(child)) & KIND_MASK) == RowKind.Element) return false;
  const value = element.value;
  if (value && !(element.hasDefault && textAt(first) == textAt(end))) settle(value, row, textAt(first), textAt(end));
  return true;
}
