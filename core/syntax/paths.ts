/**
 * Paths, steps and the postfix forms: predicates, dynamic calls and lookups.
 * @module
 */
import { COLON, HASH, LEFT_PARENTHESIS } from "../base/characters.ts";
import { contextItem } from "../expr/build.ts";
import type { Expr } from "../expr/expr.ts";
import { AXES, type Axis } from "../tree/axes.ts";
import { quote } from "../base/error.ts";
import { ANY_NODE, type NodeKind, type NodeTest } from "../values/types/sequence_type.ts";
import type { Span } from "../base/source.ts";
import { parseDynamicCall, parseNamedCall, parseNamedReference } from "./calls.ts";
import { parseKeywordConstructor } from "./constructors.ts";
import { parseBracketed } from "./expressions.ts";
import { parseInlineFunction } from "./functions.ts";
import type { Token } from "./lexer.ts";
import type { Parser } from "./parser.ts";
import { parseLookup, parsePrimary } from "./primaries.ts";
import { isKindTestName, parseKindTest } from "./types.ts";

// deno-fmt-ignore
const STEP_STARTS: ReadonlySet<Token> = new Set<Token>([
  "name", "wildcard", "*", "@", ".", "..", "$", "(", "[", "?", "%", "``[", "string", "integer", "decimal", "double",
]);

const NO_PREDICATES: readonly Expr[] = [];

export function parsePath(parser: Parser): Expr {
  let base: Expr;
  if (parser.is("/") || parser.is("//")) {
    const at = parser.span();
    base = { kind: "root", at, origin: contextItem(at) };
    if (parser.accept("/")) {
      // The leading-lone-slash constraint: whatever can start a step is taken to.
      if (!STEP_STARTS.has(parser.token) && !(parser.xquery && parser.is("<"))) return base;
      base = { kind: "path", at, base, body: parseStep(parser) };
      parser.wrap();
    }
  } else base = parseStep(parser);
  while (parser.is("/") || parser.is("//")) {
    const descends = parser.is("//");
    const at = parser.take();
    if (descends) base = { kind: "path", at, base, body: step("descendant-or-self", ANY_NODE, NO_PREDICATES, at) };
    base = { kind: "path", at, base, body: parseStep(parser) };
    parser.wrap(descends ? 2 : 1);
  }
  return base;
}

/** A name test. Without a prefix, only an element's name is in the default namespace. */
export function parseNameTest(parser: Parser, nodeKind: NodeKind | undefined): NodeTest {
  let uri: string | undefined;
  let local: string | undefined;
  if (parser.is("name") || parser.is("wildcard")) {
    if (parser.prefix !== "*") uri = parser.namespaceOfToken(nodeKind === "element" ? parser.elementNamespace : "");
    if (parser.local !== "*") local = parser.local;
  } else if (!parser.is("*")) parser.expected('a name or "*"');
  parser.advance();
  return { kind: "node", nodeKind, uri, local };
}

function step(axis: Axis, test: NodeTest, predicates: readonly Expr[], at: Span): Expr {
  return { kind: "step", at, origin: contextItem(at), axis, test, predicates };
}

function parseStep(parser: Parser): Expr {
  const { start } = parser;
  switch (parser.token) {
    case "name":
      return parseNamedStep(parser);
    case "@":
      parser.advance();
      return parseAxisStep(parser, "attribute", start);
    case "*":
    case "wildcard":
      return parseAxisStep(parser, "child", start);
    case "..": {
      const at = parser.take();
      return step("parent", ANY_NODE, parsePredicates(parser), at);
    }
    default:
      return parsePostfixes(parser, parsePrimary(parser));
  }
}

/** What a name begins depends on the token after it. */
function parseNamedStep(parser: Parser): Expr {
  const { word, start } = parser;
  const next = parser.peek();
  if (next === LEFT_PARENTHESIS && isKindTestName(word)) return parseAxisStep(parser, defaultAxis(parser), start);
  if (next === COLON && parser.precedes("::")) return parseAxisStep(parser, parseAxis(parser), start);
  const primary = parseNamedPrimary(parser, next);
  return primary === undefined ? parseAxisStep(parser, "child", start) : parsePostfixes(parser, primary);
}

/** The primary expression that the current name begins, if any. `next` is the character after the name. */
export function parseNamedPrimary(parser: Parser, next: number): Expr | undefined {
  if (next === LEFT_PARENTHESIS) {
    return parser.isWord("function") ? parseInlineFunction(parser) : parseNamedCall(parser);
  }
  return next === HASH ? parseNamedReference(parser) : parseKeywordConstructor(parser, next);
}

/** The axis of a step that is only a kind test. */
function defaultAxis(parser: Parser): Axis {
  if (parser.isWord("attribute") || parser.isWord("schema-attribute")) return "attribute";
  if (!parser.isWord("namespace-node")) return "child";
  if (parser.xquery) parser.object("XQST0134", "XQuery has no namespace axis");
  return "namespace";
}

function parseAxis(parser: Parser): Axis {
  const axis = AXES.find((name) => name === parser.word) ??
    parser.syntaxError(`Unknown axis ${quote(parser.image)}`, parser.span(), `The axes are ${AXES.join(", ")}.`);
  // XQuery's grammar lacks this axis, so XQST0134 is left for the step that only implies it.
  if (axis === "namespace" && parser.xquery) parser.syntaxError("XQuery has no namespace axis");
  parser.advance();
  parser.advance();
  return axis;
}

function parseAxisStep(parser: Parser, axis: Axis, start: number): Expr {
  const at = parser.span(start);
  const test = parser.peek() === LEFT_PARENTHESIS && isKindTestName(parser.word)
    ? parseKindTest(parser)
    : parseNameTest(parser, axis === "attribute" || axis === "namespace" ? axis : "element");
  return step(axis, test, parsePredicates(parser), at);
}

function parsePredicates(parser: Parser): readonly Expr[] {
  if (!parser.is("[")) return NO_PREDICATES;
  const predicates: Expr[] = [];
  while (parser.is("[")) {
    parser.wrap();
    predicates.push(parseBracketed(parser, "[", "]"));
  }
  return predicates;
}

function parsePostfixes(parser: Parser, base: Expr): Expr {
  while (parser.is("[") || parser.is("(") || parser.is("?")) {
    parser.wrap();
    if (parser.is("(")) base = parseDynamicCall(parser, base);
    else if (parser.is("?")) base = parseLookup(parser, base);
    else base = { kind: "filter", at: parser.span(), base, predicate: parseBracketed(parser, "[", "]") };
  }
  return base;
}
