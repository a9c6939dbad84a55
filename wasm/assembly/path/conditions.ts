// The conditions of predicates: effective boolean values, comparisons and string tests.

import { ValueClass } from "../../layout";
import {
  AS_IN_XPATH_1,
  BY_TYPE,
  EQUAL,
  GREATER,
  LESS,
  LIST_BUCKETS,
  LIST_COUNT,
  LIST_ENTRIES,
  LIST_IS_HASHED,
  LIST_IS_NUMBERS,
  Op,
  UNLIMITED,
  UNORDERED,
} from "../../opcodes";
import { compareBytes, equalBytes, firstLanes, hashBytes } from "../bytes";
import { doubleOf, lengthOfText, startOfText, storedText, stringValueOf, Text, xpath1NumberOf } from "./atomize";
import { numberOf, onlyNode, operand, stringOf } from "./operands";
import { charge, current, decline, follow } from "./state";
import { leadsAnywhere, select, selectNearest } from "./steps";
import { isBlank } from "./strings";
import { comparableOf, valueClassOf } from "./typed";
import { at, setTop, stack } from "./vectors";

/** Whether a condition holds with `row` as the context item. */
export function holds(condition: usize, row: i32, position: i32, size: i32): bool {
  const op = load<i32>(condition);
  const first = operand(condition, 1);
  charge(1);
  switch (op) {
    case Op.And:
      return holds(first, row, position, size) && holds(operand(condition, 2), row, position, size);
    case Op.Or:
      return holds(first, row, position, size) || holds(operand(condition, 2), row, position, size);
    case Op.Not:
      return !holds(first, row, position, size);
    case Op.Exists:
      return leadsAnywhere(first, row);
    case Op.NonZero:
      return numberOf(first, row, position, size) != 0;
    case Op.OfNode: {
      const node = onlyNode(condition, row);
      return !current.isAbsent && holds(operand(condition, 2), node, 1, 1);
    }
    case Op.NotBlank:
      return !isBlank(stringOf(first, row));
    case Op.Compare:
      return compare(condition, row, position, size);
  }
  const text = stringOf(first, row);
  const part = stringOf(operand(condition, 2), row);
  const length = lengthOfText(part);
  const spare = lengthOfText(text) - length;
  if (spare < 0) return false;
  if (op == Op.Contains) return contains(startOfText(text), spare + 1, startOfText(part), length);
  return equalBytes(startOfText(text) + <usize>(op == Op.EndsWith ? spare : 0), length, startOfText(part), length);
}

/** Tries 16 of the `places` at once on the part's first and last bytes, and the rest only where those agree. */
function contains(text: usize, places: i32, part: usize, length: i32): bool {
  if (length == 0) return true;
  const first = v128.load8_splat(part);
  const last = v128.load8_splat(part + length - 1);
  for (let i = 0; i < places; i += 16) {
    const ends = v128.and(i8x16.eq(v128.load(text + i), first), i8x16.eq(v128.load(text + i + length - 1), last));
    for (let bits = i8x16.bitmask(ends) & firstLanes(places - i); bits != 0; bits &= bits - 1) {
      charge(length >> 4);
      if (equalBytes(text + i + ctz(bits), length, part, length)) return true;
    }
  }
  return false;
}

/** A general comparison. A value list is always on the right, and nodes are on the left if they are anywhere. */
function compare(comparison: usize, row: i32, position: i32, size: i32): bool {
  const left = operand(comparison, 1);
  const op = load<i32>(left);
  if (op >= Op.Position) {
    const value = numberOf(left, row, position, size);
    return (
      !current.isAbsent && numberRelates(value, operand(comparison, 2), load<i32>(comparison, 12), row, position, size)
    );
  }
  if (op != Op.Nodes) {
    const text = stringOf(left, row);
    return !current.isAbsent && stringRelates(text, operand(comparison, 2), load<i32>(comparison, 12), row);
  }
  const from = select(operand(left, 1), row, UNLIMITED);
  let found = false;
  for (let i = from, to = stack.top; i < to && !found; i++) found = nodeRelates(at(i), comparison, row, position, size);
  setTop(from);
  return found;
}

