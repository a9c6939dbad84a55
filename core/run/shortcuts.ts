/**
 * Built-in functions that need less than the whole value of their argument, and so compile it in a cheaper mode.
 * @module
 */
import { UNLIMITED } from "../../wasm/opcodes.ts";
import type { Expr, ExprOf } from "../expr/expr.ts";
import { givesNodes, isAtMostOne, staticType } from "../expr/properties.ts";
import { integerLiteral, standardName } from "../expr/recognize.ts";
import { nodesFound, type TreeNode } from "../tree/node.ts";
import { resultSum } from "../tree/run_program.ts";
import { type Atomic, double, type Typed } from "../values/atomic.ts";
import { xs } from "../values/atomic_types.ts";
import { checkBytes, spend } from "../values/budget.ts";
import { castText } from "../values/cast.ts";
import { arrayOf, type Item, type Items, lengthOf } from "../values/items.ts";
import { atomicToString } from "../values/lexical.ts";
import type { Codes, Modes } from "./code.ts";
import type { Compiler } from "./compiler.ts";
import { located } from "./errors.ts";
import { compileText } from "./kinds/conversions.ts";
import { compileKernel } from "./kinds/kernel.ts";

type CallExpr = ExprOf<"call">;

const SHORTCUTS: ReadonlyMap<string | undefined, Modes<CallExpr>> = new Map<string, Modes<CallExpr>>([
  ["boolean", { boolean: ({ args }, compiler) => compiler.boolean(args[0]) }],
  ["not", { boolean: ({ args }, compiler) => negated(compiler.boolean(args[0])) }],
  ["exists", { boolean: ({ args }, compiler) => compileExists(args[0], compiler) }],
  ["empty", { boolean: ({ args }, compiler) => negated(compileExists(args[0], compiler)) }],
  ["head", { item: ({ args }, compiler) => compiler.item(args[0]) }],
  ["count", { item: compileCount }],
  ["sum", { item: compileSum }],
  ["concat", { item: compileConcat }],
]);

export function shortcutFor(call: CallExpr): Modes<CallExpr> | undefined {
  return SHORTCUTS.get(standardName(call));
}

function negated(code: Codes["boolean"]): Codes["boolean"] {
  return (frame) => !code(frame);
}

function compileExists(arg: Expr, compiler: Compiler): Codes["boolean"] {
  if (givesNodes(arg)) return compiler.boolean(arg);
  const first = compiler.item(arg);
  return (frame) => first(frame) !== undefined;
}

function compileCount({ args: [arg] }: CallExpr, compiler: Compiler): Codes["item"] {
  if (arg.kind === "kernel") {
    return compileKernel(arg, compiler, UNLIMITED, (_table, count) => count, (nodes) => nodes.length);
  }
  if (arg.kind !== "for" && arg.kind !== "map" && arg.kind !== "filter") {
    const value = compiler.value(arg);
    return (frame) => lengthOf(value(frame));
  }
  const each = compiler.each(arg);
  return (frame) => {
    let count = 0;
    each(frame, () => void count++);
    return count;
  };
}

/** The kernel adds up the nodes of a path where they lie. */
function compileSum({ args: [arg, zero], at }: CallExpr, compiler: Compiler): Codes["item"] | undefined {
  const isUntyped = arg.kind === "atomize" && staticType(arg).item === xs.untypedAtomic;
  if (!isUntyped || arg.operand.kind !== "kernel" || integerLiteral(zero) !== 0) return undefined;
  const addUp = (nodes: Items<TreeNode>): Item => {
    const values = arrayOf(nodes).map((node) => (castText(node.stringValue, xs.double) as Typed<number>).value);
    return values.length === 0 ? 0 : double(values.reduce((a, b) => a + b));
  };
  const code = compileKernel(arg.operand, compiler, UNLIMITED, (table, count) => {
    const sum = count === 0 ? undefined : resultSum(count);
    return sum === undefined ? addUp(nodesFound(table, count)) : double(sum);
  }, addUp);
  return located(at, code);
}

function compileConcat({ args, at }: CallExpr, compiler: Compiler): Codes["item"] {
  const codes = args.map((arg) => (isAtMostOne(arg) ? compileText(arg, compiler) : undefined) ?? compiler.item(arg));
  return located(at, (frame) => {
    let text = "";
    for (let i = 0; i < codes.length; i++) {
      const atomic = codes[i](frame) as Atomic | undefined;
      if (atomic !== undefined) {
        checkBytes((text += typeof atomic === "string" ? atomic : atomicToString(atomic)).length);
      }
    }
    spend(1 + (text.length >> 4));
    return text;
  });
}
