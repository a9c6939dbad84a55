// Paths, a set of nodes at a time: each step replaces the newest vector, which is in document order, with another.

import { RowKind } from "../../layout";
import {
  ANY_ONE,
  Move,
  ONLY_COUNT,
  PROGRAM_PATH,
  STEP_FILTER,
  STEP_MOVE,
  STEP_NEXT,
  STEP_PREDICATES,
  STEP_REACH,
  STEP_TEST,
  UNLIMITED,
} from "../../opcodes";
import { countBefore, dropCoveredOrigins, gather, isReverse, isSideways, scanBelow } from "./axes";
import { keepAll, keepWhere } from "./filters";
import { isNeverPassed } from "./node_tests";
import { charge, current, decline, follow, kindOf, rootOf } from "./state";
import { at, moveDown, order, push, pushCopy, put, reverse, setTop, stack } from "./vectors";

/**
 * Runs a linked program from the `count` rows that the host has put on the stack, and returns how many it leaves
 * there. With `wanted`, a number, `ANY_ONE` or `ONLY_COUNT`, it may do no more than that takes.
 */
export function run(
  program: usize,
  table: usize,
  nameIndex: usize,
  epoch: i32,
  count: i32,
  wanted: i32,
  allowance: f64,
): i32 {
  current.open(program, table, nameIndex, epoch, allowance);
  setTop(count);
  const path = follow(program + PROGRAM_PATH);
  if (wanted == ONLY_COUNT && count == 1) return countFrom(path, at(0));
  applyPath(path, 0, wanted == ONLY_COUNT ? UNLIMITED : wanted);
  return stack.top;
}

/** The number of nodes that a path leads to from one row. */
export function countFrom(path: usize, row: i32): i32 {
  if (isOnlyStep(path) && load<i32>(path, STEP_MOVE) == Move.PrecedingSibling) {
    return isNeverPassed(follow(path + STEP_TEST)) ? 0 : countBefore(path, row);
  }
  const from = select(path, row, UNLIMITED);
  const count = stack.top - from;
  setTop(from);
  return count;
}

/**
 * Pushes some of what `select` would, as the newest vector, and returns whether that is all. A path that starts sideways
 * is followed only from the `nearest` nodes of its first step.
 */
export function selectNearest(path: usize, row: i32, nearest: i32): bool {
  const from = stack.top;
  if (path == 0 || !isSideways(load<i32>(path, STEP_MOVE)) || !ignoresPosition(path)) {
    select(path, row, UNLIMITED);
    return true;
  }
  if (isNeverPassed(follow(path + STEP_TEST))) return true;
  gather(path, follow(path + STEP_FILTER), row, stopFor(from, nearest, true), 0);
  const isAll = stack.top - from < nearest;
  if (isReverse(load<i32>(path, STEP_MOVE))) reverse(from);
  applyPath(follow(path + STEP_NEXT), from, UNLIMITED);
  return isAll;
}

function ignoresPosition(path: usize): bool {
  for (let step = path; step != 0; step = follow(step + STEP_NEXT)) {
    const move = load<i32>(step, STEP_MOVE);
    if (move == Move.Root || move == Move.Union || load<i32>(step, STEP_PREDICATES) != 0) return false;
  }
  return true;
}

/** Whether a path is one step along an axis, with no predicate that counts. */
@inline
function isOnlyStep(path: usize): bool {
  return (
    path != 0 &&
    load<i32>(path, STEP_MOVE) < Move.Root &&
    (load<i32>(path, STEP_NEXT) | load<i32>(path, STEP_PREDICATES)) == 0
  );
}

/** Pushes the nodes that a path leads to from one row, and returns the new vector. */
export function select(path: usize, row: i32, wanted: i32): i32 {
  const from = stack.top;
  push(row);
  applyPath(path, from, wanted);
  return from;
}


@inline
export function leadsAnywhere(path: usize, row: i32): bool {
  const from = stack.top;
  if (!isOnlyStep(path)) select(path, row, ANY_ONE);
  else if (!isNeverPassed(follow(path + STEP_TEST))) gather(path, follow(path + STEP_FILTER), row, from + 1, 0);
  const found = stack.top > from;
  setTop(from);
  return found;
}

