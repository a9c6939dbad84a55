/**
 * How a built-in function is declared: its signature as the specification writes it, its body, and any traits.
 *
 * Arguments arrive checked and converted, in a form that follows the parameter's type:
 *
 * | declared type | the body gets |
 * | --- | --- |
 * | one concrete atomic type (`xs:string`, `xs:double`, `xs:date`, …) | its `Payload`; for `xs:decimal`, a `Decimal` |
 * | `xs:anyAtomicType`, `xs:numeric`, or any other item type | the `Item` |
 * | `T?` | the same, or `undefined` |
 * | `T*`, `T+` | `Items` of the same |
 *
 * The result goes back by the same table, and is trusted; a sequence may be any `Value`.
 *
 * A parameter with a default, `:= expression`, may be left out. The default `()` stands even where the type would
 * refuse it, so that the body can tell that the argument was left out. A signature that ends in `, ...)` repeats its
 * last parameter. Where the arities of a function are not consecutive, declare it more than once.
 * @module
 */
import type { FunctionTraits, NativeFunction } from "../expr/declarations.ts";
import type { Call } from "../expr/dynamic_context.ts";
import { BARE_CONTEXT } from "../expr/static_context.ts";
import { parseSignature } from "../syntax/mod.ts";
import type { Occurs, SequenceType } from "../values/types/sequence_type.ts";

/** A built-in function whose signature is parsed on first use, which keeps start-up short. */
export class Builtin {
  #definition: NativeFunction | undefined;

  constructor(
    readonly signature: string,
    readonly contextual: boolean,
    readonly body: (...args: never[]) => unknown,
    readonly traits?: FunctionTraits,
  ) {}

  /** The name as the signature writes it, such as `map:get`. */
  get name(): string {
    return this.signature.slice(0, this.signature.indexOf("("));
  }

  get definition(): NativeFunction {
    const { signature, contextual, body, traits } = this;
    return this.#definition ??= {
      kind: "native",
      ...parseSignature(signature, BARE_CONTEXT),
      contextual,
      body,
      ...traits,
    };
  }
}

/** A function of its arguments alone. The compiler may call it early, when they are constant. */
export function define<Args extends unknown[]>(
  signature: string,
  body: (...args: Args) => unknown,
  traits?: FunctionTraits,
): Builtin {
  return new Builtin(signature, false, body as (...args: unknown[]) => unknown, traits);
}

/** A function that also needs the static or dynamic context. */
export function defineContextual<Args extends unknown[]>(
  signature: string,
  body: (call: Call, ...args: Args) => unknown,
  traits?: FunctionTraits,
): Builtin {
  return new Builtin(signature, true, body as (...args: unknown[]) => unknown, traits);
}

/** A function that reads a resource through the host, and so may wait. */
export function defineReading<Args extends unknown[]>(
  signature: string,
  body: (call: Call, ...args: Args) => unknown,
  traits?: FunctionTraits,
): Builtin {
  return defineContextual(signature, body, { ...traits, waits: true });
}

/** The traits of a function that returns some of the items of its first argument. */
export function selects(occurs: Occurs): FunctionTraits {
  return { infer: ([input]: readonly SequenceType[]) => ({ item: input.item, occurs }) };
}
