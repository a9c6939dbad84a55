/**
 * Function calls, partial application, arrows and named function references.
 * @module
 */
import { COMMA, RIGHT_PARENTHESIS } from "../base/characters.ts";
import { letIn, newVariable, reference } from "../expr/build.ts";
import type { Expr, Variable } from "../expr/expr.ts";
import type { QName } from "../base/qname.ts";
import type { Span } from "../base/source.ts";
import { parseExprSingle } from "./expressions.ts";
import { type Clause, nest } from "./lowering.ts";
import type { Parser } from "./parser.ts";
import { parseParenthesized, parseVariableReference } from "./primaries.ts";
import { isKindTestName } from "./types.ts";

/** With the names of the kind tests, these are the reserved function names. */
const RESERVED: ReadonlySet<string> = new Set("array empty-sequence function if item map switch typeswitch".split(" "));

/** An argument, or `undefined` for a placeholder. */
type Argument = Expr | undefined;

export function parseFunctionName(parser: Parser): QName {
  const { word } = parser;
  if (RESERVED.has(word) || isKindTestName(word)) {
    const keyword = word === "if" || word.endsWith("switch");
    const hint = !keyword
      ? undefined
      : parser.xquery || word === "if"
      ? `As an operand, the whole "${word}" expression needs parentheses around it.`
      : `Only XQuery has "${word}".`;
    parser.syntaxError(`"${word}" is reserved, and cannot be the name of a function`, parser.span(), hint);
  }
  return parser.name(parser.context.functionNamespace);
}

/** `name#arity` */
export function parseNamedReference(parser: Parser): Expr {
  const { start, context } = parser;
  const name = parseFunctionName(parser);
  parser.expect("#");
  const at = parser.span(start);
  const arity = Number(parser.image);
  if (!parser.accept("integer")) parser.expected("the number of arguments");
  return { kind: "functionName", at, name, arity, context };
}

export function parseNamedCall(parser: Parser): Expr {
  const at = parser.span();
  return parseCallOf(parser, parseFunctionName(parser), [], at);
}

/** What follows `first =>`. */
export function parseArrowTarget(parser: Parser, first: Expr): Expr {
  const at = parser.span();
  if (parser.is("name")) return parseCallOf(parser, parser.name(parser.context.functionNamespace), [first], at);
  if (parser.is("$")) return parseDynamicCall(parser, parseVariableReference(parser), [first]);
  if (parser.is("(")) return parseDynamicCall(parser, parseParenthesized(parser), [first]);
  return parser.expected('a function name, a variable or "(" after "=>"');
}

export function parseDynamicCall(parser: Parser, target: Expr, args: Argument[] = []): Expr {
  const at = parser.span();
  parseArguments(parser, args, undefined);
  return isComplete(args) ? { kind: "dynamicCall", at, target, args } : partial(target, args, at);
}

function parseCallOf(parser: Parser, name: QName, args: Argument[], at: Span): Expr {
  const { context } = parser;
  const keywords: QName[] = [];
  parseArguments(parser, args, keywords);
  if (isComplete(args)) return { kind: "namedCall", at, name, args, keywords, context };
  if (keywords.length === 0) return partial({ kind: "functionName", at, name, arity: args.length, context }, args, at);
  parser.wrap(args.length);
  return closure(args, (args) => ({ kind: "namedCall", at, name, args, keywords, context }), at);
}

/** Adds to `args`, and to `keywords` where the call may have them. */
function parseArguments(parser: Parser, args: Argument[], keywords: QName[] | undefined): void {
  const opening = parser.open("(");
  if (parser.accept(")")) return;
  do {
    if (parser.is("name") && parser.precedes(":=")) {
      if (keywords === undefined) parser.syntaxError("Only a call by name can have keyword arguments");
      keywords.push(parser.name(""));
      parser.advance();
    } else if (keywords !== undefined && keywords.length > 0) {
      parser.expected("a keyword argument", "Positional arguments come before keyword arguments.");
    }
    args.push(acceptPlaceholder(parser) ? undefined : parseExprSingle(parser));
  } while (parser.accept(","));
  parser.close(")", opening);
}

function acceptPlaceholder(parser: Parser): boolean {
  return parser.is("?") && (parser.peek() === COMMA || parser.peek() === RIGHT_PARENTHESIS) && parser.accept("?");
}

function isComplete(args: Argument[]): args is Expr[] {
  return !args.includes(undefined);
}

function partial(target: Expr, given: readonly Argument[], at: Span): Expr {
  const args = given.filter((argument) => argument !== undefined);
  const positions = [...given.keys()].filter((position) => given[position] !== undefined);
  return { kind: "partial", at, target, args, positions, arity: given.length };
}

/** `f(?, k := E)` → `let $e := E return function($p) { f($p, k := $e) }`: only binding can place a keyword. */
function closure(given: readonly Argument[], call: (args: Expr[]) => Expr, at: Span): Expr {
  const parameters: Variable[] = [];
  const fixed: Clause[] = [];
  const args = given.map((argument) => {
    const variable = newVariable();
    if (argument === undefined) parameters.push(variable);
    else fixed.push((body) => letIn(variable, argument, body, at));
    return reference(variable, argument?.at ?? at);
  });
  return nest(fixed, { kind: "function", at, parameters, body: call(args) });
}
