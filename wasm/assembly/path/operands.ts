// The expressions of a predicate that give one string or one number.

import { NO_ROW, ValueClass } from "../../layout";
import { AS_IN_XPATH_1, BY_TYPE, LIST_COUNT, LIST_ENTRIES, Op, UNLIMITED } from "../../opcodes";
import { countCodePoints } from "../bytes";
import {
  booleanOf,
  doubleOf,
  lengthOfText,
  localNameOf,
  MAX_SAFE_INTEGER,
  parseDouble,
  startOfText,
  storedText,
  stringValueOf,
  sumNodes,
  Text,
  textAt,
  xpath1NumberOf,
} from "./atomize";
import { current, decline, follow } from "./state";
import { countFrom, select } from "./steps";
import { changeCase, nameOf, normalizeSpace } from "./strings";
import { valueClassOf } from "./typed";
import { at, setTop, stack } from "./vectors";

/** The record that an expression's field number `index` refers to. */
@inline
export function operand(expression: usize, index: i32): usize {
  return follow(expression + ((<usize>index) << 2));
}

/** The node that an expression's path leads to, or `NO_ROW`. More than one is a type error. */
export function onlyNode(expression: usize, row: i32): i32 {
  current.isAbsent = false;
  if (operand(expression, 1) == 0) return row;
  const from = select(operand(expression, 1), row, UNLIMITED);
  if (stack.top - from > 1) decline();
  const found = stack.top > from ? at(from) : NO_ROW;
  setTop(from);
  current.isAbsent = found == NO_ROW;
  return found;
}

/** The entries of a value list that must not have more than one. */
function onlyValue(expression: usize): usize {
  const list = operand(expression, 1);
  if (load<i32>(list, LIST_COUNT) > 1) decline();
  current.isAbsent = load<i32>(list, LIST_COUNT) == 0;
  return list + LIST_ENTRIES;
}

export function stringOf(expression: usize, row: i32): Text {
  const op = load<i32>(expression);
  if (op == Op.Values) {
    const entries = onlyValue(expression);
    return current.isAbsent ? textAt(0, 0) : storedText(follow(entries));
  }
  if (op >= Op.NormalizeSpace) {
    const text = stringOf(operand(expression, 1), row);
    current.isAbsent = false;
    return op == Op.OrEmpty
      ? text
      : op == Op.NormalizeSpace
        ? normalizeSpace(text)
        : changeCase(text, op == Op.UpperCase);
  }
  const node = onlyNode(expression, row);
  if (current.isAbsent) return textAt(0, 0);
  if (load<i32>(expression, 8) == BY_TYPE && valueClassOf(node) > ValueClass.String) decline();
  return op == Op.String ? stringValueOf(node) : op == Op.Name ? nameOf(node) : localNameOf(node);
}

export function numberOf(expression: usize, row: i32, position: i32, size: i32): f64 {
  const op = load<i32>(expression);
  let value: f64;
  switch (op) {
    case Op.Position:
      value = position;
      break;
    case Op.Last:
      value = size;
      break;
    case Op.Values:
      return load<f64>(onlyValue(expression));
    case Op.Double:
    case Op.RequiredDouble: {
      const node = onlyNode(expression, row);
      if (current.isAbsent && op == Op.RequiredDouble) decline();
      return current.isAbsent ? NaN : doubleOf(node);
    }
    case Op.Boolean: {
      const node = onlyNode(expression, row);
      return current.isAbsent ? NaN : <f64>booleanOf(node);
    }
    case Op.Number: {
      const node = onlyNode(expression, row);
      value = current.isAbsent
        ? NaN
        : load<i32>(expression, 8) == AS_IN_XPATH_1
          ? xpath1NumberOf(node)
          : parseDouble(stringValueOf(node));
      break;
    }
    case Op.Count:
      value = countFrom(operand(expression, 1), row);
      break;
    case Op.Sum: {
      const from = select(operand(expression, 1), row, UNLIMITED);
      value = sumNodes(from, stack.top);
      setTop(from);
      break;
    }
    case Op.StringLength: {
      const text = stringOf(operand(expression, 1), row);
      value = countCodePoints(startOfText(text), lengthOfText(text));
      break;
    }
    default:
      return calculate(expression, row, position, size);
  }
  current.isAbsent = false;
  return value;
}

function calculate(expression: usize, row: i32, position: i32, size: i32): f64 {
  const left = numberOf(operand(expression, 1), row, position, size);
  if (current.isAbsent) return NaN;
  const right = numberOf(operand(expression, 2), row, position, size);
  if (current.isAbsent) return NaN;
  const op = load<i32>(expression);
  if (op == Op.Modulo) {
    // Only integers come here, and they are exact in 64 bits.
    if (right == 0) decline();
    return <f64>(<i64>left % <i64>right);
  }
  const value =
    op == Op.Add ? left + right : op == Op.Subtract ? left - right : op == Op.Multiply ? left * right : left / right;
  const isInteger = load<i32>(expression, 12) != 0;
  if (!isInteger) return value;
  if (abs(value) > MAX_SAFE_INTEGER) decline();
  // The integers have no negative zero, which `0 * -1` is as doubles.
  return value == 0 ? 0 : value;
}
