/**
 * Loading library modules at run time, for `fn:load-xquery-module`.
 * @module
 */
import { isOrdinaryError, spend } from "../../base/budget.ts";
import { fail, quote } from "../../base/error.ts";
import { settle } from "../../base/retry.ts";
import type { Source } from "../../base/source.ts";
import { type Environment, type LinkedLibrary, linkLibrary } from "../../compile/link.ts";
import { acceptsArity, type GlobalVariable, type UserFunction } from "../../expr/declarations.ts";
import { Call } from "../../expr/dynamic_context.ts";
import type { LoadedModule, ModuleRequest } from "../../expr/runtime.ts";
import type { DateTime } from "../../values/atomic/date_time.ts";
import type { Value } from "../../values/items.ts";
import { checkValue } from "../../values/types/conversion.ts";
import { one } from "../../values/types/sequence_type.ts";
import { putWithinReach } from "../errors.ts";
import { Evaluation, type Host } from "../evaluation.ts";

/** It has its own global variables and context item. The budget, the clock and what has been read are its caller's. */
class ModuleEvaluation extends Evaluation {
  constructor(readonly caller: Evaluation, variable: Host["variable"]) {
    const { host, environment, runtime, budget } = caller;
    super({ variable, environment, resolve: host.resolve?.bind(host), trace: host.trace?.bind(host) }, runtime, budget);
  }

  override get now(): DateTime {
    return this.caller.now;
  }

  initialize(variable: GlobalVariable): Value {
    try {
      return settle(() => this.global(variable));
    } catch (error) {
      throw putWithinReach(error);
    }
  }

  override state<State>(create: () => State): State {
    return this.caller.state(create);
  }
}

export function loadModule(request: ModuleRequest, call: Call, environment: Environment): LoadedModule {
  const { modules, reached } = linkRequest(request, call, environment);
  const supplied = new Map<string, { value: Value }>();
  const { contextItem: item } = request;
  for (const { contextItem, variables } of reached) {
    if (item !== undefined && contextItem !== undefined) {
      checkValue(item, one(contextItem.type), { code: "FOQM0005", subject: "The context item of the module" });
    }
    for (const { name, external, declared } of variables) {
      if (!external || !request.variables.has(name.key)) continue;
      const value = request.variables.get(name.key);
      const purpose = { code: "FOQM0005", subject: `The value of $${name.display}` };
      supplied.set(name.key, { value: declared === undefined ? value : checkValue(value, declared, purpose) });
    }
  }
  const evaluation = new ModuleEvaluation(call.dynamicContext as Evaluation, ({ name }) => supplied.get(name.key));
  evaluation.focus = item === undefined ? undefined : { item, position: 1, size: 1 };
  const isPublic = ({ isPrivate }: { isPrivate: boolean }): boolean => !isPrivate;
  return {
    variables: modules.flatMap(({ variables }) => variables).filter(isPublic)
      .map((variable) => ({ name: variable.name, value: evaluation.initialize(variable) })),
    functions: modules.flatMap(({ functions }) => functions).filter(isPublic).flatMap((declared) =>
      aritiesOf(declared).map((arity) => {
        // An external function is one of the caller's.
        const definition = declared.context.functions.bind(declared.name, arity) ?? declared;
        return evaluation.runtime.functionItem(definition, arity, new Call(declared.context, evaluation, declared.at));
      })
    ),
  };
}

function aritiesOf(definition: UserFunction): number[] {
  return Array.from({ length: definition.parameters.length + 1 }, (_, arity) => arity)
    .filter((arity) => acceptsArity(definition, arity));
}

function linkRequest({ namespace, hints }: ModuleRequest, call: Call, environment: Environment): LinkedLibrary {
  const resolveModule = (wanted: string, absolute: readonly string[]): readonly Source[] => {
    const sources = environment.resolveModule?.(wanted, absolute) ?? [];
    for (const { text } of sources) spend(text.length);
    return sources;
  };
  let library: LinkedLibrary;
  try {
    library = linkLibrary({ namespace, hints, at: call.at }, call.staticContext, { ...environment, resolveModule });
  } catch (error) {
    if (!isOrdinaryError(error)) throw error;
    const place = error.line === undefined ? "" : ` (line ${error.line}, column ${error.column})`;
    return fail("FOQM0003", `Cannot load ${quote(namespace)}${place}: ${error.code}: ${error.description}`, {
      cause: error,
    });
  }
  if (library.modules.length > 0) return library;
  return fail("FOQM0002", `No module was found for ${quote(namespace)}`, {
    hint: "Supply it through `resolveModule`.",
  });
}
