/**
 * Paths that run in the kernel.
 * @module
 */
import { ANY_ONE, UNLIMITED } from "../../../wasm/opcodes.ts";
import { newVariable, reference } from "../../expr/build.ts";
import type { ExprOf } from "../../expr/expr.ts";
import { staticType } from "../../expr/properties.ts";
import { nodesFound, NodeVector, TreeNode } from "../../tree/node.ts";
import { documentOrder } from "../../tree/order.ts";
import type { PathProgram, ValueList } from "../../tree/program.ts";
import { DECLINED, resultRow, runProgram } from "../../tree/run_program.ts";
import type { NodeTable } from "../../tree/table.ts";
import { toValueList } from "../../tree/value_list.ts";
import { currentBudget } from "../../values/budget.ts";
import { appendTo, arrayOf, EMPTY, type Items, itemsOf, lengthOf, type Value } from "../../values/items.ts";
import type { Codes, Frame } from "../code.ts";
import type { Compiler } from "../compiler.ts";
import { isCatchable } from "../errors.ts";
import type { Kinds } from "./mod.ts";

export const kernelKinds: Kinds<"kernel"> = {
  kernel: {
    value: (expr, compiler) => compileKernel(expr, compiler, UNLIMITED, nodesFound, (nodes) => nodes),
    item: (expr, compiler) => compileKernel(expr, compiler, 1, firstFound, (nodes) => nodes.at(0)),
    boolean: (expr, compiler) =>
      compileKernel(expr, compiler, ANY_ONE, (_table, count) => count > 0, (nodes) => nodes.length > 0),
  },
};

function firstFound(table: NodeTable, count: number): TreeNode | undefined {
  return count === 0 ? undefined : new TreeNode(table, resultRow(0));
}

/**
 * A closure that runs the program for the `wanted` nodes. `fromKernel` reads the result while it is still in the
 * kernel; `fromNodes` takes it where it took several runs, or none.
 */
export function compileKernel<Result>(
  expr: ExprOf<"kernel">,
  compiler: Compiler,
  wanted: number,
  fromKernel: (table: NodeTable, count: number) => Result,
  fromNodes: (nodes: Items<TreeNode>) => Result,
): (frame: Frame) => Result {
  const { program } = expr;
  const base = compiler.value(expr.base);
  const parameters = expr.parameters.length === 0 ? undefined : compileParameters(expr, compiler);
  const fallback = compileFallback(expr, compiler);
  const keepsOrderOfBase = program.path[0].move === "whole";
  return (frame) => {
    const start = base(frame);
    let origins = start as TreeNode | Items<TreeNode>;
    if (!(origins instanceof TreeNode)) {
      if (lengthOf(start) === 0) return fromNodes(EMPTY);
      const given = origins;
      origins = given.length === 1 ? given.at(0)! : documentOrder(given);
      if (keepsOrderOfBase && !isSameOrder(given, origins)) return fromNodes(fallback(frame, start));
    }
    const lists = parameters?.(frame);
    if (parameters !== undefined && lists === undefined) return fromNodes(fallback(frame, start));
    if (origins instanceof TreeNode ? origins.rank === 0 : origins instanceof NodeVector) {
      const { table } = origins as TreeNode | NodeVector;
      const count = runProgram(
        program,
        table,
        origins instanceof TreeNode ? origins.index : (origins as NodeVector).rows,
        wanted,
        lists,
      );
      return count === DECLINED ? fromNodes(fallback(frame, start)) : fromKernel(table, count);
    }
    return fromNodes(runOnEachTable(program, itemsOf(origins) as Items<TreeNode>, lists) ?? fallback(frame, start));
  };
}

function isSameOrder(given: Items<TreeNode>, sorted: TreeNode | Items<TreeNode>): boolean {
  if (given === sorted || sorted instanceof TreeNode) return true;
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

/** `undefined` where a value is not of a kind that the kernel compares, or fails: it may be that no node needs it. */
function compileParameters(
  { parameters, program }: ExprOf<"kernel">,
  compiler: Compiler,
): (frame: Frame) => ValueList[] | undefined {
  // Nodes are atomized on their way into the kernel, without an object for each.
  const codes = parameters.map((each) => compiler.value(each.kind === "atomize" ? each.operand : each));
  return (frame) => {
    const budget = currentBudget();
    const { depth } = budget;
    const lists: ValueList[] = [];
    try {
      for (let i = 0; i < codes.length; i++) {
        const list = toValueList(codes[i](frame), program.parameters[i]);
        if (list === undefined) return undefined;
        lists.push(list);
      }
    } catch (error) {
      if (!isCatchable(error)) throw error;
      budget.depth = depth;
      return undefined;
    }
    return lists;
  };
}

/** It is seldom needed, so it is planned and compiled only then. */
function compileFallback(expr: ExprOf<"kernel">, compiler: Compiler): (frame: Frame, base: Value) => Items<TreeNode> {
  let code: Codes["value"] | undefined;
  let slot = 0;
  return (frame, base) => {
    if (code === undefined) {
      const variable = newVariable(undefined, staticType(expr.base));
      const inner = compiler.bind(variable);
      slot = inner.slotOf(variable);
      code = inner.value(expr.fallback(reference(variable, expr.base.at)));
    }
    frame.slots[slot] = base;
    return itemsOf(code(frame)) as Items<TreeNode>;
  };
}
