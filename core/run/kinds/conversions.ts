/**
 * Atomization, conversions, checks and casts.
 * @module
 */
import { fail, locate } from "../../base/error.ts";
import { andThen } from "../../base/suspension.ts";
import { splitOnWhitespace } from "../../base/whitespace.ts";
import type { Expr, ExprOf } from "../../expr/expr.ts";
import { givesNodes, isAtMostOne, staticType } from "../../expr/properties.ts";
import { NodeVector, TreeNode } from "../../tree/node.ts";
import { type Atomic, isAtomic, payloadOf, Typed, typeOf, untyped } from "../../values/atomic/atomic.ts";
import { cast, castText, isCastable } from "../../values/atomic/cast.ts";
import { atomize, atomizeValue } from "../../values/atomize.ts";
import { firstOf, lengthOf } from "../../values/items.ts";
import { xs } from "../../values/types/atomic_types.ts";
import { convertItem, convertItems, mismatch } from "../../values/types/conversion.ts";
import { describe, itemMatches, matches } from "../../values/types/matching.ts";
import {
  ANY_ITEM,
  ANY_NODE,
  type ItemType,
  MANY,
  ONE,
  type SequenceType,
  ZERO,
  ZERO_OR_MORE,
} from "../../values/types/sequence_type.ts";
import { isItemSubtype } from "../../values/types/subtyping.ts";
import { convertResult } from "../calls/invoke.ts";
import { type Codes, type Frame, type Kinds, type ResumableCodes, type Visit, visitItems } from "../code.ts";
import type { Compiler } from "../compiler.ts";
import { located } from "../errors.ts";
import { expectingNode, expectingString, Operand } from "../operand.ts";

type Conversion = "atomize" | "typedValue" | "convert" | "check" | "result" | "instanceOf" | "cast";

export const conversionKinds: Kinds<Conversion> = {
  atomize: {
    value(expr, compiler) {
      const operand = expectingString(expr.operand, compiler);
      const isUntyped = staticType(expr).item === xs.untypedAtomic;
      return (frame) => {
        const value = operand.readString(frame);
        if (typeof value !== "object" || value instanceof Typed) return value;
        try {
          return isUntyped && value instanceof NodeVector ? value.strings().map(untyped) : atomizeValue(value);
        } catch (error) {
          throw locate(error, expr.at);
        }
      };
    },
    item({ operand, at }, compiler) {
      if (givesNodes(operand)) {
        const node = compiler.item(operand);
        return (frame) => (node(frame) as TreeNode | undefined)?.typedValue;
      }
      if (!isAtMostOne(operand) && operand.kind !== "variable" && operand.kind !== "global") return undefined;
      const given = Operand.of(operand, compiler);
      return (frame) => {
        const value = given.read(frame);
        if (typeof value !== "object" || value instanceof Typed) return value;
        const first = firstOf(value);
        if (first instanceof TreeNode) return first.typedValue;
        try {
          return isAtomic(first) ? first : firstOf(atomizeValue(value));
        } catch (error) {
          throw locate(error, at);
        }
      };
    },
    each: atomizeEach,
  },
  typedValue: {
    value({ operand, at }, compiler) {
      const code = compiler.value(operand);
      return located(at, (frame) => atomizeValue(code(frame)));
    },
    each: (expr, compiler) => isAtMostOne(expr.operand) ? undefined : atomizeEach(expr, compiler),
  },
  convert: {
    value({ operand, target, purpose, at }, compiler) {
      const code = compiler.value(operand);
      return located(at, (frame) => convertItems(code(frame), target, purpose));
    },
    item({ operand, target, purpose, at }, compiler) {
      const text = compileText(operand, compiler);
      if (text !== undefined && target === xs.string) return text;
      const code = text === undefined ? compiler.item(operand) : untypedFrom(text);
      return (frame) => {
        const item = code(frame);
        try {
          return item === undefined ? undefined : convertItem(item, target, purpose);
        } catch (error) {
          throw locate(error, at);
        }
      };
    },
  },
  check: {
    value: compileCheck,
    item: (expr, compiler) => isAtMostOne(expr) ? compileCheck(expr, compiler) as Codes["item"] : undefined,
    each({ operand, type, purpose, at }, compiler) {
      // A reader that stops early would leave `+` unchecked, unless it has had an item.
      if (type.occurs !== ZERO_OR_MORE && !(type.occurs & MANY && compiler.isPaced)) return undefined;
      const each = compiler.each(operand);
      return located(at, (frame, visit: Visit) => {
        let isEmpty = true;
        const check: Visit = (item) => {
          isEmpty = false;
          return itemMatches(item, type.item) ? visit(item) : mismatch(item, type, purpose);
        };
        return andThen(
          each(frame, check),
          (stop) => isEmpty && !(type.occurs & ZERO) ? mismatch(undefined, type, purpose) : stop,
        );
      });
    },
  },
  result: {
    value(expr, compiler) {
      const code = compiler.value(expr.operand);
      return (frame) => {
        const value = code(frame);
        if (frame.next === undefined) return convertResult(value, expr);
        (frame.conversions ??= []).push(expr);
      };
    },
  },
  instanceOf: {
    boolean({ operand, type }, compiler) {
      const given = expectingNode(operand, compiler);
      return (frame) => matches(given.readNode(frame), type);
    },
  },
  cast: { value: (expr, compiler) => expr.castable ? compileCastable(expr, compiler) : compileCast(expr, compiler) },
};