export function applyPath(step: usize, from: i32, wanted: i32): void {
  while (step != 0 && stack.top > from) {
    const next = follow(step + STEP_NEXT);
    const move = load<i32>(step, STEP_MOVE);
    const needed = next == 0 ? wanted : reachOfWhole(next);
    if (move >= Move.Root) applyOther(step, from, needed);
    else if (isNeverPassed(follow(step + STEP_TEST))) setTop(from);
    else if (load<i32>(step, STEP_PREDICATES) != 0) applyToEach(step, from, needed);
    else if (stack.top - from > 1 || (needed == UNLIMITED && load<i32>(step, STEP_FILTER) != 0))
      applyToAll(step, from, needed);
    else {
      setTop(from);
      gather(step, follow(step + STEP_FILTER), at(from), stopFor(from, needed, !isReverse(move)), 0);
      if (isReverse(move)) reverse(from);
    }
    step = next;
  }
}

/** How many of the nodes before it a step needs: fewer than all only for the likes of `(…)[1]`. */
@inline
function reachOfWhole(step: usize): i32 {
  const limits = load<i32>(step, STEP_MOVE) == Move.Whole && load<i32>(step, STEP_FILTER) == 0;
  return limits ? load<i32>(step, STEP_REACH) : UNLIMITED;
}

/** The height of the stack at which a result that starts at `from` is enough. */
@inline
function stopFor(from: i32, wanted: i32, inOrder: bool): i32 {
  return wanted == ANY_ONE ? from + 1 : inOrder && wanted < UNLIMITED - from ? from + wanted : UNLIMITED;
}

/** A step that ignores position may treat its origins as one set. */
function applyToAll(step: usize, from: i32, wanted: i32): void {
  const move = load<i32>(step, STEP_MOVE);
  if (stack.top - from > 1) dropCoveredOrigins(move, from);
  const to = stack.top;
  const stop = stopFor(to, wanted, move == Move.Self || move == Move.Attribute || move == Move.Descendant);
  // Unless it can stop early, the filter is quicker afterwards, on all the nodes at once.
  const filter = follow(step + STEP_FILTER);
  if (stop != UNLIMITED || to - from < 2 || !scanBelow(move, follow(step + STEP_TEST), from)) {
    let floor = 0;
    for (let i = from; i < to && stack.top < stop; i++) {
      const first = stack.top;
      gather(step, stop == UNLIMITED ? 0 : filter, at(i), stop, floor);
      if (isReverse(move)) reverse(first);
      // An ancestor of the next origin that comes before this origin is an ancestor of this one too.
      floor = at(i) + <i32>(move == Move.AncestorOrSelf);
    }
    order(to);
  }
  moveDown(to, from);
  if (stop == UNLIMITED && filter != 0) keepAll(filter, from);
}

/** Positions count along the axis of each origin. */
function applyToEach(step: usize, from: i32, wanted: i32): void {
  const to = stack.top;
  const stop = stopFor(to, wanted, false);
  let orderAt = 2 * to + 1024;
  for (let i = from; i < to && stack.top < stop; i++) {
    const first = stack.top;
    gather(step, follow(step + STEP_FILTER), at(i), stopFor(first, load<i32>(step, STEP_REACH), true), 0);
    applyPredicates(step, first);
    if (isReverse(load<i32>(step, STEP_MOVE))) reverse(first);
    if (stack.top < orderAt) continue;
    // Axes overlap, and their duplicates must not pile up.
    order(to);
    orderAt = 2 * stack.top;
  }
  order(to);
  moveDown(to, from);
}

function applyPredicates(step: usize, from: i32): void {
  const list = follow(step + STEP_PREDICATES);
  if (list == 0) return;
  for (let i = 1; i <= load<i32>(list) && stack.top > from; i++) keepWhere(follow(list + ((<usize>i) << 2)), from);
}

function applyOther(step: usize, from: i32, wanted: i32): void {
  const to = stack.top;
  charge(to - from);
  switch (load<i32>(step, STEP_MOVE)) {
    case Move.Root: {
      for (let i = from; i < to; i++) {
        put(i, rootOf(at(i)));
        if (kindOf(at(i)) != RowKind.Document) decline();
      }
      order(from);
      return;
    }
    case Move.Union: {
      const list = follow(step + STEP_TEST);
      for (let i = 1; i <= load<i32>(list); i++) {
        const branch = stack.top;
        pushCopy(from, to);
        applyPath(follow(list + ((<usize>i) << 2)), branch, wanted);
        if (wanted == ANY_ONE && stack.top > to) break;
      }
      order(to);
      moveDown(to, from);
      return;
    }
    case Move.Whole: {
      if (load<i32>(step, STEP_FILTER) != 0) keepAll(follow(step + STEP_FILTER), from);
      setTop(min(stack.top, stopFor(from, load<i32>(step, STEP_REACH), true)));
      applyPredicates(step, from);
    }
  }
}
