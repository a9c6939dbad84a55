/**
 * `cast as`, `castable as` and the constructor functions, for a schema's own simple types.
 * @module
 */
import { fail } from "../../base/error.ts";
import { QName } from "../../base/qname.ts";
import type { FunctionSource, ShorthandFunction } from "../../expr/declarations.ts";
import type { Expr, ExprOf } from "../../expr/expr.ts";
import { ATOMIZED } from "../../expr/operands.ts";
import type { RunnableInstruction } from "../../run/code.ts";
import { attempt, located } from "../../run/errors.ts";
import type { Atomic } from "../../values/atomic/atomic.ts";
import { firstOf, lengthOf, type Value } from "../../values/items.ts";
import { AtomicType, type SchemaType, xs } from "../../values/types/atomic_types.ts";
import { describe } from "../../values/types/matching.ts";
import { MANY, one, optional, type SequenceType, zeroOrMore } from "../../values/types/sequence_type.ts";
import type { SimpleType, TypeDefinition } from "../components.ts";
import { constituentsOf } from "../simple/simple_values.ts";
import { castTo, schemaTypeOf } from "./types.ts";

const PARAMETERS = [{ name: new QName("", "arg"), type: optional(xs.anyAtomicType) }];

/** The cast, with `definition` as its target. A list, or a union that has facets or lists, is no type of the evaluator's. */
export function castExpr(definition: SimpleType, cast: ExprOf<"cast">): Expr {
  const target = schemaTypeOf(definition);
  if (target instanceof AtomicType) return { ...cast, target };
  const { operand, castable, optional: mayBeEmpty, context: { namespaces }, at } = cast;
  const result = resultOf(definition);
  const convert = (value: Value): Value => {
    if (lengthOf(value) === 1) return castTo(firstOf(value) as Atomic, definition, namespaces);
    if (mayBeEmpty && lengthOf(value) === 0) return [];
    return fail("XPTY0004", `The operand of a cast must be one value, but is ${describe(value)}`);
  };
  const single = (value: Value): Value => result.occurs & MANY ? value : firstOf(value);
  const instruction: RunnableInstruction = {
    name: `${castable ? "castable" : "cast"} as ${target}`,
    depends: 0,
    usage: () => ATOMIZED,
    type: () => castable ? one(xs.boolean) : result,
    forms: {
      value({ operands }, compiler) {
        const code = compiler.value(operands[0]);
        return located(at, (frame) => {
          const value = code(frame);
          return castable ? attempt(convert, value) !== undefined : single(convert(value));
        });
      },
    },
  };
  return { kind: "instruction", at, instruction, operands: [operand], variables: [] };
}

function resultOf(definition: SimpleType): SequenceType {
  const { variety } = definition;
  let item: SchemaType | undefined = schemaTypeOf(variety.kind === "list" ? variety.itemType : definition);
  while (item !== undefined && !(item instanceof AtomicType)) item = item.base;
  const hasList = constituentsOf(definition).some((each) => each.variety.kind === "list");
  return (hasList ? zeroOrMore : optional)(item ?? xs.anyAtomicType);
}

/** `T($arg)` is `$arg cast as T?`, for each of these types that is simple. */
export function constructorFunctions(types: ReadonlyMap<string, TypeDefinition>): FunctionSource {
  return {
    bind: (name, arity) => arity === 1 ? constructorFunction(types.get(name.key)) : undefined,
    list: () => [...types.values()].flatMap((definition) => constructorFunction(definition) ?? []),
  };
}

function constructorFunction(definition: TypeDefinition | undefined): ShorthandFunction | undefined {
  if (definition?.kind !== "simple") return undefined;
  return {
    kind: "shorthand",
    name: definition.name!,
    parameters: PARAMETERS,
    result: resultOf(definition),
    expand: ([operand], context, at) =>
      castExpr(definition, {
        kind: "cast",
        at,
        operand,
        target: xs.error,
        list: false,
        optional: true,
        castable: false,
        context,
      }),
  };
}
