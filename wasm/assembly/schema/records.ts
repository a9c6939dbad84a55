// The parts of a schema as the kernel has them. The host makes each when a document first needs it.

import { Holds, Reading } from "../../schema_layout";
import { allocate, Entry } from "./arena";

/** A state of a content model. */
@unmanaged
export class State {
  id: i32;
  isFinal: bool;
  /** In an `xs:all`, how many of the particles must occur. */
  required: i32;
}


@unmanaged
export class Type {
  id: i32;
  requiredAttributes: i32;
  start: State;
}

/** A declaration with the type that governs it. */
@unmanaged
export class Element {
  id: i32;
  holds: Holds;
  type: Type;
  /** Absent where any text will do. */
  value: Value | null;
  hasDefault: bool;
}

/** What a name means in a state, or as an attribute of a type. */
@unmanaged
export class Edge extends Entry {
  /** The kernel stops at one that is not. */
  isAllowed: bool;
  isRequired: bool;
  /** In an `xs:all`, the number of the particle, or else `NO_BIT`. */
  bit: i32;
  state: State;
  /** An `Element`, or an attribute's `Value` or 0. */
  target: usize;
}

/** A simple type, with any fixed value. */
@unmanaged
export class Value {
  id: i32;
  reading: Reading;
  flags: i32;
  /** Of characters, octets or items. */
  minLength: u32;
  maxLength: u32;
  totalDigits: u32;
  fractionDigits: u32;
  /** Two lists of links: the first states of the patterns, and the values of the item or the members. */
  patterns: usize;
  parts: usize;
  least: f64;
  most: f64;
}


@unmanaged
export class Link {
  item: usize;
  next: usize;
}


@inline
export function linkAt(address: usize): Link {
  return changetype<Link>(address);
}

/** It is followed by the next state for each character of ASCII, which is 0 until that is known. */
@unmanaged
export class PatternState {
  id: i32;
  isFinal: i32;
}

export const ASCII_END = 128;


@inline
function create<Record>(): Record {
  return changetype<Record>(allocate(offsetof<Record>()));
}

export function newState(id: i32, isFinal: bool, required: i32): State {
  const state = create<State>();
  state.id = id;
  state.isFinal = isFinal;
  state.required = required;
  return state;
}

export function newType(id: i32, requiredAttributes: i32, start: State): Type {
  const type = create<Type>();
  type.id = id;
  type.requiredAttributes = requiredAttributes;
  type.start = start;
  return type;
}

export function newElement(id: i32, holds: Holds, type: Type, value: Value | null, hasDefault: bool): Element {
  const element = create<Element>();
  element.id = id;
  element.holds = holds;
  element.type = type;
  element.value = value;
  element.hasDefault = hasDefault;
  return element;
}

export function newEdge(isAllowed: bool, target: usize, isRequired: bool, state: State, bit: i32): Edge {
  const edge = create<Edge>();
  edge.isAllowed = isAllowed;
  edge.target = target;
  edge.isRequired = isRequired;
  edge.state = state;
  edge.bit = bit;
  return edge;
}

export function newValue(
  id: i32,
  reading: Reading,
  flags: i32,
  patterns: usize,
  parts: usize,
  minLength: u32,
  maxLength: u32,
  totalDigits: u32,
  fractionDigits: u32,
  least: f64,
  most: f64,
): Value {
  const value = create<Value>();
  value.id = id;
  value.reading = reading;
  value.flags = flags;
  value.patterns = patterns;
  value.parts = parts;
  value.minLength = minLength;
  value.maxLength = maxLength;
  value.totalDigits = totalDigits;
  value.fractionDigits = fractionDigits;
  value.least = least;
  value.most = most;
  return value;
}

export function newLink(item: usize, next: usize): Link {
  const link = create<Link>();
  link.item = item;
  link.next = next;
  return link;
}

export function newPatternState(id: i32, isFinal: bool): PatternState {
  const address = allocate(offsetof<PatternState>() + 4 * ASCII_END);
  memory.fill(address + offsetof<PatternState>(), 0, 4 * ASCII_END);
  const state = changetype<PatternState>(address);
  state.id = id;
  state.isFinal = isFinal;
  return state;
}
