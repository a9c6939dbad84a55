/**
 * Short paths from one node, such as `@id`, `title[1]`, `*|text()` or `../name`, walked over the table's columns. Most
 * paths in a stylesheet or a function are like these, and setting up a kernel program costs more than they do.
 * @module
 */
import { KIND_MASK, NAME_SHIFT, NO_ROW, NOT_CHILD, RowKind } from "../../../wasm/layout.ts";
import { EQUAL, Op } from "../../../wasm/opcodes.ts";
import { spend } from "../../base/budget.ts";

import type { Axis } from "../axes.ts";
import { words } from "../kernel/kernel.ts";
import { ROW_KINDS } from "../kinds.ts";
import type { NodeTable } from "../table.ts";
import type { Path, Predicates, Step } from "./program.ts";

/** Attributes and children lie in one run of rows after their parent, so one move serves both axes. */
enum Move {
  Self,
  Parent,
  Ancestor,
  AncestorOrSelf,
  Down,
  FollowingSibling,
}

const MOVES: { readonly [Each in Axis]?: Move } = {
  "self": Move.Self,
  "parent": Move.Parent,
  "ancestor": Move.Ancestor,
  "ancestor-or-self": Move.AncestorOrSelf,
  "child": Move.Down,
  "attribute": Move.Down,
  "following-sibling": Move.FollowingSibling,
};

// Sets of kinds, with a bit for each `RowKind`.
const ATTRIBUTES = 1 << RowKind.Attribute;
const CHILDREN = 1 << RowKind.Element | 1 << RowKind.Text | 1 << RowKind.Comment | 1 << RowKind.ProcessingInstruction;
const ALL_KINDS = -1;

/** A longer path, or one that fans out more often, is worth the kernel's while. */
const MOST_STEPS = 4;
const MOST_STEPS_DOWN = 2;

/** What a walk gives where it has passed over so many rows that the kernel, with its indexes, will do better. */
export const TOO_FAR = -2;
const MOST_MISSES = 64;
const MISSES_PER_HIT = 4;

/** A node test, with the others that may pass in its place. */
interface Test {
  readonly kinds: number;
  readonly local: string | undefined;
  readonly uri: string | undefined;
  readonly isLocalXmlOnly: boolean | undefined;
  readonly other: Test | undefined;
}

interface LocalStep {
  readonly move: Move;
  readonly test: Test;
  /** The kinds that any of its tests takes. */
  readonly kinds: number;
  /** Whether it takes only the nearest node that passes. */
  readonly takesNearest: boolean;
  readonly next: LocalStep | undefined;
  /** By the number of a name in the table that it walked last: the kinds of row that pass with that name. */
  passing: (number | undefined)[];
  tableId: number;
}

export class LocalPath {
  private constructor(private readonly step: LocalStep, private readonly takesFirst: boolean) {}

  /** `undefined` for a path that is not of this sort. Unless `isOrdered`, the rows may come in any order, and twice. */
  static of(path: Path, isOrdered: boolean): LocalPath | undefined {
    const last = path[path.length - 1];
    const takesFirst = last.move === "whole" && isFirstOnly(last);
    const steps = takesFirst ? path.slice(0, -1) : path;
    if (steps.length === 0 || steps.length > MOST_STEPS) return undefined;
    let first: LocalStep | undefined;
    for (let i = steps.length - 1; i >= 0; i--) {
      if ((first = localStep(steps[i], first)) === undefined) return undefined;
    }
    return suits(first!, isOrdered) ? new LocalPath(first!, takesFirst) : undefined;
  }

  /** The first row that it selects, `NO_ROW`, or {@link TOO_FAR}. */
  first(table: NodeTable, origin: number): number {
    return walk(this.step, table, origin, undefined);
  }

  /** `undefined` where the walk went too far. */
  all(table: NodeTable, origin: number): number[] | undefined {
    const rows: number[] = [];
    const first = walk(this.step, table, origin, this.takesFirst ? undefined : rows);
    if (first >= 0) rows.push(first);
    return first === TOO_FAR ? undefined : rows;
  }
}

/** Whether the only predicate is `[1]`. */
function isFirstOnly({ filter, positional = [], reach }: Predicates): boolean {
  const [term] = positional;
  return filter === undefined && positional.length === 1 && reach === 1 && term.op === Op.Compare &&
    term.detail === EQUAL && term.operands![0].op === Op.Position && term.operands![1].values?.length === 1 &&
    term.operands![1].values[0] === 1;
}

