/**
 * The parsers: XPath 3.1, XQuery 3.1 and XQuery Update 3.0, with the keyword arguments and parameter defaults of
 * XPath 4.0. They resolve prefixes and types, and raise the static errors that need no other module. The names of
 * variables and functions are left for binding.
 * @module
 */
import { NOT_XML_CHARACTER } from "../base/characters.ts";
import { fail, quote } from "../base/error.ts";
import { getOrCreate } from "../base/lru.ts";
import { type Namespaces, NS } from "../base/qname.ts";
import type { Source } from "../base/source.ts";
import type { FunctionHead, Module } from "../expr/declarations.ts";
import type { Expr } from "../expr/expr.ts";
import type { StaticContext } from "../expr/static_context.ts";
import type { SequenceType } from "../values/types/sequence_type.ts";
import { parseExpr, parseUpTo } from "./expressions.ts";
import { parseFunctionHead } from "./functions.ts";
import { DEFAULT_SYNTAX_LIMITS, type SyntaxLimits } from "./limits.ts";
import { Parser } from "./parser.ts";
import { parseType } from "./types.ts";
import { parseXQueryModule } from "./xquery/prolog.ts";

export type { SyntaxLimits };

/** An XQuery main or library module, or an XPath expression as a module that declares nothing. */
export function parseModule(source: Source, context: StaticContext, limits?: SyntaxLimits): Module {
  if (context.language === "xquery") return parseWhole(source, context, limits, parseXQueryModule);
  const body = parseExpression(source, context, limits);
  return { context, imports: [], variables: [], functions: [], output: [], body };
}

/** An expression with no prolog. */
export function parseExpression(source: Source, context: StaticContext, limits?: SyntaxLimits): Expr {
  return parseWhole(source, context, limits, parseExpr);
}

/** The optional expression from `start`, just after a `{`, to its `}`. `end` is the offset just after that `}`. */
export function parseEnclosed(source: Source, start: number, context: StaticContext): { expr: Expr; end: number } {
  const parser = new Parser(source, context, DEFAULT_SYNTAX_LIMITS);
  const expr = run(parser, start, () => parseUpTo(parser, "}", Math.max(0, start - 1)));
  raiseObjection(parser);
  return { expr, end: parser.end };
}

export function parseSequenceType(text: string, context: StaticContext): SequenceType {
  return parseWhole({ text }, context, undefined, parseType);
}

/** `name($a as T := default, ...) as R`. A missing type is `item()*`, and `...` repeats the last parameter. */
export function parseSignature(text: string, context: StaticContext): FunctionHead {
  return parseWhole({ text }, context, undefined, parseFunctionHead);
}

type Production<Result> = (parser: Parser) => Result;

function parseWhole<Result>(
  source: Source,
  context: StaticContext,
  limits: SyntaxLimits | undefined,
  production: Production<Result>,
): Result {
  const { length = DEFAULT_SYNTAX_LIMITS.length, nesting = DEFAULT_SYNTAX_LIMITS.nesting } = limits ?? {};
  const parser = context.language === "xquery" && source.text.length <= length
    ? new Parser(normalizeLineEnds(source), withLocalPrefix(context), { length, nesting })
    : new Parser(source, context, { length, nesting });
  const result = run(parser, 0, production);
  if (!parser.is("end")) parser.expected("the end of the text");
  raiseObjection(parser);
  return result;
}

function run<Result>(parser: Parser, start: number, production: Production<Result>): Result {
  if (parser.text.length > parser.limits.length) {
    parser.start = parser.end = parser.limits.length;
    parser.exceed("The text is too long", "length");
  }
  if (parser.xquery) checkCharacters(parser);
  try {
    parser.scanFrom(start);
    return production(parser);
  } catch (error) {
    // A nesting limit may be more than the stack has room for.
    if (error instanceof RangeError) parser.exceed("The expression is nested too deeply for the stack", "nesting");
    throw error;
  }
}

function raiseObjection({ objection }: Parser): void {
  if (objection !== undefined) fail(objection.code, objection.description, objection);
}

/** Lines and columns stay as they were, so errors can point into the normalized text. */
function normalizeLineEnds(source: Source): Source {
  return source.text.includes("\r") ? { ...source, text: source.text.replace(/\r\n?/g, "\n") } : source;
}

/** The text of a query can become that of a node, where only XML's characters are allowed. */
function checkCharacters(parser: Parser): void {
  const offset = parser.text.search(NOT_XML_CHARACTER);
  if (offset < 0) return;
  parser.syntaxError(`${quote(parser.text[offset])} is not an XML character`, parser.span(offset, offset + 1));
}

const XQUERY_NAMESPACES = new WeakMap<Namespaces, Namespaces>();

function withLocalPrefix(context: StaticContext): StaticContext {
  if (context.namespaces.has("local")) return context;
  return {
    ...context,
    namespaces: getOrCreate(XQUERY_NAMESPACES, context.namespaces, (given) => new Map(given).set("local", NS.local)),
  };
}
