/**
 * Built-in functions that need less than the whole value of their argument, and so compile it in a cheaper form.
 * @module
 */
import { ONLY_COUNT, UNLIMITED } from "../../../wasm/opcodes.ts";
import { checkBytes, checkItems, spend } from "../../base/budget.ts";
import { locate } from "../../base/error.ts";
import { NS } from "../../base/qname.ts";
import { andThen, gather } from "../../base/suspension.ts";
import type { Resumable } from "../../base/task.ts";
import type { NativeFunction } from "../../expr/declarations.ts";
import { Call } from "../../expr/dynamic_context.ts";
import type { Expr, ExprOf, Kind } from "../../expr/expr.ts";
import { givesNodes, isAtMostOne, staticType } from "../../expr/properties.ts";
import { asXPath1CallOf, integerLiteral, isEmptyLiteral, standardName } from "../../expr/recognize.ts";
import { sumOf } from "../../functions/sequences/aggregates.ts";
import { subsequenceFrom } from "../../functions/sequences/sequences.ts";
import { nodesFound, TreeNode } from "../../tree/node.ts";
import { sizeOfUnion } from "../../tree/order.ts";
import { resultSum } from "../../tree/paths/run_program.ts";
import { type Atomic, type Integer, integer, type Typed } from "../../values/atomic/atomic.ts";
import { atomicToString } from "../../values/atomic/lexical.ts";
import { atomize, stringValue } from "../../values/atomize.ts";
import { isSameText } from "../../values/compare/codepoint_order.ts";
import { CODEPOINT_COLLATION } from "../../values/compare/collation.ts";
import { EMPTY, type Item, type Items, itemsOf, lengthOf } from "../../values/items.ts";
import { xs } from "../../values/types/atomic_types.ts";
import { type Codes, type Forms, type Frame, mapped, type ResumableCodes } from "../code.ts";
import type { Compiler } from "../compiler.ts";
import { located } from "../errors.ts";
import { compileText } from "../kinds/conversions.ts";
import { compileKernel, type Reading, selectLocally } from "../kinds/kernel.ts";
import { expectingNode, expectingString, Operand } from "../operand.ts";
import { compileDistinctValues, compileFoldLeft, compileMerge } from "./collecting.ts";

type CallExpr = ExprOf<"call">;

const SHORTCUTS: ReadonlyMap<string | undefined, Forms<CallExpr>> = new Map<string, Forms<CallExpr>>([
  ["boolean", { boolean: ({ args }, compiler) => compiler.resumable("boolean", args[0]) }],
  ["not", { boolean: ({ args }, compiler) => negated(compiler.boolean(args[0])) }],
  ["exists", { boolean: ({ args }, compiler) => compileExists(args[0], compiler) }],
  ["empty", { boolean: ({ args }, compiler) => negated(compileExists(args[0], compiler)) }],
  ["head", { item: ({ args }, compiler) => compiler.item(args[0]) }],
  ["count", { item: ({ args }, compiler) => compileCount(args[0], compiler) }],
  ["sum", { item: compileSum }],
  ["subsequence", { value: compileSubsequence }],
  ["string", { item: (call, compiler) => compileString(call, compiler, stringValue) }],
  ["concat", { item: compileConcat }],
  ["distinct-values", { value: compileDistinctValues }],
  ["deep-equal", { boolean: compileDeepEqual }],
  ["fold-left", { value: compileFoldLeft }],
]);

const STRING_1_FORMS: Forms<CallExpr> = {
  item: (call, compiler) =>
    compileString(call, compiler, (call.definition as NativeFunction).body as (item: Item) => string),
};

const MERGE_FORMS: Forms<CallExpr> = { item: compileMerge };

export function shortcutFor(call: CallExpr): Forms<CallExpr> | undefined {
  if (asXPath1CallOf("string", call)) return STRING_1_FORMS;
  if (call.definition.name.uri === NS.map && call.definition.name.local === "merge") return MERGE_FORMS;
  return SHORTCUTS.get(standardName(call));
}

function negated(code: Codes["boolean"]): Codes["boolean"] {
  return (frame) => !code(frame);
}

function compileString({ args, at }: CallExpr, compiler: Compiler, toString: (item: Item) => string): Codes["item"] {
  const operand = expectingNode(args[0], compiler, "item");
  return (frame) => {
    const item = operand.readNode(frame) as Item | undefined;
    if (typeof item === "string") return item;
    try {
      return item === undefined ? "" : item instanceof TreeNode ? item.stringValue : toString(item);
    } catch (error) {
      throw locate(error, at);
    }
  };
}

/** A `switch` compares by `deep-equal`, nearly always two strings or two integers. */
function compileDeepEqual(
  { args, definition, context, at }: CallExpr,
  compiler: Compiler,
): Codes["boolean"] | undefined {
  if (context.collation !== CODEPOINT_COLLATION || !isEmptyLiteral(args[2])) return undefined;
  const [left, right] = [Operand.of(args[0], compiler), Operand.of(args[1], compiler)];
  const deepEqual = (definition as NativeFunction).body as (call: Call, a: Items, b: Items) => boolean;
  return located(at, (frame) => {
    const a = left.read(frame), b = right.read(frame);
    if (typeof a === "string" && typeof b === "string") return isSameText(a, b);
    if (typeof a === typeof b && typeof a !== "object") return a === b;
    return deepEqual(new Call(context, frame.evaluation, at), itemsOf(a), itemsOf(b));
  });
}

