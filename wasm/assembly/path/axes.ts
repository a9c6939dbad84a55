// The axes: the nodes along one from a single origin, and which origins of a set add nothing to the others.

import { NO_ROW, RowKind } from "../../layout";
import { Move, STEP_FILTER, STEP_GAP, STEP_MOVE, STEP_TALLY, STEP_TEST, UNLIMITED } from "../../opcodes";
import { holds } from "./conditions";
import { keepAll } from "./filters";
import { findListedChild, findRow, isNamed, passes, pushRows, ROWS_PER_ORIGIN, seekRow } from "./node_tests";
import { canBeChild, charge, current, endOf, follow, kindOf, parentOf, rootOf } from "./state";
import { at, keepChildrenOf, keepOnePerParent, push, put, reverse, setTop, stack } from "./vectors";

/** Where more rows than this remain, hopping over children's subtrees beats scanning them. */
const LONG_SUBTREE = 128;
/** After so many children that fail a test, the rest may be many too, and the index by name is worth asking. */
const HOPS_BEFORE_INDEX = 64;

/** A child step remembers where it found something below an element with more rows than this. */
const WIDE_SUBTREE = 1024;

/**
 * Rows from `low` up to `high` where a sideways step found nothing, under the parent or root `scope`. Without it,
 * `x[following-sibling::y]` would cross the same rows from every `x`. For `x[../y]`, a child step keeps the opposite:
 * the rows outside which it found nothing.
 */
@unmanaged
class Gap {
  epoch: i32;
  scope: i32;
  low: i32;
  high: i32;
}

/** How many children of `scope` before `row` pass a step. */
@unmanaged
class Tally {
  epoch: i32;
  scope: i32;
  row: i32;
  count: i32;
}


@inline
export function isReverse(move: i32): bool {
  return move >= Move.Parent;
}


@inline
export function isSideways(move: i32): bool {
  return (
    move == Move.FollowingSibling || move == Move.Following || move == Move.PrecedingSibling || move == Move.Preceding
  );
}

/**
 * Pushes the nodes on the step's axis that pass its test and `filter`, if any, nearest first, until the stack reaches `stop`.
 * Ancestors before the row `floor` are left out.
 */
export function gather(step: usize, filter: usize, origin: i32, stop: i32, floor: i32): void {
  const move = load<i32>(step, STEP_MOVE);
  const test = follow(step + STEP_TEST);
  charge(1);
  switch (move) {
    case Move.Child: {
      const end = endOf(origin);
      if (end - origin > WIDE_SUBTREE) {
        gatherChildren(test, filter, stop, gapOf(step, origin, origin + 1, end));
        return;
      }
      for (let row = findChild(test, origin, origin + 1); row < end; row = findChild(test, origin, endOf(row))) {
        if (offer(filter, row) && stack.top >= stop) return;
      }
      return;
    }
    case Move.Attribute: {
      for (let row = origin + 1, end = endOf(origin); row < end && !canBeChild(row); row++) {
        charge(1);
        if (kindOf(row) == RowKind.Attribute && passes(test, row) && offer(filter, row) && stack.top >= stop) return;
      }
      return;
    }
    case Move.Self:
      if (passes(test, origin)) offer(filter, origin);
      return;
    case Move.Parent:
      if (parentOf(origin) != NO_ROW && passes(test, parentOf(origin))) offer(filter, parentOf(origin));
      return;
    case Move.Descendant:
    case Move.DescendantOrSelf:
      if (move == Move.DescendantOrSelf && passes(test, origin)) offer(filter, origin);
      gatherRange(test, filter, origin + 1, endOf(origin), stop);
      return;
    case Move.Ancestor:
    case Move.AncestorOrSelf: {
      for (
        let row = move == Move.Ancestor ? parentOf(origin) : origin;
        row >= floor && stack.top < stop;
        row = parentOf(row)
      ) {
        charge(1);
        if (passes(test, row)) offer(filter, row);
      }
      return;
    }
  }
  const siblings = move == Move.FollowingSibling || move == Move.PrecedingSibling;
  const scope = siblings ? parentOf(origin) : rootOf(origin);
  if (siblings && (scope == NO_ROW || !canBeChild(origin))) return;
  const gap = gapOf(step, scope, NO_ROW, NO_ROW);
  if (isReverse(move)) gatherBefore(test, filter, origin, stop, siblings, gap);
  else gatherAfter(test, filter, origin, stop, siblings, gap);
}

/** What the step knows of this scope. If that is nothing, the gap starts with the given rows. */
function gapOf(step: usize, scope: i32, low: i32, high: i32): Gap {
  const gap = changetype<Gap>(step + STEP_GAP);
  if (gap.epoch != current.epoch || gap.scope != scope) {
    gap.epoch = current.epoch;
    gap.scope = scope;
    gap.low = low;
    gap.high = high;
  }
  return gap;
}

/** The number of preceding siblings that pass a step, counted on from the origin before. */
export function countBefore(step: usize, origin: i32): i32 {
  const scope = parentOf(origin);
  if (scope == NO_ROW || !canBeChild(origin)) return 0;
  const tally = changetype<Tally>(step + STEP_TALLY);
  if (tally.epoch != current.epoch || tally.scope != scope) {
    tally.epoch = current.epoch;
    tally.scope = scope;
    tally.row = scope + 1;
    tally.count = 0;
  }
  const test = follow(step + STEP_TEST);
  const filter = follow(step + STEP_FILTER);
  let between = 0;
  for (let row = min(tally.row, origin), to = max(tally.row, origin); row < to; row = endOf(row)) {
    charge(1);
    if (canBeChild(row) && passes(test, row) && (filter == 0 || holds(filter, row, 0, 0))) between++;
  }
  tally.count += origin < tally.row ? -between : between;
  tally.row = origin;
  return tally.count;
}


