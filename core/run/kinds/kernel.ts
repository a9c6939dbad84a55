/**
 * Paths that run in the kernel.
 * @module
 */
import { NO_ROW } from "../../../wasm/layout.ts";
import { ANY_ONE, UNLIMITED } from "../../../wasm/opcodes.ts";
import { checkItems } from "../../base/budget.ts";
import { andThen } from "../../base/suspension.ts";
import type { Resumable } from "../../base/task.ts";
import { newVariable, reference } from "../../expr/build.ts";
import type { ExprOf } from "../../expr/expr.ts";
import { staticType } from "../../expr/properties.ts";
import { nodesFound, NodeVector, TreeNode } from "../../tree/node.ts";
import { documentOrder } from "../../tree/order.ts";
import { LocalPath, TOO_FAR } from "../../tree/paths/local_path.ts";
import type { PathProgram, ValueList } from "../../tree/paths/program.ts";
import { DECLINED, resultRow, runProgram } from "../../tree/paths/run_program.ts";
import { toValueList } from "../../tree/paths/value_list.ts";
import type { NodeTable } from "../../tree/table.ts";
import {
  appendTo,
  arrayOf,
  EMPTY,
  type Item,
  type Items,
  itemsOf,
  lengthOf,
  soleItem,
  type Value,
} from "../../values/items.ts";
import { type AnyCode, type Form, type Frame, type Kinds, type Visit, visitItems } from "../code.ts";
import type { Compiler } from "../compiler.ts";
import { attempt } from "../errors.ts";
import { expectingNode, type Operand } from "../operand.ts";

/** How a caller takes the result of a path. */
export interface Reading<Result, Argument = undefined> {
  /** How many nodes are enough, `ANY_ONE` or `ONLY_COUNT`. */
  readonly wanted: number;
  /** Reads the result while it is still in the kernel. */
  fromKernel(table: NodeTable, count: number, argument: Argument): Resumable<Result>;
  /** Takes it where it took several runs, or none. */
  fromNodes(nodes: Items<TreeNode>, argument: Argument): Resumable<Result>;
  /** The form of the fallback, if that should stop as early as the caller would, and so reach no more errors. */
  readonly form?: Form;
  /** The closure for a path that can be walked without the kernel, when it starts from one node. */
  locally?(
    path: LocalPath,
    base: Operand,
    otherwise: FromOrigins<Result, Argument>,
  ): (frame: Frame, argument?: Argument) => Resumable<Result>;
}

type FromOrigins<Result, Argument> = (frame: Frame, origins: Value, argument: Argument) => Resumable<Result>;

/** The node, if the value is just one that has a row. */
function soleRowNode(value: Value): TreeNode | undefined {
  if (value instanceof TreeNode) return value.rank === 0 ? value : undefined;
  return value instanceof NodeVector && value.length === 1 ? value.at(0) : undefined;
}

/** What a path selects from some origins, unless that is for the kernel to find. */
export function selectLocally(path: LocalPath, origins: Value): Items<TreeNode> | undefined {
  const origin = soleRowNode(origins);
  const rows = origin && path.all(origin.table, origin.index);
  if (rows === undefined) return undefined;
  checkItems(rows.length);
  return rows.length === 0 ? EMPTY : new NodeVector(origin!.table, rows);
}

const ALL: Reading<Items<TreeNode>> = {
  wanted: UNLIMITED,
  fromKernel: nodesFound,
  fromNodes: (nodes) => nodes,
  locally: (path, base, otherwise) => (frame) => {
    const origins = base.readNode(frame);
    return selectLocally(path, origins) ?? otherwise(frame, origins, undefined);
  },
};

const EACH: Reading<boolean, Visit> = {
  wanted: UNLIMITED,
  fromKernel: (table, count, visit) => visitItems(nodesFound(table, count), visit),
  fromNodes: (nodes, visit) => visitItems(nodes, visit),
  form: "each",
  locally: (path, base, otherwise) => (frame, visit) => {
    const origins = base.readNode(frame);
    const nodes = selectLocally(path, origins);
    return nodes === undefined ? otherwise(frame, origins, visit!) : visitItems(nodes, visit!);
  },
};

