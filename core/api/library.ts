/**
 * Function libraries as users see them.
 * @module
 */
import { parseEQName } from "../base/eqname.ts";
import { fail } from "../base/error.ts";
import { QName } from "../base/qname.ts";
import { andThen, completed } from "../base/suspension.ts";
import type { Resumable } from "../base/task.ts";
import { functionReference } from "../compile/check/bind.ts";
import { typeCheck } from "../compile/check/type_check.ts";
import {
  type FunctionDefinition,
  type FunctionHead,
  type FunctionSource,
  type NativeFunction,
  parameterAt,
} from "../expr/declarations.ts";
import type { Expr } from "../expr/expr.ts";
import { BARE_CONTEXT, type StaticContext } from "../expr/static_context.ts";
import { isFunctionAvailable } from "../functions/context/dynamic.ts";
import { FunctionTable } from "../functions/library.ts";
import { BUILT_IN_FUNCTIONS } from "../functions/mod.ts";
import { prepare } from "../run/back_end.ts";
import { DynamicCompiler } from "../run/dynamic/dynamic_compiler.ts";
import { Evaluation } from "../run/evaluation.ts";
import type { Item, Items, Value } from "../values/items.ts";
import { typeError } from "../values/types/conversion.ts";
import { formatType, MANY } from "../values/types/sequence_type.ts";
import { awaitHost } from "./hosting/host_calls.ts";
import { parseHostSignature } from "./hosting/signatures.ts";
import { misuse } from "./misuse.ts";
import { sharedCache } from "./shared_cache.ts";
import { convertHostResult, type Input, type Output, toOutput, toOutputs } from "./values.ts";

/** What a library says of one of its functions. */
export interface FunctionDescription {
  /** `Q{uri}local` */
  readonly name: string;
  /** The least and the most arguments that it takes. */
  readonly arity: readonly [number, number];
  readonly signature: string;
}

export let sourceOfLibrary: (library: FunctionLibrary) => FunctionSource;
export let libraryOf: (source: FunctionSource, context: StaticContext) => FunctionLibrary;

/**
 * Functions that expressions can call, given in the option `functions`. It is immutable. Its methods take a name as
 * `Q{uri}local`, or as the local part of one in the library's own namespace.
 */
export class FunctionLibrary {
  readonly #source: FunctionSource;
  readonly #context: StaticContext;

  protected constructor(source: FunctionSource, context: StaticContext) {
    this.#source = source;
    this.#context = { ...context, functions: source };
  }

  static {
    libraryOf = (source, context) => new FunctionLibrary(source, context);
    sourceOfLibrary = (library) =>
      library instanceof FunctionLibrary
        ? library.#source
        : misuse("A member of functions", "made by library() or compileModule()", library);
  }

  list(): FunctionDescription[] {
    return this.#source.list().map(describeFunction);
  }

  /** Whether it has the function, with that arity or with any. */
  available(name: string, arity?: number): boolean {
    return isFunctionAvailable(this.#context, functionName(name, this.#context), arity);
  }

  /** The function that a call with this many arguments would reach. */
  bind(name: string, arity: number): FunctionDescription | undefined {
    const definition = this.#find(name, arity);
    return definition && describeFunction(definition);
  }

  signature(name: string, arity: number): string | undefined {
    return this.bind(name, arity)?.signature;
  }

  /** `name#arity` as a JavaScript function. Given back as a value, it is that function item. */
  functionItem(name: string, arity: number): ((...args: Input[]) => Output) | undefined {
    const definition = this.#find(name, arity);
    if (definition === undefined) return undefined;
    const context = this.#context;
    const at = { source: { text: `${name}#${arity}` }, start: 0, end: name.length };
    const evaluation = new Evaluation({}, new DynamicCompiler({ context }, sharedCache));
    const reference = prepare(typeCheck(functionReference(definition, arity, context, at), context), false);
    return evaluation.run(() => toOutput(completed(evaluation.evaluateOnce(reference)) as Item)) as (
      ...args: Input[]
    ) => Output;
  }

  #find(name: string, arity: number): FunctionDefinition | undefined {
    return Number.isInteger(arity) && arity >= 0
      ? this.#source.bind(functionName(name, this.#context), arity)
      : undefined;
  }
}

/** The body of a host function. Its arguments follow the signature, which TypeScript cannot read. */
// deno-lint-ignore no-explicit-any
export type HostFunction = (...args: any[]) => unknown;

interface HostDefinition extends NativeFunction {
  /** For one whose signature names what a schema defines: the function as a caller with those schemas sees it. */
  readonly withTypes?: (context: StaticContext) => NativeFunction;
}

