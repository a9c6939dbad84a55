/**
 * XQuery library modules as function libraries, for the option `functions`.
 * @module
 */
import { fail } from "../base/error.ts";
import { link, type LinkedModule, typedEnvironment } from "../compile/link.ts";
import type { FunctionSource } from "../expr/declarations.ts";
import { publicFunctions } from "../functions/library.ts";
import { type AsyncOptions, compileWaiting } from "./hosting/asynchronous.ts";
import { environmentOf } from "./environment.ts";
import { guarded } from "./hosting/guarded.ts";
import { type FunctionLibrary, libraryOf } from "./library.ts";
import { misuse } from "./misuse.ts";
import type { CompileOptions } from "./options.ts";

/** The public functions of an XQuery library module. */
export function compileModule(source: string, options?: CompileOptions): FunctionLibrary {
  return guarded(compiling(source, options));
}

/** Like {@link compileModule}, where `resolveModule` returns promises. */
export async function compileModuleAsync(
  source: string,
  options?: CompileOptions & AsyncOptions,
): Promise<FunctionLibrary> {
  return await compileWaiting(compiling(source, options), options?.signal);
}

function compiling(source: string, options: CompileOptions | undefined): () => FunctionLibrary {
  if (typeof source !== "string") misuse("A module", "a string", source);
  const environment = environmentOf({ ...options, language: "xquery" });
  const text = { text: source, uri: environment.context.baseUri };
  return () => {
    const linked = link(text, environment);
    let typed: FunctionSource | undefined;
    const relinked = (): FunctionSource =>
      typed ??= publicFunctions(link(text, typedEnvironment(environment, linked)).functions);
    return libraryFrom(linked, environment.context.typed ? undefined : relinked);
  };
}

function libraryFrom({ module, functions }: LinkedModule, withTypes?: () => FunctionSource): FunctionLibrary {
  if (module.namespace === undefined) {
    fail("XPST0003", "A library module must begin with a module declaration", {
      at: module.body!.at,
      hint: "Use compile() for a query.",
    });
  }
  return libraryOf(Object.assign(publicFunctions(functions), { withTypes }), {
    ...module.context,
    functionNamespace: module.namespace,
  });
}
