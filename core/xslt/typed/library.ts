/**
 * The functions of a stylesheet that was compiled without schemas, for a caller whose nodes may have types.
 * @module
 */
import { ExpressionCache } from "../../compile/cache.ts";
import type { FunctionSource } from "../../expr/declarations.ts";
import { withTypes } from "../../expr/static_context.ts";
import { FunctionChain, FunctionView } from "../../functions/library.ts";
import { DynamicCompiler } from "../../run/dynamic/dynamic_compiler.ts";
import { Evaluation, type Host } from "../../run/evaluation.ts";
import { compileExecutable } from "../compile/compile.ts";
import type { Executable } from "../run/executable.ts";
import { readStylesheet, writeStylesheet } from "../stored/stylesheets.ts";

/** Its public functions. Such a stylesheet reads nodes by their text, so it is compiled again for that caller. */
export function exportedFunctions(executable: Executable): FunctionSource {
  const { functions, context } = executable;
  if (context.typed) return functions;
  let typed: FunctionSource | undefined;
  return Object.assign(new FunctionChain([functions]), { withTypes: () => typed ??= typedFunctions(executable) });
}

function typedFunctions(executable: Executable): FunctionSource {
  if (executable.record.unstorable !== undefined) {
    return new FunctionView(executable.functions, () => "Compile its stylesheet with `schemas` too.");
  }
  const { principal, record } = readStylesheet(writeStylesheet(executable));
  const environment = { ...executable.environment, context: withTypes(executable.environment.context), lazy: true };
  const resolve = (uri: string, kind: string): unknown => kind === "document" ? record.documents.get(uri) : undefined;
  const host = { limits: environment.limits, resolve } as Host;
  const evaluation = new Evaluation(host, new DynamicCompiler(environment, new ExpressionCache()));
  return evaluation.run(() => compileExecutable(principal.node, principal.uri, environment, evaluation, record))
    .functions;
}
