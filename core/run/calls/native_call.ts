/**
 * Calls of native functions, with arguments and results in the forms that `core/functions/define.ts` describes.
 * @module
 */
import { spend } from "../../base/budget.ts";
import { locate } from "../../base/error.ts";
import { retry } from "../../base/retry.ts";
import type { Span } from "../../base/source.ts";
import { type NativeFunction, parameterAt } from "../../expr/declarations.ts";
import { Call, type Focus } from "../../expr/dynamic_context.ts";
import type { Expr, ExprOf } from "../../expr/expr.ts";
import { isAtMostOne, staticType } from "../../expr/properties.ts";
import { asXPath1CallOf, isEmptyLiteral, standardName } from "../../expr/recognize.ts";

import { type Atomic, atomicOf, isUnboxed, type Payload, payloadOf } from "../../values/atomic/atomic.ts";
import { toDecimal } from "../../values/atomic/numbers.ts";
import { CODEPOINT_COLLATION } from "../../values/compare/collation.ts";
import { arrayOf, firstOf, type Items, itemsOf, type Value } from "../../values/items.ts";
import { IntegerRange } from "../../values/range.ts";
import { type AtomicType, xs } from "../../values/types/atomic_types.ts";
import { ANY_ITEM, MANY, type SequenceType } from "../../values/types/sequence_type.ts";
import { isItemSubtype } from "../../values/types/subtyping.ts";
import { type Codes, FOCUS_POSITION, FOCUS_SIZE, type Frame, mapped, type ResumableCodes } from "../code.ts";
import type { Compiler } from "../compiler.ts";
import { located } from "../errors.ts";
import { compileUnboxed } from "../kinds/operators.ts";
import { Operand } from "../operand.ts";

type Argument = (frame: Frame) => unknown;
type Body = (...args: unknown[]) => unknown;

export function compileNativeCall(
  expr: ExprOf<"call">,
  definition: NativeFunction,
  compiler: Compiler,
): ResumableCodes["value"] {
  const { at, context } = expr;
  const passedAs = (type: SequenceType): SequenceType => definition.passesItems ? { ...type, item: ANY_ITEM } : type;
  const given = expr.args.slice();
  const { byCodePoints } = definition;
  const isPlain = byCodePoints !== undefined && context.collation === CODEPOINT_COLLATION &&
    isEmptyLiteral(given.at(-1)!);
  // To a standard function, an absent argument is `undefined` whether or not it is passed.
  const isAbsent = (i: number): boolean => isEmptyLiteral(given[i]) && !(parameterAt(definition, i).type.occurs & MANY);
  while (given.length > 1 && standardName(expr) !== undefined && isAbsent(given.length - 1)) given.pop();
  const operands = given.map((arg, i) => operandFor(arg, passedAs(parameterAt(definition, i).type), compiler));
  if (definition.contextual && !isPlain) {
    const slot = definition.focus ? compiler.focus : undefined;
    operands.unshift(
      Operand.computed((frame) =>
        new Call(context, frame.evaluation, at, slot === undefined ? undefined : focusAt(frame, slot))
      ),
    );
  }
  const body = (isPlain ? byCodePoints : definition.body) as Body;
  const finish = resultReader(passedAs(definition.result), isAtMostOne(expr));
  const apply = applying(body, operands, at);
  if (definition.waits && compiler.mayWait(expr)) {
    return located(at, mapped((frame) => retry(() => apply(frame)), finish ?? asValue));
  }
  return finish === undefined ? apply as Codes["value"] : (frame) => finish(apply(frame));
}

/** Most calls have few arguments, and need no array for them. */
function applying(body: Body, operands: readonly Operand<unknown>[], at: Span): Argument {
  const [a, b, c, d] = operands;
  const count = operands.length;
  return (frame) => {
    try {
      spend(1);
      if (count === 0 || count > 4) return applyToAll(body, operands, frame);
      const first = a.readString(frame);
      if (count === 1) return body(first);
      const second = b.readString(frame);
      if (count === 2) return body(first, second);
      const third = c.readString(frame);
      return count === 3 ? body(first, second, third) : body(first, second, third, d.readString(frame));
    } catch (error) {
      throw locate(error, at);
    }
  };
}

