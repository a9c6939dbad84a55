/**
 * The static context: the namespaces, functions and defaults that an expression is compiled with.
 * @module
 */
import { type Namespaces, NS, STANDARD_NAMESPACES } from "../base/qname.ts";
import { resolveIfPossible } from "../base/uri.ts";
import { CODEPOINT_COLLATION, type Collation, standardCollation } from "../values/compare/collation.ts";
import type { SequenceType } from "../values/types/sequence_type.ts";
import type { FunctionSource, NativeFunction } from "./declarations.ts";
import type { Expr, ExprOf } from "./expr.ts";
import type { InScopeSchemas } from "./schemas.ts";

/** The properties of a decimal format, by the specification's names. One that is absent has its default. */
export type DecimalFormat = {
  readonly [
    Property in
      | "decimal-separator"
      | "grouping-separator"
      | "exponent-separator"
      | "infinity"
      | "minus-sign"
      | "NaN"
      | "percent"
      | "per-mille"
      | "zero-digit"
      | "digit"
      | "pattern-separator"
  ]?: string;
};

export const DEFAULT_SYMBOLS: Required<DecimalFormat> = {
  "decimal-separator": ".",
  "grouping-separator": ",",
  "exponent-separator": "e",
  "infinity": "Infinity",
  "minus-sign": "-",
  "NaN": "NaN",
  "percent": "%",
  "per-mille": "‰",
  "zero-digit": "0",
  "digit": "#",
  "pattern-separator": ";",
};

/** What an expression takes from the place where it is written. It is immutable: a declaration makes a copy. */
export interface StaticContext {
  readonly language: "xpath" | "xquery";
  readonly namespaces: Namespaces;
  readonly functionNamespace: string;
  readonly functions: FunctionSource;
  readonly baseUri: string | undefined;
  /** The default collation. */
  readonly collation: Collation;
  /** The caller's collations, beside the standard ones. */
  readonly collations: ReadonlyMap<string, Collation>;
  /** By `QName.key`; the default format is `""`. */
  readonly decimalFormats: ReadonlyMap<string, DecimalFormat>;
  /** XPath 1.0 compatibility mode. */
  readonly xpath1: boolean;
  /** In a stylesheet of the dialect "1.0", with `xpath1`: where that mode and XPath 1.0 differ, the latter holds. */
  readonly dialect1?: XPath1Rules;
  /** Whether rewrites apply. */
  readonly optimize: boolean;
  /** The two halves of the copy-namespaces mode, and the construction mode. */
  readonly preserveNamespaces: boolean;
  readonly inheritNamespaces: boolean;
  readonly preserveTypes: boolean;
  /** Whether content follows XSLT, which has its own error codes, and lets an attribute replace an earlier one. */
  readonly xslt?: boolean;
  /** Whether nodes may have types. Without it, the compiler takes each node to atomize to one untyped value. */
  readonly typed?: boolean;
  /** Present, with `typed`, where the caller gave schemas or a way to load them. */
  readonly schemas?: InScopeSchemas;
  /** How a tree is validated once it has been updated, if it is. */
  readonly revalidation?: "strict" | "lax";
}

/** The context for nodes that may have types, which constructors then keep unless they are told otherwise. */
export function withTypes(context: StaticContext): StaticContext {
  const { functions } = context;
  return { ...context, typed: true, preserveTypes: true, functions: functions.withTypes?.(context) ?? functions };
}

/** What the dialect "1.0" of XSLT hands to the compiler, so that a program without stylesheets does not carry it. */
export interface XPath1Rules {
  /** The functions that it puts in the place of `string()`, `number()` and `sum()`. */
  readonly functions: Readonly<Record<"string" | "number" | "sum", { readonly definition: NativeFunction }>>;
  /** What stands for a call of a standard function, whose arguments are not yet converted. */
  call(expr: ExprOf<"call">): Expr;
  /** An argument as the type of its parameter wants it, or `undefined` if the compatibility mode is to convert it. */
  argument(expr: Expr, type: SequenceType): Expr | undefined;
  /** Likewise for the operands of an operator. */
  arithmetic(expr: ExprOf<"arithmetic" | "unary">): Expr | undefined;
  comparison(expr: ExprOf<"generalComparison">): Expr;
}

/** The context of an XPath expression for which nothing is set. It has no functions. */
export const BARE_CONTEXT: StaticContext = {
  language: "xpath",
  namespaces: STANDARD_NAMESPACES,
  functionNamespace: NS.fn,
  functions: { bind: () => undefined, list: () => [] },
  baseUri: undefined,
  collation: CODEPOINT_COLLATION,
  collations: new Map(),
  decimalFormats: new Map(),
  xpath1: false,
  optimize: true,
  preserveNamespaces: true,
  inheritNamespaces: true,
  preserveTypes: false,
};

/** The collation that a URI names, which may be relative to the base URI. */
export function findCollation(context: StaticContext, uri: string): Collation | undefined {
  if (uri === context.collation.uri) return context.collation;
  const absolute = resolveIfPossible(uri, context.baseUri);
  return context.collations.get(absolute) ?? standardCollation(absolute);
}
