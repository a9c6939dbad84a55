/**
 * The top of the expression grammar: sequences, enclosed expressions and the forms that a keyword begins.
 * @module
 */
import { DOLLAR, LEFT_BRACE, LEFT_PARENTHESIS } from "../base/characters.ts";
import { emptySequence } from "../expr/build.ts";
import type { Expr } from "../expr/expr.ts";
import { parseIf, parseSwitch, parseTry, parseTypeswitch } from "./conditionals.ts";
import { parseFlwor, parseQuantified, startsWindow } from "./xquery/flwor.ts";
import type { Token } from "./lexer.ts";
import { parseOperators } from "./operators.ts";
import { NESTED, type Parser } from "./parser.ts";
import { parseUpdate } from "./xquery/updates.ts";

export function parseExpr(parser: Parser): Expr {
  const first = parseExprSingle(parser);
  if (!parser.is(",")) return first;
  const at = parser.span();
  const items = [first];
  while (parser.accept(",")) items.push(parseExprSingle(parser));
  return { kind: "sequence", at, items };
}

export function parseExprSingle(parser: Parser): Expr {
  const { depth } = parser;
  const outer = parser.enter(NESTED);
  const expr = (parser.word === "" ? undefined : parseKeywordForm(parser)) ?? parseOperators(parser);
  parser.leave(depth, outer);
  return expr;
}

/** An optional expression after the bracket at `opening`. It leaves the closing bracket as the current token. */
export function parseUpTo(parser: Parser, bracket: Token, opening: number): Expr {
  const expr = parser.is(bracket) ? emptySequence(parser.span(opening)) : parseExpr(parser);
  parser.requireClosing(bracket, opening);
  return expr;
}

/** `{ Expr? }` */
export function parseEnclosedExpr(parser: Parser): Expr {
  const expr = parseUpTo(parser, "}", parser.open("{"));
  parser.advance();
  return expr;
}

/** An expression in brackets that may not be empty. */
export function parseBracketed(parser: Parser, left: Token, right: Token): Expr {
  const opening = parser.open(left);
  const expr = parseExpr(parser);
  parser.close(right, opening);
  return expr;
}

/** No word is reserved: each of these is a name test unless the right token follows. */
function parseKeywordForm(parser: Parser): Expr | undefined {
  switch (parser.word) {
    case "for":
    case "let":
      return parser.peek() === DOLLAR || startsWindow(parser) ? parseFlwor(parser) : undefined;
    case "some":
    case "every":
      return parser.peek() === DOLLAR ? parseQuantified(parser) : undefined;
    case "if":
      return parser.peek() === LEFT_PARENTHESIS ? parseIf(parser) : undefined;
  }
  if (!parser.xquery) return undefined;
  switch (parser.word) {
    case "switch":
      return parser.peek() === LEFT_PARENTHESIS ? parseSwitch(parser) : undefined;
    case "typeswitch":
      return parser.peek() === LEFT_PARENTHESIS ? parseTypeswitch(parser) : undefined;
    case "try":
      return parser.peek() === LEFT_BRACE ? parseTry(parser) : undefined;
    default:
      return parseUpdate(parser);
  }
}
