/**
 * Infix, postfix and prefix operators, by precedence climbing.
 * @module
 */
import { quote } from "../base/error.ts";
import type { Span } from "../base/source.ts";
import { isSpace } from "../base/whitespace.ts";
import { standardCall } from "../expr/build.ts";
import type { Expr } from "../expr/expr.ts";
import type { StaticContext } from "../expr/static_context.ts";
import type { ArithmeticOperator } from "../values/atomic/arithmetic.ts";
import type { ComparisonOperator } from "../values/compare/compare.ts";
import { parseArrowTarget } from "./calls.ts";
import { spaceEnd } from "./characters.ts";
import { parseUpTo } from "./expressions.ts";
import { balanced, balancedDepth } from "./lowering.ts";
import type { Parser } from "./parser.ts";
import { parsePath } from "./paths.ts";
import { parseCast, parseType } from "./types.ts";
import { parseTransformWith } from "./xquery/updates.ts";

// Precedences, from the loosest.
const OR = 1;
const AND = 2;
const COMPARISON = 3;
/** Only in XPath 1.0, where `<` binds tighter than `=`. */
const RELATION = 4;
const CONCATENATION = 5;
const RANGE = 6;
const ADDITIVE = 7;
const MULTIPLICATIVE = 8;
const UNION = 9;
const INTERSECT = 10;
const INSTANCE_OF = 11;
const TREAT = 12;
const CASTABLE = 13;
const CAST = 14;
const ARROW = 15;

interface Operator {
  readonly precedence: number;
  /** Whether another operator of the same precedence may follow. */
  readonly chains: boolean;
  /** Reads what comes after the operator's first token, which was at `at`. */
  readonly parse: (parser: Parser, left: Expr, at: Span) => Expr;
}

type Build = (left: Expr, right: Expr, at: Span, context: StaticContext) => Expr;

function infix(precedence: number, chains: boolean, build: Build): Operator {
  return {
    precedence,
    chains,
    parse: (parser, left, at) => build(left, parseOperators(parser, precedence + 1), at, parser.context),
  };
}

/** An operator whose whole run of terms is read at once, so that a long run does not make a deep tree. */
function associative(precedence: number, operator: "or" | "and" | "union" | "||"): Operator {
  const parse = (parser: Parser, left: Expr, at: Span): Expr => {
    const terms = [left, parseOperators(parser, precedence + 1)];
    const spans = [at];
    while (currentOperator(parser)?.precedence === precedence) {
      spans.push(parser.take());
      terms.push(parseOperators(parser, precedence + 1));
    }
    if (operator === "||") return standardCall("concat", terms, parser.context, at);
    parser.wrap(balancedDepth(terms.length) - 1);
    return balanced(operator, terms, spans);
  };
  return { precedence, chains: true, parse };
}

/** An operator of two words, with something other than an expression after them. */
function postfix(precedence: number, secondWord: string, parseRest: Operator["parse"]): Operator {
  const parse = (parser: Parser, operand: Expr, { start }: Span): Expr => {
    const at = parser.span(start);
    parser.expectWord(secondWord);
    return parseRest(parser, operand, at);
  };
  return { precedence, chains: precedence === ARROW, parse };
}

function arithmetic(precedence: number, operator: ArithmeticOperator): Operator {
  return infix(
    precedence,
    true,
    (left, right, at, context) => ({ kind: "arithmetic", at, operator, left, right, context }),
  );
}

function comparison(
  kind: "valueComparison" | "generalComparison",
  operator: ComparisonOperator,
  precedence: number = COMPARISON,
  chains: boolean = false,
): Operator {
  return infix(precedence, chains, (left, right, at, context) => ({ kind, at, operator, left, right, context }));
}

function nodeComparison(operator: "is" | "<<" | ">>"): Operator {
  return infix(COMPARISON, false, (left, right, at) => ({ kind: "nodeComparison", at, operator, left, right }));
}

function combination(operator: "intersect" | "except"): Operator {
  return infix(INTERSECT, true, (left, right, at) => ({ kind: "combine", at, operator, left, right }));
}

function cast(precedence: number): Operator {
  return postfix(precedence, "as", (parser, operand, at) => parseCast(parser, operand, precedence === CASTABLE, at));
}

const TREAT_PURPOSE = { code: "XPDY0050", subject: 'The operand of "treat as"' };

const GENERAL_COMPARISONS = Object.entries(
  { "=": "eq", "!=": "ne", "<": "lt", "<=": "le", ">": "gt", ">=": "ge" } as const,
);

/** In XPath 1.0 comparisons chain, as in `a = b = c`. */
const XPATH_1_OPERATORS: ReadonlyMap<string, Operator> = new Map(GENERAL_COMPARISONS.map(([symbol, operator]) => [
  symbol,
  comparison("generalComparison", operator, operator === "eq" || operator === "ne" ? COMPARISON : RELATION, true),
]));

