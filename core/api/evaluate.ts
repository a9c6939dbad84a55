/**
 * The functions that compile an expression, or evaluate one through a cache of compiled expressions.
 * @module
 */
import { type CacheStats, type ContextKey, ExpressionCache } from "../compile/cache.ts";
import { environmentOf, keyOf } from "./environment.ts";
import { compileExpression, type Expression } from "./expression.ts";
import { type AsyncOptions, compileWaiting } from "./hosting/asynchronous.ts";
import { guarded } from "./hosting/guarded.ts";
import { misuse } from "./misuse.ts";
import { treeNodeOf, xmlNodeOf } from "./node.ts";
import { type CompileOptions, type EvaluateOptions, mergeLimits } from "./options.ts";
import type { Sequence } from "./sequence.ts";
import { sharedCache } from "./shared_cache.ts";
import type { Input } from "./values.ts";
import { setPointerEngine } from "./xpointer_engine.ts";

type Options = CompileOptions & EvaluateOptions;
const NO_NAMES: readonly string[] = [];

/**
 * Compiles an XPath expression or an XQuery main module. Static errors are thrown here.
 *
 * ```ts
 * import { compile, parseXml } from "@xylem/xpath";
 *
 * const overdue = compile("xs:date(/invoice/@due) lt $today", { variableTypes: { today: "xs:date" } });
 * console.assert(overdue.test(parseXml("<invoice due='2030-01-01'/>"), { variables: { today: "2030-01-31" } }));
 * ```
 */
export function compile(source: string, options?: CompileOptions): Expression {
  return guarded(compiling(source, options));
}

/** Like {@link compile}, where `resolveModule` returns promises. */
export async function compileAsync(source: string, options?: CompileOptions & AsyncOptions): Promise<Expression> {
  return await compileWaiting(compiling(source, options), options?.signal);
}

function compiling(source: string, options: CompileOptions | undefined): () => Expression {
  const environment = environmentOf(options);
  const as = options?.as;
  return () => compileExpression(source, environment, as, sharedCache);
}

/**
 * Compiles through a cache of the last 100 expressions, and evaluates. It declares the variables that it is given.
 *
 * ```ts
 * import { evaluate, parseXml } from "@xylem/xpath";
 *
 * const shop = parseXml("<shop><item price='12'>Fern</item><item price='4'>Moss</item></shop>");
 * console.assert(evaluate("//item[@price > $min]", shop, { variables: { min: 10 } }).string() === "Fern");
 * ```
 */
export function evaluate(source: string, context?: Input, options?: Options): Sequence {
  return evaluateThrough(sharedCache, source, context, options);
}

function evaluateThrough(
  cache: ExpressionCache,
  source: string,
  context: Input,
  options: Options | undefined,
): Sequence {
  const names = options?.variables ? Object.keys(options.variables) : NO_NAMES;
  const key = keyOf(options, names);
  return (cache.find<Expression>(source, key) ?? compileInto(cache, source, key, options, names)).evaluate(
    context,
    options,
  );
}

/** The cache keeps the expression for other callers, so it must keep nothing of this one's but the static context. */
function compileInto(
  cache: ExpressionCache,
  source: string,
  key: ContextKey,
  options: Options | undefined,
  names: readonly string[],
): Expression {
  const { length, nesting } = options?.limits ?? {};
  const limits = length === undefined && nesting === undefined ? undefined : { length, nesting };
  const environment = environmentOf(options && { ...options, limits }, names);
  return cache.add(source, key, (text) => guarded(() => compileExpression(text, environment, options?.as, cache)));
}

/** A pointer is written by the document's author, who may be a stranger. */
const POINTER_LIMITS = { steps: 100_000_000 };

setPointerEngine((xpath, namespaces, target) =>
  evaluate(xpath, xmlNodeOf(target), { namespaces, xpath1: true, limits: POINTER_LIMITS }).nodes().map(treeNodeOf)
);

/** An `evaluate` with a cache and defaults of its own. */
export interface Evaluator {
  evaluate(source: string, context?: Input, options?: Options): Sequence;
  cacheStats(): CacheStats;
}

/** The options in which a call adds to the defaults, instead of replacing them. */
const MERGED = [
  "namespaces",
  "variableTypes",
  "variables",
  "collations",
  "decimalFormats",
  "environment",
] as const;

/** Makes an `evaluate` with its own cache, of `cacheSize` expressions, and with defaults for its options. */
export function evaluator(defaults?: Options & { readonly cacheSize?: number }): Evaluator {
  const { cacheSize = 100, ...fixed } = defaults ?? {};
  if (!(typeof cacheSize === "number" && cacheSize >= 0)) {
    misuse("The option cacheSize", "a number, 0 or more", cacheSize);
  }
  const cache = new ExpressionCache(cacheSize);
  const plain = Object.keys(fixed).length === 0 ? undefined : fixed;
  return {
    evaluate: (source, context, options) =>
      evaluateThrough(cache, source, context, plain && options ? merge(plain, options) : plain ?? options),
    cacheStats: () => cache.stats,
  };
}

function merge(defaults: Options, options: Options): Options {
  const merged: Record<string, unknown> = { ...defaults };
  for (const name in options) merged[name] = options[name as keyof Options] ?? merged[name];
  for (const name of MERGED) {
    if (defaults[name] && options[name]) merged[name] = { ...defaults[name], ...options[name] };
  }
  merged.limits = mergeLimits(defaults.limits, options.limits);
  return merged;
}