function atomizeEach({ operand, at }: ExprOf<"atomize" | "typedValue">, compiler: Compiler): ResumableCodes["each"] {
  const each = compiler.each(operand);
  return located(
    at,
    (frame, visit) => each(frame, (item) => isAtomic(item) ? visit(item) : visitItems(atomize(item), visit)),
  );
}

/** For the untyped value of one node at most: its text, with no atomic value made for it. */
export function compileText(expr: Expr, compiler: Compiler): ((frame: Frame) => string | undefined) | undefined {
  const source = untypedNodesOf(expr);
  const node = source && expectingNode(source, compiler, "item");
  return node && ((frame) => (node.readNode(frame) as TreeNode | undefined)?.stringValue);
}

/** What an expression atomizes, if that is only nodes whose values are untyped. */
export function untypedNodesOf(expr: Expr): Expr | undefined {
  const isUntyped = expr.kind === "atomize" && givesNodes(expr.operand) && staticType(expr).item === xs.untypedAtomic;
  return isUntyped ? expr.operand : undefined;
}

function untypedFrom(code: (frame: Frame) => string | undefined): Codes["item"] {
  return (frame) => {
    const text = code(frame);
    return text === undefined ? undefined : untyped(text);
  };
}

/** One closure does the atomizing and converting inside the check too, and most values need none of it. */
function compileCheck(expr: ExprOf<"check">, compiler: Compiler): Codes["value"] {
  const { type, purpose, at } = expr;
  const conversion = expr.operand.kind === "convert" ? expr.operand : undefined;
  const converted = conversion?.operand ?? expr.operand;
  const atomizes = converted.kind === "atomize" || converted.kind === "typedValue";
  const operand = Operand.of(atomizes ? converted.operand : converted, compiler);
  const itemsFit = isItemSubtype(staticType(expr.operand).item, type.item);
  const required: SequenceType = itemsFit ? { item: ANY_ITEM, occurs: type.occurs } : type;
  const fits = (item: ItemType): boolean =>
    (type.occurs & ONE) !== 0 && isItemSubtype(item, type.item) &&
    (conversion === undefined || isItemSubtype(item, conversion.target));
  const takesInteger = fits(xs.integer);
  const takesString = fits(xs.string);
  const takesNode = !atomizes && (type.occurs & ONE) !== 0 && (itemsFit || isItemSubtype(ANY_NODE, type.item));
  const takesNodes = takesNode && type.occurs === ZERO_OR_MORE;
  const takesDouble = fits(xs.double);
  const single = isAtMostOne(expr);
  return (frame) => {
    let value = operand.read(frame);
    if (takesDouble && value instanceof Typed && value.type === xs.double) return value;
    if (
      typeof value === "number"
        ? takesInteger
        : typeof value === "string"
        ? takesString
        : value instanceof TreeNode && takesNode
    ) return value;
    if (takesNodes && value instanceof NodeVector) return value;
    try {
      if (atomizes) value = atomizeValue(value);
      if (conversion !== undefined) value = convertItems(value, conversion.target, conversion.purpose);
      if (!matches(value, required)) mismatch(value, type, purpose);
      return single ? firstOf(value) : value;
    } catch (error) {
      throw locate(error, at);
    }
  };
}

function compileCast({ operand, target, list, context, at }: ExprOf<"cast">, compiler: Compiler): Codes["value"] {
  const { namespaces } = context;
  const text = list ? undefined : compileText(operand, compiler);
  const code = text ?? compiler.item(operand);
  return (frame) => {
    const atomic = code(frame) as Atomic | undefined;
    if (atomic === undefined) return undefined;
    try {
      if (text !== undefined) return castText(atomic as string, target, namespaces);
      if (!list) return cast(atomic, target, namespaces);
      const tokens = listTokens(atomic) ??
        fail("XPTY0004", `Only a string can be cast to a list type, not ${describe(atomic)}`);
      return tokens.length === 0
        ? fail("FORG0001", "A list type needs at least one item")
        : tokens.map((token) => castText(token, target));
    } catch (error) {
      throw locate(error, at);
    }
  };
}

function compileCastable(
  { operand, target, list, optional, context }: ExprOf<"cast">,
  compiler: Compiler,
): Codes["value"] {
  const code = compiler.value(operand);
  return (frame) => {
    const value = code(frame);
    if (lengthOf(value) !== 1) return optional && lengthOf(value) === 0;
    const atomic = firstOf(value) as Atomic;
    if (!list) return isCastable(atomic, target, context.namespaces);
    const tokens = listTokens(atomic) ?? [];
    return tokens.length > 0 && tokens.every((token) => isCastable(token, target));
  };
}

function listTokens(atomic: Atomic): string[] | undefined {
  const { family } = typeOf(atomic);
  return family === "string" || family === "untypedAtomic" ? splitOnWhitespace(payloadOf<string>(atomic)) : undefined;
}