@inline
function offer(filter: usize, row: i32): bool {
  if (filter != 0 && !holds(filter, row, 0, 0)) return false;
  push(row);
  return true;
}

/** The first child of `parent` that passes the test, from the row `row` on, or else the parent's end. */
function findChild(test: usize, parent: i32, row: i32): i32 {
  const end = endOf(parent);
  const start = row;
  for (let hops = 0; row < end; hops++) {
    charge(1);
    if (hops == HOPS_BEFORE_INDEX) {
      const listed = findListedChild(test, parent, row, (end - row) / ((row - start) / hops));
      if (listed != NO_ROW) return listed;
    }
    const to = end - row > LONG_SUBTREE ? row + 16 : end;
    row = findRow(test, row, to);
    if (row == end) break;
    if (parentOf(row) != parent) {
      while (parentOf(row) != parent) row = parentOf(row);
      row = endOf(row);
    } else if (row < to) return row;
  }
  return end;
}

function gatherChildren(test: usize, filter: usize, stop: i32, span: Gap): void {
  const first = stack.top;
  for (let row = span.low; row < span.high && stack.top < stop; row = endOf(row)) {
    row = findChild(test, span.scope, row);
    if (row >= span.high) break;
    offer(filter, row);
  }
  span.low = stack.top > first ? at(first) : span.high;
  if (stack.top > first && stack.top < stop) span.high = endOf(at(stack.top - 1));
}

function gatherRange(test: usize, filter: usize, from: i32, to: i32, stop: i32): void {
  if (stop == UNLIMITED) {
    const first = stack.top;
    pushRows(test, from, to, 0);
    if (filter != 0) keepAll(filter, first);
    return;
  }
  while (stack.top < stop) {
    const row = seekRow(test, from, to);
    charge(1 + ((row - from) >> 4));
    if (row == to) return;
    offer(filter, row);
    from = row + 1;
  }
}

function gatherAfter(test: usize, filter: usize, origin: i32, stop: i32, siblings: bool, gap: Gap): void {
  const start = endOf(origin);
  const end = endOf(gap.scope);
  const first = stack.top;
  let row = start >= gap.low && start < gap.high ? gap.high : start;
  if (!siblings) gatherRange(test, filter, row, end, stop);
  else {
    for (row = findChild(test, gap.scope, row); row < end; row = findChild(test, gap.scope, endOf(row))) {
      if (offer(filter, row) && stack.top >= stop) break;
    }
  }
  gap.low = start;
  gap.high = stack.top > first ? at(first) : end;
}

function gatherBefore(test: usize, filter: usize, origin: i32, stop: i32, siblings: bool, gap: Gap): void {
  const scope = gap.scope;
  let nearest = scope;
  for (let row = origin - 1; row > scope && stack.top < stop; row--) {
    charge(1);
    if (row >= gap.low && row < gap.high) {
      row = gap.low;
      continue;
    }
    if (siblings) while (parentOf(row) != scope) row = parentOf(row);
    if (!canBeChild(row) || !passes(test, row)) continue;
    // An ancestor is not on the axis, but may be on that of a later origin, so it too ends the gap.
    if (endOf(row) > origin || offer(filter, row)) nearest = max(nearest, row);
  }
  gap.low = nearest + 1;
  gap.high = origin;
}

/**
 * Pushes the children or attributes of all the origins from `from` on, by one scan of the rows that they span. Returns
 * `false`, having done nothing, where they lie too far apart for that to pay.
 */
export function scanBelow(move: i32, test: usize, from: i32): bool {
  const to = stack.top;
  if (move != Move.Attribute && (move != Move.Child || !isNamed(test))) return false;
  let end = 0;
  for (let i = from; i < to; i++) end = max(end, endOf(at(i)));
  if ((end - at(from)) / ROWS_PER_ORIGIN > to - from) return false;
  pushRows(test, at(from) + 1, end, move == Move.Attribute ? RowKind.Attribute : 0);
  keepChildrenOf(from, to);
  return true;
}

/** Drops the origins in the newest vector whose axis lies within that of another, so that no row is crossed twice. */
export function dropCoveredOrigins(move: i32, from: i32): void {
  if (move <= Move.Attribute || move == Move.Ancestor || move == Move.AncestorOrSelf) return;
  const siblings = move == Move.FollowingSibling || move == Move.PrecedingSibling;
  const to = stack.top;
  let kept = from;
  let covered = 0;
  for (let i = from; i < to; i++) {
    const origin = at(i);
    const next = i + 1 < to ? at(i + 1) : UNLIMITED;
    if (siblings) {
      if (!canBeChild(origin)) continue;
    } else if (move == Move.Following) {
      // In each tree, the origin that ends first has the whole axis.
      if (origin < covered || next < endOf(origin)) continue;
      covered = endOf(rootOf(origin));
    } else if (move == Move.Preceding) {
      // In each tree, the last origin has it.
      if (origin >= covered) covered = endOf(rootOf(origin));
      if (next < covered) continue;
    } else if (move != Move.Parent) {
      if (origin < covered && canBeChild(origin)) continue;
      covered = max(covered, endOf(origin));
    }
    put(kept++, origin);
  }
  setTop(kept);
  if (move == Move.PrecedingSibling) reverse(from);
  if (siblings || move == Move.Parent) keepOnePerParent(from);
}