const SYMBOL_OPERATORS: ReadonlyMap<string, Operator> = new Map([
  ...GENERAL_COMPARISONS.map(([symbol, operator]) => [symbol, comparison("generalComparison", operator)] as const),
  ["<<", nodeComparison("<<")],
  [">>", nodeComparison(">>")],
  ["||", associative(CONCATENATION, "||")],
  ["+", arithmetic(ADDITIVE, "+")],
  ["-", arithmetic(ADDITIVE, "-")],
  ["*", arithmetic(MULTIPLICATIVE, "*")],
  ["|", associative(UNION, "union")],
  ["=>", { precedence: ARROW, chains: true, parse: (parser, left) => parseArrowTarget(parser, left) }],
]);

const WORD_OPERATORS: ReadonlyMap<string, Operator> = new Map([
  ["or", associative(OR, "or")],
  ["and", associative(AND, "and")],
  ...(["eq", "ne", "lt", "le", "gt", "ge"] as const).map((word) =>
    [word, comparison("valueComparison", word)] as const
  ),
  ["is", nodeComparison("is")],
  ["to", infix(RANGE, false, (first, last, at, context) => ({ kind: "range", at, first, last, context }))],
  ...(["div", "idiv", "mod"] as const).map((word) => [word, arithmetic(MULTIPLICATIVE, word)] as const),
  ["union", associative(UNION, "union")],
  ["intersect", combination("intersect")],
  ["except", combination("except")],
  [
    "instance",
    postfix(INSTANCE_OF, "of", (parser, operand, at) => ({ kind: "instanceOf", at, operand, type: parseType(parser) })),
  ],
  [
    "treat",
    postfix(TREAT, "as", (parser, operand, at) => {
      return { kind: "check", at, operand, type: parseType(parser), purpose: TREAT_PURPOSE };
    }),
  ],
  ["castable", cast(CASTABLE)],
  ["cast", cast(CAST)],
  ["transform", postfix(ARROW, "with", (parser, operand, at) => parseTransformWith(parser, operand, at))],
]);

function currentOperator({ word, token, context }: Parser): Operator | undefined {
  if (context.dialect1 && XPATH_1_OPERATORS.has(token)) return XPATH_1_OPERATORS.get(token);
  return word === "" ? SYMBOL_OPERATORS.get(token) : WORD_OPERATORS.get(word);
}

/** An expression whose operators all have a precedence of at least `loosest`. */
export function parseOperators(parser: Parser, loosest: number = OR): Expr {
  const { depth } = parser;
  const outer = parser.enter(loosest === OR ? 0 : 1);
  let expr = parser.is("-") || parser.is("+") ? parseUnary(parser) : parseValueExpr(parser);
  let tightest = ARROW;
  for (let operator; (operator = currentOperator(parser)) !== undefined && operator.precedence >= loosest;) {
    if (operator.precedence > tightest) {
      const description = `${quote(parser.image)} cannot follow the operator before it`;
      parser.syntaxError(description, parser.span(), "Put parentheses around the part that comes first.");
    }
    parser.wrap();
    expr = operator.parse(parser, expr, parser.take());
    tightest = operator.chains ? operator.precedence : operator.precedence - 1;
  }
  parser.leave(depth, outer);
  return expr;
}

/** A run of signs is one sign: `+` still checks and converts its operand. */
function parseUnary(parser: Parser): Expr {
  const at = parser.span();
  let negative = false;
  for (; parser.is("-") || parser.is("+"); parser.advance()) negative = negative !== parser.is("-");
  const operand = parseValueExpr(parser);
  parser.wrap();
  return { kind: "unary", at, operator: negative ? "-" : "+", operand, context: parser.context };
}

function parseValueExpr(parser: Parser): Expr {
  if (parser.is("(#")) return parseExtension(parser);
  let base = parsePath(parser);
  while (parser.is("!")) {
    base = { kind: "map", at: parser.take(), base, body: parsePath(parser) };
    parser.wrap();
  }
  return base;
}

/** No pragma is recognized, so an extension expression is its content. */
function parseExtension(parser: Parser): Expr {
  const at = parser.span();
  while (parser.is("(#")) skipPragma(parser);
  const opening = parser.open("{");
  if (parser.is("}")) parser.object("XQST0079", "The pragma is unknown, and has no expression to fall back on", at);
  const content = parseUpTo(parser, "}", opening);
  parser.advance();
  return content;
}

function skipPragma(parser: Parser): void {
  const { text } = parser;
  const at = parser.span();
  parser.advance();
  if (!parser.is("name") || parser.start !== spaceEnd(text, at.end)) parser.expected("the name of a pragma");
  parser.namespaceOfToken("");
  const close = text.indexOf("#)", parser.end);
  if (close < 0) parser.syntaxError("The pragma is never closed", at, 'End it with "#)".');
  if (close > parser.end && !isSpace(text.charCodeAt(parser.end))) {
    parser.syntaxError("Expected a space after the name of the pragma");
  }
  parser.scanFrom(close + 2);
}
