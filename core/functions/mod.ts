import type { FunctionSource } from "../expr/declarations.ts";
import { dynamicFunctions } from "./context/dynamic.ts";
import { BuiltinTable, FunctionChain } from "./library.ts";
import { put } from "./nodes/put.ts";
import { shorthandFunctions } from "./shorthands.ts";
import { STANDARD_FUNCTIONS } from "./standard.ts";

/** Every function that is always there. */
export const BUILT_IN_FUNCTIONS: FunctionSource = new FunctionChain([
  new BuiltinTable([...STANDARD_FUNCTIONS, ...dynamicFunctions, put]),
  shorthandFunctions,
]);
