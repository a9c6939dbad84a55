// Predicates on a whole vector. Where it can, a condition runs a set at a time too: `E[a/b = 1]` goes down from all of
// `E` at once, tests the values in one loop, and climbs back up.

import {
  LIST_COUNT,
  LIST_ENTRIES,
  LIST_IS_NUMBERS,
  EQUAL,
  Move,
  Op,
  STEP_MOVE,
  STEP_NEXT,
  UNLIMITED,
} from "../../opcodes";
import { holds, nodeRelates } from "./conditions";
import { operand } from "./operands";
import { charge, follow, parentOf } from "./state";
import { applyPath } from "./steps";
import { at, moveDown, order, push, pushCopy, put, setTop, stack } from "./vectors";

/** For fewer rows than this, taking them one by one is as quick. */
const WORTH_A_SET = 8;

/** Keeps the rows of the newest vector for which the condition holds, with their positions in it as the focus. */
export function keepWhere(condition: usize, from: i32): void {
  const size = stack.top - from;
  const only = onlyPosition(condition, size);
  if (only > 0) {
    if (only <= size) put(from, at(from + only - 1));
    setTop(only <= size ? from + 1 : from);
    return;
  }
  let kept = from;
  for (let position = 1; position <= size; position++) {
    const row = at(from + position - 1);
    if (holds(condition, row, position, size)) put(kept++, row);
  }
  setTop(kept);
}

/** The position that `[3]` or `[last()]` picks, or 0 for any other condition. */
@inline
function onlyPosition(condition: usize, size: i32): i32 {
  if (load<i32>(condition) != Op.Compare || load<i32>(condition, 12) != EQUAL) return 0;
  if (load<i32>(operand(condition, 1)) != Op.Position) return 0;
  const other = operand(condition, 2);
  if (load<i32>(other) != Op.Values) return load<i32>(other) == Op.Last ? size : 0;
  const list = operand(other, 1);
  const value = load<f64>(list, LIST_ENTRIES);
  return load<i32>(list, LIST_IS_NUMBERS) != 0 && load<i32>(list, LIST_COUNT) == 1 && value == <f64>(<i32>value)
    ? <i32>value
    : 0;
}

/** Like `keepWhere`, for a condition that ignores position, on a vector in document order. */
export function keepAll(condition: usize, from: i32): void {
  const op = stack.top - from < WORTH_A_SET ? -1 : load<i32>(condition);
  const first = operand(condition, 1);
  switch (op) {
    case Op.And:
      keepAll(first, from);
      keepAll(operand(condition, 2), from);
      return;
    case Op.Or:
      keepAll(operand(condition, 2), partition(first, from));
      order(from);
      return;
    case Op.Not:
      moveDown(partition(first, from), from);
      return;
    case Op.Exists:
      if (keepByPath(first, 0, from)) return;
      break;
    case Op.Compare:
      if (load<i32>(first) != Op.Nodes || load<i32>(operand(condition, 2)) != Op.Values) break;
      if (keepByPath(operand(first, 1), condition, from)) return;
  }
  keepWhere(condition, from);
}

/** Puts the rows for which the condition holds before the others, and returns where the others start. */
function partition(condition: usize, from: i32): i32 {
  const to = stack.top;
  pushCopy(from, to);
  keepAll(condition, to);
  const end = stack.top;
  for (let i = from, passed = to; i < to; i++) {
    if (passed < end && at(passed) == at(i)) passed++;
    else push(at(i));
  }
  moveDown(to, from);
  return from + end - to;
}

/**
 * Keeps the rows from which a path leads to a node, and to one that passes the comparison if there is one. Returns
 * `false`, having done nothing, unless the path goes down a fixed number of levels, so that it can be retraced.
 */
function keepByPath(path: usize, comparison: usize, from: i32): bool {
  let levels = 0;
  for (let step = path; step != 0; step = follow(step + STEP_NEXT)) {
    if (load<i32>(step, STEP_MOVE) > Move.Attribute) return false;
    if (load<i32>(step, STEP_MOVE) != Move.Self) levels++;
  }
  applyPath(path, from, UNLIMITED);
  const to = stack.top;
  charge(to - from);
  let kept = from;
  for (let i = from; i < to; i++) {
    let row = at(i);
    if (comparison != 0 && !nodeRelates(row, comparison, 0, 0, 0)) continue;
    for (let level = 0; level < levels; level++) row = parentOf(row);
    if (kept == from || at(kept - 1) != row) put(kept++, row);
  }
  setTop(kept);
  order(from);
  return true;
}
