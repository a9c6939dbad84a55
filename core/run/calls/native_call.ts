/**
 * Calls of native functions, with arguments and results in the forms that `core/functions/define.ts` describes.
 * @module
 */
import { spend } from "../../base/budget.ts";
import { locate } from "../../base/error.ts";
import { retry } from "../../base/retry.ts";
import { type NativeFunction, parameterAt } from "../../expr/declarations.ts";
import { Call, type Focus } from "../../expr/dynamic_context.ts";
import type { Expr, ExprOf } from "../../expr/expr.ts";
import { isAtMostOne } from "../../expr/properties.ts";
import { type Atomic, atomicOf, isUnboxed, type Payload, payloadOf } from "../../values/atomic/atomic.ts";
import { toDecimal } from "../../values/atomic/numbers.ts";
import { arrayOf, firstOf, type Items, itemsOf, type Value } from "../../values/items.ts";
import { IntegerRange } from "../../values/range.ts";
import { type AtomicType, xs } from "../../values/types/atomic_types.ts";
import { ANY_ITEM, MANY, type SequenceType } from "../../values/types/sequence_type.ts";
import { FOCUS_POSITION, FOCUS_SIZE, type Frame, mapped, type ResumableCodes } from "../code.ts";
import type { Compiler } from "../compiler.ts";
import { located } from "../errors.ts";

type Argument = (frame: Frame) => unknown;
type Body = (...args: unknown[]) => unknown;

export function compileNativeCall(
  expr: ExprOf<"call">,
  definition: NativeFunction,
  compiler: Compiler,
): ResumableCodes["value"] {
  const { at, context } = expr;
  const passedAs = (type: SequenceType): SequenceType => definition.passesItems ? { ...type, item: ANY_ITEM } : type;
  const codes = expr.args.map((arg, i) => compileArgument(arg, passedAs(parameterAt(definition, i).type), compiler));
  if (definition.contextual) {
    const slot = definition.focus ? compiler.focus : undefined;
    codes.unshift((frame) =>
      new Call(context, frame.evaluation, at, slot === undefined ? undefined : focusAt(frame, slot))
    );
  }
  const body = definition.body as Body;
  const apply = applying(body, codes);
  const finish = resultReader(passedAs(definition.result), isAtMostOne(expr));
  if (definition.waits) return located(at, mapped((frame) => (spend(1), retry(() => apply(frame))), finish));
  return (frame) => {
    try {
      spend(1);
      return finish(apply(frame));
    } catch (error) {
      throw locate(error, at);
    }
  };
}

/** Most calls have few arguments, and need no array for them. */
function applying(body: Body, codes: readonly Argument[]): Argument {
  const [a, b, c, d] = codes;
  switch (codes.length) {
    case 1:
      return (frame) => body(a(frame));
    case 2:
      return (frame) => body(a(frame), b(frame));
    case 3:
      return (frame) => body(a(frame), b(frame), c(frame));
    case 4:
      return (frame) => body(a(frame), b(frame), c(frame), d(frame));
    default:
      return (frame) => body(...codes.map((code) => code(frame)));
  }
}

export function focusAt({ slots }: Frame, slot: number): Focus | undefined {
  const [item, position, size] = [slots[slot], slots[slot + FOCUS_POSITION], slots[slot + FOCUS_SIZE]];
  return item === undefined ? undefined : { item, position, size } as Focus;
}

/** The type, if its values are passed as their payloads. */
function concreteType({ item }: SequenceType): AtomicType | undefined {
  return item.kind === "atomic" && item.family !== undefined ? item : undefined;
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
  const code = compiler.item(arg);
  if (concrete === undefined) return code;
  return (frame) => {
    const atomic = code(frame) as Atomic | undefined;
    return atomic === undefined ? undefined : typeof atomic === "string" ? atomic : unwrap(atomic);
  };
}

const asValue = (result: unknown): Value => result as Value;

function resultReader(type: SequenceType, single: boolean): (result: unknown) => Value {
  const concrete = concreteType(type);
  if (concrete === undefined || isUnboxed(concrete)) {
    return single && (concrete === undefined || type.occurs & MANY) ? firstOf as typeof asValue : asValue;
  }
  if (!(type.occurs & MANY)) {
    return (result) => result === undefined ? undefined : atomicOf(concrete, result as Payload);
  }
  return (result) => {
    const items = arrayOf(itemsOf(result as Value)).map((payload) => atomicOf(concrete, payload as Payload));
    return single ? items[0] : items;
  };
}