function applyToAll(body: Body, operands: readonly Operand<unknown>[], frame: Frame): unknown {
  return body(...operands.map((operand) => operand.readString(frame)));
}

export function focusAt({ slots }: Frame, slot: number): Focus | undefined {
  const item = slots[slot];
  const position = slots[slot + FOCUS_POSITION];
  const size = slots[slot + FOCUS_SIZE];
  return item === undefined ? undefined : { item, position, size } as Focus;
}

/** The type, if its values are passed as their payloads. */
function concreteType({ item }: SequenceType): AtomicType | undefined {
  return item.kind === "atomic" && item.family !== undefined ? item : undefined;
}

function operandFor(arg: Expr, type: SequenceType, compiler: Compiler): Operand<unknown> {
  const concrete = concreteType(type);
  if (type.occurs & MANY || (concrete !== undefined && concrete !== xs.string)) {
    return Operand.computed(compileArgument(arg, type, compiler));
  }
  const operand = concrete === undefined || isEmptyLiteral(arg) || givesBareString(arg)
    ? Operand.of(arg, compiler, "item")
    : Operand.computed(compileArgument(arg, type, compiler));
  return operand.expecting(xs.string, arg, compiler);
}

function compileArgument(arg: Expr, type: SequenceType, compiler: Compiler): Argument {
  const concrete = concreteType(type);
  const unwrap: (atomic: Atomic) => Payload = concrete === xs.decimal ? toDecimal : payloadOf;
  if (type.occurs & MANY) {
    const value = compiler.value(arg);
    if (concrete === undefined) return (frame) => itemsOf(value(frame));
    return (frame) => {
      const items = itemsOf(value(frame)) as Items<Atomic>;
      return items instanceof IntegerRange && concrete === xs.integer
        ? items
        : arrayOf(items).map((atomic) => unwrap(atomic));
    };
  }
  if (concrete === xs.double) {
    return compileUnboxed(
      arg.kind === "convert" && isItemSubtype(staticType(arg.operand).item, xs.numeric) ? arg.operand : arg,
      compiler,
    );
  }
  const code = compiler.item(arg);

  return (frame) => {
    const atomic = code(frame) as Atomic | undefined;
    return atomic === undefined ? undefined : typeof atomic === "string" ? atomic : unwrap(atomic);
  };
}

/** Whether a string that the expression gives is sure not to be of a derived type, and so is not boxed. */
function givesBareString(expr: Expr): boolean {
  if (expr.kind === "literal") return typeof expr.value.at(0) === "string";
  if (expr.kind === "convert") return staticType(expr.operand).item === xs.untypedAtomic;
  if (expr.kind !== "call") return expr.kind === "template";
  return asXPath1CallOf("string", expr) !== undefined ||
    (standardName(expr) !== undefined && expr.definition.result.item === xs.string);
}

const asValue = (result: unknown): Value => result as Value;

/** `undefined` where the result is a value as it is. */
function resultReader(type: SequenceType, single: boolean): ((result: unknown) => Value) | undefined {
  const concrete = concreteType(type);
  if (concrete === undefined || isUnboxed(concrete)) {
    return single && (concrete === undefined || type.occurs & MANY) ? firstOf as typeof asValue : undefined;
  }
  if (!(type.occurs & MANY)) {
    return (result) => result === undefined ? undefined : atomicOf(concrete, result as Payload);
  }
  return (result) => {
    const items = arrayOf(itemsOf(result as Value)).map((payload) => atomicOf(concrete, payload as Payload));
    return single ? items[0] : items;
  };
}