/** Whether one node of a comparison's left side satisfies it. The other arguments are the focus of the right side. */
export function nodeRelates(node: i32, comparison: usize, row: i32, position: i32, size: i32): bool {
  const right = operand(comparison, 2);
  const relation = load<i32>(comparison, 12);
  const op = load<i32>(right);
  const isNumeric = op == Op.Values ? load<i32>(operand(right, 1), LIST_IS_NUMBERS) != 0 : op >= Op.Position;
  const reading = load<i32>(operand(comparison, 1), 8);
  const valueClass = reading >= BY_TYPE ? valueClassOf(node) : ValueClass.Untyped;
  if (valueClass == ValueClass.Empty) return false;
  if (!isNumeric) {
    if (valueClass > ValueClass.String) decline();
    return stringRelates(stringValueOf(node), right, relation, row);
  }
  const value =
    reading >= BY_TYPE
      ? comparableOf(node, valueClass, operand(right, 1), reading == BY_TYPE)
      : reading == AS_IN_XPATH_1
        ? xpath1NumberOf(node)
        : doubleOf(node);
  return numberRelates(value, right, relation, row, position, size);
}

function numberRelates(value: f64, right: usize, relation: i32, row: i32, position: i32, size: i32): bool {
  if (load<i32>(right) != Op.Values) {
    const other = numberOf(right, row, position, size);
    return !current.isAbsent && (relation & orderNumbers(value, other)) != 0;
  }
  const list = operand(right, 1);
  const count = load<i32>(list, LIST_COUNT);
  charge(count >> 2);
  for (let i = 0; i < count; i++) {
    if (relation & orderNumbers(value, load<f64>(list + ((<usize>i) << 3), LIST_ENTRIES))) return true;
  }
  return false;
}


@inline
function orderNumbers(a: f64, b: f64): i32 {
  return a < b ? LESS : a > b ? GREATER : a == b ? EQUAL : UNORDERED;
}

function stringRelates(text: Text, right: usize, relation: i32, row: i32): bool {
  const op = load<i32>(right);
  if (op == Op.Values) {
    const list = operand(right, 1);
    if (relation == EQUAL && load<i32>(list, LIST_BUCKETS) != 0) return load<i32>(bucketOf(list, text)) != 0;
    for (let i = 0; i < load<i32>(list, LIST_COUNT); i++) {
      if (relates(text, storedText(follow(list + LIST_ENTRIES + ((<usize>i) << 2))), relation)) return true;
    }
    return false;
  }
  if (op != Op.Nodes) {
    const other = stringOf(right, row);
    return !current.isAbsent && relates(text, other, relation);
  }
  // A match is often near, as in `[@key = preceding-sibling::x/@key]`, so the search widens by turns.
  let found = false;
  for (let nearest = 8, isAll = false; !found && !isAll; nearest = min(nearest, UNLIMITED >> 3) << 3) {
    const from = stack.top;
    isAll = selectNearest(operand(right, 1), row, nearest);
    for (let i = from; i < stack.top && !found; i++) found = relates(text, stringValueOf(at(i)), relation);
    setTop(from);
  }
  return found;
}

function relates(a: Text, b: Text, relation: i32): bool {
  charge(1);
  if (relation == EQUAL && lengthOfText(a) != lengthOfText(b)) return false;
  const order = compareBytes(startOfText(a), lengthOfText(a), startOfText(b), lengthOfText(b));
  return (relation & (order < 0 ? LESS : order > 0 ? GREATER : EQUAL)) != 0;
}

/** The bucket of a list's hash table that holds the text, or the empty one where it would go. */
function bucketOf(list: usize, text: Text): usize {
  const count = load<i32>(list, LIST_COUNT);
  const mask = load<u32>(list, LIST_BUCKETS) - 1;
  const buckets = list + LIST_ENTRIES + ((<usize>count) << 2);
  if (load<i32>(list, LIST_IS_HASHED) == 0) {
    store<i32>(list, 1, LIST_IS_HASHED);
    memory.fill(buckets, 0, (mask + 1) << 2);
    for (let entry = list + LIST_ENTRIES; entry < buckets; entry += 4) {
      store<i32>(bucketOf(list, storedText(follow(entry))), load<i32>(entry));
    }
  }
  let bucket = hashBytes(startOfText(text), lengthOfText(text)) & mask;
  while (
    load<i32>(buckets + (bucket << 2)) != 0 &&
    !relates(text, storedText(follow(buckets + (bucket << 2))), EQUAL)
  ) {
    bucket = (bucket + 1) & mask;
  }
  return buckets + (bucket << 2);
}