const FIRST: Reading<Item | undefined> = {
  wanted: 1,
  fromKernel: (table, count) => count === 0 ? undefined : new TreeNode(table, resultRow(0)),
  fromNodes: (nodes) => nodes.at(0),
  form: "item",
  locally: (path, base, otherwise) => (frame) => {
    const origins = base.readNode(frame);
    const origin = soleRowNode(origins);
    const row = origin === undefined ? TOO_FAR : path.first(origin.table, origin.index);
    if (row === TOO_FAR) return otherwise(frame, origins, undefined);
    return row === NO_ROW ? undefined : new TreeNode(origin!.table, row);
  },
};

const ANY: Reading<boolean> = {
  wanted: ANY_ONE,
  fromKernel: (_table, count) => count > 0,
  fromNodes: (nodes) => nodes.length > 0,
  form: "boolean",
  locally: (path, base, otherwise) => (frame) => {
    const origins = base.readNode(frame);
    const origin = soleRowNode(origins);
    const row = origin === undefined ? TOO_FAR : path.first(origin.table, origin.index);
    return row === TOO_FAR ? otherwise(frame, origins, undefined) : row !== NO_ROW;
  },
};

export const kernelKinds: Kinds<"kernel"> = {
  kernel: {
    value: (expr, compiler) => compileKernel(expr, compiler, ALL),
    item: (expr, compiler) => compileKernel(expr, compiler, FIRST),
    boolean: (expr, compiler) => compileKernel(expr, compiler, ANY),
    each: (expr, compiler) => compileKernel(expr, compiler, EACH),
  },
};

export function compileKernel<Result, Argument = undefined>(
  expr: ExprOf<"kernel">,
  compiler: Compiler,
  reading: Reading<Result, Argument>,
): (frame: Frame, argument?: Argument) => Resumable<Result> {
  const base = expectingNode(expr.base, compiler);
  const inKernel = compileProgram(expr, compiler, reading);
  const local = LocalPath.of(expr.program.path, reading.wanted !== ANY_ONE);
  if (local === undefined || reading.locally === undefined) {
    return (frame, argument) => inKernel(frame, base.readNode(frame), argument!);
  }
  return reading.locally(local, base, inKernel);
}

function compileProgram<Result, Argument>(
  expr: ExprOf<"kernel">,
  compiler: Compiler,
  reading: Reading<Result, Argument>,
): FromOrigins<Result, Argument> {
  const { program } = expr;
  const { wanted, fromKernel, fromNodes } = reading;
  const parameters = expr.parameters.length === 0 ? undefined : compileParameters(expr, compiler);
  const fallback = compileFallback(expr, compiler, reading);
  const fromSeveral = (frame: Frame, given: Items<TreeNode>, argument: Argument): Resumable<Result> => {
    if (given.length === 0) return fromNodes(EMPTY, argument);
    const origins = documentOrder(given);
    // A filter keeps the order of what it filters.
    if (program.path[0].move === "whole" && !isSameOrder(given, origins)) return fallback(frame, given, argument);
    const lists = parameters?.(frame);
    if (lists === null) return fallback(frame, given, argument);
    if (origins instanceof NodeVector) {
      const count = runProgram(program, origins.table, origins.rows, wanted, lists);
      return count === DECLINED ? fallback(frame, given, argument) : fromKernel(origins.table, count, argument);
    }
    const found = runOnEachTable(program, origins, lists);
    return found === undefined ? fallback(frame, given, argument) : fromNodes(found, argument);
  };

  return (frame, start, argument) => {
    const origin = start instanceof TreeNode ? start : soleItem(start) as TreeNode | undefined;
    if (origin === undefined) return fromSeveral(frame, itemsOf(start) as Items<TreeNode>, argument!);
    const lists = parameters?.(frame);
    const count = lists === null || origin.rank !== 0
      ? DECLINED
      : runProgram(program, origin.table, origin.index, wanted, lists);
    return count === DECLINED ? fallback(frame, origin, argument!) : fromKernel(origin.table, count, argument!);
  };
}

