/**
 * Compiling at run time: functions that are looked up by name, and dynamic evaluation.
 * @module
 */
import { spend } from "../../base/budget.ts";
import { locate, reword, XylemError } from "../../base/error.ts";
import { placeOf, type Span } from "../../base/source.ts";
import { andThen, catching, completed } from "../../base/suspension.ts";
import type { Resumable } from "../../base/task.ts";
import { type ContextKey, type ExpressionCache, keyOfNamespaces } from "../../compile/cache.ts";
import { bind, functionReference, NO_GLOBALS } from "../../compile/check/bind.ts";
import { typeCheck } from "../../compile/check/type_check.ts";
import { requireSimple } from "../../compile/check/updating.ts";
import type { Environment } from "../../compile/link.ts";
import { newVariable } from "../../expr/build.ts";
import type { FunctionDefinition } from "../../expr/declarations.ts";
import type { Call } from "../../expr/dynamic_context.ts";
import type { LoadedModule, ModuleRequest, Runtime, Target } from "../../expr/runtime.ts";
import { publicFunctions } from "../../functions/library.ts";
import { parseExpression, type SyntaxLimits } from "../../syntax/mod.ts";
import type { FunctionItem, Value } from "../../values/items.ts";
import { convertValue, typeError } from "../../values/types/conversion.ts";
import { prepare, routineWithFocus } from "../back_end.ts";
import { invoke } from "../calls/invoke.ts";
import type { Routine } from "../calls/routine.ts";
import type { Evaluation } from "../evaluation.ts";
import { loadModule } from "./load_module.ts";

/** In endless recursion, only the innermost calls are worth showing. */
const LONGEST_MESSAGE = 2000;
const STEPS_PER_CHARACTER = 8;

export class DynamicCompiler implements Runtime {
  constructor(readonly environment: Environment, readonly cache: ExpressionCache) {}

  get isTyped(): boolean {
    return this.environment.context.typed === true;
  }

  functionItem(
    definition: FunctionDefinition,
    arity: number,
    { staticContext, dynamicContext, focus, at }: Call,
  ): FunctionItem {
    spend(200 + 20 * arity);
    const reference = prepare(typeCheck(functionReference(definition, arity, staticContext, at), staticContext), false);
    return completed((dynamicContext as Evaluation).evaluateOnce(reference, focus)) as FunctionItem;
  }

  evaluate(target: Target, call: Call): Resumable<Value> {
    const { text, contextItem: item, position = 1, size = 1, parameters, as } = target;
    const evaluation = call.dynamicContext as Evaluation;
    const limits = evaluation.host.limits as SyntaxLimits | undefined ?? this.environment.limits;
    const run = (): Resumable<Value> => {
      // Charged whether or not the cache has it, so that a limit does not depend on what ran before.
      spend(STEPS_PER_CHARACTER * text.length + target.context.namespaces.size + parameters.length);
      const key = keyOf(target, limits);
      const routine = this.cache.find<Routine>(text, key) ??
        this.cache.add(text, key, (copy) => compileTarget(copy, target, limits), call.at.source);
      const frame = evaluation.frameFor(
        routine,
        item === undefined ? undefined : { item, position, size },
      );
      parameters.forEach((parameter, slot) => frame.slots[slot] = parameter.value);
      return invoke(frame);
    };
    const value = catching(run, (error) => {
      throw calledFrom(error, call.at);
    });
    const purpose = typeError("The result of the evaluated expression");
    return as === undefined ? value : andThen(value, (result) => convertValue(result, as, purpose));
  }

  loadModule(request: ModuleRequest, call: Call): LoadedModule {
    return loadModule(request, call, this.environment);
  }
}

function compileTarget(
  text: string,
  { context: caller, parameters, globals = NO_GLOBALS, adapt }: Target,
  limits: SyntaxLimits | undefined,
): Routine {
  const context = { ...caller, language: "xpath" as const, functions: publicFunctions(caller.functions) };
  const variables = parameters.map(({ name }) => newVariable(name));
  const parsed = parseExpression({ text }, context, limits);
  const bound = bind(adapt?.(parsed) ?? parsed, globals, variables);
  requireSimple(bound);
  // Warnings are for the program, which all runs share, and not for what one of them evaluates.
  const body = typeCheck(bound, { typed: context.typed });
  return routineWithFocus(() => prepare(body, context.optimize), variables);
}

function keyOf({ context, parameters, globals, adapt }: Target, limits: SyntaxLimits | undefined): ContextKey {
  const { functions, functionNamespace, baseUri, collation, collations, decimalFormats, xpath1, optimize } = context;
  const key = [
    DynamicCompiler,
    globals,
    adapt,
    limits?.length,
    limits?.nesting,
    functions,
    functionNamespace,
    baseUri,
    collation,
    collations,
    decimalFormats,
    xpath1,
    context.dialect1,
    context.typed,
    context.schemas,
    optimize,
    keyOfNamespaces(context.namespaces),
  ];
  for (const { name } of parameters) key.push(name.key);
  return key;
}

/** An error keeps its place in the target, and gains that of the call. */
function calledFrom(error: unknown, at: Span): unknown {
  if (!(error instanceof XylemError) || error.line === undefined) return locate(error, at);
  if (error.message.length >= LONGEST_MESSAGE) return error;
  const { line, column, excerpt } = placeOf(at);
  const place = at.source.uri === undefined ? `line ${line}, column ${column}` : `${at.source.uri}:${line}:${column}`;
  reword(error, `${error.message}\nCalled from ${place}:\n${excerpt}`);
  return error;
}
