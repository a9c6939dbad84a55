import { ExpressionCache } from "../compile/cache.ts";

/** Serves `evaluate`, and `xylem:evaluate` in expressions that no evaluator compiled. */
export const sharedCache: ExpressionCache = new ExpressionCache();
