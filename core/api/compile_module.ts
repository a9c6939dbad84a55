/**
 * XQuery library modules as function libraries, for the option `functions`.
 * @module
 */
import { fail } from "../base/error.ts";
import { link } from "../compile/link.ts";
import { publicFunctions } from "../functions/library.ts";
import { environmentOf } from "./environment.ts";
import { guarded } from "./guarded.ts";
import { type FunctionLibrary, libraryOf } from "./library.ts";
import { misuse } from "./misuse.ts";
import type { CompileOptions } from "./options.ts";

/** The public functions of an XQuery library module. */
export function compileModule(source: string, options?: CompileOptions): FunctionLibrary {
  if (typeof source !== "string") misuse("A module", "a string", source);
  const environment = environmentOf({ ...options, language: "xquery" });
  const { module, functions } = guarded(() => link({ text: source, uri: environment.context.baseUri }, environment));
  if (module.namespace === undefined) {
    fail("XPST0003", "A library module must begin with a module declaration", {
      at: module.body!.at,
      hint: "Use compile() for a query.",
    });
  }
  return libraryOf(publicFunctions(functions), { ...module.context, functionNamespace: module.namespace });
}