function localStep(step: Step, next: LocalStep | undefined): LocalStep | undefined {
  if (step.move === "root" || step.move === "whole") return undefined;
  if (step.move === "union") {
    const branches = step.paths.map((path) => path.length === 1 ? localStep(path[0], next) : undefined);
    if (branches.some((branch) => branch === undefined || branch.takesNearest || branch.move !== branches[0]!.move)) {
      return undefined;
    }
    return (branches as LocalStep[]).reduce((a, b) => ({
      ...a,
      test: either(a.test, b.test),
      kinds: a.kinds | b.kinds,
    }));
  }
  const move = MOVES[step.move];
  const takesNearest = isFirstOnly(step);
  if (move === undefined || (!takesNearest && (step.filter !== undefined || step.positional?.length))) return undefined;
  const { nodeKind, local, uri, isLocalXmlOnly } = step.test;
  const onAxis = step.move === "attribute" ? ATTRIBUTES : move >= Move.Down ? CHILDREN : ALL_KINDS;
  const kinds = nodeKind === undefined ? onAxis : onAxis & 1 << ROW_KINDS[nodeKind];
  const test = { kinds, local, uri, isLocalXmlOnly, other: undefined };
  return { move, test, kinds, takesNearest, next, passing: [], tableId: 0 };
}

function either(test: Test, other: Test): Test {
  return { ...test, other: test.other === undefined ? other : either(test.other, other) };
}

/** Whether the walk is sure to be short, and where that matters, to meet the rows in document order and once each. */
function suits(first: LocalStep, isOrdered: boolean): boolean {
  let fansOut = false;
  let stepsDown = 0;
  for (let step: LocalStep | undefined = first; step !== undefined; step = step.next) {
    const { move, takesNearest } = step;
    if (move === Move.Self) continue;
    if (move === Move.Down ? step.kinds & CHILDREN && ++stepsDown > MOST_STEPS_DOWN : fansOut) return false;
    if (move === Move.FollowingSibling && !takesNearest) return false;
    if (
      (move === Move.Ancestor || move === Move.AncestorOrSelf) && !takesNearest &&
      (isOrdered || step.next !== undefined)
    ) return false;
    fansOut ||= move === Move.Down && !takesNearest;
  }
  return true;
}

/** Adds the rows that the steps select to `found`. Without that, it returns the first. It may give up with {@link TOO_FAR}. */
function walk(step: LocalStep, table: NodeTable, origin: number, found: number[] | undefined): number {
  const { tags, parents, ends } = table.block.resident;
  const { move, kinds, next } = step;
  if (step.tableId !== table.id) {
    step.tableId = table.id;
    step.passing = [];
  }
  // The engine would load each imported name again in every turn of the loop.
  const cells = words, kindMask = KIND_MASK, nameShift = NAME_SHIFT, { passing } = step;
  const onward = move >= Move.Down ? ends : parents;
  let row = origin;
  let end = origin + 1;
  if (move === Move.Down) end = cells[ends + row++];
  else if (move === Move.Parent || move === Move.Ancestor) row = cells[parents + origin];
  else if (
    move === Move.FollowingSibling && cells[parents + origin] !== NO_ROW && !(cells[tags + origin] & NOT_CHILD)
  ) {
    row = cells[ends + origin];
    end = cells[ends + cells[parents + origin]];
  } else if (move === Move.FollowingSibling) return NO_ROW;
  let result = NO_ROW;
  let visited = 1;
  for (let misses = 0; row < end && row >= 0; visited++) {
    const tag = cells[tags + row], kind = 1 << (tag & kindMask);
    if (kinds & kind && (passing[tag >>> nameShift] ?? kindsPassing(step, table, row)) & kind) {
      result = next !== undefined
        ? walk(next, table, row, found)
        : found === undefined
        ? row
        : (found.push(row), NO_ROW);
      if (result !== NO_ROW || step.takesNearest) break;
      misses -= found === undefined ? -1 : MISSES_PER_HIT;
    } else misses++;
    if (misses > MOST_MISSES) return TOO_FAR;
    if (move <= Move.Parent || (kinds === ATTRIBUTES && !(tag & NOT_CHILD))) break;
    row = cells[onward + row];
  }
  spend(visited);
  return result;
}

/** The kinds that pass a step with the name of a row. In HTML that depends on the row, and so is not remembered. */
function kindsPassing(step: LocalStep, table: NodeTable, row: number): number {
  const name = table.name(row);
  let kinds = 0;
  for (let test: Test | undefined = step.test; test !== undefined; test = test.other) {
    const { local = name.local, uri = name.uri } = test;
    if (table.isHtml ? table.passesInHtml(row, test) : name.local === local && name.uri === uri) kinds |= test.kinds;
  }
  return table.isHtml ? kinds : step.passing[table.tag(row) >>> NAME_SHIFT] = kinds;
}
