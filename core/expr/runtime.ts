import type { FunctionItem } from "../values/items.ts";
import type { FunctionDefinition } from "./declarations.ts";
import type { Call } from "./dynamic_context.ts";

/** The compiler as built-in functions see it. They come before it in the import order, so it is handed to them. */
export interface Runtime {
  /** `name#arity` for a function that was found at run time, with the static context and focus of `call`. */
  functionItem(definition: FunctionDefinition, arity: number, call: Call): FunctionItem;
}
