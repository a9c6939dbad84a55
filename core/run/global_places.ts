/**
 * Finding the value of a global variable without a look-up by hash, which would cost more than most expressions do.
 * @module
 */
import { getOrCreate } from "../base/lru.ts";
import type { GlobalVariable } from "../expr/declarations.ts";

/** Where the value lies in the evaluation that read it last. It holds no value, so it keeps none alive. */
export interface GlobalPlace {
  /** The `id` of that evaluation. */
  evaluation: number;
  /** In its `globalValues`. */
  index: number;
}

const places = new WeakMap<GlobalVariable, GlobalPlace>();

export function placeOfGlobal(declaration: GlobalVariable): GlobalPlace {
  return getOrCreate(places, declaration, () => ({ evaluation: 0, index: 0 }));
}
