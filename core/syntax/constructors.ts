/**
 * Computed node constructors, and the constructors of maps, arrays and strings.
 * @module
 */
import { LEFT_BRACE } from "../base/characters.ts";
import { literal } from "../expr/build.ts";
import type { Expr, ExprOf } from "../expr/expr.ts";
import { Typed } from "../values/atomic/atomic.ts";
import { xs } from "../values/types/atomic_types.ts";
import type { QName } from "../base/qname.ts";
import type { Span } from "../base/source.ts";
import { parseBracketed, parseEnclosedExpr, parseExprSingle, parseUpTo } from "./expressions.ts";
import type { Parser } from "./parser.ts";

type LeafKind = ExprOf<"leaf">["nodeKind"];

export function leaf(parser: Parser, nodeKind: LeafKind, name: Expr | undefined, content: Expr, at: Span): Expr {
  return { kind: "leaf", at, nodeKind, name, content, context: parser.context };
}

export function nameLiteral(name: QName, at: Span): Expr {
  return literal(new Typed(xs.QName, name), at);
}

/** The expression in braces that the current word begins, if any. `next` is the character after the word. */
export function parseKeywordConstructor(parser: Parser, next: number): Expr | undefined {
  const { word } = parser;
  const braced = next === LEFT_BRACE;
  if (braced && word === "map") return parseMap(parser);
  if (braced && word === "array") {
    return { kind: "arrayConstructor", at: parser.take(), curly: true, members: [parseEnclosedExpr(parser)] };
  }
  if (!parser.xquery) return undefined;
  switch (word) {
    case "element":
    case "attribute":
    case "namespace":
    case "processing-instruction":
      return braced || precedesNameAndBrace(parser) ? parseNamedNode(parser, word) : undefined;
    case "validate":
      return braced || /^(lax|strict|type)$/.test(parser.peekWord()) ? parseValidate(parser) : undefined;
  }
  if (!braced) return undefined;
  switch (word) {
    case "document":
      return { kind: "document", at: parser.take(), content: parseEnclosedExpr(parser), context: parser.context };
    case "text":
    case "comment": {
      const at = parser.take();
      return leaf(parser, word, undefined, parseEnclosedExpr(parser), at);
    }
    case "ordered":
    case "unordered":
      parser.advance();
      return parseEnclosedExpr(parser);
    default:
      return undefined;
  }
}

/** Tells `element div { … }` from `element div 2`. */
function precedesNameAndBrace(parser: Parser): boolean {
  const { start } = parser;
  parser.advance();
  const found = parser.is("name") && parser.peek() === LEFT_BRACE;
  parser.scanFrom(start);
  return found;
}

function parseNamedNode(parser: Parser, nodeKind: LeafKind | "element"): Expr {
  const at = parser.take();
  const name = parseNodeName(parser, nodeKind);
  const content = parseEnclosedExpr(parser);
  if (nodeKind !== "element") return leaf(parser, nodeKind, name, content, at);
  const { constructorNamespaces: namespaces, context } = parser;
  return { kind: "element", at, name, namespaces, content: [content], context };
}

function parseNodeName(parser: Parser, nodeKind: LeafKind | "element"): Expr {
  if (parser.is("{")) return nodeKind === "namespace" ? parseEnclosedExpr(parser) : parseBracketed(parser, "{", "}");
  const at = parser.span();
  if (nodeKind === "element") return nameLiteral(parser.name(parser.elementNamespace), at);
  return nodeKind === "attribute" ? nameLiteral(parser.name(""), at) : literal(parser.ncName(), at);
}

function parseValidate(parser: Parser): Expr {
  const { schemas } = parser.context;
  const at = parser.take();
  if (schemas === undefined) parser.object("XQST0075", "Validation needs the option schemas or loadSchema", at);
  const word = parser.is("{") ? "strict" : parser.choose("lax", "strict", "type");
  const mode = word === "type" ? parser.name(parser.elementNamespace) : word;
  const operand = parseBracketed(parser, "{", "}");
  return schemas?.validateExpr(operand, mode, at) ?? operand;
}

function parseMap(parser: Parser): Expr {
  const at = parser.take();
  const opening = parser.open("{");
  const keys: Expr[] = [];
  const values: Expr[] = [];
  if (!parser.is("}")) {
    do {
      keys.push(parseExprSingle(parser));
      parser.expect(":");
      values.push(parseExprSingle(parser));
    } while (parser.accept(","));
  }
  parser.close("}", opening);
  return { kind: "mapConstructor", at, keys, values };
}

export function parseSquareArray(parser: Parser): Expr {
  const at = parser.take();
  const members: Expr[] = [];
  if (!parser.is("]")) {
    do members.push(parseExprSingle(parser)); while (parser.accept(","));
  }
  parser.close("]", at.start);
  return { kind: "arrayConstructor", at, curly: false, members };
}

const STRING_CONSTRUCTOR_DELIMITER = /`\{|\]``/g;

export function parseStringConstructor(parser: Parser): Expr {
  const { text } = parser;
  const at = parser.span();
  const parts: Expr[] = [];
  for (let offset = at.end;; offset = parser.end + 1) {
    STRING_CONSTRUCTOR_DELIMITER.lastIndex = offset;
    const { index, 0: delimiter } = STRING_CONSTRUCTOR_DELIMITER.exec(text) ??
      parser.syntaxError("The string constructor is never closed", at, 'End it with "]``".');
    const characters = literal(text.slice(offset, index), parser.span(offset, index));
    if (index > offset) parts.push(characters);
    parser.scanFrom(index + delimiter.length);
    if (delimiter === "]``") return offset === at.end ? characters : { kind: "template", at, parts };
    parts.push(parseUpTo(parser, "}", index + 1));
    if (text[parser.end] !== "`") parser.expected('"}`"');
  }
}
