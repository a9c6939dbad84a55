/**
 * The expressions of XQuery Update 3.0.
 * @module
 */
import { DOLLAR } from "../../base/characters.ts";
import { newVariable, reference } from "../../expr/build.ts";
import type { Expr, UpdateOperation, Variable } from "../../expr/expr.ts";
import type { Span } from "../../base/source.ts";
import { parseDynamicCall } from "../calls.ts";
import { parseEnclosedExpr, parseExprSingle } from "../expressions.ts";
import type { Parser } from "../parser.ts";
import { parseNamedPrimary } from "../paths.ts";
import { parsePrimary } from "../primaries.ts";

/** The expression that the current word begins, if it is one of these. */
export function parseUpdate(parser: Parser): Expr | undefined {
  switch (parser.word) {
    case "insert":
      return precedesWord(parser, "node", "nodes") ? parseInsert(parser) : undefined;
    case "delete":
      return precedesWord(parser, "node", "nodes") ? parseDelete(parser) : undefined;
    case "replace":
      return precedesWord(parser, "node", "value") ? parseReplace(parser) : undefined;
    case "rename":
      return precedesWord(parser, "node") ? parseChange(parser, parser.take(), "rename", "as") : undefined;
    case "invoke":
      return precedesWord(parser, "updating") ? parseInvoke(parser) : undefined;
    case "copy":
      return parser.peek() === DOLLAR ? parseCopy(parser) : undefined;
    default:
      return undefined;
  }
}

/** `E transform with { U }` → `copy $e := E modify $e ! (U) return $e` */
export function parseTransformWith(parser: Parser, source: Expr, at: Span): Expr {
  if (!parser.xquery) parser.syntaxError('Only XQuery has "transform with"', at);
  const { context } = parser;
  const copy = newVariable();
  const change: Expr = { kind: "map", at, base: reference(copy, at), body: parseEnclosedExpr(parser) };
  return { kind: "modify", at, variables: [copy], sources: [source], change, body: reference(copy, at), context };
}

function precedesWord(parser: Parser, ...words: string[]): boolean {
  return words.includes(parser.peekWord());
}

function parseInsert(parser: Parser): Expr {
  const at = parser.take();
  parser.choose("node", "nodes");
  const source = parseExprSingle(parser);
  const place = parser.choose("into", "as", "before", "after");
  const operation = place === "as"
    ? `insert as ${parser.choose("first", "last")}` as const
    : `insert ${place}` as const;
  if (place === "as") parser.expectWord("into");
  return { kind: "update", at, operation, target: parseExprSingle(parser), source, context: parser.context };
}

function parseDelete(parser: Parser): Expr {
  const at = parser.take();
  parser.choose("node", "nodes");
  return { kind: "update", at, operation: "delete", target: parseExprSingle(parser), context: parser.context };
}

function parseReplace(parser: Parser): Expr {
  const at = parser.take();
  const ofValue = parser.acceptWord("value");
  if (ofValue) parser.expectWord("of");
  return parseChange(parser, at, ofValue ? "replace value" : "replace node", "with");
}

/** `node Target with Source`, or `node Target as Source` */
function parseChange(parser: Parser, at: Span, operation: UpdateOperation, preposition: string): Expr {
  parser.expectWord("node");
  const target = parseExprSingle(parser);
  parser.expectWord(preposition);
  return { kind: "update", at, operation, target, source: parseExprSingle(parser), context: parser.context };
}

function parseInvoke(parser: Parser): Expr {
  const at = parser.take();
  parser.expectWord("updating");
  const target = (parser.is("name") ? parseNamedPrimary(parser, parser.peek()) : undefined) ?? parsePrimary(parser);
  const call = parseDynamicCall(parser, target);
  if (call.kind !== "dynamicCall") parser.syntaxError('"invoke updating" cannot have placeholders', at);
  return { ...call, updating: true };
}

function parseCopy(parser: Parser): Expr {
  const at = parser.take();
  const variables: Variable[] = [];
  const sources: Expr[] = [];
  do {
    variables.push(newVariable(parser.variableName()));
    parser.expect(":=");
    sources.push(parseExprSingle(parser));
    parser.descend();
  } while (parser.accept(","));
  parser.expectWord("modify");
  const change = parseExprSingle(parser);
  parser.expectWord("return");
  return { kind: "modify", at, variables, sources, change, body: parseExprSingle(parser), context: parser.context };
}