function compileExists(arg: Expr, compiler: Compiler): Codes["boolean"] {
  if (givesNodes(arg)) return compiler.boolean(arg);
  const first = Operand.of(arg, compiler, arg.kind === "variable" ? "value" : "item");
  return (frame) => lengthOf(first.read(frame)) > 0;
}

const COUNT: Reading<number> = {
  wanted: ONLY_COUNT,
  fromKernel: (_table, count) => count,
  fromNodes: (nodes) => nodes.length,
  locally: (path, base, otherwise) => (frame) => {
    const origins = base.readNode(frame);
    return selectLocally(path, origins)?.length ?? otherwise(frame, origins, undefined);
  },
};

function compileCount(arg: Expr, compiler: Compiler): (frame: Frame) => Resumable<Integer> {
  if (arg.kind === "sequence") {
    const parts = arg.items.map((part) => compileCount(part, compiler));
    const total = (counts: Integer[]): Integer =>
      integer(counts.reduce((sum: bigint, count) => sum + BigInt(count), 0n));
    return mapped((frame) => gather(parts.length, (i) => parts[i](frame)), total);
  }
  if (arg.kind === "combine" && arg.operator === "union" && !compiler.mayWait(arg)) {
    const [left, right] = [arg.left, arg.right].map((side) => compiler.value(side));
    return (frame) => sizeOfUnion(itemsOf(left(frame)) as Items<TreeNode>, itemsOf(right(frame)) as Items<TreeNode>);
  }
  if (arg.kind === "kernel" && !compiler.mayWait(arg)) return compileKernel(arg, compiler, COUNT);
  if (arg.kind === "variable" && !compiler.mayWait(arg)) {
    const items = Operand.of(arg, compiler);
    return (frame) => lengthOf(items.read(frame));
  }
  if (!LOOPS.includes(arg.kind)) return mapped(compiler.resumable("value", arg), lengthOf);
  const each = compiler.each(arg);
  return (frame) => {
    let count = 0;
    return andThen(each(frame, () => void count++), () => count);
  };
}

/** The kernel adds up the nodes of a path where they lie. */
function compileSum({ args: [arg, zero], at }: CallExpr, compiler: Compiler): ResumableCodes["item"] | undefined {
  if (compiler.mayWait(arg)) return undefined;
  const isUntyped = arg.kind === "atomize" && staticType(arg).item === xs.untypedAtomic;
  if (!(isUntyped || arg.kind === "typedValue") || arg.operand.kind !== "kernel" || integerLiteral(zero) !== 0) {
    return undefined;
  }
  const fromNodes = (nodes: Items<TreeNode>): Atomic => nodes.length === 0 ? 0 : sumOf(atomize(nodes), 0)!;
  const sum: Reading<Item> = {
    wanted: UNLIMITED,
    fromKernel: (table, count) => count === 0 ? 0 : resultSum(count, !isUntyped) ?? fromNodes(nodesFound(table, count)),
    fromNodes,
  };
  return located(at, compileKernel(arg.operand, compiler, sum));
}

/** The kinds that compute their items one by one, and so can stop. */
const LOOPS: readonly Kind[] = ["for", "map", "filter", "tuples", "window", "let"];

/** `subsequence` with a length computes its input no further than it needs. */
function compileSubsequence(
  { args: [input, ...bounds] }: CallExpr,
  compiler: Compiler,
): ResumableCodes["value"] | undefined {
  if (isEmptyLiteral(bounds[1])) return undefined;
  const value = LOOPS.includes(input.kind) ? undefined : compiler.resumable("value", input);
  const each = value === undefined ? compiler.each(input) : undefined;
  const [start, length] = bounds.map((bound) => compiler.item(bound));
  return (frame) => {
    const first = Math.round((start(frame) as Typed<number>).value);
    const count = Math.round((length(frame) as Typed<number>).value);
    const end = first + count;
    if (!(end > 1 && end > first)) return EMPTY;
    if (value !== undefined) return andThen(value(frame), (all) => subsequenceFrom(itemsOf(all), first, count));
    const items: Item[] = [];
    let position = 0;
    const take = (item: Item): boolean => {
      if (++position >= first) checkItems(items.push(item));
      return position + 1 >= end;
    };
    return andThen(each!(frame, take), () => items);
  };
}

function compileConcat({ args, at }: CallExpr, compiler: Compiler): Codes["item"] {
  const operands = args.map((arg) => {
    const text = isAtMostOne(arg) ? compileText(arg, compiler) : undefined;
    return text === undefined ? expectingString(arg, compiler, "item") : Operand.computed(text);
  });
  return (frame) => {
    try {
      let text = "";
      for (let i = 0; i < operands.length; i++) {
        const atomic = operands[i].readString(frame) as Atomic | undefined;
        if (atomic !== undefined) {
          checkBytes((text += typeof atomic === "string" ? atomic : atomicToString(atomic)).length);
        }
      }
      spend(1 + (text.length >> 4));
      return text;
    } catch (error) {
      throw locate(error, at);
    }
  };
}