/** A library of functions written in JavaScript. */
export class HostLibrary extends FunctionLibrary {
  /** Use {@link library}. */
  constructor(namespace: string, definitions: readonly HostDefinition[] = []) {
    const withTypes = (context: StaticContext): FunctionSource =>
      new FunctionTable(definitions.map((each) => each.withTypes?.(context) ?? each));
    super(Object.assign(new FunctionTable(definitions), { withTypes }), {
      ...BARE_CONTEXT,
      functionNamespace: namespace,
    });
    this.namespace = namespace;
  }

  readonly namespace: string;

  /**
   * A copy of the library with one more function. A single or optional argument arrives as a JavaScript value, a `*`
   * or `+` as an array. Unless it is `pure`, it is never called early, nor moved out of a loop. What a schema defines
   * is named as `Q{uri}local`, and found in the `schemas` of each expression that calls the function.
   */
  define(signature: string, body: HostFunction, options?: { readonly pure?: boolean }): HostLibrary {
    if (typeof signature !== "string") misuse("A signature", "a string", signature);
    if (typeof body !== "function") misuse("The body of a function", "a function", body);
    const defineFor = (context?: StaticContext): NativeFunction => {
      const head = parseHostSignature(signature, context);
      const isPlain = head.name.prefix === "" && !signature.trimStart().startsWith("Q{");
      const name = isPlain ? new QName(this.namespace, head.name.local) : head.name;
      return hostFunction({ ...head, name }, body, options?.pure ?? false);
    };
    const definition = { ...defineFor(), withTypes: signature.includes("Q{", 1) ? defineFor : undefined };
    const table = sourceOfLibrary(this) as FunctionTable;
    if (table.rivalOf(definition) !== undefined) {
      fail("XQST0034", `The library already has ${definition.name.local}() with that many arguments`);
    }
    return new HostLibrary(this.namespace, [...table.list() as HostDefinition[], definition]);
  }
}

function hostFunction(head: FunctionHead, body: HostFunction, pure: boolean): NativeFunction {
  const subject = `${head.name.display}()`;
  const purpose = typeError(`The result of ${subject}`);
  const call = (...args: (Item | Items | undefined)[]): Resumable<Value> => {
    const outputs = args.map((arg, i) =>
      parameterAt(head, i).type.occurs & MANY
        ? toOutputs(arg as Items)
        : arg === undefined
        ? undefined
        : toOutput(arg as Item)
    );
    return andThen(
      awaitHost(subject, () => body(...outputs)),
      (result) => convertHostResult(result, head.result, purpose),
    );
  };
  // The compiler cannot await, so it must not call an asynchronous function early; one that takes a context it never does.
  const contextual = body.constructor.name === "AsyncFunction";
  const native = contextual
    ? (_call: unknown, ...args: (Item | Items | undefined)[]): Resumable<Value> => call(...args)
    : call;
  return { kind: "native", ...head, contextual, body: native, passesItems: true, waits: true, effects: !pure };
}

/**
 * An empty library of host functions in a namespace.
 *
 * ```ts
 * import { evaluate, library } from "@xylem/xpath";
 *
 * const shop = library("urn:shop")
 *   .define("vat($net as xs:decimal, $rate as xs:decimal := 0.2) as xs:decimal", (net, rate) => net * rate, { pure: true });
 * const vat = evaluate("shop:vat(50, rate := 0.1)", null, { namespaces: { shop: "urn:shop" }, functions: [shop] });
 * console.assert(vat.number() === 5);
 * ```
 */
export function library(namespace: string): HostLibrary {
  return new HostLibrary(
    typeof namespace === "string" ? namespace : misuse("The namespace of a library", "a string", namespace),
  );
}

/** The functions of the specifications and of Xylem, which every expression has. */
export function builtInFunctions(): FunctionLibrary {
  return libraryOf(BUILT_IN_FUNCTIONS, BARE_CONTEXT);
}

export function functionName(written: string, { namespaces, functionNamespace }: StaticContext): QName {
  if (typeof written === "string" && written.startsWith("Q{")) return QName.fromKey(written);
  return parseEQName(String(written), namespaces, functionNamespace, "XPST0081") ??
    misuse("The name of a function", "a QName or Q{uri}local", written);
}

function describeFunction({ name, parameters, result, variadic }: FunctionDefinition): FunctionDescription {
  const least = parameters.filter((parameter) => parameter.default === undefined).length;
  const written = parameters.map(({ name, type, default: fallback }) =>
    `$${name} as ${formatType(type)}${fallback === undefined ? "" : ` := ${describeDefault(fallback)}`}`
  );
  const signature = `${name.display}(${[...written, ...variadic ? ["..."] : []].join(", ")}) as ${formatType(result)}`;
  return { name: name.key, arity: [least, variadic ? Infinity : parameters.length], signature };
}

function describeDefault(expr: Expr): string {
  const { source, start, end } = expr.at;
  if (expr.kind === "literal" && expr.value.length === 0) return "()";
  return expr.kind === "literal" || expr.kind === "contextItem" ? source.text.slice(start, end) : "…";
}
