/**
 * The primary expressions that a symbol or a literal begins.
 * @module
 */
import { contextItem, literal } from "../expr/build.ts";
import type { Expr } from "../expr/expr.ts";
import { double, type Integer, integer, Typed } from "../values/atomic/atomic.ts";
import { xs } from "../values/types/atomic_types.ts";
import { Decimal } from "../values/atomic/decimal.ts";
import { parseSquareArray, parseStringConstructor } from "./constructors.ts";
import { parseDirectConstructor } from "./xquery/direct_constructors.ts";
import { parseUpTo } from "./expressions.ts";
import { parseInlineFunction } from "./functions.ts";
import type { Parser } from "./parser.ts";

export function parsePrimary(parser: Parser): Expr {
  switch (parser.token) {
    case "$":
      return parseVariableReference(parser);
    case "(":
      return parseParenthesized(parser);
    case ".":
      return contextItem(parser.take());
    case "[":
      return parseSquareArray(parser);
    case "?":
      return parseLookup(parser, contextItem(parser.span()));
    case "``[":
      return parseStringConstructor(parser);
    case "<":
      if (parser.xquery) return parseDirectConstructor(parser);
      break;
    case "%":
      if (parser.xquery) return parseInlineFunction(parser);
  }
  return parseLiteral(parser) ?? parser.expected("an expression");
}

export function parseLiteral(parser: Parser): Expr | undefined {
  switch (parser.token) {
    case "string":
      return literal(parser.value, parser.take());
    case "integer":
      return literal(integerOf(parser.image), parser.take());
    case "decimal":
      return literal(new Typed(xs.decimal, Decimal.parse(parser.image)!), parser.take());
    case "double":
      return literal(double(Number(parser.image)), parser.take());
    default:
      return undefined;
  }
}

function integerOf(digits: string): Integer {
  // A number of this many digits is always a safe integer.
  const SAFE_DIGITS = 15;
  return digits.length <= SAFE_DIGITS ? Number(digits) : integer(BigInt(digits));
}

export function parseVariableReference(parser: Parser): Expr {
  const start = parser.open("$");
  return { kind: "variableName", at: parser.span(start), name: parser.name("") };
}

export function parseParenthesized(parser: Parser): Expr {
  const expr = parseUpTo(parser, ")", parser.open("("));
  parser.advance();
  return expr;
}

export function parseLookup(parser: Parser, base: Expr): Expr {
  const at = parser.take();
  return { kind: "lookup", at, base, key: parseKeySpecifier(parser) };
}

function parseKeySpecifier(parser: Parser): Expr | undefined {
  if (parser.is("(")) return parseParenthesized(parser);
  if (parser.is("integer")) return parseLiteral(parser);
  if (parser.accept("*")) return undefined;
  if ((!parser.is("name") && !parser.is("wildcard")) || parser.uri !== undefined) {
    parser.expected('a name, an integer, "*" or "(" after "?"');
  }
  // A key has no prefix, so in `map { $m?a:b }` the colon is the map's.
  const key = parser.prefix || parser.local;
  parser.end = parser.start + key.length;
  const at = parser.take();
  return key === "*" ? undefined : literal(key, at);
}