function isSameOrder(given: Items<TreeNode>, sorted: Items<TreeNode>): boolean {
  if (given === sorted) return true;
  return given.length === sorted.length && arrayOf(given).every((node, i) => node.isSame(sorted.at(i)!));
}

/** `undefined` if the kernel declines, or if separate runs would not add up to the right answer. */
function runOnEachTable(
  program: PathProgram,
  origins: Items<TreeNode>,
  lists?: readonly ValueList[],
): Items<TreeNode> | undefined {
  const nodes = arrayOf(origins);
  if (nodes.some((node) => node.rank !== 0) || program.countsOverWhole) return undefined;
  const found: TreeNode[] = [];
  for (let i = 0; i < nodes.length;) {
    const { table } = nodes[i];
    const rows: number[] = [];
    while (i < nodes.length && nodes[i].table === table) rows.push(nodes[i++].index);
    const count = runProgram(program, table, rows, UNLIMITED, lists);
    if (count === DECLINED) return undefined;
    appendTo(found, nodesFound(table, count));
  }
  return found;
}

function isNew(list: Items, seen: WeakSet<Items>): boolean {
  if (seen.has(list)) return false;
  seen.add(list);
  return true;
}

/** `null` where a value is not of a kind that the kernel compares, or fails: it may be that no node needs it. */
function compileParameters(
  { parameters, program }: ExprOf<"kernel">,
  compiler: Compiler,
): (frame: Frame) => ValueList[] | null {
  // The kernel copies a list in for each run, and tries numbers in turn. Past this length, the fallback's index wins.
  const LONG_LIST = 256;
  // Nodes are atomized on their way into the kernel, without an object for each.
  const codes = parameters.map((each, i) =>
    compiler.value(each.kind === "atomize" && program.parameters[i] !== "typed values" ? each.operand : each)
  );
  const longLists = (): WeakSet<Items> => new WeakSet();
  const compute = (frame: Frame): ValueList[] | undefined => {
    const lists: ValueList[] = [];
    for (let i = 0; i < codes.length; i++) {
      const value = codes[i](frame);
      const isLong = lengthOf(value) > LONG_LIST;
      if (isLong && !isNew(value as Items, frame.evaluation.state(longLists))) return undefined;
      const list = toValueList(value, program.parameters[i], frame.evaluation);
      if (list === undefined || (isLong && typeof list[0] === "number")) return undefined;
      lists.push(list);
    }
    return lists;
  };
  return (frame) => attempt(compute, frame) ?? null;
}

/** It is seldom needed, so it is planned and compiled only then. */
function compileFallback<Result, Argument>(
  expr: ExprOf<"kernel">,
  compiler: Compiler,
  { form, fromNodes }: Reading<Result, Argument>,
): (frame: Frame, base: Value, argument: Argument) => Resumable<Result> {
  let code: AnyCode | undefined;
  let slot = 0;
  const compile = (): AnyCode => {
    const variable = newVariable(undefined, staticType(expr.base));
    const inner = compiler.bind(variable);
    slot = inner.slotOf(variable);
    return inner.resumable(form ?? "value", expr.fallback(reference(variable, expr.base.at))) as AnyCode;
  };
  return (frame, base, argument) => {
    code ??= compile();
    frame.slots[slot] = base;
    const result = code(frame, argument);
    if (form !== undefined) return result as Resumable<Result>;
    return andThen(result as Resumable<Value>, (nodes) => fromNodes(itemsOf(nodes) as Items<TreeNode>, argument));
  };
}
